"""A law's derivatives against finite differences."""

import numpy as np
import pytest

from station.components.network import Network


def laws_of(scenario, name):
    """The equations of one component."""
    return [element for element in Network(scenario.plant).equations if element.owner == name]


def check_slopes(element, values, places):
    """Each derivative in ``places`` must match a central difference; on a kink, one of the two sides."""
    p, x = np.array(element.parameters), np.array(values[: len(element.reads)], dtype=float)
    d = np.zeros(len(x))
    here = element.law(p, x, d)
    for i in (i for i in places if i < len(x)):
        step = np.zeros(len(x))
        step[i] = 1e-7 * max(abs(x[i]), 1e-3)
        up, down = (element.law(p, x + sign * step, np.zeros(len(x))) for sign in (1, -1))
        sides = [(up - down) / 2, up - here, here - down]
        noise = 1e-13 * max(abs(here), *np.abs(x[np.isfinite(x)])) / step[i]
        assert any(d[i] == pytest.approx(side / step[i], rel=1e-4, abs=noise) for side in sides), (i, list(x))
    return d
