"""The kernels of a valve.

Each reads (flow, two heads, opening, loss coefficient, setting, active). p is (what it holds, 1/2gA², the creeping
flow, the elevation at which a pressure is held, the place of the table of losses or 0, the table of capacities).
A table is a count, then (x, y) pairs.
"""

from station.components.laws import LEAK, TRICKLE, WEIGHT
from station.native.marks import Floats, at, kernel
from station.physics.friction import signed_power

NOTHING, DOWNSTREAM_PRESSURE, UPSTREAM_PRESSURE, FLOW, HEAD_LOSS = range(5)
STATES = ("shut", "open", "holding")
_SHUT, _OPEN, _HOLDING = 0.0, 1.0, 2.0
# Under this share of its capacity a valve is shut.
_CRACK = 1e-6
# Metres lost for 1 m³/s where nothing else limits the flow, so that heads still fix it.
_DRAG = 1e-5
# How far a held head gives way for a metre across the valve, so that the far side still has a head.
_GIVE = 1e-9


@kernel
def line(table: Floats, x: float) -> tuple[float, float]:
    """Value and slope, straight between the points and beyond them."""
    row, last = 1, 2 * int(table[0]) - 3
    while row < last and x >= table[row + 2]:
        row += 2
    slope = (table[row + 3] - table[row + 1]) / (table[row + 2] - table[row])
    return table[row + 1] + slope * (x - table[row]), slope


@kernel
def _law(p: Floats, x: Floats) -> tuple[float, float, float, float, float, float]:
    """The state, the residual, and its derivatives by the flow, the two heads and the opening."""
    drop = x[1] - x[2]
    leak = WEIGHT * LEAK
    capacity, widening = line(at(p, 5), x[3])
    if capacity < _CRACK:
        return _SHUT, leak * drop - WEIGHT * x[0], -WEIGHT, leak, -leak, 0.0
    full_bore = x[0] / capacity
    square, rise = signed_power(full_bore, 2.0, p[2])
    loss, slope = x[4] * p[1] * square + _DRAG * full_bore, x[4] * p[1] * rise + _DRAG
    if p[4] > 0.0:
        listed, rise = line(at(p, int(p[4])), abs(full_bore))
        loss += listed if full_bore >= 0.0 else -listed
        slope += rise
    holds = int(p[0]) if x[6] > 0.5 else NOTHING
    if holds == HEAD_LOSS and x[5] > 0.0 and x[5] + _DRAG * x[0] > loss:
        return _HOLDING, drop - x[5] - _DRAG * x[0], -_DRAG, 1.0, -1.0, 0.0
    if holds == FLOW and leak * drop + WEIGHT * (x[5] - x[0]) < drop - loss:
        return _HOLDING, leak * drop + WEIGHT * (x[5] - x[0]), -WEIGHT, leak, -leak, 0.0
    if DOWNSTREAM_PRESSURE <= holds <= UPSTREAM_PRESSURE:
        below = holds == DOWNSTREAM_PRESSURE
        room = p[3] + x[5] - x[2] if below else x[1] - p[3] - x[5]
        held = room + _GIVE * drop - _DRAG * x[0]
        # A dead end behind a reducing valve stands at the set pressure, not at that upstream.
        capped = below and room < drop
        barred = leak * (room + _GIVE * (drop - room) if capped else drop) - WEIGHT * x[0]
        if barred > min(held, drop - loss):
            return _SHUT, barred, -WEIGHT, leak * _GIVE if capped else leak, -leak, 0.0
        if held < drop - loss:
            return _HOLDING, held, -_DRAG, _GIVE if below else 1.0 + _GIVE, -1.0 - _GIVE if below else -_GIVE, 0.0
    return _OPEN, drop - loss, -slope / capacity, 1.0, -1.0, slope * full_bore * widening / capacity


@kernel
def passage(p: Floats, x: Floats, d: Floats) -> float:
    _, residual, d[0], d[1], d[2], d[3] = _law(p, x)
    return residual


@kernel
def figures(p: Floats, x: Floats, out: Floats) -> float:
    """Head loss, and the state as an index of ``STATES``."""
    state = _law(p, x)[0]
    flows = abs(x[0]) > TRICKLE
    out[0] = x[1] - x[2] if flows else 0.0
    # At zero flow a one-way valve is on the edge between two states: call it shut.
    one_way = x[6] > 0.5 and DOWNSTREAM_PRESSURE <= p[0] <= UPSTREAM_PRESSURE
    out[1] = _SHUT if one_way and not flows else state
    return 0.0
