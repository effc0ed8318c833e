"""What both kinds of jet pump share: three ports and three flows."""

from collections.abc import Mapping
from typing import NamedTuple

from pydantic import Field

from station.components.base import Component, Faults, Figures
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Slot, Track


class Ports(NamedTuple):
    """The motive and suction flows, and the heads at the three ports."""

    motive_flow: Slot
    suction_flow: Slot
    motive: Slot
    suction: Slot
    discharge: Slot


class JetLink(Component):
    """Two flows in and their sum out."""

    role = "link"

    motive: str = Field(description="The node that feeds the nozzle.")
    suction: str = Field(description="The node that it draws from.")
    to: str = Field(description="The node that it discharges into.")

    def ports(self) -> dict[str, str]:
        return {"motive": self.motive, "suction": self.suction, "to": self.to}

    def upstream_of(self, node: str) -> list[str]:
        return [self.motive, self.suction] if node == self.to else []

    def faults(self, name: str, plant: Plant) -> Faults:
        if self.motive == self.suction == self.to:
            yield "motive", "all three ports are at one node, so nothing drives it. Name the node of its supply."

    def join(self, name: str, net: Network, motive: float, suction: float) -> Ports:
        """Make and report its flows, given a first guess at the two that enter."""
        driving, drawn = net.flow(name, motive, motive), net.flow(name, suction, suction)
        mixed = net.flow(name, motive + suction, motive + suction)
        for flow, factor in ((mixed, -1.0), (driving, 1.0), (drawn, 1.0)):
            net.term(mixed, flow, factor)
        for key, flow in (("flow_m3s", mixed), ("motive_flow_m3s", driving), ("suction_flow_m3s", drawn)):
            net.show(name, key, flow)
            net.track(name, key, flow)
        return Ports(
            driving,
            drawn,
            net.connect(name, self.motive, driving, -1.0),
            net.connect(name, self.suction, drawn, -1.0),
            net.connect(name, self.to, mixed, 1.0),
        )

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        drawn = tracks["suction_flow_m3s"]
        return {
            "volume_m3": tracks["flow_m3s"].total,
            "motive_volume_m3": tracks["motive_flow_m3s"].total,
            "suction_volume_m3": drawn.total,
            "min_suction_flow_m3s": drawn.low,
            "max_suction_flow_m3s": drawn.high,
        }
