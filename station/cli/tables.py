"""The tables of an operating point or a season: its components, and then fish safety."""

from typing import TYPE_CHECKING

from station.cli.output import print_components, print_table
from station.units import System, label, number

if TYPE_CHECKING:
    from station.results.point import Point
    from station.results.season import Season

# Figures of a jet pump that the table of fish safety gives, beside their limits.
_UNDER_FISH = frozenset(
    (
        *("strain_rate_per_s", "pressure_drop_kpa", "pressure_risk", "max_fish_length_m", "max_fish_width_m"),
        *("max_strain_rate_per_s", "max_pressure_drop_kpa", "max_pressure_risk", "hours_stopped", "stopped_at_start"),
    )
)


def print_result(result: "Point | Season", units: System) -> None:
    shown = {name: {key: value for key, value in result[name].items() if key not in _UNDER_FISH} for name in result}
    print_components(shown, units)
    _print_fish_safety(result, units)


def _print_fish_safety(result: "Point | Season", units: System) -> None:
    """Prints nothing unless a jet pump carries fish. Risks are shown for the species that the scenario names."""
    from station.analysis.fish import carriers, fish_safety

    if not (pumps := carriers(result)):
        return
    safety = fish_safety(result)
    rows = [
        {"name": check.component, "check": label(check.key, units), "species": check.species}
        | {"value": number(check.key, check.value, units), "limit": number(check.key, check.limit, units)}
        | {"verdict": check.verdict, "source": check.source}
        for check in safety.checks
        if check.key != "pressure_risk" or pumps[check.component].species
    ]
    print_table("Fish safety", rows, units)
    if safety.stops:
        shown = f" (the first 20 of {len(safety.stops)})" if len(safety.stops) > 20 else ""
        print_table(f"Bypass stopped or reversed{shown}", safety.stops[:20], units)
