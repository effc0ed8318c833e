"""Which of a season's series are worth a chart, and how a long series is thinned without losing its extremes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from station.components.base import Component
from station.native.marks import Floats
from station.report.phrases import listed
from station.results.season import Season

MOST_LINES = 6
_MOST_LEVEL_CHARTS = 4


class Trace(NamedTuple):
    """A column of the series. ``title`` is its name in a legend."""

    name: str
    key: str
    values: Floats
    title: str

    @property
    def low(self) -> float:
        return float(np.nanmin(self.values))

    @property
    def high(self) -> float:
        return float(np.nanmax(self.values))


@dataclass(frozen=True)
class Chart:
    """``key`` labels the axis. ``among`` counts the series from which the traces were picked.

    ``limits`` are named levels to mark; one without a name is only kept in view.
    """

    caption: str
    key: str
    traces: Sequence[Trace]
    among: int = 0
    limits: Sequence[tuple[str, float]] = ()
    # The kind of component whose units it is shown in.
    kind: str = ""

    @property
    def lanes(self) -> bool:
        """Whether each line gets a strip of its own: pumps that start and stop, or errors, would hide each other."""
        switching = (self.kind, self.key) == ("pump", "flow_m3s") and any(t.low <= 0 < t.high for t in self.traces)
        return len(self.traces) > 1 and (switching or self.kind == "controller")


def thinned(values: Floats, most: int) -> Any:
    """The rows to keep, about ``most`` at most: both ends, and of each stretch the lowest, the highest and a gap.

    >>> thinned(np.array([1.0, 9, 2, 0, 3, 3, 4, 5, -7, 4, 4, 4]), 4).tolist()
    [0, 1, 3, 7, 8, 11]
    """
    count = len(values)
    if count <= most:
        return np.arange(count)
    size = -(-count * (3 if np.isnan(values).any() else 2) // most)
    blocks = np.pad(values, (0, -count % size), mode="edge").reshape(-1, size)
    gaps, starts = np.isnan(blocks), size * np.arange(len(blocks))
    lowest, highest = np.where(gaps, np.inf, blocks).argmin(1), np.where(gaps, -np.inf, blocks).argmax(1)
    rows = (starts + lowest, starts + highest, (starts + gaps.argmax(1))[gaps.any(1)], [0, count - 1])
    return np.unique(np.minimum(np.concatenate(rows), count - 1))


class Series:
    """The charts of a season, by subject. Where there are too many lines, components with warnings come first."""

    def __init__(self, season: Season) -> None:
        self.season, self.plant = season, season.scenario.plant
        self._table = season.history.table
        self._places = {(c.name, c.key): place for place, c in enumerate(season.history.columns) if not c.labels}
        self._warned = {warning.component for warning in season.warnings}

    @cached_property
    def _extremes(self) -> tuple[Floats, Floats]:
        return np.fmin.reduce(self._table, initial=np.nan), np.fmax.reduce(self._table, initial=np.nan)

    def column(self, name: str, key: str) -> Floats | None:
        place = self._places.get((name, key))
        return None if place is None or np.isnan(self._extremes[0][place]) else self._table[:, place]

    def traces(self, key: str, wanted: Callable[[str, Component], bool] = lambda *_: True) -> list[Trace]:
        columns = ((name, self.column(name, key)) for name, part in self.plant.components.items() if wanted(name, part))
        return [Trace(name, key, values, name) for name, values in columns if values is not None]

    def of_kinds(self, key: str, *kinds: str) -> list[Trace]:
        return self.traces(key, lambda _, part: part.kind in kinds)

    def _range(self, trace: Trace) -> tuple[float, float]:
        place = self._places[trace.name, trace.key]
        return float(self._extremes[0][place]), float(self._extremes[1][place])

    def _pick(self, traces: list[Trace], weight: Callable[[float, float], float], most: int) -> list[Trace]:
        def rank(i: int) -> tuple[bool, float]:
            return traces[i].name not in self._warned, -weight(*self._range(traces[i]))

        return [traces[i] for i in sorted(sorted(range(len(traces)), key=rank)[:most])]

    def _chart(
        self, caption: str, key: str, traces: list[Trace], *limits: tuple[str, float], lowest: bool = False
    ) -> list[Chart]:
        """Of too many traces it keeps the largest, or else the lowest."""
        picked = self._pick(traces, lambda low, high: -low if lowest else max(high, -low), MOST_LINES)
        kinds = [self.plant.components[trace.name].kind for trace in picked]
        return [Chart(caption, key, picked, len(traces), limits, kinds[0])] if traces else []

    def levels(self) -> list[Chart]:
        """Levels that lie close together share a chart. One that never moves is left out, unless none moves."""
        every = self.traces("level_m") + self.traces("head_m", lambda name, _: name in self.plant.beds)
        moving = [trace for trace in every if trace.high - trace.low > 1e-4]
        if not moving:
            return self._chart("Water levels.", "level_m", every)
        picked = self._pick(moving, lambda low, high: high - low, 2 * MOST_LINES)
        groups = [[trace] for trace in sorted(picked, key=lambda trace: trace.low + trace.high)]
        while len(groups) > 1:
            loss, i = min((_flattening(groups[i] + groups[i + 1]), i) for i in range(len(groups) - 1))
            if loss > 3 and len(groups) <= _MOST_LEVEL_CHARTS:
                break
            groups[i : i + 2] = [groups[i] + groups[i + 1]]
        some = f" Of {len(moving)} levels that move, {len(picked)} are charted." * (len(moving) > len(picked))
        captions = [f"Water level at {listed([trace.name for trace in group], 3)}." for group in groups]
        captions[-1] += some
        return [Chart(text, "level_m", g, 0, self._walls(g)) for text, g in zip(captions, groups, strict=True)]

    def _walls(self, group: list[Trace]) -> list[tuple[str, float]]:
        """The top and the bottom of a basin that has a chart to itself, if the water comes near them."""
        trace, part = group[0], self.plant.components[group[0].name]
        walls = [(key, getattr(part, key)) for key in ("bottom", "top") if len(group) == 1 and part.kind == "basin"]
        reach = 2 * (trace.high - trace.low)
        return [(key, level) for key, level in walls if trace.low - reach <= level <= trace.high + reach]

    def flows(self) -> list[Chart]:
        groups = {
            "Flows of the pumps.": self.of_kinds("flow_m3s", "pump"),
            "Flows of the jet pumps.": self._paired(
                self.traces("suction_flow_m3s"), "suction", "motive_flow_m3s", "motive"
            ),
            "Flows of the regulators.": self._paired(
                self.of_kinds("flow_m3s", "regulator"), "net", "injected_flow_m3s", "injected"
            ),
            "Flows at gates and weirs.": self.of_kinds("flow_m3s", "gate", "weir"),
        }
        if not any(groups.values()):
            groups["Flows in the links."] = self.traces("flow_m3s", lambda _, part: part.role == "link")
        ends = self.traces("flow_m3s", lambda _, part: part.role == "attachment")
        spills = [trace._replace(title=f"{trace.name}, spill") for trace in self.traces("spill_m3s") if trace.high > 0]
        groups["Water that enters and leaves."] = ends + spills
        return [chart for text, found in groups.items() for chart in self._chart(text, "flow_m3s", found, ("", 0.0))]

    def _paired(self, traces: list[Trace], first: str, key: str, second: str) -> list[Trace]:
        def pair(trace: Trace) -> Iterator[Trace]:
            yield trace._replace(title=f"{trace.name}, {first}")
            if (values := self.column(trace.name, key)) is not None:
                yield Trace(trace.name, key, values, f"{trace.name}, {second}")

        return [one for trace in traces for one in pair(trace)]

    def pressures(self) -> list[Chart]:
        """Where water is drawn from a pipe."""
        taps = {node for part in self.plant.components.values() for key, node in part.ports().items() if key == "at"}
        traces = self.traces("pressure_m", lambda name, _: name in taps and name not in self.plant.beds)
        return self._chart("Pressure heads where water is drawn or fed.", "pressure_m", traces, lowest=True)

    def margins(self) -> list[Chart]:
        caption = "NPSH margin: the available less the allowable, while the pump runs. Under zero it cavitates."
        traces = self.traces("npsh_margin_m")
        return self._chart(caption, "npsh_margin_m", traces, ("cavitation", 0.0), lowest=True)

    def choking(self) -> list[Chart]:
        caption = "The jet pumps' margin against choking."
        traces = self.traces("cavitation_margin_m")
        return self._chart(caption, "margin_m", traces, ("choking", 0.0), lowest=True)

    def shear(self) -> list[Chart]:
        fish = {name: limits for name, part in self.plant.components.items() if (limits := getattr(part, "fish", None))}
        traces = self.traces("velocity_difference_ms", lambda name, _: name in fish)
        least = min((limits.max_velocity_difference for limits in fish.values()), default=0.0)
        caption = "How much faster the jet is than the water that carries the fish."
        return self._chart(caption, "velocity_difference_ms", traces, ("limit", least))

    def freeboards(self) -> list[Chart]:
        caption = "The least freeboard along each canal."
        return self._chart(caption, "freeboard_m", self.traces("freeboard_m"), ("bank", 0.0), lowest=True)

    def errors(self) -> list[Chart]:
        caption = "Errors of control: the target less what is measured."
        return [chart for key in ("error_m", "error_m3s") for chart in self._chart(caption, key, self.traces(key))]

    def power(self) -> list[Chart]:
        if len(traces := self.traces("power_kw")) > 1:
            together = Trace("", "power_kw", sum((trace.values for trace in traces), np.zeros(1)), "all pumps")
            return [Chart("Power drawn by the pumps together.", "power_kw", [together], limits=[("", 0.0)])]
        return self._chart("Power drawn by the pump.", "power_kw", traces, ("", 0.0))

    def speeds(self) -> list[Chart]:
        traces = [trace for trace in self.of_kinds("speed", "pump") if trace.high > trace.low]
        return self._chart("Speed of the pumps, over that of their curves.", "speed_ratio", traces)


def _flattening(group: list[Trace]) -> float:
    """How much smaller the least movement would look in a chart of them all."""
    span = max(trace.high for trace in group) - min(trace.low for trace in group)
    return span / min(trace.high - trace.low for trace in group) * (1e9 if len(group) > MOST_LINES else 1.0)
