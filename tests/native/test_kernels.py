"""Kernels that are made by a function: fixed powers, and batches of a law."""

import ctypes

import numpy as np
import pytest

from station.components.laws import product, weighted_sum
from station.native import cache, loader
from station.native.marks import fixed_power, kernel
from station.solver.batches import batch_of, figures_of
from station.solver.workspace import Equations

rising, falling = fixed_power(0.852), fixed_power(-0.9)


@kernel
def powers(p, x, out):
    out[0], out[1] = rising(x[0]), falling(x[0])
    return 0.0


@pytest.mark.skipif(loader.interpreted(), reason="nothing is compiled")
def test_a_compiled_power_is_as_exact_as_the_c_librarys():
    law = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_void_p] * 3)(loader.address(powers))
    edges = 1 + np.arange(257) / 256
    out = np.zeros(2)
    for x in (*np.geomspace(1e-300, 1e300, 2001), *edges, *np.nextafter(edges, 0)):
        law(None, (given := np.array([x])).ctypes.data, out.ctypes.data)
        assert out == pytest.approx(given ** np.array([0.852, -0.9]), rel=2e-15, abs=0)


def test_each_exponent_law_and_count_has_machine_code_of_its_own():
    batches = [
        make(law, count) for make in (batch_of, figures_of) for law in (product, weighted_sum) for count in (2, 3)
    ]
    assert len({cache.key(made, Equations, "machine") for made in (rising, falling, *batches)}) == 10
