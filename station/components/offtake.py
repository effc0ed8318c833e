"""A demand for water, met as far as the water is there."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from station.components.base import Component, Figures
from station.components.laws import ABYSS, BAND, TRICKLE, product, share
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Track
from station.inputs.quantity import Quantity
from station.inputs.varying import Varying
from station.native.marks import Floats, kernel


@kernel
def _met(p: Floats, x: Floats, d: Floats) -> float:
    """The share of the demand that is met. Reads (share, head); p[0] is the head at which nothing is."""
    return share(x, d, x[1] - p[0] - BAND * x[0], -BAND, 1.0)


@kernel
def _figures(p: Floats, x: Floats, out: Floats) -> float:
    """Delivery, demand and shortfall. Reads (share, demand over p[0])."""
    demand = p[0] * x[1]
    out[0] = x[0] * demand
    out[1] = demand
    out[2] = demand * (1.0 - 1e-6 - x[0]) - TRICKLE
    return 0.0


class Offtake(Component):
    """A farm or a town that draws from a node."""

    kind = "offtake"
    role = "attachment"

    at: str = Field(description="The node that it draws from.")
    flow: Annotated[Varying, Quantity("flow", ge=0)] = Field(description="The demand.")

    def ports(self) -> dict[str, str]:
        return {"at": self.at}

    def build(self, name: str, net: Network) -> None:
        node = net.nodes[self.at]
        scale, shape = self.flow.factored()
        demand = net.follow(name, "flow", shape)
        met = net.constant(1.0)
        if node.head in net.unknowns:
            met = net.flow(name, 1.0, guess=1.0)
            floor = net.plant.lowest_level - ABYSS if node.floor is None else node.floor
            net.equation(met, _met, (floor,), (met, node.head))
            net.equation(node.head, product, (-scale,), (met, demand))
        flow, wanted, short = net.derive(name, _figures, (scale,), (met, demand), 3)
        node.flows.append((flow, -1.0))
        for key, slot in (("flow_m3s", flow), ("demand_m3s", wanted)):
            net.show(name, key, slot)
            net.track(name, key, slot, steer=slot == flow)
        net.boundary(flow, -1.0)
        net.warn(name, "shortfall", short, _shortfall)

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        demand, delivered = tracks["demand_m3s"].total, tracks["flow_m3s"].total
        return {"demand_m3": demand, "delivered_m3": delivered, "shortfall_m3": max(demand - delivered, 0.0)}


def _shortfall(most: float) -> str:
    return f"The water is not there: it gets up to {most:.3g} m³/s less than its demand."
