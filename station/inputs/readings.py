"""Values at times, from a file or from a list of points, and their place in a period."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import blake2b
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from station.errors import InputError, Notice
from station.inputs.period import EPOCH, Period, iso, span_text
from station.inputs.signal import Floats


@dataclass(frozen=True, eq=False)
class Readings:
    """``times`` are seconds: since 1970 where ``dated`` (one flag, or one a point), else since the start.

    ``zone`` is the offset of their clock from UTC, if known. ``gaps`` holds the index of the reading before each
    gap, and ``outliers`` that of each outlier. ``step`` is the usual interval. ``symbol`` is the unit of the values.
    ``disputed`` are the times for which the file gives more than one value.
    """

    times: Floats
    values: Floats
    dated: bool | NDArray[np.bool_]
    zone: float | None = None
    file: Path | None = None
    step: float = 0.0
    gaps: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, np.intp))
    outliers: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, np.intp))
    symbol: str = ""
    disputed: Floats = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        self.times.flags.writeable = self.values.flags.writeable = False

    @cached_property
    def _content(self) -> tuple[bytes, float | None, bool]:
        digest = blake2b(self.times.tobytes() + self.values.tobytes() + np.asarray(self.dated).tobytes()).digest()
        return digest, self.zone, self.file is None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Readings) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content[0])

    @cached_property
    def extremes(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    def stamp(self, time: float) -> str:
        """A time of the record for people."""
        return iso(time) if self.dated is True else f"{time / 3600:g} h"

    def since_start(self, period: Period) -> Floats:
        """The times as seconds since the start. With no start, a dated file begins at its first reading."""
        if self.dated is False:
            return self.times
        if period.start is None:
            if self.file is None and (period.duration or self.dated is not True):
                raise InputError('points with dates need a start. Give start in [time], or write spans such as "36 h".')
            return self.times - float(self.times[0])
        origin = (period.start - EPOCH).total_seconds()
        if self.zone is not None and period.zone is not None:
            origin += self.zone - period.zone
        if self.dated is True:
            return self.times - origin
        times = self.times - origin * self.dated
        if (np.diff(times) <= 0).any():
            raise InputError("with this start, the times of the points do not rise. Put them in order.")
        return times

    def check_cover(self, times: Floats, begin: float, end: float, stepwise: bool) -> None:
        """A file must cover the run. Read stepwise, its last reading holds for one usual interval."""
        if self.file is None or (times[0] <= begin + 1e-6 and end - 1e-6 <= times[-1] + stepwise * self.step):
            return
        first, last, shift = float(self.times[0]), float(self.times[-1]), float(self.times[0] - times[0])
        needed = self.stamp(begin + shift) + (f" to {self.stamp(end + shift)}" if end > begin else "")
        raise InputError(
            f"{self.file} covers {self.stamp(first)} to {self.stamp(last)}, but {needed} is needed. "
            "Keep the period within the record, or give a longer record."
        )

    def notices(self, times: Floats, begin: float, end: float, period: Period) -> tuple[Notice, ...]:
        """One warning for the gaps and one for the outliers that bear on the run from begin to end."""
        found = []
        name = self.file.name if self.file else "points"
        gaps = self.gaps[(times[self.gaps] < end) & (times[self.gaps + 1] > begin)] if len(self.gaps) else self.gaps
        if len(gaps):
            lengths = times[gaps + 1] - times[gaps]
            worst = gaps[lengths.argmax()]
            which = "a gap" if len(gaps) == 1 else f"{len(gaps)} gaps, the longest"
            message = (
                f"{name} has {which} of {span_text(lengths.max())} between the readings of "
                f"{self.stamp(self.times[worst])} and {self.stamp(self.times[worst + 1])}. Gaps are bridged."
            )
            inside = float((np.minimum(times[gaps + 1], end) - np.maximum(times[gaps], begin)).sum())
            found.append(Notice("gap", None, message, period.stamp(max(times[gaps[0]], begin)), inside / 3600))
        if len(self.outliers):
            before = times[np.maximum(self.outliers - 1, 0)]
            after = times[np.minimum(self.outliers + 1, len(times) - 1)]
            own = times[self.outliers]
            near = ((before < end) & (after > begin)) | ((own >= begin) & (own <= end))
            if near.any():
                odd = self.outliers[near]
                worst = odd[np.abs(self.values[odd] - np.median(self.values)).argmax()]
                which = "a reading that looks" if len(odd) == 1 else f"{len(odd)} readings that look"
                message = (
                    f"{name} has {which} false{':' if len(odd) == 1 else ', such as'} "
                    f"{f'{self.values[worst]:g} {self.symbol}'.strip()} at {self.stamp(self.times[worst])}. "
                    "Nothing was dropped; valid = [low, high] drops readings outside that range."
                )
                first = period.stamp(min(max(times[odd[0]], begin), end))
                found.append(Notice("outlier", None, message, first, min(len(odd) * self.step, end - begin) / 3600))
        disputed = self.disputed + (times[0] - self.times[0])
        if len(inside_run := np.flatnonzero((disputed >= begin - self.step) & (disputed <= end + self.step))):
            more = f" and {len(inside_run) - 1} more times" if len(inside_run) > 1 else ""
            message = (
                f"{name} gives different readings for {self.stamp(self.disputed[inside_run[0]])}{more}. "
                "The last in the file is used."
            )
            if found and found[-1].code == "outlier":
                found[-1] = replace(found[-1], message=f"{found[-1].message} {message}")
            else:
                first = period.stamp(min(max(disputed[inside_run[0]], begin), end))
                found.append(
                    Notice("outlier", None, message, first, min(len(inside_run) * self.step, end - begin) / 3600)
                )
        return tuple(found)
