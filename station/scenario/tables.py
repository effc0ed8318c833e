"""The tables that a scenario may hold, and its data in plain form."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from functools import cache
from pathlib import PurePath
from typing import Any

from pydantic import BaseModel

from station.components.kinds import KINDS
from station.components.site import Site, Time
from station.errors import InputError
from station.inputs.curve import Curve
from station.inputs.limits import MAX_NESTING
from station.inputs.model import Table
from station.scenario.epanet.settings import EpanetSettings
from station.scenario.patterns import Pattern
from station.scenario.toml_text import TOO_DEEP

Data = dict[str, Any]
# A table's kind and name. One of a kind, such as the site, is named as its kind.
Place = tuple[str, str]

SINGLE: dict[str, type[Table]] = {"site": Site, "time": Time, "epanet": EpanetSettings}
NAMED: dict[str, type[Table]] = {"curve": Curve, "pattern": Pattern, **KINDS}
MODELS = SINGLE | NAMED
_SCALARS = frozenset((str, float, int, bool))


@cache
def keys_of(model: type[BaseModel]) -> dict[str, str]:
    """The keys of a table, each with the attribute that holds it."""
    return {field.alias or name: name for name, field in model.model_fields.items()}


def title_of(place: Place) -> str:
    kind, name = place
    return kind if kind in SINGLE else f'{kind} "{name[:100]}"'


def tables_in(data: Data) -> Iterator[tuple[Place, Any]]:
    for kind, group in data.items():
        if kind in SINGLE:
            yield (kind, kind), group
        elif kind in NAMED and isinstance(group, dict):
            for name, table in group.items():
                yield (kind, name), table


def plain(value: Any, depth: int = 0) -> Any:
    """A copy made only of what TOML can hold. A key whose value is None is left out.

    >>> plain({"bed": (1.0, 2.0), "duration": timedelta(hours=1), "axis": None})
    {'bed': [1.0, 2.0], 'duration': '3600.0 s'}
    """
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    if isinstance(value, dict | Mapping):
        pairs = ((str(key), item) for key, item in value.items() if item is not None)
        return {key: item if type(item) in _SCALARS else plain(item, depth + 1) for key, item in pairs}
    if isinstance(value, list | tuple):
        return [item if type(item) in _SCALARS else plain(item, depth + 1) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    if hasattr(value, "units") and hasattr(value, "magnitude"):  # a pint quantity
        return f"{value:~C}"
    if hasattr(value, "dtype") and hasattr(value, "tolist") and not isinstance(value, date):
        unit = {"M": "datetime64[us]", "m": "timedelta64[us]"}.get(value.dtype.kind)
        return plain((value.astype(unit) if unit else value).tolist(), depth + 1)
    return float("nan") if value is None else value
