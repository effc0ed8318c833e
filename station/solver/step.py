"""One time step by TR-BDF2 (Bank and others, 1985; Hosea and Shampine, 1996), in the stores' contents.

Contents move on by the step's weighted flows, and the same weights integrate every reported volume, so water is
conserved whatever the error of the iteration. Where a store fills or empties, or the method keeps failing as at a wet
front, the step is backward Euler's, which cannot overshoot. Where all stores are basins that are slow beside the step,
its end takes the weights of third order, which are stable only then.
"""

import math

from station.components.laws import BAND
from station.native.marks import Floats, copy, kernel
from station.solver.elements import jumps_at, look, set_time
from station.solver.lu import back_substitute, factor
from station.solver.newton import IN_STEP, carry_on, insist, newton
from station.solver.workspace import Workspace

# The inner stage's place in the step; the weight of the end; and the weight of the start and of the inner stage.
INNER = 2.0 - math.sqrt(2.0)
END_WEIGHT = 0.5 * INNER
WEIGHT = 0.25 * math.sqrt(2.0)
# Those weights less the weights of third order.
_E0, _EM, _E1 = WEIGHT - (1.0 - WEIGHT) / 3.0, -1.0 / 3.0, 2.0 * END_WEIGHT / 3.0
# A basin is slow if the step is at most so many times as long as its time constant.
_SLOW = 2.0
# The error of third order over that of second, for a step as long as the time constant; and the least that is assumed.
_THIRD, _LEAST_THIRD = 0.1, 0.025
# How far a straight guess of the end misses, over the miss at the inner stage: by the slopes at the start, or there.
_BEND_FROM_START, _BEND_FROM_INNER = (1.0 - INNER**2) / INNER**2, (1.0 - INNER) ** 2 / INNER**2
# No row shows the inner stage, or an end at which an input jumps, so their flows
# and heads may be out by so many times as much.
_ROUGHER = 8.0
# A guard's moment is found when it lies between zero and this.
GUARD = 1e-5
# The error allowed in a steered flow's volume, as a share.
_VOLUME = 1e-4
# A failure of Newton's method counts three troubles, and a step taken clears one.
_PATIENCE = 60
# The stores' leeway in the last step, which closes the water balance.
_CLOSING = 1e-6
# A warning that comes or goes at a stroke is timed by a step this short, s.
_TIMED = 15.0
# Steps this short are taken whatever their error, s.
SHORTEST = 1e-3


@kernel
def parabola(start: float, inner: float, end: float) -> tuple[float, float]:
    """b and c of start + b·θ + c·θ² through a step's three values."""
    c = ((end - start) - (inner - start) * (1.0 / INNER)) * (1.0 / (1.0 - INNER))
    return end - start - c, c


@kernel
def _solve_stage(w: Workspace, h: float, rougher: float) -> bool:
    """A shorter step is the cheap cure for a failure, but no cure where the trouble is not in the stores."""
    tolerance = rougher * IN_STEP * w.tolerance
    w.leeway = (_CLOSING if w.closing == 1 else 1.0) / rougher
    if h < 11.0 and w.euler == 1:
        return insist(w, max(tolerance, IN_STEP))
    if newton(w, tolerance, 12 + 8 * w.euler):
        return True
    w.troubles += 3
    copy(w.x0, w.v, w.n)
    return w.troubles > _PATIENCE and insist(w, tolerance)


@kernel
def _all_slow(w: Workspace) -> bool:
    """A basin's pivot, less the part that its store adds, is how much its inflow falls as it rises."""
    slow = w.basins == w.stores and w.factored == 1
    for s in range(w.stores if slow else 0):
        row = w.store_row[s]
        pivot = -1.0 / (w.factors[row] * w.rate[s] * w.capacity[s])
        slow = slow and w.position[row] == row and abs(pivot - 1.0) < END_WEIGHT * _SLOW
    return slow


@kernel
def _solve_inner_stage(w: Workspace, h: float, guide: float) -> bool:
    """Then set the bases of the step's end, and leave a guess for it."""
    for s in range(w.stores):
        w.rate[s], w.base[s] = 1.0 / (END_WEIGHT * h), w.q0[s] + END_WEIGHT * h * w.g0[s]
    ramps, bend = set_time(w, w.t + INNER * h) and w.stores > w.basins, _BEND_FROM_INNER
    if guide > 0.0:
        theta, bend = h / guide, 0.0
        for i in range(w.n):
            b, c = parabola(w.x0[i], w.xm[i], w.x1[i])
            w.v[i], w.x1[i] = w.x0[i] + INNER * theta * (b + INNER * theta * c), w.x0[i] + theta * (b + theta * c)
    elif not ramps and w.fresh == 1 and carry_on(w, 0.0, 1.0):
        bend = _BEND_FROM_START
    else:
        for i in range(w.n):
            w.v[i] = w.x0[i] + INNER * h * w.trend[i]
        w.guessed = 1
    w.fresh, factorings = 0, w.factorings
    if not _solve_stage(w, h, _ROUGHER):
        return False
    look(w, w.ym, w.em)
    copy(w.v, w.xm, w.n)
    w.third = 1 if _all_slow(w) else 0
    weights = w.weights
    weights[0], weights[1], weights[2] = WEIGHT - w.third * _E0, WEIGHT - w.third * _EM, END_WEIGHT - w.third * _E1
    for s in range(w.stores):
        w.gm[s] = w.f[w.store_row[s]]
        w.qm[s] = w.base[s] + END_WEIGHT * h * w.gm[s]
        w.rate[s], w.base[s] = 1.0 / (weights[2] * h), w.q0[s] + h * (weights[0] * w.g0[s] + weights[1] * w.gm[s])
    ramps, w.factored = ramps or w.factored == 0, w.factored * (1 - w.third)
    bend = 0.0 if w.iterations > 2 else bend if w.factorings == factorings else min(bend, _BEND_FROM_INNER)
    set_time(w, w.t + h)
    if guide > 0.0 and w.iterations == 0:
        copy(w.x1, w.v, w.n)
    elif ramps or not carry_on(w, bend, 1e30):
        for i in range(w.n):
            w.v[i] = w.x0[i] + (w.xm[i] - w.x0[i]) * (1.0 / INNER)
    return True


@kernel
def take(w: Workspace, h: float, time: float, guide: float) -> bool:
    """Solve a step of h seconds that ends at this time; False if Newton fails.

    ``guide`` is the length of a longer step just solved from the same start, or 0.
    """
    w.closing = 1 if time == w.end else 0
    if w.euler == 1 or not guide * 0.97 < h < guide:
        w.factored = 0
    if w.euler == 0:
        if not _solve_inner_stage(w, h, guide):
            return False
    else:
        copy(w.x0, w.v, w.n)
        for s in range(w.stores):
            w.rate[s], w.base[s] = 1.0 / h, w.q0[s]
        if w.fresh == 1 and w.third == 1:
            set_time(w, time)
            carry_on(w, 0.0, 1.0)
        w.fresh, w.third, w.weights[0], w.weights[1], w.weights[2] = 0, 0, 0.0, 0.0, 1.0
    set_time(w, time)
    if not _solve_stage(w, h, _ROUGHER if jumps_at(w, time) else 1.0):
        return False
    look(w, w.y1, w.e1)
    copy(w.v, w.x1, w.n)
    for s in range(w.stores):
        w.g1[s] = w.f[w.store_row[s]]
        w.q1[s] = w.base[s] + w.g1[s] / w.rate[s]
    if w.euler == 1:
        for i in range(w.n):
            w.xm[i] = w.x0[i] + INNER * (w.x1[i] - w.x0[i])
        for i in range(w.watches):
            w.ym[i] = w.y0[i] + INNER * (w.y1[i] - w.y0[i])
        for i in range(w.actors):
            w.em[i] = w.e0[i] + INNER * (w.e1[i] - w.e0[i])
    return True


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
    return 0.5 * (end - start) if w.euler == 1 else _E0 * start + _EM * inner + _E1 * end


@kernel
def error(w: Workspace, h: float) -> float:
    """The step's estimated error over what is allowed."""
    worst = 0.0
    for i in range(w.n):
        w.estimate[i] = 0.0
    for s in range(w.stores):
        defect = h * _defect(w, w.g0[s], w.gm[s], w.g1[s])
        w.estimate[w.store_row[s]] = defect * w.rate[s]
        worst = max(worst, abs(defect) / (w.capacity[s] * w.accuracy[s]))
    if worst > 0.3 and (w.factored == 1 or factor(w)):
        # Passed through the step's own matrix, the estimate forgets what is too quick to matter.
        back_substitute(w, w.estimate)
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
    share = 1.0
    for i in range(w.tracks, w.watches if h > _TIMED else 0):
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


@kernel
def solve_within(w: Workspace, h: float, time: float) -> bool:
    """Solve for a time inside the step just taken, without changing that step."""
    theta = (time - w.t) / h
    set_time(w, time)
    for i in range(w.n):
        b, c = parabola(w.x0[i], w.xm[i], w.x1[i])
        w.v[i] = w.x0[i] + theta * (b + theta * c)
    for s in range(w.stores):
        if w.euler == 1:
            w.rate[s], w.base[s] = 1.0 / (theta * h), w.q0[s]
        elif w.third == 1:
            # Contents follow the cubic through the contents and the flows at both ends.
            rise = w.q1[s] - w.q0[s]
            bow = (1.0 - theta) * (h * w.g0[s] - rise) - theta * (h * w.g1[s] - rise)
            b, c = parabola(w.g0[s], w.gm[s], w.g1[s])
            flow = w.g0[s] + theta * (b + theta * c)
            w.base[s] = w.q0[s] + theta * (rise + (1.0 - theta) * bow) - flow / w.rate[s]
        else:
            # Contents follow their parabola, but through an implicit stage, so that quick ones keep their balance.
            b, c = parabola(w.q0[s], w.qm[s], w.q1[s])
            w.base[s] = w.q0[s] + theta * (b + theta * c) - END_WEIGHT * (b + 2.0 * theta * c)
    w.leeway = 1.0
    return insist(w, IN_STEP * w.tolerance)
