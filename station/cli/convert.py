"""``station convert``."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from os.path import lexists
from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import Json, Sets, open_scenario
from station.cli.output import print_json, print_warnings
from station.version import FORMAT


def register(app: typer.Typer) -> None:
    app.command()(convert)


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A scenario: TOML, or an EPANET .inp.", readable=False)],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write: .toml or .inp.", readable=False)],
    sets: Sets = None,
    as_json: Json = False,
) -> None:
    """Convert an EPANET .inp to a scenario, or back."""
    from collections import Counter

    from station.scenario.epanet import conversion

    scenario = open_scenario(source, sets)
    with _keeping(target):
        notices = conversion.convert(scenario, target)
    counts = Counter(part.kind for part in scenario.plant.components.values())
    if as_json:
        warnings = [notice.to_dict() for notice in notices]
        print_json({"format": FORMAT, "file": str(target), "counts": counts, "warnings": warnings})
        return
    print_warnings(notices)
    print(f"Wrote {target}: {', '.join(f'{n} {kind}' + 's' * (n > 1) for kind, n in counts.items())}.")


@contextmanager
def _keeping(target: Path) -> Iterator[None]:
    """A file that is replaced may hold an axis or a map that the source lacks, so a copy of it is kept."""
    from filecmp import cmp
    from shutil import copyfile

    from station.scenario.atomic import writing_to

    with writing_to(target):
        replaced = target.suffix.lower() in (".inp", ".toml") and target.is_file()
    if not replaced:
        yield
        return
    names = (target.with_name(f"{target.name}.bak{number if number > 1 else ''}") for number in count(1))
    with writing_to(target):
        copy = next(name for name in names if not lexists(name))
    changed = False
    try:
        with writing_to(copy):
            copyfile(target, copy)
        yield
        changed = not cmp(target, copy, shallow=False)
    finally:
        if changed:
            typer.echo(f"The earlier {target.name} is kept as {copy}.", err=True)
        else:
            with suppress(OSError):
                copy.unlink()
