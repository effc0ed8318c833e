"""Results as an Excel workbook."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, fields
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from station.errors import InputError, Notice
from station.results.display import by_kind, profiles
from station.results.writing import write_file

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_workbook(
    path: str | Path,
    facts: Mapping[str, Any],
    components: Mapping[str, Mapping[str, Any]],
    warnings: Iterable[Notice],
    frames: "Mapping[str, pd.DataFrame] | None" = None,
) -> Path:
    """Headings are the stored keys, and figures are in SI."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name must end in .xlsx.")
    for title, frame in (frames or {}).items():
        if len(frame) >= _MOST_ROWS or len(frame.columns) > _MOST_COLUMNS:
            raise InputError(
                f"{path}: the sheet {title} would have {len(frame)} rows and {len(frame.columns)} columns, and Excel's "
                f"limit is {_MOST_ROWS} by {_MOST_COLUMNS}. Use a longer report_step, or the CSV files."
            )
    book = Workbook(write_only=True)
    _add(book, "Summary", ["figure", "value"], facts.items(), least_width=26)
    tables = by_kind(components)
    if places := profiles(components):
        tables["Profiles"] = places
    for title, rows in tables.items():
        keys = list(dict.fromkeys(key for row in rows for key in row))
        _add(book, title, keys, ([row.get(key) for key in keys] for row in rows))
    _add(book, "Warnings", [field.name for field in fields(Notice)], map(astuple, warnings), least_width=24)
    for title, frame in (frames or {}).items():
        _add(book, title, list(frame.columns), frame.itertuples(index=False, name=None))
    buffer = io.BytesIO()
    book.save(buffer)
    return write_file(path, buffer.getvalue())


def _add(book: Any, title: str, header: Sequence[str], rows: Iterable[Sequence[Any]], least_width: int = 12) -> None:
    sheet = book.create_sheet(title[:31])
    sheet.freeze_panes = "B2"
    for place, heading in enumerate(header, 1):
        width = max(len(heading) + 3, least_width, 20 if place == 1 else 0)
        sheet.column_dimensions[get_column_letter(place)].width = width
    cells = [_cell(sheet, heading) for heading in header]
    for cell in cells:
        cell.font = Font(bold=True)
    sheet.append(cells)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime):
        if value.year >= 1900:
            return value
        value = value.isoformat()  # Excel has no earlier dates
    if value is None or isinstance(value, int):
        return value
    cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", str(value)))
    cell.data_type = "s"  # text, even if it starts with =
    cell.quotePrefix = True
    return cell
