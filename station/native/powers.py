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


def _multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, in one instruction where the processor has one."""

    def emit(context: Any, builder: Any, _: Any, given: Any) -> Any:
        double = ir.DoubleType()
        fused = builder.module.declare_intrinsic("llvm.fmuladd", [double], ir.FunctionType(double, [double] * 3))
        return builder.call(fused, given)

    return types.float64(types.float64, types.float64, types.float64), emit


def by_tables(exponent: float) -> Callable[[float], float]:
    """x is 2^k·c·(1 + r), c being the nearest of 256 numbers between 1 and 2. With |r| < 2⁻⁹, five terms are exact."""
    bits_of, number_of, fused = intrinsic(_bits_of), intrinsic(_number_of), intrinsic(_multiply_add)
    with np.errstate(all="ignore"):
        octaves = np.ldexp(1.0, np.arange(2048) - 1023) ** exponent
    octaves[-1] = np.nan
    centres = 1.0 + (np.arange(256) + 0.5) / 256
    inverses, powers = 1.0 / centres, centres**exponent
    a, b, c, d, e = np.cumprod([(exponent - i) / (i + 1) for i in range(5)]).tolist()

    def power(x: float) -> float:
        bits = bits_of(x)
        i = (bits >> 44) & 255
        r = fused(number_of(bits & 0xFFFFFFFFFFFFF | 0x3FF0000000000000), inverses[i], -1.0)
        square = r * r
        series = fused(square, fused(square, fused(e, r, d), fused(c, r, b)), fused(a, r, 1.0))
        return float(octaves[(bits >> 52) & 2047] * powers[i] * series)

    return power
