"""From a pump's worst case to its highest axis, term by term."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from station.analysis.bench import Reading
from station.analysis.suction_result import PumpSuction, regime, verdict
from station.components.base import Component
from station.components.plant import Plant
from station.components.pump import Pump
from station.errors import Notice
from station.physics import water
from station.results.steps import Step, fill

_BALANCE = "Energy balance from the free surface to the inlet"


@dataclass(frozen=True)
class Air:
    """The air and the warmest water of a site, in SI."""

    pressure: float
    altitude: float
    temperature: float
    weight: float
    pressure_given: bool

    @classmethod
    def at(cls, plant: Plant) -> Self:
        site = plant.site
        temperature = plant.extremes(site.water_temperature)[1]
        altitude = plant.altitude
        if site.pressure is not None:  # the standard atmosphere, read backward
            altitude = 44330.8 * (1 - (site.pressure / water.SEA_LEVEL_PRESSURE) ** 0.190263)
        weight = (site.density or water.density(temperature)) * site.gravity
        return cls(plant.air_pressure, altitude, temperature, weight, site.pressure is not None)

    @property
    def head(self) -> float:
        return self.pressure / self.weight

    @property
    def vapour_head(self) -> float:
        return water.vapour_pressure(self.temperature) / self.weight


def assumed_altitude(plant: Plant) -> list[Notice]:
    message = (
        f"The site has no altitude, so the lowest water level, {plant.altitude:.1f} m, is taken as its height over "
        "the sea. Give site.altitude or site.pressure: 900 m of height cost 1 m of NPSH."
    )
    return [Notice("altitude_assumed", None, message)] if plant.altitude_assumed else []


def _sum(*terms: float) -> str:
    """Signed terms as a sum, to the millimetre: five digits would not do for a level.

    >>> _sum(1498.0, 8.6604, -0.435)
    '1498.000 + 8.660 − 0.435'
    """
    return " ".join(f"{'−' if term < 0 else '+'} {abs(term):.3f}" for term in terms).removeprefix("+ ")


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def work_out(
    part: Component, plant: Plant, air: Air, reading: Reading | None, levels: tuple[float, float] | None
) -> PumpSuction:
    """A pump's figures from its worst reading, if it has one. ``levels`` are the extremes of its suction level."""
    steps = [] if reading is None else _terms(part, plant, air, reading)
    found: dict[str, Any] = {step.key: step.value for step in steps if step.key in PumpSuction.__dataclass_fields__}
    if isinstance(part, Pump) and part.flooded_at and levels:
        level, casing = levels[part.flooded_at == "max_level"], part.casing_height or 0.0
        found["priming_axis_m"] = level - casing
        source = f"The casing is under water at {part.flooded_at}"
        steps.append(Step("priming_axis_m", "z_prime = level − casing", _sum(level, -casing), level - casing, source))
    axis = getattr(part, "axis", None)
    result = PumpSuction(part.kind, set_axis_m=axis, _levels=levels, _given=(air, reading), **found)
    if reading is not None:
        result = replace(result, npsh_required_m=_known(reading.required))
    result = conclude(replace(result, steps=tuple(steps)))
    if result.set_axis_m is not None and reading is not None:
        available = air.head - air.vapour_head + reading.head - result.set_axis_m
        numbers = _sum(air.head, -air.vapour_head, reading.head, -result.set_axis_m)
        steps = [Step("npsh_available_m", "NPSHa = Ha − Hv + inlet head − axis as set", numbers, available, _BALANCE)]
        result = replace(result, npsh_available_m=available)
        if not math.isnan(margin := available - reading.allowable):
            numbers = _sum(available, -reading.allowable)
            steps.append(Step("npsh_margin_m", "margin = NPSHa − Δh", numbers, margin, "At the axis as set"))
            result = replace(result, npsh_margin_m=margin, regime=regime(margin))
        result = replace(result, steps=(*result.steps, *steps))
    return result


def conclude(pump: PumpSuction) -> PumpSuction:
    """The lower of its two limits as its axis, and the verdict that follows."""
    cavitation, priming = pump.cavitation_axis_m, pump.priming_axis_m
    limits = [limit for limit in (cavitation, priming) if limit is not None]
    if not limits:
        return pump
    axis, lift = min(limits), None
    formula = "z = min(z_cav, z_prime)" if len(limits) == 2 else "z = z_cav" if priming is None else "z = z_prime"
    numbers = f"min({limits[0]:.3f}, {limits[1]:.3f})" if len(limits) == 2 else ""
    steps = [Step("axis_m", formula, numbers, axis, "The highest admissible axis")]
    if pump.suction_level_m is not None:
        lift, numbers = axis - pump.suction_level_m, _sum(axis, -pump.suction_level_m)
        steps.append(Step("suction_lift_m", "Hs = z − level", numbers, lift, "Negative if the axis is under water"))
    return replace(
        pump,
        axis_m=axis,
        limited_by="cavitation" if axis == cavitation else "priming",
        suction_lift_m=lift,
        verdict=verdict(pump.set_axis_m, axis, cavitation is not None),
        steps=(*pump.steps, *steps),
    )


def _terms(part: Component, plant: Plant, air: Air, reading: Reading) -> list[Step]:
    atmosphere = "Given" if air.pressure_given else f"Standard atmosphere at {air.altitude:.0f} m"
    vapour = fill("{} / {}", water.vapour_pressure(air.temperature), air.weight)
    steps = [
        Step("flow_m3s", "Q", "", reading.flow, "The governing case"),
        Step("air_head_m", "Ha = p_air / ρg", fill("{} / {}", air.pressure, air.weight), air.head, atmosphere),
        Step("vapour_head_m", "Hv = p_vapour / ρg", vapour, air.vapour_head, f"IAPWS at {air.temperature:.4g} °C"),
    ]
    # With no free surface upstream, the head at the inlet stands in for the level.
    level = reading.head if math.isnan(reading.level) else reading.level
    loss, allowable = level - reading.head, reading.allowable
    if not math.isnan(reading.level):
        source = _BALANCE + ("; negative, for a pump or higher water feeds it" if loss < -5e-4 else "")
        steps.append(Step("suction_level_m", "level", "", level, "The nearest free surface upstream"))
        steps.append(Step("suction_loss_m", "hw = level − inlet head", _sum(level, -reading.head), loss, source))
    if math.isnan(allowable):
        return steps
    steps += _allowable(part, plant, reading)
    thin = air.altitude / 900
    for key, formula, terms, source in (
        ("cavitation_axis_m", "z_cav = level + Ha − Hv", (air.head, -air.vapour_head), "The margin is zero"),
        ("handbook_axis_m", "level + 10 − Z/900", (10.0, -thin), "Handbook form, Z being the altitude"),
        ("handbook_full_axis_m", "level + 10.33 − Z/900 − Hv", (10.33, -thin, -air.vapour_head), "Its fuller form"),
    ):
        every = (level, *terms, -allowable, -loss)
        steps.append(Step(key, f"{formula} − Δh − hw", _sum(*every), sum(every), source))
    return steps


def _allowable(part: Component, plant: Plant, reading: Reading) -> list[Step]:
    required, allowable = reading.required, reading.allowable
    if not isinstance(part, Pump):
        return [Step("npsh_allowable_m", "Δh = σ·v₀² / 2g", "", allowable, "The choking limit of the suction flow")]
    source = f"The maker's curve at Q, at a speed ratio of {reading.speed:.4g}"
    if part.characteristic(plant).allowable:
        return [Step("npsh_allowable_m", "Δh(Q)", "", allowable, f"{source}; it holds its own margin")]
    numbers = fill("max({} × {}, {} + {})", part.npsh_factor, required, required, part.npsh_reserve)
    formula = "Δh = max(A × NPSHr, NPSHr + reserve)"
    return [
        Step("npsh_required_m", "NPSHr(Q)", "", required, source),
        Step("npsh_allowable_m", formula, numbers, allowable, "npsh_factor and npsh_reserve"),
    ]
