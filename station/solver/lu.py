"""Sparse LU (Gilbert and Peierls), with rows scaled to their largest entry.

Pivots are chosen once and reused until one turns poor, as when a valve starts to hold a pressure and its flow drops out
of its own equation. The diagonal is preferred, which keeps the fill that the ordering planned.
"""

from station.native.marks import Floats, Ints, at, kernel
from station.solver.workspace import Workspace

# A pivot is chosen if it is this share of its column's largest entry, and kept down to the second share.
_CHOSEN, _KEPT = 1e-2, 1e-4


@kernel
def _structure(w: Workspace) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The pivots and the pattern of the factors. A row of the series that needs other pivots has a spare set."""
    nodes, entries = w.spare * (w.n + 1), w.spare * w.room
    return (
        at(w.position, nodes),
        at(w.lower_start, nodes),
        at(w.upper_start, nodes),
        at(w.lower_row, entries),
        at(w.upper_row, entries),
    )


@kernel
def _find_reach(w: Workspace, k: int) -> int:
    """List the rows that column k fills, in ``reach`` from the returned place on, each before those it changes."""
    position, lower_start, _, lower_row, _ = _structure(w)
    top = w.n
    for entry in range(w.column_start[k], w.column_start[k + 1]):
        depth = 0
        w.stack[0] = w.rows[entry]
        if w.seen[w.stack[0]] == k:
            continue
        while depth >= 0:
            row = w.stack[depth]
            column = position[row]
            if w.seen[row] != k:
                w.seen[row] = k
                w.resume[depth] = lower_start[column] if column >= 0 else 0
            stop = lower_start[column + 1] if column >= 0 else 0
            i = w.resume[depth]
            while i < stop and w.seen[lower_row[i]] == k:
                i += 1
            if i < stop:
                w.resume[depth] = i + 1
                depth += 1
                w.stack[depth] = lower_row[i]
            else:
                depth -= 1
                top -= 1
                w.reach[top] = row
    return top


@kernel
def _factor_with_pivoting(w: Workspace) -> bool:
    position, lower_start, upper_start, lower_row, upper_row = _structure(w)
    n, dense = w.n, w.dense
    w.pivotings += 1
    for i in range(n):
        position[i], w.seen[i], w.preferred[i], w.preferring[i], dense[i] = -1, -1, i, i, 0.0
    lows, ups = 0, 0
    for k in range(n):
        top = _find_reach(w, k)
        if max(lows, ups) + n - top > w.room:
            return False
        for entry in range(w.column_start[k], w.column_start[k + 1]):
            dense[w.rows[entry]] = w.matrix[entry] * w.row_scale[w.rows[entry]]
        best, largest = -1, 0.0
        for j in range(top, n):
            row = w.reach[j]
            column = position[row]
            if column >= 0:
                upper_row[ups], w.upper[ups] = column, dense[row]
                for i in range(lower_start[column], lower_start[column + 1]):
                    dense[lower_row[i]] -= w.lower[i] * dense[row]
                dense[row] = 0.0
                ups += 1
        for j in range(top, n):
            if abs(dense[w.reach[j]]) > largest:
                best, largest = w.reach[j], abs(dense[w.reach[j]])
        if not 1e-200 < largest < 1e200:
            w.worst = k
            return False
        usual = w.preferred[k]
        if abs(dense[usual]) >= _CHOSEN * largest:
            best = usual
        else:
            # The column that gives up its row gets this one's in exchange.
            w.preferred[w.preferring[best]], w.preferring[usual] = usual, w.preferring[best]
        position[best], w.inverse_pivot[k] = k, 1.0 / dense[best]
        for j in range(top, n):
            row = w.reach[j]
            if position[row] < 0:
                lower_row[lows], w.lower[lows] = row, dense[row] * w.inverse_pivot[k]
                lows += 1
            dense[row] = 0.0
        lower_start[k + 1], upper_start[k + 1] = lows, ups
    for i in range(lows):
        lower_row[i] = position[lower_row[i]]
    return True


@kernel
def _factor_again(w: Workspace) -> bool:
    position, lower_start, upper_start, lower_row, upper_row = _structure(w)
    dense, lower = w.dense, w.lower
    for k in range(w.n):
        for entry in range(w.column_start[k], w.column_start[k + 1]):
            row = w.rows[entry]
            dense[position[row]] = w.matrix[entry] * w.row_scale[row]
        for j in range(upper_start[k], upper_start[k + 1]):
            column = upper_row[j]
            value = dense[column]
            w.upper[j], dense[column] = value, 0.0
            for i in range(lower_start[column], lower_start[column + 1]):
                dense[lower_row[i]] -= lower[i] * value
        if not abs(dense[k]) > 1e-200:
            return False
        inverse = 1.0 / dense[k]
        w.inverse_pivot[k], dense[k] = inverse, 0.0
        for i in range(lower_start[k], lower_start[k + 1]):
            value = dense[lower_row[i]] * inverse
            if not abs(value) * _KEPT <= 1.0:
                return False
            lower[i], dense[lower_row[i]] = value, 0.0
    return True


@kernel
def factor(w: Workspace) -> bool:
    """Factor the matrix; False if it is singular."""
    w.factorings += 1
    for i in range(w.n):
        w.row_scale[i], w.factored_diagonal[i] = 1e-300, w.matrix[w.diagonal[i]]
    for entry in range(w.column_start[w.n]):
        w.row_scale[w.rows[entry]] = max(w.row_scale[w.rows[entry]], abs(w.matrix[entry]))
    for i in range(w.n):
        w.row_scale[i] = 1.0 / w.row_scale[i]
    w.factored = 1
    if not (w.pivoted[w.spare] == 1 and _factor_again(w)):
        w.spare = w.aside
        w.factored = w.pivoted[w.spare] = 1 if _factor_with_pivoting(w) else 0
    return w.factored == 1


@kernel
def back_substitute(w: Workspace, b: Floats) -> None:
    """Replace b by the x of matrix·x = b."""
    position, lower_start, upper_start, lower_row, upper_row = _structure(w)
    dense = w.dense
    for i in range(w.n):
        dense[position[i]] = b[i] * w.row_scale[i]
    for k in range(w.n):
        value = dense[k]
        for i in range(lower_start[k], lower_start[k + 1]):
            dense[lower_row[i]] -= w.lower[i] * value
    for k in range(w.n - 1, -1, -1):
        value = dense[k] * w.inverse_pivot[k]
        b[k], dense[k] = value, 0.0
        for j in range(upper_start[k], upper_start[k + 1]):
            dense[upper_row[j]] -= w.upper[j] * value
