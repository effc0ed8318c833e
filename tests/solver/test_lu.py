"""The sparse LU, run as plain Python, and its ordering, against SciPy."""

import itertools

import numpy as np
import pytest
from scipy import linalg

from station.native.memory import ITEMS, fields
from station.solver.lu import are_own_pivots, back_substitute, factor, refresh
from station.solver.newton import ANY_DRIFT
from station.solver.ordering import Graph, find_order, widen_pool
from station.solver.workspace import Workspace


def workspace(matrix, room=None, work=None):
    """The pattern holds the whole diagonal, zero or not."""
    n, w = len(matrix), Workspace()
    w.n, w.room, w.work = n, room or n * n, work or n**3
    for name, kind in fields(Workspace).items():
        if kind in ITEMS:
            w.reserve({name: n**3 + 4 * n * n})
    rows, columns = np.nonzero((matrix != 0) & ~np.eye(n, dtype=bool))
    rows, w.its_columns = np.append(np.arange(n), rows), np.append(np.arange(n), columns)
    w.size, w.cells = len(rows), len(rows) + 1
    w.fill(rows=rows, by_column=np.lexsort((rows, w.its_columns)))
    w.fill(column_start=np.searchsorted(w.its_columns[w.by_column], np.arange(n + 1)))
    fill(w, matrix)
    return w


def fill(w, matrix):
    w.matrix = np.append(matrix[w.rows, w.its_columns], [np.nan, 0.0])


def solved(w, b):
    assert factor(w)
    x = np.array(b, dtype=float)
    back_substitute(w, x)
    return x


def hollow(random, n):
    """Sparse, with a zero diagonal, and regular because a shifted diagonal dominates."""
    matrix = random.normal(size=(n, n)) * (random.random((n, n)) < 3 / n)
    np.fill_diagonal(matrix, 0)
    matrix[np.arange(n), (np.arange(n) + random.integers(1, n)) % n] = 1 + np.abs(matrix).sum(axis=1)
    return matrix


@pytest.mark.parametrize("n", [2, 3, 10, 40])
def test_random_matrices_with_a_zero_diagonal_and_rows_of_any_size(n):
    random = np.random.default_rng(n)
    for _ in range(10):
        matrix, b, sizes = hollow(random, n), random.normal(size=n), 10 ** random.uniform(-11, 6, n)
        got = solved(workspace(sizes[:, None] * matrix), sizes * b)
        assert got == pytest.approx(linalg.solve(matrix, b), abs=1e-9)


@pytest.mark.parametrize("work", [None, 6])
def test_pivots_are_kept_while_they_are_good_whether_or_not_their_operations_fit_in_a_list(work):
    random = np.random.default_rng(0)
    matrix, b = hollow(random, 30), random.normal(size=30)
    w = workspace(matrix, work=work)
    for _ in range(5):
        matrix *= random.uniform(0.95, 1.05, matrix.shape)
        fill(w, matrix)
        assert solved(w, b) == pytest.approx(linalg.solve(matrix, b), abs=1e-9)
    assert (w.factorings, w.pivotings) == (5, 1)
    assert not w.updates[w.work :].any()


def test_long_columns_are_factored_in_twins():
    random = np.random.default_rng(3)
    matrix, b = random.normal(size=(40, 40)) + 30 * np.eye(40), random.normal(size=40)
    w = workspace(matrix)
    assert factor(w)
    assert 0 < w.listed[0] < 10
    assert w.twin[:40].tolist() == [*range(1, 40), -1]
    fill(w, matrix.T)
    assert solved(w, b) == pytest.approx(linalg.solve(matrix.T, b), abs=1e-12)
    assert w.pivotings == 1


@pytest.mark.parametrize(("changed", "factorings"), [(slice(17, 20), 1), (slice(16, 20), 2)])
def test_a_new_step_factors_only_the_basins_unless_another_row_has_changed(changed, factorings):
    random = np.random.default_rng(4)
    matrix, b = hollow(random, 20) + 10 * np.eye(20), random.normal(size=20)
    w = workspace(matrix)
    w.basins = 3
    assert factor(w)
    matrix[changed, changed] += 1e3 * np.eye(20)[changed, changed]
    fill(w, matrix)
    assert refresh(w, 0.1)
    back_substitute(w, x := b.copy())
    assert x == pytest.approx(linalg.solve(matrix, b), abs=1e-12)
    assert w.factorings == factorings


@pytest.mark.parametrize("change", [1e-6, 1e6])
def test_factors_serve_no_first_guess_after_a_link_has_opened_or_shut(change):
    w = workspace(matrix := np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 2]]))
    assert factor(w)
    matrix[0, 0] *= change
    fill(w, matrix)
    assert refresh(w, ANY_DRIFT)
    assert w.factorings == 2


def test_the_last_unknowns_are_solved_for_alone_if_only_their_rows_are_out():
    matrix, b = hollow(np.random.default_rng(6), 20) + 30 * np.eye(20), np.append(np.zeros(17), [1.0, -2.0, 3.0])
    w = workspace(matrix)
    assert factor(w)
    assert are_own_pivots(w, 17)
    w.dense[:] = np.nan
    back_substitute(w, x := b.copy(), 17)
    assert x[17:] == pytest.approx(linalg.solve(matrix, b)[17:], abs=1e-12)


def test_a_pivot_is_judged_anew_when_another_row_shrinks():
    """As when a shut link opens. Against that row's old size, the tiny pivot would pass, and cost ten digits."""
    w = workspace(np.array([[1.0, 1.0], [1e9, 3e9]]))
    assert factor(w)
    for pivot, row in ((0.02, 1e9), (1e-3, 1e9), (1e-10, 1e-3)):
        matrix = np.array([[pivot, 1.0], [row, 3 * row]])
        fill(w, matrix)
        assert solved(w, matrix @ [0.1, 0.7]) == pytest.approx([0.1, 0.7], rel=1e-12)
    assert w.pivotings == 2


@pytest.mark.parametrize("pivot", [0.0, 1e-14])
def test_a_pivot_that_turns_poor_is_replaced(pivot):
    matrix = np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 2]])
    w = workspace(matrix)
    assert factor(w)
    matrix[0, 0] = w.matrix[0] = pivot
    with np.errstate(divide="ignore"):
        assert solved(w, [1, 2, 3]) == pytest.approx(linalg.solve(matrix, [1, 2, 3]), rel=1e-12)
    assert w.pivotings == 2


@pytest.mark.parametrize("values", [[1, 2, 2, 4], [0, 0, 1, 1], [0, 1, 0, 1], [1, np.nan, 1, 2], [np.inf, 1, 1, 2]])
def test_a_singular_or_undefined_matrix_is_refused_and_spoils_nothing(values):
    w = workspace(good := np.array([[2.0, 1], [1, 3]]))
    assert factor(w)
    fill(w, np.reshape(values, (2, 2)).T)
    with np.errstate(all="ignore"):
        assert not factor(w)
    fill(w, good)
    assert solved(w, [3, 4]) == pytest.approx([1, 1])


def test_factors_never_outgrow_their_room():
    w = workspace(np.random.default_rng(1).normal(size=(12, 12)), room=30)
    assert not factor(w)
    assert not w.lower_row[30:].any()
    assert not w.upper_row[30:].any()
    assert not w.factors[12 + 2 * 30 :].any()


def ordered(phases, pairs):
    g = Graph()
    g.n, g.pairs = len(phases), len(pairs)
    g.fill(phase=phases, one=np.transpose(pairs)[0], other=np.transpose(pairs)[1], order=[0] * g.n)
    widen_pool(g, 0)
    while not find_order(g, max(phases) + 1):
        widen_pool(g, g.pool_room)
    assert g.fill_entries == g.degree.sum()
    return g.order.tolist(), g.degree[g.order].tolist()


def test_the_first_phase_of_a_ring_goes_first():
    assert ordered([1, 0, 1, 0], [(0, 1), (1, 2), (2, 3), (3, 0)]) == ([1, 3, 0, 2], [2, 2, 1, 0])


def entries_of(order, pairs):
    """Under the diagonal of the Cholesky factor of a matrix with this graph."""
    matrix = np.zeros((len(order), len(order)))
    for a, b in pairs:
        matrix[a, b] = matrix[b, a] = -1
    np.fill_diagonal(matrix, 1 - matrix.sum(axis=1))
    return np.count_nonzero(linalg.cholesky(matrix[np.ix_(order, order)])) - len(order)


@pytest.mark.parametrize("seed", range(5))
def test_the_ordering_goes_phase_by_phase_and_counts_its_fill(seed):
    random = np.random.default_rng(seed)
    phases, pairs = random.integers(3, size=40).tolist(), random.integers(40, size=(70, 2)).tolist()
    order, entries = ordered(phases, pairs)
    assert sorted(order) == list(range(40))
    assert [phases[i] for i in order] == sorted(phases)
    assert sum(entries) == entries_of(order, pairs)


def test_a_tree_gets_no_fill_and_a_grid_far_less_than_its_band():
    random = np.random.default_rng(2)
    assert sum(ordered([0] * 200, [(i, int(random.integers(i))) for i in range(1, 200)])[1]) == 199
    places = list(itertools.product(range(20), range(19)))
    grid = [(20 * i + j, 20 * i + j + 1) for i, j in places] + [(20 * j + i, 20 * j + i + 20) for i, j in places]
    assert sum(ordered([0] * 400, grid)[1]) < 0.55 * entries_of(list(range(400)), grid)


def test_fill_that_outgrows_the_first_pool_many_times_is_still_counted():
    pairs = np.random.default_rng(5).integers(1500, size=(4500, 2)).tolist()
    order, entries = ordered([0] * 1500, pairs)
    assert sum(entries) == entries_of(order, pairs) > 16 * (1500 + 4500) / 2
