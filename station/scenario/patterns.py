"""Named patterns: ``[pattern.NAME]``, which any varying input can use as ``pattern = "NAME"``."""

from typing import Annotated, Any

from pydantic import Field, ValidationError

from station.inputs.model import Table
from station.inputs.quantity import Quantity


class Pattern(Table):
    """Multipliers that repeat from the start, for the inputs that name them."""

    multipliers: list[Annotated[float, Quantity("ratio")]] = Field(min_length=1, description="Each holds for one step.")
    step: Annotated[float, Quantity("time", ge=1e-3)] = Field(description="How long each holds.")
    start: Annotated[float, Quantity("time")] = Field(0.0, description="How far into the pattern the period starts.")


def expanded(data: dict[str, Any]) -> dict[str, Any]:
    """The data with each named pattern written out where it is used. Other tables stay the same objects.

    >>> day = {"day": {"multipliers": [1, 2], "step": "12 h"}}
    >>> expanded({"pattern": day, "inflow": {"a": {"flow": {"value": 3, "pattern": "day"}}}})["inflow"]["a"]["flow"]
    {'pattern_step': 43200.0, 'pattern_start': 0.0, 'value': 3, 'pattern': [1.0, 2.0]}
    """
    named = data.get("pattern")
    if not isinstance(named, dict):
        return data
    patterns = {name: _read(table) for name, table in named.items()}

    def written_out(table: dict[str, Any]) -> dict[str, Any]:
        name = table.get("pattern")
        if isinstance(name, str) and (pattern := patterns.get(name)):
            timing = {"pattern_step": pattern.step, "pattern_start": pattern.start}
            return timing | table | {"pattern": pattern.multipliers}
        inner = {key: written_out(value) for key, value in table.items() if isinstance(value, dict)}
        return table | inner if any(value is not table[key] for key, value in inner.items()) else table

    return written_out(data)


def _read(table: Any) -> Pattern:
    """A faulty pattern is named where it stands, and not again by all who use it."""
    try:
        return Pattern.model_validate(table)
    except ValidationError:
        return Pattern.model_validate({"multipliers": [1.0], "step": 1.0})
