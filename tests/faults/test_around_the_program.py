"""Interruptions, full disks and odd consoles. Earlier results stay whole, and the next run works."""

import errno
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import station
from station.results.writing import finish_writing, write_file, write_folder
from station.solver import model
from tests.support import CASES, case, command

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")
OLD = {"summary.json": "old", "series.csv": "old", "report.html": "old"}
NEW = {"summary.json": "new", "series.csv": "new", "report.html": None}


def contents(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def start(*words, before="", **options):
    code = f"{before}\nfrom station.cli.app import main\nmain()"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([sys.executable, "-c", code, *map(str, words)], **options)


def finish(process):
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.kill()
    assert b"Traceback" not in err
    return process.returncode, out, err


@pytest.fixture
def earlier(tmp_path):
    return write_folder(tmp_path / "out", OLD)


def run_again(folder):
    assert command("run", CASES / "drain.toml", "--out", folder, "--no-report").status == 0
    assert sorted(contents(folder)) == ["events.csv", "series.csv", "summary.json"]


@posix
def test_ctrl_c_in_a_long_season(earlier):
    announce = """
import contextlib, signal, station.cli.output
signal.signal(signal.SIGINT, signal.default_int_handler)
station.cli.output.progress_bar = lambda title: contextlib.nullcontext(lambda share: print(share, flush=True))
"""
    tide = "river.level={value=100, pattern=[1, 0.99], pattern_step='10 min'}"
    sets = (tide, "fields.flow=0.5", "time.duration=10000 d", "time.report_step=10 d")
    process = start("run", CASES / "season.toml", "--out", earlier, *(f"--set={s}" for s in sets), before=announce)
    assert float(process.stdout.readline()) < 0.5
    process.send_signal(signal.SIGINT)
    status, _, err = finish(process)
    assert (status, err.splitlines()[-1]) == (130, b"Interrupted.")
    assert contents(earlier) == OLD
    run_again(earlier)


# A write of NEW over OLD syncs three files and renames six.
STEPS = [*(("fsync", n) for n in range(3)), *(("replace", n) for n in range(6))]


@pytest.mark.parametrize(("call", "count"), STEPS)
@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")], ids=repr)
def test_a_fault_at_any_step_of_writing_is_undone(earlier, monkeypatch, call, count, fault):
    real, calls = getattr(os, call), iter(range(99))

    def failing(*arguments):
        if next(calls) == count:
            raise fault
        real(*arguments)

    monkeypatch.setattr(os, call, failing)
    with pytest.raises((KeyboardInterrupt, station.InputError)):
        write_folder(earlier, NEW)
    assert contents(earlier) == OLD


@pytest.mark.parametrize(("call", "count"), STEPS)
def test_a_kill_at_any_step_of_writing_never_mixes_old_and_new(earlier, call, count):
    code = f"""
import os
from station.results.writing import write_folder
real, calls = os.{call}, iter(range(99))
os.{call} = lambda *arguments: os._exit(9) if next(calls) == {count} else real(*arguments)
write_folder({str(earlier)!r}, {NEW!r})
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 9

    def visible():
        return {name: text for name, text in contents(earlier).items() if not name.startswith(".")}

    whole = (OLD, {"summary.json": "new", "series.csv": "new"})
    assert len(set(visible().values())) <= 1
    assert "summary.json" not in visible() or visible() in whole
    finish_writing(earlier)
    assert visible() in whole
    run_again(earlier)


@posix
def test_a_full_disk(earlier):
    station.simulate(case("season"))  # compiled before the limit
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))"
    status, _, err = finish(start("run", CASES / "season.toml", "--out", earlier, "--no-report", before=limit))
    assert (status, f"{earlier}: cannot write".encode() in err) == (2, True)
    assert contents(earlier) == OLD
    run_again(earlier)


def test_a_single_file_stays_whole(tmp_path):
    def pieces():
        yield "half"
        raise OSError(errno.ENOSPC, "No space left on device")

    write_file(tmp_path / "s.toml", "old")
    with pytest.raises(station.InputError, match="No space"):
        write_file(tmp_path / "s.toml", pieces())
    assert contents(tmp_path) == {"s.toml": "old"}


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "out").write_text("mine")
    assert command("run", CASES / "drain.toml", "--out", tmp_path / "out", "--no-report").status == 2
    assert contents(tmp_path) == {"out": "mine"}


def test_a_failed_season_is_saved_apart_and_marked(earlier, monkeypatch):
    whole = station.simulate(case("drain")).history

    def failing(*arguments):
        error = station.SolverError("no solution at 1 h.")
        error.partial = replace(whole, times=whole.times[:2], table=whole.table[:2], failure=str(error))
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(model, "run_season", failing)
        done = command("run", CASES / "drain.toml", "--out", earlier, "--json")
    assert (done.status, done.out) == (3, "")
    assert all(words in done.err for words in ("no solution at 1 h", str(earlier / "partial")))
    assert contents(earlier) == OLD | {"partial": False}
    partial = station.open_results(earlier / "partial")
    assert (partial.summary["partial"], partial.warnings[0].code, len(partial.series)) == (True, "partial", 2)
    assert "PARTIAL" in repr(partial)
    run_again(earlier)


@pytest.mark.parametrize("encoding", ["ascii", "cp866", "cp1252"])
def test_a_console_that_is_not_utf8(encoding):
    words = ("point", CASES / "lift.toml", "--set", "offtake.Поле={at='canal', flow=0.1}")
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    status, out, _ = finish(start(*words, env=environment))
    assert status == 0
    assert ("(m³/s)" if encoding == "cp1252" else "(m3/s)") in out.decode(encoding)
    if encoding == "ascii":
        assert "Поле" in json.loads(finish(start(*words, "--json", env=environment))[1])["components"]


@posix
def test_a_closed_pipe_is_no_error():
    read, write = os.pipe()
    os.close(read)
    process = start("check", CASES / "lift.toml", stdout=write)
    os.close(write)
    assert finish(process) == (0, None, b"")


def test_a_fault_in_the_program_is_one_line(monkeypatch):
    monkeypatch.setattr(model, "Model", lambda *arguments, **keywords: 1 / 0)
    monkeypatch.delenv("STATION_DEBUG", raising=False)
    done = command("point", CASES / "lift.toml")
    assert (done.status, done.err.count("\n"), "ZeroDivisionError" in done.err) == (4, 1, True)
    monkeypatch.setenv("STATION_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        command("point", CASES / "lift.toml")
