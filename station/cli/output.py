"""What commands print: JSON or tables on standard output; warnings and progress on standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from station.errors import Notice
from station.units import System, label, number


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def print_table(title: str, rows: Sequence[Mapping[str, Any]], units: System = "si") -> None:
    """A table with a column for each key. Keys carry their SI unit (``flow_m3s``), which goes into the heading."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    keys = [key for key in dict.fromkeys(k for row in rows for k in row) if any(r.get(key) is not None for r in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for key in keys:
        numeric = any(isinstance(row.get(key), int | float) for row in rows)
        heading = label(key, units).replace(" (", "\n(") if key else ""
        table.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(number(key, row.get(key), units)) for key in keys))
    console = Console(width=None if sys.stdout.isatty() else 200, highlight=False)
    console.print(Text(title, style="bold"))
    console.print(table)
    console.print()


def print_figures(title: str, figures: Mapping[str, Any], units: System = "si") -> None:
    """One figure a line, with its unit."""
    rows = [{"": label(key, units), "value": number(key, value, units)} for key, value in figures.items()]
    print_table(title, rows, units)


def print_components(components: Mapping[str, Mapping[str, Any]], units: System = "si") -> None:
    """A table for each kind."""
    from station.results.display import by_kind

    for title, rows in by_kind(components).items():
        print_table(title, rows, units)


def say(message: str) -> None:
    """A line on standard error, after all that was printed before it."""
    sys.stdout.flush()
    print(message, file=sys.stderr)


def print_warnings(warnings: Iterable[Notice]) -> None:
    from station.results.display import when

    for warning in warnings:
        where = f" {warning.component}:" if warning.component else ""
        say(f"warning [{warning.code}]{where} {warning.message} {when(warning)}".rstrip())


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
