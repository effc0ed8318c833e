"""The compiled program: solve the start, then march through the season, pausing now and then for the caller."""

import math

from station.native.marks import kernel
from station.solver.actors import ACTED, CHANGED, CHATTERS, act
from station.solver.elements import copy, derive, evaluate, look, next_pieces, next_stop, set_time
from station.solver.newton import AT_START, IN_STEP, polish, solve_frozen, solve_steady
from station.solver.recording import note_state, note_step, write_row
from station.solver.step import SHORTEST, at_an_edge, error, first_crossing, next_crossing, parabola, solve_within, take
from station.solver.workspace import CHATTER, DONE, NO_SOLUTION, NO_STEADY_FLOW, PAUSED, STALLED, Workspace

START, EVALUATE, BEGIN, MARCH = range(4)
# Actors that still undo each other after so many rounds of one moment never stop.
_ROUNDS = 100
# When the shortest step fails, steps ten times as long are tried, so many times.
_LEAPS = 4
# A run has stalled if so many steps cover less than so many seconds.
_STALL_STEPS, _STALL_SECONDS = 50000, 500.0


@kernel
def _start(w: Workspace) -> int:
    settles = False
    for s in range(w.stores):
        settles = settles or w.held[s] == 0
    for _ in range(_ROUNDS):
        if not (solve_steady(w) if settles else solve_frozen(w, AT_START)):
            return NO_STEADY_FLOW if settles else NO_SOLUTION
        polish(w)
        look(w, w.y0, w.e0)
        if act(w) != CHANGED:
            derive(w, w.first_derived, w.first_actor)
            return DONE
    return CHATTER


@kernel
def _pass_moment(w: Workspace, jumps: bool) -> int:
    """Let inputs jump and actors act, until the state at this moment is settled."""
    for turn in range(_ROUNDS):
        if jumps:
            if not solve_frozen(w, IN_STEP * w.tolerance):
                return NO_SOLUTION
            look(w, w.y0, w.e0)
            for i in range(w.n):
                w.x0[i], w.trend[i] = w.v[i], 0.0
            for s in range(w.stores):
                w.g0[s] = w.f[w.store_row[s]]
            w.bracket, w.fresh = math.inf, 1
        outcome = act(w)
        if outcome == CHATTERS:
            break
        if outcome == ACTED:
            look(w, w.y0, w.e0)
        if outcome != CHANGED:
            if jumps or turn > 0 or outcome == ACTED:
                note_state(w)
            return DONE
        jumps = True
    return CHATTER


@kernel
def _find_step(w: Workspace, stop: float) -> float:
    """Solve the longest step that is accurate and oversteps no event. Gives its end; NaN if there is none."""
    if w.bracket > w.t + 0.5 * SHORTEST:
        stop = min(stop, w.bracket)
    h, failures, overshoots, leaps = w.h, 0, 0, 0
    if h < stop - w.t < 2.0 * h:
        h = stop - w.t if stop - w.t < 1.1 * h else 0.5 * (stop - w.t)
    meets_edge = False
    for _ in range(200):
        time = stop if w.t + h >= stop else w.t + h
        h = time - w.t
        w.euler = 1 if failures >= 8 or meets_edge or at_an_edge(w, w.x0, h) else 0
        meets_edge = False
        if take(w, h, time):
            ratio = error(w, h)
            if ratio <= 1.0 and w.euler == 0 and (at_an_edge(w, w.x1, h) or at_an_edge(w, w.xm, h)):
                meets_edge = True
                continue
            gain = min(0.9 / max(ratio, 1e-9) ** (0.5 if w.euler == 1 else 1.0 / 3.0), 6.0)
            forced = h <= 1.01 * SHORTEST or leaps > 0
            if ratio <= 1.0 or forced:
                share = first_crossing(w)
                if share == 1.0 or forced:
                    if failures > 0 or gain < 1.0 or h * gain > w.h:
                        w.h = min(max(h * (min(gain, 2.0) if failures > 0 else gain), SHORTEST), w.longest)
                    return time
                # A guard that levels off past zero would be crept up on, so halve if aiming fails.
                overshoots += 1
                w.bracket, h = time, max(min(share, 1.0 if overshoots < 4 else 0.5) * h, SHORTEST)
                continue
            h *= max(gain, 0.1)
        elif (h <= 1.01 * SHORTEST or leaps > 0) and w.euler == 1:
            # An instant may have no state that can be found, as at a wet front, where some seconds have one.
            leaps += 1
            h = min(10.0 * h, stop - w.t)
            if leaps > _LEAPS:
                break
            continue
        else:
            failures += 3
            h *= 0.3
            for i in range(w.n):
                w.trend[i] = 0.0
        w.rejected += 1
        failures += 1
        h = max(h, SHORTEST)
    return math.nan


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
        time = _find_step(w, stop)
        if math.isnan(time):
            return NO_SOLUTION
        if w.opening == 0.0:
            w.opening = w.h
        h = time - w.t
        if w.row_time[w.row] < time - 1e-6:
            w.aside = 1
            while w.row_time[w.row] < time - 1e-6:
                if not solve_within(w, h, w.row_time[w.row]):
                    return NO_SOLUTION
                write_row(w, w.first_derived)
            w.aside, w.spare = 0, 0
            copy(w.x1, w.v, w.n)
            set_time(w, time)
            derive(w, w.first_derived, w.first_shown)
        note_step(w, h)
        if time < w.bracket < math.inf:
            # The step fell short of a guard that a longer one overshot: aim the next at it.
            w.bracket = min(w.bracket, time + max(h * next_crossing(w), SHORTEST))
        elif time >= w.bracket:
            w.bracket = math.inf
        per_second = 1.0 / h if w.euler == 0 else 0.0
        for i in range(w.n):
            b, c = parabola(w.x0[i], w.xm[i], w.x1[i])
            w.x0[i], w.trend[i] = w.x1[i], (b + 2.0 * c) * per_second
        copy(w.q1, w.q0, w.stores)
        copy(w.g1, w.g0, w.stores)
        copy(w.y1, w.y0, w.watches)
        copy(w.e1, w.e0, w.actors)
        w.t = time
        w.steps += 1
        w.troubles = min(max(w.troubles - 1, 0), 100)
        note_state(w)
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
    return _pass_moment(w, task == BEGIN)
