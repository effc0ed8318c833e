"""The cavitation check of the design cases, for the report and for the calculation sheet."""

from collections.abc import Iterator

from station.analysis.suction_result import PumpSuction, SuctionResult
from station.report import suction_figures
from station.report.document import Block, Picture, Table
from station.report.phrases import amount, figure, listed
from station.report.tables import chosen, fitted, left_out
from station.units import System, unit

_COLUMNS = {
    "set_axis_m": "Axis as set",
    "axis_m": "Highest admissible axis",
    "npsh_margin_m": "Least NPSH margin",
    "suction_lift_m": "Admissible suction lift",
    "handbook_axis_m": "Handbook axis",
}
_REGIMES = {
    "exact": "at the operating point A",
    "deeper_than_needed": "right of the operating point A: there is NPSH to spare",
    "inadmissible": "left of the operating point A: the pump cavitates",
}
_VERDICTS = {"over_deep": "admissible, over-deep", "unknown": "not judged"}


def alike(result: SuctionResult) -> list[list[str]]:
    """Pumps whose working is the same, the worst first."""
    groups: dict[object, list[str]] = {}
    for name, pump in result.items():
        working = tuple((step.key, round(step.value, 6)) for step in pump.steps)
        groups.setdefault((working, pump.suction_node, pump.set_axis_m), []).append(name)

    def room(names: list[str]) -> float:
        pump = result[names[0]]
        return 1e9 if pump.axis_m is None or pump.set_axis_m is None else pump.axis_m - pump.set_axis_m

    return sorted(groups.values(), key=room)


def axis_table(result: SuctionResult, units: System) -> Iterator[Table]:
    names = chosen(list(result), {name for name, pump in result.items() if pump.verdict == "inadmissible"})
    length = unit("a_m", units)[0]
    keys = [key for key in _COLUMNS if any(getattr(result[name], key) is not None for name in names)]
    cells = {
        name: {f"{_COLUMNS[key]} ({length})": figure(key, getattr(pump, key), units) for key in keys}
        | {"Limited by": pump.limited_by or "–", "Verdict": _VERDICTS.get(pump.verdict, pump.verdict)}
        for name in names
        for pump in [result[name]]
    }
    note = left_out(len(names), len(result), "station axis --json")
    if any(result[name].verdict == "over_deep" for name in names):
        note += f" Over-deep: more than {amount('a_m', 1.0, units)} lower than it need be, which costs excavation."
    return fitted("Each pump in its worst design case.", cells, note)


def governing_case(pump: PumpSuction, units: System) -> str:
    if pump.governing is None:
        return "It delivers in no case."
    case = pump.governing
    levels = listed([f"{node} at {amount('a_m', level, units)}" for node, level in case.levels.items()], 5)
    running = f"{listed(case.running)} running" + " alone" * (len(case.running) == 1) if case.running else ""
    speed = f"{100 * case.speed:.0f} % speed" if case.speed not in (None, 1.0) and case.speed else ""
    flow = f"a flow of {amount('flow_m3s', case.flow_m3s, units, pump.kind)}"
    return f"Governing case: {'; '.join(filter(None, (levels, running, speed, flow)))}."


def point_k(pump: PumpSuction, units: System) -> str:
    if pump.flow_k_m3s is None:
        return ""
    where = _REGIMES[pump.regime] if pump.regime else "for the highest axis"
    return f"Point K lies at {amount('flow_m3s', pump.flow_k_m3s, units, pump.kind)}, {where}."


def drawings(result: SuctionResult, names: list[str], units: System) -> Iterator[Block]:
    """The two figures of a group of like pumps, as far as there is anything to draw."""
    name, pump = names[0], result[names[0]]
    who = listed([name]) + (f" (the same for {listed(names[1:])})" if names[1:] else "")
    if pump.cavitation_axis_m is not None and pump.governing:
        points = "A is the operating point; at K the available NPSH falls to the allowable. A must not lie right of K."
        caption = f"{who}: NPSH against flow. {points} {governing_case(pump, units)}"
        yield Picture(caption, suction_figures.npsh_figure(result, name, units))
    if pump.axis_m is not None and pump.suction_node is not None:
        caption = f"{who}: section through the station, to scale in height only."
        yield Picture(caption, suction_figures.section_figure(result, name, units))
