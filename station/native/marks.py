"""What a kernel may use. Everything here is plain Python until ``compiler`` gives it a compiled meaning."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

# Compiled, these are bare pointers: index them, but do not slice, measure or iterate over them.
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

# The one signature through which the solver calls components: parameters, values read, values written.
Law: TypeAlias = Callable[[Floats, Floats, Floats], float]

Values = TypeVar("Values", Floats, Ints)
F = TypeVar("F", bound=Callable[..., Any])

KERNELS: set[Callable[..., Any]] = set()
INTERPRETED: list[Law] = []


def kernel(function: F) -> F:
    """Mark a function as one that compiled code may call. Called from Python, it stays plain Python.

    A kernel works on floats, ints, tuples of them, ``Floats`` and ``Ints``, with ``math`` and other kernels
    imported by name. It allocates nothing and raises nothing.
    """
    KERNELS.add(function)
    return function


def at(values: Values, start: int) -> Values:
    """The values from ``start`` on, sharing their memory."""
    return values[start:]


def call(address: int, p: Floats, x: Floats, out: Floats) -> float:
    """Call the law that ``loader.address`` placed at this address."""
    return INTERPRETED[address - 1](p, x, out)


class Struct:
    """Named arrays and numbers that kernels share. Annotate each field as ``Floats``, ``Ints``, ``float`` or ``int``.

    Compiled, it is a table of eight-byte cells. Kernels may set its numbers, and the items of its arrays.
    """


def fields(struct: type[Struct]) -> dict[str, str]:
    """Each field's kind: floats, ints, float or int."""
    kinds = {Floats: "floats", Ints: "ints", float: "float", int: "int"}
    return {name: kinds[annotation] for name, annotation in struct.__annotations__.items()}
