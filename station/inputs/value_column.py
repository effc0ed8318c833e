"""Which column of a record holds the readings, and in what unit."""

import re
from collections.abc import Sequence

import numpy as np

from station.errors import InputError
from station.inputs.headings import folded, heading_name, heading_unit, plainly_named
from station.inputs.quantity import DIMENSIONS, SWITCH_WORDS, fit, price_unit, unit_of
from station.inputs.remarks import UNIT_WORD, stated_units
from station.inputs.table import Column, DataTable, listed
from station.inputs.unit_table import Unit, any_unit

Named = tuple[str, Unit]

# What tells one series in a file from another.
IDENTITY = re.compile(
    r"station|\bsite|locati|gauge (id|no|name)|param|variable|analys|quantity|determinand|^measure$|series|messstelle"
    r"|meetpunt|grootheid|estaci|\bпост\b|станци|параметр|показатель"
)
_NOT_READINGS = re.compile(
    r"\b(id|no|nr|cd|qc|qa|q?code|q?flags?|index|row|record|count|status|grade|symbol|number|num|lat|lon|long|latitude"
    r"|longitude|x|y|easting|northing|epsg|ms|code|type|year|month|day|код|номер)\b|qualit|kwalit|approv|^#?$|№|unnamed"
)
_USUAL_NAMES = {
    "length": r"level|stage|gau?ge height|elevation|head|уровень|отметка|stand|pegel|nive(au|l)|livello|hauteur|cota",
    "flow": r"flow|discharge|demand|расход|подача|abfluss|durchfluss|d[eé]bi|caudal|vaz|portata|^q\b",
    "temperature": r"temp|темп",
}
_WEATHER = re.compile(r"rain|precip|snow|осад|niederschlag|baro")
_DOWNWARD = re.compile(
    r"(depth|distance) to (ground ?)?water|\bdtw\b|below (land|ground|top|toc|measuring)|\bm ?b(gl|toc)\b|drawdown"
    r"|ullage|abstich|глубина до воды"
)
_PLAIN = ("ratio", "switch", "number", "speed", "price")


def measure(unit: Unit, dimension: str | None) -> Unit | None:
    """A unit as a measure of the dimension. A record of pressures may give a level."""
    if dimension is None:
        return fit(unit, "length") or unit
    return fit(unit, "head" if dimension == "length" else dimension)


def given_unit(name: str, dimension: str | None) -> Named:
    unit = price_unit(name) or any_unit(name)
    if unit is None or not measure(unit, dimension):
        try:
            unit = unit_of(name, dimension or "length")
        except InputError as error:
            raise InputError(f"unit: {error}") from None
    return name, unit


def own_unit(column: Column, dimension: str | None) -> Named | None:
    """The unit in a column's heading, in its description, or in the row above."""
    wanted = "head" if dimension == "length" else dimension
    for text in (column.heading, f"of {column.meaning}", f"of {column.group}"):
        found = heading_unit(text, wanted)
        # In "Level (15 min)", "Level (min)" and "Level (H)" the unit of time is not that of the readings.
        if found and (found[1].dimension != "time" or dimension == "time"):
            return found
    return None


def choose_column(table: DataTable, taken: Sequence[Column], dimension: str | None, unit: Named | None) -> Column:
    """The only column that can be meant."""
    free = [column for column in table.columns if column not in taken]
    found = [column for column in free if column.kind == "number"]
    if dimension == "switch":
        found += [c for c in free if c.sample and all(cell.lower() in SWITCH_WORDS for cell in c.sample)]
    empty = [column for column in free if column.kind != "number" and own_unit(column, dimension)]
    if not found and not empty:
        raise InputError(f"no column beside the time holds numbers. The columns are {listed(table.columns)}.")
    found = [column for column in found if not column.is_flag] or found
    units = {column: own_unit(column, dimension) for column in found}
    found = [column for column in found if units[column] or not _is_label(column)] or ([] if empty else found)
    if not found:
        raise InputError(f"column {empty[0]} has no readings.")
    wanted = dimension or (unit and (measure(unit[1], None) or unit[1]).dimension)
    if wanted:
        named = {column: own[1] for column in found if (own := units[column])}
        exact = [column for column, own in named.items() if fit(own, "length" if wanted == "head" else wanted)]
        convertible = [column for column, own in named.items() if measure(own, wanted)]
        bare = [column for column in found if column not in named]
        found = [c for c in exact or convertible if not _WEATHER.search(_words(c))] or bare or convertible or found
        usual = _USUAL_NAMES.get("length" if wanted == "head" else wanted, "$^")
        if found == bare:
            others = [names for names in _USUAL_NAMES.values() if names != usual]
            rest = [column for column in found if not re.search("|".join(others), _words(column))]
            likely = [column for column in found if re.search(usual, _words(column))]
            found = next((few for few in (likely, rest) if len(few) == 1), found)
        elif len(found) == 1:
            found += [column for column in bare if re.search(usual, _words(column))]
    else:
        usual = "|".join(_USUAL_NAMES.values())
        if any(units[column] for column in found):
            found = [column for column in found if units[column] or re.search(usual, _words(column))]
    if len(found) > 1:
        shown = [c if c.heading or not c.sample else f"{c} (from {c.sample[0][:20]})" for c in found]
        raise InputError(f"several columns could be meant: {listed(shown)}. Pick one with column (--column).")
    return found[0]


def counts_downward(heading: str) -> bool:
    """Whether the readings are distances down to the water, which grow as its level falls."""
    return bool(_DOWNWARD.search(folded(heading).replace("_", " ")))


def _words(column: Column) -> str:
    return folded(f"{column.heading} {column.meaning}").replace("_", " ")


def _is_label(column: Column) -> bool:
    """Row numbers, codes, flags and coordinates."""
    name = heading_name(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.heading))
    if not name:
        count = len(column.cells)
        if len(set(column.sample)) == 1 < count and re.fullmatch(r"\d{4,}", column.sample[0]):
            return True
        return bool((column.cells[:100] == (np.arange(min(count, 100)) + (column.cells[0] == "1")).astype(str)).all())
    return bool(_NOT_READINGS.search(name) or IDENTITY.search(name)) and not re.search(
        "|".join(_USUAL_NAMES.values()), name
    )


def _unit_column(table: DataTable, column: Column, rows: np.ndarray) -> str | None:
    """The unit that a column of units gives for these rows."""
    holders = [c for c in table.columns if c.kind == "text" and re.search(rf"\b{UNIT_WORD}\b", _words(c))]
    if not holders:
        return None
    holder = min(holders, key=lambda c: abs(c.number - column.number - 0.4))
    names = [name for name in dict.fromkeys(holder.cells[rows].tolist()) if name]
    if len({(heading_unit(f"({name})") or (name, name))[1] for name in names[:100]}) > 1:
        raise InputError(
            f"column {holder} gives several units: {listed(names)}. Pick the rows of one quantity, as in "
            f'where = {{ "{holder.heading}" = "{names[0]}" }} (--where "{holder.heading}={names[0]}").'
        )
    return names[0] if names else None


def choose_unit(
    table: DataTable, column: Column, rows: np.ndarray, dimension: str | None, given: Named | None
) -> Named | None:
    """The unit that the user or the file names. Where both plainly do, they must agree."""
    found = own_unit(column, dimension)
    sure = bool(found and plainly_named(found[0], f"{column.heading}, {column.meaning}"))
    if not found and (name := _unit_column(table, column, rows)):
        found, sure = heading_unit(f"({name})"), True
    if not found:
        stated = [unit for name in stated_units(table.remarks) if (unit := heading_unit(f"({name.strip('()[]')})"))]
        stated = [unit for unit in stated if measure(unit[1], dimension) and unit[1].dimension != "time"]
        alone = dimension or sum(c.kind == "number" and not _is_label(c) for c in table.columns) <= 2
        found = stated[0] if alone and len({unit for _, unit in stated}) == 1 else None
    if given and found and sure and not _same(given[1], found[1]):
        raise InputError(
            f'column {column} is in "{found[0]}", but unit says "{given[0]}". '
            "Leave unit out; if the file is wrong, mend its heading."
        )
    return given or found


def _same(one: Unit, other: Unit) -> bool:
    one, other = (measure(unit, None) or unit for unit in (one, other))
    return one.dimension == other.dimension and abs(one.size / other.size - 1) < 1e-9 and one.shift == other.shift


def si_unit(named: Named | None, column: Column, dimension: str | None) -> Unit:
    """What turns the readings into SI."""
    if named is None:
        if dimension in _PLAIN:
            return Unit(dimension, 1.0)
        likely = (name for name, words in _USUAL_NAMES.items() if re.search(words, _words(column)))
        example = DIMENSIONS[dimension or next(likely, "length")][1]
        raise InputError(f'column {column} names no unit. Give it, as in unit = "{example}" (--unit {example}).')
    unit = measure(named[1], dimension)
    if unit is None:
        wanted = DIMENSIONS[dimension or "length"][0]
        raise InputError(f'column {column} is in "{named[0]}", and {wanted} is needed. Pick another column.')
    return unit
