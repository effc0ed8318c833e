"""Basins and inflows against closed forms. Full or empty, a basin neither makes nor loses water."""

import math

import numpy as np
import pytest

from tests.components.plants import MINUTE, STRAIGHT, ramps, run, steps, when
from tests.components.textbook import resistance
from tests.support import codes, pipe, scenario

CONE = [[10, 0], [12, 2000]]


def pond(hours=10, feed=None, demand=None, tables=None, **keys):
    """2 m deep and half full; 1000 m² unless the keys give a shape."""
    shape = {} if keys.keys() & {"areas", "diameter"} else {"area": 1000}
    tables = dict(tables or {})
    if feed is not None:
        tables["inflow"] = {"feed": {"at": "pond", "flow": feed}}
    if demand is not None:
        tables["offtake"] = {"farm": {"at": "pond", "flow": demand}}
    basin = {"bottom": 10, "top": 12, "initial_level": 11, **shape, **keys}
    return run(scenario(time={"duration": f"{hours} h", "report_step": 36 * hours}, basin={"pond": basin}, **tables))


def levels(season):
    return season.series.index.to_numpy() * 3600, season.series["pond.level_m"].to_numpy()


@pytest.mark.parametrize(("shape", "volume"), [({"area": 1000}, 100), ({"areas": CONE}, 500 * (1 - 0.9**2))])
def test_evaporation_lowers_any_shape_at_its_own_rate(shape, volume):
    season = pond(240, evaporation="10 mm/d", **shape)
    seconds, level = levels(season)
    assert level == pytest.approx(11 - 0.01 * seconds / 86400, abs=1e-5)
    assert season["pond"].evaporation_m3 == pytest.approx(volume, rel=1e-4)


def test_evaporation_stops_when_the_basin_is_dry():
    season = pond(2400, evaporation="20 mm/d")
    assert (season["pond"].min_level_m, season["pond"].final_level_m) == pytest.approx((10, 10), abs=1e-6)
    assert season["pond"].evaporation_m3 == pytest.approx(1000, abs=1e-3)


def test_rain_fills_an_empty_basin_until_it_spills():
    season = pond(1200, evaporation="-50 mm/d", initial_level=10)
    assert (season["pond"].evaporation_m3, season["pond"].spill_m3) == pytest.approx((-2500, 500), abs=0.01)
    assert "overflow:pond" in codes(season)


@pytest.mark.parametrize(
    ("shape", "level_at"),
    [
        ({"diameter": 40}, lambda volume: 10 + volume / (400 * math.pi)),
        ({"areas": CONE}, lambda volume: 10 + np.sqrt(volume / 500)),
        ({"areas": [[13, 3000], [9, 1000], [10, 0]]}, lambda volume: 10 + np.sqrt(volume / 500)),
        (
            {"areas": [[10, 500], [11, 500], [12, 2500]]},
            lambda v: np.where(v < 500, 10 + v / 500, 10.75 + np.sqrt(np.maximum(v - 437.5, 0) / 1000)),
        ),
    ],
    ids=["round", "cone", "unsorted and longer", "shaft under a bowl"],
)
def test_the_level_follows_the_volume(shape, level_at):
    seconds, level = levels(pond(feed=0.05, initial_level=10, **shape))
    assert level == pytest.approx(level_at(0.05 * seconds), abs=1e-4)


@pytest.mark.parametrize("area", [1.0, 1e3, 1e6])
@pytest.mark.parametrize("rising", [False, True])
def test_the_spill_never_overshoots_the_inflow(area, rising):
    """The free metre fills in 10000 s."""
    flow = area * 1e-4
    season = pond(feed=ramps((0, flow), (3, flow), (10, flow * (2 if rising else 1))), area=area)
    spill, feed = season.series["pond.spill_m3s"].to_numpy(), season.series["feed.flow_m3s"].to_numpy()
    assert (spill <= feed * (1 + 1e-4)).all()
    assert spill[30:] == pytest.approx(feed[30:], rel=1e-3)
    assert not spill[:28].any()
    assert season["pond"].max_level_m == 12
    assert season["pond"].spill_m3 == pytest.approx(flow * (26000 + 12600 * rising), rel=1e-3)


@pytest.mark.parametrize(
    ("hours", "keys", "full"), [(10, {"feed": 0.1}, 10000 / 3600), (1200, {"evaporation": "-50 mm/d"}, 480)]
)
def test_an_overflow_is_timed_from_when_the_basin_is_full(hours, keys, full):
    assert when(pond(hours, **keys), "overflow", "pond") == pytest.approx(
        (full, hours - full), abs=max(MINUTE, 1e-4 * hours)
    )


def test_a_basin_that_cannot_overflow_refuses_its_inflow():
    season = pond(feed=0.1, overflow=False)
    assert (season["feed"].volume_m3, season["pond"].spill_m3) == pytest.approx((1000, 0), abs=0.01)
    assert season["pond"].final_level_m == pytest.approx(12, abs=1e-5)
    assert when(season, "shortfall", "feed") == pytest.approx((10000 / 3600, 26000 / 3600), abs=5e-3)
    assert "overflow" not in codes(season)


def pumped_full():
    tables = {
        "reservoir": {"river": {"level": 0}},
        "curve": {"maker": STRAIGHT},
        "pump": {"P": {"from": "river", "to": "pond", "curve": "maker"}},
    }
    return pond(tables=tables, overflow=False)


def test_a_full_basin_holds_its_pump_back():
    season = pumped_full()
    assert season["P"].volume_m3 == pytest.approx(1000, abs=0.01)
    assert season.series["P.flow_m3s"].iloc[-1] == 0


def test_a_pump_is_warned_of_no_delivery_from_when_its_basin_is_full():
    assert when(pumped_full(), "no_delivery", "P")[0] == pytest.approx(50000 * math.log(29 / 28) / 3600, abs=0.02)


def test_an_empty_basin_gives_no_more():
    season = pond(demand=0.1)
    assert (season["farm"].delivered_m3, season["farm"].demand_m3) == pytest.approx((1000, 3600), abs=0.01)
    assert season["pond"].min_level_m == pytest.approx(10, abs=1e-6)
    assert when(season, "shortfall", "farm") == pytest.approx((10000 / 3600, 26000 / 3600), abs=5e-3)
    assert season.events.query("component == 'pond'")["event"].tolist() == ["empty"]


def test_a_negative_inflow_draws_only_what_is_there():
    season = pond(feed=-0.1)
    assert season["feed"].volume_m3 == pytest.approx(-1000, abs=0.01)
    assert "shortfall:feed" in codes(season)


def test_water_flows_through_an_empty_basin_which_then_fills_again():
    season = pond(feed=steps((0, 0.03), (8, 0.15)), demand=0.1, initial_level=10)
    assert season.series["farm.flow_m3s"].iloc[1:80].to_numpy() == pytest.approx(0.03, rel=1e-4)
    assert season["pond"].final_level_m == pytest.approx(10.36, abs=1.1e-3)  # Outflows fade over the last millimetre.


def test_water_flows_through_a_full_basin_which_then_falls_again():
    season = pond(feed=steps((0, 0.1), (8, 0)), demand=0.03, initial_level=12, overflow=False)
    assert season.series["feed.flow_m3s"].iloc[1:80].to_numpy() == pytest.approx(0.03, rel=1e-4)
    assert season["pond"].final_level_m == pytest.approx(12 - 0.216, abs=1.1e-3)


@pytest.mark.parametrize("level", [10.0, 12.0])
def test_pipes_carry_the_lesser_flow_through_a_basin_at_its_limit(level):
    narrow, wide = {"diameter": 0.1}, {"diameter": 0.4}
    inlet, outlet = (narrow, wide) if level == 10 else (wide, narrow)
    tables = {
        "reservoir": {"high": {"level": 20}, "low": {"level": 2}},
        "pipe": {"in": pipe("high", "pond", **inlet), "out": pipe("pond", "low", **outlet)},
    }
    last = pond(tables=tables, initial_level=level, overflow=False).series.iloc[-1]
    flow = math.sqrt(10 / resistance(diameter=0.1))
    assert (last["in.flow_m3s"], last["out.flow_m3s"]) == pytest.approx((flow, flow), rel=1e-4)
    assert last["pond.level_m"] == pytest.approx(level, abs=1e-3)


def test_two_basins_level_out_in_a_finite_time_and_stay_level():
    basins = {
        name: {"bottom": 0, "top": 9, "initial_level": z, "area": a} for name, z, a in (("a", 6, 300), ("b", 2, 100))
    }
    time = {"duration": "1 h", "report_step": "1 min"}
    series = run(scenario(time=time, basin=basins, pipe={"link": pipe("a", "b")})).series
    root = np.maximum(2 - series.index.to_numpy() * 3600 * (1 / 300 + 1 / 100) / (2 * math.sqrt(resistance())), 0)
    assert series["a.level_m"].to_numpy() == pytest.approx(5 + root**2 / 4, abs=3e-4)
    assert series["b.level_m"].to_numpy() == pytest.approx(5 - 3 * root**2 / 4, abs=3e-4)


@pytest.mark.parametrize(
    ("feed", "volume"),
    [
        (steps((0, 0), (3.31, 1), (3.32, 0)), 36),
        (ramps((1, 0), (2, 0.1), (5, 0)), 720),
        (ramps((4, 0.01), (6, 0.03)), 720),
        ({"value": "10 L/s", "pattern": [0, 1, 5], "pattern_step": "10 min"}, 720),
    ],
    ids=["pulse between rows", "triangle", "ends held", "pattern"],
)
def test_an_inflow_brings_exactly_its_volume(feed, volume):
    season = pond(feed=feed)
    assert season["feed"].volume_m3 == pytest.approx(volume, rel=1e-9)
    assert season["pond"].final_level_m == pytest.approx(11 + volume / 1000, abs=1e-8)
