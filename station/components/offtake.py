"""A demand for water, met as far as the water is there."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from station.components.base import Component, Faults, FigureArrays
from station.components.delivery import Service, follow_service, service
from station.components.emitter import Exponent, Pressure, eased_power, elevation_faults
from station.components.laws import ABYSS, BAND, TRICKLE, product, share
from station.components.lists import interleaved
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Node, Slot
from station.components.tracks import Tracks
from station.errors import InputError
from station.inputs.quantity import Quantity
from station.inputs.varying import Varying
from station.native.marks import Floats, kernel

# The head over which the draw of an offtake that ignores pressure fades, once the water has run out, m.
_FADE = 100.0

# An offtake's node, and its demand as a factor and a slot.
_Demand = tuple[Node, float, Slot]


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

    @classmethod
    def build_each(cls, parts: Mapping[str, Self], net: Network) -> None:
        forced: dict[str, _Demand] = {}
        others: dict[str, _Demand] = {}
        for name, part in parts.items():
            node = net.nodes[part.at]
            in_pipes = node.head in net.unknowns and node.empty is None and part.at not in net.plant.beds
            group = forced if part.ignore_pressure and in_pipes else others
            group[name] = (node, *net.factored(name, "flow", part.flow))
        served: dict[str, Service] = {}
        for group in filter(None, (forced, others)):
            nodes, scales, demands = zip(*group.values(), strict=True)
            if group is forced:
                flows, wanted, shorts, met = _build_forced(forced, net)
            else:
                met = [parts[name]._share(name, net, *demand) for name, demand in others.items()]
                flows, wanted, shorts = net.derive_each(_figures, list(zip(scales)), (met, demands), 3)
            for node, flow, short in zip(nodes, flows, shorts, strict=True):
                node.flows.append((flow, -1.0))
                node.shortfalls.append(short)
                net.boundary(flow, -1.0)
            net.show_each(group, {"flow_m3s": flows, "demand_m3s": wanted})
            net.track_each(group, "flow_m3s", flows)
            net.track_each(group, "demand_m3s", wanted)
            net.steered += flows
            net.warn_each(group, "shortfall", shorts, _shortfall)
            served.update(zip(group, zip(met, demands, scales, strict=True), strict=True))
        follow_service(served, net)

    def _share(self, name: str, net: Network, node: Node, scale: float, demand: Slot) -> Slot:
        """The share of the demand that is met: an unknown, unless the node's level is given."""
        if node.head not in net.unknowns:
            return net.constant(1.0)
        met = net.flow(name, 1.0, guess=1.0)
        floor = net.plant.lowest_level - ABYSS if node.floor is None else node.floor
        if self.full_pressure is None:
            net.equation(met, _met, (floor,), (met, node.head))
        else:
            law = (floor + self.min_pressure, self.full_pressure - self.min_pressure, 1 / self.exponent)
            net.equation(met, _met_by_pressure, law, (met, node.head))
        net.equation(node.head, product, (-scale,), (met, demand))
        return met

    @classmethod
    def summarise_each(cls, parts: Mapping[str, Self], tracks: Tracks, plant: Plant) -> FigureArrays:
        demand, delivered = (tracks.each(key, parts).total for key in ("demand_m3s", "flow_m3s"))
        volumes = {"demand_m3": demand, "delivered_m3": delivered, "shortfall_m3": np.maximum(demand - delivered, 0.0)}
        return volumes | service(parts, tracks)


def _build_forced(offtakes: Mapping[str, _Demand], net: Network) -> list[Sequence[Slot]]:
    """Those that ignore pressure. Their share is no unknown, which takes a quarter of the unknowns out of a town.

    Gives the slots of ``_drawn_figures``.
    """
    (nodes, scales, demands), lowest = zip(*offtakes.values(), strict=True), net.plant.lowest_level
    heads, laws = [node.head for node in nodes], [(scale, lowest - ABYSS - _FADE) for scale in scales]
    net.equation_each(heads, _drawn, laws, (heads, demands))
    flows, wanted, shorts, met = net.derive_each(_drawn_figures, laws, (heads, demands), 4)
    elevations = [lowest - 2 * ABYSS if node.floor is None else node.floor for node in nodes]
    limits = (float(len(nodes)), lowest - 0.5 * ABYSS, *elevations)
    suctions = net.derive("", _suctions, limits, interleaved(flows, shorts, heads), len(nodes))
    net.warn_each(offtakes, "negative_pressure", suctions, _suction)
    return [flows, wanted, shorts, met]


def _shortfall(most: float) -> str:
    return f"The water is not there: it gets up to {most:.3g} m³/s less than its demand."


def _suction(most: float) -> str:
    return (
        f"It takes its demand at a pressure of down to {-most - BAND:.2f} m. A real outlet would give less, or nothing."
    )
