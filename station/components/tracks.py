"""What was tracked through a season, for one component or for many at once."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from station.components.laws import TRICKLE
from station.components.records import Slot, Track
from station.native.marks import Floats, Ints


class TrackArrays(NamedTuple):
    """Fields of ``Track``, each for many components."""

    low: Floats
    high: Floats
    total: Floats


class Tracks:
    """``statistics`` has a row for each field of a ``Track``, and ``places`` gives a tracked slot its column."""

    def __init__(self, tracked: Mapping[str, Mapping[str, Slot]], statistics: Floats, places: Ints) -> None:
        self.tracked, self._places = tracked, places
        self._statistics = np.where(np.isinf(statistics), math.nan, statistics)
        # The same figures as flows, in which a trickle is zero.
        self._flows = self._statistics.copy()
        extremes, totals = self._flows[:2], self._flows[4:6]
        extremes[np.abs(extremes) < TRICKLE] = 0.0
        totals[:, (extremes[0] == 0) & (extremes[1] == 0)] = 0.0

    def _table(self, key: str) -> Floats:
        return self._flows if key.endswith("_m3s") else self._statistics

    def one(self, name: str, key: str) -> Track:
        return Track(*self._table(key)[:, self._places.item(self.tracked[key][name])].tolist())

    def each(self, key: str, names: Iterable[str]) -> TrackArrays:
        slots = np.fromiter(map(self.tracked[key].__getitem__, names), np.intp)
        low, high, _, _, total = self._table(key)[:5].take(self._places.take(slots), axis=1)
        return TrackArrays(low, high, total)


class OwnTracks(Mapping[str, Track]):
    """Those of one component, by key."""

    def __init__(self, tracks: Tracks, name: str) -> None:
        self._tracks, self._name = tracks, name

    def __getitem__(self, key: str) -> Track:
        return self._tracks.one(self._name, key)

    def __iter__(self) -> Iterator[str]:
        return (key for key, slots in self._tracks.tracked.items() if self._name in slots)

    def __len__(self) -> int:
        return sum(1 for _ in self)
