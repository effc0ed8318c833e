"""The cavitation check of one zone: each pump's worst case, its figures, and the list of cases."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from station.analysis import search
from station.analysis.bench import Bench, Case, Reading
from station.analysis.factors import Key, Plan
from station.analysis.suction_line import Models, SuctionLine, crossing
from station.analysis.suction_result import CurvePoint, Governing, PumpSuction
from station.analysis.suction_terms import Air, work_out
from station.components.plant import Plant
from station.components.pump import Pump
from station.errors import Notice, SolverError

# Up to this many, the cases of identical units are listed under every set of names.
_MOST_LISTED = 2000
# Of a larger group of inputs that move together, only this many are named.
_MOST_NAMED = 12


class _Worst(NamedTuple):
    bench: Bench
    case: Case
    reading: Reading


class ZoneStudy:
    """``plant`` is the whole plant, with its air pressure and its warmest water fixed."""

    def __init__(self, plant: Plant, zone: Sequence[str], air: Air, progress: search.Progress) -> None:
        self._plant, self._air = plant, air
        self._spare = air.head - air.vapour_head
        self.bench = bench = Bench(Plan(plant, zone))
        self.warnings: list[Notice] = []
        self._models: dict[Bench, Models] = {}
        self.units = bench.plan.units + [[name] for name in sorted(bench.passive)]
        self._worst: dict[str, _Worst] = {}
        self._benches: list[Bench] = []
        self._search(bench, [unit[0] for unit in self.units], progress)
        if starved := [unit[0] for unit in self.units if unit[0] in bench.starved]:
            floors = {surface: bench.floors[surface] for name in starved if (surface := bench.surfaces[name])}
            self._search(Bench(Plan(plant, zone, floors)), starved, lambda share: None)
            for name in (name for unit in self.units if unit[0] in starved for name in unit):
                surface = bench.surfaces[name] or ""
                message = (
                    f'In some cases the pumps take more than the canal brings to "{surface}", so it is checked down '
                    f"to {floors[surface]:.3f} m there. A switch on that node with off_below sets a higher limit."
                )
                self.warnings.append(Notice("canal_drawn_down", name, message))

    def _search(self, bench: Bench, names: list[str], progress: search.Progress) -> None:
        self._benches.append(bench)
        for name, case in search.worst_cases(bench, names, progress).items():
            reading = bench.solved[case][name]
            if name not in self._worst or reading.reach < self._worst[name].reading.reach:
                self._worst[name] = _Worst(bench, case, reading)
        if bench.failed:
            case, reason = next(iter(bench.failed.items()))
            levels = ", ".join(f"{n} at {v:g} m" for (n, key), v in bench.setting(case).items() if key == "level")
            reason = reason.removeprefix(f"{self._plant.label}: ")
            example = f"with {', '.join(bench.running(case)) or 'no pump'} running and {levels}: {reason}"
            if not any(bench.solved.values()):
                raise SolverError(
                    f"{self._plant.label}: no case that the cavitation check tried has a solution; {example}"
                )
            message = (
                f"{len(bench.failed)} cases have no solution and are left out, so a worse one may exist; {example}"
            )
            self.warnings.append(Notice("case_unsolved", names[0] if len(names) == 1 else None, message))

    def _levels(self, name: str) -> tuple[float, float] | None:
        """The extremes of a pump's suction level: design levels, or what a canal showed over the cases."""
        if (surface := self.bench.surfaces[name]) in self._plant.design_levels:
            return self._plant.design_levels[surface or ""]
        seen = [found[name].level for bench in self._benches for found in bench.solved.values() if name in found]
        return (min(seen), max(seen)) if seen and surface else None

    def pumps(self, whole_curve: bool) -> dict[str, PumpSuction]:
        found: dict[str, PumpSuction] = {}
        for unit in self.units:
            if unit[0] in self._worst:
                found |= self._unit(unit, whole_curve)
                self.warnings += self._shut_out(unit)
                continue
            for name in unit:
                pump = work_out(self._plant.components[name], self._plant, self._air, None, self._levels(unit[0]))
                found[name] = replace(pump, suction_node=self.bench.surfaces[name])
                message = "It delivers in none of the cases, so cavitation cannot be checked. Check its lift and pipes."
                self.warnings.append(Notice("no_delivery", name, message))
        return found

    def _unit(self, unit: list[str], whole_curve: bool) -> dict[str, PumpSuction]:
        first, levels = unit[0], self._levels(unit[0])
        bench, case, reading = self._worst[first]
        surface, models = bench.surfaces[first], self._models.setdefault(bench, {})
        governing = _governing(bench, bench.setting(case), bench.running(case), reading, surface)
        if math.isnan(reading.allowable):
            return {name: self._pump(name, first, reading, governing) for name in unit}
        line = SuctionLine(bench, first, case, models)
        if whole_curve:
            lowest = {node: low for node, (low, _) in bench.plant.design_levels.items()}
            far = SuctionLine(bench, first, case, models)
            end = far.whole_curve(lowest | ({surface: levels[0]} if surface and levels else {}))
            if end is not None and end.reach <= reading.reach:
                running = sorted({first, *far.sharing(), *far.feeding()})
                line, reading, governing = far, end, _governing(bench, far.setting, running, end, surface)
        published, spare = line.published(first), self._spare
        last = 1.5 * max(reading.flow, published[1]) if published else 3 * reading.flow
        count = 61 if search.budget(bench) == search.MOST_CASES else 7
        flows = sorted({*np.linspace(0, last, count).tolist(), reading.flow})
        curve = tuple(CurvePoint(flow, spare + line.head(flow), *line.needs(flow)) for flow in flows)

        @cache
        def flow_k(axis: float) -> float | None:
            known = {point.flow: point.head_above_vapour - axis - point.allowable for point in curve}
            return crossing(lambda flow: spare + line.head(flow) - axis - line.needs(flow)[1], known, reading.flow)

        found = {}
        for name in unit:
            pump = self._pump(name, first, reading, governing)
            axis = pump.axis_m if pump.set_axis_m is None else pump.set_axis_m
            found[name] = replace(pump, flow_k_m3s=flow_k(axis), _curve=curve, _published=published)
        return found

    def _pump(self, name: str, first: str, reading: Reading, governing: Governing) -> PumpSuction:
        """One of a group of identical units, in the place of the first, which was solved."""
        self.warnings += self._doubts(name, reading)
        running = governing.running
        running = running if name in running else sorted(name if other == first else other for other in running)
        pump = work_out(self._plant.components[name], self._plant, self._air, reading, self._levels(first))
        return replace(pump, governing=replace(governing, running=running), suction_node=self.bench.surfaces[name])

    def _shut_out(self, unit: list[str]) -> list[Notice]:
        """A warning if there are design levels at which these pumps deliver in no set of running pumps."""
        bench = self.bench
        if bench.failed or unit[0] in bench.starved or search.combinations(bench) > search.budget(bench):
            return []
        places = [i for i, factor in enumerate(bench.factors) if factor.kind == "level"]
        delivers = {tuple(case[i] for i in places) for case in bench.delivering(unit[0])}
        for corner in product((0, 1), repeat=len(places)):
            if corner not in delivers:
                values = (bench.factors[i].values(at) for i, at in zip(places, corner, strict=True))
                levels = ", ".join(f"{node} at {level:g} m" for one in values for (node, _), level in one.items())
                message = f"It delivers nothing with {levels}. Check its lift; there it is judged at zero flow."
                return [Notice("no_delivery", name, message) for name in unit]
        return []

    def _doubts(self, name: str, reading: Reading) -> Iterator[Notice]:
        part = self._plant.components[name]
        if not isinstance(part, Pump):
            return
        if math.isnan(reading.allowable):
            message = "Its curve has no NPSH column, so cavitation is not checked. Add npsh or npsh_allowable."
            yield Notice("npsh_missing", name, message)
            return
        curve = part.characteristic(self._plant)
        low, high = max(curve.published.low, curve.npsh_span.low), min(curve.published.high, curve.npsh_span.high)
        if not low * (1 - 1e-6) <= reading.flow / reading.speed <= high * (1 + 1e-6):
            message = (
                f"Its worst case is at {reading.flow:.4g} m³/s, and the maker gives head and NPSH from "
                f"{low * reading.speed:.4g} to {high * reading.speed:.4g} m³/s at that speed. Its axis rests on an "
                "extrapolated curve: ask the maker, or throttle it."
            )
            yield Notice("beyond_curve", name, message)

    def notes(self) -> list[str]:
        """How the cases were chosen."""
        bench, names = self.bench, sorted(name for unit in self.units for name in unit)
        who = ", ".join(names) if len(names) <= 8 else f"{names[0]} and {len(names) - 1} more pumps"
        total, tried = search.combinations(bench), len(bench.solved) + len(bench.failed)
        if total <= search.budget(bench):
            count = sum(bool(bench.running(case) or found) for case, found in bench.solved.items() if _corner(case))
            how = f"every combination was solved ({count})"
        else:
            how = (
                f"pruned search, {tried} cases of about 10^{math.log10(total):.0f}. Each level, pump and input was "
                "changed alone to rank its effect on each pump. From the pump running alone, and with those on its "
                "suction pipe, the strongest were then changed one by one until none made the case worse"
            )
        notes = [f"{who}: {how}.", *bench.plan.notes]
        if alike := [", ".join(unit) for unit in self.units if len(unit) > 1]:
            notes.append(f"Identical units were solved once: {'; '.join(alike)}.")
        if keys := [".".join(key) for key in bench.unvaried]:
            notes.append(f"Taken as at the start, not varied: {', '.join(keys[:8])}{', …' if keys[8:] else ''}.")
        return notes

    def cases(self) -> Iterator[dict[str, Any]]:
        """Each combination that was solved, and each governing case, with every pump that delivers in it."""
        for bench in self._benches:
            governing = {worst.case for worst in self._worst.values() if worst.bench is bench}
            listed = [
                c for c, found in bench.solved.items() if (found or bench.running(c)) and (_corner(c) or c in governing)
            ]
            units = bench.plan.units
            running = [set(bench.running(case)) for case in listed]
            counts = [[len(on.intersection(unit)) for unit in units] for on in running]
            named = sum(math.prod(map(math.comb, map(len, units), row)) for row in counts)
            for case, row in zip(listed, counts, strict=True):
                yield from self._named(bench, case, row, named <= _MOST_LISTED)

    def _named(self, bench: Bench, case: Case, counts: list[int], every: bool) -> Iterator[dict[str, Any]]:
        """A case with so many of each group of identical units running: under every choice of names, or the first."""
        levels, inputs = _described(bench, bench.setting(case))
        groups = [(unit, count) for unit, count in zip(bench.plan.units, counts, strict=True) if count]
        for chosen in product(*(combinations(unit, n) if every else [tuple(unit[:n])] for unit, n in groups)):
            twin = {name: unit[0] for (unit, _), names in zip(groups, chosen, strict=True) for name in names}
            readings = {name: bench.solved[case].get(twin.get(name, name)) for name in sorted({*twin, *bench.passive})}
            figures = {name: self._figures(name, reading) for name, reading in readings.items()}
            canals = {bench.surfaces[n]: r.level for n, r in readings.items() if r and bench.surfaces[n]}
            yield {"levels": canals | levels, "running": sorted(twin), "inputs": inputs, "components": figures}

    def _figures(self, name: str, reading: Reading | None) -> dict[str, float | None]:
        if reading is None or math.isnan(reading.allowable):
            return {"flow_m3s": reading.flow if reading else None, "cavitation_axis_m": None, "npsh_margin_m": None}
        highest = self._spare + reading.reach
        axis = getattr(self._plant.components[name], "axis", None)
        margin = None if axis is None else highest - axis
        return {"flow_m3s": reading.flow, "cavitation_axis_m": highest, "npsh_margin_m": margin}


def _corner(case: Case) -> bool:
    return all(position == int(position) for position in case)


def _described(bench: Bench, setting: Mapping[Key, float]) -> tuple[dict[str, float], dict[str, float]]:
    """The levels of a case, and its other varied inputs."""
    others = (f.keys[:_MOST_NAMED] for f in bench.factors if f.kind not in ("level", "pumps"))
    inputs = {".".join(key): setting[key] for keys in others for key in keys if key in setting}
    return {name: value for (name, key), value in setting.items() if key == "level"}, inputs


def _governing(
    bench: Bench, setting: Mapping[Key, float], running: list[str], reading: Reading, surface: str | None
) -> Governing:
    levels, inputs = _described(bench, setting)
    levels |= {surface: reading.level} if surface else {}
    return Governing(levels, running, reading.flow, None if math.isnan(reading.speed) else reading.speed, inputs)
