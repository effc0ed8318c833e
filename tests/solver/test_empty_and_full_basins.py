"""Networks that once failed, or gave a wrong answer, with a basin at its bottom or its top."""

import math

import numpy as np
import pytest
from fluids.friction import Swamee_Jain_1976
from scipy.integrate import quad
from scipy.optimize import brentq

import station
from tests.components.plants import run, when
from tests.components.textbook import resistance
from tests.solver.regressions import flows, network
from tests.support import codes


def test_a_basin_drains_through_a_large_pipe_to_its_last_drop():
    def flow(level):
        def loss(q):
            reynolds = 4 * q / (math.pi * 2.268 * 1.0034e-6)
            return resistance(974.8, 2.268, Swamee_Jain_1976(reynolds, 0.0005175 / 2.268)) * q * q

        return brentq(lambda q: loss(q) - level, 1, 100)

    season, area = run(network("basin-drains-through-pipe")), math.pi / 4 * 66.37**2
    assert season["reservoir1"].volume_m3 == pytest.approx(area * (14.21 - 12.588), rel=1e-6)
    seconds = quad(lambda level: area / flow(level), 12.588, 14.21)[0]
    assert season.events.query("event == 'empty'")["time"].item() * 3600 == pytest.approx(seconds, abs=1)


def test_a_demand_that_ignores_pressure_falls_short_when_its_basin_is_empty():
    season = run(network("demand-outlasts-basin"))
    held = 0.312 * (917.4 + 0.156 * (3058 - 917.4) / 2.918)
    assert season["offtake1"].delivered_m3 == pytest.approx(held, rel=1e-5)
    assert when(season, "shortfall", "offtake1")[0] == pytest.approx(held / 0.05286 / 3600, abs=0.01)
    assert season.series["offtake1.flow_m3s"].iloc[-1] == 0


def test_a_dry_junction_is_not_warned_of_a_pressure_that_it_does_not_have():
    """Its pressure is 15 m while there is water, and none afterwards."""
    assert "negative_pressure" not in codes(run(network("demand-outlasts-basin")))


@pytest.mark.parametrize(
    ("name", "warned"),
    [
        ("parallel-pumps-on-empty-basin", {"no_delivery:pump2", "no_delivery:pump4"}),
        ("two-mouths-on-empty-basin", {"empty:basin1"}),
        ("weir-from-empty-basin", {"empty:basin1", "shortfall:offtake2"}),
        ("leak-volumes-do-not-add-up", {"empty:basin1", "shortfall:offtake2", "no_delivery:pump1"}),
    ],
)
def test_nothing_flows_from_an_empty_basin(name, warned):
    for result in (station.solve(network(name)), run(network(name))):
        assert {key: flow for key, flow in flows(result).items() if flow != 0} == {}
        assert codes(result) >= warned


def test_a_pump_of_constant_power_that_runs_downhill_is_beyond_its_curve_and_its_basin_is_not_empty():
    plant = network("constant-power-pump-downhill")
    assert codes(station.solve(plant)) == {"beyond_curve", "beyond_curve:pump1"}
    drawn = run(plant)["pump1"].volume_m3 / (math.pi / 4 * 58.65**2)
    assert drawn == pytest.approx(234.6 - 231.707, abs=5e-5)  # The error allowed in a level in one step.


@pytest.mark.parametrize("datum", [0.0, 731.25, -0.1])
def test_a_basin_exactly_at_the_starting_level_starts_its_pump_on_any_datum(datum):
    tables = network("switch-at-exact-level").to_dict()
    basin = tables["basin"]["basin1"]
    basin["areas"] = [[level + datum, area] for level, area in basin["areas"]]
    for table, keys in (
        (basin, ("bottom", "top", "initial_level")),
        (tables["reservoir"]["reservoir1"], ("level",)),
        (tables["pump"]["pump3"]["switch"], ("on_above", "off_below")),
    ):
        table |= {key: table[key] + datum for key in keys}
    flow = np.interp(4.265, [3.587, 4.73], [0.09354, 0.07741])
    assert station.solve(station.Scenario(tables))["pump3"].flow_m3s == pytest.approx(flow)


def test_a_switch_in_metres_is_met_by_a_top_in_feet():
    season = run(network("switch-at-top-in-other-units"))
    assert season["pump1"].starts == 1
    start = season.events.query("component == 'pump1' and event == 'start'")["time"].item()
    full = season.events.query("component == 'basin1' and event == 'full'")["time"].iloc[0]
    assert start == pytest.approx(full, abs=1 / 3600)


def test_a_pump_far_past_its_curve_reports_the_head_across_it():
    assert station.solve(network("constant-power-pump-downhill"))["pump1"].head_m == pytest.approx(217.5 - 234.6)
