"""Sparse LU. Pivots are judged as if each row were scaled to its largest entry.

Pivots are chosen once (see ``pivoting``) and reused until one turns poor, as when a valve starts to hold a pressure and
its flow drops out of its own equation. While they hold, factoring and solving run down flat lists of operations: the
columns of a network are so short that a loop for each would cost more than its arithmetic.
"""

from station.native.marks import Floats, at, copy, kernel
from station.solver.pivoting import choose_pivots, list_operations, operations, structure
from station.solver.workspace import Workspace

# A pivot is kept down to this share of its column's largest entry.
_KEPT = 1e-4
# Rows are scaled anew once a diagonal entry has changed by this factor, as it does when a link changes its state.
_CHANGE = 100.0


@kernel
def _eliminate(w: Workspace) -> None:
    _, lower_start, upper_start, _, _, lower_column, _ = structure(w)
    source, waves, updates = operations(w)
    n, factors, matrix = w.n, w.factors, w.matrix
    lower = at(factors, n)
    for i in range(n + lower_start[n]):
        factors[i] = matrix[source[i]]
    for i in range(n + w.room, n + w.room + upper_start[n]):
        factors[i] = matrix[source[i]]
    update, entry, wave = 0, 0, 0
    while waves[wave] >= 0:
        last_update, last_entry = waves[wave], waves[wave + 1]
        while update < last_update:
            factors[updates[update]] -= factors[updates[update + 1]] * factors[updates[update + 2]]
            update += 3
        while entry < last_entry:
            lower[entry] /= factors[lower_column[entry]]
            entry += 1
        wave += 2
    for k in range(n):
        factors[k] = 1.0 / factors[k]


@kernel
def _scale_rows(w: Workspace) -> None:
    scale, matrix = w.row_scale, w.matrix
    for i in range(w.n):
        scale[i] = max(1e-300, abs(matrix[i]))
    for entry in range(w.n, w.size):
        scale[w.rows[entry]] = max(scale[w.rows[entry]], abs(matrix[entry]))
    for i in range(w.n):
        scale[i] = 1.0 / scale[i]


@kernel
def _set_bounds(w: Workspace) -> None:
    """How large each entry of the lower factor may be, and for which diagonal that holds."""
    position, lower_start, _, lower_row, _, lower_column, _ = structure(w)
    bound, scale = at(w.bound, w.aside * w.room), w.dense
    copy(w.matrix, at(w.bounded_diagonal, w.aside * w.n), w.n)
    for i in range(w.n):
        scale[position[i]] = w.row_scale[i]
    for i in range(lower_start[w.n]):
        bound[i] = scale[lower_column[i]] / (scale[lower_row[i]] * _KEPT)


@kernel
def _pivots_hold(w: Workspace) -> bool:
    lower_start, lower, bound, poor = structure(w)[1], at(w.factors, w.n), at(w.bound, w.aside * w.room), 0
    for k in range(w.n):
        poor += not 0.0 < abs(w.factors[k]) < 1e200
    for i in range(lower_start[w.n]):
        poor += not abs(lower[i]) <= bound[i]
    return poor == 0


@kernel
def _factor_again(w: Workspace) -> bool:
    _eliminate(w)
    before, changed = at(w.bounded_diagonal, w.aside * w.n), 0
    for i in range(w.n):
        now = abs(w.matrix[i])
        changed += not (now <= _CHANGE * abs(before[i])) & (abs(before[i]) <= _CHANGE * now)
    if changed == 0 and _pivots_hold(w):
        return True
    _scale_rows(w)
    _set_bounds(w)
    return _pivots_hold(w)


@kernel
def factor(w: Workspace) -> bool:
    """Factor the matrix; False if it is singular."""
    w.factorings += 1
    copy(w.matrix, w.factored_diagonal, w.n)
    w.factored = 1
    if not (w.listed[w.spare] == 1 and _factor_again(w)):
        w.spare = w.aside
        _scale_rows(w)
        w.factored = 1 if choose_pivots(w) else 0
        w.listed[w.spare] = 1 if w.factored == 1 and list_operations(w) else 0
        if w.factored == 1:
            _set_bounds(w)
    return w.factored == 1


@kernel
def begin_aside(w: Workspace) -> None:
    """From here until ``aside`` and ``spare`` are zeroed, nothing is changed that the next step's factors rest on."""
    w.aside = 1
    copy(w.bound, at(w.bound, w.room), w.lower_start[w.n])
    copy(w.bounded_diagonal, at(w.bounded_diagonal, w.n), w.n)


@kernel
def back_substitute(w: Workspace, b: Floats) -> None:
    """Replace b by the x of matrix·x = b."""
    position, lower_start, upper_start, lower_row, upper_row, lower_column, upper_column = structure(w)
    n, dense, inverse = w.n, w.dense, w.factors
    lower, upper = at(inverse, n), at(inverse, n + w.room)
    for i in range(n):
        dense[position[i]] = b[i]
    for i in range(lower_start[n]):
        dense[lower_row[i]] -= lower[i] * dense[lower_column[i]]
    for i in range(upper_start[n] - 1, -1, -1):
        dense[upper_row[i]] -= upper[i] * inverse[upper_column[i]] * dense[upper_column[i]]
    for k in range(n):
        b[k] = dense[k] * inverse[k]
