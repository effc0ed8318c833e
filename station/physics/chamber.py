"""The largest discharge of a mixing chamber, from turbulent exchange across the jet's edge (Maleev and Kholosha)."""

import math

KAPPA = 0.035
SPREAD = 0.0705

# The factor on κ·c·(length/size)², size being the diameter of a round chamber or the side of a square one.
FACTORS = {"round": 16.0, "square": 8.0 * math.pi}

# What a square chamber was measured to gain over a round one, and the l/d at which the formulas give that.
MEASURED_GAIN = (0.10, 0.27)
MEASURED_LENGTHS = (1.5, 2.1)

# Past this multiple of the motive flow the formula climbs without bound.
TRUSTED_MULTIPLE = 3.0


def longest(shape: str) -> float:
    """The length, in diameters or sides, at which the formula has its pole.

    >>> round(longest("round"), 2), round(longest("square"), 2)
    (5.03, 4.02)
    """
    return 1.0 / math.sqrt(FACTORS[shape] * KAPPA * SPREAD)


def largest_discharge(motive_flow: float, length: float, size: float, shape: str) -> float:
    """Q₁/(1 − 16κc·l²/d²) for a round chamber, Q₁/(1 − 8πκc·l²/a²) for a square one; only under ``longest``.

    >>> round(largest_discharge(25.0, 0.08, 0.04, "round"), 2)
    29.69
    """
    return motive_flow / (1.0 - (length / size / longest(shape)) ** 2)
