"""The ``station`` command: its list of subcommands, and errors turned into exit statuses."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from station.errors import InputError, SolverError
from station.version import VERSION

# Each module has ``register(app)``, and imports what is slow inside its commands, so that --help is quick.
COMMANDS = ("example", "check", "point", "run", "suction", "design", "calibrate", "series", "sweep", "convert")


def _version(wanted: bool) -> None:
    if wanted:
        print(VERSION)
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Simulate pumping stations and irrigation canals, check cavitation, and size pump axes and jet pumps."""


def build() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name in COMMANDS:
        try:
            import_module(f"station.cli.{name}").register(app)
        except ModuleNotFoundError:  # TEMPORARY
            continue
    return app


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        build()(arguments, prog_name="station")
    except InputError as error:
        _stop(str(error), 2)
    except SolverError as error:
        _stop(str(error), 3)
    except OSError as error:
        _stop(f"{error.filename or 'station'}: {error.strerror or error}.", 2)


def _stop(message: str, status: int) -> None:
    print(message, file=sys.stderr)
    sys.exit(status)
