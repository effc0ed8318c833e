"""The figures of the cavitation check and of sweeps."""

import io
import math

import pytest
from pytest import approx

import station
from station.report.suction_figures import npsh_figure, section_figure
from station.report.sweep_figures import sweep_figure
from tests.analysis.stations import SUMMER, lift, lift_axis, pump, river
from tests.support import case

GPM = 3.785411784e-3 / 60
NAME = r"$\bad{$"


def drawn(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    return figure.axes[0]


def test_k_lies_on_both_curves_and_a_at_the_operating_flow():
    result = station.check_cavitation(lift(pump={NAME: pump("inlet", "outlet", axis=3)}))
    a, k = (line.get_xydata()[0] for line in drawn(npsh_figure(result, NAME, "us")).lines if line.get_marker() == "o")
    assert k[1] * 0.3048 == approx(2 + 10 * k[0] * GPM, abs=0.01)
    assert (a[1] * 0.3048) - (2 + 10 * a[0] * GPM) == approx(lift_axis(0, 20) - 3, abs=0.01)


def test_the_section_names_its_levels():
    texts = " ".join(t.get_text() for t in drawn(section_figure(station.size_axis(case("three-pumps")), "P1")).texts)
    assert all(level in texts for level in ("1498.000 m", "1502.500 m", "1498.900 m", "1499.409 m"))


def test_the_section_of_a_reliable_axis_shows_the_highest_water_of_all_years():
    points = [
        [f"{year}-{month:02}-01", level] for year, level in ((2001, 0), (2002, 1), (2003, 4)) for month in (1, 12)
    ]
    result = station.size_axis(lift(time=SUMMER).set({"river.level": {"points": points}}), reliability="62.5 %")
    texts = " ".join(text.get_text() for text in drawn(section_figure(result, "P")).texts)
    assert "lowest\n0.500 m" in texts and "highest\n4.000 m" in texts


@pytest.mark.parametrize("figure", [npsh_figure, section_figure])
def test_a_pump_that_never_delivers_says_so(figure):
    result = station.size_axis(case("parallel", {"canal.level": "140 m"}))
    assert drawn(figure(result, "P2")).texts[0].get_text().startswith("No ")


def test_a_sweep_has_a_line_for_each_value_of_the_other_input():
    day = lift(time={"duration": "1 d"}, pump={NAME: pump("inlet", "outlet", efficiency=0.8)})
    sweep = station.sweep(day, {f"{NAME}.on": [False, True], "canal.level": ["22 m", "2000 cm", "21 m"]})
    off, on = drawn(sweep_figure(sweep)).lines
    assert list(on.get_xdata()[:3]) == [20, 21, 22] and list(off.get_ydata()[:3]) == [0, 0, 0]
    assert list(on.get_ydata()[:3]) == [sweep.rows[i]["energy_kwh"] for i in (4, 5, 3)]
    assert (
        drawn(sweep_figure(station.sweep(day, {f"{NAME}.on": [False, True]}))).get_xticklabels()[1].get_text() == "True"
    )


def test_a_sweep_marks_failed_runs_and_draws_no_line_through_a_year_left_out(tmp_path):
    day = lift(time={"duration": "1 d"}, pump={NAME: pump("inlet", "outlet", efficiency=0.8)})
    _, failed = drawn(sweep_figure(station.sweep(day, {"main.diameter": [0.3, 0.4, 0]}))).lines
    assert (failed.get_marker(), list(failed.get_xdata())) == ("x", [0])
    years = station.sweep(river(tmp_path, 13, missing=[1993], time=SUMMER).set({"P.axis": 0}), years=True)
    assert drawn(sweep_figure(years)).lines[0].get_xdata()[2:5] == approx([1992, math.nan, 1994], nan_ok=True)
