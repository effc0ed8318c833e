"""Opening a season that was saved."""

import csv
import json
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from station.components.records import Column
from station.errors import InputError
from station.results.season import FILES, Season
from station.results.series import EVENT_COLUMNS
from station.results.writing import finish_writing, unguarded
from station.solver.outcome import Event, History
from station.version import FORMAT, VERSION


def open_results(folder: str | Path) -> Season:
    """The season that ``station run`` or ``Season.save`` wrote into a folder. It has all but its scenario."""
    folder = Path(folder)
    folder = folder.parent if folder.name in FILES and folder.is_file() else folder
    file = folder / FILES[0]
    try:
        finish_writing(folder)
        summary = json.loads(file.read_bytes())
        if summary["format"] > FORMAT:
            raise InputError(
                f"{file}: these results are in format {summary['format']}, and station {VERSION} reads up to "
                f"format {FORMAT}. Install a newer version."
            )
        seconds = _clock(summary["period"]["start"])
        file = folder / FILES[1]
        times, columns, table = _series(file, seconds)
        if len(times) and not summary.get("partial") and abs(times[-1] - summary["period"]["duration_h"] * 3600) > 1:
            raise ValueError("it does not end with the period")
        file = folder / FILES[2]
        rows = _rows(file)
        if next(rows)[: len(EVENT_COLUMNS)] != list(EVENT_COLUMNS):
            raise ValueError("its header has changed")
        events = [Event(seconds(row[0]), unguarded(row[1]), unguarded(row[2])) for row in rows]
        file = folder / FILES[0]
        solver = summary["solver"]
        figures = summary["components"], events, (), summary["balance"], solver["steps"], solver["seconds"]
        return Season(summary, History(times, columns, table, *figures, failure=summary.get("failure")), None)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Name a folder that station run wrote.") from None
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, RecursionError, csv.Error):
        raise InputError(f"{file}: this file is damaged, or was changed. Run the scenario again.") from None


def _clock(start: str | None) -> Callable[[str], float]:
    if start is None:
        return lambda text: float(text) * 3600
    origin = datetime.fromisoformat(start)
    return lambda text: (datetime.fromisoformat(text) - origin).total_seconds()


def _rows(file: Path) -> Iterator[list[str]]:
    with file.open(newline="", encoding="utf-8-sig") as lines:
        yield from filter(None, csv.reader(lines))


def _series(file: Path, seconds: Callable[[str], float]) -> tuple[Any, list[Column], Any]:
    rows = _rows(file)
    headings = [unguarded(heading).rsplit(".", 1) for heading in next(rows)[1:]]
    labels: dict[int, dict[str, int]] = {}
    numeric: set[int] = set()

    def cell(place: int, text: str) -> float:
        if not text:
            return np.nan
        if place in numeric or (place not in labels and text.lstrip("-")[:1].isdigit()):
            numeric.add(place)
            return float(text)
        known = labels.setdefault(place, {})
        return known.setdefault(unguarded(text), len(known))

    times, table = [], []
    for row in rows:
        times.append(seconds(row[0]))
        table.append(np.array([cell(place, text) for place, text in enumerate(row[1:])], dtype=float))
    columns = [Column(name, key, list(labels[i]) if i in labels else None) for i, (name, key) in enumerate(headings)]
    return np.array(times), columns, np.array(table).reshape(len(times), len(columns))
