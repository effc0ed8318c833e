"""Weirs, gates and what is attached to nodes, written apart from the product."""

import math

from tests.random_networks.state import BAND, G
from tests.random_networks.tables import parts

# A drowned weir's law is rounded off where its two levels are within this share of its head.
ROUNDED = 1e-6


def over_weir(table, first, second):
    """The flow at two heads over the crest."""
    if second > first:
        return -over_weir(table, second, first)
    if first <= 0:
        return 0.0
    shape, second = table.get("shape", "sharp"), max(second, 0.0)
    c = table.get("coefficient", {"sharp": 0.62, "v_notch": 0.58, "broad": 0.9}[shape])
    if shape == "broad" and second > 2 / 3 * first:
        return c * table["width"] * second * math.sqrt(2 * G * (first - second))
    if shape == "broad":
        return (2 / 3) ** 1.5 * c * table["width"] * math.sqrt(G) * first**1.5
    if shape == "sharp":
        size, n = 2 / 3 * table["width"], 1.5
    else:
        size, n = 8 / 15 * math.tan(math.radians(float(table["angle"].split()[0])) / 2), 2.5
    return c * size * math.sqrt(2 * G) * first**n * (1 - (second / first) ** n) ** 0.385


def under_gate(table, opening, first, second):
    if second > first:
        return -under_gate(table, opening, second, first)
    gap = max(min(opening, first), 0.0)
    return gap and 0.61 * table["width"] * gap * math.sqrt(2 * G * (first - max(second, 0.61 * gap)))


def faults(state):
    for kind, name, table, (start, end) in state.links("weir", "gate"):
        shown, key = state.figures[name], "crest" if kind == "weir" else "opening"
        setting = shown[f"{key}_m"] if name in state.driven else state.at(table[key])
        flows, slack = [], state.slack + (ROUNDED * min(abs(end[0] - setting), 100) if kind == "weir" else 0.0)
        for first, second in (
            (start[0] - slack, end[1] + slack),
            (start[1] + slack, end[0] - slack),
        ):
            if kind == "weir":
                flows.append(over_weir(table, first - setting, second - setting))
            else:
                flows.append(under_gate(table, setting, first - table["sill"], second - table["sill"]))
        if not flows[0] - state.spill <= shown["flow_m3s"] <= flows[1] + state.spill:
            yield f"{name}: passes {shown['flow_m3s']:.7g} m³/s, where its law gives {flows[0]:.7g} to {flows[1]:.7g}"


def _offtake(state, table, head):
    node, demand = table["at"], state.at(table["flow"])
    if node in state.data.get("reservoir", ()):
        return demand
    floors = [state.data["basin"][node]["bottom"]] if node in state.data.get("basin", ()) else []
    if not floors:
        elevation = None if table.get("ignore_pressure") else state.data["junction"][node].get("elevation")
        floors = [level for level in (elevation, state.beds.get(node)) if level is not None]
    if not floors:
        return demand if head > -1e4 else 0.0
    over = head - max(floors)
    if "full_pressure" not in table:
        return demand * min(max(over / BAND, 0.0), 1.0)
    share = (over - table["min_pressure"]) / (table["full_pressure"] - table["min_pressure"])
    return demand * min(max(share, 0.0), 1.0) ** table.get("exponent", 0.5)


def _emitter(state, table, head):
    floor = max(state.data["junction"][table["at"]]["elevation"], state.beds.get(table["at"], -math.inf))
    share = (head - floor) / table["pressure"]
    flow = table["flow"] * abs(share) ** table.get("exponent", 0.5)
    return flow if share > 0 else -flow if table["backflow"] else 0.0


def attachment_faults(state):
    for kind, name, table in parts(state.data, "offtake", "emitter", "inflow"):
        flow, node = state.figures[name]["flow_m3s"], table["at"]
        if kind == "inflow":
            offered = state.at(table["flow"])
            low, high = state.seen(node, -offered)
            shallow = node in state.beds and offered < 0 and high <= state.beds[node] + BAND
            wanted, doubt = sorted((offered, 0.0 if low < high or shallow else offered)), 0.0
        else:
            low, high = state.seen(node, 0.0) if node in state.data.get("junction", ()) else (state.head(node),) * 2
            law = _offtake if kind == "offtake" else _emitter
            wanted = law(state, table, low - state.slack), law(state, table, high + state.slack)
            # Both laws are made straight over their first ten-thousandth.
            doubt = 1e-4 * state.at(table["flow"]) if kind == "emitter" or "full_pressure" in table else 0.0
        if not wanted[0] - state.spill - doubt <= flow <= wanted[1] + state.spill + doubt:
            yield f"{name}: passes {flow:.7g} m³/s, where its law gives {wanted[0]:.7g} to {wanted[1]:.7g}"
