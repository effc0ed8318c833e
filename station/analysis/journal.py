"""The runs that a sweep has finished, kept on disk so that it can resume."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from hashlib import blake2b
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pydantic import BaseModel

from station.analysis.runs import COLUMNS, Figures
from station.components.plant import Plant
from station.inputs.readings import Readings
from station.scenario.atomic import writing_to
from station.version import VERSION


class Fingerprints:
    """A run is known by all that goes into it, data included, so a row can never serve a scenario that has changed."""

    def __init__(self, base: Plant) -> None:
        # What a variant shares with the base is digested once. The base is kept, so that its ids stay its own.
        self._base, self._known = base, dict[int, bytes]()
        self._digest((base.site, base.time, base.curves, base.components), keep=True)

    def of(self, plant: Plant) -> str:
        return self._digest((VERSION, plant.site, plant.time, plant.curves, plant.components)).hex()

    def _digest(self, value: Any, keep: bool = False) -> bytes:
        if (known := self._known.get(id(value))) is not None:
            return known
        if isinstance(value, np.ndarray):
            return blake2b(value.tobytes(), digest_size=16).digest()
        if isinstance(value, BaseModel):
            parts = [*(getattr(value, key) for key in type(value).model_fields), getattr(value, "points", None)]
        elif is_dataclass(value):
            parts = [getattr(value, item.name) for item in fields(value) if item.compare and item.name != "file"]
        elif isinstance(value, Mapping):
            parts = [part for pair in value.items() for part in pair]
        elif isinstance(value, list | tuple):
            parts = list(value)
        else:
            return repr(value).encode("utf-8", "replace")
        content = b"\0".join((type(value).__name__.encode(), *(self._digest(part, keep) for part in parts)))
        digest = blake2b(content, digest_size=16).digest()
        if keep and isinstance(value, BaseModel | Readings):
            self._known[id(value)] = digest
        return digest


class Journal:
    """A line of JSON for each run. A line that was cut short by an interruption is passed over."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self._path, self._file = path, file
        self.found: dict[str, Figures] = {}
        file.seek(0)
        for line in file:
            with suppress(ValueError, TypeError):
                key, figures = json.loads(line)
                if isinstance(figures, dict) and tuple(figures) == COLUMNS:
                    self.found[key] = figures
        self._write(b"\n")

    def add(self, key: str, figures: Figures) -> None:
        self._write(json.dumps([key, figures]).encode() + b"\n")

    def _write(self, line: bytes) -> None:
        with writing_to(self._path):
            self._file.write(line)
            self._file.flush()


@contextmanager
def journal_beside(out: Path) -> Iterator[Journal]:
    """FILE.csv.resume, which is removed if the work within ends well."""
    path = out.with_name(out.name + ".resume")
    with writing_to(out):
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b")
    with file:
        yield Journal(path, file)
    path.unlink(missing_ok=True)
