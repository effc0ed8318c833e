"""The cells of the matrix, from the pairs of a row and what it reads; see ``Workspace.size`` for their order."""

from station.native.marks import kernel
from station.solver.plan import Plan


@kernel
def _list_pairs(p: Plan) -> None:
    """Of the equations, the terms and the diagonal, and one for the constants: row in ``one``, column in ``other``.

    After the unknowns' columns comes one for all that is constant in a step, and one for each signal.
    """
    n, reads = p.n, p.first_read[p.uses]
    for i in range(p.slots):
        p.note[i] = min(i, n)
    for signal in range(p.signals):
        p.note[p.signal_slot[signal]] = n + 1 + signal
    for use in range(p.uses):
        for i in range(p.first_read[use], p.first_read[use + 1]):
            p.one[i], p.other[i] = p.written[use], p.note[p.reads[i]]
    for i in range(p.terms):
        p.one[reads + i], p.other[reads + i] = p.term_row[i], p.note[p.term_slot[i]]
    p.pairs = reads + p.terms + n + 1
    for i in range(n + 1):
        p.one[reads + p.terms + i], p.other[reads + p.terms + i] = i, i


@kernel
def _sort_pairs(p: Plan) -> None:
    """Into a chain for each column, in the order of the rows. The chains of the rows start after theirs."""
    rows = p.n + 1 + p.signals
    for i in range(rows + p.n + 1):
        p.first_pair[i] = -1
    for pair in range(p.pairs):
        if p.other[pair] == p.n:
            p.one[pair] = 0
        p.next_pair[pair], p.first_pair[rows + p.one[pair]] = p.first_pair[rows + p.one[pair]], pair
    for row in range(p.n, -1, -1):
        pair = p.first_pair[rows + row]
        while pair >= 0:
            later = p.next_pair[pair]
            p.next_pair[pair], p.first_pair[p.other[pair]] = p.first_pair[p.other[pair]], pair
            pair = later


@kernel
def shape_matrix(p: Plan) -> None:
    """Once the equations are listed, and nothing else is."""
    _list_pairs(p)
    _sort_pairs(p)
    n, entries = p.n, 0
    p.cells = n
    for column in range(n + 1 + p.signals):
        if column <= n:
            p.column_start[column], p.size = entries, p.cells
        pair, row, cell = p.first_pair[column], -1, 0
        while pair >= 0:
            if p.one[pair] != row:
                row = p.one[pair]
                cell = row if row == column < n else p.cells
                p.cells += cell >= n
                p.rows[cell], p.by_column[entries] = row, cell
                entries += 1
                if column > n:
                    p.cell_signal[cell - p.size - 1] = column - n - 1
            p.entries[pair] = cell
            pair = p.next_pair[pair]
    for i in range(p.terms):
        p.linear[p.entries[p.first_read[p.uses] + i]] += p.term_factor[i]
