"""Time steps: their order of accuracy, and what must never change an answer."""

import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

import station
from station.solver.model import Model
from tests.components.plants import lift, run, steps, tower, warning
from tests.solver.regressions import network
from tests.support import CASES, case, scenario


def figures(tree, path=""):
    """Every leaf of a result by its path, but for the solver's own counts."""
    if not isinstance(tree, dict | list):
        return {path: tree}
    branches = tree.items() if isinstance(tree, dict) else enumerate(tree)
    return {k: v for key, branch in branches if key != "solver" for k, v in figures(branch, f"{path}/{key}").items()}


@pytest.mark.parametrize("name", ["tower", "limits", "surge", "fill", "control"])
def test_the_report_step_changes_no_digit_of_the_summary(name):
    plant = tower() if name == "tower" else case(name)
    first, *others = (run(plant.set({"time.report_step": step})) for step in ("1 h", "7 min", "1000 d"))
    for other in others:
        assert figures(other.summary) == figures(first.summary)
        assert other.events.equals(first.events)


def test_rows_at_a_wet_front_are_solved():
    few, many = (
        station.simulate(network("row-at-a-wet-front", {"time.report_step": 259200 / rows})) for rows in (1, 37.3)
    )
    assert many.summary["components"] == few.summary["components"]
    levels, basin = many.series["basin1.level_m"], few["basin1"]
    assert len(levels) == 39
    assert levels.between(basin.min_level_m - 1e-4, basin.max_level_m + 1e-4).all()


@pytest.mark.parametrize(("duration", "step", "rows"), [(86400, 7, 12344), (3, 0.1, 31), (0.9, 0.3, 4), (100, 500, 2)])
def test_rows_fall_on_exact_times_and_hold_that_moments_figures(duration, step, rows):
    plant = lift({"points": [[0, 110], [duration, 134]]}).set({"time.duration": duration, "time.report_step": step})
    season = run(plant)
    times = [step * row for row in range(rows - 1)] + [duration]
    assert season.history.times.tolist() == times
    assert season.series["P.flow_m3s"].to_numpy() == pytest.approx(0.6 - 0.48 * np.array(times) / duration, abs=1e-7)


def test_a_row_on_a_jump_holds_the_new_value():
    flows = run(lift(steps((0, 120), (3, 130)))).series["P.flow_m3s"]
    assert flows.iloc[2:5].tolist() == pytest.approx([0.4, 0.2, 0.2])


def convergence(**more):
    """A pump fills a tall tank toward its shut-off head: z = 140 − 30·exp(−t/25000 s). Gives the order of the error."""
    plant = tower(duration="100 h").to_dict()
    del plant["offtake"], plant["pump"]["P"]["switch"], plant["pump"]["P"]["on"], plant["site"]["tariff"]
    plant["basin"]["tower"] |= {"bottom": 100, "top": 150, "initial_level": 110}
    for kind, tables in more.items():
        plant[kind] = plant.get(kind, {}) | tables
    errors, counts = [], []
    for tolerance in (1, 0.1, 0.01, 0.001, 0.0001):
        season = run(station.Scenario(plant), tolerance=tolerance)
        exact = 140 - 30 * np.exp(-season.history.times / 25000)
        errors.append(np.abs(season.series["tower.level_m"] - exact).max())
        counts.append(season.summary["solver"]["steps"])
    assert errors[0] < 1e-3
    assert np.diff(errors).max() < 0
    return math.log(errors[-2] / errors[-1]) / math.log(counts[-1] / counts[-2])


def test_with_slow_basins_alone_the_error_falls_with_the_cube_of_the_step():
    assert convergence() == pytest.approx(3, abs=0.25)


def test_beside_a_quick_basin_the_error_falls_with_the_square_of_the_step():
    standpipe = {"bottom": 90, "top": 110, "initial_level": 100, "area": 0.001}
    feed = {"from": "river", "to": "standpipe", "length": 10, "diameter": 0.5, "darcy": 0.02}
    assert convergence(basin={"standpipe": standpipe}, pipe={"feed": feed}) == pytest.approx(2, abs=0.25)


def test_a_stiff_store_neither_rings_nor_holds_the_steps_short():
    """A standpipe of 1 dm² settles in half a second."""
    season = run(
        scenario(
            time={"duration": "100 d"},
            reservoir={"river": {"level": steps((0, 100), (100.5, 105))}},
            basin={"standpipe": {"bottom": 100, "top": 150, "initial_level": 110, "area": 0.01}},
            offtake={"town": {"at": "standpipe", "flow": 0.2}},
            curve=lift().to_dict()["curve"],
            pump={"P": {"from": "river", "to": "standpipe", "curve": "maker"}},
        )
    )
    assert season.series["standpipe.level_m"].iloc[1:].tolist() == pytest.approx([130] * 100 + [135] * 2300, abs=1e-4)
    assert season["standpipe"].max_level_m == pytest.approx(135, abs=1e-4)
    assert season.summary["solver"]["steps"] < 1000


def test_a_tank_that_fills_to_its_brim_does_so_on_time_and_in_few_steps():
    """z = 140 − 20·exp(−t/25000 s) reaches the top, 125 m; from then on the pump gives 0.3 m³/s, which spill."""
    plant = tower().to_dict()
    del plant["offtake"], plant["pump"]["P"]["switch"], plant["pump"]["P"]["on"]
    season = run(station.Scenario(plant))
    full = 25000 * math.log(20 / 15)
    assert warning(season, "overflow", "tower").first_time * 3600 == pytest.approx(full, abs=2)
    assert season["tower"].spill_m3 == pytest.approx(0.3 * (86400 - full), rel=1e-5)
    assert season.summary["solver"]["steps"] < 140


def test_a_linear_network_is_carried_over_each_jump_without_a_second_iteration():
    """The river jumps each hour, and the pump's curve is straight: q = (40 − lift)/50."""
    levels = 100 + np.sin(np.arange(500))
    plant = lift().set({"time.duration": "500 h", "river.level": steps(*enumerate(levels.tolist()))})
    model = Model(plant.plant, times=3600.0 * np.arange(501))
    model.solve()
    history = model.run(None, 0.0)
    flows = history.table[:-1, [column[:2] for column in history.columns].index(("P", "flow_m3s"))]
    assert flows == pytest.approx((40 - (120 - levels)) / 50, abs=1e-9)
    assert model._w.evaluations < 3 * history.steps + 20


@pytest.mark.parametrize("drift", [0.0, 0.001, 0.2])
def test_a_jump_that_comes_again_is_solved_as_exactly_as_the_first_time(drift):
    """A demand d repeats between two like pipes, while the pond rises: r·(q + d)² + r·q² = fall."""
    hours = np.arange(200)
    flow = {"value": 1, "pattern": [0.1, 0.9, 0.4, 0], "pattern_step": "1 h"}
    pipe = {"length": 1000, "diameter": 0.5, "darcy": 0.02}
    season = run(
        scenario(
            time={"duration": "200 h"},
            reservoir={"lake": {"level": 100}},
            basin={"pond": {"bottom": 0, "top": 99, "initial_level": 20, "area": 3600 / (drift + 1e-9)}},
            junction={"tee": {}},
            pipe={"upper": {"from": "lake", "to": "tee", **pipe}, "lower": {"from": "tee", "to": "pond", **pipe}},
            offtake={"town": {"at": "tee", "flow": flow}},
        )
    )
    rows, resistance = season.series.iloc[:-1], 40 / (2 * 9.80665 * (math.pi / 16) ** 2)
    demand, fall = np.array(flow["pattern"])[hours % 4], 100 - rows["pond.level_m"].to_numpy()
    onward = 0.5 * (np.sqrt(2 * fall / resistance - demand**2) - demand)
    assert onward.min() > 0
    assert rows["lower.flow_m3s"].to_numpy() == pytest.approx(onward, rel=1e-5)


def test_progress_rises_to_one():
    shares = []
    run(case("fill"), progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize("tolerance", [0, -1, 1e-9, 1e3, math.nan])
def test_a_tolerance_out_of_range_is_refused(tolerance):
    with pytest.raises(station.InputError, match="tolerance"):
        station.simulate(tower(), tolerance=tolerance)


def test_a_pinned_point_never_depends_on_the_one_before():
    model = Model(lift().plant, pinned={("lake", "level"): 120.0})
    flows = []
    for level in (120, 150, 106, 120):
        model.pin("lake", "level", level)
        model.solve()
        flows.append(model.figure("P", "flow_m3s"))
    assert flows == pytest.approx([0.4, 0, 0.68, 0.4], abs=1e-8)
    assert flows[0] == flows[-1]


_INTERPRET = """
import json, sys, station
results = [getattr(station, verb)(station.load(file)).to_dict() for verb, file in json.loads(sys.argv[1])]
assert "llvmlite" not in sys.modules
print(json.dumps(results))
"""


def test_plain_python_gives_the_same_answers_as_machine_code(tmp_path):
    tower(duration="8 h").save(tmp_path / "tower.toml")
    case("surge", {"time.duration": "70 min", "main.length": 1000, "main.bed": [100.2, 100]}).save(
        tmp_path / "surge.toml"
    )
    jobs = [("solve", str(CASES / f"{name}.toml")) for name in ("pipes", "structures", "jet", "regulator")]
    jobs += [("simulate", str(tmp_path / f"{name}.toml")) for name in ("tower", "surge")]
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    words = [sys.executable, "-c", _INTERPRET, json.dumps(jobs)]
    done = subprocess.run(words, env=plain, capture_output=True, text=True, timeout=300, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    for (verb, file), result in zip(jobs, json.loads(done.stdout), strict=True):
        compiled = getattr(station, verb)(station.load(file)).to_dict()
        close = {
            k: pytest.approx(v, rel=1e-6, abs=1e-6) if isinstance(v, float) else v for k, v in figures(compiled).items()
        }
        assert figures(result) == close, file
