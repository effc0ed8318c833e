"""Sparse LU. Pivots are judged as if each row were scaled to its largest entry.

Pivots are chosen once (see ``pivoting``) and reused until one turns poor, as when a valve starts to hold a pressure and
its flow drops out of its own equation. While they hold, factoring and solving run down flat lists of operations: most
columns of a network are so short that a loop for each would cost more than its arithmetic. The basins' columns come
last, so that a new length of step changes only those.
"""

from station.native.marks import Floats, at, copy, kernel
from station.solver.pivoting import choose_pivots, list_operations, operations, structure
from station.solver.workspace import Workspace

# A pivot is kept down to this share of its column's largest entry.
_KEPT = 1e-4
# Rows are scaled anew once a diagonal entry has changed by this factor, as it does when a link changes its state.
_CHANGE = 100.0


@kernel
def _eliminate_listed(w: Workspace) -> None:
    _, lower_start, upper_start, _, _, lower_column, _ = structure(w)
    source, waves, updates = operations(w)
    n, listed, factors, matrix = w.n, w.listed[w.spare], w.factors, w.matrix
    lower = at(factors, n)
    for i in range(listed):
        factors[i] = matrix[source[i]]
    for i in range(n, n + lower_start[listed]):
        factors[i] = matrix[source[i]]
    for i in range(n + w.room, n + w.room + upper_start[listed]):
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
    for k in range(listed):
        factors[k] = 1.0 / factors[k]


@kernel
def _eliminate_from(w: Workspace, first: int) -> None:
    """The columns from ``first`` on, one by one. Twins go together, which halves the work on the long columns."""
    position, lower_start, upper_start, lower_row, upper_row, _, _ = structure(w)
    lower, upper, column, twin = at(w.factors, w.n), at(w.factors, w.n + w.room), w.column, at(w.twin, w.spare * w.n)
    for k in range(first, w.n):
        for j in range(w.column_start[k], w.column_start[k + 1]):
            column[position[w.rows[w.by_column[j]]]] = w.matrix[w.by_column[j]]
        j, stop = upper_start[k], upper_start[k + 1]
        while j < stop:
            one = upper_row[j]
            value, start, count = column[one], lower_start[one], lower_start[one + 1] - lower_start[one]
            upper[j], column[one] = value, 0.0
            rows, entries = at(lower_row, start), at(lower, start)
            if j + 1 < stop and twin[one] == upper_row[j + 1]:
                other, others = column[twin[one]] - entries[0] * value, at(lower, lower_start[twin[one]])
                upper[j + 1], column[twin[one]] = other, 0.0
                for i in range(1, count):
                    column[rows[i]] -= entries[i] * value + others[i - 1] * other
                j += 1
            else:
                for i in range(count):
                    column[rows[i]] -= entries[i] * value
            j += 1
        inverse = 1.0 / column[k]
        w.factors[k], column[k] = inverse, 0.0
        for i in range(lower_start[k], lower_start[k + 1]):
            lower[i], column[lower_row[i]] = column[lower_row[i]] * inverse, 0.0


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
def _pivots_hold(w: Workspace, first: int) -> bool:
    lower_start, lower, bound, poor = structure(w)[1], at(w.factors, w.n), at(w.bound, w.aside * w.room), 0
    for k in range(first, w.n):
        poor += not 0.0 < abs(w.factors[k]) < 1e200
    for i in range(lower_start[first], lower_start[w.n]):
        poor += not abs(lower[i]) <= bound[i]
    return poor == 0


@kernel
def _factor_again(w: Workspace) -> bool:
    _eliminate_listed(w)
    _eliminate_from(w, w.listed[w.spare] + 0)  # widened, or it would be compiled a second time for int32
    before, changed = at(w.bounded_diagonal, w.aside * w.n), 0
    for i in range(w.n - w.basins):
        now = abs(w.matrix[i])
        changed += not (now <= _CHANGE * abs(before[i])) & (abs(before[i]) <= _CHANGE * now)
    if changed == 0 and _pivots_hold(w, 0):
        return True
    _scale_rows(w)
    _set_bounds(w)
    return _pivots_hold(w, 0)


@kernel
def factor(w: Workspace) -> bool:
    """Factor the matrix; False if it is singular."""
    w.factorings += 1
    copy(w.matrix, w.factored_diagonal, w.n)
    w.factored = 1
    if not (w.chosen[w.spare] == 1 and _factor_again(w)):
        w.spare = w.aside
        _scale_rows(w)
        w.factored = 1 if choose_pivots(w) else 0
        w.chosen[w.spare] = w.factored
        if w.factored == 1:
            list_operations(w)
            _set_bounds(w)
    return w.factored == 1


@kernel
def refresh(w: Workspace, drift: float) -> bool:
    """Factor the basins' columns alone, unless another diagonal entry has changed by this share of its lesser size."""
    first, drifted = w.n - w.basins, 0
    for i in range(first):
        now, then = w.matrix[i], w.factored_diagonal[i]
        drifted += not abs(now - then) <= drift * min(abs(now), abs(then))
    if drifted == 0 and w.chosen[w.spare] == 1:
        _eliminate_from(w, first)
        if _pivots_hold(w, first):
            for i in range(first, w.n):
                w.factored_diagonal[i] = w.matrix[i]
            w.factored = 1
            return True
    return factor(w)


@kernel
def _copy_factors(w: Workspace, source: int, target: int) -> None:
    size = w.n + 2 * w.room
    copy(at(w.factored_diagonal, source * w.n), at(w.factored_diagonal, target * w.n), w.n)
    copy(at(w.factors, source * size), at(w.factors, target * size), w.n + w.lower_start[w.n])
    first = w.n + w.room
    copy(at(w.factors, source * size + first), at(w.factors, target * size + first), w.upper_start[w.n])


@kernel
def begin_aside(w: Workspace) -> None:
    """What is factored from here to ``end_aside`` leaves no trace in the factors of the next step."""
    w.aside = 1
    _copy_factors(w, 0, 1)
    copy(w.bound, at(w.bound, w.room), w.lower_start[w.n])
    copy(w.bounded_diagonal, at(w.bounded_diagonal, w.n), w.n)


@kernel
def end_aside(w: Workspace) -> None:
    w.aside, w.spare = 0, 0
    _copy_factors(w, 1, 0)


@kernel
def are_own_pivots(w: Workspace, first: int) -> bool:
    """Whether the rows from ``first`` on are the pivots of their own columns."""
    position, strays = structure(w)[0], 0
    for i in range(first, w.n):
        strays += position[i] != i
    return strays == 0


@kernel
def back_substitute(w: Workspace, b: Floats, first: int = 0) -> None:
    """Replace b by the x of matrix·x = b.

    Only from ``first`` on, if b is zero before that, and the rows from there on ``are_own_pivots``.
    """
    position, lower_start, upper_start, lower_row, upper_row, lower_column, upper_column = structure(w)
    n, dense, inverse = w.n, w.dense, w.factors
    lower, upper = at(inverse, n), at(inverse, n + w.room)
    for i in range(first, n):
        dense[position[i]] = b[i]
    for i in range(lower_start[first], lower_start[n]):
        dense[lower_row[i]] -= lower[i] * dense[lower_column[i]]
    for i in range(upper_start[n] - 1, upper_start[first] - 1, -1):
        dense[upper_row[i]] -= upper[i] * inverse[upper_column[i]] * dense[upper_column[i]]
    for k in range(first, n):
        b[k] = dense[k] * inverse[k]
