"""The injection regulator (Snezhko and Kobozev): its loss coefficients and its range."""

import math
from typing import NamedTuple

from station.physics.jet import JetLaw

# Nozzle, suction and throat: a fit to the two end points that the paper measured with equal nozzle and suction areas.
LOSSES = (0.15, 0.11, 0.1)
DIFFUSER_LOSS = 0.1
WEIR_COEFFICIENT = 0.62

# The regulator counts as fully throttled once its head ratio is down to this share of the largest.
END_SHARE = 0.05


class Range(NamedTuple):
    """The two ends of a regulator's characteristic, and the least flow over the full flow at one drop."""

    max_head_ratio: float
    max_flow_ratio: float
    turndown: float


def exit_loss(throat_over_outlet: float, diffuser_loss: float) -> float:
    """Loss from the end of the throat to the pool, on the throat's velocity head; 1 for a plain outlet.

    >>> exit_loss(1.0, 0.0), exit_loss(0.5, 0.125)
    (1.0, 0.375)
    """
    return diffuser_loss + throat_over_outlet**2


def nozzle_loss(nozzle_over_pipe: float, entry: float, edge: float) -> float:
    """Kn without the pipe's friction: ζ_entry·(ω₁/ω_pipe)² + ζ′·(1 − ω₁/ω_pipe)^0.75.

    >>> nozzle_loss(1.0, 0.5, 0.1)
    0.5
    """
    return entry * nozzle_over_pipe**2 + edge * math.pow(max(1.0 - nozzle_over_pipe, 0.0), 0.75)


def suction_loss(nozzle_area: float, throat_area: float, duct_area: float, entry: float, expansion: float) -> float:
    """Ks = ζ_entry·(ω₀/ω_duct)² + ζ_expansion·(ω₀/(ω₂ − ω₀))², where ω₂ − ω₀ is the nozzle's area.

    >>> suction_loss(1.0, 2.0, 2.0, 0.5, 0.25)
    0.375
    """
    annulus = throat_area - nozzle_area
    return entry * (annulus / duct_area) ** 2 + expansion * (annulus / nozzle_area) ** 2


def jet_velocity(law: JetLaw, flow_ratio: float, drop: float) -> float:
    """v₁ at a flow ratio, under a drop from pool to pool."""
    slip = law.velocity_ratio(flow_ratio)
    return math.sqrt(drop / (law.drive(1.0, slip) - law.rise(1.0, slip)))


def head_ratio(law: JetLaw, flow_ratio: float) -> float:
    """The paper's H₂/(H₁ − H₂): the lift of the injected flow over the drop from pool to pool."""
    ratio = law.head_ratio(flow_ratio)
    return ratio / (1.0 - ratio)


def working_range(law: JetLaw) -> Range:
    """From nothing injected to a control chamber as full as the lower pool.

    >>> from station.physics.jet import momentum
    >>> [round(end, 2) for end in working_range(momentum(0.5, 0.15, 0.11, 1.1))]
    [0.7, 0.37, 0.82]
    """
    most = law.flow_ratio(0.0)
    return Range(head_ratio(law, 0.0), most, jet_velocity(law, most, 1.0) / jet_velocity(law, 0.0, 1.0))
