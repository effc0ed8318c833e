"""What a fish can bear in a jet pump: shear, size and a drop in pressure."""

import math

from station.native.marks import kernel

MAX_VELOCITY_DIFFERENCE = 9.0
SHEAR_LENGTH = 0.018
MAX_STRAIN_RATE = 500.0
CHINOOK_INJURY_VELOCITY = 12.2

# In diameters of the suction pipe.
LENGTH_FACTOR = 1.8
WIDTH_FACTOR = 0.8

SOURCES = {
    "velocity": "The annular-nozzle method allows 8 to 12.5 m/s; 9 m/s is Neitzel's 500 /s over 18 mm",
    "strain": "Neitzel et al. (second-hand): no significant injury under 500 /s, taken over 18 mm",
    "chinook": "Minor injury to young Chinook salmon from 12.2 m/s (second-hand)",
    "size": "The annular-nozzle method: 1.8 suction diameters long, 0.8 wide",
    "pressure": "Pflugrath et al. 2021 (second-hand, from the Stryke model)",
    "stop": "Avdonkin and Zeidal: even a short stop pins fry to the screen",
}

# B0 and B1 after Pflugrath et al. 2021, as tabulated in the Stryke model. None: listed there without data.
SPECIES: dict[str, tuple[float, float] | None] = {
    "American eel": None,
    "American shad": (-5.301, 4.825),
    "Australian bass": (-5.72, 2.68),
    "bluegill sunfish": (-3.308, 6.195),
    "carp gudgeon": (-5.72, 2.68),
    "Chinook salmon": (-5.56, 3.85),
    "common sole": None,
    "golden grey mullet": (-7.71, 3.82),
    "kokanee": (-6.506, 4.669),
    "largemouth bass": (-3.937, 5.723),
    "Macquarie perch": (-8.926, 3.994),
    "Murray cod": (-7.33, 2.79),
    "Pacific lamprey": None,
    "rainbow trout": (-5.118, 2.927),
    "silver perch": (-3.91, 1.39),
    "tiger muskie": (-3.926, 1.957),
    "walleye": (-4.957, 2.838),
    "western brook lamprey": None,
    "white sturgeon": None,
}


def find_species(name: str) -> str | None:
    """The table's spelling of a species, whatever the case and the spacing. One species never stands in for another.

    >>> find_species("chinook_Salmon"), find_species("perch")
    ('Chinook salmon', None)
    """
    wanted = " ".join(name.casefold().replace("_", " ").replace("-", " ").split())
    return next((known for known in SPECIES if known.casefold() == wanted), None)


@kernel
def strain_rate(velocity_difference: float) -> float:
    """The velocity difference over 18 mm, the width of a young salmon, in 1/s.

    >>> round(strain_rate(9.0))
    500
    """
    return abs(velocity_difference) / SHEAR_LENGTH


def pressure_risk(pressure_ratio: float, b0: float, b1: float) -> float:
    """logistic(B0 + B1·ln(acclimation pressure / lowest pressure)), both pressures absolute.

    >>> round(pressure_risk(2.0, -5.56, 3.85), 4)
    0.0526
    """
    return 0.5 + 0.5 * math.tanh(0.5 * (b0 + b1 * math.log(pressure_ratio)))
