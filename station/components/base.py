"""What every kind of component declares: its keys, its ports, its equations and what it reports."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import Field

from station.components.records import Track
from station.components.tracks import TrackArrays, Tracks
from station.inputs.model import Table
from station.native.marks import Floats

if TYPE_CHECKING:
    from station.components.network import Network
    from station.components.plant import Plant

Role = Literal["node", "link", "attachment", "control"]
Figures = dict[str, Any]
# For each key, an array with the figure of each component; NaN for None.
FigureArrays = dict[str, Floats]
Faults = Iterator[tuple[str, str]]


class Component(Table):
    """A ``[KIND.NAME]`` table. Its fields are the table's keys, and their descriptions the scenario reference."""

    kind: ClassVar[str]
    # Components are built in the order of the roles: nodes, links, attachments, controls.
    role: ClassVar[Role]
    # Whether water can come from here: a part of the network with no source is refused.
    is_source: ClassVar[bool] = False
    # Whether it adds water to a node whatever the head there.
    forces_water: ClassVar[bool] = False
    # The input that a controller drives, if there is one.
    controlled: ClassVar[str | None] = None

    def ports(self) -> dict[str, str]:
        """The nodes that it joins, by key."""
        return {}

    def upstream_of(self, node: str) -> list[str]:
        """The nodes from which it can bring water to this one."""
        return [other for other in self.ports().values() if other != node]

    def drives(self, plant: "Plant") -> list[tuple[str, str]]:
        """The inputs of other components that it sets, as (name, key)."""
        return []

    def faults(self, name: str, plant: "Plant") -> Faults:
        """(key, remedy) for each fault that shows only beside the other tables. Ports are checked for it."""
        return iter(())

    def bed_at(self, node: str) -> float | None:
        """For an open channel, the level of its bed at this node."""
        return None

    def design_levels(self, plant: "Plant") -> tuple[float, float] | None:
        """For a free water surface that is given rather than solved, its lowest and highest design level."""
        return None

    def build(self, name: str, net: "Network") -> None:
        """Add its unknowns, equations and reports to the network."""
        raise NotImplementedError

    @classmethod
    def build_each(cls, parts: Mapping[str, Self], net: "Network") -> None:
        """A kind that comes in hundreds builds all of its components at once here, in place of ``build``."""
        for name, part in parts.items():
            part.build(name, net)

    def describe(self, figures: Figures, plant: "Plant") -> Figures:
        """Its figures at an operating point, from those that it shows."""
        return figures

    def summarise(self, tracks: Mapping[str, Track], plant: "Plant") -> Figures:
        """Its figures for a season, from what it tracks."""
        return {}

    @classmethod
    def summarise_each(cls, parts: Mapping[str, Self], tracks: Tracks, plant: "Plant") -> FigureArrays | None:
        """And it summarises them here, in place of ``summarise``. Its ``Network.facts`` are not added."""
        return None


class Link(Component):
    """A component between two nodes, with a flow that is positive from the first to the second."""

    role = "link"

    from_: str = Field(alias="from", description="The node at its start.")
    to: str = Field(description="The node at its end.")

    def ports(self) -> dict[str, str]:
        return {"from": self.from_, "to": self.to}

    def join(self, name: str, net: "Network", scale: float, guess: float = 0.0) -> tuple[int, int, int]:
        """Make its flow, of about this size, and report it. Gives the flow and the heads that its two ends see."""
        flow = net.flow(name, scale, guess)
        net.show(name, "flow_m3s", flow)
        net.track(name, "flow_m3s", flow)
        return flow, net.connect(name, self.from_, flow, -1.0), net.connect(name, self.to, flow, 1.0)

    def summarise(self, tracks: Mapping[str, Track], plant: "Plant") -> Figures:
        return flow_figures(tracks["flow_m3s"])


def flow_figures(flow: Track | TrackArrays) -> Figures:
    return {"volume_m3": flow.total, "min_flow_m3s": flow.low, "max_flow_m3s": flow.high}
