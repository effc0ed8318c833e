"""The season of a scenario, moved to each year of its long records."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from station.analysis.layout import varying_inputs
from station.components.plant import Plant
from station.components.rule import Rule
from station.components.site import Time
from station.errors import InputError, Notice
from station.inputs.period import Period
from station.inputs.readings import Readings

_DAY = 86400.0
# A year is left out if gaps in a record take more than this share of its season.
_MOST_MISSING = 0.1
_LONGEST_SEASON = 366 * _DAY


class Season(NamedTuple):
    """Its year is that of its start."""

    start: datetime
    duration: float


@dataclass(frozen=True)
class Years:
    """``repeated`` holds the dated inputs that are too short to give years, as (name, key). They go with the season.

    So do the dates of the rules in ``moved``.
    """

    seasons: dict[int, Season]
    repeated: tuple[tuple[str, str], ...]
    moved: tuple[str, ...]
    warnings: tuple[Notice, ...]

    def plant_in(self, plant: Plant, year: int) -> Plant:
        start, duration = self.seasons[year]
        time = (plant.time or Time.model_construct()).model_copy(
            update={"start": start, "end": None, "duration": duration}
        )
        tables: dict[str, Any] = dict(_tables(plant))
        for name, key in self.repeated:
            varying = getattr(tables[name], key)
            readings = varying.readings
            # The same times after the start as in the scenario's own season.
            origin = Period(datetime(1970, 1, 1), zone=readings.zone).seconds(start)
            moved = replace(readings, times=readings.since_start(plant.period) + origin, dated=True)
            tables[name] = tables[name].model_copy(update={key: replace(varying, readings=moved)})
        for name in self.moved:
            tables[name] = tables[name].undated(plant.period)
        return Plant(tables.pop(_SITE), time, plant.curves, tables, plant.label)


_SITE = "\0site"


def _tables(plant: Plant) -> list[tuple[str, Any]]:
    return [(_SITE, plant.site), *plant.components.items()]


def _in_year(moment: datetime, year: int) -> datetime:
    return moment.replace(year=year, day=min(moment.day, 28) if moment.month == 2 else moment.day)


def years_of(plant: Plant) -> Years:
    """Each year in which every long record covers the season. A record is long if it covers two seasons or more.

    A season keeps its first day and its length. A period of several years is cut into years, as is a lack of one.
    """
    dated = [(n, k, v) for n, k, v in varying_inputs(_tables(plant)) if v.readings and v.readings.dated is not False]
    spans = [span for *_, varying in dated if (span := varying.span)]
    seasons = dict(_candidates(plant, min(s[0] for s in spans), max(s[1] for s in spans))) if spans else {}
    long, repeated = [], []
    for name, key, varying in dated:
        assert varying.readings is not None
        missing = {year: _missing(varying.readings, season) for year, season in seasons.items()} if varying.span else {}
        if len(covered := {year: share for year, share in missing.items() if share is not None}) > 1:
            long.append(covered)
        else:
            repeated.append((name, key))
    if not long:
        raise InputError(
            f"{plant.label}: no record covers the season in two years or more. Give a long dated record, as in "
            'level = { file = "gauge.csv" }, and the season of any one of its years in [time].'
        )
    shared = [year for year in seasons if all(year in covered for covered in long)]
    skipped = [year for year in shared if max(covered[year] for covered in long) > _MOST_MISSING]
    if len(skipped) == len(shared):
        raise InputError(
            f"{plant.label}: there is no year in which all the long records cover the season without gaps."
        )
    warnings = []
    if skipped:
        message = f"Left out, because gaps take over a tenth of the season: {', '.join(map(str, skipped))}."
        warnings.append(Notice("years_skipped", None, message))
    for name, key in repeated:
        message = f"Its {key} is dated for one season only, and is repeated in every year."
        warnings.append(Notice("record_repeated", name.lstrip("\0"), message))
    moved, told = _dated_rules(plant)
    kept = {year: seasons[year] for year in shared if year not in skipped}
    return Years(kept, tuple(repeated), moved, (*warnings, *told))


def _dated_rules(plant: Plant) -> tuple[tuple[str, ...], list[Notice]]:
    """The rules that go with the season: all with dates, unless one of those is nearer to another year's season."""
    rules = {name: part for name, part in plant.components.items() if isinstance(part, Rule)}
    dates = {name: found for name, rule in rules.items() if (found := rule.dates(plant.period))}
    duration = plant.period.duration or math.inf
    if duration <= _LONGEST_SEASON and all(
        abs(seconds - duration / 2) <= _LONGEST_SEASON / 2 for found in dates.values() for seconds in found
    ):
        message = "It is dated for one season only, and is repeated in every year."
        return tuple(dates), [Notice("record_repeated", name, message) for name in dates]
    message = (
        "The rules are not dated for one season only, so its dates hold as written. "
        'To act in every year, it needs a time since the start, such as "61 d".'
    )
    return (), [Notice("rule_not_repeated", name, message) for name in dates]


def _candidates(plant: Plant, first: datetime, last: datetime) -> Iterator[tuple[int, Season]]:
    duration = plant.period.duration
    start = (plant.time and plant.time.start) or (first if duration else datetime(first.year, 1, 1))
    for year in range(max(first.year - 1, 1), min(last.year, 9998) + 1):
        begin = _in_year(start, year)
        if duration is not None and duration <= _LONGEST_SEASON:
            yield year, Season(begin, duration)
            continue
        end = _in_year(start, year + 1)
        # A daily record's last reading stands at the start of its last day.
        short = end.replace(tzinfo=None) - last
        end -= short if timedelta(0) < short <= timedelta(days=1) else timedelta(0)
        if duration is None or (begin >= start and (end - start).total_seconds() <= duration + _DAY):
            yield year, Season(begin, (end - begin).total_seconds())


def _missing(readings: Readings, season: Season) -> float | None:
    """The share of a season that falls in gaps of a record; None if the record does not reach over it."""
    times = readings.since_start(Period(*season))
    if times[0] > 1e-6 or times[-1] < season.duration - 1e-6:
        return None
    inside = np.minimum(times[readings.gaps + 1], season.duration) - np.maximum(times[readings.gaps], 0.0)
    return float(np.maximum(inside, 0.0).sum()) / season.duration
