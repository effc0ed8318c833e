import pytest

import station
from tests.support import codes, scenario

FLOW = 0.01
SHUT, OPEN = {"v": {"opening": 0}}, {"v": {"opening": 1}}


def tank(rules, demand=0.0, **valve):
    """A valve passes 10 L/s into a tank of 36 m², which so rises by 1 m an hour from 1 m."""
    return scenario(
        time={"duration": "6 h"},
        reservoir={"main": {"level": 50}},
        basin={"tank": {"bottom": 0, "top": 10, "initial_level": 1, "area": 36}},
        valve={"v": {"from": "main", "to": "tank", "holds": "flow", "setting": FLOW, **valve}},
        offtake={"town": {"at": "tank", "flow": demand}},
        rule=rules,
    )


def level(**comparison):
    return {"of": "tank", "measure": "level", **comparison}


def at(moment, measure="time"):
    return {"measure": measure, "is": moment}


def final(rules, **keys):
    return station.simulate(tank(rules, **keys))["tank"].final_level_m


def switches(season):
    return season.events[season.events.component == "v"].time.tolist()


def test_switches_at_the_true_time():
    rules = {"stop": {"when": level(above=2.37), "then": SHUT}, "go": {"when": level(below="1.87 m"), "then": OPEN}}
    assert switches(station.simulate(tank(rules, demand=FLOW / 2))) == pytest.approx([2.74, 3.74, 4.74, 5.74], abs=1e-3)


@pytest.mark.parametrize(
    ("when", "expected"),
    [
        (at("90 min"), 2.5),
        ({"measure": "time", "above": "2 h"}, 3),
        ([level(above=2), {"measure": "time", "above": "3 h"}], 4),
        ([[level(above=2), {"measure": "time", "above": "3 h"}]], 2),
        ({"of": "tank", "measure": "fill_time", "below": "7.5 h"}, 2.5),
        ({"of": "tank", "measure": "drain_time", "below": "100 h"}, 7),
        ({"of": "v", "measure": "flow", "above": "9 L/s"}, 1),
        ({"of": "v", "measure": "status", "is": "active"}, 1),
        ({"of": "v", "measure": "setting", "is_not": "10 L/s"}, 7),
    ],
)
def test_conditions(when, expected):
    assert final({"r": {"when": when, "then": SHUT}}) == pytest.approx(expected, abs=1e-3)


def test_clock_follows_the_start():
    night = [[{"measure": "clock", "above": "23:00"}, {"measure": "clock", "below": "01:30"}]]
    rules = {"night": {"when": night, "then": OPEN, "else": SHUT, "start_clock": "21:00"}}
    assert switches(station.simulate(tank(rules))) == pytest.approx([2, 4.5])
    dated = station.simulate(tank(rules).set({"time.start": "2024-04-01T00:30:00"}))
    assert dated["tank"].final_level_m == pytest.approx(2, abs=1e-4)


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_priority_decides_and_order_does_not(names):
    low = {"when": level(above=2), "then": SHUT}
    high = {"when": {"measure": "time", "below": "3 h"}, "then": {"v.opening": 1}, "priority": 1}
    assert final(dict(zip(names, (low, high), strict=True))) == pytest.approx(4, abs=1e-3)


def test_start_is_left_alone_on_request():
    rule = {"when": level(above=0.5), "then": SHUT}
    assert station.solve(tank({"r": rule}))["v"].flow_m3s == 0
    assert station.solve(tank({"r": rule | {"at_start": False}}))["v"].flow_m3s == pytest.approx(FLOW)
    assert final({"r": rule | {"at_start": False}}) == pytest.approx(1 + 1 / 3600, abs=1e-5)


def test_a_later_point_remembers_earlier_moments():
    timers = tank(
        {"a": {"when": at("1 h"), "then": SHUT}, "b": {"when": at("03:00", "clock"), "then": OPEN, "priority": 1}}
    )
    flows = [station.solve(timers, at=f"{hour} h")["v"].flow_m3s for hour in (0.5, 2, 4)]
    assert flows == pytest.approx([FLOW, 0, FLOW])


def test_own_schedule_returns_when_no_rule_holds():
    steps = {"value": FLOW, "pattern": [1, 0.5], "pattern_step": "3 h"}
    rules = {"r": {"when": level(below=3), "then": {"v": {"setting": "20 L/s"}}}}
    assert final(rules, setting=steps) == pytest.approx(3 + 2 + 1.5, abs=1e-3)


def test_rule_without_a_dead_band_holds_the_level_and_warns():
    season = station.simulate(tank({"r": {"when": level(above=2), "then": SHUT, "else": OPEN}}, demand=FLOW / 2))
    assert season["tank"].max_level_m < 2.005
    assert season["tank"].final_level_m == pytest.approx(2, abs=0.005)
    assert "chatter:v" in codes(season)


def test_rule_that_undoes_its_own_condition_shares_the_time():
    flowing = {"of": "v", "measure": "flow", "above": "5 L/s"}
    assert final({"r": {"when": flowing, "then": SHUT, "else": OPEN}}) == pytest.approx(4, abs=0.02)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"when": level(below=4), "then": OPEN}, "Give one a higher priority"),
        ({"when": level(above=1, below=4), "then": SHUT}, "one of above, below"),
        ({"when": level(above="3 L/s"), "then": SHUT}, "a length is needed"),
        ({"when": {"of": "tanck", "measure": "level", "above": 1}, "then": SHUT}, 'Did you mean "tank"'),
        ({"when": {"of": "v", "measure": "level", "above": 1}, "then": SHUT}, "has no level"),
        ({"when": {"of": "v", "measure": "status", "above": 1}, "then": SHUT}, "write a status"),
        ({"when": at(6, "clock"), "then": SHUT}, "06:30"),
        ({"when": [], "then": SHUT}, "at least 1"),
        ({"when": level(below=1), "then": {}}, "sets nothing"),
        ({"when": level(below=1), "then": {"v": 0}}, "say which input"),
        ({"when": level(below=1), "then": {"v": {"openin": 0}}}, 'Did you mean "opening"'),
        ({"when": level(below=1), "then": {"tank": {"top": 3}}}, "cannot set a basin"),
        ({"when": level(below=1), "then": {"w": {"opening": 0}}}, "no component"),
    ],
)
def test_bad_rules(rule, words):
    with pytest.raises(station.InputError, match=words):
        tank({"stop": {"when": level(above=3), "then": SHUT}, "other": rule})


def test_a_controller_and_a_rule_cannot_share_an_input():
    steady = {"measure": "tank", "target": 2, "drives": "v", "gain": 1}
    with pytest.raises(station.InputError, match=r"both set v\.opening"):
        tank({"r": {"when": level(above=3), "then": SHUT}}, diameter=0.1, loss=2).set({"controller.c": steady})


@pytest.mark.parametrize("demand", [0, FLOW / 2])
def test_level_at_the_very_top_is_met_on_time(demand):
    closed = tank({"r": {"when": level(above=2), "then": SHUT}}, demand=demand, diameter=0.1)
    events = station.simulate(closed.set({"tank.top": 2, "tank.overflow": False})).events
    (hour,) = events[events.event == "shut"].time
    assert 3600 * hour == pytest.approx(36 / (FLOW - demand), abs=1.5)


def test_level_at_the_very_bottom_is_met():
    drained = tank({"r": {"when": level(below=0), "then": OPEN}}, demand=FLOW / 2, opening=0)
    assert station.simulate(drained)["tank"].final_level_m == pytest.approx(2, abs=0.003)
