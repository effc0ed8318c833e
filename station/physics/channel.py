"""Open-channel flow in a trapezoid of bottom width b and side slope m (horizontal per vertical)."""

import math

from station.native.marks import kernel
from station.physics.water import G


@kernel
def section(depth: float, width: float, side: float) -> tuple[float, float]:
    """Area and top width.

    >>> section(1.0, 3.0, 2.0)
    (5.0, 7.0)
    """
    return depth * (width + side * depth), width + 2.0 * side * depth


@kernel
def critical_flow(depth: float, width: float, side: float) -> tuple[float, float]:
    """The flow for which this depth is critical, √(gA³/T), and its derivative.

    >>> round(critical_flow(0.855501, 3.0, 2.0)[0], 2)
    10.0
    """
    if depth <= 1e-30:
        return 0.0, 0.0
    area, top = section(depth, width, side)
    flow = area * math.sqrt(G * area / top)
    return flow, flow * (1.5 * top / area - side / top)


@kernel
def critical_depth_at(energy: float, width: float, side: float) -> tuple[float, float]:
    """The depth that passes most flow with this much head over the bed, and its derivative: E = y + A/2T.

    >>> round(critical_depth_at(1.5, 3.0, 0.0)[0], 6)
    1.0
    """
    if energy <= 0.0:
        return 0.0, 0.0
    middle = 3.0 * width - 4.0 * side * energy
    root = math.sqrt(middle * middle + 40.0 * side * width * energy)
    depth = 4.0 * width * energy / (middle + root) if middle > 0.0 else (root - middle) / (10.0 * side)
    return depth, (4.0 * side * depth + 2.0 * width) / root


@kernel
def uniform_velocity(depth: float, width: float, side: float, manning: float, slope: float) -> float:
    """Manning's R^(2/3)·√S/n.

    >>> round(uniform_velocity(1.147137, 3.0, 2.0, 0.015, 0.0009) * section(1.147137, 3.0, 2.0)[0], 3)
    10.0
    """
    radius = section(depth, width, side)[0] / (width + 2.0 * depth * math.sqrt(1.0 + side * side))
    return math.exp(2.0 / 3.0 * math.log(radius)) * math.sqrt(slope) / manning
