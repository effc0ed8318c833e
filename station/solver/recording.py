"""What is kept of a season as it runs: statistics over every step, events, and rows of the series."""

import math

from station.native.marks import Floats, at, kernel
from station.solver.elements import derive
from station.solver.step import END_WEIGHT, WEIGHT, parabola
from station.solver.workspace import (
    FIRST_POSITIVE,
    HIGH,
    HIGH_TIME,
    LAST,
    LOW,
    LOW_TIME,
    RISES,
    SECONDS,
    TOTAL,
    TOTAL_POSITIVE,
    TRACK,
    TRAVEL,
    Workspace,
)


@kernel
def _extremes(track: Floats, value: float, time: float) -> None:
    if value < track[LOW]:
        track[LOW], track[LOW_TIME] = value, time
    if value > track[HIGH]:
        track[HIGH], track[HIGH_TIME] = value, time


@kernel
def note_state(w: Workspace) -> None:
    """Take in the present state, whose watched figures are ``y0``."""
    time = w.t
    for i in range(w.watches):
        value = w.y0[i]
        if i >= w.tracks and not value > 0.0:
            continue
        track = at(w.statistics, TRACK * i)
        if value == track[LAST]:
            continue
        _extremes(track, value, time)
        if value > 0.0 and not track[LAST] > 0.0:
            track[RISES] += 1.0
            track[FIRST_POSITIVE] = min(track[FIRST_POSITIVE], time)
        change = abs(value - track[LAST])
        track[TRAVEL] += change if change < math.inf else 0.0
        track[LAST] = value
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
    weight, end_weight = (0.0, h) if w.euler == 1 else (WEIGHT * h, END_WEIGHT * h)
    for i in range(w.watches):
        start, end = w.y0[i], w.y1[i]
        track = at(w.statistics, TRACK * i)
        if start > 0.0 and end > 0.0:
            track[SECONDS] += h
        elif start > 0.0 or end > 0.0:
            part = max(start, end) / abs(end - start) if abs(end - start) < math.inf else 0.5
            track[SECONDS] += part * h
            if end > 0.0:
                track[FIRST_POSITIVE] = min(track[FIRST_POSITIVE], time + (1.0 - part) * h)
    for i in range(w.tracks):
        start, inner, end = w.y0[i], w.ym[i], w.y1[i]
        track = at(w.statistics, TRACK * i)
        track[TOTAL] += weight * (start + inner) + end_weight * end
        track[TOTAL_POSITIVE] += weight * (max(start, 0.0) + max(inner, 0.0)) + end_weight * max(end, 0.0)
        if w.smooth[i] == 1:
            b, c = parabola(start, inner, end)
            if b * (b + 2.0 * c) < 0.0:
                _extremes(track, start - 0.25 * b * b / c, time - 0.5 * h * b / c)


@kernel
def write_row(w: Workspace, first: int) -> None:
    """Figures before the ``first`` element are already derived for this state."""
    derive(w, first, w.first_actor)
    row = at(w.table, w.row * w.columns)
    for i in range(w.columns):
        value = w.v[w.shown[i]]
        row[i] = 0.0 if abs(value) < w.least_shown[i] else value
    w.row += 1
