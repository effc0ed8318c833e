"""Centrifugal pumps: efficiency at other speeds, allowable NPSH and submergence."""

import math

from station.native.marks import kernel
from station.physics.water import G

# The preferred operating range, as shares of the best-efficiency flow (Hydraulic Institute).
PREFERRED = (0.7, 1.2)


@kernel
def efficiency_gain(rated: float, speed: float) -> float:
    """η/η₀ at a speed ratio, from η = 1 − (1 − η₀)·s^−0.1 (Sârbu and Borza).

    The formula has a pole at shut-off, where η₀ vanishes. Under η₀ = 0.2 the ratio is held, so that there the power
    keeps its shape; and it is never under a half.

    >>> round(0.8 * efficiency_gain(0.8, 0.5), 4)
    0.7856
    """
    if speed == 1.0:
        return 1.0
    rated = max(rated, 0.2)
    return max((1.0 - (1.0 - rated) * math.exp(-0.1 * math.log(speed))) / rated, 0.5)


@kernel
def allowable_npsh(required: float, factor: float, reserve: float) -> float:
    """The NPSH to provide, m: the larger of factor × required and required + reserve.

    >>> allowable_npsh(2.0, 1.2, 0.5)
    2.5
    """
    return max(factor * required, required + reserve)


@kernel
def submergence(flow: float, diameter: float) -> float:
    """Depth of water that an intake bell needs against air-drawing vortices: D(1 + 2.3·Fr), ANSI/HI 9.8.

    >>> round(submergence(0.4, 0.6), 2)
    1.4
    """
    velocity = flow / (0.25 * math.pi * diameter * diameter)
    return diameter * (1.0 + 2.3 * velocity / math.sqrt(G * diameter))
