"""``station sweep``."""

from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import File, Json, Sets, Units, open_scenario
from station.cli.output import print_json, print_table, print_warnings, progress_bar
from station.errors import InputError

_MOST_SHOWN = 40


def register(app: typer.Typer) -> None:
    app.command()(sweep)


def sweep(
    file: File,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME.key=VALUES", help='"40 m:70 m:4" or "900 mm,1000 mm"; may be repeated.'),
    ] = None,
    years: Annotated[bool, typer.Option("--years", help="Repeat the season in each year of the records.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Save the table and a plot. Lets the sweep resume.")
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Processes to use; one a core by default.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="tcp://HOST:PORT", help="Run on a Dask cluster.")] = None,
    sets: Sets = None,
    units: Units = "si",
    json: Json = False,
) -> None:
    """Run the season for a grid of variants, on all cores or on a Dask cluster."""
    from station.analysis.runs import COLUMNS
    from station.analysis.sweep import sweep

    scenario, grid = open_scenario(file, sets), _grid(vary or [])
    try:
        with progress_bar("Runs") as progress:
            result = sweep(
                scenario,
                grid,
                years=years,
                out=out,
                workers=workers,
                scheduler=scheduler,
                units=units,
                progress=progress,
            )
    except KeyboardInterrupt:
        advice = (
            "The same command will resume where this one stops." if out else "With --out FILE.csv a sweep can resume."
        )
        typer.echo(advice, err=True)
        raise
    if json:
        print_json(result.to_dict())
    else:
        shown = result.rows[:_MOST_SHOWN] if out else result.rows
        rows = [{f"{key} ": row[key] for key in result.varied} | {key: row[key] for key in COLUMNS} for row in shown]
        first = f"the first {len(shown)} of " if len(shown) < len(result.rows) else ""
        print_table(
            f"{scenario.title}: {first}{len(result.rows)} runs", rows, units, leading=max(len(result.varied), 1)
        )
    print_warnings(result.warnings, units, scenario)
    if result.resumed:
        typer.echo(f"Resumed: {result.resumed} of {len(result.rows)} runs were done already.", err=True)
    if out:
        typer.echo(f"Wrote {out} and {out.with_suffix('.png')}.", err=True)
    if all(row["error"] for row in result.rows):
        raise typer.Exit(3)


def _grid(texts: list[str]) -> dict[str, str]:
    grid: dict[str, str] = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f'--vary "{text}": write it as NAME.key=VALUES, such as "pond.diameter=40 m:70 m:4".')
        if key in grid:
            raise InputError(f"--vary {key}: it is given twice. Put all its values in one list.")
        grid[key] = values
    return grid
