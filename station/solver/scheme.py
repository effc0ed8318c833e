"""The numbers of TR-BDF2 (Bank and others, 1985; Hosea and Shampine, 1996)."""

import math

from station.native.marks import kernel

# The inner stage's place in the step; the weight of the end; and the weight of the start and of the inner stage.
INNER = 2.0 - math.sqrt(2.0)
END_WEIGHT = 0.5 * INNER
WEIGHT = 0.25 * math.sqrt(2.0)
# Those weights less the weights of third order.
E0, EM, E1 = WEIGHT - (1.0 - WEIGHT) / 3.0, -1.0 / 3.0, 2.0 * END_WEIGHT / 3.0
# Steps this short are taken whatever their error, s.
SHORTEST = 1e-3


@kernel
def parabola(start: float, inner: float, end: float) -> tuple[float, float]:
    """b and c of start + b·θ + c·θ² through a step's three values."""
    c = ((end - start) - (inner - start) * (1.0 / INNER)) * (1.0 / (1.0 - INNER))
    return end - start - c, c
