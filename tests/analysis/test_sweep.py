"""Sweeps: their grid, their table, resuming, and their workers."""

import csv
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import station
from station.analysis import workers
from station.analysis.grid import values_of
from tests.analysis.stations import LINE, G, flow, lift, lift_axis, resistance
from tests.support import CASES, case, codes, command

FORTNIGHT = {"time.end": "2024-04-15"}
PONDS = {"pond.diameter": "40 m:70 m:12"}


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("900 mm:1.2 m:3", ["900 mm", "1050 mm", "1200 mm"]),
        ("0,5 м:1,5 м:3", ["0.5 м", "1 м", "1.5 м"]),
        ("-1:1 m:3", ["-1 m", "0 m", "1 m"]),
        ("0.1:0.3:3", [0.1, 0.2, 0.3]),
        ("1:3:3", [1, 2, 3]),
        ("900 mm,1000 mm", ["900 mm", "1000 mm"]),
        ("0,9 m,1,1 m", ["0,9 m", "1,1 m"]),
        ("0,9; 1,1", ["0,9", "1,1"]),
        ("0,9, 1,1", ["0,9", "1,1"]),
        ("100,120,140", [100, 120, 140]),
        ("-1,0,1", [-1, 0, 1]),
        ("1,2,-1", [1, 2, -1]),
        ("40,50,60 m", ["40 m", "50 m", "60 m"]),
        ("400 m2,500 m2", ["400 m2", "500 m2"]),
        ("true,false", [True, False]),
        ("d300,d400,400b", ["d300", "d400", "400b"]),
        ("P1,2", ["P1", 2]),
        ('"a,b", "c"', ["a,b", "c"]),
        ("[1, 2], [3,4]", [[1, 2], [3, 4]]),
        (np.array([1.0, 2.0]), [1.0, 2.0]),
    ],
)
def test_values(text, values):
    assert values_of(text) == values


def test_dates_are_no_range():
    assert [str(day) for day in values_of("2024-04-01T06:30:00,2024-05-01")] == ["2024-04-01 06:30:00", "2024-05-01"]


@pytest.mark.parametrize(
    "text", ["", "1 m,,2 m", "40 m:70 m", "1 m:2 m:0.5", "1 m:2 m:1", "1 m:2 s:3", "1 m:x:3", "0,6 m", "0,8,0,9", []]
)
def test_values_that_could_be_misread_are_refused(text):
    with pytest.raises(station.InputError):
        values_of(text)


def test_the_hint_at_a_doubtful_comma_keeps_every_value():
    with pytest.raises(station.InputError, match='"0; 12; 0; 15" or "0,12; …"'):
        values_of("0,12,0,15")


def day_of_pumping():
    rated = lift(time={"duration": "1 d"}, curve={"line": LINE})
    return rated.set({"P.efficiency": 0.8, "P.axis": 0, "site.tariff": 0.1})


def test_rows_are_in_grid_order_with_the_right_figures():
    shares = []
    result = station.sweep(
        day_of_pumping(), {"canal.level": "20 m:22 m:3", "river.level": [0, 1]}, progress=shares.append
    )
    grid = [(canal, river) for canal in (20, 21, 22) for river in (0, 1)]
    assert [(row["canal.level (m)"], row["river.level"]) for row in result.rows] == grid
    for row, (canal, river) in zip(result.rows, grid, strict=True):
        q = flow(canal - river, resistance(120))
        energy = 24 * 0.99821 * G * q * (40 - 50 * q) / 0.8
        assert (row["energy_kwh"], row["cost"]) == approx((energy, energy / 10), rel=1e-4)
        assert row["min_npsh_margin_m"] == approx(lift_axis(river, canal), abs=1e-3)
    assert shares == approx([n / 6 for n in range(1, 7)]) and len(result.to_frame()) == 6


def test_shortfall_and_spill():
    pond = {"pond": {"bottom": 0, "top": 1, "area": 100, "initial_level": 0.5}}
    tables = {"inflow": {"rain": {"at": "pond", "flow": 0}}, "offtake": {"farm": {"at": "pond", "flow": 0.1}}}
    store = station.Scenario({"format": 1, "time": {"duration": "1000 s"}, "basin": pond, **tables})
    dry, wet = station.sweep(store, {"rain.flow": [0, 0.3]}).rows
    assert (dry["shortfall_m3"], wet["spill_m3"]) == approx((50, 150), abs=0.5) and "overflow:pond" in wet["warnings"]


def test_a_run_that_fails_is_a_row(tmp_path):
    out = tmp_path / "deep" / "grid.csv"
    done = command("sweep", CASES / "season.toml", "--vary", "main.diameter=-1 m,1 m", "--out", out, "--json")
    bad, good = csv.DictReader(out.read_text().splitlines())
    assert done.status == 0 and done.json["warnings"][0]["code"] == "run_failed"
    assert "diameter" in bad["error"] and bad["energy_kwh"] == "" and bad["main.diameter"] == "'-1 m"
    assert float(good["energy_kwh"]) == approx(station.simulate(case("season")).summary["energy_kwh"], rel=1e-9)
    assert sorted(file.name for file in out.parent.iterdir()) == ["grid.csv", "grid.png"]


def test_a_run_without_a_solution_is_a_row():
    closed = lift(time={"duration": "1 h"}, inflow={"spring": {"at": "outlet", "flow": 0.1}})
    result = station.sweep(closed, {"main.open": [True, False]})
    assert [bool(row["error"]) for row in result.rows] == [False, True] and "run_failed" in codes(result)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "what to vary"),
        (["--vary", "pond.diamter=1 m,2 m"], 'Did you mean "diameter"'),
        (["--vary", "pund.diameter=1 m,2 m"], 'Did you mean "pond"'),
        (["--vary", "pond.diameter"], "NAME.key=VALUES"),
        (["--vary", "P1.axis=1,2", "--vary", "P1.axis=3,4"], "twice"),
        (["--vary", "P1.axis=1:2:2000", "--vary", "P2.axis=1:2:2000"], "limit"),
        (["--vary", "P1.axis=1,2", "--out", "season.toml"], "CSV"),
        (["--vary", "P1.axis=1,2", "--out", "season-river.csv"], "reads this file"),
        (["--vary", "P1.axis=1,2", "--workers", "0"], "workers"),
        (["--vary", "P1.axis=1,2", "--scheduler", ""], "tcp://HOST:PORT"),
        (["--years"], "two years"),
    ],
)
def test_bad_input(words, said, own_copy, monkeypatch):
    monkeypatch.chdir(own_copy.parent)
    done = command("sweep", own_copy, *words)
    assert done.status == 2 and said in done.err and len(list(own_copy.parent.iterdir())) == 3


@pytest.fixture
def own_copy(tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("season.toml", "season-river.csv", "season-demand.csv"):
        shutil.copy(CASES / name, tmp_path / "in")
    return tmp_path / "in" / "season.toml"


def interrupt(scenario, out):
    def stop(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        station.sweep(scenario, PONDS, out=out, workers=1, progress=stop)


def test_an_interrupted_sweep_resumes_and_leaves_the_earlier_table_whole(own_copy, tmp_path):
    out = tmp_path / "grid.csv"
    out.write_text("earlier")
    interrupt(station.load(own_copy, FORTNIGHT), out)
    assert out.read_text() == "earlier"
    with (tmp_path / "grid.csv.resume").open("ab") as journal:
        journal.write(b'["cut sh\xff')
    resumed = station.sweep(station.load(own_copy, FORTNIGHT), PONDS, out=out)
    assert resumed.resumed == 6 and resumed.rows == station.sweep(case("season", FORTNIGHT), PONDS).rows


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("season.toml", "1500 m", "1600 m"),
        ("season.toml", "[350, 32,", "[350, 33,"),
        ("season-river.csv", ",10", ",11"),
    ],
)
def test_rows_of_a_changed_scenario_are_not_used(own_copy, tmp_path, file, old, new):
    interrupt(station.load(own_copy, FORTNIGHT), tmp_path / "grid.csv")
    text = own_copy.with_name(file).read_text()
    own_copy.with_name(file).write_text(text.replace(old, new, 1))
    assert (
        old in text and station.sweep(station.load(own_copy, FORTNIGHT), PONDS, out=tmp_path / "grid.csv").resumed == 0
    )


def test_a_script_needs_no_guard(tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        f"import station\nprint('begun')\nscenario = station.load({str(CASES / 'season.toml')!r}, {FORTNIGHT})\n"
        f"print(station.sweep(scenario, {PONDS}, workers=2).rows == station.sweep(scenario, {PONDS}, workers=1).rows)"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=240)
    assert done.stdout.split() == ["begun", "True"], done.stderr


def test_the_runs_of_a_killed_process_are_done_again(monkeypatch):
    submit, sent = workers.Cores.submit, []

    def kill_one(pool, plants):
        sent.append(answer := submit(pool, plants))
        if len(sent) == 3:
            next(iter(pool._executor._processes.values())).terminate()
        return answer

    monkeypatch.setattr(workers.Cores, "submit", kill_one)
    fortnight = case("season", FORTNIGHT)
    assert station.sweep(fortnight, PONDS, workers=2).rows == station.sweep(fortnight, PONDS, workers=1).rows
    assert any(answer.exception() for answer in sent)


@contextmanager
def cluster(folder):
    """A scheduler and two workers on loopback, in a folder with no input files."""
    distributed = pytest.importorskip("distributed")
    started = []

    def start(module, *words):
        arguments = [sys.executable, "-m", f"distributed.cli.{module}", "--host", "127.0.0.1", "--no-dashboard", *words]
        arguments += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        environment = os.environ | {"PYTHONPATH": str(Path(station.__file__).parents[1])}
        started.append(subprocess.Popen(arguments, cwd=folder, env=environment, stderr=subprocess.DEVNULL))

    try:
        start("dask_scheduler", "--port", "0")
        for _ in range(2):
            start("dask_worker", "--nthreads", "1", "--no-nanny")
        deadline = time.monotonic() + 120
        while not (folder / "scheduler.json").exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        assert (folder / "scheduler.json").exists()
        with distributed.Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, started
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_table_though_a_worker_is_killed(own_copy, tmp_path):
    scenario, vary = station.load(own_copy), {"pond.diameter": "40 m:70 m:12", "main.diameter": "900 mm,-1 m,1 m"}
    station.sweep(scenario, vary, out=tmp_path / "here.csv", workers=1)
    shutil.rmtree(own_copy.parent)
    with cluster(tmp_path) as (address, (scheduler, worker, _)):

        def killing(process):
            return lambda share: process.kill() if share > 0.4 else None

        station.sweep(scenario, vary, out=tmp_path / "there.csv", scheduler=address, progress=killing(worker))
        assert worker.wait(10) and (tmp_path / "there.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()
        with pytest.raises(station.InputError, match="resumes"):
            station.sweep(scenario, vary, out=tmp_path / "lost.csv", scheduler=address, progress=killing(scheduler))
    assert station.sweep(scenario, vary, out=tmp_path / "lost.csv", workers=1).resumed > 0


def test_an_unreachable_scheduler(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = command("sweep", CASES / "season.toml", "--vary", "P1.axis=1,2", "--scheduler", address)
    assert done.status == 2 and address in done.err and "dask scheduler" in done.err
