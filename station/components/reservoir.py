"""A river, a lake or a canal whose level is given."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from station.components.base import Component, Faults, Figures
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Node, Slot, Track
from station.errors import InputError
from station.inputs.quantity import Level, Quantity
from station.inputs.varying import Varying


class Reservoir(Component):
    """Water whose level is given, and which gives or takes any flow."""

    kind = "reservoir"
    role = "node"
    is_source = True

    level: Annotated[Varying, Quantity("length", ge=-2e4, le=2e4)] = Field(description="The water level.")
    min_level: Level | None = Field(None, description="Lowest design level; by default the lowest of the period.")
    max_level: Level | None = Field(None, description="Highest design level; by default the highest of the period.")

    def design_levels(self, plant: Plant) -> tuple[float, float]:
        if self.min_level is not None and self.max_level is not None:
            return self.min_level, self.max_level
        low, high = plant.extremes(self.level)
        if self.min_level is not None:
            return self.min_level, max(high, self.min_level)
        if self.max_level is not None:
            return min(low, self.max_level), self.max_level
        return low, high

    def faults(self, name: str, plant: Plant) -> Faults:
        if self.min_level is not None and self.max_level is not None and self.min_level > self.max_level:
            yield "min_level", f"it lies above max_level ({self.max_level:g} m). Swap them."
        try:
            self.design_levels(plant)
        except InputError as error:
            yield from (("level", fault) for fault in error.faults)

    def build(self, name: str, net: Network) -> None:
        build_open_water(name, net, net.input(name, "level", self.level))

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        return {"volume_m3": tracks["inflow_m3s"].total, **level_figures(tracks["level_m"])}


def build_open_water(name: str, net: Network, level: Slot) -> None:
    """A node at a known level. What it gives and takes crosses the network's boundary."""
    node = net.nodes[name] = Node(level, level, still=True)
    net.show(name, "level_m", level)
    net.track(name, "level_m", level)

    def count_flows() -> None:
        net.track(name, "inflow_m3s", inflow := net.add_up(name, node.flows), steer=True)
        net.boundary(inflow, -1.0)

    net.after_build.append(count_flows)


def level_figures(level: Track) -> Figures:
    return {"min_level_m": level.low, "max_level_m": level.high, "final_level_m": level.last}
