"""Kernels as callable machine code: from the cache, or else compiled now."""

import ctypes
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from subprocess import DEVNULL
from typing import Any, Generic, TypeVar

import numpy as np

from station.native import cache as store
from station.native import marks
from station.native.memory import Struct, start_of

S = TypeVar("S", bound=Struct)

_C_LIBRARY = frozenset(
    {"acos", "asin", "atan", "atan2", "cbrt", "cos", "cosh", "exp", "expm1", "fmod", "hypot", "log", "log10", "log1p"}
    | {"pow", "sin", "sinh", "sqrt", "tan", "tanh"}
)
_PROGRAM = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)
_lock = threading.Lock()
_addresses: dict[Callable[..., Any], int] = {}


@cache
def interpreted() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


@cache
def _engine() -> tuple[Any, Any, str]:
    """The engine that holds loaded code, the target that code is made for, and that target's description."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    settings = {"cpu": llvm.get_host_cpu_name(), "features": features, "opt": 3, "codemodel": "jitdefault", "jit": True}
    settings["reloc"] = "static" if target.name.startswith("x86") else "pic" if "ppc" in target.name else "default"
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target.create_target_machine(**settings))
    return engine, target.create_target_machine(**settings), repr((target.triple, settings, llvm.llvm_version_info))


@cache
def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _announce(whole: bool) -> None:
    if whole:
        _say("Compiling the solver for this machine. This is done once, and takes up to half a minute.")
    elif _say.cache_info().currsize == 0:
        _say("Compiling the laws of components not used before. This takes a few seconds, once.")


def _load(symbol: str, function: Callable[..., Any], struct: type[Struct] | None, whole: bool) -> int:
    import llvmlite.binding as llvm

    engine, machine, _ = _engine()
    if known := engine.get_function_address(symbol):
        return int(known)
    found = store.read(symbol)
    if found is None:
        _announce(whole)
        from station.native.compiler import machine_code

        found = machine_code(function, struct, whole, symbol, machine)
        if not store.write(symbol, *found):
            _say(f"{store.folder()} cannot be written, so every run compiles. Set STATION_CACHE to a folder that can.")
    code, needs = found
    if sys.platform == "win32" or not _C_LIBRARY.issuperset(needs):
        # numba lends LLVM its own helpers, and on Windows the C library.
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return int(engine.get_function_address(symbol))


def _compiled(function: Callable[..., Any], struct: type[Struct] | None, whole: bool) -> int:
    with _lock:
        if function not in _addresses:
            _addresses[function] = _load(store.key(function, struct, _engine()[2]), function, struct, whole)
        return _addresses[function]


def prepare(function: Callable[[S, int], int], struct: type[S]) -> None:
    """Load a program, which is compiled here and now unless the cache has it."""
    _compiled(function, struct, whole=True)


@contextmanager
def preparing(function: Callable[[S, int], int], struct: type[S]) -> Iterator[None]:
    """Meanwhile, another process compiles a program that the cache lacks. That saves time, and numba frees no memory.

    If that process cannot start or fails, the program is compiled here when it is needed.
    """
    if interpreted() or function in _addresses or store.read(store.key(function, struct, _engine()[2])):
        yield
        return
    _announce(whole=True)
    imports = "".join(f"from {part.__module__} import {part.__name__}; " for part in (prepare, function, struct))
    script = f"import sys; sys.path[:] = sys.argv[1:]; {imports}prepare({function.__name__}, {struct.__name__})"
    helper = None
    # Inside another application, the executable is that application.
    if Path(sys.executable or "").name.lower().startswith("python") and store.is_writable():
        with suppress(OSError):
            words = [sys.executable, "-c", script, *map(str, sys.path)]
            helper = subprocess.Popen(words, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
    try:
        yield
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()


def address(law: Callable[..., Any], struct: type[Struct] | None = None) -> int:
    """Where ``marks.call`` finds a law; or where ``marks.call_on`` finds a kernel ``(struct, int) -> int``."""
    if not interpreted():
        return _compiled(law, struct, whole=False)
    if law not in marks.INTERPRETED:
        marks.INTERPRETED.append(law)
    return marks.INTERPRETED.index(law) + 1


class Program(Generic[S]):
    """A kernel ``(struct, task) -> status``, compiled for a layout and bound to a struct that starts with that."""

    def __init__(self, function: Callable[[S, int], int], layout: type[S], struct: S) -> None:
        self._function, self._struct = function, struct
        self._native = None if interpreted() else _PROGRAM(_compiled(function, layout, whole=True))

    def __call__(self, task: int) -> int:
        if self._native is None:
            with np.errstate(all="ignore"):
                return self._function(self._struct, task)
        return int(self._native(start_of(self._struct.memory), task))
