"""Units by name: a table of the usual ones, English and Russian, and pint for the rest."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple

from station.physics.water import G

_FOOT, _INCH = 0.3048, 0.0254
_GALLON, _IMPERIAL_GALLON, _ACRE = 231 * _INCH**3, 4.54609e-3, 43560 * _FOOT**2
_HOUR, _DAY = 3600.0, 86400.0
_PSI = 0.45359237 * G / _INCH**2


class Unit(NamedTuple):
    """A number in this unit is ``number * size + shift`` in SI."""

    dimension: str
    size: float
    shift: float = 0.0


# Spellings are as ``_normal`` leaves them: small letters, no spaces or dots.
_SIZES: dict[str, dict[str, float]] = {
    "length": {
        "m meter meters metre metres metros mètres м метр метра метров метры": 1.0,
        "masl mamsl msnm maod mod mald masd mahd mnap mnn mnhn müm münn münhn müa mngf mnpm moh мбс": 1.0,
        "cm centimeter centimeters centimetre centimetres см": 0.01,
        "mm millimeter millimeters millimetre millimetres мм": 0.001,
        "dm дм": 0.1,
        "km км": 1000.0,
        "um μm мкм": 1e-6,
        "ft feet foot ' фут футов": _FOOT,
        'in inch inches " дюйм дюйма дюймов': _INCH,
        "yd": 3 * _FOOT,
        "mi mile miles": 5280 * _FOOT,
    },
    "water column": {
        "mh2o mwc mws mca mce mwk mlc мводст мвст": 1.0,
        "cmh2o cmwc смводст": 0.01,
        "mmh2o mmwc mmws ммводст": 0.001,
        "fth2o ftwc": _FOOT,
        "inh2o inwc": _INCH,
    },
    "area": {"ha га hectare hectares": 1e4, "acre acres ac": _ACRE},
    "volume": {
        "l lt liter liters litre litres л": 1e-3,
        "megalitre megalitres megaliter megaliters тысм3": 1e3,
        "млнм3": 1e6,
        "gal gallon gallons usgal": _GALLON,
        "impgal ukgal": _IMPERIAL_GALLON,
        "mgal": 1e6 * _GALLON,
        "acre-ft acreft acre-feet acre-foot ac-ft af": _ACRE * _FOOT,
    },
    "flow": {
        "cumec cumecs cms m3s mc/s": 1.0,
        "cmh m3h mc/h": 1 / _HOUR,
        "cmd m3d": 1 / _DAY,
        "lps": 1e-3,
        "lpm": 1e-3 / 60,
        "mld": 1e3 / _DAY,
        "cfs cusec cusecs": _FOOT**3,
        "kcfs": 1e3 * _FOOT**3,
        "gpm usgpm": _GALLON / 60,
        "gph": _GALLON / _HOUR,
        "gpd": _GALLON / _DAY,
        "igpm impgpm ukgpm": _IMPERIAL_GALLON / 60,
        "mgd": 1e6 * _GALLON / _DAY,
        "imgd": 1e6 * _IMPERIAL_GALLON / _DAY,
        "afd": _ACRE * _FOOT / _DAY,
    },
    "velocity": {"fps": _FOOT},
    "time": {
        "s sec secs second seconds с сек секунд секунды": 1.0,
        "min mins minute minutes мин минут минуты": 60.0,
        "h hr hrs hour hours ч час часа часов часы": _HOUR,
        "d day days сут сутки суток д дн день дня дней": _DAY,
        "wk week weeks нед": 7 * _DAY,
        "yr year years год года лет": 365.25 * _DAY,
    },
    "pressure": {
        "pa па": 1.0,
        "hpa mbar mb гпа мбар": 100.0,
        "kpa кпа": 1e3,
        "dbar": 1e4,
        "bar bars barg бар": 1e5,
        "mpa мпа": 1e6,
        "atm атм": 101325.0,
        "kgf/cm2 kg/cm2 кгс/см2 кг/см2 ат": 1e4 * G,
        "psi psig psia": _PSI,
        "mmhg ммртст": 133.322387415,
        "inhg": 25.4 * 133.322387415,
    },
    "power": {"w вт": 1.0, "kw квт": 1e3, "mw мвт": 1e6, "hp bhp": 550 * _PSI * _INCH**2 * _FOOT, "лс cv": 75 * G},
    "rotation": {"rpm 1/min /min min-1 r/min rev/min u/min tr/min об/мин 1/мин мин-1": 1.0, "rad/s": 30 / math.pi},
    "angle": {"deg degree degrees ° град": math.pi / 180, "rad radian radians рад": 1.0},
    "ratio": {"% percent pct": 0.01, "‰": 0.001, "- fraction": 1.0},
}
_UNITS = {
    name: Unit(dimension, size)
    for dimension, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}
for _names, _unit in (
    ("c °c °с с° degc oc celsius degreec degreesc degreecelsius degreescelsius градс", Unit("temperature", 1.0)),
    ("f °f degf fahrenheit degreesf degreesfahrenheit", Unit("temperature", 5 / 9, -160 / 9)),
    ("k kelvin к", Unit("temperature", 1.0, -273.15)),
):
    _UNITS.update(dict.fromkeys(_names.split(), _unit))

_POWERS = {"2": "area", "3": "volume"}
_RATES = {"length": "velocity", "volume": "flow"}
_PINT_BASES = {
    "length": "m",
    "area": "m**2",
    "volume": "m**3",
    "flow": "m**3/s",
    "velocity": "m/s",
    "time": "s",
    "pressure": "Pa",
    "power": "W",
}


def _normal(name: str) -> str:
    name = unicodedata.normalize("NFKC", name.replace("º", "°").replace("˚", "°")).replace("−", "-")
    name = re.sub(r"\bM[Ll]\b", "megalitre", name).lower()
    name = re.sub(r"\^|\*\*", "", name)
    name = re.sub(r" (?:per|в) ", "/", name)
    name = re.sub(r"(?<=\w)[ ·.*]([a-zа-я]+)-1$", r"/\1", name)
    name = (
        re.sub(r"^(?:cubic|cu|куб)[ ._]*([a-zа-я]+)", r"\g<1>3", name)
        if "cub" in name or re.match(r"cu[ .f]|куб", name)
        else name
    )
    name = re.sub(r"^(?:square|sq|кв(?=[ .]))[ ._]*([a-z]+|м)", r"\g<1>2", name)
    return re.sub(r"[\s._]", "", name)


def _simple(name: str) -> Unit | None:
    if name in _UNITS:
        return _UNITS[name]
    base = _UNITS.get(name[:-1])
    if base and base.dimension == "length" and name[-1] in _POWERS:
        return Unit(_POWERS[name[-1]], base.size ** int(name[-1]))
    return None


@lru_cache(maxsize=1024)
def usual_unit(name: str) -> Unit | None:
    """A unit from the table, or one of its lengths or volumes over one of its times.

    >>> usual_unit("л/с")
    Unit(dimension='flow', size=0.001, shift=0.0)
    """
    if len(name) > 40:
        return None
    name = _normal(name)
    if unit := _simple(name):
        return unit
    above, _, below = name.partition("/")
    # A Latin c is often typed for the Russian second.
    amount, time = _simple(above), _simple("s" if below == "c" else below)
    if amount and time and time.dimension == "time" and amount.dimension in _RATES:
        return Unit(_RATES[amount.dimension], amount.size / time.size)
    return None


@lru_cache(maxsize=1024)
def any_unit(name: str) -> Unit | None:
    """A unit from the table, or else from pint, which is shown only plain names and never an expression."""
    if unit := usual_unit(name):
        return unit
    plain = re.fullmatch(r"([A-Za-z_]{1,25})\^?([23])?(?: ?/ ?([A-Za-z_]{1,25})\^?([23])?)?", name)
    if not plain:
        return None
    import pint

    registry = _registry()
    try:
        found = registry.Unit(registry.get_name(plain[1])) ** int(plain[2] or 1)
        if plain[3]:
            found /= registry.Unit(registry.get_name(plain[3])) ** int(plain[4] or 1)
        for dimension, base in _PINT_BASES.items():
            if found.is_compatible_with(base):
                return Unit(dimension, float(registry.Quantity(1.0, found).to(base).magnitude))
    except (pint.PintError, ValueError):
        pass
    return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
