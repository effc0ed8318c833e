"""Steady flow in a reach, against gradually varied flow integrated with SciPy, and against published figures."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

import station
from tests.components import textbook
from tests.components.plants import STRAIGHT, warning
from tests.components.textbook import G, Reach
from tests.support import codes, scenario

FOOT = 0.3048
# A triangle is given a bottom of 1 mm, which is worth so much depth at a side slope of one.
SLOT = 5e-4
USUAL = Reach()
# Each with its flow, and its depth at the tail.
BACKWATERS = {
    "usual": (USUAL, 5.0, 2.2),
    "short": (Reach(length=30), 5.0, 1.0),
    "long": (Reach(length=40000, width=8, slope=0.0001, bank=4), 20.0, 3.5),
    "triangular": (Reach(length=800, width=0, side=2, slope=0.001, bank=1.5), 0.5, 1.2),
    "rectangular": (Reach(length=2000, width=4, side=0, n=0.014), 6.0, 2.0),
    "near critical": (Reach(length=600, n=0.015, slope=0.002), 5.0, 1.5),
    "horizontal": (Reach(slope=0), 5.0, 1.0),
    "adverse": (Reach(length=1500, slope=-0.0002), 5.0, 1.2),
    "drawdown": (USUAL, 5.0, 0.85),
    "ditch": (Reach(length=300, width=0.3, side=1, n=0.03, slope=0.001, bank=0.6), 0.02, 0.4),
}


def fed(reach, flow, tail_depth, **keys):
    return scenario(
        junction={"head": {}},
        inflow={"feed": {"at": "head", "flow": flow}},
        reservoir={"tail": {"level": 100 + tail_depth}},
        canal={"main": reach.table(**keys)},
    )


def between_lakes(reach, energy, tail_depth, **keys):
    levels = {"head": {"level": reach.bed[0] + energy}, "tail": {"level": 100 + tail_depth}}
    return station.solve(scenario(reservoir=levels, canal={"main": reach.table(**keys)}))


def depths(point):
    profile = point["main"].profile
    return np.array(profile["distance_m"]), np.subtract(profile["level_m"], profile["bed_m"])


@pytest.mark.parametrize(("reach", "flow", "tail"), BACKWATERS.values(), ids=BACKWATERS)
def test_the_whole_surface_lies_within_three_millimetres(reach, flow, tail):
    point = station.solve(fed(reach, flow, tail))
    distance, depth = depths(point)
    exact = reach.backwater(flow, tail)(distance)
    assert depth == pytest.approx(exact, abs=3e-3)
    assert (point["main"].inflow_m3s, point["main"].flow_m3s) == pytest.approx((flow, flow), rel=1e-7)
    assert point["main"].freeboard_m == pytest.approx(reach.bank - exact.max(), abs=3e-3)
    assert codes(point) == ({"adverse_bed", "adverse_bed:main"} if reach.slope < 0 else set())


@pytest.mark.parametrize("name", BACKWATERS)
def test_a_low_tail_is_a_free_overfall_at_critical_depth(name):
    reach, flow, _ = BACKWATERS[name]
    _, depth = depths(station.solve(fed(reach, flow, -2)))
    assert depth[-1] == pytest.approx(reach.critical(flow), abs=SLOT if reach.width == 0 else 1e-4)
    # The surface is vertical at the brink, and a short reach lies wholly within that bend.
    assert depth[0] == pytest.approx(reach.backwater(flow, 0)(0), abs=0.02 if name == "short" else 0.01)


@pytest.mark.parametrize(
    ("reach", "flow", "normal", "critical", "within"),
    [
        (Reach(8000, 3, 2, 0.015, 0.0009), 10, 1.147137, 0.855501, 1e-4),
        (Reach(12000, 10 * FOOT, 2, 0.016, 0.0006), 225 * FOOT**3, 3.406 * FOOT, 2.154 * FOOT, 1.5e-3),
    ],
    ids=["metres", "feet"],
)
def test_published_normal_and_critical_depths(reach, flow, normal, critical, within):
    """The worked examples of the open textbook EdM44/hydr-watres-book, recomputed."""
    _, depth = depths(station.solve(fed(reach, flow, -1)))
    assert (depth[0], depth[-1]) == pytest.approx((normal, critical), abs=within)


def test_the_published_backwater_falls_from_1400_to_1200_mm_in_499_m():
    reach = Reach(499.21, 3, 2, 0.015, 0.0009)
    assert reach.backwater(10, 1.4)(0) == pytest.approx(1.2, abs=1e-4)
    assert depths(station.solve(fed(reach, 10, 1.4)))[1][0] == pytest.approx(1.2, abs=1e-3)


def test_uniform_flow_keeps_its_normal_depth():
    normal = USUAL.normal(5)
    assert depths(station.solve(fed(USUAL, 5, normal)))[1] == pytest.approx(normal, abs=2e-5)


@pytest.mark.parametrize("tail", [2.0, 0.6])
def test_still_water_stands_level_and_the_bed_above_it_is_dry(tail):
    point = station.solve(fed(USUAL, 0, tail))
    profile = point["main"].profile
    assert profile["level_m"] == pytest.approx(np.maximum(profile["bed_m"], 100 + tail), abs=1e-4)
    assert point["main"].flow_m3s == 0
    assert ("dry" in codes(point)) == (tail < 1.2)


@pytest.mark.parametrize(("energy", "tail"), [(1.2, 1.2), (1.0, 2.0), (1.5, -1.0)])
def test_water_from_a_lake_pays_its_velocity_head(energy, tail):
    assert between_lakes(USUAL, energy, tail)["main"].flow_m3s == pytest.approx(USUAL.from_lake(energy, tail), rel=4e-3)


@pytest.mark.parametrize("slope", [0.01, 0.03, 0.2])
@pytest.mark.parametrize(("width", "side"), [(3, 1.5), (2, 0), (0, 1)])
def test_a_steep_reach_takes_critical_flow_from_a_lake_and_warns(slope, width, side):
    reach = Reach(500, width, side, 0.014, slope)
    most = -minimize_scalar(lambda y: -reach.area(y) * math.sqrt(2 * G * (1.2 - y)), bounds=(0, 1.2)).fun
    point = between_lakes(reach, 1.2, -3)
    assert point["main"].flow_m3s == pytest.approx(most, rel=3 * SLOT if width == 0 else 1e-5)
    distance, depth = depths(point)
    assert np.interp(300, distance, depth) == pytest.approx(reach.normal(most), rel=0.02)
    assert "supercritical:main" in codes(point)


def test_flow_reverses_up_the_bed_when_the_tail_is_higher():
    backward = replace(USUAL, slope=-USUAL.slope)
    assert between_lakes(USUAL, 1.0, 2.6)["main"].flow_m3s == pytest.approx(-backward.from_lake(2.6, 1.0), rel=4e-3)


@pytest.mark.parametrize("tail", [2.0, -1.0])
def test_the_direction_in_which_a_reach_is_drawn_changes_only_the_sign(tail):
    forward = between_lakes(USUAL, 1.3, tail)
    backward = between_lakes(USUAL, 1.3, tail, start="tail", end="head", bed=USUAL.bed[::-1])
    assert backward["main"].flow_m3s == pytest.approx(-forward["main"].flow_m3s, rel=1e-6)
    assert depths(backward)[1][::-1] == pytest.approx(depths(forward)[1], abs=1e-6)


def test_levels_meet_where_two_reaches_do():
    upper, lower = Reach(1000, width=5), Reach(2000)
    canals = {"upper": upper.table(end="joint", bed=[101.2, 100.8]), "main": lower.table(start="joint")}
    tables = fed(lower, 5, 2).to_dict() | {"canal": canals, "junction": {"head": {}, "joint": {}}}
    point = station.solve(station.Scenario(tables))
    joint = lower.backwater(5, 2)(0)
    assert point["joint"].head_m == pytest.approx(100.8 + joint, abs=2e-3)
    assert point["head"].head_m == pytest.approx(101.2 + upper.backwater(5, joint)(0), abs=2e-3)


def test_seepage_goes_with_the_wetted_perimeter():
    canal = station.solve(fed(USUAL, 5, 2.2, seepage="50 mm/d"))["main"]
    surface = USUAL.backwater(5, 2.2)
    lost = quad(lambda x: USUAL.perimeter(surface(x)), 0, 3000)[0] * 0.05 / 86400
    assert canal.seepage_m3s == pytest.approx(lost, rel=1e-3)
    assert canal.inflow_m3s - canal.flow_m3s == pytest.approx(canal.seepage_m3s, rel=1e-5)


def pool(reach, flow, **tables):
    ends = {"junction": {"head": {}, "tail": {}}, "inflow": {"feed": {"at": "head", "flow": flow}}}
    return scenario(canal={"main": reach.table()}, reservoir={"drain": {"level": 95}}, **ends, **tables)


def test_behind_a_shut_gate_the_inflow_spills_over_the_bank_as_over_a_broad_weir():
    shut = {"from": "tail", "to": "drain", "sill": 100, "width": 3, "opening": 0}
    point = station.solve(pool(Reach(200, slope=0), 2, gate={"G": shut}))
    over = (2 / textbook.broad(1, 0, 200)) ** (2 / 3)
    assert (point["main"].spill_m3s, point["G"].flow_m3s) == pytest.approx((2, 0))
    assert point["main"].freeboard_m == pytest.approx(-over, abs=1e-3)
    assert "2 m³/s" in warning(point, "overflow", "main").message


def test_a_weir_sets_the_level_at_the_tail():
    point = station.solve(pool(USUAL, 5, weir={"W": {"from": "tail", "to": "drain", "crest": 101.2, "width": 6}}))
    tail = 1.2 + (5 / textbook.sharp(1, 0, 6)) ** (2 / 3)
    assert point["tail"].head_m == pytest.approx(100 + tail, abs=1e-5)
    assert point["head"].head_m == pytest.approx(101.2 + USUAL.backwater(5, tail)(0), abs=2e-3)


def test_a_pump_delivers_against_the_canals_own_level():
    ditch = Reach(1000, width=0.8, bank=1.2)
    point = station.solve(
        scenario(
            reservoir={"river": {"level": 80}, "tail": {"level": 100.5}},
            junction={"head": {}},
            curve={"maker": STRAIGHT},
            pump={"P": {"from": "river", "to": "head", "curve": "maker"}},
            canal={"main": ditch.table()},
        )
    )
    flow = brentq(lambda q: 80 + 40 - 50 * q - 100.4 - ditch.backwater(q, 0.5)(0), 0.1, 0.6)
    assert point["P"].flow_m3s == pytest.approx(flow, rel=2e-4)


def test_the_cavitation_check_sees_the_level_of_the_canal_that_a_pump_draws_from():
    ditch = Reach(2000, width=0.8, slope=0.0001, bank=2)
    plant = scenario(
        site={"altitude": 0},
        reservoir={"head": {"level": 101.5, "min_level": 101.0, "max_level": 101.5}, "lake": {"level": 121}},
        junction={"tail": {}},
        curve={"maker": STRAIGHT},
        pump={"P": {"from": "tail", "to": "lake", "curve": "maker", "axis": 104}},
        canal={"main": ditch.table()},
    )

    def margin(level):
        def excess(depth):
            flow = (19 + depth) / 50
            first = ditch.backwater(flow, depth)(0)
            return 100.2 + first + ditch.velocity_head(flow, first) - level

        depth = brentq(excess, 0.3, 2)
        return 10.112 + 100 + depth - 104 - 1.2 * (2 + (19 + depth) / 5)  # Air less vapour is 10.112 m at 20 °C.

    assert station.solve(plant)["P"].npsh_margin_m == pytest.approx(margin(101.5), abs=3e-3)
    assert margin(101.0) < 0 < margin(101.5)
    assert station.check_cavitation(plant)["P"].npsh_margin_m == pytest.approx(margin(101.0), abs=3e-3)
