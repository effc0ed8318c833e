import itertools
import math
import re

import numpy as np
import pandas as pd
import pytest

import station
from station.physics.water import G
from tests.slopes import check_slopes, laws_of
from tests.support import CASES, case, codes, pipe, scenario

ABOVE_VAPOUR = (101325 - 2339.2) / (998.206 * G)
ANNULUS = 0.75 * math.pi / 4 * 0.166**2
JET = {"motive": "supply", "suction": "sump", "to": "outfall", "axis": 0, "throat_diameter": 0.1, "area_ratio": 0.25}


def pools(supply, sump, outfall):
    return {"supply": {"level": supply}, "sump": {"level": sump}, "outfall": {"level": outfall}}


def between_pools(levels=(12, 0, 3), **keys):
    keys = {key: value for key, value in (JET | keys).items() if value is not None}
    return scenario(site={"altitude": 0}, reservoir=pools(*levels), jet_pump={"J": keys})


@pytest.mark.parametrize(
    ("name", "changes", "motive", "suction"),
    [
        ("jet", {}, 0.07508917, 0.05237891),  # fluids.liquid_jet_pump
        ("jet", {"J.nozzle": "central", "J.retracted": True}, 0.07320484, 0.04492907),  # SciPy
        ("sokolov", {}, 0.07618229, 0.07618229 * 0.7472556),  # SciPy
    ],
)
def test_operating_point(name, changes, motive, suction):
    point = station.solve(case(name, changes))
    pump = point["J"]
    assert (pump.motive_flow_m3s, pump.suction_flow_m3s) == pytest.approx((motive, suction), rel=1e-5)
    assert pump.flow_m3s == pytest.approx(motive + suction, rel=1e-5)
    assert pump.efficiency == pytest.approx(suction * 3 / (motive * 8.2), rel=1e-5)
    sigma = 0.925**-2 if name == "sokolov" else 1.35
    assert pump.cavitation_margin_m == pytest.approx(ABOVE_VAPOUR - sigma * (suction / ANNULUS) ** 2 / 2 / G, abs=1e-3)
    assert (pump.state, point.warnings) == ("pumping", ())


def test_sangers_measured_rise():
    assert station.solve(case("sanger"))["intake"].head_m == pytest.approx((60 - 41.7) * 0.3048, abs=0.25)


@pytest.mark.parametrize("lift", [2, 4])
def test_choked_flow_does_not_depend_on_the_lift(lift):
    point = station.solve(case("jet", {"supply.level": 60, "J.axis": 5, "outfall.level": lift}))
    assert point["J"].suction_flow_m3s == pytest.approx(
        ANNULUS * math.sqrt(2 * G * (ABOVE_VAPOUR - 5) / 1.35), rel=1e-5
    )
    assert (point["J"].state, point["J"].cavitation_margin_m, codes(point)) == (
        "choked",
        0,
        {"cavitation", "cavitation:J"},
    )


def test_set_above_the_vapour_level_it_draws_nothing():
    point = station.solve(between_pools((60, 0, 2), axis=12))
    assert (point["J"].suction_flow_m3s, point["J"].state) == (0, "choked")
    assert point["J"].cavitation_margin_m == pytest.approx(ABOVE_VAPOUR - 12, abs=1e-3)


@pytest.mark.parametrize(
    ("levels", "state", "warning"),
    [((12, 0, 7), "backflow", "backflow"), ((-1, 0, 3), "motive reversed", "motive_reversed")],
)
def test_reversed_flows_are_named(levels, state, warning):
    point = station.solve(between_pools(levels))
    assert point["J"].state == state
    assert warning in codes(point)


def test_equal_levels_give_no_flow():
    point = station.solve(between_pools((5, 5, 5)))
    pump = point["J"]
    assert (pump.flow_m3s, pump.motive_flow_m3s, pump.suction_flow_m3s, pump.state) == (0, 0, 0, "at rest")
    assert (pump.flow_ratio, pump.head_ratio, pump.efficiency, point.warnings) == (None, None, None, ())


def test_with_the_motive_flow_off_it_is_a_pipe():
    point = station.solve(case("bypass", {"P1.on": False}))
    throat, line = math.pi / 4 * 0.16**2, math.pi / 4 * 0.3**2
    resistance = 1.1 / (0.75 * throat) ** 2 + 1.2 / throat**2 + 5.5 / line**2
    assert point["J"].suction_flow_m3s == pytest.approx(-math.sqrt(2 * G * 2.5 / resistance), rel=1e-6)
    assert point["J"].state == "motive off"
    assert {"backflow:J", "bypass_stopped:J"} <= codes(point)


@pytest.mark.parametrize(("supply", "state"), [(12, "no suction"), (80, "choked")])
def test_a_shut_suction_falls_to_the_shut_off_head_or_to_vapour(supply, state):
    point = station.solve(
        scenario(
            site={"altitude": 0},
            reservoir=pools(supply, 0, 0),
            junction={"eye": {}},
            pipe={"intake": pipe("sump", "eye", open=False)},
            jet_pump={"J": JET | {"suction": "eye"}},
        )
    )
    h = (0.5 - 1.2 / 16) / 1.05
    assert point["eye"].head_m == pytest.approx(max(-supply * h / (1 - h), -ABOVE_VAPOUR), abs=1e-3)
    assert point["J"].state == state


@pytest.mark.parametrize("keys", [{}, {"area_ratio": 0.8}, {"retracted": True}, {"law": "sokolov"}, {"axis": 7}])
def test_every_order_of_levels_is_solved_without_creating_energy(keys):
    for supply, sump, outfall in itertools.product((-3, 0, 0.5, 25), (0, 4), (-3, 0, 0.5, 9)):
        pump = station.solve(between_pools((supply, sump, outfall), **keys))["J"]
        assert pump.motive_flow_m3s * (supply - outfall) + pump.suction_flow_m3s * (sump - outfall) >= -1e-9


@pytest.mark.parametrize("keys", [{}, {"retracted": True}, {"law": "sokolov"}])
def test_derivatives_in_every_regime(keys):
    rng = np.random.default_rng(2)
    laws = laws_of(between_pools(**keys), "J")
    for _ in range(300):
        flows = rng.uniform(-0.1, 0.1, 2) * rng.choice([1, 1, 1e-6], 2)
        axis = rng.uniform(-5, 15)
        for law in laws:
            check_slopes(law, [*flows, *rng.uniform(-10, 10, 3), axis, 10.0, rng.uniform(-20, 10)], (0, 1, 2, 3, 4, 7))


def test_a_square_throat_and_a_nozzle_diameter_give_the_same_pump():
    round_one = station.solve(between_pools())["J"]
    keys = {"throat_diameter": None, "area_ratio": None, "throat_side": 0.05 * math.pi**0.5, "nozzle_diameter": 0.05}
    assert station.solve(between_pools(**keys))["J"].suction_flow_m3s == pytest.approx(round_one.suction_flow_m3s)


def test_warns_outside_sokolovs_range_and_without_an_axis():
    assert "beyond_curve" in codes(station.solve(between_pools((12, 0, 7), law="sokolov")))
    point = station.solve(between_pools(axis=None, fish={}))
    assert "axis_missing" in codes(point)
    assert (point["J"].cavitation_margin_m, point["J"].pressure_ratio) == (None, None)


def test_a_season_driven_by_a_pump():
    season = station.simulate(case("bypass"))
    expected = pd.read_csv(CASES / "bypass.csv")["J.suction_flow_m3s"]
    assert season.series["J.suction_flow_m3s"].to_numpy() == pytest.approx(expected.to_numpy(), abs=2e-5)
    assert season["J"].max_velocity_difference_ms == pytest.approx(15.99695, abs=2e-3)
    assert "fish_shear:J" in codes(season)


def test_a_siphon_back_through_the_nozzle_is_solved_and_warned_of():
    tables = {"site": {"altitude": 0}, "reservoir": pools(-3, -1.5, 8), "junction": {"mixed": {}}}
    line = {"line": pipe("mixed", "outfall", check_valve=True)}
    point = station.solve(scenario(**tables, pipe=line, jet_pump={"J": JET | {"to": "mixed", "axis": 8.55}}))
    assert point["J"].suction_flow_m3s == pytest.approx(-point["J"].motive_flow_m3s)
    assert {"cavitation", "motive_reversed"} <= codes(point)


def test_it_empties_a_sump_and_takes_no_more():
    sump = {"bottom": -1, "top": 1, "initial_level": 0, "area": 50}
    reservoirs = {"supply": {"level": 20}, "outfall": {"level": 2}}
    tables = {"site": {"altitude": 0}, "time": {"duration": "3 h"}, "reservoir": reservoirs, "basin": {"sump": sump}}
    season = station.simulate(scenario(**tables, jet_pump={"J": JET}))
    assert season["J"].suction_volume_m3 == pytest.approx(50, rel=1e-4)
    last = season.series.iloc[-1]
    assert last["J.motive_flow_m3s"] == pytest.approx(math.pi / 4 * 0.05**2 * math.sqrt(2 * G * 21 / 1.05), rel=1e-4)
    assert last["J.state"] == "no suction"
    assert abs(season.summary["balance"]["relative_error"]) < 1e-8


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"area_ratio": 1.0}, "must be under 1"),
        ({"area_ratio": None, "nozzle_diameter": "120 mm"}, "less than the throat"),
        ({"nozzle_diameter": "20 mm"}, "one of area_ratio and nozzle_diameter"),
        ({"throat_diameter": None}, "one of throat_diameter and throat_side"),
        ({"throat_diameter": 160}, '"160 mm"'),
        ({"area_ratio": 0.65, "retracted": True}, "up to 0.6"),
        ({"area_ratio": 0.55, "law": "sokolov"}, "up to 0.5"),
        ({"law": "sokolov", "nozzle_loss": 0.1}, "nozzle_loss has no part"),
        ({"phi": [0.9] * 4}, "phi goes with"),
        ({"fish": {"lenght": 0.1}}, '"length"'),
    ],
)
def test_refusals(keys, says):
    with pytest.raises(station.InputError, match=re.escape(says)):
        station.solve(between_pools(**keys))
