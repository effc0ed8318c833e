"""From the network that components built to the solver's arrays."""

import math
from itertools import accumulate, chain

import numpy as np

from station.components.network import Network
from station.native.loader import Program
from station.native.marks import kernel
from station.solver.listing import list_equations, list_the_rest
from station.solver.ordering import widen_pool
from station.solver.placing import list_watched, place_slots
from station.solver.plan import Plan, plan_of
from station.solver.shaping import shape_matrix
from station.solver.storage import allocate

# The longest list of the LU's operations. Past it, columns are factored one by one.
_MOST_UPDATES = 3_000_000


@kernel
def _lay_out(p: Plan, _: int) -> int:
    """0 if the graph's pool is too small."""
    if not place_slots(p):
        return 0
    list_watched(p)
    list_equations(p)
    shape_matrix(p)
    list_the_rest(p)
    return 1


class Assembly:
    """The workspace of a network. ``place`` gives each of the network's slots its index in ``v``."""

    def __init__(self, net: Network, tolerance: float) -> None:
        self.net = net
        self.w = w = plan_of(net)
        w.tolerance, w.leeway = tolerance, 1.0
        widen_pool(w, len(w.one))
        while not Program(_lay_out, Plan, w)(0):
            widen_pool(w, w.pool_room)
        self.place = w.place
        # Other pivots make other fill. Pages of memory that are never touched cost nothing.
        w.room = min(w.n**2, 30 * (w.fill_entries + w.n) + 10_000) + w.n
        w.work = 3 * min(w.n**3, 10 * w.fill_updates + 10_000, _MOST_UPDATES)
        self._list_signals()
        allocate(w)

    def owner(self, row: int) -> str:
        return self.net.unknowns[self.w.unknown.item(self.w.order[row])].owner

    def _list_signals(self) -> None:
        signals, w = self.net.signals.values(), self.w
        w.fill(piece=list(accumulate((len(signal.times) + 1 for signal in signals), initial=0)))
        w.piece_time = np.concatenate([*chain(*((signal.times, [math.inf]) for signal in signals)), [0.0]])
        w.piece_value = np.concatenate([*chain(*((signal.values, [0.0]) for signal in signals)), [0.0]])
        w.piece_slope = np.concatenate([*chain(*((signal.slopes, [0.0]) for signal in signals)), [0.0]])
