"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.errors import InputError
from station.units import System

if TYPE_CHECKING:
    from station.scenario.scenario import Scenario

File = Annotated[Path, typer.Argument(metavar="FILE", help="A scenario: TOML, or an EPANET .inp.", readable=False)]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of tables.")]
Units = Annotated[System, typer.Option("--units", help="Units of tables and pages. Stored figures stay SI.")]
Sets = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME.key=VALUE", help="Change one input; may be repeated.")
]
Workbook = Annotated[Path | None, typer.Option("--xlsx", metavar="FILE", help="Also write an Excel workbook.")]
Sheet = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write a calculation sheet into this folder.")]


def open_scenario(file: Path, sets: list[str] | None) -> "Scenario":
    from station.scenario.files import load
    from station.scenario.overrides import read_value

    if faults := [f'--set "{text}": write it as NAME.key=VALUE.' for text in sets or [] if "=" not in text]:
        raise InputError(*faults)
    pairs = (text.split("=", 1) for text in sets or [])
    return load(file, {key.strip(): read_value(value) for key, value in pairs})
