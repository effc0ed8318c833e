"""Showing results to people. A key carries its SI unit as a suffix; this gives its heading and its number."""

import math
from typing import Any, Literal

System = Literal["si", "us"]

_FOOT = 0.3048
_GALLON = 231 * 0.0254**3

# Suffix: the SI unit, the US unit, and the SI value of one US unit.
_UNITS = {
    "m": ("m", "ft", _FOOT),
    "m2": ("m²", "ft²", _FOOT**2),
    "m3": ("m³", "acre-ft", 43560 * _FOOT**3),
    "m3s": ("m³/s", "cfs", _FOOT**3),
    "ms": ("m/s", "ft/s", _FOOT),
    "kw": ("kW", "hp", 0.7456998715822702),
    "kwh": ("kWh", "kWh", 1.0),
    "kpa": ("kPa", "psi", 6.894757293168361),
    "pa": ("Pa", "psi", 6894.757293168361),
    "per_s": ("1/s", "1/s", 1.0),
    "s": ("s", "s", 1.0),
    "h": ("h", "h", 1.0),
    "rpm": ("rpm", "rpm", 1.0),
    "degc": ("°C", "°F", 5 / 9),
}
GPM = ("gpm", _GALLON / 60)
# In US practice the flows of these are in gallons a minute, and those of open water in cubic feet a second.
_IN_GPM = frozenset(("pump", "pipe", "valve", "jet_pump", "measured_jet_pump"))
# Measures of unevenness, whose names suggest that more is better.
_SPREADS = ("dependability", "equity")


def _suffix(key: str) -> str | None:
    return next((suffix for suffix in _UNITS if key.endswith("_" + suffix)), None)


def unit(key: str, system: System = "si", kind: str = "") -> tuple[str, float]:
    """The unit in which a key is shown, and the stored value of one such unit. ``kind`` is the component's.

    Degrees Fahrenheit also have another zero, which only ``number`` adds.

    >>> unit("level_m", "us")
    ('ft', 0.3048)
    """
    suffix = _suffix(key)
    if suffix is None:
        return "", 1.0
    if system == "us" and suffix == "m3s" and kind in _IN_GPM:
        return GPM
    si, us, size = _UNITS[suffix]
    return (us, size) if system == "us" else (si, 1.0)


def label(key: str, system: System = "si", kind: str = "") -> str:
    """The heading of a key.

    >>> label("npsh_margin_m")
    'NPSH margin (m)'
    """
    suffix = _suffix(key)
    words = key.removesuffix(f"_{suffix}").replace("_", " ").replace("npsh", "NPSH")
    return f"{words} ({unit(key, system, kind)[0]})" if suffix else words + " (0 is best)" * (key in _SPREADS)


def number(key: str, value: Any, system: System = "si", kind: str = "") -> str:
    """A stored value as text: lengths to the millimetre, other figures to four digits.

    >>> number("head_m", 1499.40935), number("flow_m3s", 0.3991745), number("volume_m3", 6941245.2)
    ('1499.409', '0.3992', '6941245')
    """
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(number(key, item, system, kind) for item in value)
    if not isinstance(value, float):
        return str(value)
    value /= unit(key, system, kind)[1]
    if system == "us" and _suffix(key) == "degc":
        value += 32.0
    if _suffix(key) == "m" and (abs(value) >= 0.1 or abs(value) < 5e-5):
        return f"{value:z.3f}"
    return f"{value:.0f}" if abs(value) >= 1e3 else f"{value:z.4g}"


def rounded_up(value: float, digits: int = 3) -> str:
    """For advice, which must be safe to follow as it is printed.

    >>> rounded_up(0.1221), rounded_up(0.122), rounded_down(-0.1221), rounded_down(410.8999, 2)
    ('0.123', '0.122', '-0.123', '410.89')
    """
    return f"{math.ceil(value * 10**digits - 1e-6) / 10**digits:z.{digits}f}"


def rounded_down(value: float, digits: int = 3) -> str:
    return f"{math.floor(value * 10**digits + 1e-6) / 10**digits:z.{digits}f}"
