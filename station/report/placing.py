"""Where the components of a network stand in its diagram. A scenario has no coordinates, so they are made up here."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np

from station.components.plant import Plant
from station.native.marks import Floats

# A component by its name, or a bend in a line that passes a column.
Spot = str | tuple[str, str, int]
# Ends the name of a component's second symbol. No name in a scenario holds a tab.
AGAIN = "\t"
_INLETS = ("from", "motive", "suction")
_PIVOTS = 40


def arrows(plant: Plant) -> Iterator[tuple[str, str]]:
    """(from, to) between each component and the nodes at its ports, the way the water is meant to go."""
    for name, part in plant.components.items():
        for key, node in part.ports().items():
            yield (node, name) if key in _INLETS or (key == "at" and part.kind != "inflow") else (name, node)


@dataclass(frozen=True)
class Schematic:
    """Columns from upstream to downstream, with nodes in the even ones. ``lines`` join neighbouring columns."""

    column: dict[Spot, int]
    row: dict[Spot, float]
    lines: list[tuple[Spot, Spot]]


def schematic(plant: Plant) -> Schematic:
    """A layered drawing after Sugiyama: cut the loops, rank, bend the long lines, then untangle and straighten."""
    names = [name for name, part in plant.components.items() if part.role != "control"]
    edges = list(dict.fromkeys(arrows(plant)))
    order = _downstream_order(names, edges, plant)
    # Water that goes back to a reservoir ends at a second symbol of it, and needs no line across the page.
    returns = {(a, b) for a, b in edges if order[a] > order[b] and plant.components[b].kind == "reservoir"}
    edges = [(a, b + AGAIN * ((a, b) in returns)) for a, b in edges]
    names += sorted({b + AGAIN for _, b in returns})
    order |= {name: len(order) + place for place, name in enumerate(names) if name not in order}
    forward = list(dict.fromkeys((a, b) if order[a] < order[b] else (b, a) for a, b in edges))
    ranked = sorted(names, key=order.__getitem__)
    rank = {name: int(plant.components[name.removesuffix(AGAIN)].role != "node") for name in names}
    for name in ranked:
        rank[name] = max([rank[a] + 1 for a, b in forward if b == name], default=rank[name])
    # What feeds in from the side moves up to where it joins.
    for name in reversed(ranked):
        after = [rank[b] - 1 for a, b in forward if a == name]
        if after and len(after) >= sum(b == name for _, b in forward) and not _is_fed(name, forward):
            rank[name] = min(after)
    column: dict[Spot, int] = {name: rank[name] for name in ranked}
    lines: list[tuple[Spot, Spot]] = []
    for a, b in forward:
        bends: dict[Spot, int] = {(a, b, at): at for at in range(rank[a] + 1, rank[b])}
        column |= bends
        lines += pairwise([a, *bends, b])
    return Schematic(column, _rows(column, lines), lines)


def _is_fed(name: str, edges: list[tuple[str, str]]) -> bool:
    """Whether its line branches off another one upstream, so that moving it would only stretch that branch."""
    while feeders := [a for a, b in edges if b == name]:
        if len(feeders) > 1 or sum(a == feeders[0] for a, _ in edges) > 1:
            return True
        name = feeders[0]
    return False


def _downstream_order(names: list[str], edges: list[tuple[str, str]], plant: Plant) -> dict[str, int]:
    """Depth first from the sources. An arrow that runs against this order closes a loop."""
    after: dict[str, list[str]] = {name: [] for name in names}
    for a, b in edges:
        after[a].append(b)
    fed, seen, finished = {b for _, b in edges}, set[str](), list[str]()

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for other in reversed(after[name]):
                visit(other)
            finished.append(name)

    for name in sorted(names, key=lambda name: (name in fed, not plant.components[name].is_source)):
        visit(name)
    return {name: place for place, name in enumerate(reversed(finished))}


def _rows(column: dict[Spot, int], lines: list[tuple[Spot, Spot]]) -> dict[Spot, float]:
    columns = [[spot for spot in column if column[spot] == at] for at in sorted(set(column.values()))]
    before: dict[Spot, list[Spot]] = {spot: [] for spot in column}
    after: dict[Spot, list[Spot]] = {spot: [] for spot in column}
    for a, b in lines:
        before[b].append(a)
        after[a].append(b)
    row = {spot: float(place) for spots in columns for place, spot in enumerate(spots)}
    for sweep in range(7):
        near = after if sweep % 2 else before
        for spots in reversed(columns) if sweep % 2 else columns:
            wish = {spot: fmean(row[other] for other in near[spot] or [spot]) for spot in spots}
            spots.sort(key=lambda spot: (round(wish[spot], 6), not after[spot]))
            # A line that goes on keeps straight, and dead ends give way to it.
            weights = [1.0 if after[spot] else 1e-3 for spot in spots]
            row |= zip(spots, _apart([wish[spot] for spot in spots], weights), strict=True)
    return row


def _apart(wishes: list[float], weights: list[float]) -> list[float]:
    """The places nearest to these that keep their order and lie at least 1 apart.

    >>> _apart([0.0, 0.0, 5.0], [1.0, 1.0, 1.0])
    [-0.5, 0.5, 5.0]
    """
    pools: list[tuple[float, float, int]] = []
    for place, (wish, weight) in enumerate(zip(wishes, weights, strict=True)):
        mean, count = wish - place, 1
        while pools and pools[-1][0] > mean:
            other, heavy, many = pools.pop()
            mean, weight, count = (mean * weight + other * heavy) / (weight + heavy), weight + heavy, count + many
        pools.append((mean, weight, count))
    return [mean + place for place, mean in enumerate(mean for mean, _, count in pools for _ in range(count))]


def spread(count: int, pairs: Floats) -> Floats:
    """x and y for a large network, so that distances on the page follow the number of links between nodes.

    Pivot scaling (Brandes and Pich) gives a start, and stress majorisation on the links and the pivots refines it.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    a, b = pairs.astype(np.int32).reshape(-1, 2).T
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(count, count)).tocsr()
    pivots, rows, nearest = [], [], np.full(count, np.inf)
    for _ in range(min(_PIVOTS, count)):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(graph, directed=False, indices=pivots[-1:], unweighted=True)[0])
        nearest = np.minimum(nearest, rows[-1])
    far = np.array(rows).T
    far[np.isinf(far)] = 0.7 * far[np.isfinite(far)].max() + 2
    squares = far**2 - (far**2).mean(0)
    vectors = np.linalg.svd(squares - squares.mean(1, keepdims=True), full_matrices=False)
    places = (vectors.U[:, :2] * np.sqrt(vectors.S[:2])) @ np.array([1, 1j])[: len(pivots)]
    places *= far.mean() / max(np.abs(places[:, None] - places[pivots]).mean(), 1e-9)
    places += np.exp(2.4j * np.arange(count)) / 2  # parts nodes that would lie on each other
    weights = np.where(far > 0, count / len(pivots) / 8 / np.maximum(far, 3) ** 2, 0.0)
    own, other = np.concatenate((a, b)), np.concatenate((b, a))
    total = weights.sum(1) + np.bincount(own, minlength=count) + 1e-9
    for _ in range(min(max(200_000 // count, 5), 60)):
        away, along = places[:, None] - places[pivots], places[own] - places[other]
        pulls = (weights * (places[pivots] + far * away / (np.abs(away) + 1e-9))).sum(1)
        np.add.at(pulls, own, places[other] + along / (np.abs(along) + 1e-9))
        places = (places + 3 * pulls / total) / 4
    return np.column_stack((places.real, places.imag))
