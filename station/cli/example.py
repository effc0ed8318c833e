"""``station example``."""

from typing import Annotated

import typer

from station.cli.options import Json
from station.cli.output import print_json, print_table, print_text
from station.version import FORMAT


def register(app: typer.Typer) -> None:
    app.command()(example)


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to copy.")] = None,
    as_json: Json = False,
) -> None:
    """List the examples, or copy one here.

    The scenario and its data go into the current folder. No file is ever replaced.
    """
    from station.scenario.examples import copy_example, titles

    if name is None:
        rows = [{"name": name, "title": title} for name, title in titles().items()]
        if as_json:
            print_json({"format": FORMAT, "examples": rows})
        else:
            print_table("Examples", rows)
            print_text("Copy one into this folder with: station example NAME")
        return
    paths = [str(path) for path in copy_example(name)]
    if as_json:
        print_json({"format": FORMAT, "files": paths})
    else:
        print_text(f"Copied {', '.join(paths)}. Next: station run {paths[0]}")
