"""EPANET's units and constants. It works in feet, so its constants are round there and odd here."""

from typing import NamedTuple

FOOT = 0.3048
GRAVITY = 9.81456  # 32.2 ft/s²
DENSITY = 998.76  # from 8.814 ft·cfs for one horsepower
VISCOSITY = 1.1e-5 * FOOT**2
# The flow units as a scenario spells them. The first five go with feet, the rest with metres.
FLOWS = {
    "CFS": "cfs",
    "GPM": "gpm",
    "MGD": "mgd",
    "IMGD": "imgd",
    "AFD": "afd",
    "LPS": "L/s",
    "LPM": "L/min",
    "MLD": "ML/d",
    "CMH": "m3/h",
    "CMD": "m3/d",
    "CMS": "m3/s",
}
# Metres of water for each pressure unit.
_PSI = FOOT / 0.4333
PRESSURES = {"PSI": _PSI, "KPA": _PSI / 6.895, "BAR": _PSI / 0.068948, "METERS": 1.0, "FEET": FOOT}
# A rule's comparisons are blurred by this much, in the file's own units.
BLUR = 1e-3


class Units(NamedTuple):
    flow_name: str = "GPM"
    pressure_name: str | None = None
    specific_gravity: float = 1.0

    @property
    def us(self) -> bool:
        return list(FLOWS).index(self.flow_name) < 5

    @property
    def flow(self) -> str:
        return FLOWS[self.flow_name]

    @property
    def length(self) -> str:
        return "ft" if self.us else "m"

    @property
    def bore(self) -> str:
        return "in" if self.us else "mm"

    @property
    def metres(self) -> float:
        """In one unit of length."""
        return FOOT if self.us else 1.0

    def head(self, pressure: str | None = None) -> float:
        """The units of length that one unit of pressure lifts the fluid."""
        name = pressure or self.pressure_name or ("PSI" if self.us else "METERS")
        return PRESSURES[name] / (1.0 if name in ("METERS", "FEET") else self.specific_gravity) / self.metres

    @property
    def emitter_head(self) -> float:
        """The head at which an emitter gives its coefficient: 1 psi or 1 m, whatever the pressure unit."""
        return self.head("PSI" if self.us else "METERS")


def manning_factor(diameter: float) -> float:
    """The true n that loses as much as EPANET's n of 1, which rounds 1.486 to 1.49 and 4/3 to 1.333."""
    return float(FOOT ** (-1 / 3) / 1.49 * (diameter / FOOT / 4) ** ((4 / 3 - 1.333) / 2))


def figure(number: float) -> str:
    """A number without the noise of its conversion.

    >>> figure(0.1 + 0.2), figure(-0.0)
    ('0.3', '0')
    """
    return f"{number + 0.0:.12g}"


def tidy(number: float) -> float:
    return float(figure(number))
