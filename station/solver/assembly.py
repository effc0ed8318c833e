"""From the network that components built to the solver's arrays."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from operator import itemgetter

import numpy as np

from station.components.laws import TRICKLE, proportional
from station.components.network import Network
from station.components.records import Element, Slot
from station.errors import InputError
from station.native.loader import address
from station.native.marks import ITEMS, Ints, Law, fields
from station.solver.batches import batch_of, figures_of
from station.solver.layout import addresses, are_flows, columns, floats, ints, inverse, starts
from station.solver.newton import IN_STEP
from station.solver.ordering import elimination_order
from station.solver.recall import PLACES
from station.solver.workspace import Equations, Workspace

# Within a step, Newton's method may miss a store's unknown by a fiftieth of what the step itself may.
_SLACK = 0.02 / IN_STEP
# The longest list of the LU's operations. Past it, columns are factored one by one.
_MOST_UPDATES = 3_000_000
_ZEROS = {name: 0 for name, kind in fields(Workspace).items() if kind not in ITEMS}


def _fixed_count(element: Element) -> int:
    return len(element.reads) if isinstance(element.reads, tuple) else 0


class Assembly:
    """The workspace of a network. ``place`` gives each of the network's slots its index in ``v``."""

    def __init__(self, net: Network, tolerance: float) -> None:
        self.net = net
        self.w = w = Workspace()
        vars(w).update(_ZEROS)
        w.tolerance, w.leeway = tolerance, 1.0
        self._target = self._resolve_aliases()
        self._order_unknowns()
        self._list_watched()
        self._list_elements()
        self._list_signals()
        self._shape_matrix()
        self._allocate(("content", "own_slope", "kept_slope"), w.stores)
        self._allocate(("evaluated_signal",), w.signals)
        self._allocate(("g0", "gm", "g1", "q0", "qm", "q1", "rate", "base"), w.stores)
        self._allocate(("x0", "xm", "x1", "trend", "f", "residual", "row_noise", "anchor", "origin"), w.n)
        self._allocate(("column", "row_scale", "dense", "limits", "moves", "bend", "kept_residual", "estimate"), w.n)
        self._allocate(("preferred", "preferring", "seen", "stack", "resume", "reach"), w.n)
        self._allocate(("position", "lower_start", "upper_start"), 2 * (w.n + 1))
        self._allocate(("chosen", "listed", "weights"), 3)
        self._allocate(("lower_row", "lower_column", "upper_row", "upper_column"), 2 * w.room, np.empty)
        for name, size in (
            ("factors", 2 * (w.n + 2 * w.room)),
            ("source", 2 * (w.n + 2 * w.room)),
            ("bound", 2 * w.room),
            ("updates", 2 * w.work),
            ("jumps", 2 * PLACES * w.n),
        ):
            self._allocate((name,), size, np.empty)
        self._allocate(("waves",), 4 * (w.n + 1))
        self._allocate(("bounded_diagonal", "factored_diagonal", "twin"), 2 * w.n)
        self._allocate(("y0", "ym", "y1", "low", "high", "last", "total", "total_positive"), w.watches)
        self._allocate(("seconds_positive", "first_positive", "rises", "travel"), w.watches)
        self._allocate(("e0", "em", "e1", "due", "firings", "firing_since"), w.actors)
        w.jump_key = np.full(PLACES, math.nan)
        for guards in (w.e0, w.em, w.e1):
            guards[:] = -1.0

    def _allocate(self, names: Sequence[str], size: int, make: Callable[..., object] = np.zeros) -> None:
        kinds = fields(Workspace)
        for name in names:
            setattr(self.w, name, make(size, ITEMS[kinds[name]]))

    def places(self, slots: Iterable[Slot]) -> Ints:
        return self.place[ints(slots)]

    def _resolve_aliases(self) -> Ints:
        net = self.net
        target = np.arange(len(net.values), dtype=np.int32)
        for slot, (name, key) in net.aliases.items():
            found: Slot | None = slot
            for _ in net.aliases:
                if found in net.aliases:
                    found = net.published.get(net.aliases[found])
                else:
                    break
            if found is None or found in net.aliases:
                raise InputError(f"{net.plant.label}: {net.plant.title(name)} has no figure {key} to watch or set.")
            target[slot] = found
        return target

    def _order_unknowns(self) -> None:
        net, w = self.net, self.w
        w.n = len(net.unknowns)
        slots = ints(net.unknowns)
        index = np.full(len(net.values), -1)
        index[slots] = np.arange(w.n)
        index = index[self._target]
        _, _, _, reads, writes = columns(net.equations, 5)
        term_rows, term_slots, factors = columns(net.terms, 3)
        self._terms, w.term_factor = (ints(term_rows), ints(term_slots)), floats(factors)
        rows = np.repeat(ints(chain.from_iterable(writes)), ints(map(len, reads)))
        rows, read = index[np.append(rows, self._terms[0])], index[np.append(ints(chain(*reads)), self._terms[1])]
        linked = (read >= 0) & (read != rows)
        pairs = zip(rows[linked].tolist(), read[linked].tolist(), strict=True)
        stored = {store.element.writes[0] for store in net.stores}
        phases = [int(unknown.is_head or slot in stored) for slot, unknown in net.unknowns.items()]
        for store in net.stores:
            phases[index[store.element.writes[0]]] += math.isfinite(store.edges[0])
        order, fill = elimination_order(phases, pairs)
        # Other pivots make other fill. Pages of memory that are never touched cost nothing.
        w.room = min(w.n * w.n, 30 * (sum(fill) + w.n) + 10_000) + w.n
        w.work = 3 * min(w.n**3, 10 * sum(count * count for count in fill) + 10_000, _MOST_UPDATES)

        known = np.ones(len(net.values), dtype=bool)
        known[slots] = False
        self.slots = np.concatenate((slots[order], np.flatnonzero(known)), dtype=np.int32)
        self.place = inverse(self.slots)[self._target]
        w.v = np.array(net.values, dtype=np.float64)[self.slots]
        w.clock, w.starting = int(self.place[net.clock]), int(self.place[net.starting])
        self.unknowns = list(map(net.unknowns.__getitem__, self.slots[: w.n].tolist()))
        _, heads, sizes = columns(self.unknowns, 3)
        is_head, size = ints(heads) == 1, floats(sizes)
        usual_flow = float(np.exp(np.log(size[~is_head]).mean())) if not is_head.all() else 1.0
        w.relative = np.where(is_head, 0.0, 1.0)
        w.scale = np.where(is_head, 0.1, np.minimum(0.01 * size, 1e-3))
        calm = self.places(net.calm)
        w.calm = np.zeros(w.n)
        w.calm[calm] = size[calm]
        w.stride = np.where(is_head, size, 2.0 * size)
        w.inertia = np.where(is_head, usual_flow, 1.0 / size)

    def _list_watched(self) -> None:
        net, w = self.net, self.w
        tracked, crossing = self.places(columns(net.tracked, 3)[2]), self.places(columns(net.boundaries, 2)[0])
        steered, timed = self.places(net.steered), ints(set(self.places(net.timed).tolist()))
        wanted = np.zeros(len(w.v), dtype=bool)
        wanted[tracked] = wanted[crossing] = wanted[steered] = True
        wanted[timed] = False
        tracks = np.append(np.flatnonzero(wanted), timed).astype(np.int32)
        track_of = np.zeros(len(w.v), dtype=np.int32)
        track_of[tracks] = np.arange(len(tracks))
        # Where each of the network's tracked figures, and each of its boundaries, has its statistics.
        self.tracked, self.crossing = track_of[tracked], track_of[crossing]
        w.watched = np.append(tracks, self.places(columns(net.alarms, 4)[2]))
        w.first_timed, w.tracks, w.watches = len(tracks) - len(timed), len(tracks), len(w.watched)
        w.steered, w.smooth = track_of[steered], track_of[self.places(net.smooth)]
        w.logged = self.places(columns(net.logged, 3)[1])
        _, keys, shown, _ = columns(net.shown, 4)
        w.shown, w.least_shown = self.places(shown), TRICKLE * are_flows(keys)
        w.steers, w.smooths, w.logs, w.columns = len(w.steered), len(w.smooth), len(w.logged), len(w.shown)

    def _sort_derived(self) -> tuple[list[list[Element]], list[list[Element]]]:
        """Batches of the derived figures that every stage needs, and of the others; each after those that it reads."""
        net, w = self.net, self.w
        _, _, _, reads, writes = columns(net.derived, 5)
        count = len(writes)
        # Other slots are made by one past the last element.
        maker = np.full(len(w.v), count)
        maker[self.places(chain(*writes))] = np.repeat(np.arange(count), ints(map(len, writes)))
        needs, needers = maker[self.places(chain(*reads))], np.repeat(np.arange(count), ints(map(len, reads)))
        needs, needers = needs[needs < count], needers[needs < count]
        always, depth = np.zeros(count + 1, dtype=bool), np.zeros(count, dtype=np.int64)
        acted_on = self.places(slot for element, _ in net.actors for slot in element.reads)
        always[maker[np.concatenate((w.watched, w.logged, acted_on))]] = True
        for _ in range(count):
            if not ((depth[needers] <= depth[needs]) | (always[needers] & ~always[needs])).any():
                break
            np.maximum.at(depth, needers, depth[needs] + 1)
            always[needs[always[needers]]] = True
        kinds: dict[tuple[bool, int, Law, int], list[Element]] = defaultdict(list)
        for element, needed, deep in zip(net.derived, always[:count].tolist(), depth.tolist(), strict=True):
            kinds[needed, deep, element.law, _fixed_count(element)].append(element)
        order = sorted(kinds, key=itemgetter(1))
        return [kinds[kind] for kind in order if kind[0]], [kinds[kind] for kind in order if not kind[0]]

    def _list_elements(self) -> None:
        net, w = self.net, self.w
        always, others = self._sort_derived()
        stores, actors = [store.element for store in net.stores], [element for element, _ in net.actors]
        kinds: dict[tuple[Law, int], list[int]] = {}
        for i, equation in enumerate(net.equations):
            kinds.setdefault((equation.law, len(equation.reads)), []).append(i)
        order = list(chain(*kinds.values()))
        w.first_derived, w.first_shown = len(kinds), len(kinds) + len(always)
        w.batch_start = starts(chain(kinds.values(), always, others))
        w.batches, w.first_store = len(w.batch_start) - 1, int(w.batch_start[-1])
        w.first_actor = w.first_store + len(stores)
        kernels = [batch_of(*kind) for kind in kinds]
        kernels += [figures_of(first.law, _fixed_count(first)) for first, *_ in (*always, *others)]
        w.batch_address = addresses(address(batch, Equations) for batch in kernels)
        w.address = addresses(0 if law is proportional else address(law) for _, law, *_ in (*stores, *actors))
        elements = [*map(net.equations.__getitem__, order), *chain(*always, *others), *stores, *actors]
        _, _, parameters, reads, writes = columns(elements, 5)
        w.first_parameter, w.parameters = starts(parameters), floats(chain(*parameters))
        w.first_read, w.reads = starts(reads), self.places(chain(*reads))
        w.first_write, w.writes = starts(writes), self.places(chain(*writes))
        w.written = np.append(w.writes, np.int32(0))[w.first_write[:-1]]
        self._allocate(("gathered",), int(np.diff(w.first_read).max(initial=0)) + 8)
        self._allocate(("pending",), len(w.writes) + 8)

        w.stores, w.actors = len(stores), len(net.actors)
        w.store_row = w.written[w.first_store : w.first_actor].copy()
        w.capacity = floats(store.parameters[0] if store.law is proportional else 0.0 for store in stores)
        w.dormant = np.full(len(order), -math.inf)
        w.dormant[ints(net.dormant)] = list(net.dormant.values())
        w.dormant = w.dormant[order]
        w.accuracy = floats(store.accuracy * w.tolerance for store in net.stores)
        w.held = ints(store.held for store in net.stores)
        w.water = ints(store.water for store in net.stores)
        w.low_edge, w.high_edge = (floats(store.edges[side] for store in net.stores) for side in (0, 1))
        w.guard_address = addresses(address(guard) if guard else 0 for _, guard in net.actors)
        w.slack = _SLACK * w.accuracy / w.tolerance
        w.basin = np.flatnonzero(np.isfinite(w.low_edge)).astype(np.int32)
        w.basins = len(w.basin)
        w.unstored = np.ones(w.n)
        nodes = self.places(node.head for node in net.nodes.values())
        w.unstored[w.store_row[w.water == 1]] = w.unstored[nodes[nodes < w.n]] = 0.0

    def _shape_matrix(self) -> None:
        w = self.w
        n, count = w.n, int(w.first_read[len(self.net.equations)])
        rows = np.repeat(w.written, np.diff(w.first_read))[:count]
        w.terms, (w.term_row, w.term_slot) = len(w.term_factor), (self.place[slots] for slots in self._terms)
        rows = np.concatenate((rows, w.term_row, np.arange(n), [0]))
        read = np.concatenate((w.reads[:count], w.term_slot, np.arange(n), [-1]))
        # After the unknowns' columns comes one entry for all that is constant in a step, and a column for each signal.
        column = np.minimum(np.arange(len(w.v) + 1), n)
        column[w.signal_slot] = n + 1 + np.arange(w.signals)
        read = column[read]
        keys, found = np.unique(read * n + np.where(read == n, 0, rows), return_inverse=True)
        w.size, w.cells, is_off = int(found[-1]), len(keys), np.ones(len(keys), dtype=bool)
        w.cell_signal = (keys[w.size + 1 :] // max(n, 1) - n - 1).astype(np.int32)
        is_off[found[count + w.terms : -1]] = False
        layout = np.argsort(is_off, kind="stable")
        w.rows, w.by_column = (keys[layout] % max(n, 1)).astype(np.int32), inverse(layout)
        w.column_start = np.searchsorted(keys, np.arange(n + 1) * n).astype(np.int32)
        w.entries = w.by_column[found[:count]]
        w.linear = np.bincount(w.by_column[found[count : count + w.terms]], w.term_factor, len(keys)).astype(np.float64)
        w.matrix = np.zeros(len(keys) + 1)

    def _list_signals(self) -> None:
        signals, w = self.net.signals.values(), self.w
        w.signals, w.signal_slot = len(signals), self.places(self.net.signals)
        w.piece = starts(range(len(signal.times) + 1) for signal in signals)
        w.piece_time = np.concatenate([*chain(*((signal.times, [math.inf]) for signal in signals)), [0.0]])
        w.piece_value = np.concatenate([*chain(*((signal.values, [0.0]) for signal in signals)), [0.0]])
        w.piece_slope = np.concatenate([*chain(*((signal.slopes, [0.0]) for signal in signals)), [0.0]])
