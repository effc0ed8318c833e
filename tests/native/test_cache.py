"""The cache of machine code. Each run is a process of its own, with its own cache folder and one tiny law."""

import os
import shutil
import subprocess
import sys

import pytest

import station
from station.native import cache, loader
from tests.support import CASES, case

pytestmark = pytest.mark.skipif(loader.interpreted(), reason="nothing is compiled")

CALLEE = """
from station.native.marks import kernel
GAIN = 3.0
@kernel
def scaled(x):
    return GAIN * x + 1.0
"""
LAW = """
import math
from callee import scaled
from station.native.marks import kernel
@kernel
def law(p, x, d):
    return scaled(x[0]) * math.exp(p[0])
"""
CALL = """
import ctypes, sys
from law import law
from station.native.loader import address
one = ctypes.c_double * 1
print(ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_void_p] * 3)(address(law))(one(0), one(2), one(0)))
print("numba" in sys.modules)
"""
PROGRAM = """
from station.native.marks import kernel
from station.native.memory import Struct
class Counter(Struct):
    count: int
@kernel
def program(w, task):
    return w.count + task
"""
RUN_PROGRAM = """
import sys
from counter import Counter, program
from station.native.loader import Program, preparing
{before}
with preparing(program, Counter):
    {meanwhile}
counter = Counter()
counter.count = 5
print(Program(program, Counter, counter)(7), "station.native.compiler" in sys.modules)
"""
KEY = "from law import law; from station.native.cache import key; print(key(law, None, 'machine'))"


def start(folder, script=CALL, store="cache"):
    settings = {
        "STATION_CACHE": str(folder / store),
        "PYTHONPATH": os.pathsep.join([str(folder), str(CASES.parents[1])]),
    }
    words, pipe = [sys.executable, "-B", "-c", script], subprocess.PIPE
    return subprocess.Popen(words, env=os.environ | settings, stdout=pipe, stderr=pipe, text=True)


def finish(process):
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    return out.split(), err


@pytest.fixture(scope="module")
def first_runs(tmp_path_factory):
    """A folder in which two first runs were started at once, and what they printed."""
    folder = tmp_path_factory.mktemp("first")
    (folder / "callee.py").write_text(CALLEE)
    (folder / "law.py").write_text(LAW)
    both = [start(folder), start(folder)]
    return folder, [finish(process) for process in both]


@pytest.fixture
def warm(first_runs, tmp_path):
    return shutil.copytree(first_runs[0], tmp_path / "copy")


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_two_first_runs_at_once_both_answer_and_leave_one_whole_file(first_runs):
    folder, runs = first_runs
    assert [out[0] for out, _ in runs] == ["7.0", "7.0"]
    assert any("Compiling" in err for _, err in runs)
    assert [file.suffix for file in (folder / "cache").iterdir()] == [""]


def test_a_warm_run_is_silent_and_does_without_numba_even_from_another_folder(warm):
    assert finish(start(warm)) == (["7.0", "False"], "")


def test_a_damaged_file_is_compiled_again_and_mended(warm):
    (file,) = (warm / "cache").iterdir()
    file.write_bytes(file.read_bytes()[:-100])
    out, err = finish(start(warm))
    assert out == ["7.0", "True"]
    assert "Compiling" in err
    assert finish(start(warm)) == (["7.0", "False"], "")


def test_a_folder_that_cannot_be_written_costs_only_time(warm):
    """A file stands in the folder's path, which stops even an administrator."""
    out, err = finish(start(warm, store="law.py/cache"))
    assert out[0] == "7.0"
    assert "cannot be written" in err
    assert "STATION_CACHE" in err
    assert (warm / "law.py").read_text() == LAW


def test_numba_still_serves_others_in_a_process_that_has_compiled(warm):
    script = CALL + "import numba, numpy; print(numba.njit(lambda n: numpy.arange(n).sum() + max(n, 1, 2))(5))"
    assert finish(start(warm, script, store="empty"))[0] == ["7.0", "True", "15"]


@pytest.mark.parametrize(
    ("before", "store", "compiled_here"),
    [
        ("", "empty", "False"),
        ("sys.executable = 'host-application'", "empty", "True"),
        ("sys.executable = 'no-such-folder/python'", "empty", "True"),
        ("", "law.py/under-a-file", "True"),
    ],
)
def test_a_program_is_compiled_by_another_process_where_that_can_be(warm, before, store, compiled_here):
    (warm / "counter.py").write_text(PROGRAM)
    out, err = finish(start(warm, RUN_PROGRAM.format(before=before, meanwhile="pass"), store))
    assert out == ["12", compiled_here]
    assert err.count("Compiling") == 1


def test_ctrl_c_ends_that_process_too(warm):
    (warm / "counter.py").write_text(PROGRAM)
    before = "import subprocess; real, made = subprocess.Popen, []\n"
    before += "subprocess.Popen = lambda *a, **k: made.append(real(*a, **k)) or made[-1]\n"
    before += "sys.excepthook = lambda *_: print(made[-1].returncode not in (0, None))"
    process = start(warm, RUN_PROGRAM.format(before=before, meanwhile="raise KeyboardInterrupt"), "empty")
    assert process.communicate(timeout=300)[0].split() == ["True"]
    assert not list((warm / "empty").iterdir())


def test_an_edit_to_a_callee_in_another_file_takes_effect(warm):
    edit(warm / "callee.py", "GAIN = 3.0", "GAIN = 4.0")
    assert finish(start(warm))[0][0] == "9.0"


@pytest.mark.parametrize(
    ("file", "old", "new", "changes"),
    [
        ("callee.py", "+ 1.0", "- 1.0", True),
        ("callee.py", "+ 1.0", "+ 2.0", True),
        ("callee.py", "GAIN = 3.0", "GAIN = 3", True),
        ("law.py", "math.exp", "math.cos", True),
        ("callee.py", "@kernel", "# A remark.\nUNUSED = 1\n@kernel", False),
    ],
)
def test_the_key_follows_what_the_code_does_and_nothing_else(warm, file, old, new, changes):
    before = finish(start(warm, KEY))
    edit(warm / file, old, new)
    assert (finish(start(warm, KEY)) != before) == changes


def test_code_for_another_machine_has_another_key():
    from station.components.laws import product

    assert cache.key(product, None, "one") != cache.key(product, None, "other")


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setenv("STATION_CACHE", str(tmp_path))
    assert cache.write("k", b"code\nwith a line end", ["exp"])
    assert cache.read("k") == (b"code\nwith a line end", ["exp"])
    return tmp_path / "k"


def test_no_cut_or_changed_byte_goes_unseen(stored):
    whole = stored.read_bytes()
    for i in range(len(whole)):
        for damaged in (whole[:i], whole[:i] + bytes([whole[i] ^ 1]) + whole[i + 1 :], whole + bytes(i + 1)):
            stored.write_bytes(damaged)
            assert cache.read("k") is None


def test_a_file_under_another_kernels_name_is_not_loaded(stored):
    stored.rename(stored.with_name("other"))
    assert cache.read("other") is None


def test_a_write_that_fails_leaves_no_draft(stored):
    stored.with_name("taken").mkdir()
    assert not cache.write("taken", b"code", [])
    assert cache.read("taken") is None
    assert {file.name for file in stored.parent.iterdir()} == {"k", "taken"}


def test_a_warm_season_of_the_real_solver_does_without_numba(tmp_path):
    steps = station.simulate(case("control")).summary["solver"]["steps"]
    script = f"""
import sys, station
season = station.simulate(station.load({str(CASES / "control.toml")!r}))
print(season.summary["solver"]["steps"], "numba" in sys.modules)
"""
    assert finish(start(tmp_path, script, cache.folder().resolve())) == ([str(steps), "False"], "")
