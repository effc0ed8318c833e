"""The season of a scenario, moved to each year of its long records."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from station.analysis.layout import varying_inputs
from station.components.plant import Plant
from station.components.rule import Rule
from station.components.site import Time
from station.errors import InputError, Notice
from station.inputs.period import Period, span_text
from station.inputs.readings import Readings

_DAY = 86400.0
# A year is left out if gaps in a record take more than this share of its season.
_MOST_MISSING = 0.1
_LONGEST_SEASON = 366 * _DAY


class Season(NamedTuple):
    """Its year is that of its start."""

    start: datetime
    duration: float


class _Record(NamedTuple):
    name: str
    key: str
    missing: dict[int, float]  # for each year that it reaches over, the share of the season in gaps
    nearly: list[int]  # the years that it falls just short of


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
        record = _cover(name, key, varying.readings, seasons if varying.span else {})
        if len(record.missing) > 1:
            long.append(record)
        else:
            repeated.append((name, key))
    if not long:
        if _LONGEST_SEASON < (duration := plant.period.duration or 0.0) < 2 * (_LONGEST_SEASON - _DAY):
            raise InputError(
                f"{plant.label}: a period of {span_text(duration)} is too long for a season, and too short to be cut "
                "into years. Give in [time] one season of up to a year, or two whole years or more."
            )
        raise InputError(
            f"{plant.label}: no record covers the season in two years or more. Give a long dated record, as in "
            'level = { file = "gauge.csv" }, and the season of any one of its years in [time].'
        )
    shared = [year for year in seasons if all(year in record.missing for record in long)]
    skipped = [year for year in shared if max(record.missing[year] for record in long) > _MOST_MISSING]
    if len(skipped) == len(shared):
        raise InputError(
            f"{plant.label}: there is no year in which all the long records cover the season without gaps."
        )
    warnings = [*_not_reached(long), *_rest_of_period(plant, seasons)]
    if skipped:
        message = f"Left out, because gaps take over a tenth of the season: {_listed(skipped)}."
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


def _cover(name: str, key: str, readings: Readings, seasons: Mapping[int, Season]) -> _Record:
    record = _Record(name.lstrip("\0"), key, {}, [])
    for year, season in seasons.items():
        times = readings.since_start(Period(*season))
        short = max(times[0], 0.0) + max(season.duration - times[-1], 0.0)
        if short <= 1e-6:
            inside = np.minimum(times[readings.gaps + 1], season.duration) - np.maximum(times[readings.gaps], 0.0)
            record.missing[year] = float(np.maximum(inside, 0.0).sum()) / season.duration
        elif short <= _MOST_MISSING * season.duration:
            record.nearly.append(year)
    return record


def _not_reached(records: list[_Record]) -> Iterator[Notice]:
    """For each record, the years that it costs: those that another has, and those that it all but has itself."""
    wanted = {year for record in records for year in record.missing}
    for name, key, missing, nearly in records:
        if lost := sorted(wanted.union(nearly) - missing.keys()):
            message = f"Left out, because the record of its {key} does not reach over the season: {_listed(lost)}."
            yield Notice("years_skipped", name, message)


def _rest_of_period(plant: Plant, seasons: Mapping[int, Season]) -> Iterator[Notice]:
    if (duration := plant.period.duration or 0.0) > _LONGEST_SEASON:
        last = seasons[max(seasons)]
        start = (plant.time and plant.time.start) or seasons[min(seasons)].start
        rest = duration - (last.start - start).total_seconds() - last.duration
        if rest > _DAY:
            message = f"Left out: the last {span_text(rest)} of the period, after its last whole year on record."
            yield Notice("years_skipped", None, message)


def _listed(years: list[int]) -> str:
    """Rising years, with three or more in a row as a range.

    >>> _listed([1990, 1991, 1992, 1995, 1996])
    '1990 to 1992, 1995, 1996'
    """
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda item: item[1] - item[0])]
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
