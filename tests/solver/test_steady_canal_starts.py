"""Canals for which steady flow was once not found, or was accepted too early."""

import numpy as np
import pytest
from scipy.optimize import brentq

import station
from tests.components.plants import run
from tests.components.textbook import Reach
from tests.solver.regressions import flows, network
from tests.support import codes


def assert_steady(point):
    for name in (name for name in point if point[name].kind == "canal"):
        canal = point[name]
        assert canal.inflow_m3s == pytest.approx(canal.flow_m3s + canal.seepage_m3s + canal.spill_m3s, abs=1e-7), name


def test_canals_that_get_no_water_are_dry():
    point = station.solve(network("steady-dry-canals"))
    assert not any(flows(point).values())
    for name in ("canal2", "canal3", "canal4"):
        profile = point[name].profile
        ponded = np.maximum(profile["bed_m"], 97.518)
        assert profile["level_m"] == pytest.approx(ponded, abs=1e-3)
        assert f"dry:{name}" in codes(point)


def test_a_dead_end_branch_stands_at_the_level_of_its_lake():
    point = station.solve(network("steady-still-dead-end-canal"))
    assert (point["junction2"].head_m, point["junction3"].head_m) == pytest.approx((1981.739, 1981.739), abs=1e-6)
    assert (point["canal2"].flow_m3s, point["canal3"].flow_m3s) == (0, 0)
    reach = Reach(1364, 0, 2, 0.01932, 0)
    tail = brentq(
        lambda y: (first := reach.backwater(0.007707, y)(0)) + reach.velocity_head(0.007707, first) - 0.343, 0.1, 1
    )
    assert point["junction1"].head_m == pytest.approx(1981.396 + tail, abs=2e-4)


def test_an_offtake_gets_what_an_adverse_canal_can_pass_over_its_end():
    point = station.solve(network("steady-adverse-canal-starved-offtake"))
    reach = Reach(8404, 6.792, 0, 0.0341, (6.868 - 8.659) / 8404)
    assert point["offtake1"].flow_m3s == pytest.approx(reach.from_lake(9.027 - 6.868, 0), rel=0.05)
    assert point["canal2"].inflow_m3s == 0
    assert codes(point) >= {"shortfall:offtake1", "adverse_bed:canal1", "dry:canal2"}


def test_a_pool_that_a_trickle_fills_is_steady_only_once_its_weir_runs():
    point = station.solve(network("steady-accepted-while-filling"))
    assert_steady(point)
    assert point["weir2"].flow_m3s == pytest.approx(point["canal1"].flow_m3s - point["canal2"].seepage_m3s, abs=1e-7)
    assert point["weir2"].flow_m3s > 0
    assert point["junction4"].head_m > -0.23


def test_a_large_flow_elsewhere_does_not_hide_that_a_dead_end_is_still_filling():
    point = station.solve(network("steady-while-filling-beside-a-large-flow"))
    assert_steady(point)
    assert (point["canal1"].inflow_m3s, point["canal1"].flow_m3s) == (0, 0)


def raised(tree, datum, key=""):
    if isinstance(tree, dict):
        return {name: raised(branch, datum, name) for name, branch in tree.items()}
    if key == "bed":
        return [level + datum for level in tree]
    if key == "areas":
        return [[level + datum, area] for level, area in tree]
    return tree + datum if key in ("bottom", "top", "initial_level", "level", "axis", "crest", "sill") else tree


def test_pools_that_no_water_reaches_start_alike_on_any_datum():
    tables = network("steady-start-depends-on-datum").to_dict()
    low, high = (station.Scenario(raised(tables, datum)) for datum in (0.0, 731.25))
    first, second = station.solve(low), station.solve(high)
    assert_steady(first)
    assert flows(second) == pytest.approx(flows(first), abs=1e-7)
    for name in tables["junction"]:
        assert second[name].head_m - 731.25 == pytest.approx(first[name].head_m, abs=1e-3)
    assert flows(run(high)) == pytest.approx(flows(run(low)), abs=0.02)
