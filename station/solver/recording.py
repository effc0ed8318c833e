"""What is kept of a season as it runs: statistics over every step, events, and rows of the series."""

import math

from station.native.marks import at, kernel
from station.solver.elements import derive
from station.solver.scheme import parabola
from station.solver.workspace import Workspace


@kernel
def note_state(w: Workspace) -> None:
    """Take in the present state, whose watched figures are ``y0``."""
    time = w.t
    for i in range(w.watches):
        # The zeros keep the compiler from storing on a condition, which is slow.
        w.low[i], w.high[i] = min(w.low[i], w.y0[i]) + 0.0, max(w.high[i], w.y0[i]) + 0.0
    for i in range(w.first_timed, w.tracks):
        value, last = w.y0[i], w.last[i]
        if value != last:
            w.rises[i] += 1.0 if value > 0.0 and not last > 0.0 else 0.0
            w.travel[i] += abs(value - last) if abs(value - last) < math.inf else 0.0
            w.last[i] = value
    for i in range(w.first_timed, w.watches):
        w.first_positive[i] = min(w.first_positive[i], time if w.y0[i] > 0.0 else math.inf) + 0.0
    for i in range(w.logs):
        value = w.v[w.logged[i]]
        if value != w.last_logged[i] and w.events < w.event_room:
            w.last_logged[i] = value
            event = at(w.event_table, 3 * w.events)
            event[0], event[1], event[2] = time, i, value
            w.events += 1


@kernel
def note_step(w: Workspace, h: float) -> None:
    """Take in the step just solved, which starts at ``t``."""
    time = w.t
    first, second, third = w.weights[0] * h, w.weights[1] * h, w.weights[2] * h
    turns = 0
    for i in range(w.first_timed, w.watches):
        w.seconds_positive[i] += h * ((w.y0[i] > 0.0) & (w.y1[i] > 0.0))
        turns += (w.y0[i] > 0.0) != (w.y1[i] > 0.0)
    for i in range(w.first_timed, w.watches if turns > 0 else 0):
        start, end = w.y0[i], w.y1[i]
        if (start > 0.0) != (end > 0.0):
            part = max(start, end) / abs(end - start) if abs(end - start) < math.inf else 0.5
            w.seconds_positive[i] += part * h
            if end > 0.0:
                w.first_positive[i] = min(w.first_positive[i], time + (1.0 - part) * h)
    for i in range(w.tracks):
        start, inner, end = w.y0[i], w.ym[i], w.y1[i]
        w.total[i] += first * start + second * inner + third * end
        w.total_positive[i] += first * max(start, 0.0) + second * max(inner, 0.0) + third * max(end, 0.0)
    for k in range(w.smooths):
        i = w.smooth[k]
        b, c = parabola(w.y0[i], w.ym[i], w.y1[i])
        if b * (b + 2.0 * c) < 0.0:
            turn = w.y0[i] - 0.25 * b * b / c
            w.low[i], w.high[i] = min(w.low[i], turn), max(w.high[i], turn)


@kernel
def write_row(w: Workspace, first: int) -> None:
    """Figures before the ``first`` batch are already derived for this state."""
    derive(w, first, w.batches)
    row = at(w.table, w.row * w.columns)
    for i in range(w.columns):
        value = w.v[w.shown[i]]
        row[i] = 0.0 if abs(value) < w.least_shown[i] else value
    w.row += 1
