"""One test of a rule: a figure of the network, or the time, against a value."""

import math
import re
from datetime import datetime, time, timedelta
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from station.components import rule_laws
from station.components.base import Component
from station.components.basin import Basin
from station.components.junction import Junction
from station.components.network import Network
from station.components.pipe import Pipe
from station.components.plant import Plant
from station.components.pump import Pump
from station.components.records import Slot
from station.components.valve import Valve, setting_quantity
from station.errors import InputError, suggest
from station.inputs.model import Table
from station.inputs.period import Period, parse_time
from station.inputs.quantity import Quantity, plain
from station.inputs.varying import Varying

Measure = Literal[
    "level",
    "pressure",
    "flow",
    "absolute_flow",
    "demand",
    "status",
    "setting",
    "loss",
    "fill_time",
    "drain_time",
    "time",
    "clock",
]
STATUSES = ("closed", "open", "active")
_DIMENSIONS = {"level": "length", "pressure": "head", "fill_time": "time", "drain_time": "time", "loss": "number"}
# The guard's units for one SI unit: its moment is found to within 1e-5 of them.
_SCALES = {"flow": 10.0, "time": 1e-3}
_DRAWS = {"offtake": 1.0, "emitter": 1.0, "inflow": -1.0}
# The roles and the kinds that have each figure.
_OWNERS = {
    "level": ("node",),
    "demand": ("node",),
    "pressure": ("junction",),
    "status": ("pipe", "pump", "valve"),
    "setting": ("pump", "valve"),
    "loss": ("valve",),
    "flow": ("link", *_DRAWS),
    "absolute_flow": ("link",),
    "fill_time": ("basin",),
    "drain_time": ("basin",),
}


def _has(part: Component, measure: str) -> bool:
    if measure == "pressure" and isinstance(part, Junction):
        return part.elevation is not None
    return part.role in _OWNERS[measure] or part.kind in _OWNERS[measure]


def time_of_day(given: Any) -> float:
    """Seconds after midnight.

    >>> time_of_day("06:30"), time_of_day("6.5 h")
    (23400.0, 23400.0)
    """
    text = given.isoformat() if isinstance(given, time) else given
    if isinstance(text, str) and (match := re.fullmatch(r"\s*(\d\d?):([0-5]\d)(?::([0-5]\d))?\s*", text)):
        given = f"{int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)} s"
    elif not isinstance(given, str) and given != 0:
        raise InputError('write a time of day as "06:30".')
    return Quantity("time", ge=0, le=rule_laws.DAY).read(given)


def rpm_or_ratio(given: Any, pump: Pump, plant: Plant) -> float:
    """A pump's speed as a ratio."""
    speed, unit = plain("speed").measure(given)
    if unit.dimension == "rotation":
        if not (rated := pump.rated_rpm(plant)):
            raise InputError("a speed in rpm needs the speed of the curve. Give it there, or write a ratio.")
        speed /= rated
    Quantity("speed", ge=0, le=5).check(speed, speed)
    return speed


class Condition(Table):
    """A figure, and one comparison."""

    measure: Measure = Field(description="What is compared.")
    of: str | None = Field(None, description="The node or link; none for the time, the clock and the total demand.")
    above: Any = Field(None, description="It holds at this value and above…")
    below: Any = Field(None, description="…or at this value and below…")
    is_: Any = Field(None, alias="is", description="…or at this status, moment or value…")
    is_not: Any = Field(None, description="…or at any other.")
    within: Any = Field(None, description="With is or is_not: how near counts as equal.")

    @model_validator(mode="after")
    def _one_comparison(self) -> Self:
        if sum(value is not None for value in self._values) != 1:
            raise InputError("give one of above, below, is and is_not.")
        if self.timed and self.of is not None:
            raise InputError(f"the {self.measure} belongs to no component. Remove of.")
        if self.of is None and not self.timed and self.measure != "demand":
            raise InputError(f'say whose {self.measure} is meant, as in of = "NAME".')
        if self.within is not None and (self.comparison < rule_laws.IS or self.timed or self.measure == "status"):
            raise InputError("within goes with is or is_not on a figure. Remove it.")
        return self

    @property
    def _values(self) -> tuple[Any, ...]:
        return self.above, self.below, self.is_, self.is_not

    @property
    def comparison(self) -> int:
        return 0 if self.above is not None else 1 if self.below is not None else 2 if self.is_ is not None else 3

    @property
    def timed(self) -> bool:
        return self.measure in ("time", "clock")

    def date(self, period: Period) -> float | None:
        """If it compares the time with a date, that date in seconds since the start."""
        given = self._values[self.comparison]
        return period.seconds(given) if self.measure == "time" and isinstance(parse_time(given), datetime) else None

    def undated(self, period: Period) -> Self:
        """With the time since the start in place of a date."""
        if (seconds := self.date(period)) is None:
            return self
        return self.model_copy(
            update={("above", "below", "is_", "is_not")[self.comparison]: timedelta(seconds=seconds)}
        )

    def _part(self, plant: Plant) -> Component | None:
        """The component that is measured, which must have such a figure."""
        if self.of is None:
            return None
        if (part := plant.components.get(self.of)) is None:
            raise InputError(f'there is no component "{self.of}". {suggest(self.of, plant.components)}')
        if not _has(part, self.measure):
            known = ", ".join(measure for measure in _OWNERS if _has(part, measure)) or "nothing to measure"
            raise InputError(f"{plant.title(self.of)} has no {self.measure}. It has: {known}.")
        return part

    def _quantity(self, part: Component | None) -> Quantity:
        if self.measure != "setting":
            return plain(_DIMENSIONS.get(self.measure, "flow"))
        if isinstance(part, Valve) and part.holds:
            return plain(setting_quantity(part.holds).dimension)
        return plain("ratio")

    def value(self, plant: Plant) -> float:
        """What it compares with, in SI."""
        part, given = self._part(plant), self._values[self.comparison]
        if self.measure == "status":
            if given not in STATUSES or self.comparison < rule_laws.IS:
                raise InputError('write a status as is = "open", "closed" or "active".')
            return float(STATUSES.index(given))
        if self.measure == "clock":
            seconds = time_of_day(given)
            return seconds % rule_laws.DAY if self.comparison >= rule_laws.IS else seconds
        if self.measure == "time":
            return plant.period.seconds(given)
        if isinstance(part, Pump) and self.measure == "setting" and "rpm" in str(given):
            return rpm_or_ratio(given, part, plant)
        return self._quantity(part).read(given)

    def tolerance(self, plant: Plant) -> float:
        return 1e-6 if self.within is None else abs(self._quantity(self._part(plant)).read(self.within))

    def scale(self, plant: Plant) -> float:
        return 1.0 if self.measure == "status" else _SCALES.get(self._quantity(self._part(plant)).dimension, 1.0)

    def slot(self, net: Network) -> Slot:
        """Where the solver keeps the figure."""
        name, part = self.of or "", self._part(net.plant)
        if self.measure == "level":
            return net.nodes[name].level
        if self.measure == "pressure":
            return net.published["pressure_m"][name]
        if self.measure == "demand":
            return _demand(net, self.of)
        if isinstance(part, Basin):
            return _time_left(net, name, part, 1.0 if self.measure == "fill_time" else -1.0)
        flow = net.published["flow_m3s"][name]
        if self.measure in ("flow", "absolute_flow"):
            return flow if self.measure == "flow" else net.derive(name, rule_laws.size, (), (flow,), 1)[0]
        if isinstance(part, Pipe):
            reads = (_input(net, name, "open", part.open), flow)
            return net.derive(name, rule_laws.status, (float(part.check_valve),), reads, 1)[0]
        if isinstance(part, Valve) and self.measure == "loss":
            return _input(net, name, "loss", part.loss)
        if isinstance(part, Valve):
            return net.published["state"][name] if self.measure == "status" else _setting(net, name, part)
        running = net.published["running"][name]
        if self.measure == "status":
            return net.derive(name, rule_laws.status, (1.0,), (running, flow), 1)[0]
        return net.derive(name, rule_laws.in_force, (0.0,), (net.published["speed"][name], running), 1)[0]


def _input(net: Network, name: str, key: str, own: Varying | None) -> Slot:
    """An input as its component sees it."""
    if (name, key) in net.pins:
        return net.pins[name, key]
    return net.named(name, key) if (name, key) in net.plant.driven else net.follow(name, key, own or 0.0)


def _setting(net: Network, name: str, valve: Valve) -> Slot:
    """What it holds while it is active; or else its opening."""
    if valve.holds is None:
        return net.published["opening"][name]
    reads = (_input(net, name, "setting", valve.setting), _input(net, name, "active", valve.active))
    return net.derive(name, rule_laws.in_force, (math.nan,), reads, 1)[0]


def _demand(net: Network, node: str | None) -> Slot:
    """What all offtakes ask for; what is drawn at a junction; or the net flow into a reservoir or a basin."""
    parts = net.plant.components
    if node is None:
        wanted = [(net.published["demand_m3s"][name], 1.0) for name in sorted(parts) if parts[name].kind == "offtake"]
        return net.add_up("site", wanted)
    if not isinstance(parts[node], Junction):
        return net.add_up(node, net.nodes[node].flows)
    names = [name for name in sorted(net.plant.attached.get(node, ())) if parts[name].kind in _DRAWS]
    return net.add_up(node, [(net.published["flow_m3s"][name], _DRAWS[parts[name].kind]) for name in names])


def volumes(basin: Basin) -> list[tuple[float, float]]:
    """(level, volume over the bottom), close enough to be joined by straight lines."""
    if basin.areas is None:
        area = basin.area or math.pi / 4 * (basin.diameter or 0.0) ** 2
        return [(basin.bottom, 0.0), (basin.top, area * (basin.top - basin.bottom))]
    listed, areas = np.array(sorted(basin.areas)).T
    knots = [basin.bottom, *(level for level in listed if basin.bottom + 1e-6 < level < basin.top - 1e-6), basin.top]
    levels = [basin.bottom]
    for high in knots[1:]:
        low = levels[-1]
        straight = high - low < 0.01 or np.interp(low, listed, areas) == np.interp(high, listed, areas)
        levels += np.linspace(low, high, 2 if straight else 33)[1:].tolist()
    wet = np.interp(levels, listed, areas)
    held = np.cumsum(np.diff(levels) * (wet[1:] + wet[:-1]) / 2)
    return list(zip(levels, [0.0, *held.tolist()], strict=True))


def _time_left(net: Network, name: str, basin: Basin, sense: float) -> Slot:
    rows = volumes(basin)
    law = [rows[-1][1] if sense > 0 else 0.0, sense, float(len(rows)), *(figure for row in rows for figure in row)]
    return net.derive(name, rule_laws.time_left, law, (net.nodes[name].level, _demand(net, name)), 1)[0]
