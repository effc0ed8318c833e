"""A valve that throttles, or that holds a pressure, a flow or a head loss."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, ValidatorFunctionWrapHandler, field_validator, model_validator

from station.components import valve_laws
from station.components.base import Faults, Figures, Link
from station.components.junction import Junction
from station.components.network import Network
from station.components.pipe import CREEP
from station.components.plant import Plant
from station.components.records import Track
from station.errors import InputError
from station.inputs.model import Takes
from station.inputs.quantity import Bore, Quantity
from station.inputs.varying import Varying
from station.inputs.varying_table import read_varying

Holds = Literal["downstream_pressure", "upstream_pressure", "flow", "head_loss"]
Share = Annotated[float, Quantity("ratio", ge=0, le=1)]
_MODES = (None, "downstream_pressure", "upstream_pressure", "flow", "head_loss")
# The flow over which a listed loss at zero flow builds up, m³/s.
_ONSET = 1e-6


def setting_quantity(holds: str | None) -> Quantity:
    """What the setting of such a valve measures."""
    if holds == "flow":
        return Quantity("flow", ge=0)
    return Quantity("head", ge=0 if holds == "head_loss" else None, bare_max=5000.0, likely="Pa")


class Valve(Link):
    """A valve. It throttles, with a loss of ζ/opening² velocity heads; or it holds a setting as far as it can."""

    kind = "valve"
    controlled = "opening"

    diameter: Bore | None = Field(None, description="The full bore, to whose velocity the loss refers.")
    loss: Annotated[Varying, Quantity("number", ge=0)] | None = Field(
        None, description="The loss coefficient ζ when fully open."
    )
    opening: Annotated[Varying, Quantity("ratio", ge=0, le=1)] | None = Field(
        None, description="From 0, shut, to 1, the default. A controller may set it."
    )
    capacities: list[tuple[Share, Share]] | None = Field(
        None, description="[opening, share of the full flow coefficient] pairs; by default the two are equal."
    )
    losses: list[tuple[Annotated[float, Quantity("flow", ge=0)], Annotated[float, Quantity("head", ge=0)]]] | None = (
        Field(None, description="[flow, head loss] pairs, joined by straight lines; in place of the loss or beside it.")
    )
    holds: Holds | None = Field(None, description="What it keeps at the setting.")
    setting: Annotated[Varying, Quantity("head"), Takes("a head, a pressure or a flow")] | None = Field(
        None, description="The pressure over the junction's elevation, the flow, or the head loss that it holds."
    )
    active: Annotated[Varying, Quantity("switch")] = Field(
        Varying.of(1.0), description="False: it holds nothing, and lets water pass both ways."
    )

    @field_validator("setting", mode="wrap")
    @classmethod
    def _read_setting(cls, given: Any, _: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Varying | None:
        if given is None or "holds" not in info.data:
            return None
        if info.data["holds"] is None:
            raise InputError('it needs holds = "downstream_pressure", "upstream_pressure", "flow" or "head_loss".')
        return read_varying(given, setting_quantity(info.data["holds"]), (info.context or {}).get("folder"))

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        faults = []
        if self.holds is None and self.loss is None and self.losses is None:
            faults.append("give diameter and loss, for a valve that throttles; or holds and setting.")
        if self.loss is not None and self.diameter is None:
            faults.append("loss needs diameter, the bore to whose velocity it refers.")
        if self.holds is not None and self.setting is None:
            faults.append(f"setting is missing. Give the {self.holds.replace('_', ' ')} that it is to hold.")
        if self.holds is None and "active" in self.model_fields_set:
            faults.append("active goes with holds. To shut a valve, write opening = 0.")
        if self.opening and not self.resists and not set(self.opening.whole()) <= {0.0, 1.0}:
            faults.append("a part opening throttles nothing without a loss. Give diameter, and a loss above zero.")
        for key, rows in (("capacities", self.capacities), ("losses", self.losses)):
            if rows is not None and (not rows or any(b[0] <= a[0] or b[1] < a[1] for a, b in pairwise(rows))):
                faults.append(f"{key} needs rows in rising order, whose second figures never fall.")
        if self.losses and self.losses[-1][0] <= _ONSET:
            faults.append("losses needs a row with a flow above zero.")
        if faults:
            raise InputError(*faults)
        return self

    @property
    def resists(self) -> bool:
        """Whether it has any loss when open."""
        return bool(self.losses or (self.loss and self.loss.whole()[1] > 0))

    @property
    def held_node(self) -> str | None:
        """The node whose pressure it holds."""
        return {"downstream_pressure": self.to, "upstream_pressure": self.from_}.get(self.holds or "")

    def upstream_of(self, node: str) -> list[str]:
        one_way = self.held_node is not None and self.active.constant == 1
        return [] if one_way and node == self.from_ else super().upstream_of(node)

    def faults(self, name: str, plant: Plant) -> Faults:
        node = plant.components.get(self.held_node or "")
        if isinstance(node, Junction) and node.elevation is None:
            yield "holds", f'a pressure is measured from an elevation. Give junction "{self.held_node}" one.'
        elif node is not None and not isinstance(node, Junction):
            yield "holds", f"the level of {plant.title(self.held_node or '')} is no pressure. Put a junction between."
        drivers = plant.driven.get((name, "opening"), ())
        if not self.resists and any(plant.components[driver].kind == "controller" for driver in drivers):
            yield "loss", "a controller cannot throttle a valve that has no loss. Give diameter, and a loss above zero."

    def build(self, name: str, net: Network) -> None:
        area = math.pi / 4 * (self.diameter or 0.3) ** 2
        flow, start, end = self.join(name, net, area, guess=0.3 * area)
        opening = net.input(name, "opening", self.opening or Varying.of(1.0))
        reads = (
            *(flow, start, end, opening),
            net.input(name, "loss", self.loss or 0.0),
            net.input(name, "setting", self.setting or 0.0),
            net.input(name, "active", self.active),
        )
        datum = getattr(net.plant.components.get(self.held_node or ""), "elevation", 0.0)
        capacities = _table(sorted(({0.0: 0.0} | dict(self.capacities or ()) | {1.0: 1.0}).items()))
        if self.capacities:
            capacities[2] = 0.0
        per_square = 1 / (2 * net.plant.site.gravity * area**2)
        place = 5 + len(capacities) if self.losses else 0
        law = [_MODES.index(self.holds), per_square, CREEP * area, datum, place, *capacities, *self._losses()]
        net.equation(flow, valve_laws.passage, law, reads)
        head_loss, state = net.derive(name, valve_laws.figures, law, reads, 2)
        net.show(name, "head_loss_m", head_loss)
        net.track(name, "head_loss_m", head_loss)
        net.show(name, "opening", opening)
        net.show(name, "state", state, valve_laws.STATES)
        net.log(name, state, valve_laws.STATES)

    def _losses(self) -> list[float]:
        """The listed losses from zero flow on. The first line is carried back, but never under zero."""
        rows = [row for row in self.losses or () if row[0] > _ONSET]
        if not self.losses:
            return []
        (q0, h0), (q1, h1) = self.losses[:2] if len(self.losses) > 1 else ((0.0, 0.0), rows[0])
        slope = (h1 - h0) / (q1 - q0)
        onset = (_ONSET, h0 + slope * (_ONSET - q0))
        if onset[1] < 0:
            onset = (q0 - h0 / slope, 0.0)
        return _table([(0.0, 0.0), *([onset] if onset[0] < rows[0][0] else []), *rows])

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        return super().summarise(tracks, plant) | {"max_head_loss_m": tracks["head_loss_m"].high}


def _table(rows: Sequence[tuple[float, float]]) -> list[float]:
    return [float(len(rows)), *(figure for row in rows for figure in row)]
