"""One time step by TR-BDF2, in the stores' contents.

Contents move on by the step's weighted flows, and the same weights integrate every reported volume, so water is
conserved whatever the error of the iteration. Where a store fills or empties, or the method keeps failing as at a wet
front, the step is backward Euler's, which cannot overshoot. Where all stores are basins that are slow beside the step,
its end takes the weights of third order, which are stable only then.
"""

import math

from station.native.marks import copy, kernel
from station.solver.elements import jumps_at, look, set_time
from station.solver.guessing import guess_end, guess_inner, step_key
from station.solver.lu import are_own_pivots
from station.solver.newton import ANY_DRIFT, IN_STEP, carry_on, insist, newton
from station.solver.recall import remember
from station.solver.scheme import E0, E1, EM, END_WEIGHT, INNER, WEIGHT, parabola
from station.solver.workspace import Workspace

# A basin is slow if the step is at most so many times as long as its time constant.
_SLOW = 2.0
# No row shows the inner stage, or an end at which an input jumps, so their flows
# and heads may be out by so many times as much.
_ROUGHER = 8.0
# A failure of Newton's method counts three troubles, and a step taken clears one.
_PATIENCE = 60
# The stores' leeway in the last step, which closes the water balance.
_CLOSING = 1e-6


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
    slow = w.basins == w.stores and w.factored == 1 and are_own_pivots(w, w.n - w.basins)
    for s in range(w.stores if slow else 0):
        row = w.store_row[s]
        pivot = -1.0 / (w.factors[row] * w.rate[s] * w.capacity[s])
        slow = slow and abs(pivot - 1.0) < END_WEIGHT * _SLOW
    return slow


@kernel
def _weigh(w: Workspace, h: float) -> None:
    """From the inner stage just solved: the step's weights, and the rates and bases of its end."""
    w.third = 1 if _all_slow(w) else 0
    weights = w.weights
    weights[0], weights[1], weights[2] = WEIGHT - w.third * E0, WEIGHT - w.third * EM, END_WEIGHT - w.third * E1
    for s in range(w.stores):
        w.gm[s] = w.f[w.store_row[s]]
        w.qm[s] = w.base[s] + END_WEIGHT * h * w.gm[s]
        w.rate[s], w.base[s] = 1.0 / (weights[2] * h), w.q0[s] + h * (weights[0] * w.g0[s] + weights[1] * w.gm[s])
    w.factored *= 1 - w.third


@kernel
def _begin_by_inner_stage(w: Workspace, h: float, time: float, guide: float) -> float:
    """Solve it, and make the step's end ready to solve. Gives the step's key; NaN if Newton fails."""
    for s in range(w.stores):
        w.rate[s], w.base[s] = 1.0 / (END_WEIGHT * h), w.q0[s] + END_WEIGHT * h * w.g0[s]
    ramps = set_time(w, w.t + INNER * h)
    key, carried = step_key(w, h, ramps), not ramps or w.stores == w.basins
    bend = guess_inner(w, h, guide, key, carried)
    w.fresh, factorings = 0, w.factorings
    if not _solve_stage(w, h, _ROUGHER):
        return math.nan
    remember(w, -key, w.x0, w.g0)
    look(w, w.ym, w.em)
    copy(w.v, w.xm, w.n)
    carried = carried and w.factored == 1
    _weigh(w, h)
    set_time(w, time)
    guess_end(w, guide, key, carried, bend, w.factorings != factorings)
    return key


@kernel
def _begin_by_euler(w: Workspace, h: float, time: float) -> float:
    """Make the step's end ready to solve. It has no key."""
    copy(w.x0, w.v, w.n)
    for s in range(w.stores):
        w.rate[s], w.base[s] = 1.0 / h, w.q0[s]
    set_time(w, time)
    if w.fresh == 1 and w.third == 1:
        carry_on(w, 0.0, ANY_DRIFT)
    w.fresh, w.third, w.weights[0], w.weights[1], w.weights[2] = 0, 0, 0.0, 0.0, 1.0
    return 0.0


@kernel
def take(w: Workspace, h: float, time: float, guide: float) -> bool:
    """Solve a step of h seconds that ends at this time; False if Newton fails.

    ``guide`` is the length of a longer step just solved from the same start, or 0.
    """
    w.closing = 1 if time == w.end else 0
    if w.euler == 1 or not guide * 0.97 < h < guide:
        w.factored = 0
    key = _begin_by_euler(w, h, time) if w.euler == 1 else _begin_by_inner_stage(w, h, time, guide)
    if math.isnan(key) or not _solve_stage(w, h, _ROUGHER if jumps_at(w, time) else 1.0):
        return False
    remember(w, key, w.xm, w.gm)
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
    # At a wet front that state may not be found, where one is by backward Euler's step, from either end of this one.
    for attempt in range(3):
        if attempt > 0:
            for i in range(w.n):
                w.v[i] = w.x0[i] if attempt == 1 else w.x1[i]
            for s in range(w.stores):
                w.rate[s], w.base[s] = 1.0 / (theta * h), w.q0[s]
            w.factored = 0
        if insist(w, IN_STEP * w.tolerance):
            return True
    return False
