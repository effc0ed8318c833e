"""First guesses from memory save work, and change no answer."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import station
from station.solver.model import Model
from station.solver.recall import key_of
from station.solver.workspace import Workspace
from tests.support import pipe, scenario

PATTERN = [0.4, 0.7, 1.6, 1.2, 1.5, 0.6]
# k of the loss k·Q² in a kilometre of 300 mm pipe, at λ = 0.02.
K = 0.02 * 1000 / 0.3 / (2 * 9.80665 * (math.pi / 4 * 0.3**2) ** 2)


def town(days, area, spare_level):
    """A lake fills a tank that a town draws from. When it is low, a spare source joins in through a check valve."""
    return scenario(
        time={"duration": f"{days} d", "report_step": "1 h"},
        reservoir={"lake": {"level": 120}, "spare": {"level": spare_level}},
        basin={"tank": {"bottom": 100, "top": 125, "initial_level": 118, "area": area}},
        pipe={"main": pipe("lake", "tank", length=1000), "help": pipe("spare", "tank", length=1000, check_valve=True)},
        offtake={"town": {"at": "tank", "flow": {"value": 0.1, "pattern": PATTERN, "pattern_step": "1 h"}}},
    )


@pytest.mark.parametrize(("area", "spare_level"), [(300, 100), (300, 113.3), (3000, 114)])
def test_a_pattern_that_repeats_follows_scipy_though_a_valve_first_opens_in_a_later_round(area, spare_level):
    def rise(_, level, demand):
        return [(sum(math.sqrt(max(source - level[0], 0) / K) for source in (120, spare_level)) - demand) / area]

    levels = [118.0]
    for factor in PATTERN * 80:
        levels.append(solve_ivp(rise, (0, 3600), levels[-1:], args=(0.1 * factor,), rtol=1e-11, atol=1e-11).y[0, -1])
    assert min(levels[:13]) > spare_level
    assert (min(levels) < spare_level) == (spare_level > 100)
    season = station.simulate(town(20, area, spare_level))
    assert season.series["tank.level_m"].to_numpy() == pytest.approx(levels, abs=3e-4)
    assert season.summary["balance"]["relative_error"] < 1e-12


def test_once_the_days_are_alike_each_solve_calls_the_laws_once():
    def work(days):
        model = Model(town(days, 1000, 100).plant, times=np.array([0.0, days * 86400.0]))
        model.solve()
        model.run(None, 0.0)
        return np.array([model._w.evaluations, model._w.steps])

    (evaluations, steps), jumps = work(80) - work(40), 40 * 24
    assert evaluations <= 2 * steps + jumps


def test_keys_by_signals_that_never_repeat_are_mostly_spared_but_tried_again():
    w = Workspace()
    made = np.array([key_of(w, 1.0, True) != 0 for _ in range(40_000)])
    assert made[: 2 * 7 * 24].all()  # two keys an hour, until a weekly pattern comes round
    assert made.mean() < 0.1
    assert made[20_000:].any()
    assert key_of(w, 2.0, False) != 0


def test_each_set_of_switches_has_a_key_of_its_own():
    w = Workspace()
    w.actors, keys = 10, []
    for occasion, switches in itertools.product((1.0, 2.0, 3.0), itertools.product((0.0, 1.0), repeat=10)):
        w.fill(guard_address=[1] * 10, written=range(10), v=switches)
        keys.append(key_of(w, occasion, False))
    assert np.diff(np.sort(keys)).min() > 1e-12
