"""Columns of dates and times as seconds. Cells of one shape are read together, as arrays."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from station.errors import InputError
from station.inputs.cells import Cells, kind, tidy
from station.inputs.date_shapes import ZONES, match_clock, match_stamp, month_number
from station.inputs.signal import Floats

DAY = 86400.0
_SERIAL_1970 = 25569  # spreadsheets count days from 1899-12-30
_CHUNK = 50_000
_WHOLE = ("year", "month", "day", "a", "b")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
Fields = dict[str, Floats]


class CellError(InputError):
    """A fault in the cell at ``row`` of a column."""

    def __init__(self, fault: str, row: int = 0) -> None:
        super().__init__(fault)
        self.row = row


class Stamps(NamedTuple):
    """Seconds on the clock as written, NaN where blank; each one's offset from UTC, NaN where none is given."""

    seconds: Floats
    offsets: Floats
    order: str | None = None


def read_dates(cells: Cells, order: str | None = None) -> Stamps:
    """Dates, with or without times, as seconds since 1970."""
    fields = _fields(cells, match_stamp)
    used = None
    days = civil_days(_full_year(fields["year"]), fields["month"], fields["day"])
    if (open_rows := np.flatnonzero(~np.isnan(fields["a"]))).size:
        used, days[open_rows] = _settle(cells, open_rows, fields, order)
    clock = np.nan_to_num(fields["clock"])
    _refuse(cells, ~np.isnan(fields["year"]) & (np.isnan(days) | (clock > DAY) | (clock < 0)), "a date")
    seconds = np.where(np.isnan(fields["serial"]), days * DAY + clock, from_serial(fields["serial"]))
    return Stamps(seconds, fields["offset"], used)


def read_clocks(cells: Cells, most: float = DAY) -> Stamps:
    """Times of day as seconds."""
    fields = _fields(cells, lambda shaped: match_clock(shaped, True))
    _refuse(cells, (fields["clock"] > most) | (fields["clock"] < 0) | ~np.isnan(fields["serial"]), "a time of day")
    return Stamps(fields["clock"], fields["offset"])


def from_serial(days: Floats) -> Floats:
    """A spreadsheet's serial numbers as seconds since 1970."""
    return whole_seconds((days - _SERIAL_1970) * DAY)


def whole_seconds(seconds: Floats) -> Floats:
    """Fractions of a day come rounded. Times that are all within 5 s of a minute were whole minutes."""
    minutes = np.round(seconds / 60) * 60
    apart = not (np.diff(minutes) == 0)[np.diff(seconds) != 0].any()
    return minutes if apart and not (np.abs(seconds - minutes) > 5).any() else np.round(seconds)


def civil_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Days since 1970, or NaN where there is no such date."""
    good = (year >= 1) & (year <= 9998) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(good, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, after = ((months + n).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) for n in (0, 1))
    return np.where(good & (day <= after - first), first + day - 1.0, np.nan)


def _full_year(year: Floats) -> Floats:
    return np.where(year < 50, year + 2000, np.where(year < 100, year + 1900, year))


def _refuse(cells: Cells, bad: NDArray[np.bool_], what: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise CellError(f'"{cells[row][:60]}" is not {what}. Mend it or delete the row.', row)


def _settle(cells: Cells, rows: NDArray[np.intp], fields: Fields, order: str | None) -> tuple[str, Floats]:
    """The order of day and month. It is never guessed from how smoothly the dates run."""
    a, b, c = fields["a"][rows], fields["b"][rows], fields["year"][rows]
    days = {"dmy": civil_days(_full_year(c), b, a), "mdy": civil_days(_full_year(c), a, b)}
    days["ymd"] = civil_days(_full_year(a), b, c)
    wrong = {name: np.isnan(found) for name, found in days.items()}
    possible = [name for name in days if not wrong[name].any()]
    if not possible or (order and order not in possible):
        name = order or min(wrong, key=lambda name: wrong[name].sum())
        row = int(rows[wrong[name].argmax()])
        remedy = f'Try date_order = "{possible[0]}".' if possible else "Write all dates in one order."
        raise CellError(f'"{cells[row]}" is not a date in the order {name}, {_ORDERS[name]}. {remedy}', row)
    if order:
        return order, days[order]
    # Nobody writes the month first with points.
    if "dmy" in possible and re.search(r"\d\. ?\d+\. ?\d", cells[rows[0]]):
        possible = [name for name in possible if name != "mdy"]
    # Two-digit years come last, unless the dates would then leap a year at every row.
    if "ymd" in possible[1:] and np.ptp(days["ymd"]) * 20 >= min(np.ptp(days[name]) for name in possible[:-1]):
        possible.pop()
    differ = days[possible[0]] != days[possible[-1]]
    if differ.any():
        row = int(differ.argmax())
        readings = " or ".join(f"{np.datetime64(int(days[name][row]), 'D')} ({name})" for name in possible)
        raise CellError(
            f'the order of day and month cannot be told: "{cells[rows[row]]}" is {readings}. '
            f'Give date_order = "{possible[0]}" or "{possible[1]}" (--date-order).',
            int(rows[row]),
        )
    return possible[0], days[possible[0]]


def _fields(cells: Cells, matcher: Callable[[str], re.Match[str] | None]) -> Fields:
    """The numbers in each cell by their meaning; NaN where a cell has none such."""
    blank = np.broadcast_to(np.nan, len(cells))
    fields: Fields = {}
    for start in range(0, len(cells), _CHUNK):
        chunk = cells[start : start + _CHUNK]
        width = min(max(int(np.strings.str_len(chunk).max()), 1), 64)
        codes = chunk.astype(f"U{width}").view(np.uint32).reshape(len(chunk), width)
        if (codes > 0x2000).any() or (codes[:, 0] == ord("'")).any():
            codes = np.array([tidy(cell) for cell in chunk], f"U{width}").view(np.uint32).reshape(len(chunk), width)
        shapes = np.where((codes > 48) & (codes <= 57), np.uint32(48), codes)
        for shaped, rows in _by_shape(shapes).items():
            if match := matcher(shaped):
                found = _digits(match, codes[rows])
            elif re.fullmatch(r"0{5}([.,]0*)?", shaped):
                found = {"serial": np.array([float(tidy(cell).replace(",", ".")) for cell in chunk[rows]])}
            elif kind(shaped) == "blank":
                continue
            else:
                cell = chunk[rows[0]][:60]
                raise CellError(f'"{cell}" is not a date or a time. Write it as 2024-04-01 06:30.', start + rows[0])
            for name, values in found.items():
                if name not in fields:
                    fields[name] = blank.copy()
                fields[name][start + rows] = values
    return defaultdict(lambda: blank, fields)


def _by_shape(shapes: NDArray[np.uint32]) -> dict[str, NDArray[np.intp]]:
    names = shapes.view(f"U{shapes.shape[1]}").ravel()
    if (shapes == shapes[0]).all():
        return {str(names[0]): np.arange(len(names))}
    groups = defaultdict(list)
    for row, name in enumerate(names.tolist()):
        groups[name].append(row)
    return {name: np.array(rows) for name, rows in groups.items()}


def _digits(match: re.Match[str], codes: NDArray[np.uint32]) -> Fields:
    given = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> Floats:
        value = np.zeros(len(codes))
        for place in range(*match.span(name)) if name in given else ():
            value = value * 10 + (codes[:, place] - 48.0)
        return value

    found = {name: number(name) for name in _WHOLE if name in given}
    if "name" in given:
        found["month"] = np.full(len(codes), month_number(given["name"]), dtype=np.float64)
    if "month" in found and "day" not in found:
        found["day"] = np.ones(len(codes))
    if "hour" in given:
        hour, minute, second = number("hour"), number("minute"), number("second")
        if "half" in given:
            hour = np.where(hour > 12, hour, hour % 12 + 12 * (given["half"] == "p"))
        clock = hour * 3600 + minute * 60 + second + number("fraction") / 10 ** len(given.get("fraction", ""))
        found["clock"] = np.where((minute < 60) & (second <= 60), clock, -1.0)
    if "sign" in given or given.get("zone") in ZONES:
        shift = number("zone_hour") * 3600 + number("zone_minute") * 60
        found["offset"] = ZONES.get(given.get("zone", ""), 0) * 3600 + (-shift if given.get("sign") == "-" else shift)
    return found
