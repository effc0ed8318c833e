"""Small records that pass between components and the solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from station.native.marks import Law

# The place of one number in the solver's array: an unknown, an input, or a figure derived from them.
Slot = int
Message = str | Callable[[float], str]


class Track(NamedTuple):
    """A figure over every solver step of a season; NaN where it never applied."""

    low: float
    high: float
    first: float
    last: float
    total: float  # its integral over time
    total_positive: float  # the integral of its positive part
    # The rest are NaN unless it is tracked as ``timed``.
    seconds_positive: float
    rises: float  # how often it turned positive after the start
    travel: float  # the sum of its changes, up and down


class Mouth(NamedTuple):
    """Where a link meets a store."""

    head: Slot  # that the link sees
    flow: Slot
    depth: float  # the room that 1 m³/s of the flow needs to pass freely; negative if that flow leaves


@dataclass(slots=True)
class Node:
    """A place where links meet. ``flows`` lists what enters it, as (slot, sign)."""

    head: Slot
    # The level that controls see: the head, but never under the bed of a canal.
    level: Slot
    # A reservoir or a basin: water that leaves it for a canal starts from rest.
    still: bool = False
    # Offtakes get nothing below this level.
    floor: float | None = None
    # A store gives nothing to links when down at ``empty``, and takes nothing when up at ``full``.
    empty: float | None = None
    full: float | None = None
    # A store spills above this level.
    brim: float | None = None
    flows: list[tuple[Slot, float]] = field(default_factory=list)
    mouths: list[Mouth] = field(default_factory=list)
    # Of what is attached to it: each is positive while that gets less than it asks.
    shortfalls: list[Slot] = field(default_factory=list)


class Suction(NamedTuple):
    """What a component that can cavitate tells the cavitation check.

    Its highest axis is ``head`` + (air − vapour pressure)/ρg − ``allowable``. The two needs are NaN while it is
    at rest or has no NPSH data. It reads its axis through ``Network.input``, so the check can lower it out of the way.
    """

    node: str
    head: Slot
    flow: Slot
    required: Slot
    allowable: Slot


class Element(NamedTuple):
    """A law with its parameters and the slots that it reads and writes; or so many ``uses`` of it, end to end."""

    owner: str
    law: Law
    parameters: "list[float] | tuple[float, ...]"
    reads: "list[Slot] | tuple[Slot, ...]"
    writes: Sequence[Slot]
    uses: int = 1


class Column(NamedTuple):
    """A column of the series. With labels, it holds a label's index."""

    name: str
    key: str
    labels: Sequence[str] | None


class Alarm(NamedTuple):
    """A warning that stands while a slot is positive. A message that is a function gets the slot's highest value."""

    owner: str
    code: str
    slot: Slot
    message: Message
