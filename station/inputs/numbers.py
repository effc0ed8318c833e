"""A column of cells as numbers, whichever way its decimals and thousands are marked."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from station.errors import InputError
from station.inputs.cells import NUMBER, Cells, kind, tidy
from station.inputs.signal import Floats
from station.inputs.unit_table import usual_unit

_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}") for mark in ",."}
# An observer's flag ends a reading. Letters that touch it and pass for digits or multiples are a slip instead.
_FLAG = re.compile(r".*\d ?([*^_?!#]{1,3}|[(\[][^\d()\[\]]{1,20}[)\]])|.*\d( [^\d.,:\s-]{1,3}|[APEeRZ])")
_OTHER = {",": ".", ".": ","}


class Numbers(NamedTuple):
    """``values`` are NaN where a cell is blank or is no number. ``unit`` is the one typed beside the numbers."""

    values: Floats
    unit: str | None = None
    unread: tuple[str, ...] = ()


def decimal_marks(numbers: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers prove. 1,234 proves none."""
    marks = set()
    for text in numbers:
        commas, points = text.count(","), text.count(".")
        if commas and points:
            marks.add("," if text.rfind(",") > text.rfind(".") else ".")
        elif commas + points:
            mark = "," if commas else "."
            if commas + points > 1:
                marks.add(_OTHER[mark])
            elif not _GROUPED[mark].fullmatch(text):
                marks.add(mark)
    return marks


def read_numbers(cells: Cells, likely: str | None, decimal: str | None = None, largest: float = np.inf) -> Numbers:
    """``decimal`` is the user's word on the decimal mark, and ``likely`` what the rest of the table suggests.

    No reading can be larger than ``largest``, which may settle whether 100,125 has thousands.
    """
    if (decimal or likely) != ",":
        try:
            values = np.where(cells == "", "nan", cells).astype(np.float64)
            # 1.080 among whole hundreds may have a thousands point.
            if decimal or likely or not ((values >= 100).any() and ((values < 10) & (values >= 1)).any()):
                return Numbers(np.where(np.isfinite(values), values, np.nan))
        except ValueError:
            pass
    texts = cells.tolist()
    digits: dict[str, str] = {}
    units: dict[str, str] = {}
    unread = []
    for cell in dict.fromkeys(texts):
        match = NUMBER.fullmatch(tidy(cell)) if len(cell) < 60 else None
        if match and match[2] and _is_unit(match[2]):
            units[cell] = match[2]
        if match and (not match[2] or cell in units or _FLAG.fullmatch(match[0])):
            digits[cell] = match[1].replace(" ", "").replace("'", "").replace("’", "")
        elif kind(cell) != "blank":
            unread.append(cell)
    thousands = _OTHER[decimal] if decimal else _thousands_mark(list(digits.values()), likely, largest)
    known = {cell: _value(text, thousands) for cell, text in digits.items()}
    unread += [cell for cell, value in known.items() if value != value]
    unit = _one_unit(known, units)
    values = np.array([known.get(cell, np.nan) for cell in texts], dtype=np.float64)
    return Numbers(np.where(np.isfinite(values), values, np.nan), unit, tuple(unread))


def _is_unit(suffix: str) -> bool:
    """A single letter after a reading is an observer's flag, unless it is the metre."""
    return usual_unit(suffix) is not None and (len(suffix) > 1 or suffix in "mм%")


def _one_unit(known: dict[str, float], units: dict[str, str]) -> str | None:
    """The unit beside the numbers, which are put into it if they have several."""
    first = next(iter(units.values()), None)
    common = usual_unit(first) if first else None
    for cell, name in units.items():
        unit = usual_unit(name)
        if unit and common and unit != common:
            if unit.dimension != common.dimension or len(units) < len(known):
                raise InputError(f'its cells mix the units "{first}" and "{name}". Write them all in one unit.')
            known[cell] = (known[cell] * unit.size + unit.shift - common.shift) / common.size
    return first


def _value(text: str, thousands: str | None) -> float:
    if thousands and thousands in text and re.fullmatch(rf"[-+]?[1-9]\d?\d?([{thousands}]\d{{3}})+([.,]\d*)?", text):
        text = text.replace(thousands, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def _thousands_mark(numbers: list[str], likely: str | None, largest: float) -> str | None:
    proven = decimal_marks(numbers)
    for mark in ",.":
        marked = [text for text in numbers if mark in text]
        if not marked or mark in proven:
            continue
        if not all(_GROUPED[mark].fullmatch(text) for text in marked):
            return mark
        if max(abs(float(text.replace(mark, ""))) for text in marked) > largest:
            continue
        # 987 beside 1,012 is a number that has not reached the thousands; 2 beside 1,998 has lost its decimals.
        others = [abs(_value(text, None)) for text in numbers if mark not in text and "999" not in text]
        sizes = [abs(_value(text, None)) for text in marked]
        below = bool(others) and max(300 * min(sizes), 1.5 * max(sizes)) <= max(others) < 1000
        if mark == "." and likely != "," and "," not in proven:
            if not below or likely:
                continue
        elif below:
            return mark
        elif likely == mark or any(others):
            continue
        elif likely == ".":
            return mark
        raise InputError(
            f"{marked[0]} could be {marked[0].replace(mark, '')} or {marked[0].replace(',', '.')}. "
            'Name the decimal mark: decimal = "," or "." (--decimal).'
        )
    return None
