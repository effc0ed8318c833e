"""Newton's method on the whole system, with continuation as its fallback.

A state is accepted on its residuals, never on the size of the last correction.
"""

from station.native.marks import kernel
from station.solver.elements import copy, evaluate
from station.solver.lu import back_substitute, factor
from station.solver.workspace import FROZEN, Workspace

# Tolerances: the share of a flow, or a tenth as many metres of head, by which a row may be out.
EXACT, AT_START, IN_STEP = 1e-10, 1e-6, 1e-5
_ROUNDING = 2e-15
# Factors serve until a diagonal entry has changed by this share.
_DRIFT = 0.1
# Iterations before limits may shrink.
_FREE = 6
# No head goes past this, m. So water with no way out finds no solution, rather than the leak of a shut link.
_FARTHEST = 1e5
# The time constant of the inertia that heads have on the way to steady flow, s.
_LAG = 1.0
# Flow is steady when its filling is under this.
_STILL = 6e-8


@kernel
def misfit(w: Workspace, tolerance: float) -> float:
    """Form residuals and matrix. Gives the worst residual over what is allowed, or 0 if none is out."""
    evaluate(w)
    v, matrix, residual, allowed = w.v, w.matrix, w.residual, w.row_noise
    for i in range(w.n):
        residual[i] = w.f[i]
        own = tolerance * (w.scale[i] + w.relative[i] * abs(v[i])) * abs(matrix[w.diagonal[i]])
        allowed[i] = 1e-13 + _ROUNDING * allowed[i] + own * w.unstored[i]
    if w.damping > 0.0:
        for i in range(w.n):
            weight = w.damping * w.inertia[i] * (1.0 - w.relative[i] * (1 - w.flows_lag))
            residual[i] -= weight * (v[i] - w.anchor[i])
            matrix[w.diagonal[i]] -= weight
            allowed[i] += _ROUNDING * weight * abs(v[i])
    for store in range(w.stores):
        i, rate = w.store_row[store], w.rate[store]
        residual[i] = 0.0 if rate == FROZEN else residual[i] - rate * (w.content[store] - w.base[store])
        w.own_slope[store] = matrix[w.diagonal[i]]
        matrix[w.diagonal[i]] -= rate * w.capacity[store]
        # Contents are carried forward as the flows give them, so a store's row is held to its own capacity.
        allowed[i] += (tolerance * w.leeway * w.slack[store] + _ROUNDING * abs(v[i])) * rate * w.capacity[store]
    worst = 0.0
    for i in range(w.n):
        if abs(residual[i]) < 1e-3 * allowed[i]:
            # A trifle would only stir up heads that hang on leaks.
            residual[i] = 0.0
        elif not abs(residual[i]) <= allowed[i]:
            if not abs(matrix[w.diagonal[i]] - w.factored_diagonal[i]) <= _DRIFT * abs(w.factored_diagonal[i]):
                w.factored = 0
            if not abs(residual[i]) <= worst * allowed[i]:
                worst, w.worst = abs(residual[i]) / allowed[i], i
                if not worst < 1e300:
                    return 1e300
    return worst


@kernel
def _correct(w: Workspace, iteration: int) -> None:
    """Apply the correction in ``residual``, cut for each unknown to a limit of its own.

    A limit grows while the unknown presses on in one direction. Once the iteration has had its chance, a limit
    halves when the unknown turns back, so that one that jumps to and fro across a kink closes in on it.
    """
    v, limits, moves = w.v, w.limits, w.moves
    for i in range(w.n):
        move = -w.residual[i]
        if iteration == 0:
            limit = w.stride[i] + 2.0 * w.relative[i] * abs(v[i])
        elif move * moves[i] < 0.0 and iteration >= _FREE:
            limit = max(0.5 * abs(moves[i]), 0.25 * limits[i])
        else:
            limit = max(limits[i], (3.0 if iteration < _FREE else 1.7) * abs(moves[i]))
        limits[i], moves[i] = limit, min(max(move, -limit), limit)
        farthest = _FARTHEST * (1.0 + 1e4 * w.relative[i])
        v[i] = min(max(v[i] + moves[i], -farthest), farthest)


@kernel
def newton(w: Workspace, tolerance: float, most: int) -> bool:
    """Iterate from the present state.

    The first two corrections use the factors at hand, unless a row that is out has changed since they were made.
    """
    for iteration in range(most + 1):
        w.iterations = iteration
        # A guess along the trend must be far better than needed, or its own error would feed the next trend.
        worst = misfit(w, 0.01 * tolerance if w.guessed == 1 else tolerance)
        w.guessed = 0
        if worst == 0.0:
            return True
        if iteration == most or worst == 1e300 or ((w.factored == 0 or iteration > 1) and not factor(w)):
            return False
        back_substitute(w, w.residual)
        _correct(w, iteration)
    return False


@kernel
def carry_on(w: Workspace) -> bool:
    """From a state just solved, to new rates and bases: a first correction that needs no law to be called again."""
    for store in range(w.stores):
        i = w.store_row[store]
        w.residual[i] = w.f[i] - w.rate[store] * (w.content[store] - w.base[store])
        w.matrix[w.diagonal[i]] = w.own_slope[store] - w.rate[store] * w.capacity[store]
    if w.factored == 0 and not factor(w):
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
def solve_frozen(w: Workspace, tolerance: float) -> bool:
    """Solve for the flows and heads that go with the stores as they are."""
    for store in range(w.stores):
        w.rate[store] = FROZEN
    w.factored = 0
    return insist(w, tolerance)


@kernel
def _filling(w: Workspace) -> float:
    """What the stores that are not held gain and lose, over the greatest flow between them or else over 1 m³/s."""
    filling, through = 0.0, 1.0
    for store in range(w.stores):
        if w.held[store] == 0 and w.water[store] == 1:
            filling += abs(w.f[w.store_row[store]])
        elif w.water[store] == 0:
            through = max(through, abs(w.v[w.store_row[store]]))
    return filling / through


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
