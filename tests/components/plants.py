"""Small plants with answers in closed form."""

import station
from tests.support import scenario

# The solver times a warning that comes or goes with a jump to a minute, h.
MINUTE = 1 / 60
# H = 40 − 50·Q at 80 %, so a lift of 20 m gives 0.4 m³/s.
STRAIGHT = {
    "columns": ["flow (m3/s)", "head (m)", "efficiency (%)", "npsh (m)"],
    "rows": [[0.0, 40, 80, 2], [0.7, 5, 80, 9]],
    "interpolation": "linear",
}


def steps(*points):
    """An input that jumps, from (hour, value) pairs."""
    return ramps(*points) | {"interpolation": "step"}


def ramps(*points):
    return {"points": [[f"{hour} h", value] for hour, value in points]}


def lift(level=120.0, curve=STRAIGHT, site=None, hours=10, **pump):
    """A pump straight from a river at 100 m to a lake."""
    return scenario(
        site={"altitude": 0} | (site or {}),
        time={"duration": f"{hours} h"},
        reservoir={"river": {"level": 100.0}, "lake": {"level": level}},
        curve={"maker": curve},
        pump={"P": {"from": "river", "to": "lake", "curve": "maker", **pump}},
    )


def tower(**time):
    """A pump fills a tower of 500 m² from 118 m to 122 m, against a demand of 0.1 m³/s."""
    switch = {"node": "tower", "on_below": 118, "off_above": 122}
    return scenario(
        site={"altitude": 0, "tariff": steps((0, 0.1), (7.3, 0.3))},
        time={"duration": "24 h", **time},
        reservoir={"river": {"level": 100.0}},
        basin={"tower": {"bottom": 115, "top": 125, "initial_level": 120, "area": 500}},
        offtake={"town": {"at": "tower", "flow": 0.1}},
        curve={"maker": STRAIGHT},
        pump={"P": {"from": "river", "to": "tower", "curve": "maker", "on": False, "switch": switch, "axis": 103}},
    )


def run(plant, **options):
    """The season, whose water balance must close."""
    season = station.simulate(plant, **options)
    assert abs(season.summary["balance"]["relative_error"] or 0.0) < 1e-8
    return season


def warning(result, code, component):
    """The one warning of this code for this component."""
    (found,) = (w for w in result.warnings if (w.code, w.component) == (code, component))
    return found


def when(season, code, component):
    """A warning's first hour, and its hours in all."""
    found = warning(season, code, component)
    return found.first_time, found.duration_h
