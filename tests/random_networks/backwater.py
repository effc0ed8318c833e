"""Canals in steady flow, against the equation of gradually varied flow."""

import math

from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from tests.random_networks.state import G
from tests.random_networks.tables import ports


def _section(table, depth):
    """Area, top width and wetted perimeter."""
    width, slope = table["bottom_width"], table["side_slope"]
    return (width + slope * depth) * depth, width + 2 * slope * depth, width + 2 * depth * math.hypot(1, slope)


def _froude2(table, flow, depth):
    area, top, _ = _section(table, depth)
    return flow**2 * top / (G * area**3)


def _upstream_depth(table, flow, depth, fall, seepage):
    """From the depth at the lower end. None if the flow comes near to critical on the way."""

    def slopes(_, y):
        depth, flow = max(y[0], 1e-6), y[1]
        area, _, perimeter = _section(table, depth)
        friction = (table["manning"] * flow / area) ** 2 / (area / perimeter) ** (4 / 3)
        return (friction - fall / table["length"]) / max(1 - _froude2(table, flow, depth), 0.01), seepage * perimeter

    def rapid(_, y):
        return _froude2(table, y[1], max(y[0], 1e-6)) - 0.5

    rapid.terminal, rapid.direction = True, 1
    path = solve_ivp(slopes, (0, table["length"]), (depth, flow), "LSODA", events=rapid, rtol=1e-6, atol=1e-9)
    end = path.y[0, -1]
    return end if path.status == 0 and end > 0.02 and _froude2(table, path.y[1, -1], end) < 0.5 else None


def _reach_faults(state, name, table, ends):
    """None unless it runs one way, tranquil, and within its banks."""
    shown = state.figures[name]
    entering, leaving, nodes, beds = shown["inflow_m3s"], shown["flow_m3s"], ports(table), table["bed"]
    if entering < 0:
        entering, leaving, nodes, beds, ends = -leaving, -entering, nodes[::-1], beds[::-1], ends[::-1]
    if min(entering, leaving) < 1e-5 or shown["spill_m3s"] > 0 or any(low < high for low, high in ends):
        return None
    critical = brentq(lambda depth: _froude2(table, leaving, depth) - 1, 1e-9, 1e3)
    lower = max(ends[1][0] - beds[1], 1.01 * critical)
    depth = _upstream_depth(table, leaving, lower, beds[0] - beds[1], state.at(table.get("seepage", 0.0)))
    if depth is None:
        return None
    wanted = beds[0] + depth
    if nodes[0] not in state.data.get("junction", ()):
        wanted += (entering / _section(table, depth)[0]) ** 2 / (2 * G)
    if abs(ends[0][0] - wanted) > 0.002 + 0.02 * depth:
        return [
            f"{name}: its head stands at {ends[0][0]:.4f} m, where the profile gives {wanted:.4f} ({depth:.3f} deep)"
        ]
    return []


def faults(state):
    found = [_reach_faults(state, name, table, ends) for _, name, table, ends in state.links("canal")]
    checked = [faults for faults in found if faults is not None]
    return [fault for faults in checked for fault in faults] if checked else None
