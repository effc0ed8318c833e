"""The compiled program: solve the start, then march through the season, pausing now and then for the caller."""

import math

from station.native.marks import copy, kernel
from station.solver.actors import ACTED, CHANGED, CHATTERS, act
from station.solver.elements import derive, evaluate, look, next_pieces, next_stop, set_time
from station.solver.judging import next_crossing
from station.solver.lu import begin_aside, end_aside
from station.solver.newton import AT_START, polish, solve_frozen, solve_steady
from station.solver.recall import solve_jump
from station.solver.recording import note_state, note_step, write_row
from station.solver.scheme import SHORTEST, parabola
from station.solver.step import solve_within
from station.solver.stride import find_step
from station.solver.workspace import CHATTER, DONE, NO_SOLUTION, NO_STEADY_FLOW, PAUSED, STALLED, Workspace

START, EVALUATE, BEGIN, MARCH = range(4)
# Actors that still undo each other after so many rounds of one moment never stop.
_ROUNDS = 100
# A run has stalled if so many steps cover less than so many seconds.
_STALL_STEPS, _STALL_SECONDS = 50000, 500.0


@kernel
def _start(w: Workspace) -> int:
    settles = False
    for s in range(w.stores):
        settles = settles or w.held[s] == 0
    for _ in range(_ROUNDS):
        if not (solve_steady(w) if settles else solve_frozen(w, AT_START, False)):
            return NO_STEADY_FLOW if settles else NO_SOLUTION
        polish(w)
        look(w, w.y0, w.e0)
        if act(w) != CHANGED:
            derive(w, w.first_derived, w.batches)
            return DONE
    return CHATTER


@kernel
def _pass_moment(w: Workspace, jumps: bool) -> int:
    """Let inputs jump and actors act, until the state at this moment is settled."""
    for done in range(_ROUNDS):
        if jumps:
            if not solve_jump(w, done == 0 and w.steps > 0):
                return NO_SOLUTION
            look(w, w.y0, w.e0)
            for i in range(w.n):
                w.x0[i], w.trend[i] = w.v[i], 0.0
            for s in range(w.stores):
                w.g0[s] = w.f[w.store_row[s]]
            w.bracket, w.shortfalls, w.fresh = math.inf, 0, 1
        outcome = act(w)
        if outcome == CHATTERS:
            break
        if outcome == ACTED:
            look(w, w.y0, w.e0)
        if outcome != CHANGED:
            if jumps or outcome == ACTED:
                note_state(w)
            return DONE
        jumps = True
    return CHATTER


@kernel
def _write_rows_within(w: Workspace, time: float) -> bool:
    """The rows that fall inside the step just solved, which ends at this time. The step is left as it was."""
    begin_aside(w)
    copy(w.residual, w.kept_residual, w.n)
    copy(w.own_slope, w.kept_slope, w.stores)
    while w.row_time[w.row] < time - 1e-6:
        if not solve_within(w, time - w.t, w.row_time[w.row]):
            return False
        write_row(w, w.first_derived)
    end_aside(w)
    copy(w.x1, w.v, w.n)
    set_time(w, time)
    evaluate(w)
    copy(w.kept_residual, w.residual, w.n)
    copy(w.kept_slope, w.own_slope, w.stores)
    derive(w, w.first_derived, w.first_shown)
    return True


@kernel
def _move_on(w: Workspace, time: float) -> None:
    """Make the end of the step just solved the start of the next."""
    h = time - w.t
    note_step(w, h)
    if time < w.bracket < math.inf:
        # The step fell short of a guard that a longer one overshot: aim the next at it.
        w.bracket = min(w.bracket, time + max(h * next_crossing(w), SHORTEST))
        w.shortfalls += 1
    elif time >= w.bracket:
        w.bracket, w.shortfalls = math.inf, 0
    per_second = 1.0 / h if w.euler == 0 else 0.0
    for i in range(w.n):
        b, c = parabola(w.x0[i], w.xm[i], w.x1[i])
        w.x0[i], w.trend[i] = w.x1[i], (b + 2.0 * c) * per_second
    copy(w.q1, w.q0, w.stores)
    copy(w.g1, w.g0, w.stores)
    copy(w.y1, w.y0, w.watches)
    copy(w.e1, w.e0, w.actors)
    w.t, w.fresh = time, 1 if w.stores == w.basins else 0
    w.steps += 1
    w.troubles = min(max(w.troubles - 1, 0), 100)
    note_state(w)


@kernel
def _march(w: Workspace) -> int:
    while True:
        while w.row_time[w.row] <= w.t + 1e-6:
            write_row(w, w.first_shown)
        if w.t >= w.end:
            return DONE
        if w.evaluations >= w.pause_at or w.events + 2 * w.logs > w.event_room:
            return PAUSED
        stop = next_stop(w)
        time = find_step(w, stop)
        if math.isnan(time) or (w.row_time[w.row] < time - 1e-6 and not _write_rows_within(w, time)):
            return NO_SOLUTION
        if w.opening == 0.0:
            w.opening = w.h
        _move_on(w, time)
        if time == stop:
            # What breaks now is likely to stir the stores as much as what broke last.
            w.h, w.opening = min(w.h, w.opening), 0.0
        if time < w.end:
            status = _pass_moment(w, next_pieces(w))
            if status != DONE:
                return status
        if w.steps - w.stall_steps == _STALL_STEPS:
            if time - w.stall_time < _STALL_SECONDS:
                return STALLED
            w.stall_steps, w.stall_time = w.steps, time


@kernel
def program(w: Workspace, task: int) -> int:
    if task == START:
        return _start(w)
    if task == MARCH:
        return _march(w)
    evaluate(w)
    if task == EVALUATE:
        return DONE
    # Controllers take over from the steady start before anything is solved again.
    copy(w.content, w.q0, w.stores)
    look(w, w.y0, w.e0)
    w.v[w.starting] = 0.0
    act(w)
    return _pass_moment(w, True)
