"""A sluice gate: free, drowned, reversed or lifted clear of the water."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from station.components.base import Faults, Figures, Link
from station.components.laws import TRICKLE, passes
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Track
from station.components.weir import Width
from station.inputs.quantity import Level, Quantity
from station.inputs.varying import Varying
from station.native.marks import Floats, kernel
from station.physics.weir import conjugate_depth, gate_flow


@kernel
def _underflow(p: Floats, x: Floats, d: Floats) -> float:
    """Reads (flow, two levels, opening); p is (sill, width, coefficient)."""
    flow, d[1], d[2], d[3] = gate_flow(x[1] - p[0], x[2] - p[0], x[3], p[1], p[2])
    return passes(x, d, flow, p[0], 1e-5 * p[1])


@kernel
def _drowned_early(p: Floats, x: Floats, out: Floats) -> float:
    """Positive while the tailwater lies between the jet's depth and its conjugate depth."""
    upper, lower = max(x[1], x[2]) - p[0], min(x[1], x[2]) - p[0]
    out[0] = -1.0
    if abs(x[0]) > TRICKLE and 0.0 < x[3] < upper:
        free = gate_flow(upper, 0.0, x[3], 1.0, p[2])[0]
        out[0] = min(lower - p[2] * x[3], conjugate_depth(p[2] * x[3], free) - lower)
    return 0.0


class Gate(Link):
    """A gate that water flows under, in either direction."""

    kind = "gate"
    controlled = "opening"

    sill: Level = Field(description="Level of the floor under the gate.")
    width: Width = Field(description="Of the opening.")
    opening: Annotated[Varying, Quantity("length", ge=0, bare_max=20.0, likely="mm")] | None = Field(
        None, description="Height of the gap over the sill. A controller may set it."
    )
    coefficient: Annotated[float, Quantity("number", gt=0, le=1)] = Field(0.61, description="Of contraction.")

    def faults(self, name: str, plant: Plant) -> Faults:
        if self.opening is None and (name, "opening") not in plant.driven:
            yield "opening", "it is missing. Give the height of the gap, or let a controller drive the gate."

    def build(self, name: str, net: Network) -> None:
        flow, start, end = self.join(name, net, 0.5 * self.width)
        opening = net.input(name, "opening", self.opening)
        shape, reads = (self.sill, self.width, self.coefficient), (flow, start, end, opening)
        net.equation(flow, _underflow, shape, reads)
        net.show(name, "opening_m", opening)
        net.track(name, "opening_m", opening, timed=True)
        message = (
            "The tailwater lies between the depth of the jet and its conjugate depth. The gate law takes the jet as "
            "drowned there, while a real one runs free: the flow may be up to a third low."
        )
        net.warn(name, "gate_transition", net.derive(name, _drowned_early, shape, reads, 1)[0], message)

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        opening = tracks["opening_m"]
        moves = {"min_opening_m": opening.low, "max_opening_m": opening.high, "travel_m": opening.travel}
        return super().summarise(tracks, plant) | moves
