"""Equations and figures in batches: one compiled loop for all that share a law, with the law written into it."""

from collections.abc import Callable
from functools import cache

from station.native.marks import Law, at, scratch
from station.solver.workspace import Equations


@cache
def batch_of(law: Law, count: int, sleeps: bool = False) -> Callable[[Equations, int], int]:
    """The kernel that adds a batch's residuals and derivatives to the system. Each equation reads ``count`` slots.

    Only a batch that ``sleeps`` looks whether they are dormant, since that look takes a seventh of a pipe's time.
    """

    def add_batch(w: Equations, batch: int) -> int:
        x, d = scratch(count), scratch(count)
        v, first = w.v, w.batch_start[batch]
        read = w.first_read[first]
        for element in range(first, w.batch_start[batch + 1]):
            row = w.written[element]
            if not (sleeps and v[row] < w.dormant[element]):
                for i in range(count):
                    x[i], d[i] = v[w.reads[read + i]], 0.0
                value, size = law(at(w.parameters, w.first_parameter[element]), x, d), 0.0
                for i in range(count):
                    if d[i] != 0.0:
                        w.matrix[w.entries[read + i]] += d[i]
                        size += abs(d[i] * x[i])
                w.f[row] += value
                w.row_noise[row] += size
            read += count
        return 0

    return add_batch


@cache
def figures_of(law: Law, count: int) -> Callable[[Equations, int], int]:
    """The kernel that derives a batch of figures, none of which reads another. A count of 0 stands for any."""

    def derive_batch(w: Equations, batch: int) -> int:
        x = scratch(count)
        for element in range(w.batch_start[batch], w.batch_start[batch + 1]):
            read = w.first_read[element]
            p, out = at(w.parameters, w.first_parameter[element]), at(w.v, w.written[element])
            if count > 0:
                for i in range(count):
                    x[i] = w.v[w.reads[read + i]]
                law(p, x, out)
            else:
                for i in range(w.first_read[element + 1] - read):
                    w.gathered[i] = w.v[w.reads[read + i]]
                law(p, w.gathered, out)
        return 0

    return derive_batch
