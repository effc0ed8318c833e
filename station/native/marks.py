"""What a kernel may use. Everything here is plain Python until ``compiler`` gives it a compiled meaning."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

# Compiled, these are bare pointers: index them, but do not slice, measure or iterate over them.
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Addresses: TypeAlias = NDArray[np.int64]

# The one signature through which the solver calls components: parameters, values read, values written.
Law: TypeAlias = Callable[[Floats, Floats, Floats], float]

Values = TypeVar("Values", Floats, Ints)
F = TypeVar("F", bound=Callable[..., Any])

KERNELS: set[Callable[..., Any]] = set()
POWERS: dict[Callable[[float], float], float] = {}
INTERPRETED: list[Callable[..., Any]] = []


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


def copy(source: Floats, target: Floats, count: int) -> None:
    """The two must not overlap."""
    target[:count] = source[:count]


def call(address: int, p: Floats, x: Floats, out: Floats) -> float:
    """Call the law that ``loader.address`` placed at this address."""
    return float(INTERPRETED[address - 1](p, x, out))


def call_on(address: int, struct: object, number: int) -> int:
    """Call the kernel that ``loader.address`` placed at this address for a struct, or for the base of that struct."""
    return int(INTERPRETED[address - 1](struct, number))


def scratch(count: int) -> Floats:
    """Room for numbers until the kernel returns. Ask first of all, and with a constant, and they can be registers."""
    return np.empty(count)


def fixed_power(exponent: float) -> Callable[[float], float]:
    """The kernel x^exponent, for a finite x over zero. Compiled, it is some times as fast as ``**``, and as exact."""

    def power(x: float) -> float:
        return float(x**exponent)

    POWERS[power] = exponent
    return power
