"""Head loss in full pipes. Each function gives its value and its derivative."""

import math

from station.native.marks import fixed_power, kernel

COLEBROOK, ALTSHUL, SWAMEE_JAIN = 0, 1, 2
LAMINAR, TURBULENT = 2000.0, 4000.0
HAZEN_WILLIAMS_EXPONENT = 1.852
_TWO_LOG10 = 2.0 / math.log(10.0)
_hazen_williams_factor = fixed_power(HAZEN_WILLIAMS_EXPONENT - 1.0)
_smooth_factor = fixed_power(-0.9)


@kernel
def signed_power(x: float, exponent: float, band: float) -> tuple[float, float]:
    """x·|x|^(exponent − 1). Within ``band`` of zero it is a cubic of equal value and slope, which is never flat.

    >>> signed_power(-3.0, 2.0, 0.001)
    (-9.0, 6.0)
    """
    size = max(abs(x), band)
    factor = size if exponent == 2.0 else math.exp((exponent - 1.0) * math.log(size))
    return _eased(x, factor, exponent, band)


@kernel
def hazen_williams_power(x: float, band: float) -> tuple[float, float]:
    """``signed_power`` with the exponent of Hazen and Williams."""
    if abs(x) > band:
        factor = _hazen_williams_factor(abs(x))
        return factor * x, HAZEN_WILLIAMS_EXPONENT * factor
    return _eased(x, _hazen_williams_factor(band), HAZEN_WILLIAMS_EXPONENT, band)


@kernel
def _eased(x: float, factor: float, exponent: float, band: float) -> tuple[float, float]:
    if abs(x) > band:
        return factor * x, exponent * factor
    cubic = (exponent - 1.0) * (x / band) ** 2
    return 0.5 * factor * x * (3.0 - exponent + cubic), 0.5 * factor * (3.0 - exponent + 3.0 * cubic)


@kernel
def _turbulent(reynolds: float, roughness: float, law: int) -> tuple[float, float]:
    if law == ALTSHUL:
        inner = roughness + 68.0 / reynolds
        factor = 0.11 * math.sqrt(math.sqrt(inner))
        return factor, -17.0 * factor / (inner * reynolds * reynolds)
    smooth = 5.74 * _smooth_factor(reynolds)
    inner = roughness / 3.7 + smooth
    root = -_TWO_LOG10 * math.log(inner)  # 1/√λ
    rise = _TWO_LOG10 * 0.9 * smooth / (inner * reynolds)
    if law == COLEBROOK:
        pull = 0.0
        for _ in range(3):
            inner = roughness / 3.7 + 2.51 * root / reynolds
            pull = _TWO_LOG10 * 2.51 / (reynolds * inner)
            root -= (root + _TWO_LOG10 * math.log(inner)) / (1.0 + pull)
        rise = pull * root / (reynolds * (1.0 + pull))
    return 1.0 / (root * root), -2.0 * rise / (root * root * root)


@kernel
def friction_factor(reynolds: float, roughness: float, law: int) -> tuple[float, float]:
    """Darcy's λ and dλ/dRe; ``roughness`` is relative to the diameter.

    64/Re up to Re 2000; from 4000 Colebrook-White, Altshul's 0.11(Δ/d + 68/Re)^0.25 or Swamee-Jain; and between them
    the cubic that meets both in value and slope.

    >>> round(friction_factor(1e5, 1e-4, COLEBROOK)[0], 6)
    0.018514
    """
    if reynolds <= LAMINAR:
        return 64.0 / reynolds, -64.0 / (reynolds * reynolds)
    if reynolds >= TURBULENT:
        return _turbulent(reynolds, roughness, law)
    span = TURBULENT - LAMINAR
    first, first_slope = 64.0 / LAMINAR, -64.0 / (LAMINAR * LAMINAR) * span
    last, last_slope = _turbulent(TURBULENT, roughness, law)
    square = 3.0 * (last - first) - 2.0 * first_slope - last_slope * span
    cube = 2.0 * (first - last) + first_slope + last_slope * span
    t = (reynolds - LAMINAR) / span
    return first + t * (first_slope + t * (square + t * cube)), (first_slope + t * (2 * square + 3 * t * cube)) / span


def hazen_williams(length: float, diameter: float, coefficient: float) -> float:
    """r of the loss r·Q^1.852, in SI.

    >>> round(hazen_williams(1000.0, 0.3, 130.0) * 0.1**1.852, 2)
    6.43
    """
    return float(10.667 * length / (coefficient**HAZEN_WILLIAMS_EXPONENT * diameter**4.871))


def manning(length: float, diameter: float, n: float) -> float:
    """k of the loss k·v² in a full pipe, in SI."""
    return float(length * n * n / (diameter / 4) ** (4 / 3))
