"""An input that may vary in time."""

import math
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Self

import numpy as np

from station.errors import InputError
from station.inputs.limits import MAX_BREAKPOINTS
from station.inputs.period import EPOCH, Period, span_text
from station.inputs.readings import Readings
from station.inputs.signal import Floats, Signal


@dataclass(frozen=True)
class Varying:
    """``readings × scale × pattern + offset``, in SI; without readings, ``scale`` is the value itself.

    It holds its data, so that it can travel without its file. ``source`` is the table as the user wrote it.

    >>> Varying(2.0, pattern=(1.0, 1.5), pattern_step=3600.0).signal(Period(None, 7200.0)).at(4000.0)
    3.0
    """

    scale: float
    readings: Readings | None = None
    stepwise: bool = False
    pattern: tuple[float, ...] = ()
    pattern_step: float = 0.0
    pattern_start: float = 0.0
    offset: float = 0.0
    in_rpm: bool = False
    source: Any = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, value: float) -> Self:
        return cls(float(value))

    def written(self) -> Any:
        """The input as a scenario file would hold it."""
        return self.constant if self.source is None else self.source

    @property
    def constant(self) -> float | None:
        """The value, unless it is given by points, a file or a pattern."""
        return self.scale + self.offset if self.readings is None and not self.pattern else None

    @property
    def file(self) -> Path | None:
        return self.readings.file if self.readings else None

    @property
    def span(self) -> tuple[datetime, datetime] | None:
        """The first and the last time of a dated record."""
        if self.readings is None or self.readings.dated is not True:
            return None
        times = self.readings.times
        return EPOCH + timedelta(seconds=times[0]), EPOCH + timedelta(seconds=times[-1])

    def factored(self) -> tuple[float, "Varying"]:
        """A factor and the rest, so that inputs that differ only in size can share one signal."""
        return (1.0, self) if self.offset else (self.scale, replace(self, scale=1.0, source=None))

    def whole(self) -> tuple[float, float]:
        """The least and the greatest value over all its data, with any multiplier of its pattern."""
        readings = self.readings.extremes if self.readings else (1.0,)
        multipliers = (min(self.pattern), max(self.pattern)) if self.pattern else (1.0,)
        corners = [value * self.scale * multiplier + self.offset for value in readings for multiplier in multipliers]
        return min(corners), max(corners)

    def signal(self, period: Period, at: float = 0.0) -> Signal:
        """The input for the period's duration, counted from ``at`` seconds after its start."""
        duration = period.duration or 0.0
        if self.readings is None:
            times, values = self._changes(at, duration) if self.pattern else (np.zeros(1), np.ones(1))
            return Signal.joined(times, values * self.scale + self.offset, np.zeros(len(times)))
        since = self.readings.since_start(period)
        self.readings.check_cover(since, at, at + duration, self.stepwise)
        notices = self.readings.notices(since, at, at + duration, period)
        times, values, slopes = _pieces(since - at, self.readings.values, duration, self.stepwise)
        if self.pattern:
            changes, multipliers = self._changes(at, duration)
            times, values, slopes = _multiplied(times, values, slopes, changes, multipliers)
        slopes = slopes * (self.scale if duration else 0.0)
        return Signal.joined(times, values * self.scale + self.offset, slopes, notices)

    def _changes(self, at: float, duration: float) -> tuple[Floats, Floats]:
        """The times at which the pattern takes a new step, and the multiplier from each on."""
        phase = (at + self.pattern_start) % (self.pattern_step * len(self.pattern))
        if duration / self.pattern_step > MAX_BREAKPOINTS:
            raise InputError(
                f"a pattern_step of {span_text(self.pattern_step)} makes more steps in {span_text(duration)} than the "
                f"limit of {MAX_BREAKPOINTS}. Use a longer step or a shorter period."
            )
        first, last = (math.floor(time / self.pattern_step + 1e-9) for time in (phase, phase + duration))
        steps = np.arange(first, last + 1)
        times = np.minimum(steps * self.pattern_step - phase, duration)
        times[0] = 0.0
        return times, np.array(self.pattern)[steps % len(self.pattern)]


def _multiplied(
    times: Floats, values: Floats, slopes: Floats, changes: Floats, multipliers: Floats
) -> tuple[Floats, Floats, Floats]:
    """Straight pieces times a pattern. Both start at 0."""
    step = changes.searchsorted(times, side="right") - 1
    if (between := changes[step] < times).any():
        after = step[between] + 1
        changes, multipliers = (
            np.insert(changes, after, times[between]),
            np.insert(multipliers, after, multipliers[after - 1]),
        )
        step += between.cumsum()
    counts = np.append(step[1:], len(changes)) - step
    values, slopes = values.repeat(counts), slopes.repeat(counts)
    return changes, (values + slopes * (changes - times.repeat(counts))) * multipliers, slopes * multipliers


def _pieces(times: Floats, values: Floats, duration: float, stepwise: bool) -> tuple[Floats, Floats, Floats]:
    """The straight pieces between 0 and the duration. Beyond the readings, the end values are held."""
    first, last = (int(index) for index in np.searchsorted(times, (0.0, duration), side="right"))
    around = slice(max(first - 1, 0), last + 1)
    times, values = times[around], values[around]
    slopes = np.zeros(len(times))
    if not stepwise:
        slopes[:-1] = np.diff(values) / np.diff(times)
    if first == 0:
        times, values, slopes = np.append(0.0, times), np.append(values[0], values), np.append(0.0, slopes)
    count = last - first + 1
    times, values, slopes = times[:count].copy(), values[:count].copy(), slopes[:count]
    values[0] -= slopes[0] * times[0]
    times[0] = 0.0
    return times, values, slopes
