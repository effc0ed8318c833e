"""Canals in time: waves, filling, draining and running short."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from tests.components.plants import STRAIGHT, ramps, run, steps, when
from tests.components.textbook import G, Reach
from tests.support import CASES, case, codes, scenario

USUAL = Reach()


def pool(reach, hours, feed=None, demand=None, initial="steady", keys=None, **tables):
    """A reach from "head" to "tail", which are junctions unless a reservoir has the name. There are 201 rows."""
    tables["junction"] = {name: {} for name in ("head", "tail") if name not in tables.get("reservoir", ())}
    if feed is not None:
        tables["inflow"] = {"feed": {"at": "head", "flow": feed}}
    if demand is not None:
        tables["offtake"] = {"farm": {"at": "tail", "flow": demand}}
    time = {"duration": f"{hours} h", "report_step": 18 * hours, "initial": initial}
    season = run(scenario(time=time, canal={"main": reach.table(**keys or {})}, **tables))
    for node, bed in zip(("head", "tail"), reach.bed, strict=True):
        if node in tables["junction"]:
            assert min(season[node].min_head_m, season.series[f"{node}.head_m"].min()) >= bed
    return season


def shut_gate(opening=0.0):
    gate = {"from": "tail", "to": "drain", "sill": 100, "width": 3, "opening": opening}
    return {"gate": {"G": gate}, "reservoir": {"drain": {"level": 95}}}


def pond_depth(reach, volume):
    """At the tail, of still water on the sloping bed."""

    def held(tail):
        head = max(tail - reach.slope * reach.length, 0)
        return (reach.width * (tail**2 - head**2) / 2 + reach.side * (tail**3 - head**3) / 3) / reach.slope

    return brentq(lambda depth: held(depth) - volume, 0, 10)


def test_a_surge_agrees_with_a_preissmann_scheme_of_200_cells():
    series, reference = run(case("surge")).series, pd.read_csv(CASES / "surge.csv")
    for column, within in (("head.head_m", 0.012), ("tail.head_m", 0.008), ("check.flow_m3s", 0.08)):
        assert series[column].to_numpy() == pytest.approx(reference[column].to_numpy(), abs=within)


def test_a_small_wave_travels_at_the_speed_of_shallow_water():
    """A step of 0.2 m³/s raises the water by Q/(b·c), and by twice that where it meets the closed end."""
    speed = math.sqrt(G * 2)
    flume = Reach(4000, width=5, side=0, n=0.005, slope=0)
    reservoir = {"head": {"level": 102}}
    series = pool(flume, 0.5, demand=steps((0, 0), (0.05, 0.2)), reservoir=reservoir).series
    seconds = series.index.to_numpy() * 3600 - 180
    # The lake holds its level, so there the flow doubles instead.
    assert seconds[np.argmax(series["main.inflow_m3s"] > 0.2)] == pytest.approx(4000 / speed, rel=0.04)
    assert 102 - series["tail.head_m"][seconds > 300].mean() == pytest.approx(0.2 / (5 * speed), rel=0.03)
    assert series["main.inflow_m3s"][seconds < 500].abs().max() < 2e-3


def test_a_dry_canal_fills_to_its_steady_profile_and_drains():
    season = run(case("fill"))
    reach = Reach(5000, 4, 1.5, 0.018, 0.0002)
    assert season["head"].max_head_m == pytest.approx(101 + reach.backwater(4, 0)(0), abs=0.01)
    assert season["head"].min_head_m == 101
    assert 4 * 1.5 * 86400 - 1000 < season["drain"].volume_m3 <= 4 * 1.5 * 86400
    outflow = season.series["main.flow_m3s"]
    assert not outflow[:12].any()
    assert np.diff(outflow.iloc[48:]).max() <= 0


@pytest.mark.parametrize("hours", [0.5, 3])
def test_water_ponds_on_the_slope_behind_a_shut_gate(hours):
    season = pool(USUAL, 100, steps((0, 1), (hours, 0)), initial="dry", **shut_gate())
    assert season.series["tail.head_m"].iloc[-1] == pytest.approx(100 + pond_depth(USUAL, hours * 3600), abs=3e-3)
    assert season["G"].volume_m3 == 0


def test_a_gate_that_shuts_makes_the_pool_spill_and_warn():
    reach = Reach(1000, slope=0, bank=2)
    season = pool(reach, 10, 1.0, **shut_gate(steps((0, 0.12), (2, 0))))
    depth = season.series[["head.head_m", "tail.head_m"]].iloc[0].mean() - 100
    full = 2 + 1000 * (reach.area(2) - reach.area(depth)) / 3600
    assert when(season, "overflow", "main")[0] == pytest.approx(full, abs=0.06)
    assert season["main"].spill_m3 == pytest.approx(3600 * (10 - full), rel=5e-3)
    assert season.series["main.spill_m3s"].iloc[-1] == pytest.approx(1, rel=1e-3)
    assert -0.05 < season["main"].min_freeboard_m < 0


def test_seepage_empties_a_level_pool_and_then_stops():
    """In a rectangle b·dy/dt = −s·(b + 2y), so y + b/2 decays exponentially."""
    reach = Reach(200, width=2, side=0, slope=0)
    seepage = {"seepage": steps((0, 0), (24, 1e-6))}
    season = pool(reach, 400, steps((0, 0.1), (1, 0)), initial="dry", keys=seepage, **shut_gate())
    later = season.series.loc[24:]
    exact = np.maximum(1.9 * np.exp(-1e-6 * 3600 * (later.index.to_numpy() - 24)) - 1, 0)
    assert later["tail.head_m"].to_numpy() == pytest.approx(100 + exact, abs=1e-3)
    assert season["main"].seepage_m3 == pytest.approx(360, rel=1e-4)


def stepped_up(hours):
    """Seconds since the offtake of a lake-fed pool went from 1 to 3 m³/s, and the depths at the offtake."""
    season = pool(USUAL, hours, demand=steps((0, 1), (0.1, 3)), reservoir={"head": {"level": 102.6}})
    assert "shortfall" not in codes(season)
    level = season.series["tail.head_m"].loc[0.105:]
    return level.index.to_numpy() * 3600 - 360, level.to_numpy() - 100


def test_a_dead_end_pool_draws_down_smoothly_when_its_offtake_steps_up():
    """The level drops by 5 cm at once, then sinks evenly until the wave has been to the lake and back."""
    seconds, depth = (values[:30] for values in stepped_up(2))
    assert depth == pytest.approx(USUAL.draw_down(1.4, 1, 3, seconds), abs=0.012)
    assert np.diff(depth).max() < 2e-3


def test_a_dead_end_pool_swings_to_its_new_level_as_the_characteristics_do():
    seconds, depth = (values[10:] for values in stepped_up(6))
    assert depth == pytest.approx(USUAL.draw_down(1.4, 1, 3, seconds), abs=0.012)


def test_a_closed_pool_falls_without_a_ripple_when_its_offtake_outruns_its_feed():
    reach = Reach(5000, n=0.03, slope=0.0001)
    weir = {"W": {"from": "tail", "to": "drain", "crest": 101.5, "width": 5}}
    season = pool(reach, 4, 2.0, steps((0, 1.9), (1, 2.6)), weir=weir, reservoir={"drain": {"level": 95}})
    level = season.series["tail.head_m"].loc[1.01:].to_numpy()
    assert np.diff(level).max() < 0
    assert season["farm"].delivered_m3 == pytest.approx(3600 * (1.9 + 3 * 2.6))


def test_demand_beyond_supply_gets_what_there_is():
    weir = {"W": {"from": "tail", "to": "drain", "crest": 101.5, "width": 5}}
    season = pool(USUAL, 48, 2.0, steps((0, 1), (2, 6), (30, 1)), weir=weir, reservoir={"drain": {"level": 95}})
    series = season.series
    assert series["farm.flow_m3s"].loc[20:29].to_numpy() == pytest.approx(2, rel=1e-3)
    assert series["head.head_m"].loc[20:29].to_numpy() == pytest.approx(101.2 + USUAL.backwater(2, 0)(0), abs=5e-3)
    first, duration = when(season, "shortfall", "farm")
    assert 2 < first < 4
    assert first + duration == pytest.approx(30, abs=0.01)
    assert series["W.flow_m3s"].iloc[-1] == pytest.approx(1, rel=1e-3)


def test_a_pump_that_outdraws_its_canal_gets_only_the_feed():
    tables = {
        "reservoir": {"lake": {"level": 120}},
        "curve": {"maker": STRAIGHT},
        "pump": {"P": {"from": "tail", "to": "lake", "curve": "maker", "axis": 99, "on": steps((0, False), (3, True))}},
    }
    season = pool(Reach(500, width=1), 24, 0.1, initial="dry", **tables)
    assert season.series["P.flow_m3s"].iloc[-1] == pytest.approx(0.1, rel=1e-3)
    assert "cavitation:P" in codes(season)


def test_a_tide_reverses_the_flow_and_a_slow_one_fills_the_prism():
    reach = Reach(500, slope=0)
    season = pool(reach, 48, reservoir={"tail": {"level": ramps((0, 101), (24, 102), (48, 101))}})
    flow = season.series["main.flow_m3s"]
    assert (flow.loc[6:18].mean(), flow.loc[30:42].mean()) == pytest.approx((-3750 / 86400, 3750 / 86400), rel=0.01)
    assert season["head"].max_head_m == pytest.approx(102, abs=3e-3)


def test_an_adverse_bed_fills_from_dry_and_keeps_a_pond():
    reach = Reach(1000, slope=-0.0005)
    season = pool(reach, 200, steps((0, 2), (20, 0)), initial="dry", reservoir={"tail": {"level": 95}})
    head = season.series["head.head_m"]
    assert head.loc[19] == pytest.approx(99.5 + reach.backwater(2, 0)(0), abs=0.01)
    assert head.iloc[-1] == pytest.approx(100, abs=3e-3)
    assert "adverse_bed:main" in codes(season)


@pytest.mark.parametrize("slope", [0.01, 0.1])
def test_a_steep_reach_fills_runs_without_roll_waves_and_drains(slope):
    reach = Reach(1000, n=0.014, slope=slope)
    season = pool(reach, 4, steps((0, 0), (0.2, 4), (2, 0)), initial="dry", reservoir={"tail": {"level": 95}})
    outflow = season.series["main.flow_m3s"]
    assert outflow.loc[0.8:1.98].to_numpy() == pytest.approx(4, rel=2e-3)
    assert 0 <= outflow.min() <= outflow.max() < 4.2
    assert season["tail"].volume_m3 == pytest.approx(4 * 1.8 * 3600, rel=1e-3)
    assert when(season, "supercritical", "main")[0] == pytest.approx(0.2, abs=0.01)


def test_a_steady_start_stays_steady():
    series = pool(USUAL, 2400, 5.0, keys={"seepage": "30 mm/d"}, reservoir={"tail": {"level": 102}}).series
    assert (series.max() - series.min()).max() < 1e-6
