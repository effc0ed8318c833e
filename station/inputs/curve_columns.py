"""The columns of a pump table: their spellings, units and points."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from station.errors import InputError, suggest
from station.inputs.headings import folded, heading_name, heading_unit
from station.inputs.limits import MAX_MAGNITUDE
from station.inputs.quantity import fit, parse, to_si, unit_of
from station.inputs.signal import Floats

# Column: its dimension, a unit for examples, and how its heading begins or what it holds. The first match counts.
_COLUMNS = {
    "npsh_allowable": (
        "head",
        "m",
        r"(npsh|δh|∆h|dh|запас).*(allow|adm|perm|zul|доп)|(allow|adm|perm|доп).*(npsh|запас)",
    ),
    "npsh": ("head", "m", r"npsh(?! ?(a\b|av|disp|vorh))|^(δ|∆|d|delta ?)h|кавитац|net positive"),
    "efficiency": ("ratio", "%", r"\beff|^eta|η|к\.? ?п\.? ?д|wirkungsgrad|rend[ie]m|eficien|sprawno"),
    "power": ("power", "kW", r"power|^[pnр] ?[2p]?$|^bhp|мощност|leistung|puissance|poten[cz]|^p ?(shaft|abs)"),
    "flow": (
        "flow",
        "m3/h",
        r"flow|^q(?!ual|uel|uant)|capacity|discharge$|подач|расход|производит|strom|menge|d[eé]bi|caudal|vaz|porta",
    ),
    "head": ("head", "m", r"head|^[hн]\b|^tdh|^hmt|напор|h[oö]e?he|hauteur|altura|prevalenza|opvoer|pressure|давлен"),
}
_NOT_THE_PUMPS = re.compile(r"motor|overall|system|static|suction|wire|двигат|агрегат|вакуум|gesamtwirk|^p ?1$")
_ELECTRIC = re.compile(r"\bp ?1\b|ele[ck]tri|électri|электр")
Points = tuple[tuple[str, tuple[float, ...], tuple[float, ...]], ...]


def column_kind(heading: str) -> str | None:
    """Which column of a pump table a heading names.

    >>> [column_kind(text) for text in ("Q (m3/h)", "Напор, м", "NPSH3 [m]", "Δh доп, м", "Remarks")]
    ['flow', 'head', 'npsh', 'npsh_allowable', None]
    """
    name = heading_name(heading)
    if _NOT_THE_PUMPS.search(name.replace("positive suction", "positive")):
        return None
    if re.search(_COLUMNS["npsh_allowable"][2], folded(heading)):
        return "npsh_allowable"
    if (unit := heading_unit(heading)) and unit[1].dimension == "rotation" and len(name) < 2:
        return None  # n is a speed, and N a power
    found = next((kind for kind, (_, _, spelling) in _COLUMNS.items() if re.search(spelling, name)), None)
    if found == "power" and _ELECTRIC.search(folded(heading)):
        return None  # what the motor draws, and not what the shaft takes
    # In any language, the name may be followed by its symbol.
    symbol = {"q": "flow", "h": "head"}.get(name.rpartition(" ")[2])
    return found or (symbol if symbol and unit and fit(unit[1], symbol) else None)


def typed_columns(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[tuple[str, Floats]]:
    for heading in headings:
        if column_kind(heading) is None:
            raise InputError(f'the column "{heading}" is not known. {suggest(heading_name(heading), _COLUMNS)}')
    cells = np.full((len(rows), len(headings)), np.nan)
    for number, row in enumerate(rows):
        if len(row) != len(headings):
            raise InputError(
                f"row {number + 1} has {len(row)} cells for {len(headings)} columns. Write nan for a blank."
            )
        try:
            cells[number] = [np.nan if cell is None else parse(cell, "number") for cell in row]
        except InputError as error:
            raise InputError(f"row {number + 1}: {error} Units go into columns.") from None
    return list(zip(headings, cells.T, strict=True))


def _in_si(kind: str, heading: str, values: Floats) -> Floats:
    dimension, example, _ = _COLUMNS[kind]
    found = heading_unit(heading, dimension)
    unit = found and fit(found[1], dimension)
    if not unit and (found or (bracket := re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", heading))):
        try:
            unit = unit_of(found[0] if found else bracket[1] if bracket else "", dimension)
        except InputError as error:
            raise InputError(f'column "{heading}": {error}') from None
    if not unit and kind == "efficiency":
        unit = unit_of("%" if (values > 1.5).any() else "", dimension)
    if not unit:
        raise InputError(f'the column "{heading}" names no unit. Write it as "{heading} ({example})".')
    if (np.abs(values) > MAX_MAGNITUDE).any():
        raise InputError(f'the column "{heading}" has a value past the limit of {MAX_MAGNITUDE:g}.')
    if kind != "head" and (values < 0).any():
        raise InputError(f'the column "{heading}" has a negative value, {np.nanmin(values):g}. Mend it or blank it.')
    converted: Floats = to_si(values, unit)
    if kind == "efficiency" and (converted > 1).any():
        raise InputError(f'the column "{heading}" reaches {np.nanmax(converted):.1%}. Efficiency is at most 100 %.')
    if kind == "efficiency" and (converted > 0).any() and not (converted > 0.01).any():
        raise InputError(f'the column "{heading}" stays below 1 %. If these are fractions, write "efficiency (-)".')
    return converted


def curve_points(columns: Sequence[tuple[str, Floats]], interpolation: str) -> Points:
    """The points of each column, against the nearest column of flows to its left."""
    known = [(kind, heading, values) for heading, values in columns if (kind := column_kind(heading))]
    for kind in ("flow", "head"):
        if all(kind != other for other, _, _ in known):
            names = ", ".join(f'"{heading}"' for heading, _ in columns[:12]) or "none"
            raise InputError(f'no column gives {kind}. Name one "{kind} ({_COLUMNS[kind][1]})". Columns: {names}.')
    _, flow_heading, written = next(column for column in known if column[0] == "flow")
    flows = _in_si("flow", flow_heading, written)
    found: dict[str, tuple[str, Floats]] = {}
    points = []
    for kind, heading, cells in known:
        values = _in_si(kind, heading, cells)
        if kind == "flow":
            if heading == flow_heading or not _alike(values, flows):
                flow_heading, written, flows = heading, cells, values
        elif kind not in found:
            found[kind] = heading, values
            given = ~np.isnan(values)
            if np.isnan(flows[given]).any():
                raise InputError(f'a row has a value for "{heading}" but no flow. Give its flow.')
            pairs = np.unique(np.column_stack((flows[given], values[given], written[given])), axis=0)
            if len(repeated := pairs[1:][np.diff(pairs[:, 0]) == 0]):
                raise InputError(
                    f'"{flow_heading}" repeats {repeated[0, 2]:g} with different values of "{heading}". Keep one row '
                    "for each flow; if a file holds several curves, pick one with where."
                )
            if kind == "head":
                _check_head(pairs[:, 0], pairs[:, 1], interpolation)
            if len(pairs):
                points.append((kind, tuple(pairs[:, 0].tolist()), tuple(pairs[:, 1].tolist())))
        elif heading_unit(heading) == heading_unit(found[kind][0]) or not _alike(values, found[kind][1]):
            raise InputError(f'"{found[kind][0]}" and "{heading}" both give {kind}. Keep one of them.')
    return tuple(sorted(points, key=lambda column: (column[0] != "head", column[0])))


def _alike(one: Floats, other: Floats) -> bool:
    """Makers often give one column twice, in two units."""
    return one.shape == other.shape and bool(np.allclose(one, other, rtol=0.02, equal_nan=True))


def _check_head(flows: Floats, heads: Floats, interpolation: str) -> None:
    if interpolation != "power":
        if len(flows) < 2:
            raise InputError(
                f"head needs at least 2 points, and has {len(flows)}. "
                'Add rows, or for one duty point write interpolation = "power".'
            )
    elif not (
        (len(flows) == 1 and flows[0] > 0 and heads[0] > 0)
        or (len(flows) == 3 and flows[0] == 0 and heads[0] > heads[1] > heads[2] >= 0)
    ):
        raise InputError(
            'interpolation = "power" needs one duty point, or three points with falling heads, the first at zero flow.'
        )
