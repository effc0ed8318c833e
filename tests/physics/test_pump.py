"""Efficiency at other speeds, allowable NPSH and submergence."""

import math

import pytest

from station.physics.pump import allowable_npsh, efficiency_gain, submergence


@pytest.mark.parametrize("speed", [0.3, 0.7, 1.0, 1.2])
@pytest.mark.parametrize("rated", [0.5, 0.85, 1.0])
def test_the_losses_go_with_the_tenth_root_of_the_speed(rated, speed):
    assert 1 - rated * efficiency_gain(rated, speed) == pytest.approx((1 - rated) / speed**0.1)


@pytest.mark.parametrize("rated", [0.0, 1e-9, 0.05])
def test_toward_shut_off_the_correction_is_that_at_a_fifth_and_never_under_a_half(rated):
    assert efficiency_gain(rated, 0.5) == pytest.approx((1 - 0.8 / 0.5**0.1) / 0.2)
    assert efficiency_gain(rated, 0.1) == 0.5
    assert efficiency_gain(rated, 0.999) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(("required", "allowable"), [(1.0, 1.5), (2.5, 3.0), (10.0, 12.0)])
def test_the_larger_of_the_two_margins_holds(required, allowable):
    assert allowable_npsh(required, 1.2, 0.5) == pytest.approx(allowable)


def test_submergence_agrees_with_the_form_in_us_units():
    """S = D + 0.574·Q/D^1.5, in inches and gallons a minute."""
    assert submergence(5000 * 6.30902e-5, 20 * 0.0254) / 0.0254 == pytest.approx(20 + 0.574 * 5000 / 20**1.5, rel=2e-3)


def test_submergence_at_froude_numbers_of_zero_and_one():
    assert submergence(0.0, 2.0) == 2.0
    assert submergence(math.pi * math.sqrt(2 * 9.80665), 2.0) == pytest.approx(6.6)
