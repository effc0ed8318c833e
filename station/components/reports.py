"""The part of the network's builder through which components say what is shown, tracked and warned of.

A method that ends in ``_each`` does for many components what its namesake does for one.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from station.components.lists import Records, interleaved
from station.components.records import Alarm, Column, Message, Slot
from station.components.tracks import Tracks
from station.errors import Notice


class Reports:
    def __init__(self) -> None:
        # The columns of the series, and their slots.
        self.columns: Records[Column] = Records(Column)
        self.shown: list[Slot] = []
        # These two by key, and then by name.
        self.published: dict[str, dict[str, Slot]] = defaultdict(dict)
        self.tracked: dict[str, dict[str, Slot]] = defaultdict(dict)
        self.steered: list[Slot] = []
        self.smooth: list[Slot] = []
        self.timed: list[Slot] = []
        self.logged: list[tuple[str, Slot, Sequence[str]]] = []
        self.alarms: Records[Alarm] = Records(Alarm)
        self.boundaries: list[tuple[Slot, float]] = []
        self.notices: list[Notice] = []
        # Figures that need no solving, or that ``after_start`` works out; they join a component's results.
        self.facts: dict[str, dict[str, Any]] = {}
        # Each gives figures for the top of a season's summary, from the tracks and the components' summaries.
        self.totals: list[Callable[[Tracks, Mapping[str, Any]], dict[str, Any]]] = []

    def publish(self, name: str, key: str, slot: Slot) -> None:
        self.published[key][name] = slot

    def show(self, name: str, key: str, slot: Slot, labels: Sequence[str] | None = None) -> None:
        """A figure of the operating point and a column of the series. With labels, the slot holds a label's index."""
        self.columns.add(name, key, labels)
        self.shown.append(slot)
        self.published[key].setdefault(name, slot)

    def show_each(self, names: Collection[str], figures: Mapping[str, Sequence[Slot]]) -> None:
        """``figures`` has the slots by key."""
        keys = list(figures) * len(names)
        self.columns.extend(interleaved(*[list(names)] * len(figures)), keys, [None] * len(keys))
        self.shown += interleaved(*figures.values())
        for key, slots in figures.items():
            self.published[key].update(zip(names, slots, strict=True))

    def track(
        self, name: str, key: str, slot: Slot, steer: bool = False, smooth: bool = False, timed: bool = False
    ) -> None:
        """Follow a figure over every step, for ``summarise``.

        Steps shorten to get a steered flow's volume right. A smooth figure's extremes are also sought within steps.
        Of a timed one, the time that it is positive, its rises and its travel are kept too.
        """
        if timed:
            self.timed.append(slot)
        if smooth:
            self.smooth.append(slot)
        self.tracked[key][name] = slot
        if steer:
            self.steered.append(slot)

    def track_each(self, names: Collection[str], key: str, slots: Sequence[Slot]) -> None:
        self.tracked[key].update(zip(names, slots, strict=True))

    def log(self, name: str, slot: Slot, labels: Sequence[str]) -> None:
        """List an event whenever the slot, which holds a label's index, changes."""
        self.logged.append((name, slot, labels))

    def warn(self, name: str, code: str, slot: Slot, message: Message) -> None:
        """Warn while the slot is positive. Let it pass through zero smoothly where it can: that times the warning."""
        self.alarms.add(name, code, slot, message)

    def warn_each(self, names: Collection[str], code: str, slots: Sequence[Slot], message: Message) -> None:
        self.alarms.extend(names, [code] * len(names), slots, [message] * len(names))

    def boundary(self, slot: Slot, sign: float) -> None:
        """Count sign × slot as water that enters the network, in the water balance."""
        self.boundaries.append((slot, sign))
