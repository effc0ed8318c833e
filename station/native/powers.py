"""The compiled meaning of ``marks.fixed_power``: three look-ups and a short series, in place of exp and log."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _bits_of(_: Any, number: Any) -> Any:
    return types.int64(types.float64), lambda context, builder, _, given: builder.bitcast(given[0], ir.IntType(64))


def _number_of(_: Any, bits: Any) -> Any:
    return types.float64(types.int64), lambda context, builder, _, given: builder.bitcast(given[0], ir.DoubleType())


def by_tables(exponent: float) -> Callable[[float], float]:
    """x is 2^k·c·(1 + r), c being the nearest of 256 numbers between 1 and 2. With |r| < 2⁻⁹, five terms are exact."""
    bits_of, number_of = intrinsic(_bits_of), intrinsic(_number_of)
    with np.errstate(all="ignore"):
        octaves = np.ldexp(1.0, np.arange(2048) - 1023) ** exponent
    octaves[-1] = np.nan
    centres = 1.0 + (np.arange(256) + 0.5) / 256
    inverses, powers = 1.0 / centres, centres**exponent
    a, b, c, d, e = np.cumprod([(exponent - i) / (i + 1) for i in range(5)]).tolist()

    def power(x: float) -> float:
        bits = bits_of(x)
        i = (bits >> 44) & 255
        r = number_of(bits & 0xFFFFFFFFFFFFF | 0x3FF0000000000000) * inverses[i] - 1.0
        square = r * r
        series = (1.0 + a * r) + square * ((b + c * r) + square * (d + e * r))
        return float(octaves[(bits >> 52) & 2047] * powers[i] * series)

    return power
