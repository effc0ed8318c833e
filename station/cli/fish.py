"""The table of fish safety that follows an operating point or a season."""

from typing import TYPE_CHECKING

from station.cli.output import print_table
from station.units import System, label, number

if TYPE_CHECKING:
    from station.results.point import Point
    from station.results.season import Season


def print_fish_safety(result: "Point | Season", units: System = "si") -> None:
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
