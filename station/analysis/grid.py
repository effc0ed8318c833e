"""The values that a sweep gives an input: a range, a list in one text, or a list from Python."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from station.errors import InputError
from station.inputs.quantity import split
from station.inputs.unit_table import any_unit
from station.scenario.overrides import read_value

MOST_RUNS = 1_000_000
_FORMS = 'Write a range with a count, "40 m:70 m:4", or a list, "900 mm,1000 mm".'
_NUMBER = r"[-+−]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_ENDS_IN_NUMBER = re.compile(r"(?<![\w^])\d+$")
_RUN_TOGETHER = re.compile(rf"({_NUMBER}(?:,{_NUMBER})+)\s*([^\d,.].*)?")


def values_of(given: Any) -> list[Any]:
    """Values as a scenario takes them.

    >>> values_of("40 m:70 m:4"), values_of("0,6 м,0,8 м"), values_of("0.9,1"), values_of("900, 1000 mm")
    (['40 m', '50 m', '60 m', '70 m'], ['0,6 м', '0,8 м'], [0.9, 1], ['900 mm', '1000 mm'])
    """
    if isinstance(given, str):
        ends = _cut(given, ":")
        is_range = len(ends) > 1 and _quantity(ends[0]) is not None and not re.fullmatch(r"\d\d?:\d\d([,;].*)?", given)
        found = _range(ends) if is_range else [read_value(text) for text in _shared_unit(_listed(given))]
    elif isinstance(given, Iterable) and not isinstance(given, Mapping):
        found = [value.item() if hasattr(value, "item") else value for value in given]
    else:
        found = [given]
    if not found or "" in found:
        raise InputError(f"a value is missing. {_FORMS}")
    return found


def numbers_of(values: Sequence[Any]) -> tuple[list[float], str] | None:
    """The values as numbers in the unit of the first, with that unit; None unless all measure the same thing."""
    found = [quantity for value in values if (quantity := _quantity(value))]
    if len(found) < len(values):
        return None
    name = found[0][1]
    if all(unit == name for _, unit in found):
        return [number for number, _ in found], name
    units = [unit for _, text in found if text and (unit := any_unit(text))]
    if len(units) < len(found) or any(unit.dimension != units[0].dimension for unit in units):
        return None
    pairs = zip(found, units, strict=True)
    return [float(f"{(n * u.size + u.shift - units[0].shift) / units[0].size:.12g}") for (n, _), u in pairs], name


def _quantity(value: Any) -> tuple[float, str] | None:
    with suppress(InputError):
        number, unit = split(value, "number")
        return None if re.match(r"[-+:.,;\d]", unit) else (number, unit)
    return None


def _cut(text: str, mark: str) -> list[str]:
    """The parts between marks that stand outside quotes and brackets. A comma within a number is no mark."""
    parts, start, depth, quote = [], 0, 0, ""
    for i, letter in enumerate(text):
        if quote:
            quote = "" if letter == quote else quote
        elif letter in "\"'" and not text[i - 1 : i].isdigit():
            quote = letter
        elif letter in "[{]}":
            depth += 1 if letter in "[{" else -1
        elif letter == mark and not depth and not (mark == "," and _in_a_number(text, i)):
            parts.append(text[start:i].strip())
            start = i + 1
    return [*parts, text[start:].strip()]


def _in_a_number(text: str, comma: int) -> bool:
    """Whether it stands between two digits, the first not being the end of a word such as m2."""
    return text[comma + 1 : comma + 2].isdigit() and bool(_ENDS_IN_NUMBER.search(text[max(comma - 40, 0) : comma]))


def _listed(text: str) -> list[str]:
    if len(parts := _cut(text, ";")) > 1:
        return parts if parts[-1] else parts[:-1]
    parts = _cut(text, ",")
    found = []
    for part in parts:
        match = _RUN_TOGETHER.fullmatch(part)
        numbers = match[1].split(",") if match else []
        whole = "." not in "".join(numbers)
        if not match or (whole and len(numbers) == 2 and len(parts) > 1 and (match[2] or ", " in text)):
            # Between other separators, one comma within a number is its decimal mark.
            found += [part] if match or _quantity(part) or part[:1] in "[{\"'" else part.split(",")
            continue
        unit = f" {match[2]}" if match[2] else ""
        doubled = len(numbers) % 2 == 0 and len(set(numbers)) < len(numbers)
        if whole and ((unit and len(numbers) == 2) or doubled or any(re.match(r"0\d", number) for number in numbers)):
            apart = "; ".join(number + unit for number in numbers)
            raise InputError(
                f'in "{part}" a comma could part values or mark decimals. Put semicolons between the values, as in '
                f'"{apart}" or "{numbers[0]},{numbers[1]}{unit}; …".'
            )
        found += [number + unit for number in numbers]
    return found


def _shared_unit(texts: list[str]) -> list[str]:
    """A unit that stands after the last value alone is that of all."""
    found = [_quantity(text) for text in texts]
    if len(texts) > 1 and found[-1] and found[-1][1] and all(other and not other[1] for other in found[:-1]):
        return [*(f"{text} {found[-1][1]}" for text in texts[:-1]), texts[-1]]
    return texts


def _range(parts: list[str]) -> list[Any]:
    if len(parts) != 3 or not re.fullmatch(r"[0-9]{1,9}", parts[2]) or not 1 <= int(parts[2]) <= MOST_RUNS:
        raise InputError(f"a range is FIRST:LAST:COUNT, the count being a whole number up to {MOST_RUNS}. {_FORMS}")
    for end in parts[:2]:
        split(end, "number")
    if (ends := numbers_of(_shared_unit(parts[:2]))) is None:
        raise InputError(f'"{parts[0]}" and "{parts[1]}" do not measure the same thing. Give both ends a unit.')
    ((first, last), unit), count = ends, int(parts[2])
    if count == 1 and first != last:
        raise InputError(f"the last figure of a range is the number of values, 2 or more, and not a step. {_FORMS}")
    texts = (f"{round(first + (last - first) * i / max(count - 1, 1), 12) + 0.0:.10g}" for i in range(count))
    return [f"{text} {unit}" if unit else read_value(text) for text in texts]
