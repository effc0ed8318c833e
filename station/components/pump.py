"""A centrifugal pump with a non-return valve."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from station.components import pump_laws
from station.components.base import Faults, Figures, Link
from station.components.characteristic import Characteristic, characteristic, constant_power
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Slot, Suction, Track
from station.components.switch import Switch
from station.errors import InputError, suggest
from station.inputs.model import Table
from station.inputs.quantity import Bore, Level, Quantity
from station.inputs.varying import Varying
from station.physics import water
from station.units import rounded_up

Share = Annotated[float, Quantity("ratio", gt=0, le=1)]
Height = Annotated[float, Quantity("length", ge=0, bare_max=50.0, likely="mm")]
_FASTEST = 5.0


class Intake(Table):
    """The bell mouth, for the check of its submergence."""

    diameter: Bore = Field(description="Of the bell.")
    elevation: Level = Field(description="Of the bell's mouth.")


class Pump(Link):
    """A centrifugal pump. It has a non-return valve, and passes nothing while at rest."""

    kind = "pump"
    controlled = "speed"

    curve: str | None = Field(None, description="The name of its [curve.NAME].")
    power: Annotated[float, Quantity("power", gt=0)] | None = Field(
        None, description="In place of a curve: the constant power that it gives the water."
    )
    axis: Level | None = Field(None, description="Elevation of the impeller axis; without it, no NPSH figures.")
    on: Annotated[Varying, Quantity("switch")] = Field(
        Varying.of(1.0), description="Whether it runs; with a switch, the state at the start."
    )
    speed: Annotated[Varying, Quantity("speed", ge=0)] | None = Field(
        None, description="In rpm, or a bare ratio to the curve's speed; 1 by default."
    )
    switch: Switch | None = Field(None, description="Levels that start and stop it.")
    npsh_factor: Annotated[float, Quantity("number", ge=1, le=10)] = Field(
        1.2, description="The allowable NPSH is at least this times the required…"
    )
    npsh_reserve: Height = Field(0.5, description="…and at least this much more than the required.")
    flooded_at: Literal["min_level", "max_level"] | None = Field(
        None, description="The design level at which the casing must be under water, so that it primes itself."
    )
    casing_height: Height | None = Field(None, description="From the axis to the top of the casing; 0 by default.")
    motor_efficiency: Share = Field(1.0, description="The power drawn is the shaft power over this.")
    efficiency: Share | None = Field(None, description="A constant efficiency, in place of the curve's.")
    tariff: Annotated[Varying, Quantity("price")] | None = Field(None, description="In place of the site's.")
    intake: Intake | None = Field(None, description="The bell mouth, to check its submergence.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        faults = []
        if (self.curve is None) == (self.power is None):
            faults.append('give curve = "NAME", which names a [curve.NAME] table; or else a constant power.')
        if self.switch and self.on.constant is None:
            faults.append("on varies in time, but a switch sets it. Keep one; with a switch, on is true or false.")
        if self.casing_height is not None and self.flooded_at is None:
            faults.append('casing_height needs flooded_at = "min_level" or "max_level".')
        if faults:
            raise InputError(*faults)
        return self

    def upstream_of(self, node: str) -> list[str]:
        return [self.from_] if node == self.to else []

    def faults(self, name: str, plant: Plant) -> Faults:
        if self.curve is not None and self.curve not in plant.curves:
            yield "curve", f'there is no curve "{self.curve}". {suggest(self.curve, plant.curves)}'
        elif self.curve is not None and max(plant.curves[self.curve].points["head"][1]) <= 0:
            yield "curve", f'curve "{self.curve}" has no head above zero.'
        elif self.speed and self.speed.in_rpm and not self.rated_rpm(plant):
            yield "speed", "a speed in rpm needs the speed of the curve. Give it there, or write a ratio such as 0.9."
        elif (speed := self.speed_ratio(plant)) and (fastest := speed.whole()[1]) > _FASTEST:
            yield "speed", f'that is {fastest:g} times the speed of the curve. Write rpm with its unit, as "980 rpm".'
        if self.switch:
            nodes = [other for other, part in plant.components.items() if part.role == "node"]
            if self.switch.node not in nodes:
                yield "switch", f'there is no node "{self.switch.node}". {suggest(self.switch.node, nodes)}'

    def rated_rpm(self, plant: Plant) -> float | None:
        return None if self.curve is None else plant.curves[self.curve].speed

    def speed_ratio(self, plant: Plant) -> Varying | None:
        """Its speed over that of its curve, if a speed is given."""
        if self.speed is None or not self.speed.in_rpm:
            return self.speed
        rated = self.rated_rpm(plant) or math.nan
        return replace(self.speed, scale=self.speed.scale / rated, offset=self.speed.offset / rated, in_rpm=False)

    def characteristic(self, plant: Plant) -> Characteristic:
        if self.curve is not None:
            return characteristic(plant.curves[self.curve])
        return constant_power((self.power or 0.0) / ((plant.site.density or water.density(20.0)) * plant.site.gravity))

    def npsh_at(self, plant: Plant, flow: float, speed: float = 1.0) -> tuple[float, float]:
        """The required and the allowable NPSH at a flow and a speed ratio; NaN where the curve has none."""
        parameters = pump_laws.suction_parameters(self.characteristic(plant), self.npsh_factor, self.npsh_reserve)
        out = np.zeros(6)
        pump_laws.suction(np.array(parameters), np.array([flow, 0.0, 1.0, speed, 0.0, 0.0]), out)
        return float(out[0]), float(out[1])

    def build(self, name: str, net: Network) -> None:
        curve = self.characteristic(net.plant)
        flow, start, end = self.join(name, net, curve.usual_flow, guess=curve.usual_flow)
        net.steered.append(flow)
        speed = net.input(name, "speed", self.speed_ratio(net.plant), default=1.0)
        reads = (flow, start, end, self._on(name, net), speed)
        net.equation(flow, pump_laws.lift, curve.head, reads)

        tariff = self.tariff or net.plant.site.tariff
        price = net.follow(name, "tariff", math.nan if tariff is None else tariff)
        parameters = pump_laws.duty_parameters(curve, self.efficiency, self.motor_efficiency)
        running, head, efficiency, power, cost, *alarms = net.derive(
            name, pump_laws.duty, parameters, (*reads, net.water.weight, price), 10
        )
        for key, slot in (("head_m", head), ("efficiency", efficiency), ("power_kw", power), ("speed", speed)):
            net.show(name, key, slot)
        for key, slot in (("running", running), ("power_kw", power), ("cost", cost)):
            net.track(name, key, slot, timed=slot == running)
        net.publish(name, "running", running)
        net.log(name, running, ("stop", "start"))
        for (code, message), slot in zip(_warnings(curve).items(), alarms, strict=True):
            if message:
                net.warn(name, code, slot, message)
        self._build_suction(name, net, curve, (flow, start, running, speed))

    def _on(self, name: str, net: Network) -> Slot:
        if self.switch is None or (name, "on") in net.pinned:
            return net.input(name, "on", self.on)
        return self.switch.build(name, net, self.on.constant or 0.0)

    def _build_suction(self, name: str, net: Network, curve: Characteristic, reads: tuple[Slot, ...]) -> None:
        flow, inlet = reads[:2]
        parameters = pump_laws.suction_parameters(curve, self.npsh_factor, self.npsh_reserve)
        above_vapour = net.constant(math.nan) if self.axis is None else net.water.above_vapour
        required, allowable, available, shown, margin, lack = net.derive(
            name, pump_laws.suction, parameters, (*reads, above_vapour, net.input(name, "axis", self.axis)), 6
        )
        net.suctions[name] = Suction(self.from_, inlet, flow, required, allowable)
        for key, slot in (("npsh_available_m", available), ("npsh_required_m", shown), ("npsh_margin_m", margin)):
            net.show(name, key, slot)
        if self.axis is not None:
            net.needs_air_pressure()
            net.track(name, "npsh_lack_m", lack, timed=True)
            net.warn(name, "cavitation", lack, _cavitates)
        if self.intake and (surface := net.plant.surface_above(name, self.from_)):
            bell = (self.intake.diameter, self.intake.elevation)
            (lacking,) = net.derive(name, pump_laws.cover_lacking, bell, (flow, net.nodes[surface].level), 1)
            net.warn(name, "submergence", lacking, _draws_air)

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        lack = tracks.get("npsh_lack_m")
        curve = self.characteristic(plant)
        checked = lack is not None and bool(curve.required or curve.allowable)
        return super().summarise(tracks, plant) | {
            "energy_kwh": tracks["power_kw"].total / 3600,
            "cost": tracks["cost"].total / 3600,
            "max_power_kw": tracks["power_kw"].high,
            "hours_on": tracks["running"].total / 3600,
            "starts": int(tracks["running"].rises),
            "min_npsh_margin_m": -lack.high - 1e-9 if lack else None,
            "hours_cavitating": lack.seconds_positive / 3600 if lack and checked else None,
        }


def _cavitates(lack: float) -> str:
    return f"The NPSH available is up to {rounded_up(lack)} m short of the allowable. Lower the axis by that much."


def _draws_air(lack: float) -> str:
    return f"The intake lies up to {rounded_up(lack)} m too shallow, and may draw air. Lower it, or widen the bell."


def _warnings(curve: Characteristic) -> dict[str, str]:
    """The messages for the last five figures of ``duty``; empty for one that cannot arise."""
    low, high = max(curve.published.low, curve.npsh_span.low), min(curve.published.high, curve.npsh_span.high)
    covered = f"covers {low:.4g} to {high:.4g} m³/s" if low <= high else "gives head and NPSH at different flows"
    return {
        "no_delivery": "It runs but delivers nothing: the head against it is above its shut-off head, or no water can "
        "reach or leave it.",
        "beyond_curve": f"It works outside the maker's table, which {covered} at its own speed. "
        "Its figures there are extrapolated.",
        "outside_preferred_range": ""
        if math.isnan(curve.best_flow)
        else f"It works outside 70 to 120 % of its best-efficiency flow ({curve.best_flow:.4g} m³/s at rated speed).",
        "unstable": "It works left of the hump of its curve, where a real pump may surge. The peak head is assumed."
        if curve.unstable.low < curve.unstable.high
        else "",
        "power_estimated": "The maker gives no efficiency or power at this flow, so the power is an estimate."
        if curve.work
        else "",
    }
