"""Pipes, valves and pumps, written apart from the product. Each gives the range of head that its flow may lose."""

import math

import numpy as np
from fluids.friction import Alshul_1952, Clamond
from scipy.interpolate import PchipInterpolator

from tests.random_networks.state import CREEP, FAR, TRICKLE

ANY = (-FAR * 3, FAR * 3)


def _friction(table, reynolds):
    """The least and greatest Darcy factor: how laminar flow is blended into turbulent is the product's choice."""
    if reynolds <= 2000:
        return 64 / reynolds, 64 / reynolds
    relative, turbulent = table["roughness"] / table["diameter"], max(reynolds, 4000)
    if table["friction"] == "swamee_jain":
        factor = 0.25 / math.log10(relative / 3.7 + 5.74 / turbulent**0.9) ** 2
    else:
        factor = (Alshul_1952 if table["friction"] == "altshul" else Clamond)(turbulent, relative)
    return (factor, factor) if reynolds >= 4000 else (64 / 4000, 1.05 * factor)


def _pipe_losses(state, table, flow):
    bore, length = table["diameter"], table["length"]
    speed = abs(flow) / (math.pi / 4 * bore**2)
    head, factors, rest = speed**2 / (2 * state.gravity), [table.get("darcy", 0.0)], 0.0
    if "hazen_williams" in table:
        rest = 10.667 * length * (abs(flow) / table["hazen_williams"]) ** 1.852 / bore**4.871
    elif "manning" in table:
        rest = length * (table["manning"] * speed) ** 2 / (bore / 4) ** (4 / 3)
    elif "roughness" in table and flow:
        factors = _friction(table, speed * bore / state.viscosity)
    losses = [rest + (factor * length / bore + table.get("loss", 0.0)) * head for factor in factors]
    # Viscosity is tabulated in the product, to about a part in ten thousand.
    doubt = (1 - 2e-4, 1 + 2e-4) if "roughness" in table else (1,)
    return [math.copysign(loss * share, flow) for loss in losses for share in doubt]


def _either_side(flow, area):
    """The flows between which the true one lies, or that which would give the same loss without the linear part."""
    doubt = 2 * TRICKLE + (0.5 * CREEP * area if abs(flow) < CREEP * area else 0.0)
    return flow - doubt, flow + doubt


def pipe(state, name, table, flow, ends):
    if not state.at(table.get("open", 1)) and name not in state.driven:
        return None if flow else ANY
    if flow == 0 and name in state.driven:
        return ANY
    if table.get("check_valve") and flow < 0:
        return None
    sides = _either_side(flow, math.pi / 4 * table["diameter"] ** 2)
    losses = [loss for side in sides for loss in _pipe_losses(state, table, side)]
    return ANY[0] if table.get("check_valve") and flow == 0 else min(losses), max(losses)


def _valve_loss(state, table, flow):
    loss = (
        table["loss"] * (flow / (math.pi / 4 * table["diameter"] ** 2)) ** 2 / 2 / state.gravity
        if "loss" in table
        else 0
    )
    if "losses" in table:
        (q0, h0), (q1, h1) = table["losses"]
        loss += max(h0 + (h1 - h0) / (q1 - q0) * (abs(flow) - q0), 0.0)
    # A valve is given a hundredth of a millimetre for each m³/s, so that one with no loss still has a flow.
    return math.copysign(loss, flow) + 1e-5 * flow


def valve(state, name, table, flow, ends):
    opening = state.figures[name]["opening"] if name in state.driven else state.at(table.get("opening", 1.0))
    capacity = np.interp(opening, *zip((0, 0), *table.get("capacities", ()), (1, 1), strict=True))
    if capacity < 1e-6:
        return None if flow else ANY
    area = math.pi / 4 * table.get("diameter", 0.3) ** 2
    low, high = (_valve_loss(state, table, side / capacity) for side in _either_side(flow, area * capacity))
    holds = table.get("holds")
    if holds and name in state.driven:  # a rule may have put it out of action
        active = _holding(state, table, flow, ends, low, high) or (low, high)
        return min(low, active[0]), max(high, active[1])
    return _holding(state, table, flow, ends, low, high) if holds and state.at(table.get("active", 1)) else (low, high)


def _holding(state, table, flow, ends, low, high):
    holds, setting = table["holds"], state.at(table["setting"])
    if holds == "head_loss":
        return (max(low, setting - 1e-5 * abs(flow)), max(high, setting + 1e-5 * abs(flow))) if setting else (low, high)
    if holds == "flow":
        return None if flow > setting + state.spill else (low, ANY[1] if flow > setting - state.spill else high)
    below = holds == "downstream_pressure"
    head = ends[below][0]
    room = (state.data["junction"][table["to" if below else "from"]]["elevation"] + setting - head) * (
        1 if below else -1
    )
    if ends[below][0] < ends[below][1]:
        return ANY if flow >= 0 else None
    slack = state.slack + 1e-5 * abs(flow)
    if flow < 0 or (flow > 0 and room < -slack):
        return None
    if flow == 0:
        return ANY[0], ANY[1] if room <= slack else high
    return low, ANY[1] if room <= slack else high


def maker(curve, column, flow):
    """A column of the maker's table at a flow; None outside the table."""
    place = next((i for i, heading in enumerate(curve["columns"]) if heading.split()[0] == column), None)
    rows = [(row[0], row[place]) for row in curve["rows"] if place and not math.isnan(row[place])]
    if len(rows) < 2 or not rows[0][0] <= flow <= rows[-1][0]:
        return None
    flows, values = zip(*rows, strict=True)
    smooth = curve["interpolation"] == "smooth"
    return float(PchipInterpolator(flows, values)(flow) if smooth else np.interp(flow, flows, values))


def _pump_heads(curve, flow):
    """Exact where the table falls. Over a hump, and beyond the table, only bounds are laid down."""
    flows, heads = ([row[i] for row in curve["rows"]] for i in (0, 1))
    top = max(heads)
    if curve["interpolation"] == "power":
        if len(flows) == 1:
            flows, heads = (0, flows[0], 2 * flows[0]), (1.33334 * top, top, 0.0)
        exponent = math.log((heads[0] - heads[2]) / (heads[0] - heads[1]), flows[2] / flows[1])
        head = heads[0] - (heads[0] - heads[1]) * (flow / flows[1]) ** exponent
        return (head - 1e-5 * top, head + 1e-5 * top) if head > 0 else (ANY[0], 1e-5 * top)
    if flow > flows[-1]:
        return ANY[0], heads[-1]
    if flow < flows[0]:
        return heads[0], 2 * heads[0]
    last_rise = max((i + 1 for i in range(len(heads) - 1) if heads[i + 1] >= heads[i]), default=0)
    head = maker(curve, "head", flow)
    if flow < flows[last_rise]:
        return head - 1e-4 * top, 1.0001 * top
    return head - 3e-6 * top, head + 3e-6 * top


def pump(state, name, table, flow, ends):
    shown = state.figures[name]
    speed = shown["speed"] if name in state.driven else state.at(table.get("speed", 1.0))
    if speed < 1e-3 or (name not in state.driven and not state.at(table.get("on", 1))):
        return None if flow else ANY
    if flow < 0:
        return None
    if flow == 0 and (name in state.driven or "power" in table):
        return ANY
    if "power" in table:
        head = speed**3 * table["power"] / (998.2 * state.gravity * flow)
        doubt = 1e-4 + 2 * TRICKLE / flow
        return (-head * (1 + doubt), -head * (1 - doubt)) if 0.1 < head / speed**2 < 2000 else ANY
    low, high = _pump_heads(state.data["curve"][table["curve"]], flow / speed)
    return -high * speed**2 if flow else ANY[0], -low * speed**2


def _fault(state, kind, name, table, ends, flow):
    needed = {"pipe": pipe, "valve": valve, "pump": pump}[kind](state, name, table, flow, ends)
    least, most = ends[0][0] - ends[1][1], ends[0][1] - ends[1][0]
    slack = state.slack * (1 + 0.1 * min(abs(least), abs(most), 1e3))
    if needed is None:
        return f"{name}: carries what it must bar, {flow:.6g} m³/s"
    if needed[0] > most + slack or needed[1] < least - slack:
        return f"{name}: loses {most:.7g} m at {flow:.6g} m³/s, not {needed[0]:.7g} to {needed[1]:.7g}"
    return None


def faults(state):
    for link in state.links("pipe", "valve", "pump"):
        flow = state.figures[link[1]]["flow_m3s"]
        if (fault := _fault(state, *link, flow)) and (abs(flow) > state.leak or _fault(state, *link, 0.0)):
            yield fault


def duty_faults(state):
    """A running pump's power and NPSH, from its flow and heads."""
    for _, name, table, ends in state.links("pump"):
        shown, curve = state.figures[name], state.data.get("curve", {}).get(table.get("curve"))
        flow, speed, efficiency = shown["flow_m3s"], shown["speed"], shown["efficiency"]
        if flow <= state.leak or any(low < high for low, high in ends):
            continue
        lift, wanted = ends[1][0] - ends[0][0], {}
        wanted["head_m"] = lift
        if efficiency is not None and not 0 <= efficiency <= 1:
            yield f"{name}: its efficiency is {efficiency:.4g}"
        if efficiency and lift > 0:
            drawn = state.density * state.gravity * flow * lift / efficiency / table.get("motor_efficiency", 1)
            wanted["power_kw"] = drawn / 1e3
        if curve and (listed := maker(curve, "efficiency", flow / speed)) and listed > 40 and lift > 0:
            wanted["efficiency"] = max(1 - (1 - listed / 100) * speed**-0.1, listed / 200)
        if "axis" in table:
            wanted["npsh_available_m"] = available = state.above_vapour + ends[0][0] - table["axis"]
            if curve and (required := maker(curve, "npsh", flow / speed)):
                wanted["npsh_margin_m"] = available - max(1.2 * required * speed**2, required * speed**2 + 0.5)
            if curve and (allowable := maker(curve, "npsh_allowable", flow / speed)):
                wanted["npsh_margin_m"] = available - allowable * speed**2
        for key, value in wanted.items():
            if shown[key] is None or abs(shown[key] - value) > 1e-3 * abs(value) + (5e-3 if key[-2:] == "_m" else 1e-6):
                yield f"{name}: {key} is {shown[key]}, not {value:.6g}"
