"""A reach of open canal, by the full Saint-Venant equations."""

import math
from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from station.components import canal_laws, laws
from station.components.base import Figures, Link
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Slot, Track
from station.errors import InputError, Notice
from station.inputs.quantity import Length, Level, Quantity
from station.inputs.varying import Varying
from station.physics.channel import critical_flow, section, uniform_velocity
from station.physics.water import G

# The error allowed in a level in one time step, as a share of the depth to the bank.
_ACCURACY = 2e-4
# Cells are at most so long, m, and fall by at most this share of the depth; but a reach has no more than so many.
_LONGEST_CELL, _GREATEST_FALL, _MOST_CELLS = 350.0, 0.04, 240
_MOST_STEEP_CELLS = 20
# Uniform flow up to this Froude number is stable with all its inertia.
_STABLE = 0.9
# A viscosity of this share of wave speed × cell length damps waves too short for the cells, which would ring at a
# sudden change. It acts on the rate of filling, so steady flow does not feel it. A reach with a jump needs more.
_DAMPING, _RAPID_DAMPING = 0.1, 0.7
# Cells shorten toward both ends, where the surface bends most.
_TAPER = (0.125, 0.25, 0.5)


class Canal(Link):
    """A straight-bedded reach of trapezoidal section. It picks its own cells."""

    kind = "canal"

    length: Length = Field(description="Along the reach.")
    bottom_width: Annotated[float, Quantity("length", ge=0, bare_max=500.0, likely="mm")] = Field(
        description="Zero for a triangle."
    )
    side_slope: Annotated[float, Quantity("number", ge=0, le=100)] = Field(
        description="Horizontal per vertical; zero for a rectangle."
    )
    manning: Annotated[float, Quantity("number", ge=0.005, le=0.5)] = Field(description="Manning's n.")
    bed: tuple[Level, Level] = Field(description="The level of the bed at from and at to.")
    depth: Annotated[float, Quantity("length", ge=0.01, bare_max=50.0, likely="mm")] = Field(
        description="From the bed to the top of the bank."
    )
    seepage: Annotated[Varying, Quantity("velocity", ge=0, le=1e-3)] | None = Field(
        None, description='A depth per time over the wetted perimeter, such as "20 mm/d".'
    )

    @model_validator(mode="after")
    def _has_a_section(self) -> Self:
        if self.bottom_width == 0 and self.side_slope == 0:
            raise InputError("bottom_width and side_slope are both zero, which leaves no channel. Give one of them.")
        if abs(self.bed[0] - self.bed[1]) > self.length:
            raise InputError("the bed falls or rises by more than the length. It is two levels, at from and at to.")
        return self

    def bed_at(self, node: str) -> float:
        return self.bed[0] if node == self.from_ else self.bed[1]

    def _shape(self) -> tuple[float, float, float]:
        return max(self.bottom_width, 1e-3), self.side_slope, 2 * math.hypot(1.0, self.side_slope)

    def _froude(self) -> float:
        """The highest Froude number of uniform flow, at depths up to the bank."""
        slope, (width, side, _) = abs(self.bed[0] - self.bed[1]) / self.length, self._shape()
        sections = [(depth, *section(depth, width, side)) for depth in (self.depth * x for x in (0.1, 0.3, 1.0))]
        return max(uniform_velocity(y, width, side, self.manning, slope) / math.sqrt(G * a / t) for y, a, t in sections)

    def _inertia(self) -> float:
        """The share of its inertia that the water keeps: on a steep bed, too little for roll waves to grow."""
        froude = self._froude()
        return 1.0 if froude <= _STABLE else max((_STABLE / froude) ** 20, 0.03 / froude**2)

    def _distances(self) -> list[float]:
        """Of the nodes, from the start."""
        fall = abs(self.bed[0] - self.bed[1]) / (_GREATEST_FALL * self.depth)
        if self._froude() > 1:
            fall = min(fall, _MOST_STEEP_CELLS)
        whole = min(math.ceil(max(self.length / _LONGEST_CELL, fall, 6)), _MOST_CELLS) - 1
        cells = (*_TAPER, *[1.0] * whole, *reversed(_TAPER))
        return [self.length * reached / sum(cells) for reached in accumulate(cells, initial=0.0)]

    def _beds(self) -> list[float]:
        return [self.bed[0] + (self.bed[1] - self.bed[0]) * x / self.length for x in self._distances()]

    def build(self, name: str, net: Network) -> None:
        shape, inertia = self._shape(), self._inertia()
        beds, spans = self._beds(), [b - a for a, b in pairwise(self._distances())]
        lengths = [(a + b) / 2 for a, b in pairwise([0.0, *spans, 0.0])]
        area, top = section(0.5 * self.depth, *shape[:2])
        usual = 0.5 * area
        damping = _RAPID_DAMPING if self._froude() > 0.7 else _DAMPING
        viscosity = damping * math.sqrt(G * area / top) * max(spans) / area
        # The flow of a wave as high as the error allowed in a level.
        wave = critical_flow(0.5 * self.depth, *shape[:2])[1] * _ACCURACY * self.depth
        dry = net.plant.time is not None and net.plant.time.initial == "dry" and net.duration > 0
        seepage = net.follow(name, "seepage", self.seepage or 0.0)

        levels = [net.head(name, bed, stride=0.1 * self.depth) for bed in beds]
        flows = [net.flow(name, usual) for _ in range(len(beds) + 1)]
        for level, bed, length, (before, after) in zip(levels, beds, lengths, pairwise(flows), strict=True):
            net.store(level, canal_laws.volume, (*shape, bed, length), _ACCURACY * self.depth, held=dry)
            brim = None if self.seepage else bed + self.depth
            net.equation(level, canal_laws.lost, (*shape, bed, length, self.depth), (level, seepage), above=brim)
            net.term(level, before, 1.0)
            net.term(level, after, -1.0)
        for i, span in enumerate(spans):
            weights = (span / lengths[i], span / lengths[i + 1])
            face = (beds[i], beds[i + 1], span * G * self.manning**2, 1e-5 * usual, *weights, viscosity / span)
            bank = (self.depth, canal_laws.BANK * span)
            reads = (flows[i + 1], levels[i], levels[i + 1], flows[i], flows[i + 2])
            net.equation(flows[i + 1], canal_laws.momentum, (*shape, *face, *bank), reads)
            net.store(flows[i + 1], laws.proportional, (span * inertia,), wave / inertia, held=dry, water=False)
        for node, i, sign in ((self.from_, 0, -1.0), (self.to, -1, 1.0)):
            beyond = net.connect(name, node, flows[i], sign)
            ends = (beds[i], sign, float(net.nodes[node].still), 1e-5 / usual)
            net.equation(flows[i], canal_laws.end, (*shape, *ends), (flows[i], levels[i], beyond))

        reach = [self.depth, self.manning, (self.bed[0] - self.bed[1]) / self.length, float(len(beds))]
        nodes = [number for node in zip(beds, lengths, strict=True) for number in node]
        reads_all = [seepage, *levels, *flows[1:-1]]
        self._report(
            name, net, levels, flows, net.derive(name, canal_laws.figures, [*shape, *reach, *nodes], reads_all, 6)
        )

    def _report(self, name: str, net: Network, levels: list[Slot], flows: list[Slot], derived: list[Slot]) -> None:
        freeboard, spill, seepage, spills, rapid, dry = derived
        shown = {"flow_m3s": flows[-1], "inflow_m3s": flows[0], "freeboard_m": freeboard}
        for key, slot in (shown | {"spill_m3s": spill, "seepage_m3s": seepage}).items():
            net.show(name, key, slot)
            net.track(name, key, slot)
        for i, level in enumerate(levels):
            net.track(name, f"level {i}", level, smooth=True)
        net.boundary(spill, -1.0)
        net.boundary(seepage, -1.0)
        net.warn(name, "overflow", spills, lambda most: f"It spills over the bank, by up to {most:.3g} m³/s.")
        net.warn(name, "supercritical", rapid, _RAPID)
        net.warn(name, "dry", dry, "Part of its bed lies dry.")
        if self.bed[1] > self.bed[0]:
            message = f'The bed rises by {self.bed[1] - self.bed[0]:.3f} m from "{self.from_}" to "{self.to}".'
            net.notices.append(Notice("adverse_bed", name, f"{message} If it should fall, swap the two levels of bed."))

        def note_profile(model: Any) -> None:
            net.facts[name] = {"profile": self._profile(level_m=[model.value(level) for level in levels])}

        net.after_start.append(note_profile)

    def _profile(self, **surfaces: list[float]) -> dict[str, list[float]]:
        beds = self._beds()
        fixed = {"distance_m": self._distances(), "bed_m": beds, "bank_m": [bed + self.depth for bed in beds]}
        return fixed | {
            key: [max(*pair) for pair in zip(beds, levels, strict=True)] for key, levels in surfaces.items()
        }

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        levels = [track for key, track in tracks.items() if key.startswith("level ")]
        return super().summarise(tracks, plant) | {
            "inflow_m3": tracks["inflow_m3s"].total,
            "spill_m3": tracks["spill_m3s"].total,
            "seepage_m3": tracks["seepage_m3s"].total,
            "min_freeboard_m": tracks["freeboard_m"].low,
            "profile": self._profile(
                min_level_m=[level.low for level in levels],
                max_level_m=[level.high for level in levels],
                final_level_m=[level.last for level in levels],
            ),
        }


_RAPID = (
    "The bed is steep enough for rapid flow. Flows and volumes hold, but depths there are near the normal depth and "
    "a hydraulic jump is not placed: design the chute and its stilling basin separately."
)
