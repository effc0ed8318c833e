"""Junctions, reservoirs and tanks of an ``.inp`` file, with their demands, emitters and leaks."""

import math
from itertools import pairwise

from station.errors import InputError
from station.scenario.epanet.draft import Draft, Table
from station.scenario.epanet.lines import Line
from station.scenario.epanet.units import GRAVITY, figure

# A volume curve's area jumps at each point. Here it changes over this depth either side, in feet or metres.
_JUMP = 5e-4


def read_nodes(draft: Draft) -> None:
    draft.source.each("JUNCTIONS", lambda line: _junction(draft, line))
    for section in ("RESERVOIRS", "TANKS"):
        draft.source.each(section, lambda line: _store(draft, line))


def _claim(draft: Draft, line: Line, kind: str) -> Table:
    """An empty table for the node, so that a fault in its figures is not told again by its links."""
    if (name := line.words[0]) in draft.nodes:
        raise InputError("another node has this ID. Rename one.")
    table: Table = {}
    draft.nodes[name] = kind, draft.add(kind, name, table, own=True)
    draft.elevations[name] = 0.0
    draft.elevations[name] = line.number(1, "the elevation", 0.0 if kind == "junction" else None)
    return table


def _junction(draft: Draft, line: Line) -> None:
    table = _claim(draft, line, "junction")
    table["elevation"] = draft.length(draft.elevations[line.words[0]])


def _store(draft: Draft, line: Line) -> None:
    """EPANET tells a reservoir from a tank by its columns, not by its section."""
    is_tank = len(line.words) > 3
    fixed = not is_tank or line.words[5:6] == [] or not line.words[5].strip("0.")
    table = _claim(draft, line, "reservoir" if fixed else "basin")
    name, floor = draft.nodes[line.words[0]][1], draft.elevations[line.words[0]]
    if not is_tank:
        pattern = draft.find(line, 2, "pattern", draft.patterns) if len(line.words) == 3 else None
        table["level"] = draft.varying(draft.length(floor), pattern)
        return
    first, low, high = (line.number(i, f"the {what} level") for i, what in enumerate(("first", "least", "greatest"), 2))
    diameter = line.number(5, "the diameter", least=0)
    if fixed:
        table["level"] = draft.length(floor + first)
        draft.note("epanet_quirk", "This tank has no diameter, so it keeps its level, as in EPANET.", name)
        return
    if not low <= first <= high:
        raise InputError("the initial level must lie between the minimum and the maximum level.")
    levels = {"bottom": low, "top": max(high, low + 1e-3), "initial_level": first}
    table.update({key: draft.length(floor + level) for key, level in levels.items()})
    if len(line.words) > 7 and line.words[7] != "*":
        points = draft.curves[draft.find(line, 7, "curve", draft.curves)]
        table["areas"] = [
            [draft.length(floor + level), f"{figure(area)} {draft.length_unit}2"]
            for level, area in _areas(points, low, high)
        ]
    else:
        table["diameter"] = draft.length(diameter)
    table["overflow"] = len(line.words) > 8 and line.keyword(8, "an answer", ("YES", "NO")) == "YES"


def _areas(points: list[tuple[float, float]], low: float, high: float) -> list[tuple[float, float]]:
    if len(points) < 2 or points[0][0] > low or points[-1][0] < high:
        raise InputError("the volume curve must cover the minimum and the maximum level.")
    rows: list[tuple[float, float]] = []
    for (below, less), (above, more) in pairwise(points):
        if more < less:
            raise InputError("the volumes of its curve must rise with the level.")
        jump, area = min(_JUMP, (above - below) / 4), (more - less) / (above - below)
        rows += [(below + jump * bool(rows), area), (above - jump * (above != points[-1][0]), area)]
    return rows


def read_outflows(draft: Draft) -> None:
    """Call it after the links, which keep their IDs where a made-up name would clash."""
    demands: dict[str, list[tuple[float, str]]] = {}
    listed: set[str] = set()
    emitters: dict[str, float] = {}

    def demand(line: Line, index: int) -> tuple[float, str]:
        named = len(line.words) > index + 1
        pattern = draft.find(line, index + 1, "pattern", draft.patterns) if named else draft.default_pattern
        return line.number(index, "the demand", 0.0), pattern

    def category(line: Line) -> None:
        if line.says(0, "MULT") and line.words[0] not in draft.nodes:
            draft.values["DEMAND"] = line.positive(1, "the multiplier")
        elif node := _junction_of(draft, line):
            line.word(1, "the demand")
            if node not in listed:  # the first category replaces the demand under [JUNCTIONS]
                demands[node] = []
                listed.add(node)
            demands[node].append(demand(line, 1))

    def emitter(line: Line) -> None:
        if node := _junction_of(draft, line):
            emitters[node] = line.number(1, "the coefficient", least=0)

    draft.source.each("JUNCTIONS", lambda line: demands.update({line.words[0]: [demand(line, 2)]}))
    draft.source.each("DEMANDS", category)
    draft.source.each("EMITTERS", emitter)
    for node, categories in demands.items():
        _add_demands(draft, draft.nodes[node][1], categories)
    for node, coefficient in emitters.items():
        if coefficient:
            law = {"flow": draft.flow(coefficient), "pressure": draft.length(draft.units.emitter_head)}
            table = {"at": draft.nodes[node][1], **law, "exponent": draft.values["EMITTER"], "backflow": draft.backflow}
            draft.add("emitter", f"emitter_{node}", table)
    _read_leaks(draft)


def _junction_of(draft: Draft, line: Line) -> str | None:
    kind, name = draft.nodes[draft.find(line, 0, "node", draft.nodes)]
    if kind == "junction":
        return line.words[0]
    draft.note("passed_over", f"Its line under [{line.section}] counts only at a junction, as in EPANET.", name)
    return None


def _add_demands(draft: Draft, node: str, categories: list[tuple[float, str]]) -> None:
    totals: dict[str | None, float] = {}
    for base, named in categories:
        pattern = named if draft.patterns.get(named) else None
        totals[pattern] = totals.get(pattern, 0.0) + base * draft.values["DEMAND"]
    for pattern, base in totals.items():
        if not base:
            continue
        if base < 0 or (pattern and min(draft.patterns[pattern]) < 0):
            draft.add("inflow", f"inflow_{node}", {"at": node, "flow": draft.varying(draft.flow(-base), pattern)})
            continue
        table: Table = {"at": node, "flow": draft.varying(draft.flow(base), pattern)}
        if draft.by_pressure:
            least = draft.values["MINIMUM"]
            table["min_pressure"] = draft.pressure(least)
            table["full_pressure"] = draft.pressure(max(draft.values.get("REQUIRED", 0.0), least + 0.1))
            table["exponent"] = draft.values["PRESSURE"]
        else:
            table["ignore_pressure"] = True
        draft.add("offtake", f"demand_{node}", table)


def _read_leaks(draft: Draft) -> None:
    """A pipe leaks 0.6·(A + m·H)·√(2gH), with A and m in mm² per 100 units of length, at its junctions."""
    pipes = {line.words[0]: line for line in draft.source.sections["PIPES"]}
    cracks: dict[str, tuple[float, float]] = {}

    def leak(line: Line) -> None:
        if (link := draft.find(line, 0, "link", draft.links)) in pipes:
            cracks[link] = line.number(1, "the leak area", least=0), line.number(2, "its expansion", least=0)

    draft.source.each("LEAKAGE", leak)
    draft.source.check()
    flows: dict[tuple[str, float], float] = {}
    for link, sizes in cracks.items():
        ends = [draft.nodes[end][1] for end in pipes[link].words[1:3] if draft.nodes[end][0] == "junction"]
        for node in ends:
            for exponent, size in zip((0.5, 1.5), sizes, strict=True):
                area = 1e-6 * size * pipes[link].number(3, "the length") / 100 / len(ends)
                flows[node, exponent] = flows.get((node, exponent), 0.0) + 0.6 * area * math.sqrt(2 * GRAVITY)
    for (node, exponent), flow in flows.items():
        if flow:
            table = {"at": node, "flow": f"{figure(1000 * flow)} L/s", "pressure": "1 m", "exponent": exponent}
            draft.add("emitter", f"leak_{node}", table)
