"""Quantities: a number and a unit in, SI out; and the marker that puts them into pydantic models."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from numbers import Real
from typing import Annotated, Any

from pydantic_core import core_schema

from station.errors import InputError
from station.inputs.limits import MAX_MAGNITUDE
from station.inputs.unit_table import Unit, any_unit
from station.physics.water import G

# A pressure becomes a head of water at 20 °C (IAPWS-IF97).
WATER_WEIGHT = 998.206 * G
# Water hotter than this is rare, and a bare number above it is more likely meant in °F.
_WARMEST_BARE = 45.0

# Dimension: what a message calls it, the unit of a bare number, and an example.
DIMENSIONS = {
    "length": ("a length", "m", '"600 mm" or "2.5 m"'),
    "head": ("a head or a pressure", "m", '"30 m" or "3 bar"'),
    "area": ("an area", "m2", '"400 m2"'),
    "volume": ("a volume", "m3", '"5000 m3"'),
    "flow": ("a flow", "m3/s", '"350 L/s" or "1250 m3/h"'),
    "velocity": ("a velocity", "m/s", '"1.5 m/s" or "6 mm/d"'),
    "time": ("a span of time", "s", '"10 min" or "30 d"'),
    "temperature": ("a temperature", "degC", '"20 degC"'),
    "pressure": ("a pressure", "Pa", '"95 kPa"'),
    "power": ("a power", "W", '"110 kW"'),
    "rotation": ("a speed of rotation", "rpm", '"1450 rpm"'),
    "angle": ("an angle", "deg", '"90 deg"'),
    "ratio": ("a ratio", "", '0.8 or "80 %"'),
    "switch": ("a switch", "", "true or false"),
    "price": ("a price", "/kWh", '0.12 or "120 /MWh"'),
    "speed": ("a pump's speed", "", '"1450 rpm" or a ratio, 0.9'),
    "number": ("a plain number", "", "1.5"),
}
_ALSO = {"head": ("length", "pressure"), "speed": ("rotation", "ratio")}
SWITCH_WORDS = dict.fromkeys(("true", "on", "yes", "open", "вкл", "да"), 1.0) | dict.fromkeys(
    ("false", "off", "no", "closed", "выкл", "нет"), 0.0
)
_QUANTITY = re.compile(
    r"([-+]?(?:[0-9]{1,3}(?: [0-9]{3})+(?![0-9])|[.,]?[0-9]+)(?:[.,][0-9]*)*(?:[eE][-+]?[0-9]+)?) ?(.*)"
)
_PRICE = re.compile(r"[^\d/]{0,12}?(?:/|per )\s*(kwh|mwh|квт.?ч|мвт.?ч)\.?")
_MINOR_COINS = re.compile(r"(c|ct|cents?|p|pence|¢|коп)\.? ?(/|per )")


def parse(value: object, dimension: str) -> float:
    """A quantity in SI. Temperatures are in °C, rotation in rpm and prices per kWh.

    >>> parse("600 mm", "length"), parse("0,6 м", "length"), parse("1800 m3/h", "flow")
    (0.6, 0.6, 0.5)
    """
    return plain(dimension).read(value)


@cache
def plain(dimension: str) -> "Quantity":
    """One without bounds."""
    return Quantity(dimension)


def split(value: object, dimension: str) -> tuple[float, str]:
    """The number of a quantity and the name of its unit, which is empty for a bare number."""
    name, _, example = DIMENSIONS[dimension]
    if dimension == "switch" and isinstance(value, bool | str) and str(value).strip().lower() in SWITCH_WORDS:
        return SWITCH_WORDS[str(value).strip().lower()], ""
    if isinstance(value, Real) and not isinstance(value, bool):
        number, unit = (math.inf if abs(value) > 1e300 else float(value)), ""  # type: ignore[operator]
    elif isinstance(value, str) and len(value) < 100 and (match := _QUANTITY.fullmatch(_tidy(value))):
        number, unit = _number(match[1].replace(" ", ""), match[2]), match[2]
    else:
        raise InputError(f"this is not {name}. Write it as {example}.")
    if not math.isfinite(number):
        raise InputError(f"this is not a finite number. Write it as {example}.")
    return number, unit


def _tidy(text: str) -> str:
    return " ".join(text.replace("−", "-").replace("–", "-").split())


def _number(digits: str, unit: str) -> float:
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", digits):
        whole, decimal = (f"{digits.replace(',', mark)} {unit}".strip() for mark in ("", "."))
        raise InputError(f'the comma could mark thousands or decimals. Write "{whole}" or "{decimal}".')
    if re.fullmatch(r"[-+]?[0-9]{1,3}((,[0-9]{3})+\.[0-9]*|(,[0-9]{3}){2,})", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[-+]?[0-9]{1,3}(\.[0-9]{3})+,[0-9]*", digits):
        digits = digits.replace(".", "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f'"{digits}" is not a number. Write it with one decimal mark, as in 1255.5.') from None


def fit(unit: Unit, dimension: str) -> Unit | None:
    """A unit as a measure of the dimension, or None if it cannot be one."""
    if unit.dimension == "water column":
        if dimension == "pressure":
            return Unit(dimension, unit.size * 1000 * G)
        unit = Unit("length", unit.size)
    if dimension == "head" and unit.dimension == "pressure":
        return Unit("length", unit.size / WATER_WEIGHT)
    return unit if unit.dimension in _ALSO.get(dimension, (dimension,)) else None


def price_unit(name: str) -> Unit | None:
    """Any currency over kWh or MWh. Cents, pence and kopecks are hundredths."""
    match = _PRICE.fullmatch(name.lower())
    if not match:
        return None
    return Unit("price", (1e-3 if match[1][0] in "mм" else 1.0) * (0.01 if _MINOR_COINS.match(name.lower()) else 1.0))


def unit_of(name: str, dimension: str) -> Unit:
    """The unit of that name, which must measure the dimension. No name means that of a bare number."""
    if not name:
        return Unit(dimension, 1.0)
    wanted, _, example = DIMENSIONS[dimension]
    unit = price_unit(name) or any_unit(name)
    if unit is None:
        fault = "a quantity is one number and one unit" if re.search(r"^[-+*/]|\d\d|[ (]\d", name) else "no such unit"
        raise InputError(f'"{name[:40]}": {fault}. Write {wanted} as {example}.')
    if fitted := fit(unit, dimension):
        return fitted
    given = DIMENSIONS.get(unit.dimension, DIMENSIONS["head"])[0]
    raise InputError(f'"{name}" measures {given}, and {wanted} is needed. Write it as {example}.')


def to_si(number: Any, unit: Unit) -> Any:
    """Dividing by a whole number keeps 600 mm at exactly 0.6 m. Takes a float or an array."""
    inverse = 1 / unit.size
    if inverse > 1 and abs(inverse - round(inverse)) < 1e-12 * inverse:
        return number / round(inverse) + unit.shift
    return number * unit.size + unit.shift


def valid_range(given: object, dimension: str, convert: Callable[[float], float]) -> tuple[float, float]:
    """``valid`` in SI. Bare bounds are in the unit of the readings, which ``convert`` turns into SI."""
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError('write valid as [low, high], as in ["0.1 m", "12 m"].')
    bounds = []
    for bound in given:
        try:
            number, name = (bound, "") if bound in (math.inf, -math.inf) else split(bound, dimension)
            bounds.append(parse(bound, "head" if dimension == "length" else dimension) if name else convert(number))
        except InputError as error:
            raise InputError(f"valid: {error}") from None
    low, high = bounds
    if low > high:
        raise InputError("valid: the low bound comes first.")
    # A reading on a bound is valid, whatever the rounding of its unit.
    return low - 1e-12 * abs(low), high + 1e-12 * abs(high)


@dataclass(frozen=True)
class Quantity:
    """Marks a ``float`` or a ``Varying`` in a model as a quantity. Bounds are in SI.

    A bare number larger than ``bare_max`` is refused, with a hint in the ``likely`` unit.
    """

    dimension: str
    gt: float | None = None
    ge: float | None = None
    le: float | None = None
    lt: float | None = None
    bare_max: float | None = None
    likely: str | None = None

    def __post_init__(self) -> None:
        if self.dimension not in DIMENSIONS:
            raise KeyError(self.dimension)

    def read(self, value: object) -> float:
        """The quantity in SI, within the bounds."""
        number, _ = self.measure(value)
        self.check(number, number)
        return number

    def measure(self, value: object, bare: str = "") -> tuple[float, Unit]:
        """The quantity in SI, whatever the bounds, and its unit. ``bare`` is the unit of a bare number."""
        return self._measure_text(value, bare) if type(value) in (str, bool) else self._measure(value, bare)

    def _measure(self, value: object, bare: str) -> tuple[float, Unit]:
        number, name = split(value, self.dimension)
        if not (name or bare):
            self._check_bare(number)
        unit = unit_of(name or bare, self.dimension)
        return float(to_si(number, unit)), unit

    # A network gives the same few diameters and times over and over.
    _measure_text = lru_cache(4096)(_measure)

    def _check_bare(self, number: float) -> None:
        most, likely = self.bare_max, self.likely
        if most is None and self.dimension == "speed":
            most, likely = 5.0, "rpm"
        if most is None and self.dimension == "temperature":
            most, likely = _WARMEST_BARE, "degF"
        if most is None and self.dimension == "ratio" and self.le == 1 and 2 <= number <= 100:
            most, likely = 1.0, "%"
        if most is not None and abs(number) > most:
            unit = DIMENSIONS[self.dimension][1]
            reading = f"{number:g} {unit}" if unit else f"a ratio of {number:g}"
            guesses = [likely, *["in"] * (likely == "mm" and 1 < number <= 100), *["degC"] * (likely == "degF")]
            meant = " or ".join(f'"{number:g} {guess}"' for guess in guesses)
            remedy = f"Did you mean {meant}?" if likely else "If that is meant, write it with its unit."
            raise InputError(f"is read as {reading}. {remedy}")

    def check(self, low: float, high: float) -> None:
        """Refuses values from low to high unless all are within the bounds."""
        if not (low >= -MAX_MAGNITUDE and high <= MAX_MAGNITUDE):
            raise InputError(f"this is too large. The limit is {self._shown(MAX_MAGNITUDE)}.")
        if self.dimension == "switch" and not {low, high} <= {0.0, 1.0}:
            raise InputError("a switch is true or false (1 or 0).")
        for words, bound, value, holds in (
            ("above", self.gt, low, float.__gt__),
            ("at least", self.ge, low, float.__ge__),
            ("at most", self.le, high, float.__le__),
            ("below", self.lt, high, float.__lt__),
        ):
            if bound is not None and not holds(float(value), float(bound)):
                reached = f", but it reaches {self._shown(value)}" if low != high else ""
                raise InputError(f"it must be {words} {self._shown(bound)}{reached}.")

    def _shown(self, value: float) -> str:
        return (
            f"{math.degrees(value) if self.dimension == 'angle' else value:g} {DIMENSIONS[self.dimension][1]}".strip()
        )

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        from station.inputs.varying import Varying
        from station.inputs.varying_table import read_varying

        kinds = getattr(source, "__args__", (source,))
        if Varying in kinds:
            schema = core_schema.with_info_plain_validator_function(
                lambda value, info: read_varying(value, self, (info.context or {}).get("folder")),
                serialization=core_schema.plain_serializer_function_ser_schema(Varying.written),
            )
        else:
            schema = core_schema.no_info_plain_validator_function(self.read)
        schema["metadata"] = {"varying": Varying in kinds}
        return core_schema.nullable_schema(schema) if type(None) in kinds else schema

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        from station.inputs.varying_table import json_schema

        name, _, example = DIMENSIONS[self.dimension]
        plain = {"type": ["boolean", "number", "string"] if self.dimension == "switch" else ["number", "string"]}
        varies = schema.get("schema", schema).get("metadata", {}).get("varying")
        shape = {"anyOf": [plain, json_schema(plain)]} if varies else plain
        return {**shape, "description": f"{name.capitalize()}, as in {example}."}


Level = Annotated[float, Quantity("length", bare_max=9000.0, likely="mm")]
Length = Annotated[float, Quantity("length", gt=0)]
Bore = Annotated[float, Quantity("length", gt=0, bare_max=20.0, likely="mm")]
Area = Annotated[float, Quantity("area", gt=0)]
Duration = Annotated[float, Quantity("time", gt=0)]
Loss = Annotated[float, Quantity("number", ge=0)]
