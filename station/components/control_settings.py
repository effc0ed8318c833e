"""A controller's quantities, whose units depend on what it measures and on what it drives."""

import math
import re
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from station.components.base import Component
from station.components.condition import rpm_or_ratio
from station.components.plant import Plant
from station.components.pump import Pump
from station.errors import InputError
from station.inputs.quantity import Quantity, parse
from station.inputs.unit_table import any_unit
from station.inputs.varying import Varying
from station.inputs.varying_table import read_varying

LEVEL, FLOW = Quantity("length", ge=-2e4, le=2e4), Quantity("flow")
_OUTPUTS = {"gate": Quantity("length", ge=0, bare_max=20.0, likely="mm"), "valve": Quantity("ratio", ge=0, le=1)}


@dataclass(frozen=True)
class Target(Varying):
    """A target read both as a level and as a flow, before it is known which is measured. Text is a refusal."""

    meanings: dict[str, Varying | str] = field(default_factory=dict, compare=False, repr=False)

    def meaning(self, quantity: Quantity) -> Varying:
        if isinstance(found := self.meanings[quantity.dimension], str):
            raise InputError(found)
        return found


def read_target(given: Any, folder: Path | None) -> Target:
    if isinstance(given, Target):
        return given
    meanings: dict[str, Varying | str] = {}
    for quantity in (LEVEL, FLOW):
        try:
            meanings[quantity.dimension] = read_varying(given, quantity, folder)
        except InputError as error:
            meanings[quantity.dimension] = str(error)
    read = next((found for found in meanings.values() if isinstance(found, Varying)), None)
    if read is None:
        # Of the two refusals, that which is not merely about the unit says the most.
        raise InputError(min(map(str, meanings.values()), key=lambda refusal: " is needed" in refusal))
    return Target(**{key.name: getattr(read, key.name) for key in fields(Varying)}, meanings=meanings)


def read_output(given: Any, driven: Component, plant: Plant) -> float:
    """A value of the driven input, in SI or as a ratio."""
    if isinstance(driven, Pump):
        return rpm_or_ratio(given, driven, plant)
    return _OUTPUTS.get(driven.kind, LEVEL).read(given)


def read_rate(given: Any, driven: Component, plant: Plant) -> float:
    """A change of the driven input in a second."""
    example = {"pump": '"50 rpm/min" or "5 %/min"', "valve": '"10 %/min"'}.get(driven.kind, '"5 cm/min"')
    match = re.fullmatch(r"(.*)(?:/| per )\s*([\d.]*)\s*([^/\d]+)", given) if isinstance(given, str) else None
    if match and (unit := any_unit(match[3].strip())) and unit.dimension == "time":
        seconds = parse(f"{match[2] or 1} {match[3]}", "time")
        amount, its_unit = Quantity({"pump": "speed", "valve": "ratio"}.get(driven.kind, "length")).measure(match[1])
        if isinstance(driven, Pump) and its_unit.dimension == "rotation":
            amount *= rpm_or_ratio("1 rpm", driven, plant)
        rate = amount / seconds if seconds else math.nan
    else:
        try:
            rate = parse(given, "number")
        except InputError:
            raise InputError(f"this is not a change over a time. Write it as {example}.") from None
    if not rate > 0:
        raise InputError(f"it must be above zero, as in {example}. Leave it out for no limit.")
    return rate
