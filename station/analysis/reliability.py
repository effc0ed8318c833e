"""The axis that is safe in a given share of years."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from station.analysis.between import are_alike, between
from station.analysis.search import Progress
from station.analysis.suction_result import PumpSuction, SuctionResult
from station.analysis.suction_terms import assumed_altitude
from station.analysis.years import years_of
from station.components.plant import Plant
from station.components.reservoir import Reservoir
from station.errors import InputError, Notice
from station.inputs.quantity import Quantity

if TYPE_CHECKING:
    from station.scenario.scenario import Scenario


class _Pick(NamedTuple):
    """A pump's case at a rank, and the one or two years that it comes from, the lower first."""

    years: tuple[int, ...]
    pump: PumpSuction


def reliable_axes(
    scenario: "Scenario", reliability: float | str, size: Callable[[Plant], SuctionResult], progress: Progress | None
) -> SuctionResult:
    """Size the axes for each year by itself, and rank the years.

    A new year needs a lower axis than the m-th lowest of n with the probability m/(n + 1) (Weibull), whatever their
    distribution. So the rank sought is (1 − share)·(n + 1), and a record for which that is under 1 is too short.
    """
    try:
        share = Quantity("ratio", gt=0, le=1).read(reliability)
    except InputError as error:
        raise InputError(f"reliability = {reliability}: {error} Write a share of years, such as 95%.") from None
    plant, years = scenario.plant, years_of(scenario.plant)
    recorded = {
        name: part.model_copy(update={"min_level": None, "max_level": None})
        for name, part in plant.components.items()
        if isinstance(part, Reservoir) and part.level.span and (name, "level") not in years.repeated
    }
    # An assumed altitude must not move with each year's lowest water.
    site = plant.site.model_copy(update={"altitude": plant.altitude}) if plant.altitude_assumed else plant.site
    free = Plant(site, plant.time, plant.curves, {**plant.components, **recorded}, plant.label)
    results = {}
    for done, year in enumerate(years.seasons, 1):
        results[year] = size(years.plant_in(free, year))
        if progress:
            progress(done / len(years.seasons))

    count = len(results)
    rank = (1 - share) * (count + 1) + 1e-9
    picked = {name: _ranked(plant, name, results, rank) for name in next(iter(results.values()))}
    warnings = [*years.warnings, *assumed_altitude(plant)]
    if rank < 1:
        needed = f"; that takes {math.ceil(share / (1 - share) - 1e-9)}" if share < 1 else ""
        message = (
            f"{count} years are too few to tell what holds in {100 * share:g} % of years{needed}. The axis given is "
            f"that of the worst of them, and can be expected to hold in {100 * count / (count + 1):.0f} %."
        )
        warnings.append(Notice("short_record", None, message))
    seen = set()
    for year, result in results.items():
        for warning in result.warnings:
            # What is said of a pump counts in its governing years; what is said of a record, in any.
            about_pump = warning.component in picked and warning.code in ("beyond_curve", "npsh_missing")
            if not about_pump or year in picked[warning.component or ""].years:
                if (key := (warning.code, warning.component, year if warning.code == "outlier" else None)) not in seen:
                    warnings.append(replace(warning, message=f"In {year}: {warning.message}"))
                seen.add(key)
    summary = {
        "share": share,
        "supported_share": count / (count + 1),
        "enough_years": rank >= 1,
        "governing_years": {name: pick.years[0] for name, pick in picked.items()},
        "years": [{"year": y, "axis_m": {name: p.axis_m for name, p in found.items()}} for y, found in results.items()],
    }
    shown = results[next(iter(picked.values())).years[0]]
    governing = ", ".join(f"{name}: {' and '.join(map(str, pick.years))}" for name, pick in list(picked.items())[:8])
    note = (
        f"For {100 * share:g} % of years: rank {rank:.2f} from the lowest of {count} years "
        f"({min(results)} to {max(results)}), each at its own extremes, whatever design levels its reservoirs are "
        f"given. The case shown is that of one year, or lies between those of two ({governing})."
    )
    pumps = {name: pick.pump for name, pick in picked.items()}
    return replace(shown, components=pumps, warnings=tuple(warnings), notes=(note, *shown.notes), reliability=summary)


def _ranked(plant: Plant, name: str, results: Mapping[int, SuctionResult], rank: float) -> _Pick:
    order = sorted((axis, year) for year, found in results.items() if (axis := found[name].axis_m) is not None)
    if not order:
        return next(_Pick((year,), found[name]) for year, found in results.items())
    rank = min(max(rank, 1.0), len(order))
    (low, year), (high, next_year) = order[int(rank) - 1], order[min(int(rank), len(order) - 1)]
    pick, part = _Pick((year,), results[year][name]), round(rank % 1, 6)
    source = f"Rank {rank:.2f} of {len(order)} years: that of {year}"
    if part and are_alike(pick.pump, results[next_year][name]):
        pick = _Pick((year, next_year), between(plant, name, pick.pump, results[next_year][name], part))
        source += f" ({low:.3f}), and {part:.3f} of the way to {next_year} ({high:.3f})"
    steps = tuple(replace(step, source=source) if step.key == "axis_m" else step for step in pick.pump.steps)
    # The section shows the highest water on record: that of a dry year would pass for a flood level.
    floods = [its[1] for found in results.values() if (its := found[name]._levels)]
    levels = pick.pump._levels and (pick.pump._levels[0], max(floods))
    return pick._replace(pump=replace(pick.pump, steps=steps, _levels=levels))
