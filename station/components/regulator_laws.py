"""The equations of an injection regulator.

The network sees one flow, Q₁. For each Q₁ the injected flow and the level of the control chamber are found here, by
Newton's method inside a bracket, which the steep law of a drowned weir cannot throw off.

The laws read (Q₁, upper pool, lower pool, weir crest, viscosity).
"""

import math

from station.components.laws import TRICKLE, holds_back, shut
from station.native.marks import Floats, at, kernel
from station.physics.friction import ALTSHUL, LAMINAR, friction_factor
from station.physics.jet import drive, rise, velocity_head
from station.physics.regulator import END_SHARE
from station.physics.water import G
from station.physics.weir import SHARP, weir_flow

# Places in p. The first seven are R and a to f of the jet law. WEIR is k of the free flow, or 0 for a return pipe.
NOZZLE_AREA, ANNULUS_AREA, CROWN, WEIR = 7, 8, 9, 10
# Three conduits follow, each as (velocity in it over the one given, L/d, d, roughness/d, local losses).
PIPE, THROAT, RETURN = 11, 16, 21

STATES = ("at rest", "reversed", "drawing air", "open", "regulating", "fully throttled")


@kernel
def _loss(conduit: Floats, velocity: float, viscosity: float) -> tuple[float, float]:
    """The head lost in a conduit, with Altshul's λ, and its slope in the velocity given."""
    v = conduit[0] * velocity
    loss, slope = velocity_head(v)
    loss, slope = conduit[4] * loss, conduit[4] * slope
    if conduit[1] > 0.0:
        reynolds = abs(v) * conduit[2] / viscosity
        if reynolds <= LAMINAR:
            linear = conduit[1] * 32.0 * viscosity / (conduit[2] * G)
            loss, slope = loss + linear * v, slope + linear
        else:
            factor, by_reynolds = friction_factor(reynolds, conduit[3], ALTSHUL)
            loss += conduit[1] * factor * v * abs(v) / (2.0 * G)
            slope += conduit[1] * abs(v) * (2.0 * factor + by_reynolds * reynolds) / (2.0 * G)
    return loss, slope * conduit[0]


@kernel
def _lift(p: Floats, x: Floats, v1: float, v0: float) -> tuple[float, float, float, float]:
    """H₂, the lower pool over the chamber, with neither under the crown; and its slopes in v₁, v₀ and that pool."""
    head, by_v1, by_v0 = rise(v1, v0, p[0], p[1], p[2], p[3], p[6], False)
    loss, slope = _loss(at(p, THROAT), p[0] * v1 + (1.0 - p[0]) * v0, x[4])
    depth = max(x[2] - p[CROWN], 0.0)
    if head - loss > depth:
        return depth, 0.0, 0.0, 1.0 if depth > 0.0 else 0.0
    return head - loss, by_v1 - slope * p[0], by_v0 - slope * (1.0 - p[0]), 0.0


@kernel
def _surplus(p: Floats, x: Floats, v0: float, lift: float) -> tuple[float, float, float, float]:
    """What the jet takes beyond what the chamber gets; and its slopes in v₀, in H₂ and in the head on the weir."""
    if p[WEIR] == 0.0:
        loss, slope = _loss(at(p, RETURN), v0, x[4])
        return loss - lift, slope, -1.0, 0.0
    over = max(x[2], p[CROWN]) - x[3]
    flow, by_pool, by_chamber = weir_flow(over, over - lift, p[WEIR] / p[ANNULUS_AREA], SHARP)
    return v0 - flow, 1.0, by_chamber, -by_pool - by_chamber


@kernel
def _injected(p: Floats, x: Floats, v1: float) -> float:
    """v₀ at which the chamber neither fills nor empties."""
    low = -abs(v1) * p[0] / (1.0 - p[0]) - 1e-9
    high = 100.0 * abs(v1) + 1e-9
    v0 = abs(v1)
    if p[WEIR] > 0.0:
        over = max(max(x[2], p[CROWN]) - x[3], 0.0)
        v0 = high = min(high, p[WEIR] / p[ANNULUS_AREA] * over * math.sqrt(over))
    last = 2.0 * (high - low)
    for _ in range(100):
        lift, _by_v1, by_v0, _by_pool = _lift(p, x, v1, v0)
        surplus, slope, by_lift, _by_over = _surplus(p, x, v0, lift)
        slope += by_lift * by_v0
        step = surplus / slope if slope > 0.0 else math.inf
        if abs(step) <= 1e-14 * (abs(v0) + abs(v1)) or high - low <= 1e-15 * abs(v0):
            break
        if surplus > 0.0:
            high = v0
        else:
            low = v0
        if not low < v0 - step < high or abs(step) > 0.5 * last:
            step = v0 - 0.5 * (low + high)
        v0, last = v0 - step, abs(step)
    return float(v0)


@kernel
def outlet(p: Floats, x: Floats, d: Floats) -> float:
    """The head from the upper pool to the chamber, less what the nozzle takes.

    A pool under the crown gives no water: it acts as a non-return valve on that side.
    """
    if abs(x[0]) > TRICKLE and x[1 if x[0] > 0.0 else 2] < p[CROWN]:
        # Said at once, or Newton's method would jump to and fro over the shut state.
        return shut(x, d, 0.0)
    v1 = x[0] / p[NOZZLE_AREA]
    v0 = _injected(p, x, v1)
    lift, lift_v1, lift_v0, lift_pool = _lift(p, x, v1, v0)
    _, surplus_v0, surplus_lift, surplus_over = _surplus(p, x, v0, lift)
    head, head_v1, head_v0 = drive(v1, v0, p[4], p[5])
    loss, loss_v1 = _loss(at(p, PIPE), v1, x[4])
    # How the residual answers a change in the surplus, once v₀ has moved to cancel it.
    answer = (head_v0 - lift_v0) / max(surplus_v0 + surplus_lift * lift_v0, 1e-12)
    by_lift = 1.0 + answer * surplus_lift
    residual = max(x[1], p[CROWN]) - max(x[2], p[CROWN]) + lift - head - loss
    forward, backward = residual + min(x[1] - p[CROWN], 0.0), residual - min(x[2] - p[CROWN], 0.0)
    gives = not holds_back(x, forward, 0.0)
    if not gives and not holds_back(x, backward, 0.0):
        return shut(x, d, 0.0)
    d[0] = (by_lift * lift_v1 - head_v1 - loss_v1) / p[NOZZLE_AREA]
    d[1] = 1.0 if gives or x[1] > p[CROWN] else 0.0
    d[2] = 0.0 if gives else -1.0
    if x[2] > p[CROWN]:
        d[2] = by_lift * lift_pool + answer * surplus_over - 1.0
    d[3] = -answer * surplus_over
    return float(forward if gives else backward)


@kernel
def figures(p: Floats, x: Floats, out: Floats) -> float:
    """Injected flow, chamber level, flow ratio, head ratio and state; then, positive while they hold: draws air,
    reversed, fully throttled, and open with the lower pool under the crest.

    Also reads the two pools' levels, which unlike their heads never lie under a dry bed.
    """
    flows = abs(x[0]) > TRICKLE
    v1 = x[0] / p[NOZZLE_AREA] if flows else 0.0
    v0 = _injected(p, x, v1) if flows else 0.0
    lift = _lift(p, x, v1, v0)[0]
    lower = max(x[2], p[CROWN])
    out[0] = v0 * p[ANNULUS_AREA]
    out[1] = lower - lift
    out[2] = out[0] / x[0] if v1 > 0.0 else math.nan
    out[3] = lift / (x[1] - lower) if v1 > 0.0 and x[1] > lower else math.nan
    wanted = rise(v1, v0, p[0], p[1], p[2], p[3], p[6], False)[0]
    wanted -= _loss(at(p, THROAT), p[0] * v1 + (1.0 - p[0]) * v0, x[4])[0]
    out[5] = p[CROWN] - min(max(x[2], x[6]) - max(wanted, 0.0), max(x[1], x[5]))
    out[6] = -x[0] - TRICKLE
    out[7] = out[8] = -1.0
    if v1 > 0.0 and p[WEIR] > 0.0:
        most = rise(1.0, 0.0, p[0], p[1], p[2], p[3], p[6], False)[0] - _loss(at(p, THROAT), p[0] * v1, x[4])[0] / v1**2
        nozzle = drive(1.0, 0.0, p[4], p[5])[0] + _loss(at(p, PIPE), v1, x[4])[0] / v1**2
        if out[5] <= 0.0:
            out[7] = END_SHARE * most / (nozzle - most) * (x[1] - lower) - lift
        out[8] = x[3] - max(x[2], x[6])
    if v1 <= 0.0:
        out[4] = 1.0 if flows else 0.0
    elif out[5] > 0.0:
        out[4] = 2.0
    elif out[8] >= 0.0:
        out[4] = 3.0
    else:
        out[4] = 5.0 if out[7] > 0.0 else 4.0
    return 0.0
