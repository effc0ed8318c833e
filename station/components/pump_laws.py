"""The kernels of a centrifugal pump. The affinity laws are applied here and nowhere else in a run."""

import math

from station.components.characteristic import Characteristic
from station.components.laws import LEAK, TRICKLE, WEIGHT, holds_back, shut
from station.native.marks import Floats, at, kernel
from station.physics.pump import PREFERRED, allowable_npsh, efficiency_gain, submergence
from station.physics.spline import evaluate

# Under this speed ratio a pump is at rest.
AT_REST = 1e-3
_LEAST_SHARE, _MOST_SHARE = PREFERRED


@kernel
def lift(p: Floats, x: Floats, d: Floats) -> float:
    """Reads (flow, two heads, on, speed); p is the table of heads."""
    speed = x[4]
    if x[3] < 0.5 or speed < AT_REST:
        return shut(x, d, 0.0)
    flow = x[0] / speed
    head, slope = evaluate(p, max(flow, 0.0))
    head += slope * min(flow, 0.0)
    residual = x[1] + speed * speed * head - x[2]
    if holds_back(x, residual, speed * speed * p[2]):
        d[4] = 2.0 * WEIGHT * LEAK * speed * p[2]
        return shut(x, d, speed * speed * p[2])
    d[0] = speed * slope
    d[1] = 1.0
    d[2] = -1.0
    d[4] = speed * (2.0 * head - flow * slope)
    return float(residual)


def duty_parameters(curve: Characteristic, efficiency: float | None, motor: float) -> list[float]:
    """The parameters of ``duty``: numbers, the places of two tables, and three tables."""
    numbers = [efficiency or 0.0, motor, curve.best_flow, *curve.efficiency_span, *curve.power_span, *curve.unstable]
    numbers += [max(curve.published.low, curve.npsh_span.low), min(curve.published.high, curve.npsh_span.high)]
    first = len(numbers) + 2 + len(curve.head)
    second = first + len(curve.efficiency) if curve.work else 0
    return [*numbers, first, second, *curve.head, *curve.efficiency, *curve.work]


@kernel
def _outside(flow: float, low: float, high: float) -> float:
    return max(low * (1.0 - 1e-6) - flow, flow - high * (1.0 + 1e-6))


@kernel
def duty(p: Floats, x: Floats, out: Floats) -> float:
    """Reads (flow, two heads, on, speed, ρg, tariff).

    Gives running, head, efficiency, power and cost per hour; then, positive where they hold: no delivery,
    beyond the curve, outside the preferred range, unstable, and power estimated.
    """
    speed = x[4]
    known = p[0] > 0.0 or p[12] > 0.0
    out[0], out[1], out[2], out[3] = 0.0, 0.0, math.nan, 0.0 if known else math.nan
    for i in range(5, 10):
        out[i] = -1.0
    if x[3] > 0.5 and speed >= AT_REST:
        delivers = x[0] > max(TRICKLE, 1e-5 * p[10] * speed)
        flow = x[0] / speed if x[0] > TRICKLE else 0.0
        head = evaluate(at(p, 13), flow)[0]
        out[0], out[1] = 1.0, speed * speed * head
        if known:
            if p[0] > 0.0:
                rated, work, gain = p[0], flow * abs(head) / p[0], 1.0
            else:
                if p[3] <= flow <= p[4]:
                    rated = evaluate(at(p, int(p[11])), flow)[0]
                    work = flow * abs(head) / rated
                else:
                    work = max(evaluate(at(p, int(p[12])), flow)[0], flow * head)
                    rated = flow * max(head, 0.0) / work
                gain = efficiency_gain(rated, speed)
                out[9] = min(_outside(flow, p[5], p[6]), 1.0) if delivers else -1.0
            out[2] = rated * gain
            out[3] = 1e-3 * x[5] * speed * speed * speed * work / (gain * p[1])
        if delivers:
            out[5] = min(out[1] - speed * speed * p[15], -TRICKLE)
            out[6] = max(_outside(flow, p[9], p[10]), -1.0)
            if p[2] > 0.0:
                out[7] = _outside(flow / p[2], _LEAST_SHARE, _MOST_SHARE)
            out[8] = max(min(flow - p[7], p[8] - flow), -1.0)
        else:
            out[5] = max(x[2] - x[1] - out[1], TRICKLE)
    out[4] = out[3] * x[6]
    return 0.0


def suction_parameters(curve: Characteristic, factor: float, reserve: float) -> list[float]:
    """The parameters of ``suction``: the two margins, the places of two tables, and the tables."""
    places = [4 if curve.required else 0, 4 + len(curve.required) if curve.allowable else 0]
    return [factor, reserve, *places, *curve.required, *curve.allowable]


@kernel
def suction(p: Floats, x: Floats, out: Floats) -> float:
    """Reads (flow, inlet head, running, speed, head above vapour, axis).

    Gives the required and the allowable NPSH; and with an axis the available, the required, the margin and the lack.
    """
    required, allowable, available = math.nan, math.nan, math.nan
    if x[2] > 0.5:
        flow, square = max(x[0], 0.0) / x[3], x[3] * x[3]
        if p[2] > 0.0:
            required = square * evaluate(at(p, int(p[2])), flow)[0]
            allowable = allowable_npsh(required, p[0], p[1])
        if p[3] > 0.0:
            allowable = square * evaluate(at(p, int(p[3])), flow)[0]
        available = x[4] + x[1] - x[5]
    out[0], out[1], out[2] = required, allowable, available
    out[3] = math.nan if math.isnan(available) else required
    out[4] = available - allowable
    out[5] = -out[4] - 1e-9
    return 0.0


@kernel
def cover_lacking(p: Floats, x: Floats, out: Floats) -> float:
    """How much deeper the intake should be. Reads (flow, suction level); p is (diameter, elevation)."""
    out[0] = submergence(x[0], p[0]) - (x[1] - p[1]) if x[0] > TRICKLE else -1.0
    return 0.0
