import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import station
from station.cli.output import print_table
from station.scenario.examples import titles
from station.scenario.records import data_files
from tests.support import CASES, command

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_examples_are_listed():
    assert {"intake", "drainage", "booster"} <= {row["name"] for row in command("example --json").json["examples"]}
    assert "falling river" in command("example").out
    assert 'Did you mean "intake"' in command("example intkae").err


@pytest.mark.parametrize("name", titles())
def test_each_example_is_copied_with_its_data_and_is_valid(name):
    assert command("example", name).status == 0
    assert command("check", f"{name}.toml").status == 0
    assert "invented" in Path(f"{name}.toml").read_text("utf-8").lower()


@pytest.mark.parametrize(
    ("name", "code", "changes", "then"),
    [
        ("intake", "cavitation", {f"P{n}.axis": "410.8 m" for n in (1, 2, 3)}, False),
        ("drainage", "overflow", {"storm.flow.scale": 1.5}, True),
        ("booster", "cavitation", {"booster.axis": "262 m"}, True),
    ],
)
def test_examples_show_what_their_comments_say(name, code, changes, then):
    scenario = station.load(ROOT / "scenarios" / f"{name}.toml")
    warned = [code in {w.code for w in station.simulate(s).warnings} for s in (scenario, scenario.set(changes))]
    assert warned == [not then, then]


def test_an_example_never_replaces_a_users_file():
    Path("intake-river.csv").write_text("mine")
    done = command("example intake")
    assert done.status == 2
    assert "intake-river.csv" in done.err
    assert os.listdir() == ["intake-river.csv"]
    assert Path("intake-river.csv").read_text() == "mine"
    assert [command("example booster").status for _ in range(2)] == [0, 0]


def test_the_wheel_holds_every_module_and_example(tmp_path):
    for name in ("station", "scenarios"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    wanted = {path.relative_to(tmp_path).as_posix() for path in (tmp_path / "station").rglob("*") if path.is_file()}
    for file in (tmp_path / "scenarios").glob("*.toml"):
        wanted |= {f"station/scenarios/{path.name}" for path in (file, *data_files(station.load(file).plant))}
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], check=True, capture_output=True)
    assert wanted - set(zipfile.ZipFile(next(Path("dist").glob("*.whl"))).namelist()) == set()


def test_check_describes_a_scenario():
    found = command("check", CASES / "lift.toml", "--json").json
    assert found["components"]["main"] == {"kind": "pipe", "from": "outlet", "to": "canal"}
    assert found["curves"]["big"]["max_flow_m3s"] == pytest.approx(0.56)
    assert found["site"]["air_pressure_kpa"] == pytest.approx(100.129, abs=0.002)  # the standard atmosphere at 100 m
    assert "is valid" in command("check", CASES / "season.toml").out


@pytest.mark.parametrize("name", ["check", "run"])
def test_a_record_that_ends_early_is_refused(name):
    done = command(name, CASES / "season.toml", "--set", "time.end=2024-11-15", "--set", "river.level=100")
    assert done.status == 2
    assert all(word in done.err for word in ("season.toml", 'offtake "fields"', "flow", "season-demand.csv"))
    assert os.listdir() == []


def test_run_writes_into_a_folder_named_after_the_file():
    done = command("run", CASES / "drain.toml", "--json", "--xlsx", "drain.xlsx")
    assert sorted(os.listdir("results/drain")) == ["events.csv", "report.html", "series.csv", "summary.json"]
    assert json.loads(Path("results/drain/summary.json").read_text()) == done.json
    assert zipfile.is_zipfile("drain.xlsx")


def test_strict_fails_on_a_warning_but_still_gives_the_results():
    done = command("run", CASES / "limits.toml", "--strict", "--no-report", "--json")
    assert (done.status, bool(done.json["warnings"])) == (1, True)
    assert "warning [overflow] full:" in done.err
    assert Path("results/limits/series.csv").exists()
    assert command("run", CASES / "drain.toml", "--strict", "--no-report").status == 0


def test_run_needs_a_period():
    done = command("run", CASES / "lift.toml")
    assert (done.status, "[time]" in done.err) == (2, True)


@pytest.mark.parametrize("at", ["2024-01-01T06:00", "6 h", "2024-01-01 06:00", "21600"])
def test_at_reads_inputs_at_that_time(at):
    sets = ("time={start=2024-01-01, duration='1 d'}", "river.level={points=[['0 h', 100], ['24 h', 96]]}")
    done = command("point", CASES / "lift.toml", "--at", at, "--json", *(f"--set={text}" for text in sets))
    assert done.json["components"]["river"]["level_m"] == pytest.approx(99.0)


@pytest.mark.parametrize("at", ["noon", "-1 h", "2024-13-01"])
def test_a_time_that_cannot_be_placed_is_refused(at):
    done = command("point", CASES / "lift.toml", f"--at={at}")
    assert (done.status, f"at = {at}" in done.err) == (2, True)


def test_us_units_change_tables_but_not_json():
    words = ("point", CASES / "us-units.toml", "--units", "us")
    table = command(*words).out
    assert all(unit in table for unit in ("(gpm)", "(ft)"))
    assert float(table.split("\nP1")[1].split()[0]) == pytest.approx(200, abs=0.5)
    assert command(*words, "--json").json == command(*words[:2], "--json").json


def test_a_set_without_a_value_is_refused():
    done = command("point", CASES / "lift.toml", "--set", "P1.on")
    assert (done.status, "NAME.key=VALUE" in done.err) == (2, True)


def test_each_part_of_a_wide_table_repeats_all_that_tells_its_rows_apart(capsys):
    print_table("Runs", [{"one": "A", "two": "B"} | {f"figure_{i}": 0.5 for i in range(60)}], leading=2)
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if "0.5" in line]
    assert len(rows) > 1
    assert all(row[:3] == ["A", "B", "0.5"] for row in rows)
    assert sum(len(row) - 2 for row in rows) == 60


def test_a_wide_table_goes_on_below(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "40")
    print_table("T", [{"name": "P1"} | {f"level{n}_m": 1000.0 + n for n in range(9)}])
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 40
    assert text.count("P1") == 3
    assert all(f"100{n}.000" in text for n in range(9))


def test_help_imports_nothing_slow():
    code = "import sys; from station.cli.app import build; build(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert set(loaded).isdisjoint({"numpy", "pandas", "numba", "scipy", "matplotlib", "pydantic", "pint"})
