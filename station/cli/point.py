"""``station point``."""

from typing import Annotated

import typer

from station.cli.options import File, Json, Sets, Units, Workbook, open_scenario
from station.cli.output import print_json, print_warnings
from station.cli.tables import print_result


def register(app: typer.Typer) -> None:
    app.command()(point)


def point(
    file: File,
    at: Annotated[
        str | None, typer.Option("--at", metavar="TIME", help='Read inputs at a date, or after a span such as "36 h".')
    ] = None,
    sets: Sets = None,
    xlsx: Workbook = None,
    units: Units = "si",
    as_json: Json = False,
) -> None:
    """Find the operating point.

    Basins stand at their initial level, and canals are in steady flow.
    """
    from station.results.point import solve

    result = solve(open_scenario(file, sets), at)
    if xlsx:
        result.to_workbook(xlsx)
    if as_json:
        print_json(result.to_dict())
    else:
        print_result(result, units)
    print_warnings(result.warnings, units, result.scenario)
