"""The figures of a canal's season."""

import io
from pathlib import Path

import pytest

import station
from station.report.canal_figures import canal_figures, chains, demand_against_delivery, long_profile
from tests.support import case, scenario

CANAL = Path(__file__).parents[2] / "scenarios" / "canal.toml"


@pytest.fixture(scope="module")
def season():
    return station.simulate(station.load(CANAL, {"time.duration": "1 d"}))


def reach(start, end, length, bed):
    shape = {"bottom_width": 2, "side_slope": 1, "manning": 0.02, "depth": 1.5}
    return {"from": start, "to": end, "length": length, "bed": bed, **shape}


def test_a_controlled_canal_has_four_figures(season):
    figures = [figure for _, figure in canal_figures(season)]
    assert [len(figure.axes) for figure in figures] == [1, 8, 8, 9]
    figures[0].savefig(io.BytesIO(), format="svg")


def test_the_profile_runs_through_the_gates_in_the_units_asked_for(season):
    (axes,) = long_profile(season, "pool3", "us").axes
    bed = next(line for line in axes.lines if line.get_label() == "bed")
    assert bed.get_xdata()[-1] == pytest.approx(28 / 1.609344)
    assert bed.get_ydata()[[0, -1]] == pytest.approx([104.2 / 0.3048, 100 / 0.3048])
    with pytest.raises(station.InputError, match="Did you mean"):
        long_profile(season, "pool")


def test_branches_and_rings_are_each_drawn_once():
    built = scenario(
        reservoir={"lake": {"level": 101}},
        junction={name: {} for name in "abcd"},
        canal={
            "first": reach("lake", "a", 1000, [100, 99.9]),
            "long": reach("a", "b", 3000, [99.9, 99.6]),
            "short": reach("a", "c", 500, [99.9, 99.8]),
            "out": reach("c", "d", 100, [99.8, 99.8]),
            "back": reach("d", "c", 100, [99.8, 99.8]),
        },
    )
    found = chains(built.plant)
    assert found[0] == ["first", "long"]
    assert sorted(name for chain in found for name in chain) == sorted(built.to_dict()["canal"])


def test_a_shortfall_is_shaded_and_a_name_stays_text():
    built = scenario(
        time={"duration": "4 h"},
        basin={"pond": {"bottom": 0, "top": 2, "initial_level": 1, "area": 720}},
        offtake={r"$\bad$": {"at": "pond", "flow": 0.1}},
    )
    figure = demand_against_delivery(station.simulate(built))
    figure.savefig(io.BytesIO(), format="png")
    assert "shortfall" in figure.axes[0].get_legend_handles_labels()[1]


def test_a_station_without_canals_has_none():
    assert canal_figures(station.simulate(case("drain"))) == []
