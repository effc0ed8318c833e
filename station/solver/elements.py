"""Calling the components' laws, and setting the inputs that they read."""

import math

from station.native.marks import Floats, at, call, call_on, copy, kernel
from station.solver.workspace import Workspace

# A sum of flows is out by the rounding of the whole elimination, which is so many times that of one number.
_SUMS = 500.0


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
    v, f, noise = w.v, w.f, w.row_noise
    copy(w.linear, w.matrix, w.cells)
    for signal in range(w.signals):
        w.evaluated_signal[signal] = v[w.signal_slot[signal]]
    for row in range(w.n):
        f[row], noise[row] = 0.0, 0.0
    for i in range(w.terms):
        row, term = w.term_row[i], w.term_factor[i] * v[w.term_slot[i]]
        f[row] += term
        noise[row] += _SUMS * abs(term)
    for batch in range(w.first_derived):
        call_on(w.batch_address[batch], w, batch)
    fill_stores(w)


@kernel
def fill_stores(w: Workspace) -> None:
    """Their contents and capacities."""
    for store in range(w.stores):
        element = w.first_store + store
        own = at(w.v, w.store_row[store])
        if w.address[store] == 0:
            w.content[store] = w.capacity[store] * own[0]
        else:
            parameters = at(w.parameters, w.first_parameter[element])
            w.content[store] = call(w.address[store], parameters, own, at(w.capacity, store))


@kernel
def derive(w: Workspace, first: int, stop: int) -> None:
    for batch in range(first, stop):
        call_on(w.batch_address[batch], w, batch)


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
def _jumps_to(w: Workspace, signal: int, piece: int) -> bool:
    value = w.piece_value[piece]
    return bool(abs(value - w.v[w.signal_slot[signal]]) > 1e-12 * abs(value))


@kernel
def jumps_at(w: Workspace, time: float) -> bool:
    """Whether an input will jump at this time, for which the inputs are set."""
    jumps = False
    for signal in range(w.signals):
        piece = w.piece[signal] + 1
        if w.piece_time[piece] <= time + 1e-6:
            jumps = jumps or _jumps_to(w, signal, piece)
    return jumps and time < w.end


@kernel
def next_pieces(w: Workspace) -> bool:
    """Move on to the pieces that hold from now; whether an input jumps."""
    jumps = False
    for signal in range(w.signals):
        while w.piece_time[w.piece[signal] + 1] <= w.t + 1e-6:
            piece = w.piece[signal] + 1
            jumps = jumps or _jumps_to(w, signal, piece)
            w.piece[signal], w.v[w.signal_slot[signal]] = piece, w.piece_value[piece]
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
