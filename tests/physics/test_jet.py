import numpy as np
import pytest
from fluids.jet_pump import liquid_jet_pump_pressure_ratio
from scipy.optimize import fsolve

from station.physics import jet, regulator
from station.physics.water import G


def dissipation(law, v1, v0):
    """Head lost times flow, for a unit throat."""
    return law.ratio * v1 * law.drive(v1, v0) - (law.ratio * v1 + (1 - law.ratio) * v0) * law.rise(v1, v0)


FORMS = {
    "momentum": lambda rng: jet.momentum(rng.uniform(0.01, 0.99), *rng.uniform(0.05, 0.3, 3)),
    "retracted": lambda rng: jet.momentum(rng.uniform(0.01, 0.6), 0.05, 0.1, 0.2, retracted=True),
    "sokolov": lambda rng: jet.sokolov(rng.uniform(0.01, 0.5)),
    "sokolov, any phi": lambda rng: jet.sokolov(rng.uniform(0.01, 0.5), tuple(rng.uniform(0.5, 1, 4))),
}


@pytest.mark.parametrize("form", FORMS)
def test_no_state_creates_energy(form):
    rng = np.random.default_rng(1)
    for angle in rng.uniform(0, 2 * np.pi, 4000):
        assert dissipation(FORMS[form](rng), np.cos(angle), np.sin(angle)) > -1e-12


def test_without_losses_forward_flow_loses_only_the_mixing():
    """Borda and Carnot: each stream loses the velocity head of its difference from the mixed flow."""
    v1, v0, v2 = 10.0, 2.0, 0.25 * 10.0 + 0.75 * 2.0
    expected = (0.25 * v1 * (v1 - v2) ** 2 + 0.75 * v0 * (v0 - v2) ** 2) / (2 * G)
    assert dissipation(jet.momentum(0.25, 0, 0, 0), v1, v0) == pytest.approx(expected)


def test_sokolov_is_the_printed_formula_inside_its_range():
    m, u = 0.2, 1.3
    printed = 0.95**2 * m * (1.95 + (1.95 - 0.925**-2) * m * u**2 / (1 - m) - (2 - 0.81) * m * (1 + u) ** 2)
    assert jet.sokolov(m).head_ratio(u) == pytest.approx(printed)


@pytest.mark.parametrize("edge", [(1.0, 1.0), (1.0, 0.0), (0.0, 1.0)])
def test_sokolov_is_continuous_at_the_ends_of_its_range(edge):
    law, (v1, v0) = jet.sokolov(0.4), edge
    assert law.rise(v1 + 1e-9, v0 - 1e-9) == pytest.approx(law.rise(v1 - 1e-9, v0 + 1e-9), abs=1e-8)


def test_momentum_law_is_the_annular_papers_energy_balance():
    kc, kb, q = 0.25, 0.75, 0.7
    a = 1.2 / kc**2 + 1.1 / kb**2 * q**3 + 1.2 * (1 + q) ** 3 - 2 * (1 / kc + q**2 / kb) * (1 + q)
    b = 1.2 / kc**2 - 1.1 / kb**2 * q**2
    assert jet.momentum(kc, 0.2, 0.1, 0.2).head_ratio(q) == pytest.approx((1 - a / b) / (1 + q))


@pytest.mark.parametrize(("ratio", "q"), [(0.1, 2.0), (0.25, 0.7), (0.5, 0.2)])
@pytest.mark.parametrize(("retracted", "ks"), [(False, 0.1), (True, 0.0)])
def test_momentum_law_agrees_with_fluids(ratio, q, retracted, ks):
    """For a retracted nozzle fluids has 1 − Ks where the balance gives 1 + Ks, so that form is compared at Ks = 0."""
    motive, throat = 0.01, 0.08
    nozzle = throat * ratio**0.5
    # fluids gives static pressures, so its outlet is made so wide that no velocity head is left there.
    found = liquid_jet_pump_pressure_ratio(
        1000, 1000, 0.1, 0.1, ks, 0.05, nozzle, throat, 1e3, Qp=motive, Qs=q * motive, P1=9e5, P2=2e5,
        nozzle_retracted=retracted,
    )  # fmt: skip
    expected = (found["P5"] - 2e5) / 7e5
    assert jet.momentum(ratio, 0.05, ks, 0.2, retracted).head_ratio(q) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("losses", "expected"), [((0, 0, 1), (5.090317, 1.541224)), ((0.15, 0.11, 1.1), (4.660125, 1.138326))]
)
def test_regulator_papers_closed_solution(losses, expected):
    law = jet.momentum(0.5, *losses)
    assert fsolve(lambda v: (law.drive(*v) - 1.2, law.rise(*v) - 0.2), (4, 1)) == pytest.approx(expected, abs=1e-6)
    assert regulator.jet_velocity(law, law.flow_ratio(0.2 / 1.2), 1.0) == pytest.approx(expected[0], abs=1e-6)


def test_velocity_head_has_a_slope_at_rest_and_joins_the_square():
    assert jet.velocity_head(0.0)[1] > 0
    assert jet.velocity_head(jet.CREEP * (1 - 1e-12)) == pytest.approx((jet.CREEP**2 / 2 / G, jet.CREEP / G))
