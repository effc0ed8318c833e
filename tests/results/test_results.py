import csv
import json
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import station
from station.components.records import Column
from station.results.season import season_of
from station.results.writing import csv_text
from tests.support import CASES, case, codes, scenario

NAME = '=HYPERLINK("<b>x</b>","Ж")'


def filling(name="pond", **time):
    """A basin of 100 m² that gains 10 L/s: it rises 0.36 m an hour, and is full after 5 hours."""
    return scenario(
        title=name,
        time={"duration": "6.5 h", **time},
        basin={name: {"bottom": 0, "top": 2, "initial_level": 0.2, "area": 100}},
        inflow={"feed": {"at": name, "flow": 0.01}},
    )


def test_a_point_gives_figures_by_name():
    point = station.solve(case("lift"))
    assert point["P1"].flow_m3s == point["P1"]["flow_m3s"] == point.to_frame().loc["P1", "flow_m3s"]
    assert point["inlet"].pressure_m is None
    assert list(point) == list(point.scenario.plant.components)
    assert pickle.loads(pickle.dumps(point)).to_dict() == point.to_dict()
    with pytest.raises(KeyError, match='Did you mean "P1"'):
        point["p1"]
    with pytest.raises(AttributeError, match='Did you mean "flow_m3s"'):
        _ = point["P1"].flow_m3


def test_a_path_in_place_of_a_scenario_is_explained():
    with pytest.raises(station.InputError, match=r"station\.load"):
        station.simulate("lift.toml")


def test_rows_fall_on_the_start_each_step_and_the_end():
    season = station.simulate(filling())
    assert season.series.index.tolist() == [0, 1, 2, 3, 4, 5, 6, 6.5]
    assert season.series["pond.level_m"].to_numpy() == pytest.approx([0.2, 0.56, 0.92, 1.28, 1.64, 2, 2, 2], abs=1e-4)
    assert season["pond"].spill_m3 == pytest.approx(54, abs=0.01)
    assert season.events.values.tolist() == [[pytest.approx(5, abs=0.02), "pond", "full"]]
    (warning,) = season.summary["warnings"]
    assert (warning["first_time"], warning["duration_h"]) == pytest.approx((5, 1.5), abs=0.02)


@pytest.mark.parametrize(
    "time", [{}, {"start": "2024-02-28T23:00:00+03:00"}, {"start": "1850-01-01", "report_step": "1000.5 s"}]
)
@pytest.mark.parametrize("name", ["pond", NAME, "a.b,nan", "'-1"])
def test_saved_results_open_whole(tmp_path, name, time):
    season = station.simulate(filling(name, **time))
    opened = station.open_results(season.save(tmp_path / "a", report=False))
    assert (opened.summary, opened.warnings, opened[name]) == (season.summary, season.warnings, season[name])
    pd.testing.assert_frame_equal(opened.series, season.series, rtol=1e-9, atol=0)
    pd.testing.assert_frame_equal(opened.events, season.events, rtol=1e-9, atol=0)
    opened.save(tmp_path / "b")
    assert all(file.read_bytes() == (tmp_path / "b" / file.name).read_bytes() for file in (tmp_path / "a").iterdir())


def test_labels_and_blanks_in_the_series(tmp_path):
    made = filling(duration="1 h")
    columns = [Column("v", "state", ("open", "nan, shut")), Column("v", "head_m", None)]
    history = replace(station.simulate(made).history, columns=columns, table=np.array([[1, np.nan], [np.nan, -0.0]]))
    season = season_of(made, history)
    season.save(tmp_path, report=False)
    assert (tmp_path / "series.csv").read_text() == 'time,v.state,v.head_m\n0,"nan, shut",\n1,,0\n'
    pd.testing.assert_frame_equal(station.open_results(tmp_path).series, season.series)


@pytest.mark.parametrize(
    ("file", "damage", "says"),
    [
        ("summary.json", lambda text: text[:50], "damaged"),
        ("summary.json", lambda text: "[]", "damaged"),
        ("summary.json", lambda text: text.replace('"format": 1', '"format": 2'), "newer version"),
        ("series.csv", lambda text: "\n".join(text.split("\n")[:3]), "damaged"),
        ("series.csv", lambda text: text.replace("0.56", "oops"), "damaged"),
        ("events.csv", lambda text: "", "damaged"),
    ],
)
def test_damaged_results_are_refused(tmp_path, file, damage, says):
    station.simulate(filling()).save(tmp_path, report=False)
    (tmp_path / file).write_text(damage((tmp_path / file).read_text()))
    with pytest.raises(station.InputError, match=f"{file}.*{says}"):
        station.open_results(tmp_path)


def test_saving_keeps_other_files_and_leaves_no_stale_report(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "report.html").write_text("of an earlier run")
    station.simulate(filling()).save(tmp_path, report=False)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["events.csv", "notes.txt", "series.csv", "summary.json"]


def test_results_never_replace_the_scenarios_own_data(tmp_path):
    record = "date,flow (L/s)\n2024-01-01,10\n2024-01-02,10\n"
    (tmp_path / "series.csv").write_text(record)
    season = station.simulate(filling(start="2024-01-01").set({"feed.flow": {"file": tmp_path / "series.csv"}}))
    with pytest.raises(station.InputError, match="reads this file"):
        season.save(tmp_path, report=False)
    assert (tmp_path / "series.csv").read_text() == record


def test_total_energy_says_what_it_leaves_out():
    both = case("parallel", {"time.duration": "2 h", "site.tariff": 0.5})
    bare = {"columns": ["flow (L/s)", "head (m)"], "rows": [[0, 40], [500, 20]]}
    whole = station.simulate(both)
    one = station.simulate(both.set({"curve.bare": bare, "P2.curve": "bare"}))
    none = station.simulate(both.set({"curve.bare": bare, "P1.curve": "bare", "P2.curve": "bare"}))
    assert whole.summary["energy_kwh"] == pytest.approx(whole["P1"].energy_kwh + whole["P2"].energy_kwh)
    assert whole.summary["cost"] == pytest.approx(whole.summary["energy_kwh"] / 2)
    assert "energy_incomplete" not in codes(whole)
    assert (one.summary["energy_kwh"], "energy_incomplete:P2" in codes(one)) == (one["P1"].energy_kwh, True)
    assert (none.summary["energy_kwh"], none.summary["cost"]) == (None, None)
    json.dumps(none.summary, allow_nan=False)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "\t=1", " =1"])
def test_formulas_stay_text_in_csv(text):
    assert list(csv.reader(csv_text([text], [[text, -1.5, None]]).splitlines())) == [
        [f"'{text}"],
        [f"'{text}", "-1.5", ""],
    ]


def test_the_workbook_holds_everything_and_no_formula(tmp_path):
    season = station.simulate(filling(NAME, start="2024-01-01"))
    book = openpyxl.load_workbook(season.to_workbook(tmp_path / "s.xlsx"))
    assert book.sheetnames == ["Summary", "Basins", "Inflows", "Warnings", "Series", "Events"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row if NAME in str(cell.value)} == {"s"}
    assert book["Basins"]["A2"].value == NAME
    series = pd.read_excel(tmp_path / "s.xlsx", "Series", index_col="time", engine="openpyxl")
    assert series.index.tolist() == season.series.index.tolist()
    assert series.to_numpy() == pytest.approx(season.series.to_numpy())
    point = openpyxl.load_workbook(station.solve(season.scenario).to_workbook(tmp_path / "p.xlsx"))
    assert [cell.value for cell in point["Inflows"][2]] == ["feed", 0.01]


def test_markup_stays_text_in_a_notebook():
    made = filling(NAME)
    for shown in (made, station.solve(made), station.simulate(made)):
        assert "&lt;b&gt;x" in shown._repr_html_()
        assert "<b>x" not in shown._repr_html_()
        assert NAME in repr(shown)


def test_a_run_does_without_pandas(tmp_path):
    code = (
        "import station, sys; station.simulate(station.load(sys.argv[1])).save(sys.argv[2], report=False)\n"
        "print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code, CASES / "drain.toml", tmp_path], capture_output=True, text=True)
    assert "station.results.season" in done.stdout.split()
    assert "pandas" not in done.stdout.split()
