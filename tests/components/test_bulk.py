"""Kinds that are built all at once keep each component's own law, inputs and figures."""

import gc
import math
import weakref

import pytest
from fluids import friction_factor

import station
from station.solver.model import Model
from tests.support import pipe, scenario

AREA = math.pi / 4 * 0.3**2


def test_pipes_of_every_law_and_state_side_by_side():
    laws = {"a": {"roughness": 1e-3}, "b": {"hazen_williams": 120}, "c": {"roughness": 1e-4}, "d": {"darcy": 0.03}}
    states = {"a_shut": {"open": False}, "b_ruled": {}, "c_timed": {"open": {"points": [[0, 0], [3600, 1]]}}}
    season = station.simulate(
        scenario(
            site={"viscosity": 1e-6},
            time={"duration": "4 h"},
            reservoir={"upper": {"level": 102}, "lower": {"level": 100}},
            pipe={name: pipe("upper", "lower", **keys) for name, keys in (laws | states).items()},
            rule={"shuts": {"when": {"measure": "time", "above": "2.5 h"}, "then": {"b_ruled": {"open": False}}}},
        )
    )
    flows = {name: season[name].max_flow_m3s for name in laws}
    for name in "ac":
        speed = flows[name] / AREA
        darcy = friction_factor(speed * 0.3 / 1e-6, laws[name]["roughness"] / 0.3)
        assert darcy * 100 / 0.3 * speed**2 / (2 * 9.80665) == pytest.approx(2, rel=1e-6)
    assert 10.667 * 100 * flows["b"] ** 1.852 / (120**1.852 * 0.3**4.871) == pytest.approx(2, rel=1e-6)
    assert flows["d"] == pytest.approx(AREA * math.sqrt(2 * 2 * 9.80665 * 0.3 / (0.03 * 100)), rel=1e-6)
    full = AREA * math.sqrt(2 * 2 * 9.80665 * 0.3 / (0.02 * 100)) * 3600
    assert [season[name].volume_m3 for name in states] == pytest.approx([0, 2.5 * full, 3 * full], rel=1e-6)


def test_offtakes_and_junctions_of_every_sort_side_by_side():
    daily = {"pattern": [1, 0], "pattern_step": "1 h"}
    season = station.simulate(
        scenario(
            time={"duration": "2 h"},
            reservoir={"lake": {"level": 100}},
            junction={"bare": {}, "high": {"elevation": 105}, "low": {"elevation": 90}},
            pipe={f"to_{name}": pipe("lake", name) for name in ("bare", "high", "low")},
            offtake={
                "a_forced": {"at": "high", "flow": {"value": 0.01, **daily}, "ignore_pressure": True},
                "b_dry": {"at": "high", "flow": 0.02},
                "c_idle": {"at": "low", "flow": {"value": 0, **daily}, "ignore_pressure": True},
                "d_at_lake": {"at": "lake", "flow": 0.03, "ignore_pressure": True},
            },
        )
    )
    offtakes = [season[name] for name in ("a_forced", "b_dry", "c_idle", "d_at_lake")]
    assert [own.delivered_m3 for own in offtakes] == pytest.approx([36, 0, 0, 216])
    assert [own.adequacy for own in offtakes] == [1, 0, None, 1]
    assert season.summary["demand_m3"] == pytest.approx(36 + 144 + 216)
    assert season.summary["adequacy"] == pytest.approx(2 / 3)
    assert [season[name].min_pressure_m for name in ("bare", "low")] == [None, pytest.approx(10)]
    assert {(w.code, w.component) for w in season.warnings} == {
        ("negative_pressure", "a_forced"),
        ("shortfall", "b_dry"),
    }


def test_a_network_is_freed_without_the_garbage_collector():
    plant = scenario(reservoir={"a": {"level": 1}, "b": {"level": 0}}, pipe={"p": pipe("a", "b", roughness=1e-4)}).plant
    Model(plant)
    gc.disable()
    try:
        network = weakref.ref(Model(plant).net)
        assert network() is None
    finally:
        gc.enable()
