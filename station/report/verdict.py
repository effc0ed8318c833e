"""The verdict on a season in plain words: what fails, where, when, by how much, and what would cure it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from station.analysis.suction_result import PumpSuction, SuctionResult
from station.components.basin import Basin
from station.components.pump import Pump
from station.errors import Notice
from station.report.charts import Series
from station.report.document import Banner, Block, Finding, Grade, Lapse, Text
from station.report.phrases import amount, in_units, listed, moment, part_of, span, timing
from station.results.season import Season
from station.units import System, rounded_down, unit

_MOST_OF_A_KIND = 4
# Codes that are no warning of harm, and are listed with the assumptions.
REMARKS = ("passed_over",)


class Meaning(NamedTuple):
    """``cure`` is left empty where the warning's own message gives it."""

    grade: Grade
    words: str
    cure: str = ""


# Gravest first. A code that is not listed is shown as a caution, under its own name.
MEANINGS = {
    "cavitation": Meaning("fail", "cavitation"),
    "priming": Meaning("fail", "no priming"),
    "shortfall": Meaning(
        "fail", "too little water", "Bring more water to it, store more, or cut or stagger the demand."
    ),
    "no_delivery": Meaning(
        "fail", "no delivery", "Choose a pump with more head, lower the lift, or stop it while it cannot deliver."
    ),
    "empty": Meaning(
        "fail", "running empty", "Fill it sooner or faster, enlarge it, or stop what draws from it sooner."
    ),
    "overflow": Meaning("fail", "overflow", "Cut the inflow sooner, let more water out, or raise the top or the bank."),
    "submergence": Meaning("fail", "too shallow an intake"),
    "vacuum": Meaning("fail", "a vacuum"),
    "negative_pressure": Meaning("fail", "negative pressure", "Raise the supply's head, or widen the pipes to it."),
    "fish_shear": Meaning("fail", "shear that harms fish"),
    "fish_pressure": Meaning("fail", "a pressure drop that harms fish"),
    "fish_size": Meaning(
        "fail", "too narrow a passage for the fish", "Choose a wider throat, or a smaller area ratio."
    ),
    "bypass_stopped": Meaning("fail", "a stop of the fish bypass", "Keep the motive flow up at every water level."),
    "backflow": Meaning(
        "fail", "backflow", "Raise the head that drives it, lower the lift, or fit a non-return valve."
    ),
    "motive_reversed": Meaning("fail", "backflow through the nozzle", "Fit a non-return valve in the motive pipe."),
    "air_entrainment": Meaning("fail", "air drawn in"),
    "beyond_curve": Meaning("caution", "work beyond the known curve", "Get the maker's figures for these flows."),
    "outside_preferred_range": Meaning(
        "caution", "work outside the preferred range", "Trim the impeller, change the speed, or choose another pump."
    ),
    "unstable": Meaning("caution", "work left of the hump", "Lower the head against it, or run fewer pumps at once."),
    "power_estimated": Meaning("caution", "estimated power"),
    "controller_limit": Meaning("caution", "a controller at its limit"),
    "controller_unstable": Meaning("caution", "a controller that does not settle"),
    "dry": Meaning("caution", "a dry bed"),
    "supercritical": Meaning("caution", "rapid flow"),
    "gate_transition": Meaning("caution", "a gate between free and drowned flow"),
    "regulator_throttled": Meaning("caution", "a regulator fully throttled"),
    "regulator_open": Meaning("caution", "a regulator fully open"),
    "altitude_assumed": Meaning("caution", "an assumed altitude"),
    "axis_missing": Meaning("caution", "no axis to check"),
    "npsh_missing": Meaning("caution", "no NPSH data"),
    "case_unsolved": Meaning("caution", "design cases without a solution"),
    "beyond_design_levels": Meaning("caution", "water beyond the design levels"),
    "tariff_not_repeated": Meaning("caution", "a tariff that does not repeat"),
    "gap": Meaning("caution", "gaps in a record"),
    "outlier": Meaning("caution", "doubtful readings in a record"),
}


def meaning(code: str) -> Meaning:
    return MEANINGS.get(code) or Meaning("caution", code.replace("_", " "))


def failing(season: Season) -> set[str]:
    return {w.component for w in season.warnings if w.component and meaning(w.code).grade == "fail"}


def by_code(warnings: Sequence[Notice]) -> dict[str, list[Notice]]:
    """Gravest first; within a code, the longest first."""
    order = {code: place for place, code in enumerate(MEANINGS)}
    groups: dict[str, list[Notice]] = {}
    for warning in sorted(warnings, key=lambda w: (order.get(w.code, len(order)), -(w.duration_h or 0.0))):
        groups.setdefault(warning.code, []).append(warning)
    return groups


def _places(notices: Sequence[Notice], most: int = 6) -> str:
    names = sorted({notice.component for notice in notices if notice.component})
    return f" at {listed(names, most)}" if names else ""


def _headline(notices: Sequence[Notice]) -> str:
    text = meaning(notices[0].code).words + _places(notices)
    return text[0].upper() + text[1:]


def plain_findings(warnings: Sequence[Notice], units: System, kind: str = "") -> Iterator[Finding]:
    """Warnings that have no times, as on a calculation sheet."""
    for code, notices in by_code(warnings).items():
        alike: dict[str, list[Notice]] = {}
        for notice in notices:
            alike.setdefault(notice.message, []).append(notice)
        for message, same in list(alike.items())[:40]:
            yield Finding(meaning(code).grade, _headline(same), [("What", in_units(message, units, kind))])


class Verdict:
    """``suction`` is the check of the design cases, if it was made; ``unchecked`` says why, if it failed."""

    def __init__(self, series: Series, suction: SuctionResult | None, unchecked: str, units: System) -> None:
        self._series, self._season, self._plant, self._units = series, series.season, series.plant, units
        self._suction: Mapping[str, PumpSuction] = suction or {}
        self._lapse = unchecked
        self._hours = self._season.summary["period"]["duration_h"]
        told = {(warning.code, warning.component) for warning in self._season.warnings}
        more = [w for w in (suction.warnings if suction else ()) if (w.code, w.component) not in told]
        self._groups = by_code([w for w in (*self._season.warnings, *more) if w.code not in ("partial", *REMARKS)])
        cavitating = {warning.component for warning in self._groups.get("cavitation", ())}
        self._too_high = [n for n, p in self._suction.items() if p.verdict == "inadmissible" and n not in cavitating]

    def blocks(self) -> Iterator[Block]:
        yield self._banner()
        findings = [found for code, notices in self._groups.items() for found in self._findings(code, notices)]
        findings += self._design_cases()
        yield from sorted(findings, key=lambda finding: finding.grade != "fail")
        yield from self._unchecked()
        if self._lapse:
            yield Lapse(self._lapse)

    def _banner(self) -> Banner:
        fails = [meaning(c).words + _places(n, 3) for c, n in self._groups.items() if meaning(c).grade == "fail"]
        fails += [f"too high an axis for the design cases at {listed(self._too_high, 3)}"] * bool(self._too_high)
        found = f"What fails: {'; '.join(fails)}." if fails else ""
        cautions = sum(meaning(code).grade == "caution" for code in self._groups)
        care = f"{cautions} more {'points need' if cautions > 1 else 'point needs'} attention." * bool(cautions)
        if self._season.failure:
            whole = span((self._plant.period.duration or 0.0) / 3600)
            text = (
                f"{in_units(self._season.failure, self._units)} Every figure below covers only the first "
                f"{span(self._hours)} of {whole}, and says nothing of the rest. {found}"
            )
            return Banner("fail", "PARTIAL RESULTS: the run failed before the end of the period.", text)
        if fails:
            return Banner("fail", "The scheme fails as it stands.", f"{found} {care}")
        if self._lapse:
            return Banner("caution", "The season passes, but the design cases are unchecked.", care)
        if cautions:
            return Banner("caution", "Nothing fails, but read the cautions.", care.replace(" more", ""))
        return Banner("pass", "Nothing fails.", f"No limit that was checked is broken in {span(self._hours)}.")

    def _findings(self, code: str, notices: list[Notice]) -> Iterator[Finding]:
        """Components with the same tale share a finding. Of many, the longest are told and the rest named."""
        grade, alike = meaning(code).grade, dict[tuple[tuple[str, str], ...], list[Notice]]()
        rest: list[Notice] = []
        for notice in notices:
            lines = () if len(rest) > 50 else tuple(self._lines(notice))
            if lines in alike or (lines and len(alike) < _MOST_OF_A_KIND):
                alike.setdefault(lines, []).append(notice)
            else:
                rest.append(notice)
        also = [("Also", f"{len(rest)} more{_places(rest, 12)}. See summary.json.")] * bool(rest)
        if grade == "caution" and len(alike) > 1:
            told = [(listed([n.component or "" for n in same], 3), dict(lines)) for lines, same in alike.items()]
            texts = [f"{who}{': ' * bool(who)}{own['What']} {own.get('When', '')}" for who, own in told]
            cure = [("Cure", meaning(code).cure)] * bool(meaning(code).cure)
            rows = [("" if place else "What", text) for place, text in enumerate(texts)]
            yield Finding(grade, _headline(notices), [*rows, *also, *cure])
            return
        for place, (lines, same) in enumerate(alike.items(), 1):
            yield Finding(grade, _headline(same), [*lines, *also * (place == len(alike))])

    def _lines(self, notice: Notice) -> Iterator[tuple[str, str]]:
        name, units = notice.component or "", self._units
        part = self._plant.components.get(name)
        what, when, cure = notice.message, timing(notice, self._hours), meaning(notice.code).cure
        what = in_units(what, units, part.kind if part else "")
        figures = self._season.summary["components"].get(name, {})
        if notice.code == "cavitation" and isinstance(part, Pump) and part.axis is not None:
            lack = -figures["min_npsh_margin_m"]
            what = f"The NPSH available falls up to {amount('a_m', lack, units)} short of the allowable."
            when += self._worst_row(name)
            cure = f"Lower the axis from {amount('a_m', part.axis, units)} to {self._axis(part.axis - lack)}."
            if (highest := self._highest(name)) is not None and highest < part.axis - lack - 0.002:
                cure = f"{cure[:-1]} for this season, or to {self._axis(highest)} for every design case."
        elif notice.code == "cavitation" and (highest := self._highest(name)) is not None:
            cure = f"With its axis at {self._axis(highest)} or lower it is free in every design case."
        elif notice.code == "shortfall" and figures.get("demand_m3"):
            lack = figures["demand_m3"] - figures["delivered_m3"]
            what += f" It lacks {amount('a_m3', lack, units)}, {part_of(lack / figures['demand_m3'])} of the demand."
        elif notice.code == "overflow" and figures.get("spill_m3"):
            what += f" In all, {amount('a_m3', figures['spill_m3'], units)} spill."
        yield from ((key, text) for key, text in (("What", what), ("When", when), ("Cure", cure)) if text)

    def _highest(self, name: str) -> float | None:
        return self._suction[name].axis_m if name in self._suction else None

    def _axis(self, level: float) -> str:
        """Rounded down, so that the figure shown is itself safe."""
        name, size = unit("axis_m", self._units)
        return f"{rounded_down(level / size, 2)}\xa0{name}".replace("-", "−")

    def _worst_row(self, name: str) -> str:
        margins = self._series.column(name, "npsh_margin_m")
        if margins is None or np.nanmin(margins) >= 0 or np.nanmax(margins) - np.nanmin(margins) < 1e-3:
            return ""
        seconds = self._season.history.times[np.nanargmin(margins)]
        return f" The worst row is at {moment(self._plant.period.stamp(seconds))}."

    def _design_cases(self) -> Iterator[Finding]:
        alike: dict[tuple[str, str], list[str]] = {}
        for name in self._too_high:
            pump = self._suction[name]
            axis, highest = pump.set_axis_m or 0.0, pump.axis_m or 0.0
            harm = "it would not prime" if pump.limited_by == "priming" else "it would cavitate"
            what = f"This season does not show it, but in its worst design case {harm}: the axis is "
            what += f"{amount('a_m', axis - highest, self._units)} too high."
            cure = f"Lower the axis from {amount('a_m', axis, self._units)} to {self._axis(highest)}."
            if pump.limited_by == "cavitation" and (emptied := self._emptied(pump)):
                cure += f" That case has {listed(emptied)} empty: if that cannot happen, give a min_level."
            alike.setdefault((what, cure), []).append(name)
        for (what, cure), names in list(alike.items())[:20]:
            yield Finding("fail", f"Too high an axis at {listed(names)}", [("What", what), ("Cure", cure)])

    def _emptied(self, pump: PumpSuction) -> list[str]:
        """The basins that its worst case takes down to the bottom only because no lowest design level is given."""
        return [
            name
            for name, level in (pump.governing.levels.items() if pump.governing else ())
            if isinstance(part := self._plant.components[name], Basin)
            and part.min_level is None
            and level <= part.bottom
        ]

    def _unchecked(self) -> Iterator[Text]:
        pumps = [name for name, part in self._plant.components.items() if isinstance(part, Pump)]
        if blind := [name for name in pumps if self._season[name].hours_cavitating is None]:
            yield Text(f"Cavitation was not checked at {listed(blind)}: that needs an axis and an NPSH curve.")
