"""A gauge's or a logger's record, read from a file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from station.errors import InputError, Notice
from station.inputs.headings import folded, heading_unit
from station.inputs.limits import MAX_MAGNITUDE
from station.inputs.period import EPOCH, Period, iso
from station.inputs.quality import find_gaps, find_outliers, missing_codes, on_one_clock, usual_step
from station.inputs.quantity import DIMENSIONS, SWITCH_WORDS, to_si, valid_range
from station.inputs.readings import Readings
from station.inputs.remarks import stated_missing
from station.inputs.signal import Floats
from station.inputs.table import Column, DataTable, about, listed, main_table, read_tables
from station.inputs.text import locate
from station.inputs.timeline import Timeline, read_timeline
from station.inputs.unit_table import Unit
from station.inputs.value_column import IDENTITY, Named, choose_column, choose_unit, given_unit, si_unit

if TYPE_CHECKING:
    import pandas

# No river has more. This may settle whether 100,125 has decimals or thousands.
_LARGEST = {"length": 9000.0, "flow": 3e5, "temperature": 100.0}
_NUMBERED = re.compile(r"(код |номер )?(station|site|gauge|param[a-z]*|series|поста?) ?(id|no|nr|code|cd|number)?\.?")


@dataclass(frozen=True, eq=False)
class Record:
    """The valid readings of a file, in SI, and how they were read."""

    readings: Readings
    measure: Unit
    reading: Mapping[str, Any]
    notes: tuple[str, ...]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        readings = self.readings
        period = Period(EPOCH if readings.dated else None)
        return readings.notices(readings.times, readings.times[0], readings.times[-1], period)

    def to_dict(self) -> dict[str, Any]:
        """Times are ISO, or elapsed hours. A gap runs from the reading before it to the reading after it."""
        times, values = self.readings.times, self.readings.values
        stamp = Period(EPOCH if self.readings.dated else None).stamp
        return {
            "format": 1,
            "rows": len(times),
            "first": stamp(times[0]),
            "last": stamp(times[-1]),
            "step_s": self.readings.step,
            "min": float(values.min()),
            "max": float(values.max()),
            "mean": float(values.mean()),
            "unit": self.readings.symbol,
            "gaps": [
                {
                    "from": stamp(times[n]),
                    "to": stamp(times[n + 1]),
                    "duration_h": float(times[n + 1] - times[n]) / 3600,
                }
                for n in self.readings.gaps
            ],
            "outliers": [{"time": stamp(times[n]), "value": float(values[n])} for n in self.readings.outliers],
            "read": dict(self.reading),
            "notes": list(self.notes),
            "warnings": [warning.to_dict() for warning in self.warnings],
        }

    def to_frame(self) -> "pandas.DataFrame":
        """The column ``value``, by date or by elapsed hours."""
        import pandas

        times = self.readings.times
        index = np.round(times * 1e6).astype("datetime64[us]") if self.readings.dated else times / 3600
        return pandas.DataFrame({"value": self.readings.values}, index=pandas.Index(index, name="time"))


def read_series(
    file: str | Path,
    *,
    column: str | int | None = None,
    unit: str | None = None,
    sheet: str | int | None = None,
    where: Mapping[str, Any] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    as_level: bool = False,
) -> Record:
    """Reads a record as a scenario would. ``as_level`` asks for a level, and turns a pressure into metres of water."""
    dimension = "length" if as_level else None
    return read_record(locate(file), dimension, column, unit, sheet, where, date_order, decimal)


def read_record(
    path: Path,
    dimension: str | None,
    column: str | int | None = None,
    unit: str | None = None,
    sheet: str | int | None = None,
    where: Mapping[str, Any] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    valid: object = None,
) -> Record:
    """The readings of a dimension, or of whichever the file has."""
    with about(path), np.errstate(over="ignore", invalid="ignore"):
        if date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f'date_order "{date_order}" is not known. It is "dmy", "mdy" or "ymd".')
        given = given_unit(unit.strip(), dimension) if unit and unit.strip() else None
        tables = read_tables(path, sheet, decimal)
        table, timeline, chosen = _choose(tables, dimension, column, given, where, date_order)
        notes = [f"Lines passed over among the rows: {listed(table.skipped, 10)}."] if table.skipped else []
        values, named, measure = _values(table, chosen, dimension, given, notes)
        if valid is not None:
            low, high = valid_range(valid, dimension or measure.dimension, lambda bound: to_si(bound, measure))
            if not ((values >= low) & (values <= high)).any():
                raise InputError(
                    f"valid drops every reading: they run from {np.nanmin(values):g} to {np.nanmax(values):g} "
                    f"{DIMENSIONS[measure.dimension][1]}. Write its bounds with units."
                )
            values[(values < low) | (values > high)] = np.nan
        readings = _readings(path, table, timeline, chosen, values, measure.dimension, notes)
    reading = {
        "encoding": table.encoding,
        "separator": table.separator,
        "sheet": table.sheet,
        "first_line": int(table.lines[0]),
        "time_columns": [str(column) for column in timeline.columns],
        "date_order": timeline.order,
        "utc_offset_h": None if timeline.zone is None else timeline.zone / 3600,
        "column": str(chosen),
        "unit": named[0] if named else None,
    }
    return Record(readings, measure, reading, tuple(notes))


def _choose(
    tables: list[DataTable],
    dimension: str | None,
    column: str | int | None,
    given: Named | None,
    where: Mapping[str, Any] | None,
    date_order: str | None,
) -> tuple[DataTable, Timeline, Column]:
    """The table that has what is asked for. A short table never stands in for a long one that has a fault."""
    found: dict[DataTable, tuple[Timeline, Column]] = {}
    faults = []
    for whole in tables:
        try:
            table = whole.where(where)
            chosen = None if column is None else table.column(column, numeric=True)
        except InputError as error:
            faults.append(error)
            continue
        try:
            timeline = read_timeline(table, date_order)
            if chosen in timeline.columns:
                raise InputError(f"column {chosen} gives the time. The columns are {listed(table.columns)}.")
            found[table] = timeline, chosen or choose_column(table, timeline.columns, dimension, given)
        except InputError as error:
            dated = any(column.kind == "date" for column in table.columns)
            if dated and not found and any(column.kind == "number" for column in table.columns):
                raise
            faults.append(error)
    if not found or (faults and not (column or where) and len(next(iter(found))) < min(3, len(tables[0]))):
        raise faults[0]
    table = main_table(sorted(found, key=len, reverse=True))
    return table, *found[table]


def _values(
    table: DataTable, column: Column, dimension: str | None, given: Named | None, notes: list[str]
) -> tuple[Floats, Named | None, Unit]:
    """The column in SI, NaN where it has no reading."""
    if dimension == "switch" and column.kind != "number":
        states = [SWITCH_WORDS.get(cell.lower(), np.nan) for cell in column.cells.tolist()]
        if not np.isnan(states).all():
            return np.array(states), None, Unit("switch", 1.0)
    named = choose_unit(table, column, column.cells != "", dimension, given)
    numbers = table.numbers(column, _LARGEST.get(named[1].dimension, np.inf) / named[1].size if named else np.inf)
    values = numbers.values
    if numbers.unit:
        named = heading_unit(f"({numbers.unit})")
    codes = [code for code in {*missing_codes(values), *stated_missing(table.remarks)} if (values == code).any()]
    if codes:
        values[np.isin(values, codes)] = np.nan
    if np.isnan(values).all():
        raise InputError(f"column {column} has no readings. The columns are {listed(table.columns)}.")
    if marks := [f"{code:.12g}" for code in sorted(codes)] + [f'"{cell[:30]}"' for cell in numbers.unread[:11]]:
        notes.append(f"Taken for no reading: {listed(marks, 10)}.")
    measure = si_unit(named, column, dimension)
    if named and named[1].dimension == "pressure" != measure.dimension:
        notes.append("Pressures are turned into metres of water at 20 °C. No air pressure is taken off.")
    values = to_si(values, measure)
    if measure.dimension == "speed" and np.nanmax(values) > 5:
        raise InputError(f'column {column} reaches {np.nanmax(values):g} and names no unit. Give unit = "rpm" or "%".')
    return values, named, measure


def _readings(
    path: Path, table: DataTable, timeline: Timeline, column: Column, values: Floats, dimension: str, notes: list[str]
) -> Readings:
    times = timeline.seconds
    timed = ~np.isnan(times)
    if not (np.abs(times[timed]) < 2.5e11).all() or (np.abs(values) > MAX_MAGNITUDE).any():
        raise InputError(
            f"a time or a reading is too large. The limit is {MAX_MAGNITUDE:g}; valid drops such readings."
        )
    if timeline.dated and not timeline.zoned:
        times = times.copy()
        times[timed], changes = on_one_clock(times[timed])
        if changes:
            days = listed([iso(change)[:10] for change in changes], 6)
            notes.append(f"The clock was changed on {days}. Times are put on the clock of the earliest row.")
    rows = np.flatnonzero(timed & ~np.isnan(values))
    if not len(rows):
        raise InputError(f"no row has both a time and a reading in column {column}.")
    if len(rows) < len(table):
        notes.append(f"Rows without a valid reading: {len(table) - len(rows)}.")
    if (np.diff(times[rows]) < 0).any():
        notes.append("The rows were put in order of time.")
        rows = rows[np.argsort(times[rows], kind="stable")]
    again = np.diff(times[rows]) == 0
    differ = again & (np.diff(values[rows]) != 0)
    _refuse_stacked(table, timeline, column, rows, differ)
    if again.any():
        notes.append(f"Rows that repeat a time: {again.sum()}. The last of each is kept.")
    disputed = np.unique(times[rows[1:][differ]])
    rows = rows[np.append(~again, True)]
    times, values = times[rows], values[rows]
    step = usual_step(times)
    gaps = find_gaps(times, step) if dimension != "switch" else np.zeros(0, np.intp)
    outliers = find_outliers(times, values, step, dimension)
    symbol = DIMENSIONS[dimension][1]
    return Readings(times, values, timeline.dated, timeline.zone, path, step, gaps, outliers, symbol, disputed)


def _refuse_stacked(table: DataTable, timeline: Timeline, column: Column, rows: np.ndarray, differ: np.ndarray) -> None:
    """Several stations or quantities in one column must not be read as one. ``differ`` marks clashes of the rows."""
    clashes = np.flatnonzero(differ)
    many = len(clashes) > max(0.05 * len(rows), 1)
    others = [other for other in table.columns if other is not column and other not in timeline.columns]
    others = [other for other in others if other.number not in table.picked]
    for other in sorted(others, key=lambda other: (not IDENTITY.search(folded(other.heading)), other.kind != "text")):
        name = folded(other.heading).replace("_", " ")
        identity = _NUMBERED.fullmatch(name) if other.kind == "number" else IDENTITY.search(name)
        if other.kind in ("date", "clock", "blank") or not (identity or many):
            continue
        cells = other.cells[rows]
        if (cells == cells[0]).all():
            continue
        names = [name for name in dict.fromkeys(cells.tolist()) if name]
        names = list({folded(name): name for name in names[:5000]}.values())
        parts = len(clashes) and (cells[clashes] != cells[clashes + 1]).mean() > 0.9 and len(names) <= len(rows) / 2
        if len(names) > 1 and (parts or (identity and len(names) <= len(rows) / 2)):
            heading = other.heading or other.number
            raise InputError(
                f"it holds several series, told apart by column {other}: {listed([name[:60] for name in names], 12)}. "
                f'Pick one, as in where = {{ "{heading}" = "{names[0]}" }} (--where "{heading}={names[0]}").'
            )
    if many:
        one, two = (table.lines[rows[clashes[0] + n]] for n in (0, 1))
        raise InputError(
            f"{len(clashes)} rows repeat a time with another reading, such as lines {one} and {two}. If the file holds "
            "several series, pick one with where; if the time of day is missing, add it."
        )
