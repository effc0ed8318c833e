"""Writing results: whole or not at all, and with users' text kept as text."""

import csv
import io
import json
import math
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from station.errors import InputError
from station.scenario.atomic import Content, put, write_file, writing_to

__all__ = ["csv_text", "finish_writing", "guarded", "json_text", "unguarded", "write_file", "write_folder"]

_STAGE = ".station-writing"
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")


def guarded(text: str) -> str:
    """Text that a spreadsheet would take for a formula, behind an apostrophe.

    >>> guarded("=1+1"), guarded("P1"), unguarded(guarded("'=1"))
    ("'=1+1", 'P1', "'=1")
    """
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A CSV file. None and NaN are blank. Beyond ASCII it starts with the mark by which Excel knows UTF-8."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return guarded(value)
    return None if isinstance(value, float) and math.isnan(value) else value


def json_text(result: Mapping[str, Any]) -> str:
    return json.dumps(result, indent=2, allow_nan=False) + "\n"


def write_folder(folder: str | Path, files: Mapping[str, Content | None]) -> Path:
    """Replace these files together, and remove those whose content is None. Other files are left alone.

    All are first written aside. Then the old ones go out and the new ones come in, the first named last, so that old
    and new never stand together. If that fails it is undone; if the program is killed, ``finish_writing`` ends it.
    """
    folder = Path(folder)
    stage = folder / _STAGE
    with writing_to(folder):
        if taken := [folder / name for name in files if (folder / name).is_dir()]:
            raise InputError(f"{taken[0]}: a folder has this name. Move it, or name another place for the results.")
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            _finish(folder)
            try:
                (stage / "new").mkdir(parents=True)
                (stage / "old").mkdir()
                for name, content in files.items():
                    if content is not None:
                        put(stage / "new" / name, content)
                write_file(stage / "plan", json.dumps([name for name, content in files.items() if content is None]))
                _swap(folder, files)
            finally:
                if not (stage / "plan").exists():
                    shutil.rmtree(stage, ignore_errors=True)
    return folder


def _swap(folder: Path, files: Mapping[str, Content | None]) -> None:
    stage = folder / _STAGE
    moves = [(folder / name, stage / "old" / name) for name in files if os.path.lexists(folder / name)]
    moves += [(stage / "new" / name, folder / name) for name in reversed(list(files)) if files[name] is not None]
    begun = 0
    try:
        for source, target in moves:
            begun += 1
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(moves[:begun]):
            if not os.path.lexists(source):
                os.replace(target, source)
        (stage / "plan").unlink()
        raise
    (stage / "plan").unlink()


def finish_writing(folder: Path) -> None:
    """End the work of a ``write_folder`` that was killed, if there was one."""
    if (folder / _STAGE / "plan").exists():
        with writing_to(folder), _locked(folder):
            _finish(folder)


def _finish(folder: Path) -> None:
    stage = folder / _STAGE
    if (stage / "plan").exists():
        for name in json.loads((stage / "plan").read_bytes()):
            (folder / Path(name).name).unlink(missing_ok=True)
        for file in (stage / "new").iterdir():
            os.replace(file, folder / file.name)
        (stage / "plan").unlink()
    shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Makes a second writer wait. The system frees the lock of a program that is killed."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network drives have no locks
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)
