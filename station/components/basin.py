"""A pond, a sump or a tank: water whose level follows from what enters and leaves."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from station.components.base import Component, Figures
from station.components.laws import BAND, TRICKLE
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Node, Track
from station.components.reservoir import build_open_water, level_figures
from station.errors import InputError
from station.inputs.quantity import Area, Length, Level, Quantity
from station.inputs.varying import Varying
from station.native.marks import Floats, at, kernel

# The error allowed in the level in one time step, m.
_ACCURACY = 5e-5
# Spill for a metre over the top, m³/s, though more for a lake and less for a sump: it stays within a millimetre or so.
_SPILL, _SPILL_PER_AREA = 1e5, 300.0
# A basin may come to a point, but its level must still follow from its volume, m².
_LEAST_AREA = 1e-3


@kernel
def _shape(table: Floats, level: float) -> tuple[float, float, float]:
    """Volume, area, and the area's rise with the level. The table is a count, then (level, area, volume) rows."""
    row, last = 1, 3 * int(table[0]) - 2
    while row < last and level >= table[row + 3]:
        row += 3
    depth = level - table[row]
    rise = 0.0
    if row < last and depth >= 0.0:
        rise = (table[row + 4] - table[row + 1]) / (table[row + 3] - table[row])
    return table[row + 2] + depth * (table[row + 1] + 0.5 * rise * depth), table[row + 1] + rise * depth, rise


@kernel
def _volume(p: Floats, x: Floats, d: Floats) -> float:
    volume, d[0], _ = _shape(p, x[0])
    return volume


@kernel
def _losses(p: Floats, x: Floats) -> tuple[float, float, float]:
    """Spill, evaporation and their joint derivative.

    Reads (level, rate of evaporation); p is (bottom, top, spill for a metre over it, shape).
    """
    spill, evaporation, slope = 0.0, 0.0, 0.0
    if x[0] > p[1]:
        spill, slope = p[2] * (x[0] - p[1]), p[2]
    if x[1] != 0.0:
        _, area, rise = _shape(at(p, 3), x[0])
        wet = (x[0] - p[0]) / BAND
        room = (p[1] - x[0]) / BAND
        if room < 1.0 and x[1] < 0.0 and p[2] == 0.0:
            # A basin that cannot spill takes no more rain either.
            evaporation = x[1] * area * room
            slope += x[1] * (rise * room - area / BAND)
        elif wet < 1.0 and x[1] > 0.0:
            evaporation = x[1] * area * wet
            slope += x[1] * (area / BAND + rise * wet)
        else:
            evaporation = x[1] * area
            slope += x[1] * rise
    return spill, evaporation, slope


@kernel
def _lost(p: Floats, x: Floats, d: Floats) -> float:
    spill, evaporation, slope = _losses(p, x)
    d[0] = -slope
    return -spill - evaporation


@kernel
def _figures(p: Floats, x: Floats, out: Floats) -> float:
    """Level, spill, evaporation and state. p is (top, then as for the losses)."""
    out[0] = min(max(x[0], p[1]), p[0])
    out[1], out[2], _ = _losses(at(p, 1), x)
    out[3] = 0.0 if x[0] < p[1] + 1.5 * BAND else 2.0 if x[0] > p[0] - 1.5 * BAND else 1.0
    return 0.0


@kernel
def _spills(p: Floats, x: Floats, out: Floats) -> float:
    """The spill to show, and whether there is any. Reads (spill, what a basin that starts full gains, clock)."""
    out[0] = max(x[0], x[1]) if x[2] == 0.0 else x[0]
    out[1] = out[0] - 100.0 * TRICKLE
    return 0.0


@kernel
def _starves(p: Floats, x: Floats, out: Floats) -> float:
    """Positive while the basin is empty and something would draw from it.

    Reads its level, the heads that p[0] links see, and the shortfalls of p[1] attachments. p[2] is its bottom.
    """
    pull, short, links = 0.0, False, int(p[0])
    for i in range(links):
        pull = max(pull, x[0] - x[i + 1])
    for i in range(int(p[1])):
        short = short or x[links + i + 1] > 0.0
    out[0] = 1.0 if (pull > BAND and x[0] < p[2] + 100.0 * BAND) or (short and x[0] < p[2] + BAND) else -1.0
    return 0.0


def _may_draw(link: Component, node: str) -> bool:
    """Not a pump or a check valve that only fills the node, though its leak does."""
    others = set(link.ports().values()) - {node}
    return len(others) != 1 or node in link.upstream_of(*others)


class Basin(Component):
    """A store of water with an open surface."""

    kind = "basin"
    role = "node"
    is_source = True

    bottom: Level = Field(description="The level at which it is empty.")
    top: Level = Field(description="The level at which it is full.")
    initial_level: Level = Field(description="The level at the start.")
    area: Area | None = Field(None, description="Surface area, if constant.")
    diameter: Length | None = Field(None, description="For a round basin, in place of the area.")
    areas: list[tuple[Level, Annotated[float, Quantity("area", ge=0)]]] | None = Field(
        None, description="[level, area] pairs from bottom to top, joined by straight lines."
    )
    evaporation: Annotated[Varying, Quantity("velocity", ge=-1e-4, le=1e-4)] | None = Field(
        None, description='A depth per time, such as "6 mm/d"; negative for rain.'
    )
    overflow: bool = Field(True, description="Whether it spills at the top; if not, it takes no more.")
    min_level: Level | None = Field(None, description="Lowest design level; by default the bottom.")
    max_level: Level | None = Field(None, description="Highest design level; by default the top.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        faults = []
        if sum(shape is not None for shape in (self.area, self.diameter, self.areas)) != 1:
            faults.append("give one of area, diameter and areas.")
        if self.top <= self.bottom:
            faults.append(f"top ({self.top:g} m) must lie above bottom ({self.bottom:g} m). Both are levels.")
        else:
            span = f"bottom ({self.bottom:g} m) and top ({self.top:g} m). It is a level, not a depth."
            for key in ("initial_level", "min_level", "max_level"):
                if (level := getattr(self, key)) is not None and not self.bottom - 1e-9 <= level <= self.top + 1e-9:
                    faults.append(f"{key} ({level:g} m) must lie between {span}")
        if self.min_level is not None and self.max_level is not None and self.min_level > self.max_level:
            faults.append("min_level lies above max_level. Swap them.")
        if self.areas is not None:
            levels = sorted(level for level, _ in self.areas)
            if len(set(levels)) < max(len(levels), 2) or not any(area for _, area in self.areas):
                faults.append("areas needs two or more rows at different levels, and an area above zero.")
            elif levels[0] > self.bottom + 1e-6 or levels[-1] < self.top - 1e-6:
                faults.append(
                    f"areas runs from {levels[0]:g} m to {levels[-1]:g} m; it must cover bottom ({self.bottom:g} m) "
                    f"to top ({self.top:g} m)."
                )
        if faults:
            raise InputError(*faults)
        return self

    def design_levels(self, plant: Plant) -> tuple[float, float]:
        return (
            self.bottom if self.min_level is None else self.min_level,
            self.top if self.max_level is None else self.max_level,
        )

    def _table(self) -> list[float]:
        if self.areas is None:
            return [1.0, self.bottom, self.area or math.pi / 4 * (self.diameter or 0.0) ** 2, 0.0]
        rows = [(level, max(area, _LEAST_AREA)) for level, area in sorted(self.areas)]
        table = [float(len(rows)), *rows[0], 0.0]
        for (low, below), (high, above) in pairwise(rows):
            table += [high, above, table[-1] + 0.5 * (below + above) * (high - low)]
        return table

    def build(self, name: str, net: Network) -> None:
        if (name, "level") in net.pinned:
            build_open_water(name, net, net.input(name, "level", None))
            return
        head = net.head(name, self.initial_level)
        full = None if self.overflow else self.top
        node = net.nodes[name] = Node(head, head, still=True, floor=self.bottom, empty=self.bottom, full=full)
        node.brim = self.top if self.overflow else None
        table = self._table()
        net.store(head, _volume, table, _ACCURACY, held=True, edges=(self.bottom + BAND, self.top - BAND))
        reads = (head, net.follow(name, "evaporation", self.evaporation or 0.0))
        widest = max(*table[2::3], 1.0)
        spilling = min(_SPILL_PER_AREA * widest, max(_SPILL, 10.0 * widest)) if self.overflow else 0.0
        losses = [self.bottom, self.top, spilling, *table]
        net.equation(head, _lost, losses, reads, above=None if self.evaporation else self.top)

        level, spill, evaporation, state = net.derive(name, _figures, [self.top, *losses], reads, 4)
        net.show(name, "level_m", level)
        for key, slot in (("level_m", level), ("spill_m3s", spill), ("evaporation_m3s", evaporation)):
            net.track(name, key, slot, smooth=slot == level)
        net.boundary(spill, -1.0)
        net.boundary(evaporation, -1.0)
        net.log(name, state, ("empty", "partly full", "full"))

        def watch_links() -> None:
            starts_full = self.overflow and self.initial_level >= self.top - 1e-9
            surplus = net.add_up(name, [*node.flows, (evaporation, -1.0)]) if starts_full else spill
            shown, spills = net.derive(name, _spills, (), (spill, surplus, net.clock), 2)
            net.show(name, "spill_m3s", shown)
            net.warn(name, "overflow", spills, lambda most: f"It is full and spills up to {most:.3g} m³/s.")
            parts = net.plant.components
            seen = [mouth.head for mouth in node.mouths if _may_draw(parts[net.unknowns[mouth.flow].owner], name)]
            law = (float(len(seen)), float(len(node.shortfalls)), self.bottom)
            (starves,) = net.derive(name, _starves, law, [head, *seen, *node.shortfalls], 1)
            net.warn(name, "empty", starves, "It is empty, and what draws from it gets no more than flows in.")

        net.after_build.append(watch_links)

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        lost = {"spill_m3": tracks["spill_m3s"].total, "evaporation_m3": tracks["evaporation_m3s"].total}
        level = tracks["level_m"]
        return level_figures(level._replace(low=max(level.low, self.bottom), high=min(level.high, self.top))) | lost
