"""The varying inputs and data files of a plant, wherever they lie in its tables."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from station.components.plant import Plant
from station.components.pump import Pump
from station.errors import InputError, Notice
from station.inputs.varying import Varying
from station.scenario.tables import keys_of
from station.scenario.validation import refusal

_DAY = 86400.0


def varying_inputs(plant: Plant) -> Iterator[tuple[str, str, Varying]]:
    """(name, key, input) for each input that is not constant."""
    for name, table in (("site", plant.site), *plant.components.items()):
        for key, varying in _within(table, ""):
            yield name, key, varying


def _within(value: object, key: str) -> Iterator[tuple[str, Varying]]:
    if isinstance(value, Varying) and value.constant is None:
        yield key, value
    elif isinstance(value, BaseModel):
        for inner, attribute in keys_of(type(value)).items():
            if not isinstance(item := getattr(value, attribute), float | str | None):
                yield from _within(item, f"{key}.{inner}" if key else inner)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _within(item, key)


def unrepeated_tariffs(plant: Plant) -> Iterator[Notice]:
    """Points hold their last value, so a day's tariff written as points prices all later days at its last rate."""
    if (plant.period.duration or 0.0) < 2 * _DAY:
        return
    pumps = ((name, part.tariff) for name, part in plant.components.items() if isinstance(part, Pump))
    for name, tariff in (("site", plant.site.tariff), *pumps):
        if tariff and (points := tariff.readings) and not (tariff.file or tariff.pattern):
            since = points.since_start(plant.period)
            if 0 <= since[0] < since[-1] <= _DAY and points.extremes[0] < points.extremes[1]:
                message = (
                    "The tariff's points end on the first day and do not repeat: the last price holds from then on. "
                    'For the same prices each day, write { value = 0.1, pattern = [0.5, 1, 1], pattern_step = "8 h" }.'
                )
                yield Notice("tariff_not_repeated", name, message, plant.period.stamp(float(since[-1])))


def data_files(plant: Plant) -> list[Path]:
    files = [varying.file for _, _, varying in varying_inputs(plant)] + [curve.file for curve in plant.curves.values()]
    return [file for file in dict.fromkeys(files) if file]


def check_records(plant: Plant) -> list[Notice]:
    """Refuses inputs that do not cover the period. Gives the gaps and outliers within it."""
    faults: list[str] = []
    notices: list[Notice] = []
    seen: dict[Varying, tuple[Notice, ...]] = {}
    for name, key, varying in varying_inputs(plant):
        shape = varying.factored()[1]
        try:
            if shape not in seen:
                seen[shape] = shape.signal(plant.period).notices
            notices += [Notice(n.code, name, n.message, n.first_time, n.duration_h) for n in seen[shape]]
        except InputError as error:
            faults += [f"{plant.title(name)}: {key}: {fault}" for fault in error.faults]
    if error_found := refusal(plant.label, faults):
        raise error_found
    return notices
