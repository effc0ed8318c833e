"""Faults of a record: numbers that stand for no reading, clock changes, gaps and outliers."""

import re
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from station.inputs.period import EPOCH
from station.inputs.signal import Floats

Indices = NDArray[np.intp]
_HOUR = 3600.0
_CODE = re.compile(r"9{2,}(\.9+)?8?|-9\.99+|-?(7{3,}|8{3,})(\.[78]+)?|-?[67]999|-?3276[78]|65535|-9{2,}(\.9+)?8?")
# The least jump that can be an outlier, in SI. A flow's is half its median. Other inputs are schedules, and may jump.
_LEAST_JUMP = {"length": 0.1, "pressure": 1000.0, "temperature": 3.0, "flow": 0.0}
_LONGEST_SPIKE = 5
# Weeks, as (month, first day), on whose Sunday clocks are or were put back or forward.
_BACK = ((10, 25), (11, 1), (9, 24), (4, 1))
_FORWARD = ((3, 25), (3, 8), (4, 1), (10, 1), (9, 24))


def missing_codes(values: Floats) -> list[float]:
    """Numbers such as -999 and 9999 that lie far outside the true readings."""
    distinct = np.unique(values[~np.isnan(values)]).tolist()
    ends = dict.fromkeys(distinct[:4] + distinct[-4:])
    codes = [value for value in ends if abs(value) >= 1e20 or _CODE.fullmatch(f"{value:.12g}")]
    rest = [value for value in ends if value not in codes]
    if not rest:
        return [code for code in codes if code <= -777 or code >= 1e20]
    low, high = min(rest), max(rest)
    return [code for code in codes if (low > code / 3 if code < 0 else code >= 999 and high < code / 5)]


def usual_step(times: Floats) -> float:
    return float(np.quantile(np.diff(times), 0.5, method="lower")) if len(times) > 1 else 0.0


def on_one_clock(times: Floats) -> tuple[Floats, list[float]]:
    """Local times, in the order of the file, on the clock of the first; and when the clock was changed.

    A change is believed only if an hour comes twice in the night on which clocks go back.
    """
    if len(times) > 2 and times[0] > times[-1]:
        shifted, when = on_one_clock(times[::-1])
        return shifted[::-1], when
    steps = np.diff(times)
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    if not 0 < step <= _HOUR:
        return times, []
    hours = times[:-1] % 86400 / _HOUR
    night = (hours <= 4) & (times[:-1] // 86400 % 7 == 3)
    changes = {
        int(row): shift
        for shift, weeks in ((_HOUR, _BACK), (-_HOUR, _FORWARD))
        for row in np.flatnonzero(night & (steps == step - shift) & (hours >= (1 if shift > 0 else 0)))[:1000]
        if any((day := EPOCH + timedelta(seconds=times[row])).month == m and 0 <= day.day - d < 7 for m, d in weeks)
    }
    rows = sorted(changes)
    shifts = np.array([changes[row] for row in rows])
    spaced = (np.diff(times[rows]) > 100 * 86400).all() and (np.diff(times[rows]) < 265 * 86400).all()
    if not (shifts > 0).any() or (np.diff(shifts) == 0).any() or not spaced:
        return times, []
    added = np.zeros(len(times))
    added[np.array(rows) + 1] = shifts
    shifted = times + np.cumsum(added)
    # Rows that were merely copied twice still repeat; and a whole summer unseen would leave the clock an hour out.
    seen = times[rows[0]] - times[0] < 265 * 86400 and times[-1] - times[rows[-1]] < 265 * 86400
    return (shifted, times[rows].tolist()) if seen and (np.diff(shifted) > 0).all() else (times, [])


def _around(values: Floats, rows: Indices, offsets: range, share: float, outside: float) -> Floats:
    """A quantile of the values at these offsets from each row."""
    reach = max(abs(offsets[0]), abs(offsets[-1]))
    padded = np.pad(values, reach, "reflect") if np.isnan(outside) else np.pad(values, reach, constant_values=outside)
    parts = [
        np.quantile(padded[part[:, None] + np.array(offsets) + reach], share, axis=1, method="lower")
        for part in np.array_split(rows, len(rows) // 50_000 + 1)
    ]
    return np.concatenate(parts)


def find_gaps(times: Floats, step: float) -> Indices:
    """The reading before each interval that is well over the usual one, there and in the whole record."""
    steps = np.diff(times)
    if len(steps) < 2:
        return np.zeros(0, np.intp)
    factor = 1.5 if np.mean(np.abs(steps - step) <= step / 4) >= 0.5 else 5.0
    rows = np.flatnonzero(steps > factor * step)
    local = np.maximum(_around(steps, rows, range(-9, 0), 0.4, step), _around(steps, rows, range(1, 10), 0.4, step))
    return rows[steps[rows] > factor * local]


def find_outliers(times: Floats, values: Floats, step: float, dimension: str) -> Indices:
    """Readings that leap away and back, and zeros that are leapt into.

    A leap is 8 times the change between the readings nearby and 30 % of the record's usual range, or 40 times and
    5 %. Ice jams and flash floods mostly stay below that.
    """
    count, zeros = len(values), values == 0
    # Flows that often stop are a schedule of turns.
    if (
        dimension not in _LEAST_JUMP
        or count < 3
        or zeros.all()
        or (dimension == "flow" and zeros.sum() > max(0.1 * count, 1))
    ):
        return np.zeros(0, np.intp)
    low, lower, middle, upper, high = np.quantile(values[~zeros], (0.1, 0.25, 0.5, 0.75, 0.9), method="nearest")
    spread = min(high - low, 3 * (upper - lower)) if count > 20 else float(np.median(np.abs(values - middle)))
    least = max(0.05 * spread, _LEAST_JUMP[dimension] or 0.5 * abs(middle))
    jumps = np.abs(np.diff(values))
    rows = np.flatnonzero(jumps > least)
    nearby = _around(jumps, rows, range(-10, 11), 0.5 if count > 10 else 0.3, np.nan)
    factor = np.where(jumps[rows] > 0.3 * spread, 8, 40) * np.sqrt(
        np.maximum((times[rows + 1] - times[rows]) / step, 1)
    )
    leaps = rows[jumps[rows] > factor * nearby]
    odd = _spikes(values, leaps, middle, spread)
    if odd.sum() > max(0.1 * count, 3):
        odd[:] = False
    if dimension != "flow":
        odd |= _stuck(values, leaps, middle, 5 * max(spread, least))
        for end, leap, rest in ((0, 0, values[1:]), (-1, count - 2, values[:-1])):
            odd[end] |= leap in leaps and max(rest.min() - values[end], values[end] - rest.max()) > max(least, spread)
        if np.abs(values[~zeros]).min() > 5 * max(np.ptp(values[~zeros]), least):
            odd |= zeros
    if zeros.sum() <= (max(0.02 * count, 1) if dimension == "flow" else 0.5 * count):
        odd |= _leapt_into(zeros, leaps)
    return np.flatnonzero(odd)


def _spikes(values: Floats, leaps: Indices, middle: float, spread: float) -> NDArray[np.bool_]:
    """The few readings between a leap away and a leap back."""
    odd = np.zeros(len(values), dtype=bool)
    for length in range(1, _LONGEST_SPIKE + 1):
        away = leaps[np.isin(leaps + length, leaps)]
        base, half = values[away], np.abs(values[away + 1] - values[away]) / 2
        # The good readings between two spikes also leap away and back, but towards the middle of the record.
        outward = np.abs(values[away + 1] - middle) >= np.abs(base - middle) - spread
        spike = outward & (np.abs(values[away + length + 1] - base) < half) & ~odd[away]
        for offset in range(1, length + 1):
            odd[(away + offset)[spike & (np.abs(values[away + offset] - base) > half)]] = True
    return odd


def _stuck(values: Floats, leaps: Indices, middle: float, far: float) -> NDArray[np.bool_]:
    """One value, far from the rest, held for a while between two leaps."""
    distant = np.abs(values - middle) > far
    distant[[0, -1]] = False
    held = np.diff(values) == 0
    return _leapt_into(distant & (np.append(held, False) | np.append(False, held)), leaps)


def _leapt_into(marked: NDArray[np.bool_], leaps: Indices) -> NDArray[np.bool_]:
    """The runs of marked readings that begin and end with a leap, or with the record."""
    runs = np.cumsum(np.diff(marked, prepend=False))
    edges = np.flatnonzero(np.diff(marked))
    gentle = runs[np.where(marked[edges], edges, edges + 1)][~np.isin(edges, leaps)]
    return marked & ~np.isin(runs, gentle)
