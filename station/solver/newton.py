"""Newton's method on the whole system, with continuation as its fallback.

A state is accepted on its residuals, never on the size of the last correction.
"""

from station.components.laws import BAND
from station.native.marks import copy, kernel
from station.solver.elements import evaluate
from station.solver.lu import back_substitute, factor, refresh
from station.solver.workspace import FROZEN, Workspace

# Tolerances: the share of a flow, or a tenth as many metres of head, by which a row may be out.
EXACT, AT_START, IN_STEP = 1e-10, 1e-6, 1e-5
_ROUNDING = 2e-15
# Factors serve until a diagonal entry has changed by this share.
_DRIFT = 0.2
# Those that are due to be made anew still serve, but for the basins, if no entry has changed by this share.
_SAME = 0.01
# For a first guess, factors serve unless an entry has grown or shrunk fourfold.
ANY_DRIFT = 3.0
# Iterations before limits may shrink.
_FREE = 6
# So far from its limit, a level is all but there, m.
_SHORT = 1e-9
# No head goes past this, m. So water with no way out finds no solution, rather than the leak of a shut link.
_FARTHEST = 1e5
# The time constant of the inertia that heads have on the way to steady flow, s.
_LAG = 1.0
# Flow is steady when its filling is under this.
_STILL = 6e-8


@kernel
def _form(w: Workspace, tolerance: float) -> None:
    """The residuals and the matrix; and in ``row_noise``, by how much each row may be out."""
    evaluate(w)
    v, diagonal, residual, allowed = w.v, w.matrix, w.residual, w.row_noise
    for i in range(w.n):
        slope, residual[i] = abs(diagonal[i]), w.f[i]
        own = tolerance * max((w.scale[i] + w.relative[i] * abs(v[i])) * slope, min(w.calm[i] * slope, 0.1))
        allowed[i] = 1e-13 + _ROUNDING * allowed[i] + own * w.unstored[i]
    if w.damping > 0.0:
        damping, exempt = w.damping, 1.0 - w.flows_lag
        for i in range(w.n):
            weight = damping * w.inertia[i] * (1.0 - w.relative[i] * exempt)
            residual[i] -= weight * (v[i] - w.anchor[i])
            diagonal[i] -= weight
            allowed[i] += _ROUNDING * weight * abs(v[i])
    leeway = tolerance * w.leeway
    for store in range(w.stores):
        i, rate = w.store_row[store], w.rate[store]
        weight = rate * w.capacity[store]
        residual[i] = 0.0 if rate == FROZEN else residual[i] - rate * (w.content[store] - w.base[store])
        w.own_slope[store] = diagonal[i]
        diagonal[i] -= weight
        # Contents are carried forward as the flows give them, so a store's row is held to its own capacity.
        # Where flows change abruptly with a level, a little slack in that level would show in them.
        slack = w.slack[store] * (1.0 if w.low_edge[store] <= v[i] <= w.high_edge[store] else 0.05)
        allowed[i] += (leeway * slack + _ROUNDING * abs(v[i])) * weight


@kernel
def _rows_out(w: Workspace) -> int:
    """How many rows are out by more than is allowed; −1 if one is undefined."""
    out, drifted, undefined = 0, 0, 0
    for i in range(w.n):
        residual, allowed, factored = w.residual[i], w.row_noise[i], w.factored_diagonal[i]
        is_out = not abs(residual) <= allowed
        out += is_out
        drifted += is_out & (not abs(w.matrix[i] - factored) <= _DRIFT * abs(factored))
        undefined += not abs(residual) < 1e290 * allowed
        # A trifle would only stir up heads that hang on leaks. (As a product: a store on a condition is slow.)
        w.residual[i] = residual * (0.0 if abs(residual) < 1e-3 * allowed else 1.0)
    if drifted > 0:
        w.factored = 0
    return -1 if undefined > 0 else out


@kernel
def _find_worst(w: Workspace) -> None:
    worst = 0.0
    for i in range(w.n):
        if not abs(w.residual[i]) <= worst * w.row_noise[i] and worst < 1e300:
            worst, w.worst = abs(w.residual[i]) / w.row_noise[i], i


@kernel
def _correct(w: Workspace, iteration: int) -> None:
    """Apply the correction in ``residual``, cut for each unknown to a limit of its own.

    A limit grows while the unknown presses on in one direction. Once the iteration has had its chance, a limit
    halves when the unknown turns back, so that one that jumps to and fro across a kink closes in on it.
    """
    v, limits, moves = w.v, w.limits, w.moves
    growth = 3.0 if iteration < _FREE else 1.7
    for i in range(w.n):
        move, before, limit = -w.residual[i], moves[i], limits[i]
        first = w.stride[i] + 2.0 * w.relative[i] * abs(v[i])
        halved, grown = max(0.5 * abs(before), 0.25 * limit), max(limit, growth * abs(before))
        limit = first if iteration == 0 else halved if (move * before < 0.0) & (iteration >= _FREE) else grown
        limits[i], moves[i] = limit, min(max(move, -limit), limit)
        farthest = _FARTHEST * (1.0 + 1e4 * w.relative[i])
        v[i] = min(max(v[i] + moves[i], -farthest), farthest)
    for k in range(w.basins):
        # A level stops once just short of full or empty, where the laws that hold it back have a slope.
        i = w.store_row[w.basin[k]]
        empty, full = w.low_edge[w.basin[k]] - BAND + _SHORT, w.high_edge[w.basin[k]] + BAND - _SHORT
        before = v[i] - moves[i]
        if (v[i] > full and before < full - _SHORT) or (v[i] < empty and before > empty + _SHORT):
            v[i] = full if v[i] > full else empty


@kernel
def newton(w: Workspace, tolerance: float, most: int) -> bool:
    """Iterate from the present state.

    The first two corrections use the factors at hand, unless a row that is out has changed since they were made.
    """
    for iteration in range(most + 1):
        w.iterations = iteration
        # A guess along the trend must be far better than needed, or its own error would feed the next trend.
        _form(w, 0.01 * tolerance if w.guessed == 1 else tolerance)
        w.guessed, out = 0, _rows_out(w)
        if iteration == 0:
            copy(w.residual, w.bend, w.n)
        if out == 0:
            return True
        if iteration == most or out < 0 or not (factor(w) if iteration > 1 else w.factored == 1 or refresh(w, _SAME)):
            break
        back_substitute(w, w.residual)
        _correct(w, iteration)
    _find_worst(w)
    return False


@kernel
def carry_on(w: Workspace, bend: float, drift: float) -> bool:
    """From a state just solved, to new rates, bases and signals: a first correction that calls no law.

    Rows without a store are expected to bend away by so many times as much as they did for the last first guess.
    See ``refresh`` for ``drift``.
    """
    for i in range(w.n):
        w.residual[i] += bend * w.bend[i]
    for store in range(w.stores):
        i = w.store_row[store]
        w.residual[i] = 0.0 if w.rate[store] == FROZEN else w.f[i] - w.rate[store] * (w.content[store] - w.base[store])
        w.matrix[i] = w.own_slope[store] - w.rate[store] * w.capacity[store]
    for i in range(w.size + 1, w.cells):
        signal = w.cell_signal[i - w.size - 1]
        w.residual[w.rows[i]] += w.matrix[i] * (w.v[w.signal_slot[signal]] - w.evaluated_signal[signal])
    if w.factored == 0 and not refresh(w, drift):
        return False
    back_substitute(w, w.residual)
    _correct(w, 0)
    return True


@kernel
def insist(w: Workspace, tolerance: float) -> bool:
    """Newton, thrice over with fresh limits; and if that fails, give the heads an inertia that then fades.

    Where no inertia is enough, the flows get one too.
    """
    copy(w.v, w.anchor, w.n)
    damping, w.flows_lag = 0.0, 0
    for attempt in range(400):
        w.damping = damping
        solved = newton(w, tolerance, 50)
        w.damping = 0.0
        if solved and damping == 0.0:
            return True
        w.factored = 0
        if solved:
            copy(w.v, w.anchor, w.n)
            damping = 0.0 if damping < 1e-14 else damping * (0.2 if w.iterations < 6 else 0.7)
        elif attempt >= 2:
            copy(w.anchor, w.v, w.n)
            damping = 10.0 if attempt == 2 else max(4.0 * damping, 1e-13)
            if damping > 1e6:
                damping, w.flows_lag = 10.0, 1 - w.flows_lag
    return False


@kernel
def polish(w: Workspace) -> None:
    """Take a solved state to the last digits. Films on a dry bed may not have them, and then they do not matter."""
    copy(w.v, w.origin, w.n)
    w.factored = 0
    if not newton(w, EXACT, 40):
        copy(w.origin, w.v, w.n)


@kernel
def solve_frozen(w: Workspace, tolerance: float, carried: bool) -> bool:
    """Solve for the flows and heads that go with the stores as they are; ``carried`` on, if only signals changed."""
    for store in range(w.stores):
        w.rate[store] = FROZEN
    w.factored = 0
    if not carried:
        return insist(w, tolerance)
    carry_on(w, 0.0, w.jump_drift)
    solved = insist(w, tolerance)
    # Fresh factors pay only for jumps so small that one correction may do.
    w.jump_drift = _SAME if w.iterations < 2 else ANY_DRIFT
    return solved


@kernel
def _filling(w: Workspace) -> float:
    """What the stores that are not held gain and lose, each over the flow through it or else over 1 m³/s."""
    filling, through = 0.0, w.dense
    for row in range(w.n):
        through[row] = 0.0
    for i in range(w.terms):
        through[w.term_row[i]] += 0.5 * abs(w.term_factor[i] * w.v[w.term_slot[i]])
    for store in range(w.stores):
        if w.held[store] == 0 and w.water[store] == 1:
            filling += abs(w.f[w.store_row[store]]) / max(through[w.store_row[store]], 1.0)
    return filling


@kernel
def solve_steady(w: Workspace) -> bool:
    """Bring the stores that are not held to steady flow, by implicit steps that grow without bound."""
    h, still, w.flows_lag = 10.0, 0, 0
    for _ in range(6000):
        copy(w.v, w.anchor, w.n)
        evaluate(w)
        for store in range(w.stores):
            w.rate[store], w.base[store] = FROZEN if w.held[store] == 1 else 1.0 / h, w.content[store]
        # On the way the heads have some inertia, so that a short enough step can always be solved.
        w.factored, w.damping = 0, _LAG / h
        solved = newton(w, AT_START, 20 if h > 1e-2 else 50)
        w.damping = 0.0
        if not solved:
            copy(w.anchor, w.v, w.n)
            h *= 0.3
            if h < 1e-6:
                h, w.flows_lag = 1.0, 1 - w.flows_lag
            continue
        still = still + 1 if _filling(w) < _STILL else 0
        h = min(h * (4.0 if w.iterations < 6 else 2.0 if w.iterations < 12 else 1.3), 1e12)
        if still > 0 and (h > 2e8 or still > 40):
            copy(w.v, w.origin, w.n)
            if insist(w, AT_START) and _filling(w) < _STILL:
                return True
            copy(w.origin, w.v, w.n)
            still = 0
    return False
