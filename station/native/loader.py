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

S = TypeVar("S", bound=marks.Struct)

_C_LIBRARY = frozenset(
    {"acos", "asin", "atan", "atan2", "cbrt", "cos", "cosh", "exp", "expm1", "fmod", "hypot", "log", "log10", "log1p"}
    | {"pow", "sin", "sinh", "sqrt", "tan", "tanh"}
)
_NO_BYTES = ctypes.c_char * 0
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


def _load(symbol: str, function: Callable[..., Any], struct: type[marks.Struct] | None, whole: bool) -> int:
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


def _compiled(function: Callable[..., Any], struct: type[marks.Struct] | None, whole: bool) -> int:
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


def address(law: Callable[..., Any], struct: type[marks.Struct] | None = None) -> int:
    """Where ``marks.call`` finds a law; or where ``marks.call_on`` finds a kernel ``(struct, int) -> int``."""
    if not interpreted():
        return _compiled(law, struct, whole=False)
    if law not in marks.INTERPRETED:
        marks.INTERPRETED.append(law)
    return marks.INTERPRETED.index(law) + 1


class Program(Generic[S]):
    """A kernel ``(struct, task) -> status`` bound to one struct, whose arrays must not be replaced afterwards."""

    def __init__(self, function: Callable[[S, int], int], struct: S) -> None:
        self._function, self._struct = function, struct
        self._native: Any = None
        if interpreted():
            return
        prototype = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)
        self._native = prototype(_compiled(function, type(struct), whole=True))
        layout: type = type(struct)
        self._cells = np.zeros(len(marks.fields(layout)), dtype=np.int64)
        self._start, values = self._cells.ctypes.data, vars(struct)
        self._numbers = []
        for kind, (names, places) in _by_kind(layout).items():
            if kind in marks.ITEMS:
                if strays := [name for name in names if values[name].dtype != marks.ITEMS[kind]]:
                    raise TypeError(f"{strays[0]} must be an array of {kind}")
                self._cells[places] = [_start_of(values[name]) for name in names]
            else:
                self._numbers.append((names, places, self._cells.view(kind + "64")))

    def __call__(self, task: int) -> int:
        if self._native is None:
            with np.errstate(all="ignore"):
                return self._function(self._struct, task)
        values = vars(self._struct)
        for names, places, cells in self._numbers:
            cells[places] = list(map(values.__getitem__, names))
        status: int = self._native(self._start, task)
        for names, places, cells in self._numbers:
            values.update(zip(names, cells[places].tolist(), strict=True))
        return status


@cache
def _by_kind(struct: type[marks.Struct]) -> dict[str, tuple[list[str], Any]]:
    """The names of the fields of each kind, and their places."""
    names, kinds = (np.array(column) for column in zip(*marks.fields(struct).items(), strict=True))
    return {kind: (names[kinds == kind].tolist(), np.flatnonzero(kinds == kind)) for kind in set(kinds.tolist())}


def _start_of(array: Any) -> int:
    """Quicker than ``array.ctypes.data``, and a TypeError if the array is not contiguous."""
    return ctypes.addressof(_NO_BYTES.from_buffer(array))
