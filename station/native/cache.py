"""Machine code kept between runs, each kernel under a hash of all that it is made from.

numba's own cache misses edits to a callee in another file, and takes a second to open. A file here that is damaged,
or cannot be written, only costs a compilation.
"""

import contextlib
import hashlib
import json
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

from station.native import marks
from station.native.memory import Struct, fields


def folder() -> Path:
    if chosen := os.environ.get("STATION_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_dir

    return Path(user_cache_dir("station", appauthor=False))


@cache
def _made_from(function: Callable[..., Any]) -> str:
    """A hash of a kernel's code, and of the constants and kernels that it names."""
    code: CodeType = function.__code__
    parts = [repr((code.co_code, code.co_consts, code.co_names, code.co_argcount))]
    scopes = [function.__globals__]
    scopes += [vars(found) for name in code.co_names if isinstance(found := scopes[0].get(name), type(sys))]
    named = [scope[name] for scope in scopes for name in code.co_names if name in scope]
    for value in (*named, *(cell.cell_contents for cell in function.__closure__ or ())):
        if isinstance(value, int | float | tuple):
            parts.append(repr(value))
        elif callable(value) and (value in marks.KERNELS or value in marks.POWERS) and value is not function:
            parts.append(_made_from(value))
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


@cache
def _compiler() -> bytes:
    return b"".join(Path(__file__).with_name(name).read_bytes() for name in ("compiler.py", "structs.py", "powers.py"))


def key(function: Callable[..., Any], struct: type[Struct] | None, machine: str) -> str:
    parts = repr((_made_from(function), struct and fields(struct), machine, sys.version))
    return "k" + hashlib.sha256(parts.encode() + _compiler()).hexdigest()[:32]


def read(name: str) -> tuple[bytes, list[str]] | None:
    """The machine code and the outside functions that it needs, if they are there and whole."""
    try:
        stored = (folder() / name).read_bytes()
    except OSError:
        return None
    if hashlib.sha256(name.encode() + stored[32:]).digest() != stored[:32]:
        return None
    needs, code = stored[32:].split(b"\n", 1)
    return code, json.loads(needs)


def write(name: str, code: bytes, needs: list[str]) -> bool:
    """Whether it could be kept. Other runs see the whole file or none."""
    body = json.dumps(needs).encode() + b"\n" + code
    draft = folder() / f"{name}.{os.getpid()}.part"
    try:
        draft.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(name.encode() + body).digest() + body)
        draft.replace(draft.with_name(name))
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()
        return False
    return True


def is_writable() -> bool:
    with contextlib.suppress(OSError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    return os.access(folder(), os.W_OK)
