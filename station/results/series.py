"""A season's series and events as CSV text and as DataFrames."""

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from station.native.marks import Floats
from station.results.writing import csv_text
from station.solver.outcome import History

if TYPE_CHECKING:
    import pandas as pd

EVENT_COLUMNS = ("time", "component", "event")
_CELLS_AT_ONCE = 200_000


def moments(seconds: Floats, start: datetime | None) -> Any:
    """Dates to the millisecond, or elapsed hours without a start."""
    if start is None:
        return seconds / 3600
    return np.datetime64(start, "ms") + np.round(seconds * 1000).astype("timedelta64[ms]")


def _stamps(seconds: Floats, start: datetime | None, exact: bool) -> list[str]:
    if start is None:
        return [f"{hours:.12g}" for hours in (seconds / 3600).tolist()]
    return list(np.datetime_as_string(moments(seconds, start), unit="ms" if exact else "s").tolist())


def headings(history: History) -> list[str]:
    return [f"{column.name}.{column.key}" for column in history.columns]


def series_csv(history: History, start: datetime | None) -> Iterator[str]:
    """In pieces, so that a long series is never whole in memory. Figures have eleven digits."""
    yield csv_text(["time", *headings(history)], [])
    labelled = {
        place: [csv_text([label], []).lstrip("\ufeff")[:-1] if label else "" for label in column.labels]
        for place, column in enumerate(history.columns)
        if column.labels
    }
    line = "".join(",%s" if place in labelled else ",%.11g" for place in range(len(history.columns))) + "\n"
    exact = bool((np.round(history.times * 1000) % 1000).any()) or bool(start and start.microsecond)
    step = max(_CELLS_AT_ONCE // max(len(history.columns), 1), 1)
    for first in range(0, len(history.times), step):
        block = history.table[first : first + step]
        rows = np.where(np.isfinite(block), block + 0.0, np.nan).tolist()
        for place, labels in labelled.items():
            for row in rows:
                # The zero byte keeps a label that starts with "nan" from being blanked.
                row[place] = "\0" + labels[int(row[place])] if row[place] >= 0 else ""
        stamps = _stamps(history.times[first : first + step], start, exact)
        text = "".join([stamp + line % tuple(row) for stamp, row in zip(stamps, rows, strict=True)])
        yield text.replace(",nan", ",").replace("\0", "")


def _event_seconds(history: History) -> Floats:
    return np.array([event.seconds for event in history.events], dtype=float)


def events_csv(history: History, start: datetime | None) -> str:
    stamps = _stamps(_event_seconds(history), start, exact=True)
    return csv_text(EVENT_COLUMNS, ((t, e.component, e.event) for t, e in zip(stamps, history.events, strict=True)))


def series_frame(history: History, start: datetime | None) -> "pd.DataFrame":
    import pandas as pd

    names = headings(history)
    frame = pd.DataFrame(history.table, pd.Index(moments(history.times, start), name="time"), names, copy=True)
    for place, column in enumerate(history.columns):
        if column.labels:
            codes = np.nan_to_num(history.table[:, place], nan=-1.0).astype(int)
            frame[names[place]] = np.array([*column.labels, None], dtype=object)[codes]
    return frame


def events_frame(history: History, start: datetime | None) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(
        {
            "time": moments(_event_seconds(history), start),
            "component": pd.Series([event.component for event in history.events], dtype=str),
            "event": pd.Series([event.event for event in history.events], dtype=str),
        }
    )
