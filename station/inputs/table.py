"""The one table reader, for records, curves and measurements."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, Self

import numpy as np

from station.errors import InputError, suggest
from station.inputs.cells import NUMBER, STRINGS, Cells, Kind, kind, tidy
from station.inputs.delimited import SEPARATORS, read_table_text, split_text
from station.inputs.header import Header
from station.inputs.headings import folded, heading_name
from station.inputs.layout import Block, find_blocks
from station.inputs.limits import MAX_TABLE_BYTES
from station.inputs.numbers import Numbers, decimal_marks, read_numbers
from station.inputs.remarks import description
from station.inputs.text import read_bytes
from station.inputs.workbook import is_workbook, read_sheets

# The heading of a column added to a table that comes in parts, each with its own title above the same header.
TITLE = "title"


@dataclass(frozen=True, eq=False)
class Column:
    """``number`` counts from 1. ``group`` stands above the heading, and ``remarks`` above the table."""

    number: int
    heading: str
    cells: Cells
    group: str = ""
    remarks: tuple[str, ...] = ()

    @cached_property
    def meaning(self) -> str:
        return description(self.heading, self.remarks)

    @cached_property
    def sample(self) -> list[str]:
        """Some cells that are not empty, from all along the column."""
        filled = np.flatnonzero(self.cells != "")
        return list(self.cells[filled[:: max(len(filled) // 300, 1)]])

    @cached_property
    def kind(self) -> Kind:
        """What it mostly holds. Numbers may have many words among them, such as "ice" and "dry"."""
        counts = Counter(map(kind, self.sample))
        flagged = sum(
            bool(re.fullmatch(r"-?[\d.,]+ ?[^\d\s]{1,2}", cell)) for cell in self.sample if kind(cell) == "text"
        )
        del counts["blank"]
        if counts["date"] > max(counts["number"], counts["text"]) / 4 and counts["date"] >= counts["clock"]:
            return "date"
        if counts["number"] and counts["number"] + flagged >= max(counts["text"] / 10, counts["clock"]):
            return "number"
        return counts.most_common(1)[0][0] if counts.total() else "blank"

    @property
    def is_flag(self) -> bool:
        """Whether it grades the readings of another column, whose name it may share."""
        return bool(
            re.search(r"(\b|_)(qual|quality|flags?|grade|qc|cd|code|status|symbols?)\W*$", self.heading.lower())
        )

    def __str__(self) -> str:
        name = f' "{self.heading[:80]}"' if self.heading else ""
        meaning = re.sub(r"^\(([^()]*)\)$", r"\1", self.meaning)
        return f"{self.number}{name}" + (f" ({meaning[:60]})" if meaning else "")


@dataclass(frozen=True, eq=False)
class DataTable:
    """One table of a file, as text. ``lines`` gives each row's line in the file, ``remarks`` the lines above.

    ``skipped`` are lines among the rows that have figures but are no rows. ``picked`` are the columns of ``where``.
    """

    columns: tuple[Column, ...]
    lines: np.ndarray
    remarks: tuple[str, ...]
    skipped: tuple[int, ...]
    encoding: str
    separator: str | None
    sheet: str | None
    decimal: str | None = None
    picked: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def place(self) -> str:
        return f'sheet "{self.sheet}"' if self.sheet else f"line {self.lines[0]}"

    def column(self, wanted: object, numeric: bool = False) -> Column:
        """A column by its number, or by its name or a part of it in any letter case."""
        if isinstance(wanted, bool) or not isinstance(wanted, int | str) or not str(wanted).strip():
            raise InputError("a column is named by its number, from 1, or by a part of its heading in quotes.")
        name = folded(str(wanted))
        found = [column for column in self.columns if folded(column.heading) == name and isinstance(wanted, str)]
        if not found and re.fullmatch(r"[1-9][0-9]{0,3}", name) and int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        if isinstance(wanted, str) or len(name) > 3:
            found = found or [column for column in self.columns if heading_name(column.heading) == name]
            found = found or [c for c in self.columns if name in folded(c.heading)]
            found = found or [c for c in self.columns if name in folded(f"{c.group} {c.heading} {c.meaning}")]
        if numeric and len(found) > 1:
            found = [column for column in found if column.kind == "number" and not column.is_flag] or found
        if len(found) > 1:
            raise InputError(f'"{wanted}" fits several columns: {listed(found)}. Give more of the name, or its number.')
        if not found:
            hint = suggest(name, [heading_name(column.heading) for column in self.columns])
            hint = f" {hint}" if hint.startswith("Did") else ""
            raise InputError(f'there is no column "{wanted}".{hint} The columns are {listed(self.columns)}.')
        return found[0]

    def where(self, wanted: Mapping[str, Any] | None) -> Self:
        """The rows whose cells have these values. A list allows any of its values."""
        if wanted is not None and not isinstance(wanted, Mapping):
            raise InputError('write where as a table, as in where = { Station = "Upper" }.')
        table = self
        for name, values in (wanted or {}).items():
            column = table.column(name)
            cells = column.cells.tolist()
            distinct = list(dict.fromkeys(cells))
            choices = values if isinstance(values, list | tuple) and values else [values]
            chosen = {cell for value in choices for cell in _matching(str(value), distinct, column)}
            keep = np.array([cell in chosen for cell in cells])
            columns = tuple(replace(other, cells=other.cells[keep]) for other in table.columns)
            table = replace(table, columns=columns, lines=table.lines[keep], picked=(*table.picked, column.number))
        return table

    @cached_property
    def _likely_decimal(self) -> str | None:
        numeric = (cell for column in self.columns if column.kind == "number" for cell in column.sample)
        marks = decimal_marks(match[1] for cell in numeric if (match := NUMBER.fullmatch(tidy(cell))))
        if self.separator is None:
            return None
        if len(marks) == 1:
            return marks.pop()
        dates = " ".join(column.sample[0] for column in self.columns if column.kind == "date")
        russian = re.search("[а-я]", " ".join(column.heading for column in self.columns).lower())
        continental = self.separator == "semicolon" or russian or re.search(r"\d\.\d+\.\d", dates)
        commas = any("," in cell for column in self.columns if column.kind == "number" for cell in column.sample)
        return "," if continental and commas and not marks else None

    def numbers(self, column: Column, largest: float = np.inf, strict: bool = False) -> Numbers:
        """A column as numbers. If ``strict``, a cell that is neither a number nor blank is refused."""
        try:
            numbers = read_numbers(column.cells, self._likely_decimal, self.decimal, largest)
        except InputError as error:
            raise InputError(f"column {column}: {error}") from None
        if strict and numbers.unread:
            row = (column.cells == numbers.unread[0]).argmax()
            line = self.lines[row if column in self.columns else column.number - 1]  # a row, turned into a column
            raise InputError(
                f'line {line}, column {column}: "{numbers.unread[0][:60]}" is not a number. Mend or blank it.'
            )
        return numbers


def listed(items: Sequence[object], most: int = 25) -> str:
    return ", ".join(map(str, items[:most])) + (", …" if len(items) > most else "")


def _matching(value: str, cells: list[str], column: Column) -> list[str]:
    """The cells equal to a value as text or as a number, or else the only one that holds it."""
    wanted = folded(value)
    found = [cell for cell in cells if folded(cell) == wanted]
    if not found and (number := _plain_number(wanted)) is not None:
        found = [cell for cell in cells if _plain_number(cell) == number]
    elif not found and wanted:
        found = [cell for cell in cells if wanted in folded(cell)]
        found = found if len(set(map(folded, found))) == 1 else []
    if not found:
        values = listed([f'"{cell[:60]}"' for cell in cells[:26]])
        raise InputError(f'where: no row has "{value}" in column {column}. It holds {values}.')
    return found


def _plain_number(text: str) -> float | None:
    return float(text.replace(",", ".")) if re.fullmatch(r"[-+]?[0-9]+([.,][0-9]*)?", text) else None


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Puts the file's name before each fault that lacks it."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f if f.startswith(f"{path}:") else f"{path}: {f}" for f in error.faults)) from None


def read_tables(path: Path, sheet: str | int | None = None, decimal: str | None = None) -> list[DataTable]:
    """Every table in a text file or a spreadsheet, the longest first."""
    with about(path):
        if decimal not in (None, ",", "."):
            raise InputError('the decimal mark is "," or ".".')
        tables = []
        if is_workbook(read_bytes(path, MAX_TABLE_BYTES, 8)):
            for name, rows in read_sheets(path, sheet):
                head, mark = list(islice(rows, 1)), None
                rows = chain(head, rows)
                if head and len(head[0]) == 1:  # a CSV file that was opened with the wrong separator
                    rows, mark = split_text("\n".join(row[0] for row in rows))
                tables += [
                    _table(block, "spreadsheet", SEPARATORS.get(mark or ""), name, decimal)
                    for block in find_blocks(rows)
                ]
        else:
            text, encoding = read_table_text(path)
            rows, separator = split_text(text)
            blocks = find_blocks(rows)
            del text, rows
            tables += [_table(block, encoding, SEPARATORS[separator], None, decimal) for block in blocks]
        if not tables:
            raise InputError("no table of figures was found. It needs a row of headings, and rows of data under it.")
    # Of two tables of one length, the lower is the likelier.
    return sorted(tables, key=len)[::-1]


def read_table(
    path: Path, sheet: str | int | None = None, where: Mapping[str, Any] | None = None, decimal: str | None = None
) -> DataTable:
    """The main table of a file."""
    tables = read_tables(path, sheet, decimal)
    with about(path):
        tables = [table for table in tables if any(column.heading for column in table.columns)] or tables
        return main_table(tables).where(where)


def main_table(tables: Sequence[DataTable]) -> DataTable:
    """The longest of some tables, if the others are mere notes beside it."""
    first = tables[0]
    rivals = [
        table
        for table in tables[1:]
        if len(table) > 25 or (len(table) > 1 and (len(table) > len(first) / 2 or table.sheet != first.sheet))
    ]
    if rivals:
        places = listed(list(dict.fromkeys(table.place for table in [first, *rivals])))
        if any(table.sheet != first.sheet for table in rivals):
            raise InputError(f"several sheets could be meant: {places}. Pick one with sheet (--sheet).")
        raise InputError(f"several tables could be meant, at {places}. Pick one by its column, or with where.")
    return first


def _table(block: Block, encoding: str, separator: str | None, sheet: str | None, decimal: str | None) -> DataTable:
    lines, cells = block.take()
    header = block.header or Header((), (), [])
    headings, groups = list(header.headings), list(header.groups)
    if headings and len(cells) == len(headings) + 1 and (cells[0] == np.arange(1, len(lines) + 1).astype(str)).all():
        headings, groups = ["#", *headings], ["", *groups]  # R leaves its row numbers without a heading
    named = max((number for number, heading in enumerate(headings, 1) if heading), default=0)
    for extra in cells[named:] if named and separator == "comma" else ():
        if (spilt := np.strings.isdigit(np.strings.replace(extra, ".", ""))).any() and len(headings) < len(cells):
            raise InputError(
                f"line {lines[spilt.argmax()]} has more cells than there are headings: a comma inside a number cannot "
                "be told from a separator. Save the file with semicolons or with decimal points."
            )
    remarks = tuple(
        " ".join((", " if separator == "comma" else " ").join(filter(None, row))[:300].split())
        for row in block.remarks
        if row not in header.rows
    )
    headings, groups = (names + [""] * (len(cells) - len(names)) for names in (headings, groups))
    columns = tuple(
        Column(
            number,
            heading,
            column,
            group,
            remarks,
        )
        for number, (heading, group, column) in enumerate(zip(headings, groups, cells, strict=False), 1)
    )
    if len(set(block.titles.values())) > 1:
        titles = np.array(list(block.titles.values()), STRINGS)[np.searchsorted(list(block.titles), lines, "right") - 1]
        columns += (Column(len(columns) + 1, TITLE, titles),)
    return DataTable(columns, lines, remarks, tuple(block.skipped), encoding, separator, sheet, decimal)
