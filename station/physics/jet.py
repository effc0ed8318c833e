"""The one law of every jet apparatus.

With v₁, v₀, v₂ the velocities in the nozzle, the suction annulus and the throat, and x₊ = max(x, 0)::

    2g(Hm − Hs) = d·v₁|v₁| − e·v₀|v₀|                          the drive
    2g(Hd − Hs) = a·v₁₊² + b·v₀₊² − f·v₀|v₀| − c·v₂|v₂|        the rise

The six coefficients come from the momentum balance (Cunningham) or from Sokolov and Zinger.
"""

import math
from typing import NamedTuple

from station.native.marks import kernel
from station.physics.water import G

# Nozzle, suction, throat and diffuser.
LOSSES = {"central": (0.05, 0.1, 0.1, 0.1), "annular": (0.2, 0.1, 0.1, 0.1)}
PHI = (0.95, 0.975, 0.9, 0.925)
SIGMA = 1.35

# Above these area ratios the two fitted forms can create energy.
MAX_RETRACTED_RATIO = 0.6
MAX_SOKOLOV_RATIO = 0.5

# m/s. Under this velocity v|v| gives way to a cubic that has a slope at zero.
CREEP = 1e-4


class JetLaw(NamedTuple):
    """The area ratio R, the law's coefficients, and σ of the choking limit."""

    ratio: float
    a: float
    b: float
    c: float
    d: float
    e: float
    f: float
    sigma: float
    capped: bool = False

    def drive(self, v1: float, v0: float) -> float:
        """Hm − Hs in metres."""
        return drive(v1, v0, self.d, self.e)[0]

    def rise(self, v1: float, v0: float) -> float:
        """Hd − Hs in metres."""
        return rise(v1, v0, self.ratio, self.a, self.b, self.c, self.f, self.capped)[0]

    def velocity_ratio(self, flow_ratio: float) -> float:
        """v₀/v₁ at a flow ratio q = Q₀/Q₁."""
        return flow_ratio * self.ratio / (1.0 - self.ratio)

    def head_ratio(self, flow_ratio: float) -> float:
        """h = (Hd − Hs)/(Hm − Hs) at a flow ratio.

        >>> round(momentum(0.25, 0.2, 0.1, 0.2).head_ratio(0.7), 4)
        0.2675
        """
        slip = self.velocity_ratio(flow_ratio)
        return self.rise(1.0, slip) / self.drive(1.0, slip)

    def flow_ratio(self, head_ratio: float) -> float:
        """The flow ratio at a head ratio, in forward flow with v₀ ≤ v₁. It is 0 when the head is out of reach.

        >>> round(momentum(0.25, 0.2, 0.1, 0.2).flow_ratio(0.2675421), 4)
        0.7
        """
        ratio = self.ratio
        curve = self.b - self.f - self.c * (1.0 - ratio) ** 2 + head_ratio * self.e
        half_slope = self.c * ratio * (1.0 - ratio)
        spare = self.a - self.c * ratio**2 - head_ratio * self.d
        if spare <= 0.0:
            return 0.0
        slip = spare / (half_slope + math.sqrt(max(half_slope**2 - curve * spare, 0.0)))
        return slip * (1.0 - ratio) / ratio


def momentum(
    ratio: float, nozzle: float, suction: float, mixed: float, retracted: bool = False, sigma: float = SIGMA
) -> JetLaw:
    """The momentum law. ``mixed`` is the loss of throat and diffuser together, on the throat's velocity head."""
    entry = 1.0 + suction
    return JetLaw(
        ratio, 2.0 * ratio, 2.0 * (1.0 - ratio), 1.0 + mixed, 1.0 + nozzle, 0.0 if retracted else entry, entry, sigma
    )


def sokolov(ratio: float, phi: tuple[float, ...] = PHI, sigma: float | None = None) -> JetLaw:
    """Sokolov and Zinger's law, from the velocity coefficients of nozzle, chamber, diffuser and chamber entry."""
    nozzle, chamber, diffuser, entry = phi
    return JetLaw(
        ratio,
        a=2.0 * chamber * ratio,
        b=2.0 * chamber * (1.0 - ratio),
        c=2.0 - diffuser**2,
        d=1.0 / nozzle**2,
        e=0.0,
        f=(1.0 - ratio) / entry**2,
        sigma=1.0 / entry**2 if sigma is None else sigma,
        capped=True,
    )


@kernel
def velocity_head(v: float) -> tuple[float, float]:
    """v|v|/2g and its slope, which stays above zero at rest."""
    size = abs(v)
    if size >= CREEP:
        return v * size / (2.0 * G), size / G
    return v * (CREEP + v * v / CREEP) / (4.0 * G), (CREEP + 3.0 * v * v / CREEP) / (4.0 * G)


@kernel
def drive(v1: float, v0: float, d: float, e: float) -> tuple[float, float, float]:
    """Hm − Hs, and its slopes in v₁ and v₀."""
    jet, jet_slope = velocity_head(v1)
    drawn, drawn_slope = velocity_head(v0)
    return d * jet - e * drawn, d * jet_slope, -e * drawn_slope


@kernel
def rise(
    v1: float, v0: float, ratio: float, a: float, b: float, c: float, f: float, capped: bool
) -> tuple[float, float, float]:
    """Hd − Hs, and its slopes in v₁ and v₀.

    With ``capped``, the suction flow brings momentum only up to the jet's own velocity. That leaves Sokolov's law
    as it is for 0 ≤ v₀ ≤ v₁, and keeps it from creating energy outside.
    """
    drawn, drawn_slope = velocity_head(v0)
    mixed, mixed_slope = velocity_head(ratio * v1 + (1.0 - ratio) * v0)
    jet, side = max(v1, 0.0), max(v0, 0.0)
    by_v1 = a * jet / G - c * ratio * mixed_slope
    by_v0 = -f * drawn_slope - c * (1.0 - ratio) * mixed_slope
    if capped and side > jet:
        side = jet
        by_v1 += b * side / G
    else:
        by_v0 += b * side / G
    return (a * jet * jet + b * side * side) / (2.0 * G) - f * drawn - c * mixed, by_v1, by_v0


@kernel
def efficiency(flow_ratio: float, head_ratio: float) -> float:
    """Power gained by the suction flow over power given up by the motive flow: q·h/(1 − h).

    >>> efficiency(0.75, 0.25)
    0.25
    """
    return flow_ratio * head_ratio / (1.0 - head_ratio)


def circle_area(diameter: float) -> float:
    return math.pi * diameter**2 / 4.0


def circle_diameter(area: float) -> float:
    return math.sqrt(4.0 * area / math.pi)
