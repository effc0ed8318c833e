"""Faults that random networks found in states far from the usual ones."""

import math

import pytest

import station
from station.components.canal_laws import _face_depth
from tests.support import codes, pipe, scenario

G = 9.80665


def test_a_basin_with_room_holds_back_no_flow_however_large():
    point = station.solve(
        scenario(
            reservoir={"flood": {"level": 155}},
            basin={"pit": {"bottom": 99, "top": 102, "initial_level": 100, "area": 5, "overflow": False}},
            weir={"W": {"from": "flood", "to": "pit", "crest": 101, "shape": "v_notch", "angle": "90 deg"}},
        )
    )
    assert point["W"].flow_m3s == pytest.approx(8 / 15 * 0.58 * math.sqrt(2 * G) * 54**2.5)


def test_a_negative_inflow_never_draws_through_a_shut_link():
    point = station.solve(
        scenario(
            reservoir={"lake": {"level": 10}},
            junction={"end": {}},
            pipe={"main": pipe("lake", "end", open=False)},
            inflow={"well": {"at": "end", "flow": -0.01}},
        )
    )
    assert (point["well"].flow_m3s, point["end"].head_m) == (0, None)
    assert "shortfall:well" in codes(point)


@pytest.mark.parametrize(("elevation", "boils"), [(14.0, False), (16.0, True)])
def test_a_siphon_whose_crown_would_boil_is_warned_of(elevation, boils):
    """The crown's head is 5 m, and water boils 10.1 m under the air's pressure."""
    point = station.solve(
        scenario(
            site={"altitude": 0},
            reservoir={"upper": {"level": 10}, "lower": {"level": 0}},
            junction={"crown": {"elevation": elevation}},
            pipe={"up": pipe("upper", "crown"), "down": pipe("crown", "lower")},
        )
    )
    assert ("vacuum:crown" in codes(point)) == boils


def test_spill_over_the_bank_adds_no_energy():
    """Nearly all spills near the head, and the water beyond stands no higher than that energy allows."""
    reach = {"length": 800, "bed": [98.3, 98.45], "bottom_width": 3, "side_slope": 1.5, "manning": 0.014, "depth": 2}
    point = station.solve(
        scenario(
            junction={"head": {}, "tail": {}},
            inflow={"feed": {"at": "head", "flow": 1}},
            canal={"main": {"from": "head", "to": "tail", **reach}},
        )
    )
    assert point["main"].spill_m3s == pytest.approx(1)
    assert point["tail"].head_m <= point["head"].head_m + (1 / 12) ** 2 / (2 * G) + 1e-4


def test_a_switch_at_the_top_of_a_spilling_basin_is_found():
    switch = {"node": "pond", "on_above": 105, "off_below": 95}
    season = station.simulate(
        scenario(
            time={"duration": "10 h"},
            basin={"pond": {"bottom": 95, "top": 105, "initial_level": 100, "area": 4000}},
            reservoir={"river": {"level": 110}},
            curve={"c": {"columns": ["flow (m3/s)", "head (m)"], "rows": [[0, 20], [1, 10]]}},
            pump={"P": {"from": "pond", "to": "river", "curve": "c", "on": False, "switch": switch}},
            inflow={"feed": {"at": "pond", "flow": 5}},
        )
    )
    assert season["P"].hours_on == pytest.approx(10 - 4000 / 3600, abs=1e-3)


def full_pond(**pump):
    curve = {"columns": ["flow (m3/s)", "head (m)"], "rows": [[0, 20], [1, 10]]}
    return scenario(
        time={"duration": "10 h"},
        reservoir={"river": {"level": 90}},
        basin={"pond": {"bottom": 100, "top": 105, "initial_level": 105, "area": 400}},
        curve={"c": curve},
        pump={"P": {"from": "river", "to": "pond", "curve": "c", **pump}},
        offtake={"farm": {"at": "pond", "flow": 0.2}},
    )


def test_a_basin_that_starts_full_shows_its_spill_at_once():
    point = station.solve(full_pond())
    assert point["pond"].spill_m3s == pytest.approx(0.3)
    assert "overflow:pond" in codes(point)


def test_switches_at_top_and_bottom_neither_spill_nor_starve():
    season = station.simulate(full_pond(switch={"node": "pond", "on_below": 100, "off_above": 105}))
    assert season["P"].starts >= 2
    assert not codes(season) & {"overflow", "shortfall"}


def test_a_point_at_a_date_needs_no_period():
    level = {"points": [["2024-04-01", 10], ["2024-04-03", 14]]}
    plant = scenario(reservoir={"a": {"level": level}, "b": {"level": 0}}, pipe={"p": pipe("a", "b")})
    assert station.solve(plant, at="2024-04-02")["a"].level_m == pytest.approx(12)


def test_a_bare_angle_is_in_radians_and_one_meant_as_degrees_is_refused():
    def notch(angle):
        weir = {"from": "a", "to": "b", "crest": 0, "shape": "v_notch", "angle": angle}
        return scenario(reservoir={"a": {"level": 1}, "b": {"level": -1}}, weir={"W": weir})

    assert station.solve(notch(math.pi / 2))["W"].flow_m3s == pytest.approx(8 / 15 * 0.58 * math.sqrt(2 * G))
    with pytest.raises(station.InputError, match="90 deg"):
        notch(90)


def test_a_full_basin_that_cannot_spill_takes_no_rain():
    tank = {"bottom": 0, "top": 2, "initial_level": 1.99, "area": 100, "overflow": False, "evaporation": "-20 mm/d"}
    season = station.simulate(scenario(time={"duration": "30 d"}, basin={"tank": tank}))
    assert season["tank"].evaporation_m3 == pytest.approx(-1, rel=1e-3)


def test_a_lake_in_flood_hides_no_water_over_its_top():
    lake = {"bottom": 0, "top": 2, "initial_level": 2, "area": 2e5}
    tables = {"basin": {"lake": lake}, "inflow": {"flood": {"at": "lake", "flow": 2000}}}
    season = station.simulate(scenario(time={"duration": "1 h"}, **tables))
    assert season["lake"].spill_m3 == pytest.approx(2000 * 3600, abs=2e5 * 1.1e-3)


def test_the_depth_at_a_shore_is_the_same_from_either_side():
    """A pond 0.3 m deep stands level with the dry bed of the next node."""
    assert _face_depth(0.3, -1e-9, 1e-9)[0] == pytest.approx(_face_depth(0.0, 0.3, 1e-9)[0], abs=1e-6)


def test_the_balance_closes_for_a_lake_that_spills_high_over_the_datum():
    lake = {"bottom": 2335.864, "top": 2337.464, "initial_level": 2337.062, "diameter": 521.9}
    tables = {"basin": {"lake": lake}, "inflow": {"brook": {"at": "lake", "flow": 0.3}}}
    for days in range(8, 14):
        season = station.simulate(scenario(time={"duration": f"{days} d"}, **tables))
        assert season.summary["balance"]["relative_error"] < 1e-9
