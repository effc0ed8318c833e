"""Reading the arguments of a sizing method. Faults name the flag, which is the argument with hyphens."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from station.design.record import written
from station.errors import InputError
from station.physics import water

Value = str | float

# What is measured: its dimension, its SI unit, the least and largest value that is sized,
# and the unit that a bare number above `bare` was probably meant in (None: as in a scenario).
_KINDS: dict[str, tuple[str, str, float, float, float | None, str]] = {
    "head": ("head", "m", -1e4, 1e4, math.inf, ""),
    "drop": ("head", "m", 1e-3, 1e4, math.inf, ""),
    "size": ("length", "m", 1e-4, 100.0, 8.0, "mm"),
    "area": ("area", "m2", 1e-8, 1e4, 50.0, "cm2"),
    "flow": ("flow", "m3/s", 1e-9, 1e4, 15.0, "m3/h"),
    "velocity": ("velocity", "m/s", 1e-2, 1e3, math.inf, ""),
    "altitude": ("length", "m", -500.0, 6000.0, math.inf, ""),
    "temperature": ("temperature", "degC", 0.0, 99.0, None, ""),
}


def fault(name: str, value: Any, remedy: str) -> InputError:
    shown = f'"{value}"' if isinstance(value, str) else value
    return InputError(f"--{name.replace('_', '-')} {shown}: {remedy}")


def quantity(name: str, value: Value, kind: str) -> float:
    """An argument in SI."""
    from station.inputs.quantity import Quantity

    dimension, unit, least, largest, bare, likely = _KINDS[kind]
    try:
        amount = Quantity(dimension, bare_max=bare, likely=likely).read(value)
    except InputError as error:
        raise fault(name, value, str(error)) from None
    if amount <= 0.0 < least:
        raise fault(name, value, "must be above zero.")
    if not least <= amount <= largest:
        raise fault(name, value, f"must lie between {least:g} and {largest:g} {unit}.")
    return amount


def optional(name: str, value: Value | None, kind: str) -> float | None:
    return None if value is None else quantity(name, value, kind)


def number(name: str, value: Any, least: float, largest: float, why: str = "") -> float:
    """A plain number within limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= largest:
        raise fault(name, value, f"must be a number from {least:g} to {largest:g}{why and ': ' + why}.")
    return float(value)


def area_ratio_of(value: float) -> float:
    why = "the area ratio is the nozzle's area over the throat's, and the nozzle must be the smaller"
    return number("area_ratio", value, 0.001, 0.99, why)


def loss(name: str, value: float) -> float:
    return number(name, value, 0.0, 100.0)


@dataclass(frozen=True)
class Site:
    """The air and the water."""

    altitude: float
    temperature: float

    @classmethod
    def read(cls, altitude: Value, temperature: Value) -> "Site":
        site = cls(quantity("altitude", altitude, "altitude"), quantity("temperature", temperature, "temperature"))
        if site.head_above_vapour <= 0.0:
            raise fault("temperature", temperature, f"water boils at an altitude of {site.altitude:g} m.")
        return site

    @property
    def density(self) -> float:
        return water.density(self.temperature)

    @property
    def head_above_vapour(self) -> float:
        return water.head_above_vapour(water.air_pressure(self.altitude), self.temperature)

    def inputs(self) -> dict[str, float]:
        return {"altitude_m": self.altitude, "temperature_degc": self.temperature}

    def table(self) -> dict[str, str]:
        return {"altitude": written(self.altitude, "m"), "water_temperature": written(self.temperature, "degC")}
