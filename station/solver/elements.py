"""Calling the components' laws, and setting the inputs that they read."""

import math

from station.native.marks import Floats, at, call, kernel
from station.solver.workspace import Workspace


@kernel
def copy(source: Floats, target: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@kernel
def invoke(w: Workspace, address: int, element: int, out: Floats) -> float:
    """Call a law on an element's parameters and on the slots that it reads."""
    first = w.first_read[element]
    for i in range(w.first_read[element + 1] - first):
        w.gathered[i] = w.v[w.reads[first + i]]
    return call(address, at(w.parameters, w.first_parameter[element]), w.gathered, out)


@kernel
def evaluate(w: Workspace) -> None:
    """f, its derivatives and the size of its terms; and the stores' contents and capacities."""
    w.evaluations += 1
    v, f, matrix, x, d = w.v, w.f, w.matrix, w.gathered, w.derivatives
    copy(w.linear, matrix, w.column_start[w.n] + 1)
    for row in range(w.n):
        total, size = 0.0, 0.0
        for i in range(w.first_term[row], w.first_term[row + 1]):
            term = w.term_factor[i] * v[w.term_slot[i]]
            total, size = total + term, size + abs(term)
        f[row], w.row_noise[row] = total, size
    for element in range(w.first_store):
        row, first = w.written[element], w.first_read[element]
        if v[row] < w.dormant[element]:
            continue
        value, size = invoke(w, w.address[element], element, d), 0.0
        for i in range(w.first_read[element + 1] - first):
            slope, d[i] = d[i], 0.0
            matrix[w.entries[first + i]] += slope
            size += abs(slope * x[i]) if slope != 0.0 else 0.0
        f[row] += value
        w.row_noise[row] += size
    for store in range(w.stores):
        element = w.first_store + store
        own = at(v, w.store_row[store])
        if w.address[element] == 0:
            w.content[store] = w.capacity[store] * own[0]
        else:
            parameters = at(w.parameters, w.first_parameter[element])
            w.content[store] = call(w.address[element], parameters, own, at(w.capacity, store))


@kernel
def derive(w: Workspace, first: int, stop: int) -> None:
    for element in range(first, stop):
        invoke(w, w.address[element], element, at(w.v, w.written[element]))


@kernel
def look(w: Workspace, figures: Floats, guards: Floats) -> None:
    """The watched figures and the actors' guards, for a solved state."""
    derive(w, w.first_derived, w.first_shown)
    for i in range(w.watches):
        figures[i] = w.v[w.watched[i]]
    for actor in range(w.actors):
        if w.guard_address[actor] != 0:
            guards[actor] = invoke(w, w.guard_address[actor], w.first_actor + actor, w.pending)


@kernel
def set_time(w: Workspace, time: float) -> bool:
    """Set the inputs from their current pieces; whether any of those slopes."""
    w.v[w.clock] = time
    ramps = False
    for signal in range(w.signals):
        piece = w.piece[signal]
        w.v[w.signal_slot[signal]] = w.piece_value[piece] + w.piece_slope[piece] * (time - w.piece_time[piece])
        ramps = ramps or w.piece_slope[piece] != 0.0
    return ramps


@kernel
def next_pieces(w: Workspace) -> bool:
    """Move on to the pieces that hold from now; whether an input jumps."""
    jumps = False
    for signal in range(w.signals):
        while w.piece_time[w.piece[signal] + 1] <= w.t + 1e-6:
            w.piece[signal] += 1
            slot, value = w.signal_slot[signal], w.piece_value[w.piece[signal]]
            jumps = jumps or abs(value - w.v[slot]) > 1e-12 * abs(value)
            w.v[slot] = value
    return jumps


@kernel
def next_stop(w: Workspace) -> float:
    """The next time at which an input breaks, an actor is due, or the season ends."""
    # The last step is short, so that the rounding of levels stays out of the water balance.
    last = w.end - min(60.0, w.longest)
    stop = last if last > w.t + 1e-6 else math.inf
    for signal in range(w.signals):
        stop = min(stop, w.piece_time[w.piece[signal] + 1])
    for actor in range(w.actors):
        stop = min(stop, w.due[actor])
    return stop if stop < w.end - 1e-6 else w.end
