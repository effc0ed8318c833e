"""The order in which unknowns are eliminated: minimum degree, for the unknowns of one phase after another.

Flows go first: a junction's row has no diagonal until they are gone. SciPy's orderings cannot be told that, and take
longer to import than a small station takes to solve. The order is then sorted into waves of unknowns that need none of
each other, which changes no fill and lets the processor work on several at once.
"""

import numpy as np

from station.native.marks import Ints, at, kernel
from station.native.memory import Struct


class Graph(Struct):
    n: int
    phase: Ints
    # The pairs of unknowns that meet in the matrix.
    pairs: int
    one: Ints
    other: Ints
    order: Ints
    # The entries of each factor, and the updates that make them.
    fill_entries: int
    fill_updates: int
    # Each unknown's neighbours are a stretch of the pool, which moves to the pool's end when it runs out of room.
    pool: Ints
    pool_room: int
    used: int
    start: Ints
    degree: Ints
    space: Ints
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
    if g.degree[i] + count > g.space[i]:
        g.start[i], g.space[i] = g.used, 2 * (g.degree[i] + count) + 2
        g.used += g.space[i]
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
def _eliminate(g: Graph, phases: int) -> bool:
    """Give each unknown its wave, and leave it the degree that it had in its turn."""
    pool, nobody = at(g.pool, 0), g.n
    for i in range(2 * g.n + 1):
        g.after[i], g.before[i] = i, i
    for i in range(g.n):
        g.wave[i] = g.phase[i] * g.n
    for k in range(g.pairs):
        if not (
            _join(g, g.one[k] + 0, at(g.other, k), 1, nobody) and _join(g, g.other[k] + 0, at(g.one, k), 1, nobody)
        ):
            return False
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
                    return False
                if g.phase[j] == phase:
                    _queue(g, j)
    return True


@kernel
def find_order(g: Graph, phases: int) -> bool:
    """False if the pool is too small."""
    if not _eliminate(g, phases):
        return False
    for wave in range(phases * g.n + 1):
        g.pool[wave] = 0
    for i in range(g.n):
        g.pool[g.wave[i] + 1] += 1
        g.fill_entries += g.degree[i]
        g.fill_updates += (g.degree[i] + 0) * g.degree[i]
    for wave in range(phases * g.n):
        g.pool[wave + 1] += g.pool[wave]
    for i in range(g.n):
        g.order[g.pool[g.wave[i]]] = i
        g.pool[g.wave[i]] += 1
    return True


def widen_pool(g: Graph, least: int) -> None:
    """Make ready for ``find_order``, with some times the room for so many pairs."""
    g.pool_room, g.used, g.stamp = 8 * (g.n + least) + 1, 0, 0
    g.reserve({"pool": g.pool_room}, np.empty)
    g.reserve({"start degree space mark wave": g.n, "after before": 2 * g.n + 1})
