"""Reading a varying input as the user writes it: a plain quantity, or a table."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from station.errors import InputError, suggest
from station.inputs.limits import MAX_MAGNITUDE
from station.inputs.period import EPOCH, Period, parse_time
from station.inputs.quantity import DIMENSIONS, Quantity, parse, split, unit_of, valid_range
from station.inputs.readings import Readings
from station.inputs.text import locate
from station.inputs.unit_table import Unit
from station.inputs.varying import Varying

_TEXT = {"type": "string"}
_NUMBER = {"type": ["number", "string"]}
_KEYS: dict[str, dict[str, Any]] = {
    "value": {},
    "points": {"type": "array", "minItems": 1, "items": {"type": "array", "minItems": 2, "maxItems": 2}},
    "file": _TEXT,
    "unit": _TEXT,
    "column": {"type": ["integer", "string"]},
    "sheet": {"type": ["integer", "string"]},
    "where": {"type": "object"},
    "date_order": {"enum": ["dmy", "mdy", "ymd"]},
    "decimal": {"enum": [",", "."]},
    "interpolation": {"enum": ["linear", "step"]},
    "pattern": {"type": ["array", "string"], "minItems": 1},
    "pattern_step": _NUMBER,
    "pattern_start": _NUMBER,
    "scale": _NUMBER,
    "offset": _NUMBER,
    "valid": {"type": "array", "minItems": 2, "maxItems": 2, "items": _NUMBER},
}
_FILE_KEYS = ("column", "sheet", "where", "date_order", "decimal")
_NEEDS = dict.fromkeys(_FILE_KEYS, "file") | {
    "pattern": "pattern_step",
    "pattern_step": "pattern",
    "pattern_start": "pattern",
}


def json_schema(plain: Mapping[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": {**_KEYS, "value": plain}, "additionalProperties": False}


def read_varying(given: object, quantity: Quantity, folder: Path | None) -> Varying:
    if isinstance(given, Varying):
        varying = given
    elif isinstance(given, Mapping):
        varying = _from_table(given, quantity, folder)
    elif isinstance(given, list | tuple):
        raise InputError('a list needs its key. Write { points = [["0 h", 1], ["6 h", 2]], unit = "…" }.')
    elif isinstance(given, str) and given.lower().endswith((".csv", ".txt", ".xlsx", ".xls", ".ods")):
        raise InputError(f'a file needs its key. Write {{ file = "{given}" }}.')
    else:
        value, unit = quantity.measure(given)
        varying = Varying(value, in_rpm=_is_rpm(quantity, unit), source=given)
    try:
        quantity.check(*varying.whole())
    except InputError as error:
        if varying.file is None:
            raise
        raise InputError(f"{varying.file}: {error} Check the unit, or drop false readings with valid.") from None
    if quantity.dimension == "switch" and varying.constant is None:
        readings = np.unique(varying.readings.values) if varying.readings else 1.0
        states = np.outer(readings, np.unique(varying.pattern or 1.0)[:3]) * varying.scale + varying.offset
        if not np.isin(states, (0.0, 1.0)).all():
            raise InputError("a switch is true or false (1 or 0) at all times.")
    return varying


def _is_rpm(quantity: Quantity, unit: Unit) -> bool:
    return quantity.dimension == "speed" and unit.dimension == "rotation"


@contextmanager
def _about(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{key}{' ' if f.startswith('is read') else ': '}{f}" for f in error.faults)) from None


def _check_keys(table: Mapping[str, Any], dimension: str) -> None:
    if faults := [f'unknown key "{key}". {suggest(str(key), _KEYS)}' for key in table if key not in _KEYS]:
        raise InputError(*faults)
    if isinstance(name := table.get("pattern"), str):
        raise InputError(f"there is no table [pattern.{name[:100]}]. Add it, or write a list, as in [0.5, 1.0, 1.5].")
    sources = [key for key in ("value", "points", "file") if key in table]
    if len(sources) != 1 and (sources or "pattern" not in table or dimension not in ("switch", "ratio", "speed")):
        faults.append("give exactly one of value, points and file.")
    faults += [
        f"{key} needs {other} beside it." for key, other in _NEEDS.items() if key in table and other not in table
    ]
    if "valid" in table and "value" in table:
        faults.append("valid needs points or file beside it.")
    for key, shape in _KEYS.items():
        if key in table and "enum" in shape and table[key] not in shape["enum"]:
            faults.append(f'{key} = "{table[key]}" is not known. {suggest(str(table[key]), shape["enum"])}')
        if key in table and shape is _TEXT and not isinstance(table[key], str | Path):
            faults.append(f"{key} must be text, in quotes.")
    if faults:
        raise InputError(*faults)


def _from_table(table: Mapping[str, Any], quantity: Quantity, folder: Path | None) -> Varying:
    _check_keys(table, quantity.dimension)
    name = str(table.get("unit", "")).strip()
    with _about("scale"):
        scale = parse(table.get("scale", 1.0), "ratio")
    readings = None
    if "file" in table:
        readings, unit, downward = _from_file(table, quantity.dimension, folder)
        if downward and "scale" not in table:
            raise InputError(
                f"{table['file']}: column {downward} is measured down to the water, so it rises as the level falls. "
                "Give scale = -1, and as offset the level from which it is measured."
            )
    elif "points" in table:
        readings, unit = _from_points(table, quantity, name)
    else:
        with _about("value"):
            value, unit = quantity.measure(table.get("value", 1.0), name)
        scale *= value
    stepwise = table.get("interpolation") == "step" or quantity.dimension == "switch"
    varying = Varying(scale, readings, stepwise and readings is not None, in_rpm=_is_rpm(quantity, unit), source=table)
    if "offset" in table:
        with _about("offset"):
            varying = replace(varying, offset=_offset(table["offset"], quantity, unit))
    if "pattern" in table:
        with _about("pattern"):
            pattern = _pattern(table["pattern"], quantity.dimension)
        with _about("pattern_step"):
            step = Quantity("time", ge=1e-3).read(table["pattern_step"])
        with _about("pattern_start"):
            start = parse(table.get("pattern_start", 0.0), "time")
        varying = replace(varying, pattern=_shared(pattern), pattern_step=step, pattern_start=start)
    return varying


def _offset(given: object, quantity: Quantity, readings: Unit) -> float:
    """An offset is a difference, so a temperature scale's zero plays no part in it."""
    dimension = quantity.dimension
    number, name = split(given, dimension)
    if not name and number and readings.size != 1.0:
        raise InputError(
            f"a bare {number:g} could be in SI or in the unit of the readings. "
            f'Write it with its unit, as in "{number:g} {DIMENSIONS[dimension][1] or "%"}".'
        )
    unit = unit_of(name, dimension)
    if name and _is_rpm(quantity, unit) != _is_rpm(quantity, readings):
        raise InputError("give the speed and its offset both in rpm or both as ratios.")
    return number * unit.size


@lru_cache(256)
def _shared(pattern: tuple[float, ...]) -> tuple[float, ...]:
    """One object for equal patterns: a town has hundreds of demands with the same."""
    return pattern


def _pattern(given: object, dimension: str) -> tuple[float, ...]:
    if not isinstance(given, list | tuple | np.ndarray) or not len(given):
        raise InputError("write a list of multipliers, as in [0.5, 1.0, 1.5].")
    if set(map(type, given)) <= {float, int} and all(abs(item) <= MAX_MAGNITUDE for item in given):
        return tuple(map(float, given))
    return tuple(parse(item, "switch" if dimension == "switch" else "ratio") for item in given)


def _from_points(table: Mapping[str, Any], quantity: Quantity, name: str) -> tuple[Readings, Unit]:
    points = table["points"]
    if not (isinstance(points, list | tuple) and points and all(isinstance(p, list | tuple) for p in points)):
        raise InputError('points: write them as [[time, value], …], as in [["0 h", 1], ["6 h", 2]].')
    times, values, dated, units = [], [], [], []
    clock = Period(EPOCH)
    for number, point in enumerate(points, 1):
        with _about(f"point {number}"):
            if len(point) != 2:
                raise InputError('write it as [time, value], as in ["6 h", 2].')
            time = parse_time(point[0])
            if isinstance(time, datetime) and time.tzinfo and clock.zone is None:
                clock = Period(EPOCH, zone=Period(time).zone)
            value, unit = quantity.measure(point[1], name)
            times.append(clock.seconds(time))
            values.append(value)
            dated.append(isinstance(time, datetime))
            if value or unit.dimension != quantity.dimension:  # a bare zero suits any unit
                units.append(unit)
            if number > 1 and dated[-1] == dated[-2] and times[-1] <= times[-2]:
                raise InputError('its time must be later than the one before. For jumps, use interpolation = "step".')
    if len({_is_rpm(quantity, unit) for unit in units}) > 1:
        raise InputError("points: give every speed in rpm, or every speed as a ratio.")
    unit = units[0] if units else unit_of(name, quantity.dimension)
    keep = np.ones(len(values), dtype=bool)
    if "valid" in table:
        low, high = valid_range(table["valid"], quantity.dimension, lambda bound: bound * unit.size + unit.shift)
        keep = (np.array(values) >= low) & (np.array(values) <= high)
        if not keep.any():
            raise InputError("valid: no point is within this range. Widen it.")
    flags = dated[0] if len(set(dated)) == 1 else np.array(dated)[keep]
    return Readings(np.array(times)[keep], np.array(values)[keep], flags, clock.zone), unit


def _from_file(table: Mapping[str, Any], dimension: str, folder: Path | None) -> tuple[Readings, Unit, str]:
    path = locate(table["file"], folder)
    status = path.stat()
    options = {key: table[key] for key in ("unit", "valid", *_FILE_KEYS) if key in table}
    return _read_file(_Request(path, dimension, options, (str(path.resolve()), status.st_mtime_ns, status.st_size)))


class _Request:
    """What to read from a file. Two requests are equal if the options are, and the file has not changed."""

    def __init__(self, path: Path, dimension: str, options: dict[str, Any], state: tuple[object, ...]) -> None:
        self.path, self.dimension, self.options = path, dimension, options
        self._key = (str(path), dimension, repr(options), state)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Request) and self._key == other._key


@lru_cache(maxsize=32)
def _read_file(request: _Request) -> tuple[Readings, Unit, str]:
    """The readings, their unit, and the name of their column if it holds depths down to the water."""
    from station.inputs.record import read_record
    from station.inputs.value_column import counts_downward

    record = read_record(request.path, request.dimension, **request.options)
    column = record.reading["column"]
    return record.readings, record.measure, column if request.dimension == "length" and counts_downward(column) else ""
