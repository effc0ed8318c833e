"""Stations simple enough to work out by hand, and the hand calculation."""

import math
from datetime import date, timedelta

from tests.support import pipe, scenario

G = 9.80665
# (101325 − 2339 Pa) / (998.21 kg/m³ · g): sea level and 20 °C, from the steam tables.
AIR = 10.1119
# H = 40 − 50·Q and NPSH = 2 + 10·Q, which are to be taken with no margin.
LINE = {
    "interpolation": "linear",
    "columns": ["flow (m3/s)", "head (m)", "npsh (m)"],
    "rows": [[0, 40, 2], [0.6, 10, 8]],
}
SUMMER = {"start": date(2001, 4, 1), "end": date(2001, 10, 1)}


def resistance(length=100.0, diameter=0.3):
    """k of the loss k·Q² in a pipe of tests.support."""
    return 0.02 * length / diameter / (2 * G * (math.pi / 4 * diameter**2) ** 2)


def flow(lift, k, speed=1.0):
    """Of one LINE pump against a lift and a loss of k·Q²."""
    return (math.sqrt((50 * speed) ** 2 + 4 * k * (40 * speed**2 - lift)) - 50 * speed) / (2 * k)


def pump(start, end, **keys):
    return {"from": start, "to": end, "curve": "line", "npsh_factor": 1, "npsh_reserve": 0, **keys}


def water(low, high=None):
    return {"level": low, "min_level": low, "max_level": low if high is None else high}


def plant(**tables):
    return scenario(**{"site": {"altitude": 0}, "curve": {"line": LINE}} | tables)


def lift(**tables):
    """River at 0 to 2 m, suction pipe, P, main, canal at 20 to 22 m."""
    return plant(
        **{
            "reservoir": {"river": water(0, 2), "canal": water(20, 22)},
            "junction": {"inlet": {}, "outlet": {}},
            "pipe": {"suction": pipe("river", "inlet", length=20), "main": pipe("outlet", "canal")},
            "pump": {"P": pump("inlet", "outlet")},
        }
        | tables
    )


def lift_axis(river, canal, speed=1.0):
    q = flow(canal - river, resistance(120), speed)
    return river + AIR - resistance(20) * q**2 - speed**2 * (2 + 10 * q / speed)


def low(year):
    """Each of 0, −0.01 … −0.38 m once in 39 years, out of order."""
    return -((year - 1990) * 7 % 39) / 100


def river(folder, years, missing=(), **tables):
    """A level that falls from 1 m to the year's low on 1 July, and rises again."""
    days = (date(1990, 1, 1) + timedelta(n) for n in range((date(1990 + years, 1, 1) - date(1990, 1, 1)).days))
    rows = (
        f"{day},{low(day.year) + (1 - low(day.year)) * min(abs((day - date(day.year, 7, 1)).days) / 90, 1):.5f}"
        for day in days
        if not (day.year in missing and day.month in (6, 7))
    )
    (folder / "river.csv").write_text("\n".join(["date,level (m)", *rows]))
    return lift(reservoir={"river": {"level": {"file": str(folder / "river.csv")}}, "canal": water(20)}, **tables)


def district(stations, each, seed=1):
    """A chain of stations of unlike pumps, each with two tanks and a town, all joined by one trunk main."""
    import random

    draw = random.Random(seed).uniform
    tables = {"reservoir": {}, "junction": {}, "pipe": {}, "pump": {}, "offtake": {}}
    for s in range(stations):
        tables["reservoir"] |= {
            f"well{s}": water(draw(-2, 0), draw(1, 3)),
            f"tank{s}": water(draw(14, 18), draw(20, 24)),
        }
        tables["junction"] |= {f"in{s}": {}, f"out{s}": {}}
        tables["pipe"][f"suction{s}"] = pipe(f"well{s}", f"in{s}", length=draw(5, 200), diameter=draw(0.4, 0.7))
        tables["pipe"][f"riser{s}"] = pipe(f"out{s}", f"tank{s}", length=draw(100, 900), diameter=0.5)
        if s:
            tables["pipe"][f"trunk{s}"] = pipe(f"out{s - 1}", f"out{s}", length=draw(200, 2000), diameter=0.5)
        for i in range(each):
            tables["pump"][f"P{s}-{i}"] = pump(f"in{s}", f"out{s}", speed=draw(0.85, 1.1), axis=0)
    return plant(**tables)
