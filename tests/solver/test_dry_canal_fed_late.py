"""Dry canals that once had no solution, at the start or when the water first came."""

import math

import numpy as np
import pytest

from tests.components import textbook
from tests.components.plants import run, when
from tests.components.textbook import Reach
from tests.solver.regressions import network

BRANCH = Reach(600, width=1, side=1.5)


def stored(season, name, reach):
    profile = season[name].profile
    return np.trapezoid(reach.area(np.subtract(profile["final_level_m"], profile["bed_m"])), profile["distance_m"])


def fed_late(link):
    season = run(network(f"dry-canal-fed-late-{link}", {"time.report_step": "1 min"}))
    kept = season["R"].volume_m3 - season["branch"].spill_m3
    assert stored(season, "branch", BRANCH) == pytest.approx(kept, rel=1e-6)
    return season.series


def test_through_a_pipe_once_the_lake_rises_over_the_bed():
    series = fed_late("pipe")
    assert not series["R.flow_m3s"].loc[:0.29].any()
    wet = series.loc[0.31:]
    fall = (wet["upper.level_m"] - wet["lower.head_m"]).to_numpy()
    assert wet["R.flow_m3s"].to_numpy() == pytest.approx(np.sqrt(fall / textbook.resistance()), rel=1e-4)


def test_over_a_weir_once_the_lake_rises_over_the_crest():
    series = fed_late("weir")
    heads = series[["upper.level_m", "lower.head_m"]].to_numpy() - 9.1
    assert series["R.flow_m3s"].tolist() == pytest.approx([textbook.sharp(a, b, 1) for a, b in heads], abs=1e-4)


def test_through_a_regulator_once_the_lake_rises_over_the_crown():
    series = fed_late("regulator")
    last = series.iloc[-1]
    assert series["R.flow_m3s"].iloc[0] == 0
    # With nothing injected, the momentum law leaves a loss of 0.675 of the nozzle's velocity head.
    flow = 0.125 * math.sqrt(2 * textbook.G * (11 - last["lower.head_m"]) / 0.675)
    assert last["R.flow_m3s"] == pytest.approx(flow, rel=1e-4)


def test_two_dry_reaches_joined_by_a_pipe_hold_all_that_was_not_delivered():
    season = run(network("dry-canal-fed-late-two-reaches"))
    held = stored(season, "main", BRANCH) + stored(season, "branch", BRANCH)
    assert held + season["farm"].delivered_m3 == pytest.approx(7200, rel=1e-6)
    assert season["R"].volume_m3 > season["farm"].delivered_m3 > 0
    assert when(season, "shortfall", "farm") == pytest.approx((0, 1))


def test_an_inflow_enters_a_dry_reach_at_critical_depth():
    season = run(network("dry-canal-fed-late-two-reaches"))
    assert season.series["head.head_m"].iloc[0] == pytest.approx(9.9 + BRANCH.critical(2), abs=1e-4)


def test_a_branch_filled_from_dry_forgets_how_it_started():
    steady, dry = (run(network("dry-canal-fed-late-branch", {"time.initial": how})) for how in ("steady", "dry"))
    columns = ["a.head_m", "b.head_m", "c.head_m", "d.head_m", "R.flow_m3s"]
    assert dry.series[columns].loc[40:].to_numpy() == pytest.approx(
        steady.series[columns].loc[40:].to_numpy(), abs=3e-3
    )
    assert dry["d"].min_head_m == 8.8


def test_the_lowest_level_of_a_pool_that_runs_dry_is_its_bed():
    """The parabola through a step's three levels dips 8 cm under the bed here."""
    assert run(network("dry-canal-fed-late-branch"))["d"].min_head_m == pytest.approx(8.8, abs=1e-4)
