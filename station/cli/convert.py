"""``station convert``."""

from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import Json, Sets, open_scenario
from station.cli.output import print_json, print_warnings
from station.version import FORMAT


def register(app: typer.Typer) -> None:
    app.command()(convert)


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A scenario: TOML, or an EPANET .inp.", readable=False)],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write: .toml or .inp.", readable=False)],
    sets: Sets = None,
    as_json: Json = False,
) -> None:
    """Convert an EPANET .inp to a scenario, or back."""
    from collections import Counter

    from station.scenario.epanet import conversion

    scenario = open_scenario(source, sets)
    notices = conversion.convert(scenario, target)
    counts = Counter(part.kind for part in scenario.plant.components.values())
    if as_json:
        warnings = [notice.to_dict() for notice in notices]
        print_json({"format": FORMAT, "file": str(target), "counts": counts, "warnings": warnings})
        return
    print_warnings(notices)
    print(f"Wrote {target}: {', '.join(f'{count} {kind}' + 's' * (count > 1) for kind, count in counts.items())}.")
