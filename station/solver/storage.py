"""The arrays that the solver works in, once the sizes of a network are known."""

import numpy as np

from station.solver.recall import INDEX
from station.solver.workspace import Workspace

# The most numbers that remembered solves may take, unless that leaves room for too few of them.
_REMEMBERED = 3_000_000


def allocate(w: Workspace) -> None:
    n, room = w.n, w.room
    w.memory_room = min(max(_REMEMBERED // (2 * n + w.stores + 1), 64), 1024)
    zeroed = {
        "content own_slope kept_slope g0 gm g1 q0 qm q1 rate base": w.stores,
        "evaluated_signal": w.signals,
        "x0 xm x1 trend f residual row_noise anchor origin limits moves bend kept_residual estimate": n,
        "column row_scale dense preferred preferring seen stack resume reach": n,
        "bounded_diagonal factored_diagonal twin": 2 * n,
        "position lower_start upper_start": 2 * (n + 1),
        "waves": 4 * (n + 1),
        "chosen listed weights": 3,
        "y0 ym y1 low high last total total_positive seconds_positive first_positive rises travel": w.watches,
        "e0 em e1 due firings firing_since": w.actors,
        "memory_index": INDEX,
        "memory_key": w.memory_room,
    }
    # Most of these is never touched, and so costs nothing.
    untouched = {
        "lower_row lower_column upper_row upper_column bound": 2 * room,
        "factors source": 2 * (n + 2 * room),
        "updates": 2 * w.work,
        "memories": w.memory_room * (2 * n + w.stores),
    }
    w.reserve(zeroed)
    w.reserve(untouched, np.empty)
    w.e0[:] = w.em[:] = w.e1[:] = -1.0
