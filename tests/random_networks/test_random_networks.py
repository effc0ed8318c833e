"""The quick set of random networks. ``make soak`` runs the long one."""

import random
from collections import Counter

import pytest
import tomlkit
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from station.components.kinds import KINDS
from tests.random_networks import generate, tables
from tests.random_networks.checks import POINT_CHECKS, SEASON_CHECKS, examine

LAYOUTS = dict.fromkeys(generate.LAYOUTS)
QUICK = settings(
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    phases=(Phase.generate, Phase.shrink),
    report_multiple_bugs=False,
)


def holds(data, season):
    verdict = examine(data, season)
    assert not verdict.failed, f"{verdict.failed}\n{tomlkit.dumps(data)}"
    return verdict.made


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
@settings(QUICK, max_examples=25)
@given(dice=st.randoms(use_true_random=False))
def test_operating_points_that_hypothesis_draws(layout, dice):
    holds(generate.network(dice, layout=layout), season=False)


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
@settings(QUICK, max_examples=4)
@given(dice=st.randoms(use_true_random=False))
def test_seasons_that_hypothesis_draws(layout, dice):
    holds(generate.network(dice, season=True, layout=layout), season=True)


@pytest.mark.parametrize(("season", "count", "checks"), [(False, 60, POINT_CHECKS), (True, 40, SEASON_CHECKS)])
def test_the_first_seeds_of_the_soak_pass_and_meet_every_check(season, count, checks):
    made = Counter()
    for seed in range(count):
        made.update(holds(generate.network(random.Random(seed), season), season))
    assert set(checks) <= set(made)
    assert made["rightly refused"] <= 0.1 * count


def test_every_kind_of_component_is_drawn():
    networks = [generate.network(random.Random(seed)) for seed in range(300)]
    assert {kind for data in networks for kind, _, _ in tables.parts(data)} == set(KINDS)
    sizes = [len(tables.parts(data)) for data in networks]
    assert min(sizes) <= 3
    assert max(sizes) >= 60
