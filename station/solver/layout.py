"""Lists of Python values as the solver's arrays."""

import struct
from collections.abc import Iterable, Sequence, Sized
from itertools import accumulate
from typing import Any

import numpy as np

from station.native.marks import Addresses, Floats, Ints

_INT = np.dtype(np.int32)
_ZERO = np.zeros(1, dtype=_INT)


def _packed(values: tuple[float, ...], code: str) -> bytearray:
    """By way of ``struct``, which takes half the time that numpy does."""
    return bytearray(struct.Struct(f"{len(values)}{code}").pack(*values))


def ints(values: Iterable[int]) -> Ints:
    return np.frombuffer(_packed(tuple(values), "i"), _INT)


def addresses(values: Iterable[int]) -> Addresses:
    return np.fromiter(values, dtype=np.int64)


def floats(values: Iterable[float]) -> Floats:
    return np.frombuffer(_packed(tuple(values), "d"))


def starts(groups: Iterable[Sized]) -> Ints:
    """Where each group starts if all are joined, and where the last one ends."""
    return ints(accumulate(map(len, groups), initial=0))


def running(*counts: Ints) -> Ints:
    """The same for groups of these sizes."""
    return np.concatenate((_ZERO, *counts)).cumsum(dtype=np.int32)


def inverse(order: Ints | Addresses) -> Ints:
    """Where each number stands in a permutation.

    >>> inverse(ints([2, 0, 1])).tolist()
    [1, 2, 0]
    """
    places = np.empty(len(order), dtype=np.int32)
    places[order] = np.arange(len(order))
    return places


def columns(rows: Sequence[Sequence[Any]], count: int) -> list[tuple[Any, ...]]:
    """The ``count`` fields of records, each for all of them.

    >>> columns([(1, "a"), (2, "b")], 2), columns([], 2)
    ([(1, 2), ('a', 'b')], [(), ()])
    """
    return list(zip(*rows, strict=True)) or [()] * count


def are_flows(keys: Sequence[str]) -> Floats:
    """1 for each key of a flow, else 0."""
    return floats(map({key: key.endswith("_m3s") for key in set(keys)}.__getitem__, keys))
