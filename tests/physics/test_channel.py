"""The trapezoid against published figures and SciPy.

The published figures are the worked examples of the open textbook EdM44/hydr-watres-book, recomputed.
"""

import pytest
from scipy.optimize import brentq, minimize_scalar

from station.physics.channel import critical_depth_at, critical_flow, section, uniform_velocity
from tests.components.textbook import G

FOOT = 0.3048
SHAPES = [(3.0, 2.0), (3.0, 0.0), (0.0, 1.5), (0.001, 4.0), (200.0, 0.1)]


def depths(flow, width, side, n, slope):
    normal = brentq(lambda y: uniform_velocity(y, width, side, n, slope) * section(y, width, side)[0] - flow, 0.01, 9)
    return normal, brentq(lambda y: critical_flow(y, width, side)[0] - flow, 0.01, 9)


def test_published_normal_and_critical_depth():
    normal, critical = depths(10, 3, 2, 0.015, 0.0009)
    assert normal == pytest.approx(1.147137, abs=1e-6)
    assert critical == pytest.approx(0.855501, abs=1e-4)  # The book's g is 9.81.


def test_published_normal_and_critical_depth_in_feet():
    normal, critical = depths(225 * FOOT**3, 10 * FOOT, 2, 0.016, 0.0006)
    assert (normal / FOOT, critical / FOOT) == pytest.approx((3.406, 2.154), abs=5e-3)


@pytest.mark.parametrize(("width", "side"), SHAPES)
@pytest.mark.parametrize("energy", [0.01, 1.0, 6.0])
def test_critical_depth_passes_the_most_for_its_head(width, side, energy):
    most = minimize_scalar(
        lambda y: -y * (width + side * y) * (2 * G * (energy - y)) ** 0.5, bounds=(0, energy), options={"xatol": 1e-12}
    )
    depth, slope = critical_depth_at(energy, width, side)
    assert depth == pytest.approx(most.x, rel=1e-6)
    flow, by_depth = critical_flow(depth, width, side)
    assert flow == pytest.approx(-most.fun)
    for law, x, derivative in ((critical_depth_at, energy, slope), (critical_flow, depth, by_depth)):
        up, down = (law(x * (1 + step), width, side)[0] for step in (1e-5, -1e-5))
        assert derivative == pytest.approx((up - down) / (2e-5 * x), rel=1e-6)


@pytest.mark.parametrize(("width", "side"), SHAPES)
def test_a_dry_section_passes_nothing(width, side):
    for depth in (0.0, -1.0):
        assert critical_flow(depth, width, side) == critical_depth_at(depth, width, side) == (0, 0)
