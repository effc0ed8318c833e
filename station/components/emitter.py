"""A sprinkler, a nozzle or a leak: an outflow that goes with a power of the pressure."""

import math
from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from station.components.base import Component, Faults, Figures
from station.components.junction import Junction
from station.components.laws import TRICKLE, WEIGHT
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Track
from station.inputs.quantity import Quantity
from station.native.marks import Floats, kernel

Exponent = Annotated[float, Quantity("number", ge=0.05, le=5)]
Pressure = Annotated[float, Quantity("head", bare_max=5000.0, likely="Pa")]
_EASE = 1e-4


@kernel
def eased_power(x: float, exponent: float) -> tuple[float, float]:
    """x·|x|^(exponent − 1) and its slope, made straight and never flat within 1e-4 of zero.

    >>> [round(figure, 6) for figure in eased_power(-3.0, 2.0)]
    [-9.0, 6.0]
    """
    factor = math.exp((exponent - 1.0) * math.log(max(abs(x), _EASE)))
    return (factor + 1e-9) * x, (exponent * factor if abs(x) > _EASE else factor) + 1e-9


@kernel
def _discharge(p: Floats, x: Floats, d: Floats) -> float:
    """Reads (flow, head); p is (elevation, rated flow, rated pressure, exponent, backflow).

    The law is written with whichever power is above 1, since Newton's method cycles on a root.
    """
    if p[3] <= 1.0:
        needed, rise = eased_power(x[0] / p[1], 1.0 / p[3])
        residual = x[1] - p[0] - p[2] * needed
        d[0], d[1] = -p[2] * rise / p[1], 1.0
    else:
        given, rise = eased_power((x[1] - p[0]) / p[2], p[3])
        residual = p[2] * (given - x[0] / p[1])
        d[0], d[1] = -p[2] / p[1], rise
    if p[4] == 0.0 and -WEIGHT * x[0] > residual:
        d[0], d[1] = -WEIGHT, 0.0
        return float(-WEIGHT * x[0])
    return float(residual)


@kernel
def _drawn_in(p: Floats, x: Floats, out: Floats) -> float:
    """Reads (flow)."""
    out[0] = -x[0] - TRICKLE
    return 0.0


def _backflow(most: float) -> str:
    return (
        f"Its pressure is negative, and it feeds the network with up to {most:.3g} m³/s. "
        "An outlet in the air has no such water: set backflow = false."
    )


def elevation_faults(node: str, plant: Plant) -> Faults:
    """Faults of a component that needs the pressure at a node."""
    part = plant.components.get(node)
    if isinstance(part, Junction) and part.elevation is None:
        yield "at", f'a pressure is measured from an elevation. Give junction "{node}" one.'
    elif part is not None and part.role == "node" and not isinstance(part, Junction):
        yield "at", f"{plant.title(node)} has a level, not a pressure. Lead a pipe from it to a junction."


class Emitter(Component):
    """An outlet to the air at a junction. It gives flow × (the junction's pressure / pressure)^exponent."""

    kind = "emitter"
    role = "attachment"

    at: str = Field(description="The junction, which needs an elevation.")
    flow: Annotated[float, Quantity("flow", gt=0)] = Field(description="What it gives…")
    pressure: Annotated[float, Quantity("head", gt=0, bare_max=5000.0, likely="Pa")] = Field(
        description="…at this pressure."
    )
    exponent: Exponent = Field(0.5, description="0.5 for a nozzle; up to 1.5 for a crack that widens.")
    backflow: bool = Field(False, description="Whether it draws water in at a negative pressure.")

    def ports(self) -> dict[str, str]:
        return {"at": self.at}

    def faults(self, name: str, plant: Plant) -> Faults:
        return elevation_faults(self.at, plant)

    def build(self, name: str, net: Network) -> None:
        node = net.nodes[self.at]
        usual = self.flow * (20.0 / self.pressure) ** self.exponent
        flow = net.flow(name, usual, guess=usual)
        law = (node.floor or 0.0, self.flow, self.pressure, self.exponent, float(self.backflow))
        net.equation(flow, _discharge, law, (flow, node.head))
        net.enter(self.at, flow, -1.0)
        net.show(name, "flow_m3s", flow)
        net.track(name, "flow_m3s", flow)
        net.boundary(flow, -1.0)
        if self.backflow:
            net.warn(name, "negative_pressure", net.derive(name, _drawn_in, (), (flow,), 1)[0], _backflow)

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        return {"volume_m3": tracks["flow_m3s"].total}
