"""An input over one run, as straight pieces that the solver can evaluate."""

from dataclasses import dataclass
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray

from station.errors import Notice

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Signal:
    """From ``times[i]`` up to the next time, the value is ``values[i] + slopes[i] * (t - times[i])``.

    Times are seconds, start at 0 and rise strictly. ``notices`` are the gaps and outliers within the run.
    """

    times: Floats
    values: Floats
    slopes: Floats
    notices: tuple[Notice, ...] = ()

    @classmethod
    def joined(cls, times: Floats, values: Floats, slopes: Floats, notices: tuple[Notice, ...] = ()) -> Self:
        """The signal without the breakpoints at which it neither jumps nor bends."""
        if len(times) == 1:
            return cls(times, values, slopes, notices)
        jump, bends = values[1:] - values[:-1], np.zeros(1, dtype=bool)
        if slopes.any():
            jump -= slopes[:-1] * np.diff(times)
            bends = abs(np.diff(slopes)) > 1e-12 * abs(slopes[1:])
        keep = np.ones(len(times), dtype=bool)
        keep[1:] = (abs(jump) > 1e-14 * abs(values[1:])) | bends
        return cls(times[keep], values[keep], slopes[keep], notices)

    @overload
    def at(self, time: float) -> float: ...
    @overload
    def at(self, time: Floats) -> Floats: ...
    def at(self, time: Any) -> Any:
        piece = np.maximum(np.searchsorted(self.times, time, side="right") - 1, 0)
        value = self.values[piece] + self.slopes[piece] * (time - self.times[piece])
        return value if np.ndim(time) else float(value)

    def extremes(self, duration: float | None) -> tuple[float, float]:
        """The least and the greatest value from 0 to the duration, both ends included."""
        end = duration or 0.0
        count = max(int(np.searchsorted(self.times, end, side="right")), 1)
        starts = self.values[:count]
        ends = starts + self.slopes[:count] * np.diff(self.times[:count], append=end)
        return float(min(starts.min(), ends.min())), float(max(starts.max(), ends.max()))
