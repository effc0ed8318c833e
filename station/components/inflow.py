"""Water that enters the network at a given rate."""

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
def _taken(p: Floats, x: Floats, d: Floats) -> float:
    """The share that a node takes. Reads (share, head, flow); p is the levels at which it is (dry, full)."""
    if x[2] < 0.0:
        return share(x, d, x[1] - p[0] - BAND * x[0], -BAND, 1.0)
    return share(x, d, p[1] - x[1] - BAND * x[0], -BAND, -1.0)


@kernel
def _figures(p: Floats, x: Floats, out: Floats) -> float:
    out[0] = x[0] * x[2]
    out[1] = abs(x[2]) * (1.0 - 1e-6 - x[0]) - TRICKLE
    return 0.0


class Inflow(Component):
    """A given flow into a node."""

    kind = "inflow"
    role = "attachment"
    forces_water = True

    at: str = Field(description="The node that it enters.")
    flow: Annotated[Varying, Quantity("flow")] = Field(description="Negative draws water, as far as there is any.")

    def ports(self) -> dict[str, str]:
        return {"at": self.at}

    def build(self, name: str, net: Network) -> None:
        node = net.nodes[self.at]
        flow = offered = net.input(name, "flow", self.flow)
        draws = self.flow.whole()[0] < 0
        if (draws or node.full is not None) and node.head in net.unknowns:
            dry = net.plant.beds.get(self.at, net.plant.lowest_level - ABYSS) if node.empty is None else node.empty
            taken = net.flow(name, 1.0, guess=1.0)
            reads = (taken, node.head, offered)
            net.equation(taken, _taken, (dry, dry + 1e9 if node.full is None else node.full), reads)
            net.equation(node.head, product, (1.0,), (taken, offered))
            flow, refused = net.derive(name, _figures, (), reads, 2)
            node.flows.append((flow, 1.0))
            node.shortfalls.append(refused)
            message = "is full or has no water, so up to {:.3g} m³/s of this flow cannot pass."
            net.warn(name, "shortfall", refused, lambda most: f'"{self.at}" {message.format(most)}')
        else:
            net.enter(self.at, flow, 1.0)
        net.show(name, "flow_m3s", flow)
        net.track(name, "flow_m3s", flow, steer=True)
        net.boundary(flow, 1.0)

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        return {"volume_m3": tracks["flow_m3s"].total}
