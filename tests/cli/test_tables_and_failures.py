"""What ``run`` and ``point`` show in their tables, and what a failed run leaves to look at."""

import re

import openpyxl
import pytest

import station
from tests.support import CASES, case, command

BLOCKED = CASES.parent / "solver" / "networks" / "inflow-behind-shut-pipe.toml"


@pytest.mark.parametrize("verb", ["point", "run"])
def test_tables_leave_out_the_profile_and_json_keeps_it(verb, tmp_path):
    words = [verb, CASES / "surge.toml", *(["--out", tmp_path, "--no-report"] if verb == "run" else [])]
    shown = command(*words).out
    assert "freeboard" in shown
    assert "profile" not in shown
    assert max(map(len, shown.splitlines())) <= 120
    assert command(*words, "--json").json["components"]["main"]["profile"]["distance_m"][-1] == pytest.approx(5000)


def test_a_kind_without_figures_has_no_table(tmp_path):
    (tmp_path / "rule.toml").write_text(
        """format = 1
        reservoir = { a = { level = 2 }, b = { level = 1 } }
        pipe.p = { from = "a", to = "b", length = 10, diameter = 0.1, darcy = 0.02 }
        rule.shut = { when = { measure = "level", of = "a", above = 3 }, then = { p.open = false } }"""
    )
    shown = command("point", tmp_path / "rule.toml").out
    assert ("Pipes" in shown, "Rules" in shown) == (True, False)


def test_a_notebook_leaves_out_the_profile_and_a_workbook_gives_it_a_sheet(tmp_path):
    point = station.solve(case("backwater"))
    assert "profile" not in point._repr_html_()
    book = openpyxl.load_workbook(point.to_workbook(tmp_path / "point.xlsx"))
    assert "profile" not in next(book["Canals"].values)
    header, first, *_, last = book["Profiles"].values
    assert header == ("name", "distance_m", "bed_m", "bank_m", "level_m")
    assert first[:4] == ("main", 0, 101.5, 105.5)
    assert last[1:] == pytest.approx((3000, 100, 104, 103))


def test_a_failed_run_writes_its_partial_report_and_a_good_one_clears_it(tmp_path):
    report = tmp_path / "partial" / "report.html"
    done = command("run", BLOCKED, "--out", tmp_path)
    assert done.status == 3
    assert str(report) in done.err
    assert "PARTIAL RESULTS" in report.read_text("utf-8")
    assert command("run", BLOCKED, "--out", tmp_path, "--no-report", "--set", "outlet.open=true").status == 0
    assert not report.parent.exists()


def test_no_report_holds_for_a_failed_run_too(tmp_path):
    assert command("run", BLOCKED, "--out", tmp_path, "--no-report").status == 3
    assert {path.name for path in (tmp_path / "partial").iterdir()} == {"summary.json", "series.csv", "events.csv"}


def test_mixed_loops_fit_the_page_with_like_columns_together(tmp_path):
    file = CASES / "mixed-loops.toml"
    shown = command("run", file, "--out", tmp_path, "--no-report", "--set", "time.duration=6 h").out
    assert max(map(len, shown.splitlines())) <= 120
    assert re.search(r"\(m\) +\(m³/s\) +mae +iae +ste", shown)
    assert re.search(r"^CP .*( +\d+\.\d\d %){3}", shown, re.MULTILINE)
    assert re.search(r"^CP +t1 +P$", command("check", file).out, re.MULTILINE)


@pytest.mark.parametrize("verb", ["point", "run"])
def test_fish_figures_stand_once(verb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pumps, _, fish = command(verb, CASES / "bypass.toml", *["--no-report"] * (verb == "run")).out.partition(
        "Fish safety"
    )
    assert "strain" in fish
    assert "strain" not in pumps
    assert max(map(len, pumps.splitlines())) <= 120
