"""The stretch of time that a scenario covers, and times as people write them."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from station.errors import InputError
from station.inputs.quantity import parse

EPOCH = datetime(1970, 1, 1)
# Three numbers; a year first; or the name of a month, and a year after it.
_LIKE_A_DATE = re.compile(r"\s*\d+[-./]\d+[-./]\d|\s*\d{4}-\d|.{0,20}[^\W\d]{3}.{0,20}\b\d{4}\b")


def parse_time(value: object) -> datetime | float:
    """A date, or a span in seconds. A date keeps its offset from UTC if it has one: subtract with ``Period.seconds``.

    >>> parse_time("2024-04-01 06:30"), parse_time("1.5 h")
    (datetime.datetime(2024, 4, 1, 6, 30), 5400.0)
    """
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, str) and _LIKE_A_DATE.match(value):
        try:
            return datetime.fromisoformat(value.strip())
        except ValueError:
            raise InputError("this is not a date. Write it year first, as 2024-04-01 or 2024-04-01T06:30.") from None
    try:
        return parse(value, "time")
    except InputError as error:
        raise InputError(f"{error} A date is written 2024-04-01 or 2024-04-01T06:30.") from None


def iso(seconds: float, origin: datetime = EPOCH) -> str:
    """The time so many seconds after the origin, to the second."""
    try:
        return (origin + timedelta(seconds=round(seconds))).isoformat(timespec="seconds")
    except OverflowError:
        raise InputError("a time falls outside the years 1 to 9999. Check the start and the duration.") from None


def span_text(seconds: float) -> str:
    """A span in the largest unit that suits it.

    >>> span_text(900.0), span_text(5400.0), span_text(259200.0)
    ('15 min', '1.5 h', '3 d')
    """
    name, size = next((u for u in (("d", 86400), ("h", 3600), ("min", 60)) if abs(seconds) >= u[1]), ("s", 1))
    return f"{round(seconds / size, 2):g} {name}"


@dataclass(frozen=True)
class Period:
    """``duration`` is in seconds, and None without a ``[time]`` table.

    ``start`` is kept as the clock shows it; its offset from UTC in seconds, if it had one, goes to ``zone``.
    """

    start: datetime | None = None
    duration: float | None = None
    zone: float | None = None

    def __post_init__(self) -> None:
        if self.start is not None and (offset := self.start.utcoffset()) is not None:
            object.__setattr__(self, "zone", offset.total_seconds())
            object.__setattr__(self, "start", self.start.replace(tzinfo=None))

    def stamp(self, seconds: float) -> str | float:
        """A time for people: ISO, or elapsed hours without a start."""
        return float(seconds) / 3600 if self.start is None else iso(seconds, self.start)

    def seconds(self, value: object) -> float:
        """A date or a span, as seconds since the start."""
        time = parse_time(value)
        if not isinstance(time, datetime):
            return time
        if self.start is None:
            raise InputError(
                f'the date {time.isoformat()} needs a start. Give start in [time], or write a span such as "36 h".'
            )
        offset = time.utcoffset()
        shift = 0.0 if offset is None or self.zone is None else self.zone - offset.total_seconds()
        return (time.replace(tzinfo=None) - self.start).total_seconds() + shift
