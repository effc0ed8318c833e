"""A weir: sharp, broad or a V-notch; free, drowned or reversed."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from station.components.base import Faults, Link
from station.components.laws import passes
from station.components.network import Network
from station.components.plant import Plant
from station.errors import InputError
from station.inputs.quantity import Quantity
from station.inputs.varying import Varying
from station.native.marks import Floats, kernel
from station.physics.weir import BROAD, SHARP, V_NOTCH, weir_factor, weir_flow

Width = Annotated[float, Quantity("length", gt=0, bare_max=500.0, likely="mm")]
# Each shape's law, and its usual coefficient.
_SHAPES = {"sharp": (SHARP, 0.62), "broad": (BROAD, 0.9), "v_notch": (V_NOTCH, 0.58)}


@kernel
def _spill(p: Floats, x: Floats, d: Floats) -> float:
    """Reads (flow, two levels, crest); p is (k of the free flow, shape)."""
    flow, d[1], d[2] = weir_flow(x[1] - x[3], x[2] - x[3], p[0], int(p[1]))
    d[3] = -d[1] - d[2]
    return passes(x, d, flow, x[3], 1e-6 * p[0])


class Weir(Link):
    """A crest that water flows over, in either direction."""

    kind = "weir"
    controlled = "crest"

    crest: Annotated[Varying, Quantity("length", ge=-2e4, le=2e4)] | None = Field(
        None, description="Level of the crest, or of a notch's point. A controller may set it."
    )
    shape: Literal["sharp", "broad", "v_notch"] = Field("sharp", description="Thin plate, broad crest or V-notch.")
    width: Width | None = Field(None, description="Of a sharp or broad crest.")
    angle: Annotated[float, Quantity("angle", gt=0, lt=math.pi, bare_max=math.pi, likely="deg")] | None = Field(
        None, description="Of a V-notch."
    )
    coefficient: Annotated[float, Quantity("number", gt=0, le=1.5)] | None = Field(
        None, description="Discharge coefficient, without dimension: 0.62 sharp, 0.9 broad, 0.58 V-notch."
    )

    @model_validator(mode="after")
    def _has_its_size(self) -> Self:
        wanted, other = ("angle", "width") if self.shape == "v_notch" else ("width", "angle")
        if getattr(self, wanted) is None or getattr(self, other) is not None:
            raise InputError(f'shape = "{self.shape}" takes {wanted}, and no {other}.')
        return self

    def faults(self, name: str, plant: Plant) -> Faults:
        if self.crest is None and (name, "crest") not in plant.driven:
            yield "crest", "it is missing. Give the level of the crest, or let a controller drive the weir."

    def build(self, name: str, net: Network) -> None:
        shape, usual = _SHAPES[self.shape]
        factor = weir_factor(shape, self.coefficient or usual, self.width or self.angle or 0.0)
        flow, start, end = self.join(name, net, 0.2 * factor)
        crest = net.input(name, "crest", self.crest)
        net.equation(flow, _spill, (factor, shape), (flow, start, end, crest))
        net.show(name, "crest_m", crest)
