"""Figures as Python functions, and the numbers that they draw."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import station
from station import figures
from station.report.charts import Series, thinned
from station.report.placing import schematic
from station.report.system_curve import system_curve
from tests.report.pages import CURVE, lift, season_of
from tests.support import case

# The loss of 200 m of 300 mm pipe at λ = 0.02, over Q².
RESISTANCE = 0.02 * 200 / 0.3 / (2 * 9.80665 * (math.pi / 4 * 0.3**2) ** 2)


@pytest.fixture(scope="module")
def season():
    return station.simulate(lift())


def line(figure, label):
    return next(line for axes in figure.axes for line in axes.lines if line.get_label() == label)


def test_system_curves_are_the_lift_plus_the_friction(season):
    figure = figures.pump_curves(season)
    for label, static in (("system at the greatest flow", 24), ("system at the least flow", 26)):
        flows, heads = line(figure, label).get_data()
        assert heads == pytest.approx(static + RESISTANCE * flows**2, abs=1e-3)
    flows, heads = line(figure, "pump").get_data()
    assert np.interp([0.1, 0.2], flows, heads) == pytest.approx([37, 30], abs=0.01)


def test_a_pump_in_series_is_spared_the_head_of_the_other():
    pumps = {
        "P1": {"from": "river", "to": "between", "curve": "maker"},
        "P2": {"from": "between", "to": "outlet", "curve": "maker"},
    }
    data = lift().set({"pond.level": 150}).to_dict() | {"pump": pumps, "junction": {"between": {}, "outlet": {}}}
    found = system_curve(Series(station.simulate(station.Scenario(data))), "P1", 0, np.array([0.1, 0.2]))
    assert found.beside == ["P2"]
    for flow, head, *_ in CURVE["rows"][1:3]:
        assert np.interp(flow, found.flows, found.heads) == pytest.approx(50 + RESISTANCE * flow**2 - head, abs=1e-3)


def test_no_system_curve_is_made_up_where_the_demand_sets_the_flow():
    data = lift().to_dict() | {"pipe": {}, "offtake": {"town": {"at": "outlet", "flow": 0.1}}}
    del data["reservoir"]["pond"]
    assert system_curve(Series(station.simulate(station.Scenario(data))), "P1", 0, np.linspace(0, 0.3, 9)) is None


def test_us_figures_are_in_feet_and_gallons(season):
    figure = figures.pump_curves(season, "P1", units="us")
    flows, heads = line(figure, "pump").get_data()
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("flow (gpm)", "head (ft)")
    assert (flows[-1], heads[0]) == pytest.approx((4755.1, 131.23), abs=0.1)
    assert line(figures.levels(season, "us"), "river").get_ydata()[-1] == pytest.approx(98 / 0.3048)


def test_each_figure_draws_with_units_on_its_axes(season):
    sized = station.size_axis(season.scenario)
    drawn = [draw(season) for draw in (figures.levels, figures.flows, figures.npsh_margins, figures.power)]
    drawn += [figures.series(season, "P1.head_m", "main.velocity_ms"), figures.npsh(sized), figures.section(sized)]
    drawn += [figures.characteristic(season_of("jet")), *figures.design(station.design.regulator(flow=0.5, head=1))]
    for figure in drawn:
        assert isinstance(figure, Figure)
        figure.draw_without_rendering()
        assert all(axes.lines and axes.get_ylabel().endswith(")") for axes in figure.axes)
    assert figures.network(season)._repr_png_().startswith(b"\x89PNG")


def test_names_in_a_legend_are_neither_dropped_nor_set_as_mathematics():
    figure = figures.flows(station.simulate(lift(pump="_$\\nonsense$")))
    figure.draw_without_rendering()
    assert "nonsense" in figure.axes[0].get_legend().get_texts()[0].get_text()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: figures.pump_curves(s, "P11"), 'Did you mean "P1"'),
        (lambda s: figures.series(s, "river.level"), 'Did you mean "river.level_m"'),
        (lambda s: figures.series(s), "name at least one column"),
        (lambda s: figures.characteristic(s), "has no jet pump"),
        (lambda s: figures.levels(s.scenario), "station.simulate"),
        (lambda s: figures.npsh(s), "station.size_axis"),
        (lambda s: figures.levels(s, "feet"), '"si" or "us"'),
    ],
)
def test_a_wrong_call_says_what_would_be_right(season, call, words):
    with pytest.raises(station.InputError, match=words):
        call(season)


def test_thinning_keeps_the_extremes_of_every_stretch_and_its_gaps():
    values = np.random.default_rng(1).normal(size=100_003)
    values[40_000:45_000] = np.nan
    rows = thinned(values, 3000)
    assert len(rows) <= 3002
    assert np.isnan(values[rows]).any()
    for part in np.split(np.arange(len(values)), range(10_100, len(values), 10_100)):
        assert {part[np.nanargmin(values[part])], part[np.nanargmax(values[part])]} <= set(rows)


def test_water_that_returns_to_a_river_ends_at_a_second_symbol_of_it():
    data = lift().to_dict()
    data["pipe"]["main"]["to"] = "river"
    names = [text.get_text() for text in figures.network(station.Scenario(data)).axes[0].texts]
    assert sorted(names) == ["P1", "main", "outlet", "pond", "river", "river"]


@pytest.mark.parametrize("name", ["three-pumps", "loops", "pipes", "bypass", "structures"])
def test_a_schematic_gives_each_component_a_place_of_its_own(name):
    plant = case(name).plant
    layout = schematic(plant)
    assert set(plant.components) <= set(layout.column)
    for column in set(layout.column.values()):
        rows = sorted(layout.row[spot] for spot, at in layout.column.items() if at == column)
        assert np.all(np.diff(rows) > 1 - 1e-9)
    assert all(layout.column[b] == layout.column[a] + 1 for a, b in layout.lines)
