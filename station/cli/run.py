"""``station run``."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli.options import File, Json, Sets, Units, Workbook, open_scenario
from station.cli.output import print_figures, print_json, print_warnings, progress_bar, say
from station.cli.tables import print_result
from station.errors import InputError, SolverError
from station.units import System

if TYPE_CHECKING:
    from station.results.season import Season


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    file: File,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="The folder for the results; results/NAME by default.")
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 on any warning.")] = False,
    sets: Sets = None,
    xlsx: Workbook = None,
    units: Units = "si",
    as_json: Json = False,
) -> None:
    """Run the season and save its results.

    Writes summary.json, series.csv, events.csv and report.html.
    """
    from station.results.display import totals
    from station.results.season import simulate

    scenario = open_scenario(file, sets)
    folder = out or Path("results") / Path(scenario.label).stem
    try:
        with progress_bar("Season") as progress:
            season = simulate(scenario, progress=progress)
    except SolverError as error:
        if error.partial is None:
            raise
        saved = _save_partial(error.partial, folder / "partial", not no_report, units)
        raise SolverError(f"{error}\n{saved}") from None
    season.save(folder, report=not no_report, units=units)
    _drop_partial(folder / "partial")
    if xlsx:
        season.to_workbook(xlsx)
    if as_json:
        print_json(season.summary)
    else:
        print_result(season, units)
        print_figures("Totals", totals(season.summary), units)
    print_warnings(season.warnings, units, scenario)
    say(f"Results are in {folder}." if no_report else f"Results are in {folder}. Open {folder / 'report.html'}")
    if strict and season.warnings:
        raise typer.Exit(1)


def _save_partial(season: "Season", folder: Path, report: bool, units: System) -> str:
    try:
        season.save(folder, report=report, units=units)
    except InputError as error:
        return f"The partial results could not be saved. {error}"
    where = f"Partial results, up to the failure, are in {folder}."
    return f"{where} Open {folder / 'report.html'}" if report else where


def _drop_partial(folder: Path) -> None:
    """Remove what an earlier, failed run left, and nothing else."""
    import json

    from station.results.season import FILES

    with suppress(OSError, ValueError, LookupError, TypeError):
        if json.loads((folder / FILES[0]).read_bytes())["partial"] is True:
            for name in reversed(FILES):
                (folder / name).unlink(missing_ok=True)
            folder.rmdir()
