"""The ``station`` command: its list of subcommands, and errors turned into exit statuses."""

import codecs
import io
import os
import sys
import unicodedata
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from station.cli.output import print_text, say
from station.errors import InputError, StationError
from station.version import VERSION

# Each module has ``register(app)``, and imports what is slow inside its commands, so that --help is quick.
COMMANDS = ("example", "check", "point", "run", "suction", "design", "calibrate", "series", "sweep", "convert")

BAD_INPUT, NO_SOLUTION, OWN_FAULT, INTERRUPTED = 2, 3, 4, 130
_PLAIN = {"─": "-", "−": "-", "–": "-", "×": "x", "·": "*", "°": "", "≤": "<=", "≥": ">=", "±": "+-", "Δ": "d"}


def _version(wanted: bool) -> None:
    if wanted:
        print_text(VERSION)
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Simulate pumping stations and irrigation canals, check cavitation, and size pump axes and jet pumps.

    To begin: station example intake, then station run intake.toml.
    """


def build() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in COMMANDS:
        import_module(f"station.cli.{name}").register(app)
    # The list of commands would otherwise cut each summary off at the end of its line.
    for command in app.registered_commands:
        command.short_help = (command.callback.__doc__ or "").partition("\n")[0]
    for group in app.registered_groups:
        group.short_help = group.help
    return app


def main(arguments: list[str] | None = None) -> None:
    codecs.register_error("station.plain", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="station.plain")
    try:
        build()(arguments, prog_name="station")
    except KeyboardInterrupt:
        _stop("Interrupted.", INTERRUPTED)
    except SystemExit as stop:
        if stop.code == INTERRUPTED:
            say("Interrupted.")
        raise
    except Exception as error:
        if os.environ.get("STATION_DEBUG", "0") not in ("", "0"):
            raise
        _stop(*_explained(error))


def _explained(error: Exception) -> tuple[str, int]:
    cause: BaseException | None = error
    while cause is not None:
        # Compiled code and imports may wrap Ctrl-C in an error of their own.
        if isinstance(cause, KeyboardInterrupt):
            return "Interrupted.", INTERRUPTED
        cause = cause.__context__
    if isinstance(error, StationError):
        return str(error), BAD_INPUT if isinstance(error, InputError) else NO_SOLUTION
    if isinstance(error, OSError):
        return f"{error.filename or 'station'}: {error.strerror or error}.", BAD_INPUT
    if isinstance(error, MemoryError):
        return "station: out of memory. Use a longer report_step, or a shorter period.", BAD_INPUT
    cause_text = f"{type(error).__name__}: {' '.join(str(error).split())[:200]}"
    return f"station: a fault in the program ({cause_text}). Please report it; STATION_DEBUG=1 shows where.", OWN_FAULT


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """For a console that lacks a character, the nearest ASCII: m³ becomes m3."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    nearest = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _PLAIN.get(letter, nearest or "?"), error.start + 1


def _stop(message: str, status: int) -> NoReturn:
    say(message)
    sys.exit(status)
