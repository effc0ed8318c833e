"""Kernels to machine code, through numba. Only a run that misses the cache imports this."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import cfunc, types
from numba.core import cgutils
from numba.core.codegen import CPUCodeLibrary, JITCodeLibrary, JITCPUCodegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, overload, register_jitable, type_callable

from station.native import marks, powers, structs
from station.native.garbage import collecting
from station.native.memory import Struct

# No reference counts, so no runtime library; and no exceptions, so a division by zero gives inf or NaN.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_FLOATS = types.CPointer(types.float64)
# The steps of numba's that serve only to run a kernel from Python.
_NEEDLESS = (
    (CPUCodeLibrary, "_optimize_final_module"),
    (JITCodeLibrary, "_finalize_specific"),
    (JITCPUCodegen, "_add_module"),
    (JITCPUCodegen, "set_env"),
)
_registered: set[Callable[..., Any]] = set()


def _emit_at(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    return builder.gep(given[0], [context.cast(builder, given[1], signature.args[1], types.int64)])


def _emit_copy(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    count = context.cast(builder, given[2], signature.args[2], types.int64)
    cgutils.raw_memcpy(builder, given[1], given[0], count, 8, align=8)
    return context.get_dummy_value()


def _emit_call(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    values = [
        context.cast(builder, value, kind, types.int64) if isinstance(kind, types.Integer) else value
        for value, kind in zip(given, signature.args, strict=True)
    ]
    callee = ir.FunctionType(context.get_value_type(signature.return_type), [value.type for value in values[1:]])
    return builder.call(builder.inttoptr(values[0], callee.as_pointer()), values[1:])


def _emit_scratch(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    return builder.alloca(ir.DoubleType(), given[0])


def _teach(mark: Callable[..., Any], result: Callable[..., Any], emit: Callable[..., Any]) -> None:
    """Written straight into the caller. As an overload, it would be compiled anew for each field that it is given."""
    type_callable(mark)(lambda context: result)
    lower_builtin(mark, types.VarArg(types.Any))(emit)


@cache
def _teach_numba() -> None:
    structs.teach_numba()
    _teach(marks.at, lambda values, start: values, _emit_at)
    _teach(marks.copy, lambda source, target, count: types.none, _emit_copy)
    _teach(marks.scratch, lambda count: _FLOATS, _emit_scratch)
    _teach(marks.call, lambda address, p, x, out: types.float64, _emit_call)
    _teach(marks.call_on, lambda address, struct, number: types.int64, _emit_call)


def _register_new_kernels() -> None:
    for kernel in marks.KERNELS - _registered:
        register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(kernel)
    for power in marks.POWERS.keys() - _registered:
        overload(power, jit_options=_OPTIONS, strict=False)(_always(powers.by_tables(marks.POWERS[power])))
    _registered.update(marks.KERNELS, marks.POWERS)


def _always(function: Callable[[float], float]) -> Callable[[Any], Any]:
    return lambda x: function


@contextmanager
def _finishing_left_to_us() -> Iterator[None]:
    """numba optimises each kernel, and makes its machine code, anew inside every caller. Once at the end is enough."""
    with global_compiler_lock:
        # numba's own runtime is made first, and whole, for whoever else uses numba in this process.
        cpu_target.target_context.refresh()
        kept = [(owner, name, vars(owner)[name]) for owner, name in _NEEDLESS if name in vars(owner)]
        for owner, name, _ in kept:
            setattr(owner, name, lambda *_: None)
        try:
            yield
        finally:
            for owner, name, step in kept:
                setattr(owner, name, step)


def machine_code(
    function: Callable[..., Any], struct: type[Struct] | None, whole: bool, symbol: str, machine: Any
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
    # What the entry itself calls is compiled apart from what kernels call, so it calls just one.
    entry = (lambda w, task: function(w, task)) if whole else function
    with _finishing_left_to_us(), collecting(True):
        compiled = cfunc(signature, **_OPTIONS)(entry)
    module = llvm.parse_assembly(compiled.inspect_llvm().replace(" noinline", " inlinehint"))
    for part in (*module.functions, *module.global_variables):
        if part.name == compiled.native_name:
            part.name = symbol
        elif not part.is_declaration:
            part.linkage = "internal"
            if part.is_function and not whole:
                part.add_function_attribute("alwaysinline")
        if part.is_function and not (whole or part.is_declaration):
            # Or the loop of a batch is written out once more for its first round, which crowds the processor's cache.
            part.add_function_attribute("optsize")
    # With everything else internal, the optimiser can drop numba's paths for exceptions, and their ties to numba.
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    # Unrolling turns the scratch of a batch into registers. Elsewhere loops are too short to pay for its set-up.
    tuning.loop_vectorization, tuning.loop_interleaving = whole, False
    tuning.loop_unrolling = struct is not None and not whole
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    outside = [part.name for part in (*module.functions, *module.global_variables) if part.is_declaration]
    return machine.emit_object(module), [name for name in outside if not name.startswith("llvm.")]
