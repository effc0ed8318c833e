"""What Python sets in a struct is what compiled code finds in its memory."""

import ctypes

import numpy as np
import pytest

from station.native.marks import Addresses, Floats, Ints
from station.native.memory import Struct


class Base(Struct):
    count: int
    odd: Ints


class Whole(Base):
    share: float
    values: Floats
    places: Addresses


class InC(ctypes.Structure):
    _fields_ = (
        ("count", ctypes.c_int64),
        ("odd", ctypes.POINTER(ctypes.c_int32)),
        ("share", ctypes.c_double),
        ("values", ctypes.POINTER(ctypes.c_double)),
        ("places", ctypes.POINTER(ctypes.c_int64)),
    )


def test_numbers_and_arrays_lie_as_in_a_c_struct():
    whole = Whole()
    seen = InC.from_buffer(whole.memory)
    whole.count, whole.share = -3, 0.25
    whole.fill(odd=[1, 2, 3], values=[0.5, 4], places=[2**40])
    assert (seen.count, seen.share, seen.odd[:3], seen.values[:2]) == (-3, 0.25, [1, 2, 3], [0.5, 4])
    assert seen.places[0] == 2**40
    seen.share, seen.values[1] = 2.0, 7.0
    assert (whole.share, whole.values.tolist()) == (2.0, [0.5, 7.0])
    whole.values = np.array([9.0])
    assert seen.values[0] == 9.0


@pytest.mark.parametrize("size", [0, 1, 2, 5])
def test_reserved_arrays_are_zero_aligned_and_apart(size):
    whole = Whole()
    whole.reserve({"odd values": size, "places": 2})
    whole.odd[:] = whole.places[:] = -1
    assert whole.values.tolist() == [0.0] * size
    assert whole.values.flags.aligned


def test_an_array_of_another_type_is_refused():
    with pytest.raises(TypeError, match="odd must be an array of int32"):
        Whole().odd = np.zeros(3)
