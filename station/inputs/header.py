"""The headings of a table, from the lines of text above its first row."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from station.inputs.cells import TIME_WORD, Kind, kind
from station.inputs.quantity import price_unit
from station.inputs.unit_table import usual_unit

Row = list[str]
_RULE = re.compile(r"[-=_+:*#~ |]*")
_FORMAT = re.compile(r"\d*[sdn]")


class Header(NamedTuple):
    """``groups`` are the words above the headings, which may be a group's name or only a remark.

    ``rows`` are the lines that gave the headings.
    """

    headings: tuple[str, ...]
    groups: tuple[str, ...]
    rows: list[Row]

    def repeats(self, other: "Header | None") -> bool:
        return other is not None and "".join(self.headings).lower() == "".join(other.headings).lower()


def is_comment(row: Sequence[str]) -> bool:
    return row[0].startswith(("#", "//", "!", "```")) and kind(row[0]) == "text"


def is_ruling(row: Sequence[str]) -> bool:
    """A line of dashes, or of column formats such as "5s 20d 14n"."""
    cells = [cell for cell in row if cell]
    return all(map(_RULE.fullmatch, cells)) or (all(map(_FORMAT.fullmatch, cells)) and any("n" in c for c in cells))


def _is_unit(cell: str) -> bool:
    if re.fullmatch(r"[(\[].*[)\]]", cell):
        return True
    return (len(cell) > 1 or cell in ("m", "м", "%")) and bool(price_unit(cell) or usual_unit(cell))


def _is_unit_row(row: Row) -> bool:
    """Day and Hour are names here, although they are units too."""
    return any(_is_unit(cell) and (usual_unit(cell) or (None,))[0] != "time" and cell != "-" for cell in row)


def _is_remark(row: Row) -> bool:
    first = next(cell for cell in row if cell)
    return first.endswith((":", "=")) or row[0].startswith("sep=")


def find_header(above: Sequence[Row], kinds: Sequence[Kind], key: int) -> Header | None:
    """``kinds`` are those of the first row of data, whose time or first number is in column ``key``."""
    rows: list[Row] = []
    written: list[Row] = []
    for line in reversed(above[-40:]):
        row = line
        if not any(row):
            if rows:
                break
        elif not is_ruling(row):
            names = sum(map(bool, row)) > 1 or (not row[0] and any(row[key + 1 :]))
            if is_comment(row):
                if rows and not all(map(_is_unit_row, rows)):
                    break
                names = names and sum(map(bool, row)) > sum(found != "blank" for found in kinds) - 1
                row = [row[0].lstrip("#/! "), *row[1:]]
            if names and not (_is_remark(row) and not all(cell.endswith(":") for cell in row if cell)):
                rows.insert(0, row)
                written.insert(0, line)
            elif rows:
                break
        if len(rows) == 5:
            break
    if not rows:
        return None
    width = max(map(len, rows))
    rows = [row + [""] * (max(width, key + 1) - len(row)) for row in rows]
    main = _main_row(rows, key)
    filled = [_spread(row, rows[number + 1 :]) for number, row in enumerate(rows)]
    headings = tuple(_joined(cells) for cells in zip(*filled[main:], strict=True))
    groups = tuple(" ".join(cells).strip() for cells in zip(*filled[max(main - 2, 0) : main], strict=True))
    return Header(headings, groups or ("",) * len(headings), written[main:])


def _main_row(rows: list[Row], key: int) -> int:
    """The lowest row that names the first column; rows under it add units and details."""
    named = [
        n
        for n, row in enumerate(rows)
        if row[key] and not _is_unit_row(row) and not re.match(r"(?i)dd|yy|mm|hh", row[key])
    ]
    timed = [n for n in named if TIME_WORD.search(rows[n][key].lower())]
    units = [n for n, row in enumerate(rows) if _is_unit_row(row)]
    return (timed or named or [max(units[0] - 1, 0) if units else len(rows) - 1])[-1]


def _spread(row: Row, below: list[Row]) -> Row:
    """A merged cell stands over each of the columns that have names under it."""
    spread = list(row)
    for column in range(1, len(row)):
        if not row[column] and not _is_unit(spread[column - 1]) and any(lower[column] for lower in below):
            spread[column] = spread[column - 1] if any(lower[column - 1] for lower in below) else ""
    return spread


def _joined(cells: Sequence[str]) -> str:
    first, *rest = [" ".join(cell.split()) for cell in cells if cell] or [""]
    marked = [f"({cell})" if usual_unit(cell) or price_unit(cell) else cell for cell in rest if cell != first]
    return " ".join([first, *marked])
