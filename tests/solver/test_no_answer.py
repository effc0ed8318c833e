"""With no answer, the error says where, when and why; what a season had computed is kept, marked as partial."""

import math

import pytest

import station
from tests.components.plants import STRAIGHT, ramps, steps
from tests.components.textbook import resistance
from tests.solver.regressions import NETWORKS
from tests.support import command, pipe, scenario

BLOCKED = NETWORKS / "inflow-behind-shut-pipe.toml"


def failure(work, plant):
    with pytest.raises(station.SolverError) as caught:
        work(plant)
    return caught.value


def test_an_inflow_whose_only_outlet_shuts_ends_the_season_at_that_time():
    error = failure(station.simulate, station.load(BLOCKED))
    assert all(words in str(error) for words in (BLOCKED.name, "after 1.5 h", 'inflow "feed"', "nowhere to go"))
    partial = error.partial
    assert (partial.summary["partial"], partial.failure, partial.warnings[0].code) == (True, str(error), "partial")
    assert partial.series.index.tolist() == [0, 1]
    assert (partial["feed"].volume_m3, partial["outlet"].volume_m3) == pytest.approx((54, 54))
    assert partial["=j"].max_head_m == pytest.approx(10 + resistance(10, 0.1) * 0.01**2)
    assert abs(partial.summary["balance"]["relative_error"]) < 1e-8


def test_a_partial_season_states_the_period_that_its_totals_cover():
    partial = failure(station.simulate, station.load(BLOCKED)).partial
    assert partial.summary["period"]["duration_h"] == pytest.approx(1.5)


def test_with_a_start_the_failure_has_a_date():
    assert "at 2024-05-01T01:30" in str(failure(station.simulate, station.load(BLOCKED, {"time.start": "2024-05-01"})))


@pytest.mark.parametrize("work", [station.solve, station.simulate])
def test_an_inflow_never_runs_back_through_a_pump(work):
    error = failure(work, station.load(NETWORKS / "stranded-inflow-runs-back-through-pump.toml"))
    assert 'at the start: the water of inflow "inflow1" has nowhere to go' in str(error)
    assert error.partial is None


@pytest.mark.parametrize("flow", [1e-5, 0.01, 100.0])
@pytest.mark.parametrize(
    "way_out",
    [
        {"pipe": {"out": pipe("lake", "j", check_valve=True)}},
        {"valve": {"out": {"from": "j", "to": "lake", "diameter": 0.3, "loss": 2, "opening": 0}}},
        {"gate": {"out": {"from": "j", "to": "lake", "sill": 5, "width": 1, "opening": 0}}},
    ],
    ids=["check valve", "valve", "gate"],
)
def test_no_shut_link_lets_an_inflow_through(way_out, flow):
    tables = {
        "reservoir": {"lake": {"level": 10}},
        "junction": {"j": {}},
        "inflow": {"feed": {"at": "j", "flow": flow}},
        "offtake": {"idle": {"at": "j", "flow": 0}},
    }
    assert 'of inflow "feed" has nowhere to go' in str(failure(station.solve, scenario(**tables, **way_out)))


def test_an_inflow_that_fills_a_closed_tank_fails_when_it_is_full():
    plant = scenario(
        time={"duration": "5 h"},
        basin={"tank": {"bottom": 0, "top": 2, "initial_level": 1, "area": 90, "overflow": False}},
        junction={"j": {}},
        inflow={"feed": {"at": "j", "flow": 0.01}},
        pipe={"in": pipe("j", "tank")},
    )
    error = failure(station.simulate, plant)
    assert 'inflow "feed" has nowhere to go' in str(error)
    assert error.partial["feed"].volume_m3 == pytest.approx(90, abs=0.1)


def test_a_draw_behind_a_shut_pipe_is_cut_short_from_then_on():
    plant = station.load(BLOCKED, {"feed.flow": -0.01})
    (short,) = (warning for warning in station.simulate(plant).warnings if warning.code == "shortfall")
    assert (short.component, short.first_time) == ("feed", pytest.approx(1.5))


def hunting(level):
    """The pump watches its own outlet, which it lifts past the level that stops it."""
    switch = {"node": "outlet", "on_below": 115, "off_above": 116}
    return scenario(
        time={"duration": "10 h"},
        reservoir={"river": {"level": 100}, "lake": {"level": level}},
        junction={"outlet": {}},
        pipe={"main": pipe("outlet", "lake")},
        curve={"maker": STRAIGHT},
        pump={"hunter": {"from": "river", "to": "outlet", "curve": "maker", "on": False, "switch": switch}},
    )


def test_a_switch_that_chatters_at_the_start_is_named():
    assert 'at the start: pump "hunter" chatters' in str(failure(station.solve, hunting(110)))


@pytest.mark.parametrize("level", [steps((0, 120), (5, 110)), ramps((0, 120), (10, 110))], ids=["jump", "drift"])
def test_a_switch_that_starts_to_chatter_is_named_with_its_time(level):
    error = failure(station.simulate, hunting(level))
    assert 'after 5 h: pump "hunter" chatters' in str(error)
    assert error.partial.series["hunter.flow_m3s"].iloc[:5].tolist() == [0] * 5


def test_the_command_exits_with_three_and_prints_no_result():
    done = command("point", BLOCKED, "--at", "2 h", "--json")
    assert (done.status, done.out) == (3, "")
    assert "after 2 h" in done.err


def test_a_part_that_is_cut_off_without_demand_is_no_failure():
    point = station.solve(station.load(BLOCKED, {"feed.flow": 0}), at="2 h")
    assert point["outlet"].flow_m3s == 0
    assert math.isfinite(point["=j"].head_m)
