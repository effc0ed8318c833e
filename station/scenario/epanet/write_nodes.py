"""Nodes, and what is drawn at them, as lines of an ``.inp`` file."""

import math
from collections import Counter

from station.components.basin import Basin
from station.components.condition import volumes
from station.components.emitter import Emitter
from station.components.inflow import Inflow
from station.components.junction import Junction
from station.components.offtake import Offtake
from station.components.reservoir import Reservoir
from station.scenario.epanet.sheet import Sheet
from station.scenario.epanet.units import GRAVITY


def elevation_of(sheet: Sheet, node: str) -> float:
    """What the file measures a node's levels and pressures from."""
    part = sheet.plant.components[node]
    if isinstance(part, Junction):
        return sheet.plant.lowest_level if part.elevation is None else part.elevation
    return part.bottom if isinstance(part, Basin) else sheet.plant.design_levels[node][0]


def write_nodes(sheet: Sheet) -> None:
    for name, part in sheet.plant.components.items():
        if isinstance(part, Junction):
            sheet.row("JUNCTIONS", sheet.ids[name], sheet.length(elevation_of(sheet, name)))
        elif isinstance(part, Reservoir):
            level, pattern = sheet.patterned(name, "level", part.level)
            sheet.row("RESERVOIRS", sheet.ids[name], sheet.length(level), pattern)
        elif isinstance(part, Basin):
            _tank(sheet, name, part)
    _demands(sheet)
    _emitters(sheet)


def _tank(sheet: Sheet, name: str, basin: Basin) -> None:
    rows, depth = volumes(basin), basin.top - basin.bottom
    curve = "*"
    if basin.areas is not None:
        points = ((sheet.length(level - basin.bottom), volume / sheet.units.metres**3) for level, volume in rows)
        curve = sheet.curve(f"{name}_volume", points)
    first = min(max(basin.initial_level - basin.bottom, 0.0), depth)
    sizes = (basin.bottom, first, 0.0, depth, math.sqrt(4 / math.pi * rows[-1][1] / depth))
    last = (curve, "YES") if basin.overflow else () if curve == "*" else (curve,)
    sheet.row("TANKS", sheet.ids[name], *map(sheet.length, sizes), 0, *last)
    if basin.evaporation is not None:
        sheet.note("left_out", name, "EPANET has no evaporation, so its levels will differ.")


def _demands(sheet: Sheet) -> None:
    parts = sheet.plant.components
    laws: dict[tuple[float, float, float] | None, str] = {}
    limited = False
    for name, part in parts.items():
        if not isinstance(part, Offtake | Inflow):
            continue
        node = sheet.ids[part.at]
        if not isinstance(parts[part.at], Junction):
            node, _ = sheet.stub(node, name, elevation_of(sheet, part.at))
        flow, pattern = sheet.patterned(name, "flow", part.flow)
        sheet.row("DEMANDS", node, sheet.flow(flow if isinstance(part, Offtake) else -flow), pattern)
        if isinstance(part, Offtake):
            full = part.full_pressure
            laws.setdefault(None if full is None else (part.min_pressure, full, part.exponent), name)
            limited |= full is None and not part.ignore_pressure
    if len(laws) > 1:
        first, other = list(laws.values())[:2]
        reason = "EPANET has one law of pressure for all demands. Give both the same full_pressure, min_pressure"
        sheet.refuse(other, f'it differs from "{first}", and {reason} and exponent.')
    elif laws and (law := next(iter(laws))):
        if law[0] < 0 or sheet.pressure(law[1] - law[0]) < 0.1 - 1e-9:
            sheet.refuse(laws[law], "EPANET needs a min_pressure of zero or more, and a full_pressure 0.1 above it.")
        sheet.row("OPTIONS", "DEMAND MODEL", "PDA")
        sheet.row("OPTIONS", "MINIMUM PRESSURE", sheet.pressure(law[0]))
        sheet.row("OPTIONS", "REQUIRED PRESSURE", max(sheet.pressure(law[1]), sheet.pressure(law[0]) + 0.1 + 1e-9))
        sheet.row("OPTIONS", "PRESSURE EXPONENT", law[2])
    if limited:
        sheet.note("approximated", None, "EPANET meets every demand in full, even where the water is not there.")


def _emitters(sheet: Sheet) -> None:
    """EPANET has one law for all emitters. Others that follow a law of its leaks become leaky stubs."""
    emitters = {name: part for name, part in sheet.plant.components.items() if isinstance(part, Emitter)}
    leaks = ((0.5, False), (1.5, False))
    counts = Counter((part.exponent, part.backflow) for part in emitters.values())
    if not counts:
        return
    common = max(counts, key=lambda law: (law not in leaks, counts[law]))
    coefficients: dict[str, float] = {}
    for name, part in emitters.items():
        at_a_metre = part.flow / part.pressure**part.exponent
        if (law := (part.exponent, part.backflow)) == common:
            flow = at_a_metre * (sheet.units.emitter_head * sheet.units.metres) ** part.exponent
            coefficients[part.at] = coefficients.get(part.at, 0.0) + sheet.flow(flow)
        elif law in leaks:
            _, pipe = sheet.stub(sheet.ids[part.at], name, elevation_of(sheet, part.at), length=1.0)
            size = 1e8 * at_a_metre / (0.6 * math.sqrt(2 * GRAVITY))
            sheet.row("LEAKAGE", pipe, *((size, 0.0) if part.exponent == 0.5 else (0.0, size)))
        else:
            sheet.refuse(name, f"EPANET has one law for all emitters, here of exponent {common[0]:g}. Make them alike.")
    for node, coefficient in coefficients.items():
        sheet.row("EMITTERS", sheet.ids[node], coefficient)
    sheet.row("OPTIONS", "EMITTER EXPONENT", common[0])
    if not common[1]:
        sheet.row("OPTIONS", "BACKFLOW ALLOWED", "NO")
