"""Solving across a jump. Pumps switch and patterns repeat, so the same jump from a like state gives a first guess."""

import math

from station.native.marks import at, copy, kernel
from station.solver.newton import IN_STEP, newton, solve_frozen
from station.solver.workspace import FROZEN, Workspace

# So many jumps are remembered, each in the place that its key gives it.
PLACES = 256
# States are alike if no unknown differs by this share of its stride. So a network with several solutions keeps its own.
_ALIKE = 0.1
_GOLDEN = 0.5 * (math.sqrt(5.0) - 1.0)


@kernel
def _key(w: Workspace, by_signals: bool) -> float:
    """A number for what the actors with guards have set, and for the signals or else the actor that has just acted."""
    key = 1.0 if by_signals else 2.0 + w.culprit
    for actor in range(w.actors):
        if w.guard_address[actor] != 0:
            key = _GOLDEN * key + w.v[w.written[w.first_actor + actor]]
    for signal in range(w.signals if by_signals else 0):
        key = _GOLDEN * key + w.v[w.signal_slot[signal]]
    return key if abs(key) < 1e9 else 1.0


@kernel
def _solve_as_before(w: Workspace, place: int) -> bool:
    before, after, unlike = at(w.jumps, 2 * place * w.n), at(w.jumps, (2 * place + 1) * w.n), 0
    for i in range(w.n):
        unlike += not abs(w.x0[i] - before[i]) <= _ALIKE * w.stride[i]
    if unlike > 0:
        return False
    for i in range(w.n):
        w.v[i] = w.x0[i] + (after[i] - before[i])
    for store in range(w.stores):
        w.rate[store] = FROZEN
    w.factored, w.guessed = 0, 1
    return newton(w, IN_STEP * w.tolerance, 8)


@kernel
def solve_jump(w: Workspace, by_signals: bool) -> bool:
    """From the state just solved, now that signals have jumped or else an actor has acted."""
    w.leeway, key = 1.0, _key(w, by_signals)
    place = int(abs(key) * 1234567.891) % PLACES
    evaluations = w.evaluations
    copy(w.v, w.x0, w.n)
    if not (w.jump_key[place] == key and _solve_as_before(w, place)):
        copy(w.x0, w.v, w.n)
        if not solve_frozen(w, IN_STEP * w.tolerance, by_signals and w.evaluations == evaluations):
            return False
    if w.iterations > 0:
        w.jump_key[place] = key
        copy(w.x0, at(w.jumps, 2 * place * w.n), w.n)
        copy(w.v, at(w.jumps, (2 * place + 1) * w.n), w.n)
    return True
