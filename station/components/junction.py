"""A place where links meet and nothing is stored."""

import math
from collections.abc import Mapping

from pydantic import Field

from station.components.base import Component, Figures
from station.components.laws import ABYSS
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Node, Track
from station.inputs.quantity import Level
from station.native.marks import Floats, kernel


@kernel
def _figures(p: Floats, x: Floats, out: Floats) -> float:
    """Head, pressure, and how far that is under a vacuum. Reads (head, the air's head above vapour).

    p is (elevation, canal bed, the head under which there is no water at all).
    """
    head = max(x[0], p[1])
    out[0] = head if head > p[2] else math.nan
    out[1] = out[0] - p[0]
    out[2] = -out[1] - x[1]
    return 0.0


class Junction(Component):
    """Where links meet. Its head is the total head; at a canal's end, the water level."""

    kind = "junction"
    role = "node"

    elevation: Level | None = Field(None, description="Gives the pressure; offtakes get nothing below it.")

    def build(self, name: str, net: Network) -> None:
        bed, lowest = net.plant.beds.get(name), net.plant.lowest_level
        unknown = net.head(name, lowest) if bed is None else net.head(name, bed, stride=0.25)
        elevation = math.nan if self.elevation is None else self.elevation
        limits = (elevation, -math.inf if bed is None else bed, lowest - 0.5 * ABYSS if bed is None else -math.inf)
        closed = self.elevation is not None and bed is None
        reads = (unknown, net.water.above_vapour if closed else unknown)
        head, pressure, boils = net.derive(name, _figures, limits, reads, 3)
        if closed:
            net.warn(name, "vacuum", boils, _boils)
        floor = self.elevation if bed is None else bed if self.elevation is None else max(bed, self.elevation)
        net.nodes[name] = Node(unknown, unknown if bed is None else head, floor=floor)
        net.show(name, "head_m", head)
        net.show(name, "pressure_m", pressure)
        net.track(name, "head_m", head, smooth=bed is not None)
        if bed is not None:
            net.track(name, "bed_m", net.constant(bed))

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        head = tracks["head_m"]
        if "bed_m" in tracks:
            head = head._replace(low=max(head.low, tracks["bed_m"].low))
        least = None if self.elevation is None else head.low - self.elevation
        return {"min_head_m": head.low, "max_head_m": head.high, "min_pressure_m": least}


def _boils(most: float) -> str:
    return (
        f"Its pressure is up to {most:.2f} m under that at which water boils, so the pipe cannot run full here, and "
        "the flows through it are too high. Lower this point, or throttle the line below it."
    )
