"""What the cavitation check varies in one part of a plant, and what it holds."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from station.analysis.layout import Supply, identical_units, inlet, still_water, varying_inputs, with_components
from station.components.base import Component
from station.components.controller import Controller
from station.components.plant import Plant
from station.components.pump import Pump
from station.components.rule import Rule
from station.inputs.varying import Varying

Key = tuple[str, str]
# A jet pump is set this far under the lowest water, so that it does not choke, m.
_OUT_OF_THE_WAY = 1e5
# A slower pump counts as stopped.
_CRAWL = 0.05
# Past this many different records and patterns, the demands are all varied together.
_MOST_SHAPES = 12
_NO_BEARING = ("on", "speed", "tariff")


@dataclass(frozen=True)
class Factor:
    """Inputs that move together, from ``first`` at position 0 to ``last`` at position 1.

    For a group of identical pumps the position is the number that run.
    """

    kind: Literal["level", "pumps", "speed", "flow", "setting"]
    keys: tuple[Key, ...]
    first: tuple[float, ...] = ()
    last: tuple[float, ...] = ()

    @property
    def positions(self) -> range:
        return range(len(self.keys) + 1 if self.kind == "pumps" else 2)

    @property
    def smooth(self) -> bool:
        """Whether the positions between its ends are searched too."""
        return self.kind in ("level", "speed", "flow")

    def values(self, position: float) -> dict[Key, float]:
        if self.kind == "pumps":
            return {key: float(i < position) for i, key in enumerate(self.keys)}
        pairs = zip(self.keys, self.first, self.last, strict=True)
        return {key: (1 - position) * first + position * last for key, first, last in pairs}


class Plan:
    """One zone as a plant of its own, with the factors to vary, the inputs held, and what falls outside the check.

    ``floors`` gives canal nodes that are to stand as still water at a level.
    """

    def __init__(self, whole: Plant, zone: Sequence[str], floors: Mapping[str, float] | None = None) -> None:
        self._whole = whole
        self.notes: list[str] = []
        levels = {name: whole.design_levels[name] for name in zone if name in whole.design_levels}
        levels |= {name: (level, level) for name, level in (floors or {}).items()}
        parts = {name: still_water(*levels[name]) if name in levels else whole.components[name] for name in zone}
        self.held: dict[Key, float] = {(name, "level"): low for name, (low, _) in levels.items()}
        self.factors = [
            Factor("level", ((name, "level"),), (low,), (high,)) for name, (low, high) in levels.items() if high > low
        ]
        self._add_controls(parts)
        self.plant = with_components(whole, parts)
        self.supply = Supply(self.plant)
        self._add_inputs(parts)
        self._add_pumps(parts)
        for name, part in parts.items():
            if inlet(part) and not isinstance(part, Pump):
                self.held[name, "axis"] = whole.lowest_level - _OUT_OF_THE_WAY

    def _add_controls(self, parts: dict[str, Component]) -> None:
        """A controller of a gate or a weir meets its target. Any other driven input is tried over its range."""
        for (name, key), (driver, *_) in self._whole.driven.items():
            if name not in parts or isinstance(parts[name], Pump):
                continue
            control = self._whole.components[driver]
            can_hold = isinstance(control, Controller) and control.measure in parts
            if can_hold and parts[name].kind != "valve" and (getattr(control, "measure", ""), "level") not in self.held:
                # Without a value of its own, a driven input starts where it meets the target; that needs no tuning.
                low, high = driven_range(self._whole, name, key)
                plain = {"feedforward": None, "gain": 1.0, "integral_time": None, "min": f"{low} m", "max": f"{high} m"}
                parts[driver] = control.model_copy(update=plain)
                parts[name] = parts[name].model_copy(update={key: None})
                self.notes.append("Controllers of gates and weirs hold their targets, as far as they can.")
                continue
            low, high = driven_range(self._whole, name, key)
            self.held[name, key] = high
            if high > low:
                self.factors.append(Factor("setting", ((name, key),), (high,), (low,)))

    def _add_inputs(self, parts: Mapping[str, Component]) -> None:
        """Inputs that follow the same record or pattern reach their extremes together."""
        groups: dict[tuple[Varying, bool], list[tuple[Key, float]]] = {}
        for name, key, varying in varying_inputs(parts.items()):
            if (name, key) not in self.held and not (isinstance(parts[name], Pump) and key in _NO_BEARING):
                scale, shape = varying.factored()
                groups.setdefault((shape, parts[name].role == "attachment"), []).append(((name, key), scale))
        found = []
        for (shape, is_flow), members in groups.items():
            low, high = self._whole.extremes(shape)
            keys, scales = zip(*members, strict=True)
            self.held |= {key: scale * high for key, scale in members}
            if high > low and any(scales):
                ends = (tuple(scale * end for scale in scales) for end in (high, low))
                found.append(Factor("flow" if is_flow else "setting", keys, *ends))
        if len(flows := [factor for factor in found if factor.kind == "flow"]) > _MOST_SHAPES:
            found = [factor for factor in found if factor.kind != "flow"]
            keys = tuple(key for factor in flows for key in factor.keys)
            first, last = (tuple(value for f in flows for value in f.values(end).values()) for end in (0, 1))
            found.append(Factor("flow", keys, first, last))
            self.notes.append("All demands and inflows are taken at their greatest together, and at their least.")
        self.factors += found

    def _add_pumps(self, parts: Mapping[str, Component]) -> None:
        """Every pump runs at its highest speed; also at its lowest where that can be worse for any pump."""
        feeders = {feeder for found in self.supply.feeders.values() for feeder in found}
        source: dict[str, Hashable] = {}
        slow: dict[Hashable, list[tuple[Key, float, float]]] = {}
        for name, pump in parts.items():
            if isinstance(pump, Pump):
                low, high = speed_range(self._whole, name, pump)
                self.held[name, "speed"] = source[name] = high
                if low == high or not (name in feeders or npsh_rises_at_low_flow(self.plant, pump)):
                    continue
                if low < _CRAWL:
                    self.notes.append(f"{name} has no least speed, so it is tried only at its highest and at rest.")
                    continue
                source[name] = (tuple(self._whole.driven.get((name, "speed"), ())) or pump.speed, low, high)
                slow.setdefault(source[name], []).append(((name, "speed"), high, low))
        self.factors += [Factor("speed", *zip(*members, strict=True)) for members in slow.values()]
        varied = {name for name, key in self.held if key != "level"}
        self.units = identical_units(self.plant, source.__getitem__, varied)
        self.factors += [Factor("pumps", tuple((name, "on") for name in names)) for names in self.units]


def npsh_rises_at_low_flow(plant: Plant, pump: Pump) -> bool:
    """Whether its NPSH anywhere falls as the flow grows, so that the greatest flow need not be the worst."""
    points = plant.curves[pump.curve].points if pump.curve else {}
    needs = points.get("npsh_allowable") or points.get("npsh")
    return needs is not None and any(after < before for before, after in pairwise(needs[1]))


def speed_range(plant: Plant, name: str, pump: Pump) -> tuple[float, float]:
    """The least and the greatest speed ratio at which a pump runs. One that is always at rest is tried at 1."""
    if (name, "speed") in plant.driven:
        low, high = driven_range(plant, name, "speed")
        return (low, high) if high >= _CRAWL else (1.0, 1.0)
    speed = pump.speed_ratio(plant)
    if speed is None:
        return 1.0, 1.0
    low, high = plant.extremes(speed)
    if high < _CRAWL:
        return 1.0, 1.0
    if low < _CRAWL and (speed.readings is None or speed.stepwise):
        readings = np.unique(speed.readings.values) if speed.readings else np.ones(1)
        steps = np.outer(readings, speed.pattern or (1.0,)) * speed.scale + speed.offset
        low = float(steps[steps >= _CRAWL].min())
    return low, high


def driven_range(plant: Plant, name: str, key: str) -> tuple[float, float]:
    """The least and the greatest value that its controls, or the scenario itself, can give an input."""
    part = plant.components[name]
    own = part.speed_ratio(plant) if isinstance(part, Pump) else getattr(part, key)
    values = [] if own is None else list(plant.extremes(own))
    for driver in plant.driven[name, key]:
        control = plant.components[driver]
        if isinstance(control, Rule):
            values += [b.values[key] for b in control.branches(driver, name, plant) if key in b.values]
            values += [1.0] if own is None else []
            values = [value for value in values if key != "speed" or value >= _CRAWL] or [1.0]
        elif isinstance(control, Controller):
            settings = control._settings(plant)
            values += [settings.low, settings.high]
    return min(values), max(values)
