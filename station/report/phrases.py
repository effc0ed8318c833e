"""Numbers, times and names as they stand in a sentence."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from station.errors import Notice
from station.units import System, label, number, rounded_down, rounded_up, unit

_KEYS = {"m³/s": "a_m3s", "m/s": "a_ms", "m³": "a_m3", "m²": "a_m2", "m": "a_m", "kPa": "a_kpa"}
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
# Text in quotes is a name, or something to type: it is matched first, so that it stays as it is.
_MEASURE = re.compile(rf'"[^"]*"|(?<![\w.])(?:({_NUMBER}) to )?({_NUMBER}) ({"|".join(_KEYS)})(?![\w/²³])')


def figure(key: str, value: Any, units: System = "si", kind: str = "") -> str:
    """A stored value for a table, with a true minus sign and its thousands set apart.

    >>> figure("volume_m3", -6941245.2).split(), figure("level_m", 1499.4)
    (['−6', '941', '245'], '1499.400')
    """
    text = number(key, value, units, kind)
    if not isinstance(value, float) or text == "-":
        return "–" if text == "-" else text
    if text.lstrip("-").isdigit() and abs(int(text)) >= 10_000:
        text = f"{int(text):,}".replace(",", "\u202f")
    return text.replace("-", "−")


def amount(key: str, value: float | None, units: System = "si", kind: str = "") -> str:
    """A stored value with its unit.

    >>> amount("axis_m", 30.48, "us").split()
    ['100.000', 'ft']
    """
    return f"{figure(key, value, units, kind)}\xa0{unit(key, units, kind)[0]}".strip()


def heading(key: str, units: System = "si", kind: str = "") -> str:
    text = label(key, units, kind)
    return text[:1].upper() + text[1:]


def percent(share: float | None, digits: int = 1) -> str:
    return "–" if share is None else f"{100 * share:z.{digits}f}\xa0%".replace("-", "−")


def part_of(share: float) -> str:
    """A share that never looks like all or nothing unless it is.

    >>> part_of(0.9998), part_of(0.0002)
    ('over 99.9 %', 'under 0.1 %')
    """
    return "under 0.1 %" if 0 < share < 1e-3 else "over 99.9 %" if 0.999 < share < 1 - 1e-6 else percent(share)


def in_units(message: str, units: System, kind: str = "") -> str:
    """A message that was written in SI, in the units of the page.

    >>> in_units('"a 3 m pipe" lacks 0.61 m at 1 to 2 m³/s.', "us")
    '"a 3 m pipe" lacks 2.00 ft at 35.31 to 70.63 cfs.'
    """

    def convert(found: re.Match[str]) -> str:
        if found[3] is None:
            return found[0]
        name, size = unit(_KEYS[found[3]], units, kind)
        values = [float(text) / size for text in found.group(1, 2) if text]
        if found.string.endswith("the axis to ", 0, found.start()):
            return f"{rounded_down(values[0], 2)} {name}"
        if name == "ft" and found.string.startswith((" short", " too shallow", " deeper"), found.end()):
            return f"{rounded_up(values[0], 2)} {name}"
        texts = (
            f"{value:.{0 if abs(value) >= 100 and name != 'ft' else 2}f}" if abs(value) >= 1 else f"{value:.3g}"
            for value in values
        )
        return f"{' to '.join(texts)} {name}"

    return message if units == "si" else _MEASURE.sub(convert, message)


def span(hours: float) -> str:
    """A duration.

    >>> span(0.25), span(30.04), span(1000.0)
    ('15 min', '30 h', '41.7 days')
    """
    for name, size, least in (("days", 24.0, 72.0), ("h", 1.0, 1.0), ("min", 1 / 60, 1 / 60), ("s", 1 / 3600, 0.0)):
        if hours >= least:
            return f"{round(hours / size, 1):g} {name}"
    return "0 s"


def moment(stamp: str | float) -> str:
    """A time as results hold it: ISO, or elapsed hours.

    >>> moment("2024-04-01T06:30:00"), moment(12.504)
    ('2024-04-01 06:30', 'hour 12.5')
    """
    if isinstance(stamp, str):
        return (datetime.fromisoformat(stamp) + timedelta(seconds=30)).isoformat(" ", "minutes")[:16]
    return f"hour {round(stamp, 2):g}" if stamp >= 1 else f"hour {stamp:.2g}"


def timing(notice: Notice, hours: float) -> str:
    """When a warning stood, in a season of this many hours."""
    if notice.first_time is None:
        return ""
    if not notice.duration_h or not hours:
        return f"At {moment(notice.first_time)}."
    if notice.duration_h >= hours * (1 - 1e-6):
        return "All the time."
    part = part_of(notice.duration_h / hours)
    return f"First at {moment(notice.first_time)}; {span(notice.duration_h)} in all, {part} of the time."


def clipped(text: str, most: int = 80) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """Names in a sentence.

    >>> listed(["a", "b", "c"]), listed(["a", "b", "c", "d"], 2)
    ('a, b and c', 'a, b and 2 more')
    """
    most += len(names) == most + 1
    shown = [clipped(name) for name in names[:most]] + [f"{len(names) - most} more"] * (len(names) > most)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
