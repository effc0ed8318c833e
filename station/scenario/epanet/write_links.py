"""Pipes, pumps and valves as lines of an ``.inp`` file."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np

from station.components.junction import Junction
from station.components.pipe import Pipe
from station.components.pump import Pump
from station.components.valve import Valve
from station.inputs.varying import Varying
from station.physics import friction
from station.scenario.epanet.read_links import HOLDS
from station.scenario.epanet.sheet import Sheet
from station.scenario.epanet.units import manning_factor
from station.scenario.epanet.write_nodes import elevation_of

_HORSEPOWER = 745.699872
_SAMPLES = 41
# By friction law: the roughness of a smooth pipe, and one that loses next to nothing.
_ROUGHNESSES = {"H-W": (140.0, 1e6), "D-W": (1e-3, 1e-3), "C-M": (0.01, 1e-6)}


def friction_law(sheet: Sheet) -> str:
    """EPANET has one law for all pipes. Losses that go with Q² fit under any, as minor losses."""
    pipes = [part for part in sheet.plant.components.values() if isinstance(part, Pipe)]
    keys = (("H-W", "hazen_williams"), ("D-W", "roughness"), ("C-M", "manning"))
    law = next((law for law, key in keys if any(getattr(pipe, key) is not None for pipe in pipes)), "H-W")
    sheet.smooth = _ROUGHNESSES[law][0]
    if law == "D-W" and any(pipe.roughness is not None and pipe.friction != "swamee_jain" for pipe in pipes):
        sheet.note("approximated", None, "EPANET takes friction from Swamee and Jain: within 3 % of Colebrook's.")
    return law


def write_pipe(sheet: Sheet, name: str, pipe: Pipe, law: str, viscosity: float) -> None:
    length, loss, gravity = pipe.length, pipe.loss, sheet.plant.site.gravity
    if pipe.hazen_williams is not None:
        roughness = pipe.hazen_williams
    elif pipe.roughness is not None and law == "D-W":
        roughness = max(1000 * sheet.length(pipe.roughness), 1e-6)
    elif pipe.roughness is not None:
        chosen = friction.ALTSHUL if pipe.friction == "altshul" else friction.COLEBROOK
        factor = friction.friction_factor(pipe.diameter / viscosity, pipe.roughness / pipe.diameter, chosen)[0]
        unit = friction.hazen_williams(1.0, pipe.diameter, 1.0) * (math.pi / 4 * pipe.diameter**2) ** 1.852
        roughness = (unit * 2 * gravity * pipe.diameter / factor) ** (1 / 1.852)
        sheet.note("approximated", name, f"EPANET has one friction law. C = {roughness:.1f} loses as much at 1 m/s.")
    elif pipe.manning is not None and law == "C-M":
        roughness = pipe.manning / manning_factor(pipe.diameter)
    else:
        loss += (pipe.darcy or 0.0) * length / pipe.diameter
        loss += 2 * gravity * friction.manning(length, pipe.diameter, pipe.manning or 0.0)
        roughness, length = _ROUGHNESSES[law][1], 1e-3 if law == "D-W" else length
        sheet.note("rewritten", name, "EPANET lacks its friction law, so its friction is written as a minor loss.")
    ends = [sheet.ids[pipe.from_], sheet.ids[pipe.to]]
    sizes = sheet.length(length), sheet.bore(pipe.diameter), roughness, loss
    checked = pipe.check_valve
    if checked and (pipe.open.constant != 1 or (name, "open") in sheet.plant.driven):
        # EPANET cannot shut a pipe that has a check valve, so that valve gets a pipe of its own.
        ends[0], _ = sheet.stub(ends[0], f"{name}_check", elevation_of(sheet, pipe.from_))
        sheet.sections["PIPES"][-1] += " 0 CV"
        checked = False
    sheet.row("PIPES", sheet.ids[name], *ends, *sizes, "CV" if checked else "Open")


def pump_pattern(sheet: Sheet, pump: Pump) -> Varying | None:
    """Its speed while it runs and zero at rest, if a repeating pattern alone gives that."""
    speed = pump.speed_ratio(sheet.plant) or Varying.of(1.0)
    if pump.switch is None and pump.on.constant == 1 and speed.pattern and speed.readings is None:
        return speed
    if pump.on.pattern and pump.on.readings is None and speed.constant == 1:
        return pump.on
    return None


def write_pumps(sheet: Sheet) -> None:
    plant = sheet.plant
    pumps = {name: part for name, part in plant.components.items() if isinstance(part, Pump)}
    constants = Counter(pump.efficiency * pump.motor_efficiency for pump in pumps.values() if pump.efficiency)
    common = max(constants, key=constants.__getitem__, default=0.75)
    sheet.row("ENERGY", "GLOBAL EFFICIENCY", 100 * common)
    _price(sheet, "site", "GLOBAL", plant.site.tariff)
    curves: dict[object, str] = {}
    for name, pump in pumps.items():
        cells: list[str | float] = [sheet.ids[name], sheet.ids[pump.from_], sheet.ids[pump.to]]
        if pump.curve is None:
            size = _HORSEPOWER if sheet.units.us else 1e3
            cells += ["POWER", float(f"{(pump.power or 0.0) / size / sheet.units.specific_gravity:.8g}")]
        else:
            if pump.curve not in curves:
                points = ((sheet.flow(flow), sheet.length(head)) for flow, head in _heads(sheet, pump))
                curves[pump.curve] = sheet.curve(pump.curve, points)
            cells += ["HEAD", curves[pump.curve]]
        if cycle := pump_pattern(sheet, pump):
            cells += ["PATTERN", sheet.pattern(f"{name}_speed", sheet.multipliers(name, "speed", cycle))]
        sheet.row("PUMPS", *cells)

        shares = tuple((flow, share * pump.motor_efficiency) for flow, share in _efficiencies(sheet, pump))
        if not shares:
            sheet.note("approximated", name, f"It has no efficiency, so EPANET will take {100 * common:g} %.")
        elif {share for _, share in shares} != {common}:
            if shares not in curves:
                curves[shares] = sheet.curve(f"{name}_efficiency", ((sheet.flow(q), 100 * e) for q, e in shares))
            sheet.row("ENERGY", "PUMP", sheet.ids[name], "EFFICIENCY", curves[shares])
        _price(sheet, name, f"PUMP {sheet.ids[name]}", pump.tariff)
        lost = [key for key in ("axis", "intake", "flooded_at") if getattr(pump, key) is not None]
        if pump.characteristic(plant).required or pump.characteristic(plant).allowable:
            lost.append("NPSH curve")
        if lost:
            sheet.note("left_out", name, f"EPANET has no place for its {' and '.join(lost)}. No flow rests on that.")


def _price(sheet: Sheet, name: str, subject: str, tariff: Varying | None) -> None:
    if tariff is None:
        return
    price, pattern = sheet.patterned(name, "tariff", tariff)
    site = sheet.plant.site.tariff
    if name != "site" and not pattern and site is not None and (site.constant is None or not price):
        # Without a price and a pattern of its own, a pump gets the global ones.
        price, pattern = price or 1.0, sheet.pattern("flat", np.array([float(price != 0)]))
    if price < 0:
        price, pattern = 1.0, sheet.pattern(f"{name}_tariff", sheet.multipliers(name, "tariff", tariff))
    sheet.row("ENERGY", subject, "PRICE", price)
    if pattern:
        sheet.row("ENERGY", subject, "PATTERN", pattern)


def _flows(listed: list[float], smooth: bool) -> list[float]:
    """The listed flows from zero on, and for a smooth curve enough between them."""
    flows = sorted({0.0, *listed})
    if not smooth:
        return flows
    parts = max(_SAMPLES // len(flows), 2)
    return [*(low + (high - low) * i / parts for low, high in pairwise(flows) for i in range(parts)), flows[-1]]


def _heads(sheet: Sheet, pump: Pump) -> list[tuple[float, float]]:
    curve = sheet.plant.curves[pump.curve or ""]
    listed, heads = (column.tolist() for column in curve.points["head"])
    if curve.interpolation == "power":
        return list(zip(listed, heads, strict=True))
    flows = _flows(listed, curve.interpolation == "smooth")
    if len(flows) == 3:  # EPANET would fit a power law to them
        flows.insert(1, flows[1] / 2)
    return [(flow, pump.characteristic(sheet.plant).head_at(flow)) for flow in flows]


def _efficiencies(sheet: Sheet, pump: Pump) -> list[tuple[float, float]]:
    whole = pump.characteristic(sheet.plant)
    if pump.efficiency:
        return [(0.0, pump.efficiency), (whole.usual_flow, pump.efficiency)]
    if pump.curve is None or not whole.work:
        return []
    curve = sheet.plant.curves[pump.curve]
    flows, shares = (column.tolist() for column in curve.points.get("efficiency", (np.zeros(0), np.zeros(0))))
    if curve.interpolation != "smooth" and len(flows) > 1 and flows[0] == 0:
        return list(zip(flows, shares, strict=True))
    return [(flow, whole.efficiency_at(flow)) for flow in _flows([*flows, whole.published.high], True)]


def valve_sort(valve: Valve) -> str:
    if valve.holds:
        return next(sort for sort, holds in HOLDS.items() if holds == valve.holds)
    return "GPV" if valve.losses else "PCV" if valve.capacities else "TCV"


def write_valves(sheet: Sheet) -> None:
    plant = sheet.plant
    valves = {name: part for name, part in plant.components.items() if isinstance(part, Valve)}
    holders: dict[str | None, str] = {}
    for name, valve in valves.items():
        if holders.setdefault(valve.held_node, name) != name and valve.held_node:
            other = holders[valve.held_node]
            sheet.refuse(name, f'EPANET cannot let it and "{other}" hold one junction. Put a short pipe between them.')
    for name, valve in valves.items():
        sort, ends = valve_sort(valve), []
        for node in (valve.from_, valve.to):
            barred = not isinstance(plant.components[node], Junction) or holders.get(node, name) != name
            stubbed = (
                barred
                and sort in ("PRV", "PSV", "FCV")
                and not (sort == "FCV" and _allowed(valve, node, valves, holders))
            )
            ends.append(
                sheet.stub(sheet.ids[node], f"{name}_end", elevation_of(sheet, node))[0] if stubbed else sheet.ids[node]
            )
        sheet.row(
            "VALVES", sheet.ids[name], *ends, sheet.bore(valve.diameter or 0.3), sort, *_valve_law(sheet, name, valve)
        )


def _allowed(valve: Valve, node: str, valves: dict[str, Valve], holders: dict[str | None, str]) -> bool:
    """Whether EPANET lets a flow control valve meet the valve that holds this node: not in line with it."""
    return node in holders and (node == valve.to) == (valves[holders[node]].holds == "downstream_pressure")


def valve_setting(sheet: Sheet, valve: Valve, setting: float) -> float:
    return sheet.flow(setting) if valve.holds == "flow" else sheet.pressure(setting)


def _valve_law(sheet: Sheet, name: str, valve: Valve) -> list[str | float]:
    """The setting, the minor loss and any curve."""
    sort, period = valve_sort(valve), sheet.plant.period
    loss, opening, setting = (
        default if given is None else given.signal(period).at(0.0)
        for given, default in ((valve.loss, 0.0), (valve.opening, 1.0), (valve.setting, 0.0))
    )
    if (valve.losses and (sort != "GPV" or loss)) or (valve.capacities and sort != "PCV"):
        sheet.refuse(name, "an EPANET valve has only one of holds, losses and capacities. Split it into two valves.")
    if sort == "GPV":
        rows = valve.losses or []
        rows = rows if len(rows) > 1 else [(0.0, 0.0), *rows]
        return [sheet.curve(f"{name}_loss", ((sheet.flow(flow), sheet.length(head)) for flow, head in rows))]
    if sort == "PCV":
        points = ((100 * x, 100 * y) for x, y in valve.capacities or ())
        return [100 * opening, loss, sheet.curve(f"{name}_capacity", points)]
    if sort == "TCV":
        # Opened again by a rule, it has its minor loss: that which it was given when it was shut.
        closings = (values for values in sheet.actions_on(name) if values.get("opening") == 0)
        minor = next((values["loss"] for values in closings if "loss" in values), loss)
        return [loss / (opening or 1.0) ** 2, minor]
    return [valve_setting(sheet, valve, setting), loss]
