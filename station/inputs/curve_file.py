"""The columns of a maker's table in a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from station.errors import InputError
from station.inputs.cells import STRINGS, kind
from station.inputs.curve_columns import column_kind
from station.inputs.headings import heading_unit
from station.inputs.limits import MAX_CURVE_ROWS
from station.inputs.signal import Floats
from station.inputs.table import TITLE, Column, DataTable, about, listed, read_tables

Named = list[tuple[str, Floats]]


def read_curve_columns(
    path: Path, sheet: str | int | None, where: Mapping[str, Any] | None, decimal: str | None
) -> Named:
    """Headings and numbers. Head, efficiency and NPSH may each have a table of their own."""
    tables = read_tables(path, sheet, decimal)
    with about(path):
        found: list[tuple[DataTable, Named, set[str | None]]] = []
        faults = []
        for table in tables:
            try:
                columns = _columns(table.where(where))
            except InputError as error:
                faults.append(error)
                if not where and any(column_kind(column.heading) == "flow" for column in table.columns):
                    raise
                continue
            kinds = {column_kind(heading) for heading, _ in columns}
            # One row beside a longer table is the duty point.
            if "flow" in kinds and len(kinds) > 1 and (len(columns[0][1]) > 1 or not found):
                found.append((table, columns, kinds))
        if not found:
            if faults:
                raise faults[0]
            raise InputError(
                'no table has columns for flow and head. Name them "flow (m3/h)" and "head (m)". '
                f"The columns are {listed(tables[0].columns)}."
            )
        for table, _, _ in found:
            if table.columns[-1].heading == TITLE and len(titles := list(dict.fromkeys(table.columns[-1].sample))) > 1:
                raise InputError(
                    f'it holds several curves: {listed(titles)}. Pick one, as in where = {{ title = "{titles[0]}" }}.'
                )
        curves = [table for table, _, kinds in found if "head" in kinds]
        if len(curves) > 1:
            remedy = "Pick one with sheet." if curves[0].sheet != curves[1].sheet else "Keep one in the file."
            raise InputError(f"it holds several curves, at {listed([table.place for table in curves])}. {remedy}")
        return [column for _, columns, _ in found for column in columns]


def _columns(table: DataTable) -> Named:
    if len(table) > MAX_CURVE_ROWS:
        raise InputError(f"a curve has at most {MAX_CURVE_ROWS} rows, and this has {len(table)}.")
    named = []
    for column in _turned(table) or table.columns:
        names = (column.heading, f"{column.group} {column.heading}".strip())
        heading = next((name for name in names if column_kind(name)), None)
        if heading is None or column.kind == "blank":
            continue
        if table.skipped:
            raise InputError(f"line {table.skipped[0]} has figures but is not a row of the table. Mend or delete it.")
        numbers = table.numbers(column, strict=True)
        if numbers.unit and not heading_unit(heading):
            heading = f"{heading} ({numbers.unit})"
        values, unit = numbers.values, heading_unit(heading)
        # A cell formatted to show 84 % holds 0.84.
        formatted = table.encoding == "spreadsheet" and unit and unit[0] == "%" and not numbers.unit
        named.append((heading, values * 100 if formatted and not (values > 1).any() else values))
    first = next((n for n, (heading, _) in enumerate(named) if column_kind(heading) == "flow"), 0)
    return named[first : first + 1] + named[:first] + named[first + 1 :]


def _turned(table: DataTable) -> list[Column]:
    """A catalogue's table, which has a row for flow and a row for head, as columns."""
    first = next((n for n, column in enumerate(table.columns) if column.kind == "number"), 0)
    if not first or len(table) > 20:
        return []
    columns = []
    for row in range(len(table)):
        name, *rest = [cell for column in table.columns[:first] if kind(cell := column.cells[row]) != "blank"] or [""]
        cells = np.array([column.cells[row] for column in table.columns[first:]], STRINGS)
        columns.append(Column(row + 1, " ".join([name, *(f"({cell})" for cell in rest)]), cells))
    return columns if "flow" in {column_kind(column.heading) for column in columns} else []
