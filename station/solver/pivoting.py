"""The choice of pivots for the sparse LU (Gilbert and Peierls), and the list of operations that follows from it.

The diagonal is preferred, which keeps the fill that the ordering planned. ``factors`` holds the inverse pivots, then
the lower factor, and from ``n + room`` on the upper one, both by columns.
"""

from station.native.marks import Ints, at, kernel
from station.solver.workspace import Workspace

# The diagonal is chosen if it is this share of its column's largest entry.
_CHOSEN = 1e-2
# The list ends at a column that is changed by columns of this mean length: from there, loops are quicker.
_LONG = 10


@kernel
def structure(w: Workspace) -> tuple[Ints, Ints, Ints, Ints, Ints, Ints, Ints]:
    """The pivots and the pattern of the factors. A row of the series that needs other pivots has a spare set."""
    nodes, entries = w.spare * (w.n + 1), w.spare * w.room
    return (
        at(w.position, nodes),
        at(w.lower_start, nodes),
        at(w.upper_start, nodes),
        at(w.lower_row, entries),
        at(w.upper_row, entries),
        at(w.lower_column, entries),
        at(w.upper_column, entries),
    )


@kernel
def operations(w: Workspace) -> tuple[Ints, Ints, Ints]:
    """The sources, waves and updates that go with those pivots; see ``list_operations``."""
    spare = w.spare
    return at(w.source, spare * (w.n + 2 * w.room)), at(w.waves, spare * 2 * (w.n + 1)), at(w.updates, spare * w.work)


@kernel
def _find_reach(w: Workspace, k: int) -> int:
    """List the rows that column k fills, in ``reach`` from the returned place on, each before those it changes."""
    position, lower_start, _, lower_row, _, _, _ = structure(w)
    top = w.n
    for j in range(w.column_start[k], w.column_start[k + 1]):
        depth = 0
        w.stack[0] = w.rows[w.by_column[j]]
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
def choose_pivots(w: Workspace) -> bool:
    """Factor afresh, comparing entries by ``row_scale``; False if the matrix is singular or the factors too large."""
    position, lower_start, upper_start, lower_row, upper_row, lower_column, upper_column = structure(w)
    n, dense = w.n, w.dense
    lower, upper = at(w.factors, n), at(w.factors, n + w.room)
    w.pivotings += 1
    for i in range(n):
        position[i], w.seen[i], w.preferred[i], w.preferring[i], dense[i] = -1, -1, i, i, 0.0
    lows, ups = 0, 0
    for k in range(n):
        top = _find_reach(w, k)
        if max(lows, ups) + n - top > w.room:
            return False
        for j in range(w.column_start[k], w.column_start[k + 1]):
            dense[w.rows[w.by_column[j]]] = w.matrix[w.by_column[j]]
        for j in range(top, n):
            row = w.reach[j]
            column = position[row]
            if column >= 0:
                upper_row[ups], upper_column[ups], upper[ups] = column, k, dense[row]
                for i in range(lower_start[column], lower_start[column + 1]):
                    dense[lower_row[i]] -= lower[i] * dense[row]
                dense[row] = 0.0
                ups += 1
        best, largest = -1, 0.0
        for j in range(top, n):
            row = w.reach[j]
            if abs(dense[row]) * w.row_scale[row] > largest:
                best, largest = row, abs(dense[row]) * w.row_scale[row]
        if not 1e-200 < largest < 1e200:
            w.worst = k
            return False
        usual = w.preferred[k]
        if abs(dense[usual]) * w.row_scale[usual] >= _CHOSEN * largest:
            best = usual
        else:
            # The column that gives up its row gets this one's in exchange.
            w.preferred[w.preferring[best]], w.preferring[usual] = usual, w.preferring[best]
        position[best], w.factors[k] = k, 1.0 / dense[best]
        for j in range(top, n):
            row = w.reach[j]
            if position[row] < 0:
                lower_row[lows], lower_column[lows], lower[lows] = row, k, dense[row] * w.factors[k]
                lows += 1
            dense[row] = 0.0
        lower_start[k + 1], upper_start[k + 1] = lows, ups
    _number_rows(w)
    return True


@kernel
def _number_rows(w: Workspace) -> None:
    """Give the lower factor's rows their pivots' numbers, in rising order, and find each column's twin.

    A column's twin is the one of its first row, if that has just the column's other rows.
    """
    position, lower_start, _, lower_row, _, _, _ = structure(w)
    lower, twin = at(w.factors, w.n), at(w.twin, w.spare * w.n)
    for k in range(w.n - 1, -1, -1):
        start, stop = lower_start[k], lower_start[k + 1]
        for i in range(start, stop):
            row, value, j = position[lower_row[i]], lower[i], i
            while j > start and lower_row[j - 1] > row:
                lower_row[j], lower[j] = lower_row[j - 1], lower[j - 1]
                j -= 1
            lower_row[j], lower[j] = row, value
        twin[k] = -1
        if stop > start and lower_start[lower_row[start] + 1] - lower_start[lower_row[start]] == stop - start - 1:
            twin[k], shift = lower_row[start], lower_start[lower_row[start]] - start - 1
            for i in range(start + 1, stop):
                twin[k] = twin[k] if lower_row[i] == lower_row[i + shift] else -1


@kernel
def list_operations(w: Workspace) -> None:
    """Write down what factoring with these pivots does, for the columns before the long ones and those of the basins.

    ``source`` gives each place in ``factors`` its entry of the matrix. An update is three such places: the first loses
    the product of the others. A wave is a run of columns that need none of each other, noted as the end of its updates
    and the end of its lower entries, which are then divided by their pivots. −1 ends the waves.
    """
    position, lower_start, upper_start, lower_row, upper_row, _, _ = structure(w)
    n, place, zero = w.n, w.reach, w.cells
    source, waves, updates = operations(w)
    count, wave, first = 0, 0, 0
    w.listed[w.spare] = 0
    for k in range(n - w.basins):
        more = 0
        for j in range(upper_start[k], upper_start[k + 1]):
            more += lower_start[upper_row[j] + 1] - lower_start[upper_row[j]]
        if more > _LONG * (upper_start[k + 1] - upper_start[k]) or count + 3 * more > w.work:
            break
        w.listed[w.spare] = k + 1
        place[k], source[k] = k, zero
        for i in range(lower_start[k], lower_start[k + 1]):
            place[lower_row[i]], source[n + i] = n + i, zero
        for j in range(upper_start[k], upper_start[k + 1]):
            place[upper_row[j]], source[n + w.room + j] = n + w.room + j, zero
            if upper_row[j] >= first:
                wave, first = wave + 2, k
        for j in range(w.column_start[k], w.column_start[k + 1]):
            source[place[position[w.rows[w.by_column[j]]]]] = w.by_column[j]
        for j in range(upper_start[k], upper_start[k + 1]):
            for i in range(lower_start[upper_row[j]], lower_start[upper_row[j] + 1]):
                updates[count], updates[count + 1], updates[count + 2] = place[lower_row[i]], n + i, n + w.room + j
                count += 3
        waves[wave], waves[wave + 1] = count, lower_start[k + 1]
    waves[wave + 2 if w.listed[w.spare] > 0 else 0] = -1
