"""An ``.inp`` file as it grows from a scenario: its sections, IDs, units, curves and patterns."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from station.components.plant import Plant
from station.components.rule import branches_on
from station.errors import Notice
from station.inputs.quantity import parse
from station.inputs.signal import Floats, Signal
from station.inputs.varying import Varying
from station.scenario.epanet.lines import HYDRAULIC
from station.scenario.epanet.units import Units, figure

_ID_BYTES = 31
_MOST_STEPS = 200_000
# Ramps become steps no longer than this, s.
RAMP_STEP = 3600


def hours(seconds: float) -> str:
    """
    >>> hours(93784.0)
    '26:03:04'
    """
    whole = round(seconds)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def means(signal: Signal, edges: Floats) -> Floats:
    """The mean of a signal between each edge and the next."""
    knots = np.union1d(signal.times[signal.times < edges[-1]], edges)
    parts = signal.at((knots[:-1] + knots[1:]) / 2) * np.diff(knots)
    found: Floats = np.add.reduceat(parts, np.searchsorted(knots, edges[:-1])) / np.diff(edges)
    return found


class Sheet:
    def __init__(self, plant: Plant, units: Units, pattern_names: dict[tuple[float, ...], str]) -> None:
        self.plant, self.units = plant, units
        self.sections: dict[str, list[str]] = {name: [] for name in HYDRAULIC}
        self.faults: list[str] = []
        self.notices: list[Notice] = []
        self.duration = plant.period.duration or 0.0
        self.step, self.pattern_start = RAMP_STEP, 0
        # The roughness of a smooth pipe under the file's friction law.
        self.smooth = 140.0
        self._flow = parse(f"1 {units.flow}", "flow")
        self._pattern_names = pattern_names
        self._patterns: dict[tuple[float, ...], str] = {}
        self._actions: dict[str, list[dict[str, float]]] = {}
        self._shapes: dict[Varying, str] = {}
        self._taken: dict[str, set[str]] = {
            "node": set(),
            "link": set(),
            "curve": set(),
            "pattern": {"1"},
            "rule": set(),
        }
        self.ids: dict[str, str] = {}
        parts = {name: part for name, part in plant.components.items() if part.role in ("node", "link")}
        # Names that EPANET takes as they are come first, so that they stay.
        for name in sorted(parts, key=lambda name: _legal(name) != name):
            part, bare = parts[name], name.removeprefix(f"{parts[name].kind}_")
            shared = part.role == "link" and bare in parts and parts[bare].role == "node"
            self.ids[name] = self.fresh(part.role, bare if shared else name)
            if self.ids[name] not in (name, bare):
                self.notices.append(Notice("renamed", name, f'EPANET cannot take this name. It is "{self.ids[name]}".'))

    def fresh(self, space: str, wanted: str) -> str:
        """An ID that is free among the nodes, the links, the curves, the patterns or the rules."""
        name, number = _legal(wanted), 1
        while name in self._taken[space]:
            name = _legal(wanted, f"_{(number := number + 1)}")
        self._taken[space].add(name)
        return name

    def actions_on(self, link: str) -> list[dict[str, float]]:
        """The different things that rules do to a link."""
        if link not in self._actions:
            distinct = dict.fromkeys(tuple(branch.values.items()) for branch in branches_on(link, self.plant))
            self._actions[link] = [dict(values) for values in distinct]
        return self._actions[link]

    def row(self, section: str, *cells: str | float) -> None:
        words = (cell if isinstance(cell, str) else figure(cell) for cell in cells)
        self.sections[section].append(" ".join(f"{word:<11}" for word in words).rstrip())

    def refuse(self, name: str, reason: str) -> None:
        self.faults.append(f"{self.plant.label}: {self.plant.title(name)}: {reason}")

    def note(self, code: str, name: str | None, message: str) -> None:
        self.notices.append(Notice(code, name, message))

    def length(self, metres: float) -> float:
        return metres / self.units.metres

    def bore(self, metres: float) -> float:
        return metres / (0.0254 if self.units.us else 1e-3)

    def flow(self, flow: float) -> float:
        return flow / self._flow

    def pressure(self, metres: float) -> float:
        return float(f"{self.length(metres) / self.units.head():.10g}")

    def curve(self, wanted: str, points: Iterable[tuple[float, float]]) -> str:
        name = self.fresh("curve", wanted)
        for point in points:
            self.row("CURVES", name, *point)
        return name

    def stub(self, node: str, wanted: str, elevation: float, length: float = 0.01) -> tuple[str, str]:
        """A new junction, and the pipe without loss that joins it to a node; for what EPANET bars at that node."""
        junction, pipe = self.fresh("node", wanted), self.fresh("link", f"{wanted}_stub")
        self.row("JUNCTIONS", junction, self.length(elevation))
        self.row("PIPES", pipe, node, junction, length, self.bore(5.08), self.smooth)
        return junction, pipe

    def choose_step(self, inputs: Sequence[Varying]) -> None:
        """EPANET has one step for all patterns: take the longest that meets every change of these inputs."""
        cycles = {varying.factored()[1] for varying in inputs if varying.readings is None and varying.pattern}
        records = {varying.factored()[1] for varying in inputs if varying.readings is not None and self.duration}
        starts = {round(varying.pattern_start % (varying.pattern_step * len(varying.pattern))) for varying in cycles}
        if len(given := {varying.pattern_start for varying in cycles}) == 1 and not records and min(given) >= 0:
            self.pattern_start, starts = round(min(given)), set()
        marks = [*starts, *(round(varying.pattern_step) for varying in cycles)]
        for signal in (varying.signal(self.plant.period) for varying in records):
            ramps = signal.slopes.any()
            marks.append(RAMP_STEP if ramps else int(np.gcd.reduce(np.round(signal.times).astype(np.int64))))
            if ramps and len(signal.times) > 2 * self.duration / RAMP_STEP:
                marks.append(900)
        self.step = math.gcd(*marks) or RAMP_STEP
        longest = max([self.duration * bool(records), *(v.pattern_step * len(v.pattern) for v in cycles)])
        if longest / self.step > _MOST_STEPS:
            self.step = 60 * math.ceil(longest / _MOST_STEPS / 60)

    def patterned(self, name: str, key: str, varying: Varying) -> tuple[float, str]:
        """An input as a base value in SI, and the ID of its pattern: empty if it has none."""
        if varying.constant is not None:
            return varying.constant, ""
        if varying.readings is not None and not self.duration:
            return varying.signal(self.plant.period).at(0.0), ""
        base, shape = varying.factored()
        if shape not in self._shapes:
            self._shapes[shape] = self.pattern(f"{name}_{key}", self.multipliers(name, key, shape))
        return base, self._shapes[shape]

    def multipliers(self, name: str, key: str, varying: Varying) -> Floats:
        """An input's mean over each pattern step: of one cycle if it is a pattern alone, else of the period."""
        cyclic = varying.readings is None and bool(varying.pattern)
        span = varying.pattern_step * len(varying.pattern) if cyclic else self.duration + self.step
        if cyclic and span % self.step and self.duration:
            span = self.duration + self.step
        period = replace(self.plant.period, duration=span if cyclic else self.duration)
        signal = varying.signal(period, -self.pattern_start if cyclic else 0.0)
        edges = self.step * np.arange(max(math.ceil(span / self.step), 1) + 1.0)
        if signal.slopes.any() or (np.abs(signal.times - np.round(signal.times / self.step) * self.step) > 0.5).any():
            self.note("approximated", name, f"Its {key} is written as its mean over each step of {hours(self.step)}.")
        return means(signal, edges)

    def pattern(self, wanted: str, multipliers: Floats) -> str:
        values = tuple(float(figure(value)) for value in multipliers)
        if values not in self._patterns:
            name = self._pattern_names.get(values, wanted)
            self._patterns[values] = name = self.fresh("pattern", name)
            for first in range(0, len(values), 8):
                self.row("PATTERNS", name, *values[first : first + 8])
        return self._patterns[values]

    def text(self) -> str:
        blocks = (f"[{name}]\n" + "\n".join(rows) + "\n\n" for name, rows in self.sections.items() if rows)
        return "".join(blocks) + "[END]\n"


def _legal(name: str, suffix: str = "") -> str:
    """An ID has at most 31 bytes, and no spaces, semicolons or quotes."""
    plain = re.sub(r'[\s;"]|^\[', "_", name).encode()[: _ID_BYTES - len(suffix)]
    return plain.decode(errors="ignore") + suffix
