"""What may speak against a step just solved: its error, a basin's edge, a guard overshot, a warning ill timed."""

import math

from station.components.laws import BAND
from station.native.marks import Floats, kernel
from station.solver.lu import are_own_pivots, back_substitute, factor
from station.solver.scheme import E0, E1, EM, INNER, parabola
from station.solver.workspace import Workspace

# A guard's moment is found when it lies between zero and this.
GUARD = 1e-5
# The error allowed in a steered flow's volume, as a share.
_VOLUME = 1e-4
# What counts of a third-order step's error of second order: so much for each time constant that the step lasts, and
# at least so much. The first is under the 0.23 of a linear basin, so that both orders err alike over a season.
_THIRD, _LEAST_THIRD = 0.1, 0.025
# A warning that comes or goes at a stroke is timed by a step this short, s.
_TIMED = 15.0


@kernel
def at_an_edge(w: Workspace, x: Floats, h: float, may_leave: bool) -> bool:
    """Whether a basin that was moving at the step's start is, in this state, all but full or empty.

    With ``may_leave``, one that briskly moves away from there does not count, unless it spills.
    """
    for k in range(w.basins):
        s = w.basin[k]
        level, move = x[w.store_row[s]], w.g0[s] * h / w.capacity[s]
        if not w.low_edge[s] <= level <= w.high_edge[s] and abs(move) > 0.02 * w.accuracy[s]:
            clear = w.low_edge[s] + BAND < level + INNER * move < w.high_edge[s] - BAND
            if not (may_leave and clear and abs(w.own_slope[s]) * h < w.capacity[s]):
                return True
    return False


@kernel
def _defect(w: Workspace, start: float, inner: float, end: float) -> float:
    return 0.5 * (end - start) if w.euler == 1 else E0 * start + EM * inner + E1 * end


@kernel
def error(w: Workspace, h: float) -> float:
    """The step's estimated error over what is allowed."""
    worst, first = 0.0, w.n - w.basins if w.basins == w.stores else 0
    for i in range(w.n):
        w.estimate[i] = 0.0
    for s in range(w.stores):
        defect = h * _defect(w, w.g0[s], w.gm[s], w.g1[s])
        w.estimate[w.store_row[s]] = defect * w.rate[s]
        worst = max(worst, abs(defect) / (w.capacity[s] * w.accuracy[s]))
    if worst > 0.3 and (w.factored == 1 or factor(w)):
        # Passed through the step's own matrix, the estimate forgets what is too quick to matter.
        back_substitute(w, w.estimate, first if are_own_pivots(w, first) else 0)
        worst = 0.0
        for s in range(w.stores):
            miss = w.estimate[w.store_row[s]]
            if w.third == 1:
                # What the matrix changed in the estimate is the error of the next order.
                plain = -h * _defect(w, w.g0[s], w.gm[s], w.g1[s]) / w.capacity[s]
                miss = max(abs(miss - plain) * _THIRD / w.weights[2], abs(plain) * _LEAST_THIRD)
            if abs(miss) > worst * w.accuracy[s]:
                worst, w.culprit = abs(miss) / w.accuracy[s], w.store_row[s]
    share = _VOLUME * w.tolerance * (1.0 + w.steer_floor / h)
    for k in range(w.steers):
        i = w.steered[k]
        size = max(w.high[i], -w.low[i], abs(w.y1[i]), 1e-5)
        worst = max(worst, abs(_defect(w, w.y0[i], w.ym[i], w.y1[i])) / (share * size))
    return worst


@kernel
def crooked_warning(w: Workspace, h: float) -> float:
    """The share of the step at which a warning comes or goes, if not along a nearly straight line; else 1.

    Warnings are timed along straight lines.
    """
    share, turns = 1.0, 0
    for i in range(w.tracks, w.watches):
        turns += ((w.y0[i] > 0.0) != (w.y1[i] > 0.0)) | ((w.y0[i] > 0.0) != (w.ym[i] > 0.0))
    for i in range(w.tracks, w.watches if turns > 0 and h > _TIMED else 0):
        start, inner, end = w.y0[i], w.ym[i], w.y1[i]
        if (start > 0.0) != (end > 0.0) or (start > 0.0) != (inner > 0.0):
            bend = abs(inner - start - INNER * (end - start))
            if w.euler == 1 or not bend <= min(0.002 + 20.0 / h, 0.2) * abs(end - start):
                early = (start > 0.0) != (inner > 0.0)
                at = INNER * start / (start - inner) if early else INNER + (1.0 - INNER) * inner / (inner - end)
                share = min(share, min(max(at, 0.1), 0.9) if 0.0 <= at <= 1.0 else 0.5)
    return share


@kernel
def first_crossing(w: Workspace) -> float:
    """The share of the step at which a guard that overshot passed zero; 1 if none did."""
    share, slack = 1.0, GUARD * w.tolerance
    for actor in range(w.actors):
        if w.e0[actor] < 0.0 and (w.e1[actor] > slack or w.em[actor] > slack):
            b, c = parabola(w.e0[actor], w.em[actor], w.e1[actor])
            low, high = 0.0, INNER if w.em[actor] > slack else 1.0
            for _ in range(36):
                middle = 0.5 * (low + high)
                if w.e0[actor] + middle * (b + middle * c) < 0.5 * slack:
                    low = middle
                else:
                    high = middle
            share = min(share, high, 0.9999)
    return share


@kernel
def next_crossing(w: Workspace) -> float:
    """How far past this step, in lengths of it, the first guard will reach zero if it carries straight on."""
    ahead = math.inf
    for actor in range(w.actors):
        if w.guard_address[actor] != 0 and w.e1[actor] < 0.0:
            b, c = parabola(w.e0[actor], w.em[actor], w.e1[actor])
            if b + 2.0 * c > 0.0:
                ahead = min(ahead, (0.5 * GUARD * w.tolerance - w.e1[actor]) / (b + 2.0 * c))
    return ahead
