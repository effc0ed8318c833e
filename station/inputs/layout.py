"""Telling the tables of a file from its titles, remarks and footers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import numpy as np

from station.errors import InputError
from station.inputs.cells import STRINGS, TIME_WORD, Cells, Kind, kind
from station.inputs.date_shapes import shape
from station.inputs.header import Header, Row, find_header, is_comment, is_ruling
from station.inputs.headings import heading_unit
from station.inputs.limits import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS, MAX_TEXT_LINES
from station.inputs.remarks import stated_units

_TOTAL = re.compile(r"(grand |sub)?total|sum|summe|mean|average|avg|итого|всего|сумма|среднее", re.IGNORECASE)
_BATCH = 400
_REMARKS = 400
_MOST_TABLES = 500


@dataclass
class Block:
    """The rows of one table. Column ``key`` holds its dates, or else its first numbers."""

    key: int
    kinds: list[Kind]
    header: Header | None
    remarks: list[Row]
    count: int = 0
    lines: list[int] = field(default_factory=list)
    titles: dict[int, str] = field(default_factory=dict)  # by the line on which each part under the header begins
    skipped: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    _batches: list[tuple[np.ndarray, list[Cells]]] = field(default_factory=list)

    def flush(self) -> None:
        if self.rows:
            width = max(map(len, self.rows))
            self.count += len(self.rows)
            _check_size(self.count, max([width, *(len(cells) for _, cells in self._batches[-1:])]))
            columns = [np.strings.strip(np.array(cells, STRINGS)) for cells in zip_longest(*self.rows, fillvalue="")]
            self._batches.append((np.array(self.lines, np.int32), columns))
            self.rows.clear()
            self.lines.clear()

    def take(self) -> tuple[np.ndarray, list[Cells]]:
        """The line of each row, and the cells of each column."""
        self.flush()
        batches, self._batches = self._batches, []
        width = max(len(self.header.headings) if self.header else 0, *(len(cells) for _, cells in batches))
        _check_size(self.count, width)
        columns = [
            np.concatenate([cells.pop(0) if cells else np.zeros(len(lines), STRINGS) for lines, cells in batches])
            for _ in range(width)
        ]
        return np.concatenate([lines for lines, _ in batches]), columns

    def takes(self, row: Row) -> bool:
        return (
            len(row) > self.key and kind(row[self.key]) == self.kinds[self.key] and not (self.key and is_comment(row))
        )

    def takes_all(self, rows: list[Row]) -> bool:
        if min(map(len, rows)) <= self.key or (self.key and any(map(is_comment, rows))):
            return False
        shapes = set(shape("\n".join([row[self.key] for row in rows])).split("\n"))
        return all(kind(shaped) == self.kinds[self.key] for shaped in shapes)

    def fits(self, row: Row, kinds: list[Kind]) -> bool:
        own = kinds[self.key] if self.key < len(kinds) else "blank"
        if self.kinds[self.key] == "date":
            # The date may stand only on the first row of each day, or have turned into a serial number.
            serial = (
                own == "number"
                and bool(re.fullmatch(r"\d{5}([.,]\d*)?", row[self.key]))
                and "number" in kinds[self.key + 1 :]
            )
            return own == "date" or (own == "blank" and "clock" in kinds) or serial
        if "date" in kinds and "date" not in self.kinds:
            return False
        if self.header and _TOTAL.fullmatch(next(cell for cell in row if cell).rstrip(":")):
            return False
        # A slip in the first number must not make its row a footer.
        slip = own == "text" and row[self.key][0].isdigit() and "number" in kinds and self.header is not None
        return own == self.kinds[self.key] or (own == "blank" and "number" in kinds) or slip

    def is_preamble(self, text: list[Row], row: Row) -> bool:
        """Whether this is a short list among the labelled lines that describe a record, which begins with ``row``.

        The history of a gauge's zero is one: it has dates and figures too, but is no part of the readings.
        """
        if self.count or not self.header or not 0 < len(self.rows) <= 25:
            return False
        lines = [" ".join(filter(None, line)) for line in text]
        labelled = sum(bool(re.match(r"[^:=]*[^\d:=][:=]", line)) for line in lines)
        other_form = (":" in row[self.key]) != (":" in self.rows[-1][self.key])
        return bool(stated_units(lines)) or labelled >= (1 if other_form else 3)

    def goes_on_under(self, header: Header, kinds: list[Kind]) -> bool:
        """Whether text among the rows is this table's header again, or only a note."""
        if self.header is None:
            return False
        if header.repeats(self.header):
            return True
        names = any(TIME_WORD.search(name.lower()) or heading_unit(name) for name in header.headings)
        alike = all(a == b or "blank" in (a, b) for a, b in zip_longest(kinds, self.kinds, fillvalue="end"))
        figures = any(kind(name) == "number" for name in header.headings)
        return alike and not names and (figures or self.count + len(self.rows) > 1)


def _check_size(rows: int, columns: int) -> None:
    if columns > MAX_TABLE_COLUMNS:
        raise InputError(f"it has more than the limit of {MAX_TABLE_COLUMNS} columns. Keep only those needed.")
    if rows * columns > MAX_TABLE_CELLS:
        raise InputError(f"it has more than the limit of {MAX_TABLE_CELLS} cells. Keep only the part needed.")


def _may_be_data(row: Row, kinds: list[Kind]) -> bool:
    if is_comment(row) or set(kinds) <= {"blank", "text"} or is_ruling(row):
        return False
    place, first = next((place, cell) for place, cell in enumerate(row) if cell)
    if kinds[place] != "text":
        return True
    # "Date, 4711, 4712" names its columns by numbers.
    return not first.endswith((":", "=")) and (
        "date" in kinds or not re.match(r"(?i)date|time|datum|дата|время", first)
    )


def _divides_heading(row: Row, above: Row) -> bool:
    """Whether a row such as "8 h, 20 h" or "400 mm, 360 mm" names the columns under a merged heading."""
    places = [place for place, cell in enumerate(row) if cell]
    return (
        any(above[: places[0]])
        and any(above[places[0] :])
        and not all(place < len(above) and above[place] for place in places)
        and len(places) > 1
        and len({re.sub(r"[\d\s.,]", "", row[place]) for place in places} - {""}) == 1
        and all(kind(row[place]) == "clock" or re.search(r"[^\W\d_eE]", row[place]) for place in places)
    )


class _Finder:
    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.text: list[Row] = []  # since the last row of data
        self.top: list[Row] = []
        self.strays: list[int] = []
        self.others = 0

    def place(self, number: int, row: Row) -> Block | None:
        """The table that a row belongs to, which becomes the last of the blocks."""
        _check_size(1, len(row))
        row = [cell.strip() for cell in row]
        if not any(row):
            self.text += [row] if self.text and any(self.text[-1]) else []
            return None
        kinds = [kind(cell) for cell in row]
        heading = bool(self.text) and "date" not in kinds and _divides_heading(row, self.text[-1])
        block = self._block(number, row, kinds) if not heading and _may_be_data(row, kinds) else None
        if block is None:
            self.text.append(row)
            self.others += 1
        else:
            self.text.clear()
        if number <= _REMARKS:
            self.top.append(row)
        if self.others > MAX_TEXT_LINES:
            raise InputError(f"it has more than the limit of {MAX_TEXT_LINES} lines that are not rows of a table.")
        return block

    def _block(self, number: int, row: Row, kinds: list[Kind]) -> Block | None:
        # Past a subtotal or a mistyped date, which start small tables of their own, the table before goes on.
        for back, block in enumerate(reversed(self.blocks[-4:]), 1):
            if block.fits(row, kinds):
                header = find_header(self.text, kinds, block.key) if self.text else None
                if header and not block.goes_on_under(header, kinds):
                    break
                if header and header.repeats(block.header):
                    block.titles[number] = self._title(header)
                elif self.text and block.is_preamble(self.text, row):
                    break
                if back > 1:
                    block.skipped += [line for stray in self.blocks[1 - back :] for line in stray.lines]
                    del self.blocks[1 - back :]
                block.skipped += self.strays
                self.strays.clear()
                return block
            if block.header or block.count or len(block.rows) > 20:
                break
        key = (
            kinds.index("date") if "date" in kinds else next(n for n, k in enumerate(kinds) if k in ("number", "clock"))
        )
        header = find_header(self.text, kinds, key)
        typed = len(kinds) - kinds.count("text") - kinds.count("blank")
        if typed < 2 and not (header and ("date" in kinds or "text" not in kinds or key == 0)):
            self.strays.append(number)
            return None
        self.others += 1
        self.strays.clear()
        remarks = self.top + self.text[-_REMARKS:] if number > _REMARKS else list(self.top)
        self.blocks.append(Block(key, kinds, header, remarks))
        if header:
            self.blocks[-1].titles[number] = self._title(header)
        return self.blocks[-1]

    def _title(self, header: Header) -> str:
        lines = [
            " ".join(filter(None, row)) for row in self.text[-40:] if row not in header.rows and not is_ruling(row)
        ]
        return " ".join(lines[-3:])[-200:]


def find_blocks(rows: Iterable[Row]) -> list[Block]:
    """The tables among the rows. Once a table is under way, its rows are placed by one cell, and in batches."""
    finder = _Finder()
    block: Block | None = None
    rows, done = iter(rows), 0
    while batch := list(islice(rows, _BATCH)):
        numbers = range(done + 1, done + len(batch) + 1)
        done += len(batch)
        if block and block.count and block.takes_all(batch):
            block.rows += batch
            block.lines += numbers
        else:
            for number, row in zip(numbers, batch, strict=True):
                if not row and not finder.text:
                    continue
                if not (block and block.count and block.takes(row)):
                    block = finder.place(number, row)
                if block:
                    block.rows.append(row)
                    block.lines.append(number)
        for recent in finder.blocks[-4:]:
            if len(recent.rows) > _BATCH / 2:
                recent.flush()
    return sorted(finder.blocks, key=lambda block: block.count + len(block.rows))[-_MOST_TABLES:]
