"""The order in which unknowns are eliminated."""

import heapq
from collections.abc import Iterable, Sequence
from itertools import groupby


def elimination_order(phases: Sequence[int], pairs: Iterable[tuple[int, int]]) -> tuple[list[int], list[int]]:
    """Minimum degree, for the unknowns of one phase after another; and the entries in each column of a factor.

    Flows go first: a junction's row has no diagonal until they are gone. SciPy's orderings cannot be told that, and
    take longer to import than a small station takes to solve. The order is then sorted into waves of unknowns that need
    none of each other, which changes no fill and lets the processor work on several at once.

    >>> elimination_order([1, 0, 1, 0, 1], [(0, 1), (1, 2), (2, 3), (3, 4)])
    ([1, 3, 0, 2, 4], [2, 2, 1, 1, 0])
    """
    neighbours: list[set[int]] = [set() for _ in phases]
    for a, b in pairs:
        if a != b:
            neighbours[a].add(b)
            neighbours[b].add(a)
    order: list[int] = []
    wave = [phase * len(phases) for phase in phases]
    left = [True] * len(phases)
    for phase, members in groupby(sorted(range(len(phases)), key=phases.__getitem__), phases.__getitem__):
        heap = [(len(neighbours[i]), i) for i in members]
        heapq.heapify(heap)
        while heap:
            degree, i = heapq.heappop(heap)
            around = neighbours[i]
            if not left[i] or degree != len(around):
                continue
            left[i] = False
            order.append(i)
            later = wave[i] + 1
            for j in around:
                if wave[j] < later:
                    wave[j] = later
                others = neighbours[j]
                before = len(others)
                others |= around
                others.discard(i)
                others.discard(j)
                if phases[j] == phase and len(others) != before:
                    heapq.heappush(heap, (len(others), j))
    order.sort(key=wave.__getitem__)
    return order, [len(neighbours[i]) for i in order]
