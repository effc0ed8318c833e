"""A maker's pump table: ``[curve.NAME]``."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from station.errors import InputError
from station.inputs.curve_columns import Points, curve_points, typed_columns
from station.inputs.limits import MAX_CURVE_ROWS
from station.inputs.model import Table
from station.inputs.quantity import Quantity
from station.inputs.signal import Floats
from station.inputs.text import locate


class Curve(Table):
    """A pump's head, and optionally its efficiency, power and NPSH, against flow."""

    columns: tuple[str, ...] | None = Field(None, description='Headings with units, such as "flow (m3/h)", "head (m)".')
    rows: tuple[tuple[Any, ...], ...] | None = Field(
        None, max_length=MAX_CURVE_ROWS, description="One list of numbers for each point; nan for a blank."
    )
    file: Path | None = Field(None, description="A text file or a spreadsheet, in place of columns and rows.")
    sheet: str | int | None = Field(None, description="The sheet of a spreadsheet, by name or by number from 1.")
    where: dict[str, Any] | None = Field(None, description='Picks rows of the file, as in { Pump = "A" }.')
    decimal: Literal[",", "."] | None = Field(None, description="The file's decimal mark, if it is ambiguous.")
    speed: Annotated[float, Quantity("rotation", gt=0)] | None = Field(
        None, description="The speed at which the curve was measured."
    )
    interpolation: Literal["smooth", "linear", "power"] = Field(
        "smooth", description="A monotone cubic, straight lines, or a power law through one point or three."
    )

    _points: Points = PrivateAttr(())

    @property
    def points(self) -> dict[str, tuple[Floats, Floats]]:
        """Rising flows and their values in SI, for each column that has any."""
        return {kind: (np.array(flows), np.array(values)) for kind, flows, values in self._points}

    def __hash__(self) -> int:
        return hash((self._points, self.speed, self.interpolation))

    @field_validator("file")
    @classmethod
    def _find(cls, file: Path | None, info: ValidationInfo) -> Path | None:
        return file and locate(file, (info.context or {}).get("folder"))

    @field_validator("rows")
    @classmethod
    def _blank(cls, rows: tuple[tuple[Any, ...], ...] | None) -> tuple[tuple[Any, ...], ...] | None:
        """Blanks become None, since NaN would make a curve unequal to itself."""
        return rows and tuple(tuple(None if _is_blank(cell) else cell for cell in row) for row in rows)

    @model_validator(mode="after")
    def _read(self) -> Self:
        if self._points:
            return self
        if self.file is not None and self.columns is None and self.rows is None:
            from station.inputs.curve_file import read_curve_columns

            columns = read_curve_columns(self.file, self.sheet, self.where, self.decimal)
        elif self.file is None and self.columns is not None and self.rows is not None:
            if (self.sheet, self.where, self.decimal) != (None, None, None):
                raise InputError("sheet, where and decimal need file beside them.")
            columns = typed_columns(self.columns, self.rows)
        else:
            raise InputError("give either columns and rows, or file.")
        try:
            self._points = curve_points(columns, self.interpolation)
        except InputError as error:
            raise InputError(*(f"{self.file}: {fault}" if self.file else fault for fault in error.faults)) from None
        return self


def _is_blank(cell: object) -> bool:
    return cell.strip() in ("", "-", "nan") if isinstance(cell, str) else isinstance(cell, float) and math.isnan(cell)
