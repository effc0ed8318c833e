"""The points measured on a test rig: which column is which, and what was observed in each row."""

import math
import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from station.errors import InputError, suggest

if TYPE_CHECKING:
    from station.inputs.measurements import Measured

# Each role's dimension, and the names under which it is found.
ROLES = {
    "area_ratio": ("ratio", r"area ratio|^r$"),
    "flow_ratio": ("ratio", r"(flow|injection) ratio|^[qu]$"),
    "head_ratio": ("ratio", r"head ratio|^h$"),
    "motive_flow": ("flow", r"motive|primary|nozzle|driving|^q ?1$"),
    "suction_flow": ("flow", r"suction|secondary|injected|^q ?0$"),
    "head_rise": ("head", r"rise|lift|^h ?2$"),
    "motive_head": ("head", r"motive|primary|nozzle|driving|upper|^h ?[1m]$"),
    "suction_head": ("head", r"^(?!.*(rise|lift|motive)).*(suction|secondary|chamber)|^h ?s$"),
    "discharge_head": ("head", r"^(?!.*(rise|lift)).*(discharge|outlet|delivery|lower)|^h ?d$"),
}


class Point(NamedTuple):
    """One observed ``quantity`` of a row. Without flows, the motive flow is NaN and the quantity is the head ratio."""

    line: int
    area_ratio: float
    flow_ratio: float
    motive_flow: float
    quantity: str
    measured: float


def _dimension(column: "Measured") -> str | None:
    from station.inputs.quantity import unit_of

    for dimension in ("flow", "head", "ratio") if column.unit else ():
        try:
            unit_of(column.unit or "", dimension)
        except InputError:
            continue
        return dimension
    if column.unit:
        return None
    if "ratio" in column.name or column.name in ("r", "q", "u", "h"):
        return "ratio"
    if re.search(r"flow|^q", column.name):
        return "flow"
    return "head" if re.search(r"head|level|pressure|rise|lift|^h", column.name) else None


def _assign(columns: list["Measured"], chosen: Mapping[str, str]) -> dict[str, "Measured"]:
    found = {}
    for role, wanted in chosen.items():
        if role not in ROLES:
            raise InputError(f'--column "{role}": there is no such quantity. {suggest(role, ROLES)}')
        text = str(wanted).casefold()
        matches = [c for c in columns if c.heading.casefold() == text] or [
            c for c in columns if text in c.heading.casefold()
        ]
        if len(matches) != 1:
            names = ", ".join(column.heading for column in columns)
            raise InputError(f'--column {role}="{wanted}" must name one column of numbers. They are: {names}.')
        found[role] = matches[0]
    for role, (dimension, pattern) in ROLES.items():
        free = [c for c in columns if c not in found.values() and _dimension(c) == dimension]
        matches = [] if role in found else [column for column in free if re.search(pattern, column.name)]
        if len(matches) > 1:
            names = " and ".join(f'"{column.heading}"' for column in matches)
            raise InputError(f"{names} could each be the {role.replace('_', ' ')}. Pick with --column {role}=NAME.")
        if matches:
            found[role] = matches[0]
    return found


def read_points(
    file: str | os.PathLike[str], chosen: Mapping[str, str], sheet: str | None, where: Mapping[str, Any] | None
) -> tuple[list[Point], dict[str, str], list[int]]:
    """The points, the heading taken for each role, and the lines left out for a blank cell."""
    from station.inputs.measurements import read_columns

    columns = read_columns(os.fspath(file), sheet, where)
    try:
        found = _assign(columns, chosen)
        roles = _needed(found, columns)
        values = {role: found[role].si(ROLES[role][0]).tolist() for role in roles}
        points, skipped = [], []
        for row, line in enumerate(columns[0].lines.tolist()):
            observed = _observe(line, {role: column[row] for role, column in values.items()})
            points += observed
            skipped += [] if observed else [line]
    except InputError as error:
        raise InputError(*(f"{os.fspath(file)}: {fault}" for fault in error.faults)) from None
    return points, {role: found[role].heading for role in roles}, skipped


def _needed(found: Mapping[str, "Measured"], columns: list["Measured"]) -> list[str]:
    """The roles that the fit uses: flows and heads where there are both, else the two ratios."""
    roles = [role for role in found if role == "area_ratio"]
    heads = [role for role in ("head_rise", "motive_head") if role in found]
    if "discharge_head" in found and "head_rise" not in found:
        if "suction_head" not in found:
            raise InputError("a discharge head needs the suction head beside it. Add that, or give the head rise.")
        heads.append("discharge_head")
    if heads and "motive_flow" in found and ("suction_flow" in found or "flow_ratio" in found):
        datum = ["suction_head"] if "suction_head" in found and heads != ["head_rise"] else []
        return [*roles, "motive_flow", "suction_flow" if "suction_flow" in found else "flow_ratio", *heads, *datum]
    if "flow_ratio" in found and "head_ratio" in found:
        return [*roles, "flow_ratio", "head_ratio"]
    raise InputError(
        "it needs the columns motive flow, suction flow and head rise, each with its unit; or flow ratio and head "
        f"ratio. It has: {', '.join(column.heading for column in columns) or 'no numbers'}. "
        'Name one with, for instance, --column "motive_flow=Q1".'
    )


def _observe(line: int, row: Mapping[str, float]) -> list[Point]:
    motive, ratio = row.get("motive_flow", math.nan), row.get("area_ratio", math.nan)
    if any(math.isnan(row.get(role, 0.0)) for role in ("area_ratio", "motive_flow", "suction_flow", "flow_ratio")):
        return []
    if motive <= 0.0 or row.get("suction_flow", row.get("flow_ratio", 0.0)) < 0.0:
        raise InputError(f"line {line}: the motive flow must be above zero, and the suction flow zero or more.")
    if ratio <= 0.0 or ratio >= 1.0:
        raise InputError(f"line {line}: the area ratio, {ratio:g}, is nozzle over throat and must lie between 0 and 1.")
    q = row["suction_flow"] / motive if "suction_flow" in row else row["flow_ratio"]
    datum = row.get("suction_head", 0.0)
    seen = {
        "head_ratio": row.get("head_ratio", math.nan),
        "head_rise_m": row.get("head_rise", row.get("discharge_head", math.nan) - datum),
        "motive_head_m": row.get("motive_head", math.nan) - datum,
    }
    return [Point(line, ratio, q, motive, key, value) for key, value in seen.items() if not math.isnan(value)]
