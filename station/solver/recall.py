"""First guesses from memory. Pumps switch and patterns repeat, so the same solve comes again from a like state.

A memory holds the unknowns before a solve, their change, and the change of the stores' inflows.
"""

import math

from station.native.marks import Floats, at, copy, kernel
from station.solver.elements import fill_stores
from station.solver.newton import IN_STEP, newton, solve_frozen
from station.solver.workspace import FROZEN, Workspace

# Keys are spread over so many places of the index.
INDEX = 8192
# States are alike if no unknown differs by this share of its stride. So a network with several solutions keeps its own.
_ALIKE = 0.1
# No sum of its powers equals another, so that each set of switches has a key of its own.
_FADE = math.exp(-1.0 / 16.0)
# A measured record never repeats. So after so many keys by the signals none is made, until the second count is reached.
# A memory that is found by one earns so many more.
_TRIES, _REST, _EARNED = 800, 12_000, 16


@kernel
def key_of(w: Workspace, occasion: float, by_signals: bool) -> float:
    """A number for an occasion, for what the actors with guards have set, and perhaps for the signals.

    Zero while the signals are not worth that.
    """
    if by_signals:
        w.tries = w.tries + 1 if w.tries < _REST else 0
        if w.tries > _TRIES:
            return 0.0
    key = occasion
    for actor in range(w.actors):
        if w.guard_address[actor] != 0:
            key = _FADE * key + w.v[w.written[w.first_actor + actor]]
    for signal in range(w.signals if by_signals else 0):
        key = _FADE * key + w.v[w.signal_slot[signal]]
    return key if 0.0 < abs(key) < 1e9 else 1.0


@kernel
def _hashed(key: float) -> int:
    return int(key * 1234567.891) % INDEX


@kernel
def _memory(w: Workspace, place: int) -> tuple[Floats, Floats, Floats]:
    before = at(w.memories, place * (2 * w.n + w.stores))
    return before, at(before, w.n), at(before, 2 * w.n)


@kernel
def recall(w: Workspace, key: float, by_signals: bool) -> bool:
    """Change the state just solved as a solve with this key once changed a like one; False if none did."""
    if key == 0.0:
        return False
    place = w.memory_index[_hashed(key)] + 0
    if w.memory_key[place] != key:
        return False
    (before, change, inflow), unlike = _memory(w, place), 0
    for i in range(w.n):
        unlike += not abs(w.v[i] - before[i]) <= _ALIKE * w.stride[i]
    if unlike > 0:
        return False
    for i in range(w.n):
        w.v[i] += change[i]
    for store in range(w.stores):
        w.f[w.store_row[store]] += inflow[store]
    fill_stores(w)
    w.tries = max(w.tries - _EARNED * by_signals, 0)
    return True


@kernel
def remember(w: Workspace, key: float, state: Floats, inflows: Floats) -> None:
    """The solve just made, from this state and these inflows. The oldest memory makes room.

    One that needed no correction is left out, since its error would be passed on.
    """
    if key != 0.0 and w.iterations > 0:
        place = w.memory_index[_hashed(key)] + 0
        if w.memory_key[place] != key:
            place, w.oldest = w.oldest, (w.oldest + 1) % w.memory_room
            w.memory_index[_hashed(key)], w.memory_key[place] = place, key
        before, change, inflow = _memory(w, place)
        for i in range(w.n):
            before[i], change[i] = state[i], w.v[i] - state[i]
        for store in range(w.stores):
            inflow[store] = w.f[w.store_row[store]] - inflows[store]


@kernel
def solve_jump(w: Workspace, by_signals: bool) -> bool:
    """From the state just solved, now that signals have jumped or else an actor has acted."""
    w.leeway, key = 1.0, key_of(w, 1.0 if by_signals else 2.0 + w.culprit, by_signals)
    copy(w.v, w.x0, w.n)
    recalled = recall(w, key, by_signals)
    if recalled:
        for store in range(w.stores):
            w.rate[store] = FROZEN
        w.factored = 0
    if not (recalled and newton(w, IN_STEP * w.tolerance, 8)):
        copy(w.x0, w.v, w.n)
        if not solve_frozen(w, IN_STEP * w.tolerance, by_signals and not recalled):
            return False
    remember(w, key, w.x0, w.g0)
    return True
