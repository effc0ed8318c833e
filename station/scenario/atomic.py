"""Writing a file so that it is either the old one or the whole new one."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from station.errors import InputError

# Text, bytes, or a long text in pieces.
Content = str | bytes | Iterable[str]


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turns the system's refusal into a message that names the place."""
    try:
        yield
    except OSError as error:
        reason = "a file stands where a folder is needed" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"{path}: cannot write here ({reason or error}). Nothing was changed. "
            "Make room, close any program that holds the files, or name another place."
        ) from None


def put(path: Path, content: Content) -> None:
    """Write a new file through to the disk."""
    with path.open("xb") as file:
        for piece in (content,) if isinstance(content, str | bytes) else content:
            file.write(piece if isinstance(piece, bytes) else piece.encode("utf-8", "replace"))
        file.flush()
        os.fsync(file.fileno())


def write_file(path: str | Path, content: Content) -> Path:
    """Write a file, and any folders above it. If that fails, an earlier file of that name stays as it was."""
    path = Path(path)
    with writing_to(path):
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is {'a folder' if target.is_dir() else 'a device or a pipe'}. Name a file.")
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".station-{uuid4().hex[:12]}.tmp")
        try:
            put(draft, content)
            with suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    return path
