"""What the solver hands to ``results``: plain figures, with None for one that does not apply."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from station.components.records import Column
from station.errors import Notice
from station.native.marks import Floats


def json_ready(value: Any) -> Any:
    """A copy of plain Python values, with None for a number that is not finite, and no negative zero."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if value is None or isinstance(value, str):
        return value
    if type(value) is dict or isinstance(value, Mapping):
        # Most figures are finite floats, which are spared the call.
        return {k: v + 0.0 if type(v) is float and v - v == 0.0 else json_ready(v) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return json_ready(value.tolist()) if hasattr(value, "tolist") else value


@dataclass(frozen=True)
class Snapshot:
    """An operating point. Each component's figures start with its ``kind``."""

    components: Mapping[str, Mapping[str, Any]]
    warnings: tuple[Notice, ...]


class Event(NamedTuple):
    seconds: float
    component: str
    event: str


@dataclass(frozen=True)
class History:
    """A season. ``table`` has a row for each of ``times`` (seconds since the start), with NaN for None."""

    times: Floats
    columns: Sequence[Column]
    table: Floats
    components: Mapping[str, Mapping[str, Any]]
    events: Sequence[Event]
    warnings: tuple[Notice, ...]
    balance: Mapping[
        str, float
    ]  # initial_storage_m3, final_storage_m3, inflow_m3, outflow_m3, error_m3, relative_error
    steps: int
    seconds: float
    # Why it stopped before the end of the period; None for a whole season.
    failure: str | None = None
    # The seconds that the totals cover, which in a failed season may go past the last row.
    reached: float = 0.0
    # Figures of the whole network, for the top of the summary.
    totals: Mapping[str, Any] = field(default_factory=dict)
