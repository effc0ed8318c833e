"""The order in which unknowns are eliminated."""

import heapq
from collections.abc import Sequence


def elimination_order(early: Sequence[bool], pairs: Sequence[tuple[int, int]]) -> tuple[list[int], int]:
    """Minimum degree, with the ``early`` unknowns before all others; and the entries that a factor will have.

    Flows go early: a junction's row has no diagonal until they are gone. SciPy's orderings cannot be told that, and
    take longer to import than a small station takes to solve.

    >>> elimination_order([False, True, False, True, False], [(0, 1), (1, 2), (2, 3), (3, 4)])
    ([1, 3, 0, 2, 4], 6)
    """
    neighbours: list[set[int]] = [set() for _ in early]
    for a, b in pairs:
        if a != b:
            neighbours[a].add(b)
            neighbours[b].add(a)
    order: list[int] = []
    entries = 0
    left = [True] * len(early)
    for phase in (True, False):
        heap = [(len(around), i) for i, around in enumerate(neighbours) if early[i] == phase]
        heapq.heapify(heap)
        while heap:
            degree, i = heapq.heappop(heap)
            around = neighbours[i]
            if not left[i] or degree != len(around):
                continue
            left[i] = False
            order.append(i)
            entries += degree
            for j in around:
                others = neighbours[j]
                before = len(others)
                others |= around
                others.discard(i)
                others.discard(j)
                if early[j] == phase and len(others) != before:
                    heapq.heappush(heap, (len(others), j))
    return order, entries
