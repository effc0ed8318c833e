"""Flow over weirs and under gates. Heads are over the crest or the sill; approach velocity is ignored.

Each law gives the flow from the first level to the second, which may be the higher, and its exact derivatives.
"""

import math

from station.native.marks import kernel
from station.physics.water import G

SHARP, BROAD, V_NOTCH = 0, 1, 2
ROOT_2G = math.sqrt(2.0 * G)
VILLEMONTE = 0.385
# Roots of a difference of levels turn linear under this, so that equal levels have a finite slope. Metres, or a share.
_BAND = 1e-5


def weir_factor(shape: int, coefficient: float, size: float) -> float:
    """k of the free flow k·hⁿ. ``size`` is the width, or a V-notch's full angle in radians.

    >>> round(weir_factor(SHARP, 0.62, 1.0), 3)
    1.831
    """
    if shape == V_NOTCH:
        return 8 / 15 * coefficient * math.tan(size / 2) * ROOT_2G
    return coefficient * size * (2 / 3 * ROOT_2G if shape == SHARP else math.sqrt(8 / 27 * G))


@kernel
def soft_power(x: float, exponent: float, band: float) -> tuple[float, float]:
    """x^exponent for x ≥ 0 and its slope; under ``band``, the parabola from zero that meets it in value and slope."""
    size = max(x, band)
    power = math.sqrt(size) if exponent == 0.5 else math.exp(exponent * math.log(size))
    if x >= band:
        return power, exponent * power / x
    t = x / band
    return power * t * (2.0 - exponent - (1.0 - exponent) * t), power * (2.0 - exponent - 2 * (1 - exponent) * t) / band


@kernel
def _over_weir(upper: float, lower: float, shape: int) -> tuple[float, float, float]:
    if upper <= 1e-30:
        return 0.0, 0.0, 0.0
    exponent = 2.5 if shape == V_NOTCH else 1.5
    free = upper * math.sqrt(upper) * (upper if shape == V_NOTCH else 1.0)
    if lower <= 0.0 or (shape == BROAD and 3.0 * lower <= 2.0 * upper):
        return free, exponent * free / upper, 0.0
    ratio = lower / upper
    if shape == BROAD:
        root, slope = soft_power(1.0 - ratio, 0.5, _BAND)
        factor, by_ratio = math.sqrt(6.75) * ratio * root, math.sqrt(6.75) * (root - ratio * slope)
    else:
        inner = math.sqrt(ratio) * (ratio if shape == V_NOTCH else 1.0)
        factor, slope = soft_power(1.0 - inner * ratio, VILLEMONTE, _BAND)
        by_ratio = -slope * exponent * inner
    return free * factor, free * (exponent * factor - by_ratio * ratio) / upper, free * by_ratio / upper


@kernel
def weir_flow(first: float, second: float, factor: float, shape: int) -> tuple[float, float, float]:
    """Flow, and its derivatives by the two heads. Thin plates drown by Villemonte's (1 − (h₂/h₁)ⁿ)^0.385; a broad
    crest is modular up to h₂/h₁ = 2/3, then passes C·b·h₂·√(2g(h₁ − h₂)).

    >>> round(weir_flow(0.5, 0.25, 1.0, SHARP)[0] / 0.5**1.5, 3)
    0.845
    """
    if first >= second:
        flow, by_first, by_second = _over_weir(first, second, shape)
        return factor * flow, factor * by_first, factor * by_second
    flow, by_second, by_first = _over_weir(second, first, shape)
    return -factor * flow, -factor * by_first, -factor * by_second


@kernel
def _under_gate(upper: float, lower: float, opening: float, coefficient: float) -> tuple[float, float, float, float]:
    if upper <= 0.0:
        return 0.0, 0.0, 0.0, 0.0
    gap = min(opening, upper)
    free = coefficient * gap > lower
    root, slope = soft_power(upper - (coefficient * gap if free else lower), 0.5, _BAND)
    by_gap = root - (coefficient * gap * slope if free else 0.0)
    by_lower = 0.0 if free else -gap * slope
    if opening < upper:
        return gap * root, gap * slope, by_lower, by_gap
    return gap * root, gap * slope + by_gap, by_lower, 0.0


@kernel
def gate_flow(
    first: float, second: float, opening: float, width: float, coefficient: float
) -> tuple[float, float, float, float]:
    """C·b·a·√(2g(h₁ − max(h₂, C·a))) with a = min(opening, h₁); and its derivatives by both heads and the opening.

    >>> round(gate_flow(1.45, 0.0, 0.3, 2.0, 0.61)[0], 4)
    1.8245
    """
    if opening < 0.0:
        return 0.0, 0.0, 0.0, 0.0
    k = coefficient * width * ROOT_2G
    if first >= second:
        flow, by_first, by_second, by_opening = _under_gate(first, second, opening, coefficient)
        return k * flow, k * by_first, k * by_second, k * by_opening
    flow, by_second, by_first, by_opening = _under_gate(second, first, opening, coefficient)
    return -k * flow, -k * by_first, -k * by_second, -k * by_opening


@kernel
def conjugate_depth(depth: float, flow_per_width: float) -> float:
    """The depth after a hydraulic jump in a rectangle (Bélanger).

    >>> round(conjugate_depth(0.2, 1.0), 3)
    0.915
    """
    return 0.5 * depth * (math.sqrt(1.0 + 8.0 * flow_per_width * flow_per_width / (G * depth * depth * depth)) - 1.0)
