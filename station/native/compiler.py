"""Kernels to machine code, through numba. Only a run that misses the cache imports this."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import cfunc, types
from numba.core.codegen import CPUCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_jitable,
    register_model,
)

from station.native import marks

# No reference counts, so no runtime library; and no exceptions, so a division by zero gives inf or NaN.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_FLOATS = types.CPointer(types.float64)
_TYPES = {"floats": _FLOATS, "ints": types.CPointer(types.int64), "float": types.float64, "int": types.int64}
_registered: set[Callable[..., Any]] = set()


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, struct: type[marks.Struct]) -> None:
        self.cells = {name: (i, _TYPES[kind]) for i, (name, kind) in enumerate(marks.fields(struct).items())}
        super().__init__(f"struct_{struct.__name__}")


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.cells[name][1] if name in struct.cells else None


def _cell(context: Any, builder: Any, struct: _StructType, table: Any, name: str) -> Any:
    index, kind = struct.cells[name]
    cell = builder.gep(table, [ir.IntType(64)(8 * index)])
    return builder.bitcast(cell, context.get_value_type(kind).as_pointer())


def _get(context: Any, builder: Any, struct: _StructType, table: Any, name: str) -> Any:
    value = builder.load(_cell(context, builder, struct, table, name))
    if isinstance(struct.cells[name][1], types.CPointer):
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, arguments[1], given, struct.cells[name][1])
    builder.store(value, _cell(context, builder, struct, arguments[0], name))


def _offset(_: Any, values: Any, start: Any) -> Any:
    return values(values, types.int64), lambda context, builder, signature, given: builder.gep(given[0], [given[1]])


def _jump(_: Any, address: Any, p: Any, x: Any, out: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        law = ir.FunctionType(ir.DoubleType(), [pointer.type for pointer in given[1:]])
        return builder.call(builder.inttoptr(given[0], law.as_pointer()), given[1:])

    return types.float64(types.int64, _FLOATS, _FLOATS, _FLOATS), emit


@cache
def _teach_numba() -> None:
    register_model(_StructType)(models.OpaqueModel)
    infer_getattr(_Fields)
    lower_getattr_generic(_StructType)(_get)
    lower_setattr_generic(_StructType)(_set)
    offset, jump = intrinsic(_offset), intrinsic(_jump)
    overload(marks.at, jit_options=_OPTIONS)(lambda values, start: lambda values, start: offset(values, start))
    overload(marks.call, jit_options=_OPTIONS)(
        lambda address, p, x, out: lambda address, p, x, out: jump(address, p, x, out)
    )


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
    function: Callable[..., Any], struct: type[marks.Struct] | None, symbol: str, machine: Any
) -> tuple[bytes, list[str]]:
    """An object file that defines the symbol, and the outside functions that it needs.

    With a struct the function is ``(struct, int) -> int``; without, it is a law.
    """
    _teach_numba()
    for kernel in marks.KERNELS - _registered:
        register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(kernel)
        _registered.add(kernel)
    signature = types.int64(_StructType(struct), types.int64) if struct else types.float64(_FLOATS, _FLOATS, _FLOATS)
    with _optimising_left_to_us():
        compiled = cfunc(signature, **_OPTIONS)(function)
    module = llvm.parse_assembly(compiled.inspect_llvm().replace(" noinline", " inlinehint"))
    for part in (*module.functions, *module.global_variables):
        if part.name == compiled.native_name:
            part.name = symbol
        elif not part.is_declaration:
            part.linkage = "internal"
            if part.is_function and struct is None:
                part.add_function_attribute("alwaysinline")
    # With everything else internal, the optimiser can drop numba's paths for exceptions, and their ties to numba.
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    # Loops here are short and indexed, so the set-up of vectorised or unrolled ones costs more than they save.
    tuning.loop_vectorization = tuning.loop_unrolling = tuning.loop_interleaving = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    outside = [part.name for part in (*module.functions, *module.global_variables) if part.is_declaration]
    return machine.emit_object(module), [name for name in outside if not name.startswith("llvm.")]
