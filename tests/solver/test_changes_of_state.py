"""Check valves, shut links and switches: no chatter, no flow where there is none, and no rank by order in the file."""

import math

import numpy as np
import pytest

import station
from station.components.laws import TRICKLE
from tests.components.plants import ramps, run, steps, tower
from tests.components.textbook import resistance
from tests.support import pipe, scenario


def test_a_flap_valve_passes_each_ebb_and_nothing_of_the_flood():
    tide = ramps(*((6 * turn, 10 + (-1) ** turn) for turn in range(21)))
    season = run(
        scenario(
            time={"duration": "120 h", "report_step": "17 min"},
            reservoir={"polder": {"level": 10}, "sea": {"level": tide}},
            pipe={"flap": pipe("polder", "sea", check_valve=True)},
        )
    )
    fall = 10 - season.series["sea.level_m"].to_numpy()
    flow = season.series["flap.flow_m3s"].to_numpy()
    assert not flow[fall < 0].any()
    assert flow == pytest.approx(np.sqrt(np.maximum(fall, 0) / resistance()), abs=1e-4)
    assert season["flap"].volume_m3 == pytest.approx(60 * 3600 * 2 / 3 / math.sqrt(resistance()), rel=1e-3)


def test_check_valves_with_no_head_across_them_rest():
    season = run(
        scenario(
            time={"duration": "100 d"},
            basin={"tank": {"bottom": 0, "top": 20, "initial_level": 12, "area": 10}},
            reservoir={"lake": {"level": 10}},
            pipe={"out": pipe("tank", "lake", check_valve=True), "in": pipe("lake", "tank", check_valve=True)},
        )
    )
    assert season["tank"].final_level_m == pytest.approx(10, abs=1e-6)
    assert season["out"].volume_m3 - season["in"].volume_m3 == pytest.approx(20)
    assert abs(season["in"].volume_m3) < TRICKLE * 100 * 86400
    assert season.summary["solver"]["steps"] < 1000


def test_a_loop_that_is_cut_off_carries_exactly_nothing_and_comes_back():
    shuts = steps((0, True), (2, False), (5, True))
    pipes = {"in": pipe("high", "a", open=shuts), "out": pipe("b", "low", open=shuts)}
    season = run(
        scenario(
            time={"duration": "8 h"},
            reservoir={"high": {"level": 500}, "low": {"level": 0}},
            junction={"a": {}, "b": {}},
            pipe=pipes | {"left": pipe("a", "b"), "right": pipe("b", "a")},
        )
    )
    flow = math.sqrt(500 / (2.25 * resistance()))
    for name, share in (("in", 1), ("left", 0.5), ("right", -0.5)):
        flows = season.series[f"{name}.flow_m3s"].tolist()
        assert flows == pytest.approx([share * flow] * 2 + [0] * 3 + [share * flow] * 4, rel=1e-6, abs=0)


def test_pumps_that_switch_at_one_level_do_so_together_in_either_order():
    tables = tower().to_dict()
    twin = tables["pump"]["P"]
    pumps = {"A": twin, "B": twin | {"speed": 0.9}}
    first, second = (run(station.Scenario(tables | {"pump": dict(order(pumps.items()))})) for order in (list, reversed))
    assert first["A"].hours_on == first["B"].hours_on > 0
    for name in pumps:
        for key in ("starts", "hours_on", "volume_m3", "energy_kwh"):
            assert second[name][key] == pytest.approx(first[name][key], rel=1e-7)
