"""The search for the fish bypass of least power.

A pump is a point (R, s), with s = v₀/v₁ at the highest lift. Its power is ρgQ₀H/(q·h), so the search makes q·h
as large as it can. A grid finds the right hill, and sequential quadratic programming climbs it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from station.physics import fish, jet
from station.physics.water import G

AREA_RATIOS = (0.02, 0.9)
GRID = 48
# The search stays this share inside each limit, so that rounding never takes a written design over one.
CLEARANCE = 1e-6

Pump = tuple[float, float]


@dataclass(frozen=True)
class Duty:
    """What is asked, in SI. ``suction_head`` is the head over vapour at the axis."""

    lift: float
    lowest_lift: float
    flow: float
    max_velocity_difference: float
    fish_length: float | None
    fish_width: float | None
    suction_head: float
    losses: tuple[float, float, float]
    area_ratio: float | None
    flow_ratio: float | None

    def law(self, ratio: float) -> jet.JetLaw:
        return jet.momentum(ratio, *self.losses)

    def limits(self) -> list[str]:
        """The names of the limits that apply."""
        sizes = [name for name in ("fish_length", "fish_width") if getattr(self, name)]
        return ["velocity_difference", "cavitation", *sizes]


def _slip(duty: Duty, pump: Pump) -> float:
    return pump[1] if duty.flow_ratio is None else duty.law(pump[0]).velocity_ratio(duty.flow_ratio)


def ratios(duty: Duty, pump: Pump) -> tuple[float, float]:
    """R and q of a pump."""
    return pump[0], duty.flow_ratio or pump[1] * (1.0 - pump[0]) / pump[0]


def merit(duty: Duty, pump: Pump) -> float:
    """q·h; 0 for a pump that lifts nothing."""
    ratio, flow_ratio = ratios(duty, pump)
    law, slip = duty.law(ratio), _slip(duty, pump)
    rise, drive = law.rise(1.0, slip), law.drive(1.0, slip)
    return flow_ratio * rise / drive if 0.0 < rise < drive and slip < 1.0 else 0.0


def loads(duty: Duty, pump: Pump) -> dict[str, float]:
    """For each limit, what the pump asks over what is allowed."""
    if merit(duty, pump) <= 0.0:
        return dict.fromkeys(duty.limits(), 1e6)
    law, slip = duty.law(pump[0]), _slip(duty, pump)
    v1 = math.sqrt(duty.lift / law.rise(1.0, slip))
    motive_head = law.drive(v1, slip * v1)
    low_slip = law.velocity_ratio(law.flow_ratio(duty.lowest_lift / motive_head))
    fastest_squared = low_slip**2 * motive_head / max(law.drive(1.0, low_slip), 1e-12)
    bore = jet.circle_diameter(duty.flow / (slip * v1))
    found = {
        "velocity_difference": v1 * (1.0 - slip) / duty.max_velocity_difference,
        "cavitation": law.sigma * fastest_squared / (2.0 * G) / duty.suction_head,
        "fish_length": (duty.fish_length or 0.0) / (fish.LENGTH_FACTOR * bore),
        "fish_width": (duty.fish_width or 0.0) / (fish.WIDTH_FACTOR * bore),
    }
    return {name: found[name] for name in duty.limits()}


def _grid(duty: Duty) -> list[Pump]:
    """Pumps that lift something, closer together where R and s are small."""
    count = GRID if duty.area_ratio is None and duty.flow_ratio is None else GRID**2 // 4
    shares = [((step + 0.5) / count) ** 2 for step in range(count)]
    low, high = _bounds(duty)[0]
    areas = [low] if low == high else [low + (high - low) * share for share in shares]
    pumps = [(area, slip) for area in areas for slip in (shares if duty.flow_ratio is None else [0.5])]
    return [pump for pump in pumps if merit(duty, pump) > 0.0]


def _bounds(duty: Duty) -> list[tuple[float, float]]:
    areas = AREA_RATIOS if duty.area_ratio is None else (duty.area_ratio, duty.area_ratio)
    return [areas, (1e-4, 0.999) if duty.flow_ratio is None else (0.5, 0.5)]


def _worst(duty: Duty, pump: Pump, names: Sequence[str]) -> float:
    found = loads(duty, pump)
    return max((found[name] for name in names), default=0.0)


def _descend(
    cost: Callable[[Any], float], room: Callable[[Any], list[float]], start: Sequence[float], bounds: Sequence[Any]
) -> Pump:
    from scipy.optimize import minimize

    options: Any = {"ftol": 1e-13, "maxiter": 200}
    limits: Any = {"type": "ineq", "fun": room}
    found = minimize(cost, list(start), method="SLSQP", bounds=bounds, constraints=limits, options=options).x
    return float(found[0]), float(found[1])


def _room(duty: Duty, x: Any, names: Sequence[str]) -> list[float]:
    found = loads(duty, (x[0], x[1]))
    return [-math.log(found[name]) - CLEARANCE for name in names]


def _best(duty: Duty, cost: Callable[[Pump], float], names: Sequence[str]) -> Pump | None:
    """The pump of least cost among those within the named limits."""
    pumps = _grid(duty)
    if not pumps:
        return None
    worst = {pump: _worst(duty, pump, names) for pump in pumps}
    within = [pump for pump in pumps if worst[pump] <= 1.0 - CLEARANCE]
    if not within:
        # The designs may all lie between the points of the grid: look for the one that is least over its limits.
        nearest = min(pumps, key=worst.__getitem__)
        nearest = _descend(
            lambda x: float(x[2]),
            lambda x: [room + x[2] for room in _room(duty, x, names)],
            (*nearest, math.log(worst[nearest])),
            [*_bounds(duty), (None, None)],
        )
        if _worst(duty, nearest, names) > 1.0:
            return None
        within = [nearest]
    best = min(within, key=cost)
    for _ in range(2):
        found = _descend(lambda x: cost((x[0], x[1])), lambda x: _room(duty, x, names), best, _bounds(duty))
        if _worst(duty, found, names) <= 1.0 - CLEARANCE / 10.0 and cost(found) < cost(best):
            best = found
    return best


def least_power(duty: Duty) -> Pump | None:
    return _best(duty, lambda pump: -math.log(max(merit(duty, pump), 1e-30)), duty.limits())


def binding(duty: Duty, pump: Pump) -> list[str]:
    """The limits that the pump stands on."""
    found = loads(duty, pump)
    return [name for name in duty.limits() if found[name] > 1.0 - 1e-4]


def least_load(duty: Duty, name: str) -> float | None:
    """How far one limit must give, as a factor, for the others to hold; ``None`` when that alone is not enough."""
    pump = _best(duty, lambda pump: math.log(loads(duty, pump)[name]), [n for n in duty.limits() if n != name])
    return None if pump is None else loads(duty, pump)[name]


def highest_lift_share(duty: Duty) -> float | None:
    """The largest share of the lifts at which a design exists. Each load grows as a known power of the lift."""
    powers = {"velocity_difference": 0.5, "cavitation": 1.0, "fish_length": 0.25, "fish_width": 0.25}

    def excess(x: Any) -> list[float]:
        return [math.log(load) / powers[name] for name, load in loads(duty, (x[0], x[1])).items()]

    pumps = _grid(duty)
    if not pumps:
        return None
    start = min(pumps, key=lambda pump: max(excess(pump)))
    bounds = [*_bounds(duty), (None, None)]
    found = _descend(
        lambda x: float(x[2]), lambda x: [x[2] - item for item in excess(x)], (*start, max(excess(start))), bounds
    )
    return math.exp(-min(max(excess(start)), max(excess(found))))
