"""The order in which unknowns are eliminated."""

import numpy as np

from station.native.loader import Program
from station.native.marks import Ints, Struct, at, kernel


class Graph(Struct):
    n: int
    phase: Ints
    pairs: int
    one: Ints
    other: Ints
    # Each unknown's neighbours are a stretch of the pool, which moves to the pool's end when it runs out of room.
    pool: Ints
    pool_room: int
    used: int
    start: Ints
    degree: Ints
    room: Ints
    mark: Ints
    stamp: int
    # Those of the present phase queue by their degree, in rings that pass through n + degree.
    after: Ints
    before: Ints
    least: int
    wave: Ints


@kernel
def _join(g: Graph, i: int, others: Ints, count: int, gone: int) -> bool:
    """Make the others neighbours of i, and part it from one that is gone; False if the pool is full."""
    start, degree = g.start[i], 0
    if g.degree[i] + count > g.room[i]:
        g.start[i], g.room[i] = g.used, 2 * (g.degree[i] + count) + 2
        g.used += g.room[i]
        if g.used > g.pool_room:
            return False
    g.stamp += 1
    g.mark[i], own = g.stamp, at(g.pool, g.start[i])
    for k in range(start, start + g.degree[i]):
        if g.pool[k] != gone:
            own[degree], g.mark[g.pool[k]] = g.pool[k], g.stamp
            degree += 1
    for k in range(count):
        if g.mark[others[k]] != g.stamp:
            own[degree] = others[k]
            degree += 1
    g.degree[i] = degree
    return True


@kernel
def _leave_queue(g: Graph, i: int) -> None:
    g.after[g.before[i]], g.before[g.after[i]] = g.after[i], g.before[i]


@kernel
def _queue(g: Graph, i: int) -> None:
    _leave_queue(g, i)
    ring = g.n + g.degree[i]
    g.after[g.before[ring]], g.before[i] = i, g.before[ring]
    g.after[i], g.before[ring] = ring, i
    g.least = min(g.least, ring)


@kernel
def _eliminate(g: Graph, phases: int) -> int:
    """Give each unknown its wave, and leave it the degree that it had in its turn; 0 if the pool is too small."""
    pool, nobody = at(g.pool, 0), g.n
    for k in range(g.pairs):
        if not (
            _join(g, g.one[k] + 0, at(g.other, k), 1, nobody) and _join(g, g.other[k] + 0, at(g.one, k), 1, nobody)
        ):
            return 0
    for phase in range(phases):
        left, g.least = 0, 2 * g.n
        for i in range(g.n):
            if g.phase[i] == phase:
                _queue(g, i)
                left += 1
        for _ in range(left):
            while g.after[g.least] == g.least:
                g.least += 1
            i = g.after[g.least] + 0
            _leave_queue(g, i)
            for k in range(g.start[i], g.start[i] + g.degree[i]):
                j = pool[k] + 0
                g.wave[j] = max(g.wave[j], g.wave[i] + 1)
                if not _join(g, j, at(pool, g.start[i]), g.degree[i] + 0, i):
                    return 0
                if g.phase[j] == phase:
                    _queue(g, j)
    return 1


def elimination_order(phases: Ints, one: Ints, other: Ints) -> tuple[Ints, Ints]:
    """Minimum degree, for the unknowns of one phase after another; and the entries in each column of a factor.

    ``one`` and ``other`` list the pairs of unknowns that meet in the matrix. Flows go first: a junction's row has no
    diagonal until they are gone. SciPy's orderings cannot be told that, and take longer to import than a small station
    takes to solve. The order is then sorted into waves of unknowns that need none of each other, which changes no fill
    and lets the processor work on several at once.

    >>> order, fill = elimination_order(*np.array([[1, 0, 1, 0], [0, 1, 2, 3], [1, 2, 3, 0]], dtype=np.int32))
    >>> order.tolist(), fill.tolist()
    ([1, 3, 0, 2], [2, 2, 1, 0])
    """
    g = Graph()
    g.n, g.phase, g.pairs, g.one, g.other = len(phases), phases, len(one), one, other
    g.pool_room = 4 * (g.n + g.pairs) + 1
    while True:
        g.pool_room *= 4
        g.pool, g.used, g.stamp, g.least = np.empty(g.pool_room, np.int32), 0, 0, 0
        g.start, g.degree, g.room, g.mark = np.zeros((4, g.n), np.int32)
        g.after = np.arange(2 * g.n + 1, dtype=np.int32)
        g.before, g.wave = g.after.copy(), phases * g.n
        if Program(_eliminate, g)(int(phases.max(initial=0)) + 1):
            order = np.argsort(g.wave, kind="stable").astype(np.int32)
            return order, g.degree[order]
