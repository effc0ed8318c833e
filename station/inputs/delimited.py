"""A text file as rows of cells, one for each line."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from station.errors import InputError
from station.inputs.cells import kind
from station.inputs.limits import (
    MAX_LINE_LENGTH,
    MAX_TABLE_BYTES,
    MAX_TABLE_CELLS,
    MAX_TABLE_COLUMNS,
    MAX_TABLE_ROWS,
    MEGABYTE,
)
from station.inputs.spaced import spaced_rows, words
from station.inputs.text import read_text

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}
_TOO_LONG = f"a line is longer than the limit of {MAX_LINE_LENGTH} characters. This is not a table."
_TOO_MANY = f"it has more than the limit of {MAX_TABLE_ROWS} rows. Keep only the part that is needed."


def read_table_text(path: Path) -> tuple[str, str]:
    """The text and its encoding. A large file is measured piece by piece, before any of it is kept."""
    if 4 * MEGABYTE < path.stat().st_size <= MAX_TABLE_BYTES:
        count = 0
        with path.open("rb") as file:
            while block := file.read(MEGABYTE):
                ends = max(block.count(b"\n"), block.count(b"\r"))
                if (count := count + ends) > MAX_TABLE_ROWS:
                    raise InputError(f"{path}: {_TOO_MANY}")
                if not ends and len(block) == MEGABYTE and block.strip(b"\0"):
                    raise InputError(f"{path}: {_TOO_LONG}")
    return read_text(path, MAX_TABLE_BYTES)


def split_text(text: str) -> tuple[Iterator[list[str]], str]:
    """The rows of a text, and the separator of their cells."""
    if re.match(r"\s*(<(!doctype|html|\?xml|table|meta)|\[?\s*\{\s*\")", text[:200], re.IGNORECASE):
        raise InputError("this is HTML, XML or JSON, not a table. Save the table as CSV or xlsx.")
    if text.count("\n") > MAX_TABLE_ROWS:
        raise InputError(_TOO_MANY)
    separator = _separator(text)
    if separator == " ":
        return spaced_rows(_lines(text)), separator
    if text.count(separator) > MAX_TABLE_CELLS:
        raise InputError(f"it has more than the limit of {MAX_TABLE_CELLS} cells. Keep only the columns needed.")
    lines = _whole_lines(_lines(text), separator) if '"' in text else _lines(text)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True), separator


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + MEGABYTE // 4)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        if max(map(len, lines)) > MAX_LINE_LENGTH:
            raise InputError(_TOO_LONG)
        yield from lines
        start = end + 1


def _separator(text: str) -> str:
    """The separator that leaves most lines with at least two numbers or dates."""
    head = [line for line in islice(_lines(text), 3000) if re.match(r"[^\w#]*\w", line)]
    sample = [line[:2000] for line in head[:: max(len(head) // 150, 1)]]
    sample += [line[:2000] for line in text[-4000:].split("\n")[1:]] if len(head) > 2000 else []
    if any(len(line.split(maxsplit=MAX_TABLE_COLUMNS * 5)) > MAX_TABLE_COLUMNS * 5 for line in head):
        raise InputError(f"it has more than the limit of {MAX_TABLE_COLUMNS} columns. Keep only those needed.")
    lines, share = {}, {}
    for separator in SEPARATORS:
        if separator == " ":
            rows = [words(line, joined=True) for line in sample]
        else:
            rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in sample]
        kinds = [[found for cell in row if (found := kind(cell)) != "blank"] for row in rows if len(row) > 1]
        typed = [len(row) - row.count("text") for row in kinds]
        lines[separator] = sum(1.0 if count > 1 else 0.1 * count for count in typed)
        share[separator] = sum(typed) / max(sum(map(len, kinds)), 1)
    good = [separator for separator in SEPARATORS if lines[separator] >= 0.6 * max(lines.values())]
    return " " if good == [",", " "] and share[" "] > share[","] else good[0]


def _whole_lines(lines: Iterator[str], separator: str) -> Iterator[str]:
    """Joins the lines of a quoted cell, and keeps a stray quote from swallowing the rows below it."""
    mark = re.escape(separator)
    field = rf' *+(?:"(?:[^"]|"")*+"[^{mark}]*+|(?!")[^{mark}]*+)'
    left_open = re.compile(rf'(?:{field}{mark})*+ *+"')
    whole = re.compile(rf"{field}(?:{mark}{field})*+")
    ahead: list[str] = []
    while (line := ahead.pop(0) if ahead else next(lines, None)) is not None:
        if '"' not in line or whole.fullmatch(line):
            yield line
            continue
        ahead += islice(lines, 20 - len(ahead))
        opening = left_open.match(line)
        start = opening.end() if opening else 0
        for count in range(1, len(ahead) + 1):
            if '"' not in ahead[count - 1]:
                continue
            joined = " ".join([line, *ahead[:count]])
            if len(joined) <= MAX_LINE_LENGTH and whole.fullmatch(joined):
                inside = "\n".join([line[start:], *ahead[:count]]).split('"')[0].split("\n")[1:]
                if not any(_is_row(piece, separator) for piece in inside):
                    line, ahead[:count] = joined, [""] * count
                break
        yield line if whole.fullmatch(line) else line[: max(start - 1, 0)] + line[start:].replace('"', "")


def _is_row(line: str, separator: str) -> bool:
    return sum(kind(cell) in ("number", "date") for cell in line.split(separator)) > 1
