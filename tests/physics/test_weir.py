"""The laws of weirs and gates: every regime, the joins between regimes, and the derivatives."""

import itertools
import math

import numpy as np
import pytest

from station.physics.weir import BROAD, SHARP, V_NOTCH, conjugate_depth, gate_flow, soft_power, weir_factor, weir_flow
from tests.components import textbook
from tests.components.textbook import G

# Dry, free, drowned, nearly level and reversed; none of the pairs lies on a kink.
HEADS = list(itertools.product([-0.3, 0.05, 0.25, 0.52, 1.0, 2.0], [-0.2, 0.11, 0.47, 0.9, 0.999]))
LAWS = {
    "sharp": (lambda a, b: weir_flow(a, b, weir_factor(SHARP, 0.62, 2), SHARP), textbook.sharp),
    "broad": (lambda a, b: weir_flow(a, b, weir_factor(BROAD, 0.9, 2), BROAD), textbook.broad),
    "notch": (lambda a, b: weir_flow(a, b, weir_factor(V_NOTCH, 0.58, math.pi / 3), V_NOTCH), textbook.notch),
    "gate": (lambda a, b: gate_flow(a, b, 0.3, 2, 0.61), textbook.gate),
}
each_law = pytest.mark.parametrize(("law", "closed_form"), LAWS.values(), ids=LAWS)


@each_law
def test_every_regime_gives_the_closed_form(law, closed_form):
    for first, second in HEADS:
        assert law(first, second)[0] == pytest.approx(closed_form(first, second), rel=1e-12)
        assert law(second, first)[0] == -law(first, second)[0]


@each_law
def test_derivatives_match_finite_differences(law, closed_form):
    for a, b in HEADS:
        by_first = (closed_form(a + 1e-7, b) - closed_form(a - 1e-7, b)) / 2e-7
        by_second = (closed_form(a, b + 1e-7) - closed_form(a, b - 1e-7)) / 2e-7
        assert law(a, b)[1:3] == pytest.approx((by_first, by_second), rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("name", LAWS)
def test_the_flow_never_jumps_between_regimes(name):
    law = LAWS[name][0]
    # The crest, the modular limit, the jet's depth, the gate's lip, the edge of the linear band, and equal levels.
    for fixed, edge in itertools.product([-0.1, 0.2, 0.9], [0, 0.6, 0.2 / 1.5, 0.183, 0.122, 0.3, 0.9 - 1e-5, 0.9]):
        assert law(fixed, edge - 1e-11)[0] == pytest.approx(law(fixed, edge + 1e-11)[0], abs=1e-6)
    flows = [law(0.9, tail)[0] for tail in np.linspace(-0.5, 1.5, 2001)]
    assert np.diff(flows).max() <= 1e-12


@pytest.mark.parametrize("name", LAWS)
def test_equal_levels_pass_nothing_at_a_finite_slope(name):
    flow, by_first, by_second, *_ = LAWS[name][0](0.7, 0.7)
    assert flow == pytest.approx(0, abs=1e-11)
    assert 0 < by_first < 1e5
    assert by_second == pytest.approx(-by_first)


@pytest.mark.parametrize("opening", [0.01, 0.4, 3.0])
def test_the_derivative_by_a_gates_opening(opening):
    for a, b in HEADS:
        up, down = (textbook.gate(a, b, opening + side) for side in (1e-7, -1e-7))
        assert gate_flow(a, b, opening, 2, 0.61)[3] == pytest.approx((up - down) / 2e-7, rel=1e-5, abs=1e-7)


def test_a_shut_gate_passes_nothing():
    assert gate_flow(2, 0, 0.0, 2, 0.61)[:3] == (0, 0, 0)
    assert gate_flow(2, 0, -0.1, 2, 0.61) == (0, 0, 0, 0)


@pytest.mark.parametrize("exponent", [0.385, 0.5])
def test_a_soft_power_meets_the_true_one_in_value_and_slope(exponent):
    assert soft_power(0.01 - 1e-12, exponent, 0.01) == pytest.approx(
        (0.01**exponent, exponent * 0.01 ** (exponent - 1))
    )
    assert soft_power(0.0, exponent, 0.01)[0] == 0


@pytest.mark.parametrize(("depth", "flow"), [(0.1, 0.5), (0.3, 4.0), (2.0, 1.0)])
def test_a_jump_keeps_its_momentum(depth, flow):
    after = conjugate_depth(depth, flow)
    assert after != pytest.approx(depth)
    assert flow**2 / (G * after) + after**2 / 2 == pytest.approx(flow**2 / (G * depth) + depth**2 / 2)
