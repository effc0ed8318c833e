"""The cavitation check and the highest admissible axis of every pump."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from station.analysis.layout import varying_inputs, zones
from station.analysis.search import Progress
from station.analysis.suction_result import PumpSuction, SuctionResult
from station.analysis.suction_terms import Air, assumed_altitude
from station.analysis.zone_study import ZoneStudy
from station.components.plant import Plant
from station.components.reservoir import Reservoir
from station.errors import InputError, Notice
from station.inputs.varying import Varying
from station.results.figures import check_arguments
from station.units import rounded_down, rounded_up

if TYPE_CHECKING:
    from station.scenario.scenario import Scenario

_SCOPE = (
    "Cases: reservoirs and basins at their design levels, each set of running pumps, the highest speeds, the warmest "
    "water, and the extremes of inputs that vary in time; then the levels, flows and speeds between, from each pump's "
    "worst case. A pump that cannot lift is judged at zero flow, and one cut off from water not at all. "
    "Not covered: surge, start-up, and a basin that runs empty or leaves its design levels."
)
_WHOLE_CURVE = (
    "Whole curve: the worst flow of each maker's table, at the lowest suction level, with the pumps that share the "
    "suction pipe at the same part of theirs. An ordinary case that is worse still governs."
)


def check_cavitation(scenario: "Scenario", *, progress: Progress | None = None) -> SuctionResult:
    """Every pump at every combination of design levels and running pumps, with a verdict on its axis as set.

    ``result["P1"].npsh_margin_m`` is its least margin; ``result.cases`` lists the combinations.
    """
    check_arguments(scenario, 1.0)
    return study(scenario, scenario.plant, progress=progress, listed=True)


def size_axis(
    scenario: "Scenario",
    *,
    whole_curve: bool = False,
    reliability: float | str | None = None,
    progress: Progress | None = None,
) -> SuctionResult:
    """The highest admissible axis of each pump, as ``result["P1"].axis_m``.

    With ``whole_curve`` it is safe at any flow of the maker's table. With a ``reliability`` such as 0.95 or "95%",
    it is safe in that share of years, going by the scenario's long records.
    """
    check_arguments(scenario, 1.0)
    if reliability is None:
        return study(scenario, scenario.plant, whole_curve, progress)
    from station.analysis.reliability import reliable_axes

    return reliable_axes(scenario, reliability, lambda plant: study(scenario, plant, whole_curve), progress)


def study(
    scenario: "Scenario",
    plant: Plant,
    whole_curve: bool = False,
    progress: Progress | None = None,
    listed: bool = False,
) -> SuctionResult:
    """Both checks are this one, of the scenario's plant or of that plant in another year."""
    if not (parts := zones(plant)):
        raise InputError(f"{plant.label}: there is no pump or jet pump to check. Add a [pump.NAME] table.")
    air = Air.at(plant)
    fixed = {"pressure": air.pressure, "altitude": None, "water_temperature": Varying.of(air.temperature)}
    time = plant.time and plant.time.model_copy(update={"initial": "steady"})
    warmest = Plant(plant.site.model_copy(update=fixed), time, plant.curves, plant.components, plant.label)

    pumps: dict[str, PumpSuction] = {}
    warnings, notes, cases = list(_doubts(plant, {name for zone in parts for name in zone})), [], list[dict[str, Any]]()
    for done, zone in enumerate(parts):
        found = ZoneStudy(warmest, zone, air, _part_of(progress, done, len(parts)))
        pumps |= found.pumps(whole_curve)
        warnings += found.warnings
        notes += found.notes()
        if listed:
            cases += found.cases()
    pumps = {name: pumps[name] for name in plant.components if name in pumps}
    warnings += _findings(pumps) if listed else ()
    notes = list(dict.fromkeys([_SCOPE, *([_WHOLE_CURVE] if whole_curve else []), *notes]))
    listing = tuple(cases) if listed else None
    return SuctionResult(pumps, tuple(warnings), tuple(notes), air.pressure / 1e3, air.temperature, scenario, listing)


def _part_of(progress: Progress | None, done: int, count: int) -> Progress:
    return lambda share: progress((done + share) / count) if progress else None


def _findings(pumps: dict[str, PumpSuction]) -> Iterator[Notice]:
    for name, pump in pumps.items():
        cure = f"Lower the axis to {rounded_down(pump.axis_m or 0.0)} m."
        if pump.regime == "inadmissible":
            message = f"The NPSH available is up to {rounded_up(-(pump.npsh_margin_m or 0))} m short of the allowable."
            yield Notice("cavitation", name, f"{message} {cure}")
        elif pump.verdict == "inadmissible":
            yield Notice("priming", name, f"Its casing is not under water when it must start. {cure}")
        elif pump.set_axis_m is None:
            yield Notice("axis_missing", name, "It has no axis to judge. Give one; station axis finds the highest.")


def _doubts(plant: Plant, names: set[str]) -> Iterator[Notice]:
    """What makes the inputs of the check unsure: a guessed altitude, faulty records, levels past the design levels."""
    yield from assumed_altitude(plant)
    tables = [("site", plant.site), *((name, plant.components[name]) for name in sorted(names))]
    seen = set()
    for name, key, varying in varying_inputs(tables):
        part = plant.components.get(name)
        designed = isinstance(part, Reservoir) and part.min_level is not None and part.max_level is not None
        if varying.readings is None or designed or key in ("tariff", "on", "evaporation") or varying.readings in seen:
            continue
        seen.add(varying.readings)
        times, duration = varying.readings.since_start(plant.period), plant.period.duration
        span = (float(times[0]), float(times[-1])) if duration is None else (0.0, duration)
        for notice in varying.readings.notices(times, *span, plant.period):
            message = f"{notice.message} The check takes the extremes of {name}.{key} from this record."
            yield replace(notice, component=name, message=message, first_time=None, duration_h=None)
    for name in sorted(names):
        if isinstance(part := plant.components[name], Reservoir) and (part.min_level, part.max_level) != (None, None):
            try:
                (low, high), (least, most) = plant.design_levels[name], plant.extremes(part.level)
            except InputError:  # the record does not cover the period, and the design levels do not need it
                continue
            if least < low - 1e-6 or most > high + 1e-6:
                message = (
                    f"Its level runs from {least:.3f} to {most:.3f} m, but only its design levels, {low:.3f} to "
                    f"{high:.3f} m, are checked. A season may be worse than this check."
                )
                yield Notice("beyond_design_levels", name, message)
