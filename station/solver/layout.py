"""Lists of Python values as the solver's arrays."""

import struct
from collections.abc import Iterable, Sequence, Sized
from functools import partial
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np

from station.native.marks import Addresses, Floats, Ints

Record = TypeVar("Record", bound=tuple[Any, ...])


def ints(values: Iterable[int]) -> Ints:
    """By way of ``struct``, which takes half the time that numpy does."""
    listed = tuple(values)
    return np.frombuffer(bytearray(struct.pack(f"{len(listed)}i", *listed)), dtype=np.int32)


def addresses(values: Iterable[int]) -> Addresses:
    return np.fromiter(values, dtype=np.int64)


def floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def starts(groups: Iterable[Sized]) -> Ints:
    """Where each group starts if all are joined, and where the last one ends."""
    return ints(accumulate(map(len, groups), initial=0))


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


def records(kind: type[Record], rows: Iterable[Iterable[Any]]) -> list[Record]:
    """Named tuples of these rows, in a third of the time that calling the class takes."""
    return list(map(partial(tuple.__new__, kind), rows))
