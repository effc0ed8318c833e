"""The memory that Python and compiled kernels share."""

import ctypes
import struct
from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import Any, get_type_hints

import numpy as np

from station.native.marks import Addresses, Floats, Ints

_KINDS = {Floats: "floats", Ints: "ints", Addresses: "addresses", float: "float", int: "int"}
ITEMS: dict[str, np.dtype[Any]] = {
    "floats": np.dtype(np.float64),
    "ints": np.dtype(np.int32),
    "addresses": np.dtype(np.int64),
}
_NO_BYTES = ctypes.c_char * 0
_FIELDS: dict[type, dict[str, str]] = {}


def start_of(array: Any) -> int:
    """Quicker than ``array.ctypes.data``, and a TypeError if the array is not contiguous."""
    return ctypes.addressof(_NO_BYTES.from_buffer(array))


class Struct:
    """Named arrays and numbers that kernels share. A field is an array of ``marks``, a ``float`` or an ``int``.

    ``memory`` is what compiled code sees: eight bytes for each field, those of its last base first. Numbers start at
    zero. Kernels may set them, and the items of arrays. No two arrays may share memory.
    """

    def __init_subclass__(cls) -> None:
        _FIELDS[cls] = {name: _KINDS[annotation] for name, annotation in get_type_hints(cls).items()}
        for cell, (name, kind) in enumerate(fields(cls).items()):
            setattr(cls, name, _array(name, cell, ITEMS[kind]) if kind in ITEMS else _number(cell, kind))

    def __init__(self) -> None:
        self.memory = memoryview(bytearray(8 * len(fields(type(self))))).cast("q")
        self._floats = self.memory.cast("B").cast("d")
        self._arrays: dict[str, Any] = {}

    def reserve(self, sizes: Mapping[str, int], make: Callable[[int], Floats] = np.zeros) -> None:
        """Arrays of these sizes; a key may name several.

        They come from one block, since the C library keeps that for the next run, where it would give many back to
        the system. Python sees most of them never, and gets its view of one only when it asks.
        """
        layout: type = type(self)
        placed, used = [], 0
        for names, size in sizes.items():
            for name, cell, width in _group(layout, names):
                placed.append((name, cell, size, used))
                used += (width * size + 7) & -8
        block = make(used // 8)
        start = start_of(block)
        for name, cell, size, offset in placed:
            self.memory[cell], self._arrays[name] = start + offset, (block, size, offset)

    def fill(self, **lists: Collection[float]) -> None:
        """Arrays of these values, by way of ``struct``, which takes half the time that numpy does."""
        self.reserve({name: len(values) for name, values in lists.items()}, np.empty)
        kinds = fields(type(self))
        for name, values in lists.items():
            block, size, offset = self._arrays[name]
            struct.Struct(f"{size}{ITEMS[kinds[name]].char}").pack_into(block, offset, *values)


def fields(layout: type[Struct]) -> dict[str, str]:
    """Each field's kind: floats, ints, addresses, float or int."""
    return _FIELDS[layout]


@cache
def _group(layout: type, names: str) -> list[tuple[str, int, int]]:
    """The name, cell and width of an item for each of these arrays."""
    kinds = fields(layout)
    return [(name, list(kinds).index(name), ITEMS[kinds[name]].itemsize) for name in names.split()]


def _number(cell: int, kind: str) -> property:
    def get(owner: Struct) -> float:
        return (owner.memory if kind == "int" else owner._floats)[cell]

    def put(owner: Struct, value: Any) -> None:
        (owner.memory if kind == "int" else owner._floats)[cell] = value

    return property(get, put)


def _array(name: str, cell: int, items: np.dtype[Any]) -> property:
    def get(owner: Struct) -> Any:
        array = owner._arrays[name]
        if type(array) is tuple:
            array = owner._arrays[name] = np.frombuffer(array[0], items, array[1], array[2])
        return array

    def put(owner: Struct, array: Any) -> None:
        if array.dtype != items:
            raise TypeError(f"{name} must be an array of {items}")
        owner.memory[cell], owner._arrays[name] = start_of(array), array

    return property(get, put)
