"""Tables that fit the width of a printed page, however many components and figures there are."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from station.report.document import Table
from station.report.phrases import clipped, figure, heading
from station.units import System

# A table is whole up to the first number of rows, and otherwise cut to the second.
_WHOLE, _CUT = 80, 20
# Characters across the page.
_WIDTH = 112
_SHARES = ("efficiency", "risk", "adequacy")


def chosen(names: Sequence[str], first: Collection[str] = ()) -> list[str]:
    """The names that a table has room for. Those in ``first`` are the last to be left out."""
    return list(names) if len(names) <= _WHOLE else sorted(names, key=lambda name: name not in first)[:_CUT]


def left_out(shown: int, whole: int, where: str) -> str:
    return f"{shown} of {whole} are shown; {where} has them all." if shown < whole else ""


def fitted(
    caption: str, cells: Mapping[str, Mapping[str, str]], note: str = "", words: bool = False, first: str = "Name"
) -> Iterator[Table]:
    """``cells`` holds texts by name and heading. A table that is too wide is turned on its side, or else split."""
    headings = list(dict.fromkeys(key for row in cells.values() for key in row))
    names = [clipped(name) for name in cells]
    columns = {key: [row.get(key, "–") for row in cells.values()] for key in headings}
    parts: list[list[str]] = []
    room = 0
    for key, column in columns.items():
        width = 3 + max(min(max(map(len, column)), 28), *map(len, key.split()))
        if width > room:
            parts.append([])
            room = _WIDTH - min(max(map(len, names)), 24) - 3
        parts[-1].append(key)
        room -= width
    if len(parts) > 1 and len(names) <= 5:
        rows = [[key, *column] for key, column in columns.items()]
        yield Table(caption, ["", *names], rows, range(len(names) + 1) if words else (0,), note)
        return
    for place, part in enumerate(parts):
        rows = [list(row) for row in zip(names, *(columns[key] for key in part), strict=True)]
        title = f"{caption}, continued" if place else caption
        yield Table(title, [first, *part], rows, range(len(part) + 1) if words else (0,), note * (part is parts[-1]))


def cells_of(figures: Mapping[str, Any], units: System, kind: str = "") -> dict[str, str]:
    """The single figures among these, as texts by heading. ``kind`` is that of their component."""
    found = {}
    for key, value in figures.items():
        if value is None or key == "kind" or isinstance(value, dict) or _holds_tables(value):
            continue
        if key.endswith(_SHARES) and isinstance(value, float):
            found[f"{heading(key)} (%)"] = figure("", 99.99 if 0.9999 < value < 1 else 100 * value)
        elif key.endswith(("_by", "verdict", "regime", "binding")):
            found[heading(key)] = figure(key, value).replace("_", " ")
        else:
            found[heading(key, units, kind)] = figure(key, value, units, kind)
    return found


def _holds_tables(value: Any) -> bool:
    return isinstance(value, list | tuple) and (not value or isinstance(value[0], dict))


def facts(caption: str, figures: Mapping[str, Any], units: System, kind: str = "") -> Iterator[Table]:
    return side_by_side(caption, list(cells_of(figures, units, kind).items()))


def side_by_side(caption: str, pairs: Sequence[tuple[str, str]]) -> Iterator[Table]:
    """Labelled figures, in two columns."""
    half = -(-len(pairs) // 2)
    rows = [(*left, *right) for left, right in zip_longest(pairs[:half], pairs[half:], fillvalue=("", ""))]
    if rows:
        yield Table(caption, (), rows, (0, 2))
