"""Tables of cubics against SciPy and NumPy."""

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from station.physics.spline import evaluate, hermite, pack, through


@pytest.mark.parametrize("count", [2, 3, 4, 7, 16, 33])
def test_a_table_gives_the_monotone_cubic_or_straight_lines(count):
    random = np.random.default_rng(count)
    xs, ys = np.cumsum(random.uniform(0.1, 2, count)), random.normal(size=count)
    places = np.concatenate((xs, random.uniform(xs[0], xs[-1], 100)))
    pieces, last_slope = through(xs, ys, smooth=True)
    values, slopes = np.array([evaluate(pack(pieces), x) for x in places]).T
    cubic = PchipInterpolator(xs, ys)
    assert values == pytest.approx(cubic(places), abs=1e-12)
    assert slopes == pytest.approx(cubic(places, 1), abs=1e-10)
    assert last_slope == pytest.approx(cubic(xs[-1], 1))
    straight = pack(through(xs, ys, smooth=False)[0])
    assert [evaluate(straight, x)[0] for x in places] == pytest.approx(np.interp(places, xs, ys), abs=1e-12)


def test_a_step_in_the_points_is_not_overshot():
    table = pack(through([0, 1, 1.1, 5], [0, 0, 1, 1], smooth=True)[0])
    values = [evaluate(table, x)[0] for x in np.linspace(0, 5, 501)]
    assert (min(values), max(values)) == pytest.approx((0, 1), abs=1e-12)


def test_a_hermite_piece_is_exact_for_a_cubic_and_carries_on_outward():
    table = pack([hermite(1, 1, 3, 3, 27, 27)])
    for x in (-2.0, 1.5, 10.0):
        assert evaluate(table, x) == pytest.approx((x**3, 3 * x**2))
