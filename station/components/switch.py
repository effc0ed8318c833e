"""The level switch of a pump."""

import math
from typing import Self

from pydantic import Field, model_validator

from station.components.basin import Basin
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Slot
from station.errors import InputError, Notice
from station.inputs.model import Table
from station.inputs.quantity import Level
from station.native.marks import Floats, kernel

# A switch that starts its pump again within this time chatters, s.
_QUICK = 60.0
_CHATTERS = "Its switch starts it again within a minute, which no motor stands. Set the two levels further apart."


@kernel
def _guard(p: Floats, x: Floats, out: Floats) -> float:
    """Reads (level, on); p is (level that starts it, level that stops it, 1 if it fills and −1 if it drains)."""
    return float(p[2] * (x[0] - p[1]) if x[1] > 0.5 else p[2] * (p[0] - x[0])) + 1e-9


@kernel
def _act(p: Floats, x: Floats, out: Floats) -> float:
    """Sets on, and whether it chatters. Also reads the clock, and keeps the time of the last start in p[3]."""
    if _guard(p, x, out) >= 0.0:
        out[0] = 0.0 if x[1] > 0.5 else 1.0
        if out[0] > 0.5:
            out[1], p[3] = 1.0 if 0.0 < x[2] < p[3] + _QUICK else -1.0, x[2]
    if x[2] >= p[3] + _QUICK - 1e-6:
        out[1] = -1.0
    return float(p[3] + _QUICK) if out[1] > 0.0 else math.inf


class Switch(Table):
    """Two levels that start and stop a pump: on_below with off_above, or on_above with off_below."""

    node: str = Field(description="The node whose level is watched.")
    on_below: Level | None = Field(None, description="A filling pump starts here…")
    off_above: Level | None = Field(None, description="…and stops here.")
    on_above: Level | None = Field(None, description="A draining pump starts here…")
    off_below: Level | None = Field(None, description="…and stops here.")

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        given = [level is not None for level in (self.on_below, self.off_above, self.on_above, self.off_below)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise InputError("give on_below with off_above (to fill), or on_above with off_below (to drain).")
        start, stop, sense = self.levels()
        if sense * (stop - start) < 1e-3:
            lower, upper = ("on_below", "off_above") if sense > 0 else ("off_below", "on_above")
            raise InputError(f"{lower} must lie at least 1 mm below {upper}, or the pump would switch without end.")
        return self

    def levels(self) -> tuple[float, float, float]:
        """The level that starts the pump, the level that stops it, and 1 if it fills or −1 if it drains."""
        if self.on_below is not None:
            return self.on_below, self.off_above or 0.0, 1.0
        return self.on_above or 0.0, self.off_below or 0.0, -1.0

    def build(self, pump: str, net: Network, starts_on: float) -> Slot:
        """Gives the slot that says whether the pump is on."""
        node, (start, stop, sense) = net.nodes[self.node], self.levels()
        on, chatters = net.slot(starts_on), net.slot(-1.0)
        law = (net.reachable(self.node, start), net.reachable(self.node, stop), sense, -math.inf)
        net.actor(pump, _act, law, (node.level, on, net.clock), (on, chatters), _guard)
        net.warn(pump, "chatter", chatters, _CHATTERS)
        net.notices += self.notices(pump, net.plant)
        return on

    def notices(self, pump: str, plant: Plant) -> list[Notice]:
        """A level that its basin cannot reach is most often a depth."""
        if isinstance(basin := plant.components[self.node], Basin):
            for key in ("on_below", "off_above", "on_above", "off_below"):
                if (level := getattr(self, key)) is not None and not basin.bottom - 1e-6 <= level <= basin.top + 1e-6:
                    message = (
                        f'Its switch has {key} = {level:g} m, but "{self.node}" holds water from {basin.bottom:g} m to '
                        f"{basin.top:g} m. Give a level between these, not a depth."
                    )
                    return [Notice("switch_out_of_reach", pump, message)]
        return []
