"""What the lines above a table say about it: the meaning and unit of columns, the time zone, the mark of a gap."""

import re
from collections.abc import Sequence

from station.inputs.date_shapes import zone_offset

UNIT_WORD = r"(?:units?|uom|\w{0,12}einheit|eenheid|unités?|unite|unidad(?:es|e)?|unità|enhet|jednostka|единиц[аы]|ед)"
_UNIT_LINE = re.compile(
    rf"(?i)[\W_]*(?:\w+,?[ _]){{0,2}}{UNIT_WORD}(?:[ _.]+(?:of|de|изм\w*|measure\w*|mesure|medida|name|symbol)\b)*"
    r"[\s.:=,;]+(\S.*)"
)
_ZONE_LINE = re.compile(r"(?i)time ?zone|zeitbezug|zeitzone|tijdzone|часовой пояс|utc offset|\btimes? (?:are )?in\b")
_MISSING_LINE = re.compile(
    r"(?i)(?:missing|no.?data|fill.?value|fehlwert|invalid|пропуск|нет данных)"
    r"[^\d-]{0,40}(?:- )?(-?\d+(?:[.,]\d+)?)\W*$"
)


def description(heading: str, remarks: Sequence[str]) -> str:
    """What follows a column's name or code at the start of a remark, and a unit on the line after that."""
    words = re.findall(r"[^\W_]+", heading.lower())
    if not words or len(heading) > 60:
        return ""
    begins = re.compile(r"(?i)[\W_]*" + r"[\W_]+".join(map(re.escape, words)) + r"[)\]]?(?:$|[\s:=,;-]+)(.*)")
    for line, after in zip(remarks, [*remarks[1:], ""], strict=False):
        if match := begins.fullmatch(line):
            unit = _UNIT_LINE.fullmatch(after)
            if not match[1] and unit:
                return f"({unit[1]})"
            if re.search(r"[^\W\d]", match[1]):
                return match[1]
    return ""


def stated_units(remarks: Sequence[str]) -> list[str]:
    """The units on lines such as "Unit of measure: m³/s"."""
    return [match[1] for line in remarks if len(line) < 200 and (match := _UNIT_LINE.fullmatch(line))]


def stated_zone(headings: Sequence[str], remarks: Sequence[str]) -> float | None:
    """The offset from UTC, in seconds, that the time's heading or a remark names."""
    for text in [*headings, *(line for line in remarks if _ZONE_LINE.search(line))]:
        for name in re.findall(r"(?<![A-Za-z])[A-ZМСК]{3,4}(?![A-Za-z])(?: ?[-+]\d\d?(?::?\d\d)?)?", text):
            if (offset := zone_offset(name)) is not None:
                return offset
    return None


def stated_missing(remarks: Sequence[str]) -> list[float]:
    """The numbers that stand for no reading, from lines such as "missing values are -999"."""
    counts = re.compile(r"(?i)number|count|days|anzahl|total|%")
    found = (_MISSING_LINE.search(line) for line in remarks if len(line) < 200 and not counts.search(line))
    return [number for match in found if match and (number := float(match[1].replace(",", "."))) < 0]
