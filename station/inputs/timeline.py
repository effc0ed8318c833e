"""Finding when each row of a record was read."""

import re
from typing import NamedTuple

import numpy as np

from station.errors import InputError
from station.inputs.cells import TIME_WORD
from station.inputs.date_shapes import month_number, zone_offset
from station.inputs.dates import DAY, CellError, Stamps, civil_days, from_serial, read_clocks, read_dates, whole_seconds
from station.inputs.headings import folded, heading_name, heading_unit
from station.inputs.remarks import stated_zone
from station.inputs.signal import Floats
from station.inputs.table import Column, DataTable, listed
from station.inputs.unit_table import usual_unit

_PARTS = {
    "year": r"year|yr|yy|yyyy|jahr|jaar|år|rok|année|annee|año|ano|anno|год",
    "month": r"month|mon|mo|mm|monat|maand|månad|måned|miesiąc|měsíc|mois|mes|mês|mese|месяц",
    "day": r"day|dy|dd|tag|dag|dzień|den|jour|día|dia|giorno|день|число",
    "hour": r"hour|hr|hh|stunde|uur|heure|hora|ora|godzina|hodina|timme|час|часы|срок",
    "minute": r"minute|mi|mn|mm|min|minuut|minuto|минута|минуты",
    "second": r"second|sec|ss|sekunde|секунда|секунды",
}
_ORDINAL = r"doy|j_?day|julian(_?day)?|day(_?of_?year)?"
_OF_DAY = re.compile(
    rf"(?<!date)time|zeit|tijd|hora|heure|hour|hhmm|hh.mm|\bora\b|врем|срок|час|^({_PARTS['hour']}|tid|kl|czas)\b"
)
_NOT_OF_READING = re.compile(r"updat|modif|creat|export|retriev|download|approv|insert|publi|\bend|\bto\b|\bbis\b|eind")


class Timeline(NamedTuple):
    """Seconds since 1970 on the clock of the first row or, if not ``dated``, since the start. NaN where blank.

    ``zone`` is that clock's offset from UTC; ``zoned`` tells whether each row gave its own.
    """

    seconds: Floats
    dated: bool
    columns: tuple[Column, ...]
    order: str | None = None
    zone: float | None = None
    zoned: bool = False


def read_timeline(table: DataTable, order: str | None) -> Timeline:
    try:
        return _timeline(table, order)
    except CellError as error:
        raise InputError(f"line {table.lines[error.row]}: {error}") from None


def _timeline(table: DataTable, order: str | None) -> Timeline:
    found = _written_dates(table, order) or _date_parts(table) or _numbered_dates(table)
    if found is None:
        return _elapsed(table)
    stamps, used = found
    seconds, offsets = stamps.seconds, stamps.offsets
    if not (seconds % DAY > 0).any() and (of_day := _time_of_day(table, used)):
        clocks, columns = of_day
        seconds = np.where(np.isnan(clocks.seconds), seconds, _carried(seconds) + clocks.seconds)
        offsets, used = np.where(np.isnan(offsets), clocks.offsets, offsets), used + columns
    if np.isnan(offsets).all() and (zones := _zone_column(table)):
        offsets, used = zones[0], [*used, zones[1]]
    known = np.flatnonzero(~np.isnan(offsets))
    if not len(known):
        zone = stated_zone([column.heading for column in used], table.remarks)
        return Timeline(seconds, True, tuple(used), stamps.order, zone)
    zone = float(offsets[known[0]])
    return Timeline(
        seconds + zone - np.nan_to_num(_carried(offsets), nan=zone), True, tuple(used), stamps.order, zone, True
    )


def _carried(values: Floats) -> Floats:
    """Each blank filled from the row above."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]


def _written_dates(table: DataTable, order: str | None) -> tuple[Stamps, list[Column]] | None:
    """Of several columns of dates, the one that tells most rows apart."""
    columns = [column for column in table.columns if column.kind == "date"]
    columns = [column for column in columns if not _NOT_OF_READING.search(folded(column.heading))] or columns
    if not columns:
        return None
    distinct = [len(set(column.cells[:5000].tolist())) for column in columns]
    column = next(column for column, count in zip(columns, distinct, strict=True) if count >= 0.9 * max(distinct))
    hint = re.search(r"(dd|tt|дд)\W?(mm|мм)\W?[yjaг]|(mm)\W?dd\W?y|(yy)\W?mm\W?dd", folded(column.heading))
    hinted = hint and ("dmy" if hint[1] else "mdy" if hint[3] else "ymd")
    try:
        return read_dates(column.cells, order), [column]
    except CellError:
        if order or not hinted:
            raise
        return read_dates(column.cells, hinted), [column]


def _date_parts(table: DataTable) -> tuple[Stamps, list[Column]] | None:
    """Year, month and day, and perhaps the time, in columns of their own."""
    parts: dict[str, Column] = {}
    for column in table.columns:
        name = _first_word(column)
        for part, names in _PARTS.items():
            follows = {"minute": "hour", "second": "minute"}.get(part)
            adjacent = follows is None or (follows in parts and parts[follows].number == column.number - 1)
            if part not in parts and adjacent and re.fullmatch(names, name):
                parts[part] = column
                break
    if not any(column.heading for column in table.columns) and len(table.columns) > 3:
        limits = ((1800, 2200), (1, 12), (1, 31))
        for start in (0, 1):
            three = list(zip(table.columns[start : start + 3], limits, strict=True))
            if all(_whole_between(column, *limit) for column, limit in three):
                parts = dict(zip(_PARTS, (column for column, _ in three), strict=False))
    if "month" not in parts and (ordinal := [c for c in table.columns if re.fullmatch(_ORDINAL, _first_word(c))]):
        parts["day"] = ordinal[0]
    if "year" not in parts or not {"month", "day"} & parts.keys():
        return None
    values = {part: _part(table, part, column) for part, column in parts.items()}
    year = np.where(values["year"] < 100, values["year"] + np.where(values["year"] < 50, 2000, 1900), values["year"])
    one = np.ones(len(table))
    if "month" in values:
        days = civil_days(_carried(year), _carried(values["month"]), values.get("day", one))
    else:
        days = civil_days(_carried(year), one, one) + values["day"] - 1
    seconds = days * DAY
    if "hour" in values and np.nanmax(values["hour"], initial=0) > 24:
        seconds += np.nan_to_num(read_clocks(np.strings.zfill(parts["hour"].cells, 4)).seconds)
    else:
        for part, size in (("hour", 3600), ("minute", 60), ("second", 1)):
            seconds += np.nan_to_num(values.get(part, 0.0)) * size
    used = [column for part, column in parts.items() if column.kind != "clock"]
    return Stamps(seconds, np.full(len(table), np.nan)), used


def _first_word(column: Column) -> str:
    return re.split(r"[\s(\[/,]", folded(column.heading).lstrip("# "))[0]


def _whole_between(column: Column, low: int, high: int) -> bool:
    return bool(column.sample) and all(re.fullmatch(r"[0-9]{1,4}", c) and low <= int(c) <= high for c in column.sample)


def _part(table: DataTable, part: str, column: Column) -> Floats:
    if part == "month" and column.kind == "text":
        return np.array([month_number(cell.lower().rstrip(".")) or np.nan for cell in column.cells.tolist()])
    return np.full(len(table), np.nan) if column.kind == "clock" else table.numbers(column).values


def _time_unit(column: Column) -> float | None:
    found = heading_unit(column.heading, "time")
    unit = found[1] if found else usual_unit(column.heading) if len(column.heading) > 1 else None
    return unit.size if unit and unit.dimension == "time" else None


def _numbered_dates(table: DataTable) -> tuple[Stamps, list[Column]] | None:
    """20240401, a spreadsheet's serial number, or Unix time."""
    numeric = [column for column in table.columns if column.kind == "number"]
    named = [column for column in numeric if TIME_WORD.search(folded(column.heading))]
    for column in named + [column for column in numeric[:1] if not heading_unit(column.heading)]:
        if all(re.fullmatch(r"(18|19|20|21)\d\d[01]\d[0-3]\d(\d\d){0,3}", cell) for cell in column.sample):
            return read_dates(column.cells), [column]
        if _time_unit(column) and not re.search(r"unix|epoch|serial|excel", folded(column.heading)):
            continue
        values = table.numbers(column).values
        if np.isnan(values).all():
            continue
        low, high = np.nanmin(values), np.nanmax(values)
        for least, most, size in ((1e4, 8e4, 0.0), (3e8, 5e9, 1.0), (3e11, 5e12, 1e-3)):
            if least <= low and high < most and (column in named or (not size and low > 3e4 and high > low)):
                seconds = values * size if size else from_serial(values)
                return Stamps(seconds, np.full(len(table), 0.0 if size else np.nan)), [column]
    return None


def _time_of_day(table: DataTable, used: list[Column]) -> tuple[Stamps, list[Column]] | None:
    """The column of times nearest after the date's."""
    others = sorted((c for c in table.columns if c not in used), key=lambda c: abs(c.number - used[0].number - 0.4))
    for column in others:
        named = bool(_OF_DAY.search(folded(column.heading)))
        if column.kind == "clock" and (named or column is others[0] or not column.heading):
            after = table.columns[column.number : column.number + 1]
            if after and after[0].sample and all(cell.lower() in ("am", "pm") for cell in after[0].sample):
                return read_clocks(np.strings.add(column.cells, after[0].cells)), [column, after[0]]
            return read_clocks(column.cells), [column]
        if named and column.kind == "date" and len({cell[:10] for cell in column.sample}) == 1:
            stamps = read_dates(column.cells, "ymd")  # a spreadsheet's time, on its day zero
            return Stamps(stamps.seconds % DAY, stamps.offsets), [column]
        plain = len(heading_name(column.heading).split()) <= 2 and not re.search(
            "zone|off|run|on$", folded(column.heading)
        )
        if named and plain and column.kind == "number" and abs(column.number - used[0].number) <= len(used):
            return _numbered_times(table, column), [column]
    return None


def _numbered_times(table: DataTable, column: Column) -> Stamps:
    """Fractions of a day, hours, 8.30 or 0830."""
    values = table.numbers(column).values
    most = np.nanmax(values, initial=0)
    pointed = all(re.fullmatch(r"\d\d?\.[0-5]\d", cell) for cell in column.sample) and not _time_unit(column)
    if most > 24 or (pointed and (most >= 1 or all(len(cell) == 5 for cell in column.sample))):
        padded = np.strings.zfill(column.cells, 6 if most > 2400 else 4)
        return read_clocks(np.where(column.cells == "", column.cells, padded))
    size = DAY if most <= 1 and (values % 1 > 0).any() and not _time_unit(column) else 3600.0
    return Stamps(whole_seconds(values * size), np.full(len(table), np.nan))


def _zone_column(table: DataTable) -> tuple[Floats, Column] | None:
    for column in table.columns:
        named = re.search(r"(\b|_)tz(\b|_)|zone|utc.?offset|пояс", folded(column.heading))
        if not column.sample or column.kind == "date" or (column.kind == "number" and not named):
            continue
        if all(zone_offset(cell) is not None and (named or len(cell) > 2) for cell in column.sample) and (
            named or not column.heading or table.columns[column.number - 2].kind in ("date", "clock")
        ):
            cells = column.cells.tolist()
            offsets = {cell: zone_offset(cell) for cell in set(cells)}
            return np.array([offsets[cell] for cell in cells], dtype=np.float64), column
    return None


def _elapsed(table: DataTable) -> Timeline:
    for column in table.columns:
        name = folded(column.heading)
        timely = TIME_WORD.search(name) or "elapsed" in name or column.number == 1
        if column.kind == "number" and timely and not re.fullmatch(_PARTS["year"], _first_word(column)):
            numbers = table.numbers(column)
            typed = usual_unit(numbers.unit or "")
            size = typed.size if typed and typed.dimension == "time" else _time_unit(column)
            if size is None and all(re.fullmatch(r"[\d.]+ ?[hds]", cell) for cell in column.sample):
                sizes = [{"h": 3600.0, "d": DAY, "s": 1.0}.get(cell[-1:], np.nan) for cell in column.cells.tolist()]
                return Timeline(numbers.values * sizes, False, (column,))
            if size:
                return Timeline(numbers.values * size, False, (column,))
        if column.kind == "clock":
            return Timeline(read_clocks(column.cells, np.inf).seconds, False, (column,))
    raise InputError(
        'no column gives the time. Write dates as 2024-04-01 06:30, or give elapsed time a unit, as in "time (h)". '
        f"The columns are {listed(table.columns)}."
    )
