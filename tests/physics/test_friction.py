"""Friction laws against fluids and closed forms."""

import math

import numpy as np
import pytest
from fluids import friction as peer

from station.physics import friction
from station.physics.friction import ALTSHUL, COLEBROOK, SWAMEE_JAIN, friction_factor, signed_power

LAWS = [COLEBROOK, ALTSHUL, SWAMEE_JAIN]
ROUGHNESSES = [0.0, 1e-6, 1e-4, 1e-2, 0.05]


# fluids writes Swamee and Jain's 5.74/Re^0.9 as (6.97/Re)^0.9, which differs in the sixth digit.
@pytest.mark.parametrize(
    ("law", "other", "within"),
    [(COLEBROOK, peer.Clamond, 1e-11), (ALTSHUL, peer.Alshul_1952, 1e-12), (SWAMEE_JAIN, peer.Swamee_Jain_1976, 1e-5)],
)
def test_turbulent_friction_agrees_with_fluids(law, other, within):
    for roughness in ROUGHNESSES:
        for reynolds in np.geomspace(4000, 1e9, 25).tolist():
            assert friction_factor(reynolds, roughness, law)[0] == pytest.approx(other(reynolds, roughness), rel=within)


@pytest.mark.parametrize("law", LAWS)
def test_laminar_friction_ignores_roughness(law):
    assert [friction_factor(re, 0.01, law)[0] for re in (1, 640, 2000)] == pytest.approx([64, 0.1, 0.032])


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("edge", [2000, 4000])
def test_the_transition_meets_its_neighbours_in_value_and_slope(law, edge):
    for roughness in ROUGHNESSES:
        below, above = (friction_factor(edge + side, roughness, law) for side in (-1e-7, 1e-7))
        assert below == pytest.approx(above, rel=1e-6)


@pytest.mark.parametrize("law", LAWS)
def test_the_loss_rises_with_the_flow_so_that_a_head_fixes_one_flow(law):
    for roughness in ROUGHNESSES:
        losses = [friction_factor(re, roughness, law)[0] * re**2 for re in range(1000, 6000, 20)]
        assert np.diff(losses).min() > 0


@pytest.mark.parametrize("law", LAWS)
def test_the_slope_of_the_friction_factor(law):
    for reynolds in (500, 2500, 3900, 5000, 1e5, 1e7):
        up, down = (friction_factor(reynolds * (1 + side), 1e-4, law)[0] for side in (1e-5, -1e-5))
        assert friction_factor(reynolds, 1e-4, law)[1] == pytest.approx((up - down) / (2e-5 * reynolds), rel=1e-5)


@pytest.mark.parametrize("exponent", [1.852, 2.0])
def test_a_signed_power_is_exact_outside_its_band_and_never_flat_within(exponent):
    for x in (-7.0, -0.01, 0.01, 0.3):
        exact = math.copysign(abs(x) ** exponent, x), exponent * abs(x) ** (exponent - 1)
        assert signed_power(x, exponent, 0.01) == pytest.approx(exact)
    xs = np.linspace(-0.02, 0.02, 4001)
    values, slopes = np.array([signed_power(x, exponent, 0.01) for x in xs]).T
    assert slopes.min() > 0
    assert np.gradient(values, xs) == pytest.approx(slopes, rel=1e-3)
    assert signed_power(0.0, exponent, 0.01)[0] == 0


def test_hazen_williams_agrees_with_its_velocity_form():
    """v = 0.849·C·R^0.63·S^0.54, whose constants are rounded otherwise."""
    flow = 0.849 * 120 * 0.1**0.63 * 0.004**0.54 * math.pi * 0.2**2
    assert friction.hazen_williams(1000, 0.4, 120) * flow**1.852 == pytest.approx(4.0, rel=2e-3)


def test_manning_agrees_with_fluids():
    from fluids.open_flow import V_Manning

    assert friction.manning(1000, 0.8, 0.013) * V_Manning(0.2, 0.003, 0.013) ** 2 == pytest.approx(3.0)
