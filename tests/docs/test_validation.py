"""The table of docs/validation.md: each outside figure, and the agreement that it claims."""

import math

import numpy as np
import pandas as pd
import pytest
from fluids.friction import Colebrook
from scipy.optimize import brentq, minimize_scalar

import station
from tests.docs.manual import Page
from tests.support import CASES, case

G = 9.80665
UNITS = {"m": 1.0, "mm": 1e-3, "m³/s": 1.0, "gpm": 3.785411784e-3 / 60}
ROWS = {name: cells[1:] for name, cells in Page("docs/validation.md").rows().items() if len(cells) == 3}
del ROWS["Case"]


def rough_pipe():
    def loss(v):
        return (Colebrook(v * 0.3 / 1.0034e-6, 0.26 / 300) * 800 / 0.3 + 1.5) * v * v / (2 * G)

    flow = brentq(lambda v: loss(v) - 6, 0.1, 10) * math.pi / 4 * 0.3**2
    return station.solve(case("pipes"))["colebrook"].flow_m3s, flow


def pump(tank, gpm):
    return station.solve(case("us-units", {"tank.level": tank}))["P1"].flow_m3s, gpm * UNITS["gpm"]


def series(name, *columns):
    ours, theirs = station.simulate(case(name)).series, pd.read_csv(CASES / f"{name}.csv")
    return ours[list(columns)].to_numpy(), theirs[list(columns)].to_numpy()


def depths(length, tail):
    """Along the textbook's trapezoid."""
    reach = {"length": length, "bottom_width": 3, "manning": 0.015, "bed": [100 + 0.0009 * length, 100], "depth": 2}
    changes = {f"main.{key}": value for key, value in reach.items()} | {"feed.flow": 10, "tail.level": 100 + tail}
    profile = station.solve(case("backwater", changes))["main"].profile
    return np.subtract(profile["level_m"], profile["bed_m"])


def steep_reach():
    """Critical flow is the most that a head can pass."""
    head = 102.9372 - 101.5
    most = minimize_scalar(lambda y: -(6 + 2 * y) * y * math.sqrt(2 * G * (head - y)), bounds=(0, head))
    changes = {"main.length": 500, "main.bed": [101.5, 90], "tail.level": 85}
    return station.solve(case("fed", changes))["main"].flow_m3s, -most.fun


# By the start of each row's name: our figure, and the outside one.
CHECKS = {
    "Flow in a rough pipe": rough_pipe,
    "A pump and": lambda: pump("289 ft", 200),
    "The same, with 10 ft": lambda: pump("299 ft", 190.6),
    "A basin drains": lambda: series("drain", "pond.level_m"),
    "A pond under": lambda: series("season", "pond.level_m"),
    "Normal depth": lambda: (depths(8000, -2)[0], 1.147137),
    "Critical depth": lambda: (depths(8000, -2)[-1], 0.855501),
    "Backwater": lambda: (depths(499.21, 1.4)[0], 1.2),
    "A lake feeds": steep_reach,
    "A surge": lambda: series("surge", "head.head_m", "tail.head_m"),
}


@pytest.mark.parametrize("name", ROWS)
def test_row(name):
    (figure, unit), (within, its_unit) = (cell.split() for cell in ROWS[name])
    (check,) = (check for start, check in CHECKS.items() if name.startswith(start))
    ours, theirs = check()
    assert np.abs(ours - theirs).max() <= float(within) * UNITS[its_unit]
    if figure != "each":
        assert f"{theirs / UNITS[unit]:.{len(figure.partition('.')[2])}f}" == figure
