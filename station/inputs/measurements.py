"""A table of measurements as named columns of numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from station.errors import InputError
from station.inputs.headings import heading_name, heading_unit
from station.inputs.quantity import DIMENSIONS, to_si, unit_of
from station.inputs.signal import Floats
from station.inputs.table import about, read_table
from station.inputs.text import locate


@dataclass(frozen=True, eq=False)
class Measured:
    """A column as written, NaN where blank. ``name`` is its heading without the unit, in small letters and words.

    ``lines`` gives the line of each value in the file. ``fault`` names a cell that is not a number, if any is.
    """

    heading: str
    name: str
    unit: str | None
    values: Floats
    lines: np.ndarray
    fault: str | None = None

    def si(self, dimension: str) -> Floats:
        """The values in SI. Only a ratio or a plain number may lack a unit."""
        if self.fault:
            raise InputError(self.fault)
        example = DIMENSIONS[dimension][1]
        if self.unit is None and example:
            raise InputError(f'the column "{self.heading}" names no unit. Write it as "{self.heading} ({example})".')
        try:
            converted: Floats = to_si(self.values, unit_of(self.unit or "", dimension))
        except InputError as error:
            raise InputError(f'column "{self.heading}": {error}') from None
        return converted


def read_columns(
    path: str | Path, sheet: str | int | None = None, where: Mapping[str, Any] | None = None
) -> list[Measured]:
    """The columns of numbers in a file's main table, from left to right."""
    path = locate(path)
    table = read_table(path, sheet, where)
    found = []
    with about(path):
        for column in table.columns:
            if column.kind != "number":
                continue
            numbers, fault = table.numbers(column), None
            try:
                table.numbers(column, strict=bool(numbers.unread))
            except InputError as error:
                fault = str(error)
            unit = numbers.unit or (heading_unit(column.heading) or [None])[0]
            found.append(
                Measured(column.heading, heading_name(column.heading), unit, numbers.values, table.lines, fault)
            )
    return found
