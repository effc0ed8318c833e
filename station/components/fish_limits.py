"""The ``fish`` table of a jet pump: what its fish can bear, and the watch kept on that."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, field_validator

from station.components.base import Figures
from station.components.laws import TRICKLE
from station.components.network import Network
from station.components.records import Slot, Track
from station.errors import Notice, suggest
from station.inputs.model import Table
from station.inputs.quantity import Quantity
from station.native.marks import Floats, kernel
from station.physics import fish
from station.physics.fish import strain_rate

BYPASS_EVENTS = ("bypass runs", "bypass stopped")

Size = Annotated[float, Quantity("length", gt=0, bare_max=4.0, likely="mm")]


@kernel
def _watch(p: Floats, x: Floats, out: Floats) -> float:
    """Strain rate, lowest pressure, its drop and its ratio; how far over each of three limits.

    Reads (suction flow, velocity difference, suction head, axis, cavitation margin, head above vapour, ρg).
    p is (largest velocity difference, least flow, largest pressure ratio, air pressure, acclimation depth or NaN).
    """
    depth = max(x[2] - x[3], 0.0) if math.isnan(p[4]) else p[4]
    accustomed = p[3] + x[6] * depth
    out[0] = strain_rate(x[1])
    out[4] = abs(x[1]) - p[0]
    out[5] = p[1] + TRICKLE - x[0]
    out[1] = out[2] = out[3] = math.nan
    out[6] = -1.0
    if not math.isnan(x[4]):
        lowest = p[3] + x[6] * (max(x[4], 0.0) - x[5])
        out[1] = lowest / 1e3
        out[2] = (accustomed - lowest) / 1e3
        out[3] = accustomed / lowest
        out[6] = out[3] - p[2]
    return 0.0


@kernel
def _mark(p: Floats, x: Floats, out: Floats) -> float:
    """Notes whether the bypass is stopped. Reads (flow short of the least, what was last noted)."""
    out[0] = 1.0 if x[0] > 0.0 else 0.0
    return math.inf


@kernel
def _turns(p: Floats, x: Floats, out: Floats) -> float:
    """Rises to zero as the bypass stops or starts, so that a time step ends there."""
    return float((-x[0] if x[1] > 0.5 else x[0]) - 0.5 * TRICKLE)


class FishLimits(Table):
    """The fish that a jet pump carries."""

    max_velocity_difference: Annotated[float, Quantity("velocity", gt=0)] = Field(
        fish.MAX_VELOCITY_DIFFERENCE, description="The most that the jet may outrun the water that carries the fish."
    )
    length: Size | None = Field(None, description="Of the largest fish.")
    width: Size | None = Field(None, description="Of the largest fish.")
    species: tuple[str, ...] = Field((), description="One common name or a list, for the risk from the pressure drop.")
    acclimation_depth: Annotated[float, Quantity("length", ge=0, le=1000)] | None = Field(
        None, description="The depth that the fish are used to; by default that of the axis under the suction head."
    )
    min_flow: Annotated[float, Quantity("flow", ge=0)] = Field(
        0.0, description="The suction flow at or under which the bypass counts as stopped."
    )
    max_pressure_risk: Annotated[float, Quantity("ratio", gt=0, lt=1)] | None = Field(
        None, description="Warn when the risk to a named species is above this."
    )

    @field_validator("species", mode="before", json_schema_input_type=str | list[str])
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else value

    def coefficients(self) -> dict[str, tuple[float, float] | None]:
        """B0 and B1 of each named species; None for one without data."""
        return {name: fish.SPECIES.get(fish.find_species(name) or "") for name in self.species}

    def watch(self, name: str, net: Network, passage: float, reads: tuple[Slot, ...]) -> None:
        """Report and warn. ``reads`` are the first five of ``_watch``; ``passage`` is the narrowest opening."""
        known = [pair for pair in self.coefficients().values() if pair]
        largest = 1e9
        if risk := self.max_pressure_risk:
            largest = min((math.exp((math.log(risk / (1.0 - risk)) - b0) / b1) for b0, b1 in known), default=largest)
        depth = math.nan if self.acclimation_depth is None else self.acclimation_depth
        limits = (self.max_velocity_difference, self.min_flow, largest, net.plant.air_pressure, depth)
        slots = net.derive(name, _watch, limits, (*reads, net.water.above_vapour, net.water.weight), 7)
        keys = ("strain_rate_per_s", "lowest_pressure_kpa", "pressure_drop_kpa", "pressure_ratio")
        for key, slot in zip(keys, slots, strict=False):
            net.show(name, key, slot)
            net.track(name, key, slot)
        shear, stopped, pressure = slots[4:]
        state = net.slot(0.0)
        net.actor(name, _mark, (), (stopped, state), (state,), _turns)
        net.log(name, state, BYPASS_EVENTS)
        net.track(name, "over_shear", shear, timed=True)
        net.track(name, "stopped", stopped, timed=True)
        net.warn(name, "fish_shear", shear, self._shear_message)
        slow = f"falls to {self.min_flow:.3g} m³/s or less" if self.min_flow else "stops or runs backwards"
        net.warn(name, "bypass_stopped", stopped, f"The flow that carries the fish {slow}. {fish.SOURCES['stop']}.")
        if risk:
            message = f"The pressure drop puts over {100 * risk:g} % of a named species at risk. Slow the suction flow."
            net.warn(name, "fish_pressure", pressure, message)
        self._note(name, net, passage)

    def _shear_message(self, excess: float) -> str:
        return (
            f"The jet is up to {self.max_velocity_difference + excess:.2f} m/s faster than the water that carries the "
            f"fish; the limit is {self.max_velocity_difference:g} m/s. Lower the motive head or the lift."
        )

    def _note(self, name: str, net: Network, passage: float) -> None:
        length, width = fish.LENGTH_FACTOR * passage, fish.WIDTH_FACTOR * passage
        net.facts.setdefault(name, {}).update(max_fish_length_m=length, max_fish_width_m=width)
        if (self.length or 0.0) > length or (self.width or 0.0) > width:
            message = f"The fish are too large: it passes them up to {length:.3f} m long and {width:.3f} m wide."
            net.notices.append(Notice("fish_size", name, message))
        if lacking := [species for species, pair in self.coefficients().items() if pair is None]:
            listed = [species for species, pair in fish.SPECIES.items() if pair]
            hints = dict.fromkeys(suggest(one, listed) for one in lacking if not fish.find_species(one))
            hint = "".join(f" {one}" for one in sorted(hints))
            message = f"There are no data on what a pressure drop does to {', '.join(lacking)}.{hint}"
            net.notices.append(Notice("fish_no_data", name, message))

    def worst_risk(self, pressure_ratio: float | None) -> float | None:
        """The highest risk among the named species that have data."""
        if pressure_ratio is None or math.isnan(pressure_ratio):
            return None
        risks = (fish.pressure_risk(pressure_ratio, *pair) for pair in self.coefficients().values() if pair)
        return max(risks, default=None)

    def summarise(self, tracks: Mapping[str, Track]) -> Figures:
        return {
            "max_strain_rate_per_s": tracks["strain_rate_per_s"].high,
            "hours_over_shear_limit": tracks["over_shear"].seconds_positive / 3600,
            "hours_stopped": tracks["stopped"].seconds_positive / 3600,
            "stopped_at_start": tracks["stopped"].first > 0.0,
            "lowest_pressure_kpa": tracks["lowest_pressure_kpa"].low,
            "max_pressure_drop_kpa": tracks["pressure_drop_kpa"].high,
            "max_pressure_ratio": tracks["pressure_ratio"].high,
            "max_pressure_risk": self.worst_risk(tracks["pressure_ratio"].high),
        }
