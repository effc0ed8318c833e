"""A full pipe, with friction and local losses."""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import compress, repeat
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from station.components.base import FigureArrays, Link, flow_figures
from station.components.laws import TRICKLE, holds_back, shut
from station.components.network import Network
from station.components.plant import Plant
from station.components.tracks import Tracks
from station.errors import InputError
from station.inputs.quantity import Bore, Length, Loss, Quantity
from station.inputs.varying import Varying
from station.native.marks import Floats, kernel
from station.physics import friction
from station.physics.friction import LAMINAR, friction_factor, hazen_williams_power, signed_power

# Under this velocity a loss turns linear, so that zero flow has a slope, m/s.
CREEP = 1e-3
_LAWS = {"colebrook": friction.COLEBROOK, "altshul": friction.ALTSHUL, "swamee_jain": friction.SWAMEE_JAIN}


@kernel
def _balance(p: Floats, x: Floats, d: Floats, loss: float, slope: float) -> float:
    """Reads (flow, two heads, open); p starts with (check valve, creeping flow, k of the loss k·Q²)."""
    if p[2] > 0.0:
        square, rise = signed_power(x[0], 2.0, p[1])
        loss += p[2] * square
        slope += p[2] * rise
    residual = x[1] - x[2] - loss
    if x[3] < 0.5 or (p[0] > 0.0 and holds_back(x, residual, 0.0)):
        return shut(x, d, 0.0)
    d[0] = -slope
    d[1] = 1.0
    d[2] = -1.0
    return float(residual)


@kernel
def _power_law(p: Floats, x: Floats, d: Floats) -> float:
    """p goes on with r of Hazen-Williams, or 0 where all loss goes with Q²; and that law's slope at rest."""
    if p[3] <= 0.0 or (abs(x[0]) <= p[1] and abs(x[0]) < 1e-4 * p[1]):
        return _balance(p, x, d, p[4] * x[0], p[4])
    power, rise = hazen_williams_power(x[0], p[1])
    return _balance(p, x, d, p[3] * power, p[3] * rise)


@kernel
def _rough(p: Floats, x: Floats, d: Floats) -> float:
    """Also reads the viscosity; p goes on with (loss over λQ², diameter over area, relative roughness, law)."""
    size = abs(x[0])
    reynolds = size * p[4] / x[4]
    if reynolds <= LAMINAR:
        slope = p[3] * 64.0 * x[4] / p[4]
        return _balance(p, x, d, slope * x[0], slope)
    factor, rise = friction_factor(reynolds, p[5], int(p[6]))
    return _balance(p, x, d, p[3] * factor * size * x[0], p[3] * size * (2.0 * factor + rise * reynolds))


@kernel
def _figures(p: Floats, x: Floats, out: Floats) -> float:
    flows = abs(x[0]) > TRICKLE
    out[0] = x[0] / p[0] if flows else 0.0
    out[1] = x[1] - x[2] if flows else 0.0
    return 0.0


@lru_cache(256)
def _slope_at_rest(area: float) -> float:
    return hazen_williams_power(0.0, CREEP * area)[1]


class Pipe(Link):
    """A pipe that runs full. Give one friction law."""

    kind = "pipe"

    length: Length = Field(description="Along the pipe.")
    diameter: Bore = Field(description="Inside.")
    roughness: Annotated[float, Quantity("length", ge=0, bare_max=0.02, likely="mm")] | None = Field(
        None, description="Equivalent sand roughness."
    )
    friction: Literal["colebrook", "altshul", "swamee_jain"] | None = Field(
        None, description="The law that goes with the roughness; colebrook by default."
    )
    hazen_williams: Annotated[float, Quantity("number", gt=0)] | None = Field(None, description="Hazen-Williams C.")
    manning: Annotated[float, Quantity("number", gt=0, le=0.5)] | None = Field(None, description="Manning's n.")
    darcy: Annotated[float, Quantity("number", ge=0, le=10)] | None = Field(None, description="A fixed Darcy λ.")
    loss: Loss = Field(0.0, description="Sum of local loss coefficients, entry and exit included.")
    check_valve: bool = Field(False, description="Whether it bars reverse flow.")
    open: Annotated[Varying, Quantity("switch")] = Field(Varying.of(1.0), description="False shuts it.")

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        given = [key for key in ("roughness", "hazen_williams", "manning", "darcy") if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"; it has {' and '.join(given)}" if given else ', such as roughness = "0.1 mm"'
            raise InputError(f"give one of roughness, hazen_williams, manning and darcy{found}.")
        if self.friction and self.roughness is None:
            raise InputError(f"friction goes with roughness, not with {given[0]}. Remove it.")
        if (self.roughness or 0.0) > self.diameter:
            raise InputError("roughness is larger than the diameter. Check the units of both.")
        if self.darcy == 0 and self.loss == 0:
            raise InputError("with darcy = 0 and loss = 0 nothing limits its flow. Give it some loss.")
        return self

    def upstream_of(self, node: str) -> list[str]:
        return [] if self.check_valve and node == self.from_ else super().upstream_of(node)

    def _parameters(self, area: float, gravity: float) -> tuple[float, ...]:
        """Those of ``_power_law`` or, with a roughness, of ``_rough``."""
        length, diameter = self.length, self.diameter
        per_square, slender = 1 / (2 * gravity * area * area), length / diameter
        square = (self.loss + (self.darcy or 0.0) * slender) * per_square
        if self.manning:
            square += friction.manning(length, diameter, self.manning) / area**2
        if self.roughness is None:
            resistance = friction.hazen_williams(length, diameter, c) if (c := self.hazen_williams) else 0.0
            return self.check_valve, CREEP * area, square, resistance, resistance * _slope_at_rest(area)
        rough = slender * per_square, diameter / area, self.roughness / diameter, _LAWS[self.friction or "colebrook"]
        return self.check_valve, CREEP * area, square, *rough

    @classmethod
    def build_each(cls, parts: Mapping[str, Self], net: Network) -> None:
        pipes, gravity = parts.values(), net.plant.site.gravity
        areas = [math.pi / 4 * pipe.diameter**2 for pipe in pipes]
        flows = net.unknown_each(parts, False, areas, [0.3 * area for area in areas])
        net.calm += flows
        starts = net.connect_each(parts, [pipe.from_ for pipe in pipes], flows, -1.0)
        ends = net.connect_each(parts, [pipe.to for pipe in pipes], flows, 1.0)
        opens = net.input_each(parts, "open", [pipe.open for pipe in pipes])
        parameters = list(map(cls._parameters, pipes, areas, repeat(gravity)))
        rough = [pipe.roughness is not None for pipe in pipes]
        for law, chosen in ((_power_law, [not is_rough for is_rough in rough]), (_rough, rough)):
            if any(chosen):
                reads = [list(compress(slots, chosen)) for slots in (flows, starts, ends, opens)]
                reads += [[net.water.viscosity] * len(reads[0])] if law is _rough else []
                net.equation_each(reads[0], law, compress(parameters, chosen), reads)
        velocities, losses = net.derive_each(_figures, list(zip(areas)), (flows, starts, ends), 2)
        net.show_each(parts, {"flow_m3s": flows, "velocity_ms": velocities, "head_loss_m": losses})
        net.track_each(parts, "flow_m3s", flows)

    @classmethod
    def summarise_each(cls, parts: Mapping[str, Self], tracks: Tracks, plant: Plant) -> FigureArrays:
        return flow_figures(tracks.each("flow_m3s", parts))
