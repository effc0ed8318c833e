"""A place where links meet and nothing is stored."""

import math
from collections.abc import Mapping
from itertools import compress, repeat
from typing import Self

import numpy as np
from pydantic import Field

from station.components.base import Component, FigureArrays
from station.components.laws import ABYSS
from station.components.network import STRIDE, Network
from station.components.plant import Plant
from station.components.records import Node
from station.components.tracks import Tracks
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

    @classmethod
    def build_each(cls, parts: Mapping[str, Self], net: Network) -> None:
        beds, lowest = net.plant.beds, net.plant.lowest_level
        if piped := {name: part.elevation for name, part in parts.items() if name not in beds}:
            unknowns = net.unknown_each(piped, True, repeat(STRIDE), [lowest] * len(piped))
            closed = [elevation is not None for elevation in piped.values()]
            air = [net.water.above_vapour] * len(piped) if any(closed) else unknowns
            dry = lowest - 0.5 * ABYSS
            limits = [(math.nan if level is None else level, -math.inf, dry) for level in piped.values()]
            heads, pressures, boils = net.derive_each(_figures, limits, (unknowns, air), 3)
            net.warn_each(list(compress(piped, closed)), "vacuum", list(compress(boils, closed)), _boils)
            net.nodes.update(zip(piped, map(Node, unknowns, unknowns, repeat(False), piped.values()), strict=True))
            net.show_each(piped, {"head_m": heads, "pressure_m": pressures})
            net.track_each(piped, "head_m", heads)
        for name in sorted(beds.keys() & parts):
            parts[name]._build_on_bed(name, net, beds[name])

    def _build_on_bed(self, name: str, net: Network, bed: float) -> None:
        unknown = net.head(name, bed, stride=0.25)
        limits = (math.nan if self.elevation is None else self.elevation, bed, -math.inf)
        head, pressure, _ = net.derive(name, _figures, limits, (unknown, unknown), 3)
        net.nodes[name] = Node(unknown, head, floor=bed if self.elevation is None else max(bed, self.elevation))
        net.show(name, "head_m", head)
        net.show(name, "pressure_m", pressure)
        net.track(name, "head_m", head, smooth=True)

    @classmethod
    def summarise_each(cls, parts: Mapping[str, Self], tracks: Tracks, plant: Plant) -> FigureArrays:
        head = tracks.each("head_m", parts)
        low = np.maximum(head.low, [plant.beds.get(name, -math.inf) for name in parts]) if plant.beds else head.low
        elevations = np.array([part.elevation for part in parts.values()], dtype=float)
        return {"min_head_m": low, "max_head_m": head.high, "min_pressure_m": low - elevations}


def _boils(most: float) -> str:
    return (
        f"Its pressure is up to {most:.2f} m under that at which water boils, so the pipe cannot run full here, and "
        "the flows through it are too high. Lower this point, or throttle the line below it."
    )
