"""Spreadsheets (xlsx, xls, ods) as rows of text."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from station.errors import InputError, suggest
from station.inputs.headings import folded
from station.inputs.limits import MAX_SHEET_CELLS, MAX_TABLE_BYTES, MEGABYTE

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_REMEDY = "Save it again as xlsx or CSV."


def is_workbook(first_bytes: bytes) -> bool:
    return first_bytes.startswith(_SIGNATURES)


def read_sheets(path: Path, sheet: str | int | None) -> Iterator[tuple[str, Iterator[list[str]]]]:
    """The name and the rows of the sheet asked for, or of every visible sheet."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reading(), path.open("rb") as file:
        if file.read(2) == b"PK":
            _check_archive(file)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
    if sheet is None:
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        names = [about.name for about in book.sheets_metadata if (about.typ, about.visible) == shown]
    else:
        names = [_sheet_name(sheet, book.sheet_names)]
    for name in names:
        yield name, _rows(book, name)


@contextmanager
def _reading() -> Iterator[None]:
    """A damaged file fails in many ways, among them a panic in the reader, which is no ``Exception``."""
    try:
        yield
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:
        locked = "password" in str(error).lower()
        fault = "is locked with a password" if locked else "is damaged, or is a binary file of another kind"
        raise InputError(f"this spreadsheet {fault}. {_REMEDY}") from None


def _sheet_name(sheet: str | int, names: list[str]) -> str:
    wanted = folded(str(sheet))
    found = [name for name in names if folded(name) == wanted and isinstance(sheet, str)]
    if not found and wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    found = found or [name for name in names if wanted in folded(name)]
    if len(found) != 1:
        raise InputError(f'there is no one sheet "{sheet}". {suggest(str(sheet), found or names)}')
    return found[0]


def _rows(book: Any, name: str) -> Iterator[list[str]]:
    with _reading():
        sheet = book.get_sheet_by_name(name)
        if sheet.start is None:
            return
        # Rows come from the top of the sheet, but columns from the first that is used.
        margin = [""] * sheet.start[1]
        for row in sheet.iter_rows():
            yield margin + [cell if type(cell) is str else _text(cell) for cell in row]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if getattr(cell, "microsecond", 0) and hasattr(cell, "year"):
        return str(cell + timedelta(seconds=0.5))[:19]  # type: ignore[operator]
    return str(cell)


def _check_archive(file: IO[bytes]) -> None:
    """The reader sets aside memory for the whole box round a sheet's cells, so that box is measured first."""
    try:
        with zipfile.ZipFile(file) as archive:
            parts = archive.infolist()
            names = {part.filename.lower().replace("\\", "/") for part in parts}
            if not names & {"xl/workbook.xml", "content.xml"}:
                raise InputError(f"this is an archive, or a spreadsheet of an unknown kind. Unpack it. {_REMEDY}")
            if sum(part.file_size for part in parts) > MAX_TABLE_BYTES:
                raise InputError(
                    f"unpacked, it is larger than the limit of {MAX_TABLE_BYTES // MEGABYTE} MB. "
                    "Save the part that is needed as CSV."
                )
            for part in parts:
                if part.filename.lower().endswith(".xml"):
                    parser = expat.ParserCreate()
                    parser.StartElementHandler = _Extent().element
                    with archive.open(part) as stream:
                        parser.ParseFile(stream)
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError):
        raise InputError(f"this spreadsheet is damaged. {_REMEDY}") from None


class _Extent:
    """Follows the cells of a sheet in xlsx or ods, and refuses one that lies too far out."""

    def __init__(self) -> None:
        self.row = self.column = self.width = self.height = 0

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            place = attributes.get("r", "")
            letters = place.rstrip("0123456789")
            self.column = 0 if letters else self.column + 1
            for letter in letters.upper():
                self.column = self.column * 26 + ord(letter) - 64
            self.row = int(place[len(letters) :] or self.row)
        elif tag in ("v", "is"):
            self._filled()
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "table-row":
            self.row, self.column = self.row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table-cell", "covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._filled()
        elif tag == "table":
            self.row = self.width = self.height = 0

    def _filled(self) -> None:
        if self.column > self.width or self.row > self.height:
            self.width, self.height = max(self.width, self.column), max(self.height, self.row)
            if self.width * self.height > MAX_SHEET_CELLS:
                raise InputError(
                    f"a sheet reaches row {self.height} and column {self.width}, past the limit of {MAX_SHEET_CELLS} "
                    "cells. Delete the stray cells, or copy the table to a new workbook."
                )
