"""Steps that several sizing methods share."""

import math

from station.design.given import Site
from station.design.record import Worksheet
from station.physics import water
from station.physics.jet import circle_diameter

ANNULAR = "Annular-nozzle method"
DIFFUSER_ANGLE = 4.0
OUTLET_VELOCITY = 1.5


def note_air(sheet: Worksheet, site: Site) -> float:
    return sheet.note(
        "head_above_vapour_m",
        site.head_above_vapour,
        "Ha = (p_air − p_vapour) / (ρ·g)",
        "({} − {}) / ({} × {})",
        *(water.air_pressure(site.altitude), water.vapour_pressure(site.temperature), site.density, water.G),
        source="Standard atmosphere; IAPWS",
    )


def put_diffuser(sheet: Worksheet, discharge: float, throat: float) -> None:
    """A cone of 4° half-angle that slows the water to 1.5 m/s; none when the throat is that slow already."""
    outlet = sheet.put(
        "outlet_diameter_m",
        max(circle_diameter(discharge / OUTLET_VELOCITY), throat),
        "d_out = max(√(4·Q₂ / (π·1.5 m/s)), d_t)",
        "max(√(4 × {} / (π × 1.5)), {})",
        *(discharge, throat),
        source=ANNULAR,
    )
    sheet.put(
        "diffuser_length_m",
        (outlet - throat) / (2.0 * math.tan(math.radians(DIFFUSER_ANGLE))),
        "l_d = (d_out − d_t) / (2·tan 4°)",
        "({} − {}) / (2 × tan 4°)",
        *(outlet, throat),
        source=ANNULAR,
    )
