"""Pieces that the laws of many components share.

A law is a kernel ``law(p, x, d) -> float``: ``p`` holds its parameters and ``x`` the slots that it reads. An equation
returns its residual, which must fall as its own unknown rises, and writes ∂/∂x[i] into ``d[i]`` (zeroed beforehand).

A change of state (a check valve, an empty basin) is no flag: it is the ``max`` or ``min`` of two residuals. So a
solution with small residuals is also one in which no state wants to change.
"""

import math

from station.native.marks import Floats, kernel

# What a shut link passes, m³/s for a metre of head: enough to give a head to what it cuts off, too little to show.
LEAK = 1e-11
# Flows under this are reported as exactly zero, m³/s.
TRICKLE = 5e-8
# Metres of head that 1 m³/s weighs where a flow and a head compete in a max or min: the flow's sign decides.
WEIGHT = 1e6
# Outflows fade over this last depth of a store, m.
BAND = 1e-3
# A node that has run out of water sinks at most this far under the lowest water level, m.
ABYSS = 500.0


@kernel
def shut(x: Floats, d: Floats, lift: float) -> float:
    """Residual of a shut link that reads (flow, head at from, head at to, …), with ``lift`` added to the first head."""
    d[0] = -WEIGHT
    d[1] = WEIGHT * LEAK
    d[2] = -WEIGHT * LEAK
    return float(WEIGHT * (LEAK * (x[1] + lift - x[2]) - x[0]))


@kernel
def holds_back(x: Floats, residual: float, lift: float) -> bool:
    """Whether the non-return valve of such a link is shut, given the residual that the link has when open."""
    return float(WEIGHT * (LEAK * (x[1] + lift - x[2]) - x[0])) > residual


@kernel
def passes(x: Floats, d: Floats, flow: float, sill: float, small: float) -> float:
    """Residual of a link that reads (flow, two levels, a setting) and must carry ``flow``, its derivatives in ``d``.

    Drowned deep over its sill, a flow goes with a root of the fall, on which Newton's method cycles. There, flows
    over ``small`` are compared by their squares.
    """
    drowned = min(x[1], x[2]) - sill > 0.5 * (max(x[1], x[2]) - sill) and d[1] > 0.0
    flow += LEAK * (x[1] - x[2])
    d[0], d[1], d[2] = -1.0, d[1] + LEAK, d[2] - LEAK
    if not drowned:
        return float(flow - x[0])
    wanted, actual = math.sqrt(1.0 + (flow / small) ** 2), math.sqrt(1.0 + (x[0] / small) ** 2)
    d[0] = 1.0 / actual - 2.0 * actual
    for i in range(1, 4):
        d[i] *= 2.0 * wanted - 1.0 / wanted
    return float(flow * wanted - x[0] * actual)


@kernel
def product(p: Floats, x: Floats, d: Floats) -> float:
    """p[0]·x[0]·x[1], as a term of an equation."""
    d[0] = p[0] * x[1]
    d[1] = p[0] * x[0]
    return float(p[0] * x[0] * x[1])


@kernel
def weighted_sum(p: Floats, x: Floats, out: Floats) -> float:
    """Derives p[1]·x[0] + p[2]·x[1] + …, of p[0] terms."""
    total = 0.0
    for i in range(int(p[0])):
        total += p[i + 1] * x[i]
    out[0] = total
    return 0.0


@kernel
def proportional(p: Floats, x: Floats, d: Floats) -> float:
    """A store that holds p[0]·x[0]."""
    d[0] = p[0]
    return float(p[0] * x[0])


@kernel
def _ration(flow: float, depth: float, ease: float) -> tuple[float, float]:
    """By how much a flow exceeds what this depth lets through, and the derivative by the depth.

    The allowance rises from nothing over the band, and beyond that so steeply that it holds back no flow.
    """
    if depth > BAND:
        return flow - ease * (BAND + 1e4 * (depth - BAND)), -1e4 * ease
    return (flow - ease * depth, -ease) if depth > 0.0 else (flow, 0.0)


@kernel
def mouth(p: Floats, x: Floats, d: Floats) -> float:
    """The head that a link sees at a store: the level, except that an empty store gives and a full one takes nothing.

    Reads (that head, the level, the link's flow); p is (sign of the flow into the store, empty, full, m³/s per m).
    """
    drop = x[1] - x[0]
    out = -p[0] * x[2] - LEAK * drop
    value, by_level = _ration(out, x[1] - p[1], p[3])
    if -WEIGHT * value >= drop:
        value, by_level = _ration(-out, p[2] - x[1], p[3])
        if WEIGHT * value <= drop:
            d[0] = -1.0
            d[1] = 1.0
            return float(drop)
        value = -value
    d[0] = -WEIGHT * LEAK
    d[1] = -WEIGHT * (by_level - LEAK)
    d[2] = WEIGHT * p[0]
    return float(-WEIGHT * value)


@kernel
def share(x: Floats, d: Floats, room: float, by_share: float, by_head: float) -> float:
    """Residual of a share x[0] that is 1 while ``room`` is positive, 0 while negative, and else what keeps it zero.

    ``room`` is in metres; its derivatives are by the share and by the head x[1].
    """
    if room >= WEIGHT * (1.0 - x[0]):
        d[0] = -WEIGHT
        return float(WEIGHT * (1.0 - x[0]))
    if room <= -WEIGHT * x[0]:
        d[0] = -WEIGHT
        return float(-WEIGHT * x[0])
    d[0] = by_share
    d[1] = by_head
    return room
