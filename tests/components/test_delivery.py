"""Adequacy, dependability and equity, on networks whose deliveries are known."""

import numpy as np
import pytest

import station
from tests.support import pipe, scenario


def steps(*points, unit="m3/s"):
    return {"points": [[f"{hours} h", value] for hours, value in points], "unit": unit, "interpolation": "step"}


def district(step="1 h"):
    """The hill farm's supply is held to 0.1 m³/s. It asks for that for 4 h, twice that for 4 h, and then nothing."""
    return scenario(
        time={"duration": "10 h", "report_step": step},
        reservoir={"lake": {"level": 120}},
        junction={"hill": {"elevation": 100}, "vale": {"elevation": 90}},
        valve={"V": {"from": "lake", "to": "hill", "holds": "flow", "setting": 0.1}},
        pipe={"main": pipe("lake", "vale")},
        offtake={
            "high": {"at": "hill", "flow": steps((0, 0.1), (4, 0.2), (8, 0))},
            "low": {"at": "vale", "flow": 0.05},
            "idle": {"at": "vale", "flow": 0},
        },
    )


@pytest.mark.parametrize("step", ["1 h", "7 h"])
def test_indicators_count_only_the_time_of_demand(step):
    season = station.simulate(district(step))
    ratios = np.array([1.0, 0.5])
    variation = ratios.std() / ratios.mean()
    assert (season["high"].adequacy, season["high"].dependability) == pytest.approx((0.75, variation), abs=1e-5)
    assert (season["low"].adequacy, season["low"].dependability) == (1, 0)
    assert season["idle"].adequacy is None
    expected = {"adequacy": 0.875, "dependability": variation / 2, "equity": 0.4 * variation}
    expected |= {"demand_m3": 3600 * 1.7, "delivered_m3": 3600 * 1.3}
    assert {key: season.summary[key] for key in expected} == pytest.approx(expected, rel=1e-4)


def test_a_farm_that_gets_nothing():
    season = station.simulate(district().set({"hill.elevation": 130}))
    assert (season["high"].adequacy, season["high"].dependability) == (0, 0)
    assert season.summary["equity"] == pytest.approx(0.8)


def test_volumes_spilled_and_lost():
    full = {"bottom": 0, "top": 2, "initial_level": 2, "area": 1000, "evaporation": "1e-5 m/s"}
    built = scenario(
        time={"duration": "1000 s"},
        basin={"pond": full},
        inflow={"stream": {"at": "pond", "flow": 0.5}},
        offtake={"farm": {"at": "pond", "flow": 0.2}},
    )
    summary = station.simulate(built).summary
    assert [summary[key] for key in ("delivered_m3", "spill_m3", "lost_m3")] == pytest.approx([200, 290, 10], rel=1e-4)


def test_no_demand_at_all_has_no_indicators():
    summary = station.simulate(district().set({"high.flow": 0, "low.flow": 0})).summary
    assert [summary[key] for key in ("adequacy", "dependability", "equity")] == [None] * 3
