"""The scenario reference, written from the models. ``make docs`` saves it as docs/scenario-reference.md."""

import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from station.inputs import limits
from station.inputs.model import Takes
from station.inputs.quantity import DIMENSIONS, Quantity
from station.inputs.varying import Varying
from station.scenario.tables import MODELS, SINGLE
from station.scenario.toml_text import value_text
from station.version import FORMAT

_OPENING = f"""\
# Scenario reference

<!-- Written by `make docs` from the models. Edit their descriptions, not this page. -->

A scenario is a TOML file that starts with `format = {FORMAT}` and may have a `title`. Each component is a table
`[KIND.NAME]`. All kinds share one set of names, in which `site` and `time` are taken; curves and patterns
have their own.

A quantity is a number and a unit in quotes: `"600 mm"`, `"1250 m3/h"`, `"200 gpm"`, `"0,6 м"`. A bare number is in SI,
or in °C. Every level and elevation is on one datum.

A key marked ~ may vary in time. In place of a quantity, give a table:

| Key | Meaning |
|---|---|
| `value`, `points` or `file` | A constant; `[[time, value], …]`, with dates or spans since the start; or a record. |
| `unit` | The unit of bare values. A file's header may name it instead. |
| `column`, `sheet`, `where`, `date_order`, `decimal` | What to read from the file: see [data files](data-files.md). |
| `interpolation` | `"linear"` (the default), or `"step"`: a value holds from its time on. |
| `pattern`, `pattern_step`, `pattern_start` | Multipliers that repeat, or the name of a `[pattern.NAME]`. |
| `scale`, `offset` | The input is value × scale × pattern + offset. |
| `valid` | `[low, high]`: readings outside are dropped. |

Points hold their end values. A file is found from the scenario's folder, and must cover the period.
"""
_LIMITS = (
    ("Bytes of a scenario file", limits.MAX_SCENARIO_BYTES),
    ("Tables and lists inside one another", limits.MAX_NESTING),
    ("Components", limits.MAX_COMPONENTS),
    ("Rows of a curve", limits.MAX_CURVE_ROWS),
    ("Changes of an input, or samples of a controller, in a run", limits.MAX_BREAKPOINTS),
    ("Rows of a series", limits.MAX_OUTPUT_ROWS),
    ("Cells of a series", limits.MAX_OUTPUT_CELLS),
)
_PLAIN: dict[object, str] = {bool: "true or false", str: "text", Path: "a file", int: "a whole number", dict: "a table"}


def reference() -> str:
    parts = [_OPENING]
    for kind, model in MODELS.items():
        heading = f"[{kind}]" if kind in SINGLE else f"[{kind}.NAME]"
        summary = " ".join(inspect.cleandoc(model.__doc__ or "").split("\n\n")[0].split()).replace("``", "`")
        rows = "".join(f"| {' | '.join(row)} |\n" for row in _rows(model, ""))
        parts.append(f"## `{heading}`\n\n{summary}\n\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n{rows}")
    rows = "".join(f"| {what} | {limit:,} |\n" for what, limit in _LIMITS)
    parts.append(f"## Limits\n\nInput past these is refused.\n\n| What | At most |\n|---|---|\n{rows}")
    return "\n".join(parts)


def _parts(annotation: Any) -> Iterator[Any]:
    """An annotation and everything inside it."""
    yield annotation
    if get_origin(annotation) is not Literal:
        for inner in get_args(annotation):
            yield from _parts(inner)


def _rows(model: type[BaseModel], prefix: str) -> Iterator[tuple[str, ...]]:
    for name, field in model.model_fields.items():
        key = prefix + (field.alias or name)
        parts = [*field.metadata, *_parts(field.annotation)]
        quantity = next((part for part in parts if isinstance(part, Quantity)), None)
        inner = next((part for part in parts if type(part) is type(BaseModel)), None)
        varies = "~" if any(part is Varying for part in parts) else ""
        meaning = " ".join((field.description or "").split()).replace("|", "\\|")
        yield f"`{key}`{varies}", _takes(parts, quantity, inner), _default(field, quantity), meaning
        if inner and f".{name}." not in f".{prefix}":
            yield from _rows(inner, f"{key}.")


def _takes(parts: list[Any], quantity: Quantity | None, inner: object) -> str:
    if said := next((part.words for part in parts if isinstance(part, Takes)), None):
        return said
    origins = [get_origin(part) or part for part in parts if get_origin(part) is not Annotated]
    if list in origins or tuple in origins:
        return "a list of tables" if inner else "a list"
    if inner:
        return "a table"
    words = [DIMENSIONS[quantity.dimension][0].replace("a switch", _PLAIN[bool])] if quantity else []
    words += [f"`{value_text(word)}`" for part in parts if get_origin(part) is Literal for word in get_args(part)]
    named = [text for kind, text in _PLAIN.items() if kind in origins]
    dated = any(getattr(part, "__name__", "") == "datetime" for part in parts)
    return " or ".join(words or (["a table"] if dict in origins else named) or ["a date" if dated else "a value"])


def _default(field: FieldInfo, quantity: Quantity | None) -> str:
    if field.is_required():
        return "required"
    default = getattr(field.default, "constant", field.default)
    if quantity and quantity.dimension == "switch" and default is not None:
        default = bool(default)
    if quantity and isinstance(default, float) and quantity.dimension != "angle":
        return f"{default:g} {DIMENSIONS[quantity.dimension][1]}".strip()
    return f"`{value_text(default)}`" if isinstance(default, str | int | float) else ""


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8")
