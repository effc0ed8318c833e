"""What commands print: JSON or tables on standard output; warnings and progress on standard error."""

import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TextIO

from station.errors import Notice
from station.units import System, label, number

if TYPE_CHECKING:
    from station.scenario.scenario import Scenario

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_GAP = "  "
# Past this many, the warnings of one code are only counted. The JSON holds them all.
_MOST_ALIKE = 20
# The widest table in a file or a pipe.
_WIDEST = 120
# A controller's errors, as shares of its target.
_IN_PERCENT = ("mae", "iae", "ste")


def _emit(text: str, stream: TextIO) -> None:
    """When the reader has gone, as ``head`` does, the command goes on in silence and keeps its exit status."""
    try:
        print(_CONTROL.sub("?", text), file=stream, flush=True)
    except OSError as error:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, error.strerror, "standard output") from None


def print_text(text: str) -> None:
    _emit(text, sys.stdout)


def say(message: str) -> None:
    """A line on standard error."""
    _emit(message, sys.stderr)


def print_json(result: Mapping[str, Any]) -> None:
    print_text(json.dumps(result, indent=2, allow_nan=False).replace("\x7f", "\\u007f"))


def percent(share: float, digits: int = 1) -> str:
    return f"{100 * share:z.{digits}f} %"


def print_table(
    title: str, rows: Sequence[Mapping[str, Any]], units: System = "si", kind: str = "", leading: int = 1
) -> None:
    """A table with a column for each key. Keys carry their SI unit (``flow_m3s``), which goes into the heading.

    One that is too wide for the terminal goes on below, with its ``leading`` columns repeated. Columns that
    differ only in their unit stand together.
    """
    keys = [key for key in dict.fromkeys(k for row in rows for k in row) if any(r.get(key) is not None for r in rows)]
    names = [label(key).partition(" (")[0] for key in keys]
    keys = [key for _, key in sorted(zip(names, keys, strict=True), key=lambda pair: names.index(pair[0]))]
    columns = []
    for key in keys:
        cells = [" ".join(number(key, row.get(key), units, kind).split()) for row in rows]
        words, bracket, unit = label(key, units, kind).partition(" (")
        heading = textwrap.wrap(words, max(9, *map(len, cells)), break_long_words=False)
        numeric = any(isinstance(row.get(key), int | float) for row in rows) or cells[0].endswith(" %")
        columns.append((heading + ["(" + unit] * bool(bracket), cells, str.rjust if numeric else str.ljust))
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDEST
    widths = [max(map(len, heading + cells)) for heading, cells, _ in columns]
    blocks: list[list[int]] = [list(range(leading))] if columns else []
    for place in range(leading, len(columns)):
        if len(blocks[-1]) > leading and sum(widths[i] + len(_GAP) for i in blocks[-1]) + widths[place] > room:
            blocks.append(list(range(leading)))
        blocks[-1].append(place)
    lines = [title]
    for block in blocks:
        height = max(len(columns[place][0]) for place in block)
        texts = []
        for place in block:
            (heading, cells, align), width = columns[place], widths[place]
            rule = ["─" * width] * bool(height)
            texts.append([align(text, width) for text in [""] * (height - len(heading)) + heading + rule + cells])
        lines += [_GAP.join(line).rstrip() for line in zip(*texts, strict=True)] + [""]
    print_text("\n".join(lines))


def print_figures(title: str, figures: Mapping[str, Any], units: System = "si") -> None:
    """One figure a line, with its unit."""
    pairs = [(label(key, units), number(key, value, units)) for key, value in figures.items()]
    width = max((len(name) for name, _ in pairs), default=0)
    print_text("\n".join([title, *(f"{_GAP}{name:{width}}{_GAP}{value}" for name, value in pairs), ""]))


def print_components(components: Mapping[str, Mapping[str, Any]], units: System = "si") -> None:
    """A table for each kind that has figures."""
    from station.results.display import by_kind

    for title, rows in by_kind(components).items():
        for row in rows:
            row |= {key: percent(row[key], 2) for key in _IN_PERCENT if row.get(key) is not None}
        if max(map(len, rows)) > 1:
            print_table(title, rows, units, components[rows[0]["name"]]["kind"])


def print_warnings(warnings: Iterable[Notice], units: System = "si", scenario: "Scenario | None" = None) -> None:
    """The scenario tells the kind of each component, on which the US unit of a flow depends."""
    from station.report.phrases import in_units
    from station.results.display import when

    counts: dict[str, int] = {}
    for warning in warnings:
        counts[warning.code] = counts.get(warning.code, 0) + 1
        if counts[warning.code] <= _MOST_ALIKE:
            where = f" {warning.component}:" if warning.component else ""
            part = scenario.plant.components.get(warning.component or "") if scenario else None
            message = in_units(warning.message, units, part.kind if part else "")
            say(f"warning [{warning.code}]{where} {message} {when(warning)}".rstrip())
    for code, count in counts.items():
        if count > _MOST_ALIKE:
            say(f"warning [{code}] And {count - _MOST_ALIKE} more of these; --json lists them all.")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done, from 0 to 1. The bar shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.update(task, completed=share)
