"""A demand for water, met as far as the water is there."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from station.components.base import Component, Faults, Figures
from station.components.delivery import follow_service, service
from station.components.emitter import Exponent, Pressure, eased_power, elevation_faults
from station.components.laws import ABYSS, BAND, TRICKLE, product, share
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Slot, Track
from station.errors import InputError
from station.inputs.quantity import Quantity
from station.inputs.varying import Varying
from station.native.marks import Floats, kernel

# The head over which the draw of an offtake that ignores pressure fades, once the water has run out, m.
_FADE = 100.0


@kernel
def _drawn(p: Floats, x: Floats, d: Floats) -> float:
    """What such an offtake adds to its junction. Reads (head, demand over p[0]); p[1] is where the fade ends."""
    met = (x[0] - p[1]) * (1.0 / _FADE)
    if 0.0 < met < 1.0:
        d[0] = -p[0] * x[1] * (1.0 / _FADE)
    d[1] = -p[0] * min(max(met, 0.0), 1.0)
    return float(d[1] * x[1])


@kernel
def _drawn_figures(p: Floats, x: Floats, out: Floats) -> float:
    """Those of ``_figures``, and the share that is met."""
    out[3] = min(max((x[0] - p[1]) * (1.0 / _FADE), 0.0), 1.0)
    return _deliver(out[3], p[0] * x[1], out)


@kernel
def _met(p: Floats, x: Floats, d: Floats) -> float:
    """The share of the demand that is met. Reads (share, head); p[0] is the head at which nothing is."""
    return share(x, d, x[1] - p[0] - BAND * x[0], -BAND, 1.0)


@kernel
def _met_by_pressure(p: Floats, x: Floats, d: Floats) -> float:
    """p goes on with the further head that meets it all, and the inverse of the exponent."""
    needed, rise = eased_power(x[0], p[2])
    return share(x, d, x[1] - p[0] - p[1] * needed, -p[1] * rise, 1.0)


@kernel
def _figures(p: Floats, x: Floats, out: Floats) -> float:
    """Delivery, demand and shortfall. Reads (share, demand over p[0])."""
    return _deliver(x[0], p[0] * x[1], out)


@kernel
def _deliver(met: float, demand: float, out: Floats) -> float:
    out[0] = met * demand
    out[1] = demand
    out[2] = demand * (1.0 - 1e-6 - met) - TRICKLE
    return 0.0


@kernel
def _suctions(p: Floats, x: Floats, out: Floats) -> float:
    """How far under its elevation each of p[0] offtakes draws. Reads (delivery, shortfall, head) for each.

    Where the water runs out, heads sink to a floor far under p[1], which is no pressure, and some offtake falls short.
    While none does, such a head is what the pipes would need. The elevations follow in p.
    """
    starved = False
    for i in range(int(p[0])):
        starved = starved or x[3 * i + 1] > 0.0
    for i in range(int(p[0])):
        dry = starved and x[3 * i + 2] < p[1]
        out[i] = p[i + 2] - x[3 * i + 2] - BAND if x[3 * i] > TRICKLE and not dry else -1.0
    return 0.0


class _Suctions:
    """The offtakes of a network that ignore pressure, watched by one law."""

    def __init__(self, net: Network) -> None:
        self.net = net
        self.elevations: dict[str, float] = {}
        self.reads: list[Slot] = []
        net.after_build.append(self)

    def __call__(self) -> None:
        net, count = self.net, len(self.elevations)
        limits = (float(count), net.plant.lowest_level - 0.5 * ABYSS, *self.elevations.values())
        for name, slot in zip(self.elevations, net.derive("", _suctions, limits, self.reads, count), strict=True):
            net.warn(name, "negative_pressure", slot, _suction)


class Offtake(Component):
    """A farm or a town that draws from a node."""

    kind = "offtake"
    role = "attachment"

    at: str = Field(description="The node that it draws from.")
    flow: Annotated[Varying, Quantity("flow", ge=0)] = Field(description="The demand.")
    full_pressure: Pressure | None = Field(
        None, description="The pressure that it needs for its whole demand; with less, it gets less."
    )
    min_pressure: Pressure = Field(0.0, description="With full_pressure: the pressure at which it gets nothing.")
    exponent: Exponent = Field(0.5, description="Between the two pressures, the flow goes with this power.")
    ignore_pressure: bool = Field(
        False, description="Whether it takes its demand from a junction even at a negative pressure."
    )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.full_pressure is None:
            if keys := self.model_fields_set & {"min_pressure", "exponent"}:
                raise InputError(f"{min(keys)} needs full_pressure beside it.")
        elif self.ignore_pressure:
            raise InputError("give full_pressure or ignore_pressure, not both.")
        elif self.full_pressure <= self.min_pressure:
            raise InputError(f"full_pressure must lie above min_pressure ({self.min_pressure:g} m).")
        return self

    def ports(self) -> dict[str, str]:
        return {"at": self.at}

    def faults(self, name: str, plant: Plant) -> Faults:
        if self.full_pressure is not None:
            yield from elevation_faults(self.at, plant)

    def build(self, name: str, net: Network) -> None:
        node = net.nodes[self.at]
        scale, demand = net.factored(name, "flow", self.flow)
        if self.ignore_pressure and node.head in net.unknowns and node.empty is None and self.at not in net.plant.beds:
            # Its share is no unknown, which takes a quarter of the unknowns out of a town's network.
            law, reads = (scale, net.plant.lowest_level - ABYSS - _FADE), (node.head, demand)
            net.equation(node.head, _drawn, law, reads)
            flow, wanted, short, met = net.derive(name, _drawn_figures, law, reads, 4)
            watch = net.shared(_Suctions)
            watch.elevations[name] = net.plant.lowest_level - 2 * ABYSS if node.floor is None else node.floor
            watch.reads += (flow, short, node.head)
        else:
            met = self._share(name, net, scale, demand) if node.head in net.unknowns else net.constant(1.0)
            flow, wanted, short = net.derive(name, _figures, (scale,), (met, demand), 3)
        node.flows.append((flow, -1.0))
        node.shortfalls.append(short)
        for key, slot in (("flow_m3s", flow), ("demand_m3s", wanted)):
            net.show(name, key, slot)
            net.track(name, key, slot, steer=slot == flow)
        net.boundary(flow, -1.0)
        follow_service(name, net, met, demand, scale)
        net.warn(name, "shortfall", short, _shortfall)

    def _share(self, name: str, net: Network, scale: float, demand: Slot) -> Slot:
        """The share of the demand that is met, as an unknown."""
        node, met = net.nodes[self.at], net.flow(name, 1.0, guess=1.0)
        floor = net.plant.lowest_level - ABYSS if node.floor is None else node.floor
        if self.full_pressure is None:
            net.equation(met, _met, (floor,), (met, node.head))
        else:
            law = (floor + self.min_pressure, self.full_pressure - self.min_pressure, 1 / self.exponent)
            net.equation(met, _met_by_pressure, law, (met, node.head))
        net.equation(node.head, product, (-scale,), (met, demand))
        return met

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        demand, delivered = tracks["demand_m3s"].total, tracks["flow_m3s"].total
        volumes = {"demand_m3": demand, "delivered_m3": delivered, "shortfall_m3": max(demand - delivered, 0.0)}
        return volumes | service(tracks)


def _shortfall(most: float) -> str:
    return f"The water is not there: it gets up to {most:.3g} m³/s less than its demand."


def _suction(most: float) -> str:
    return (
        f"It takes its demand at a pressure of down to {-most - BAND:.2f} m. A real outlet would give less, or nothing."
    )
