"""Kernels to machine code, through numba. Only a run that misses the cache imports this."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import cfunc, types
from numba.core import cgutils
from numba.core.codegen import CPUCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, overload, register_jitable

from station.native import marks, powers, structs

# No reference counts, so no runtime library; and no exceptions, so a division by zero gives inf or NaN.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_FLOATS = types.CPointer(types.float64)
_registered: set[Callable[..., Any]] = set()


def _offset(_: Any, values: Any, start: Any) -> Any:
    return values(values, types.int64), lambda context, builder, signature, given: builder.gep(given[0], [given[1]])


def _move(_: Any, source: Any, target: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        cgutils.raw_memcpy(builder, given[1], given[0], given[2], 8, align=8)
        return context.get_dummy_value()

    return types.none(_FLOATS, _FLOATS, types.int64), emit


def _emit_jump(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    callee = ir.FunctionType(context.get_value_type(signature.return_type), [value.type for value in given[1:]])
    return builder.call(builder.inttoptr(given[0], callee.as_pointer()), given[1:])


def _jump(_: Any, address: Any, p: Any, x: Any, out: Any) -> Any:
    return types.float64(types.int64, _FLOATS, _FLOATS, _FLOATS), _emit_jump


def _jump_on(_: Any, address: Any, struct: Any, number: Any) -> Any:
    return types.int64(types.int64, struct, types.int64), _emit_jump


def _reserve(_: Any, count: Any) -> Any:
    return _FLOATS(types.int64), lambda context, builder, signature, given: builder.alloca(ir.DoubleType(), given[0])


@cache
def _teach_numba() -> None:
    structs.teach_numba()
    move = intrinsic(_move)
    overload(marks.copy, jit_options=_OPTIONS, inline="always")(
        lambda source, target, count: lambda source, target, count: move(source, target, count)
    )
    reserve = intrinsic(_reserve)
    overload(marks.scratch, jit_options=_OPTIONS, inline="always")(lambda count: lambda count: reserve(count))
    offset, jump, jump_on = intrinsic(_offset), intrinsic(_jump), intrinsic(_jump_on)
    overload(marks.at, jit_options=_OPTIONS, inline="always")(
        lambda values, start: lambda values, start: offset(values, start)
    )
    overload(marks.call, jit_options=_OPTIONS)(
        lambda address, p, x, out: lambda address, p, x, out: jump(address, p, x, out)
    )
    overload(marks.call_on, jit_options=_OPTIONS)(
        lambda address, struct, number: lambda address, struct, number: jump_on(address, struct, number)
    )


def _register_new_kernels() -> None:
    for kernel in marks.KERNELS - _registered:
        register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(kernel)
    for power in marks.POWERS.keys() - _registered:
        overload(power, jit_options=_OPTIONS, strict=False)(_always(powers.by_tables(marks.POWERS[power])))
    _registered.update(marks.KERNELS, marks.POWERS)


def _always(function: Callable[[float], float]) -> Callable[[Any], Any]:
    return lambda x: function


@contextmanager
def _optimising_left_to_us() -> Iterator[None]:
    """numba optimises each kernel anew inside every caller, which doubles the wait. Once at the end is enough."""
    with global_compiler_lock:
        kept = vars(CPUCodeLibrary).get("_optimize_final_module")
        CPUCodeLibrary._optimize_final_module = lambda library: None
        try:
            yield
        finally:
            CPUCodeLibrary._optimize_final_module = kept


def machine_code(
    function: Callable[..., Any], struct: type[marks.Struct] | None, whole: bool, symbol: str, machine: Any
) -> tuple[bytes, list[str]]:
    """An object file that defines the symbol, and the outside functions that it needs.

    With a struct the function is ``(struct, int) -> int``; without, it is a law. Unless it is a ``whole`` program,
    all that it calls is written into it.
    """
    _teach_numba()
    _register_new_kernels()
    signature = (
        types.int64(structs.StructType(struct), types.int64) if struct else types.float64(_FLOATS, _FLOATS, _FLOATS)
    )
    with _optimising_left_to_us():
        compiled = cfunc(signature, **_OPTIONS)(function)
    module = llvm.parse_assembly(compiled.inspect_llvm().replace(" noinline", " inlinehint"))
    for part in (*module.functions, *module.global_variables):
        if part.name == compiled.native_name:
            part.name = symbol
        elif not part.is_declaration:
            part.linkage = "internal"
            if part.is_function and not whole:
                part.add_function_attribute("alwaysinline")
    # With everything else internal, the optimiser can drop numba's paths for exceptions, and their ties to numba.
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    # Unrolling turns the scratch of a batch into registers. Elsewhere loops are too short to pay for its set-up.
    tuning.loop_vectorization, tuning.loop_interleaving = whole, False
    tuning.loop_unrolling = struct is not None and not whole
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    outside = [part.name for part in (*module.functions, *module.global_variables) if part.is_declaration]
    return machine.emit_object(module), [name for name in outside if not name.startswith("llvm.")]
