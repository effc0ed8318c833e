"""A tank of 100 m² that gives 0.05 m³/s, and a pump that fills it: ill-set switches and rules are named."""

import numpy as np
import pytest

import station
from station.scenario.description import describe
from tests.components.plants import STRAIGHT, run, when
from tests.support import codes, scenario


def tank(duration="2 h", demand=0.05, level=27, rules=None, **pump):
    """At 28 m the pump gives (40 − 28)/50 = 0.24 m³/s."""
    return scenario(
        time={"duration": duration},
        reservoir={"river": {"level": 0}},
        basin={"tank": {"bottom": 25, "top": 30, "initial_level": level, "area": 100}},
        offtake={"town": {"at": "tank", "flow": demand}},
        curve={"maker": STRAIGHT},
        pump={"P": {"from": "river", "to": "tank", "curve": "maker", **pump}},
        rule=rules or {},
    )


def switch(low, high):
    return {"node": "tank", "on_below": low, "off_above": high}


@pytest.mark.parametrize(("band", "chatters"), [(0.02, True), (0.026, False)])
def test_a_switch_that_starts_its_pump_again_within_a_minute_is_named(band, chatters):
    cycle = band * 100 * (1 / 0.05 + 1 / 0.19)
    season = run(tank(level=28, switch=switch(28, 28 + band)))
    assert season["P"].starts == pytest.approx(7200 / cycle, abs=1)
    assert ("chatter:P" in codes(season)) == chatters == (cycle < 60)


def test_levels_under_a_millimetre_apart_are_refused_for_that():
    with pytest.raises(station.InputError, match="at least 1 mm below off_above"):
        tank(switch=switch(28, 28.0001))


@pytest.mark.parametrize(("low", "high", "warned"), [(2, 4, True), (26, 31, True), (25, 30, False)])
def test_a_switch_level_outside_its_basin_is_named(low, high, warned):
    plant = tank(switch=switch(low, high))
    for result in (station.solve(plant), describe(plant)):
        assert ("switch_out_of_reach:P" in codes(result)) == warned


def test_chattering_rules_hold_every_state_though_the_level_is_slow_to_come_back():
    """In 30 s the pump adds 30 × 0.19 m³, which the town takes 114 s to draw."""
    rule = {"when": {"of": "tank", "measure": "level", "below": 28}, "then": {"P.on": True}, "else": {"P.on": False}}
    season = run(tank(level=28.01, rules={"r": rule}))
    assert np.diff(season.events.query("component == 'P'")["time"] * 3600)[4:].min() == pytest.approx(30)
    assert season["P"].starts == pytest.approx(7200 / 144, abs=2)


@pytest.mark.parametrize("duration", [2, 48, 4320])
def test_a_basin_that_an_offtake_empties_is_warned_of_from_that_moment(duration):
    season = run(tank(f"{duration} h", on=False))
    assert when(season, "empty", "tank") == pytest.approx((4000 / 3600, duration - 4000 / 3600), abs=5e-3)


def test_a_pump_at_rest_does_not_draw_from_the_basin_that_it_fills():
    assert "empty" not in codes(run(tank(demand=0, level=25, on=False)))
