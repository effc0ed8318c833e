import math

import numpy as np
import pytest

import station
from station.physics.water import G
from tests.slopes import check_slopes, laws_of
from tests.support import case, codes, pipe, scenario

LINE = 14.5 / (2 * G * (math.pi / 4 * 0.08**2) ** 2)


def test_operating_point_is_the_root_of_the_quadratic():
    point = station.solve(case("measured"))
    flow = (math.sqrt(900**2 + 4 * LINE * 11) - 900) / (2 * LINE)
    assert (point["E"].flow_m3s, point["E"].suction_flow_m3s) == pytest.approx((flow, flow - 20 / 3600))
    assert (point["E"].state, point.warnings) == ("pumping", ())


def test_a_square_characteristic():
    point = station.solve(case("measured", {"E.exponent": 2, "E.resistance": 9e4}))
    assert point["E"].flow_m3s == pytest.approx(math.sqrt(11 / (9e4 + LINE)))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"ditch.level": -20}, "past the end"),
        ({"ditch.level": 12}, "less than the motive flow"),
        ({"E.min_motive_flow": "25 m3/h"}, "under min_motive_flow"),
        ({"E.min_motive_head": 70}, "under min_motive_head"),
        ({"supply.level": 4}, "not above the discharge head"),
    ],
)
def test_warns_outside_what_was_measured(changes, reason):
    (warning,) = (w for w in station.solve(case("measured", changes)).warnings if w.code == "beyond_curve")
    assert reason in warning.message


def test_without_a_jet_it_lifts_nothing():
    point = station.solve(case("measured", {"E.motive_flow": 0}))
    assert point["E"].flow_m3s == pytest.approx((900 - math.sqrt(900**2 + 12 * LINE)) / (2 * LINE))
    assert point["E"].state == "motive off"


def test_a_shut_supply_gives_no_motive_flow():
    keys = {"motive": "drive", "suction": "sump", "to": "ditch", "motive_flow": 0.005, "head": 14, "resistance": 900}
    levels = {"supply": {"level": 60}, "sump": {"level": 0}, "ditch": {"level": 3}}
    feed = {"feed": pipe("supply", "drive", open=False)}
    point = station.solve(scenario(reservoir=levels, junction={"drive": {}}, pipe=feed, measured_jet_pump={"E": keys}))
    assert (point["E"].motive_flow_m3s, point["E"].flow_m3s) == pytest.approx((0, -3 / 900))
    assert "backflow" in codes(point)


@pytest.mark.parametrize("exponent", [1, 1.5, 2])
def test_derivatives(exponent):
    rng = np.random.default_rng(3)
    laws = laws_of(case("measured", {"E.exponent": exponent}), "E")
    for _ in range(300):
        flows = rng.uniform(-0.01, 0.01, 2) * rng.choice([1, 1e-2], 2)
        for law in laws:
            check_slopes(law, [*flows, *rng.uniform(-10, 10, 3), 0.005], range(6))


@pytest.mark.parametrize("ditch", [3, -20])
def test_a_resistance_for_cubic_metres_an_hour_is_named(ditch):
    point = station.solve(case("measured", {"E.resistance": 900 / 3600, "ditch.level": ditch}))
    assert "resistance for Q in m³/s" in next(w.message for w in point.warnings if w.code == "beyond_curve")
