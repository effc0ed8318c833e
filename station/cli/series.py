"""``station series``: how a record is read."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from station.cli.options import Json
from station.cli.output import print_json, print_table, print_warnings
from station.errors import InputError

_MOST_ROWS = 10


def register(app: typer.Typer) -> None:
    app.command()(series)


def series(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, text or spreadsheet file.", readable=False)],
    column: Annotated[str | None, typer.Option(help="Its number, from 1, or a part of its name.")] = None,
    unit: Annotated[str | None, typer.Option(help="Unit of the readings, if the file names none.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Its name, or its number from 1.")] = None,
    where: Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Pick rows; may be repeated.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="dmy|mdy|ymd", help="If the dates are ambiguous.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar=",|.", help="The decimal mark, if it is ambiguous.")] = None,
    read_as: Annotated[
        Literal["level"] | None, typer.Option("--as", help="Read a level; a pressure becomes metres of water.")
    ] = None,
    json: Json = False,
) -> None:
    """Show how a gauge's or a logger's record is read."""
    from station.inputs.record import read_series

    picks: dict[str, list[str]] = {}
    for text in where or []:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f'--where "{text}": write it as COLUMN=VALUE.')
        picks.setdefault(name.strip(), []).append(value.strip())
    record = read_series(
        file,
        column=column,
        unit=unit,
        sheet=sheet,
        where=picks,
        date_order=date_order,
        decimal=decimal,
        as_level=read_as == "level",
    )
    if json:
        print_json(record.to_dict())
    else:
        _show(file, record.to_dict())
    print_warnings(record.warnings)


def _show(file: Path, result: dict[str, Any]) -> None:
    from station.inputs.period import span_text

    read, unit = result["read"], result["unit"]
    offset = read["utc_offset_h"]
    how = {
        "encoding": read["encoding"],
        "separator": read["separator"],
        "sheet": read["sheet"],
        "first row": f"line {read['first_line']}",
        "time from column": ", ".join(read["time_columns"]),
        "order of dates": read["date_order"],
        "clock": None if offset is None else f"UTC{offset:+g}",
        "readings from column": read["column"],
        "unit in the file": read["unit"],
        "readings": result["rows"],
        **{end: result[end] if isinstance(result[end], str) else f"{result[end]:g} h" for end in ("first", "last")},
        "usual step": span_text(result["step_s"]),
        **{figure: f"{result[figure]:.7g} {unit}" for figure in ("min", "mean", "max")},
        "gaps": len(result["gaps"]),
        "outliers": len(result["outliers"]),
    }
    print_table(str(file), [{"": name, "read as": str(value)} for name, value in how.items() if value is not None])
    if gaps := sorted(result["gaps"], key=lambda gap: -gap["duration_h"]):
        rows = [{"from": g["from"], "to": g["to"], "length": span_text(g["duration_h"] * 3600)} for g in gaps]
        print_table("Gaps" if len(gaps) <= _MOST_ROWS else "The longest gaps", rows[:_MOST_ROWS])
    if outliers := result["outliers"]:
        rows = [{"time": outlier["time"], "reading": f"{outlier['value']:.7g} {unit}"} for outlier in outliers]
        print_table("Outliers" if len(rows) <= _MOST_ROWS else "The first outliers", rows[:_MOST_ROWS])
    for note in result["notes"]:
        print(note)
