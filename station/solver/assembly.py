"""From the network that components built to the solver's arrays."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import itemgetter
from statistics import fmean

import numpy as np

from station.components.laws import TRICKLE, proportional
from station.components.lists import joined
from station.components.network import Network
from station.components.records import Element, Slot
from station.errors import InputError
from station.native.loader import address
from station.native.marks import ITEMS, Ints, Law, fields
from station.solver.batches import batch_of, figures_of
from station.solver.layout import addresses, are_flows, columns, floats, ints, inverse, running, starts
from station.solver.newton import IN_STEP
from station.solver.ordering import elimination_order
from station.solver.storage import allocate
from station.solver.workspace import Equations, Workspace

# Within a step, Newton's method may miss a store's unknown by a fiftieth of what the step itself may.
_SLACK = 0.02 / IN_STEP
# The longest list of the LU's operations. Past it, columns are factored one by one.
_MOST_UPDATES = 3_000_000
_ZEROS = {name: 0 for name, kind in fields(Workspace).items() if kind not in ITEMS}


def _fixed_count(element: Element) -> int:
    return len(element.reads) // element.uses if isinstance(element.reads, tuple) else 0


class _Flat:
    """Elements with each use by itself: its first write, and how many parameters and reads it has."""

    def __init__(self, elements: Sequence[Element]) -> None:
        _, _, parameters, reads, writes, uses = columns(elements, 6)
        self.uses = ints(uses)
        self.parameters, self.reads = floats(joined(parameters)), ints(joined(reads))
        self.parameter_counts = (ints(map(len, parameters)) // self.uses).repeat(self.uses)
        self.read_counts = (ints(map(len, reads)) // self.uses).repeat(self.uses)
        # An actor may write nothing.
        firsts = (its[:: len(its) // count] if its else (0,) for its, count in zip(writes, uses, strict=True))
        self.written = ints(joined(firsts))


class Assembly:
    """The workspace of a network. ``place`` gives each of the network's slots its index in ``v``."""

    def __init__(self, net: Network, tolerance: float) -> None:
        self.net = net
        self.w = w = Workspace()
        vars(w).update(_ZEROS)
        w.tolerance, w.leeway = tolerance, 1.0
        self._target = self._resolve_aliases()
        self._kinds: dict[tuple[Law, int, bool], list[int]] = defaultdict(list)
        for i, equation in enumerate(net.equations):
            self._kinds[equation.law, len(equation.reads) // equation.uses, i in net.dormant].append(i)
        self._equations = _Flat([net.equations[i] for i in joined(self._kinds.values())])
        self._order_unknowns()
        self._list_watched()
        self._list_elements()
        self._list_signals()
        self._shape_matrix()
        allocate(w)

    def owner(self, row: int) -> str:
        return self.net.unknowns[self.slots[row]].owner

    def places(self, slots: Iterable[Slot]) -> Ints:
        return self.place.take(ints(slots))

    def _resolve_aliases(self) -> Ints:
        net = self.net
        target = np.arange(len(net.values), dtype=np.int32)
        for slot, (name, key) in net.aliases.items():
            found: Slot | None = slot
            for _ in net.aliases:
                if found in net.aliases:
                    owner, figure = net.aliases[found]
                    found = net.published[figure].get(owner)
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
        _, heads, sizes = columns(list(net.unknowns.values()), 3)
        phases, size = ints(heads), floats(sizes)
        is_head = phases == 1
        index = np.full(len(net.values), -1, dtype=np.int32)
        index[slots] = np.arange(w.n)
        index = index[self._target]
        term_rows, term_slots, factors = columns(net.terms, 3)
        self._rows = np.concatenate((self._equations.written.repeat(self._equations.read_counts), ints(term_rows)))
        self._reads, w.term_factor = np.concatenate((self._equations.reads, ints(term_slots))), floats(factors)
        rows, read = index[self._rows], index[self._reads]
        linked = (read >= 0) & (read != rows)
        stored = index[ints(store.element.writes[0] for store in net.stores)]
        phases[stored] = [1 + math.isfinite(store.edges[0]) for store in net.stores]
        order, fill = elimination_order(phases, rows[linked], read[linked])
        # Other pivots make other fill. Pages of memory that are never touched cost nothing.
        w.room = min(w.n * w.n, 30 * (int(fill.sum()) + w.n) + 10_000) + w.n
        w.work = 3 * min(w.n**3, 10 * int(fill.astype(np.int64) @ fill) + 10_000, _MOST_UPDATES)

        known = np.ones(len(net.values), dtype=bool)
        known[slots] = False
        self.slots = np.concatenate((slots[order], np.flatnonzero(known)), dtype=np.int32)
        self.place = inverse(self.slots)[self._target]
        w.v = floats(net.values)[self.slots]
        w.clock, w.starting = int(self.place[net.clock]), int(self.place[net.starting])
        is_head, size = is_head[order], size[order]
        usual_flow = math.exp(fmean(map(math.log, size[~is_head].tolist() or [1.0])))
        w.relative = np.where(is_head, 0.0, 1.0)
        w.scale = np.where(is_head, 0.1, np.minimum(0.01 * size, 1e-3))
        calm = self.places(net.calm)
        w.calm = np.zeros(w.n)
        w.calm[calm] = size[calm]
        w.stride = np.where(is_head, size, 2.0 * size)
        w.inertia = np.where(is_head, usual_flow, 1.0 / size)

    def _list_watched(self) -> None:
        net, w = self.net, self.w
        tracked, crossing = (
            self.places(joined(map(dict.values, net.tracked.values()))),
            self.places(columns(net.boundaries, 2)[0]),
        )
        steered, timed = self.places(net.steered), ints(set(self.places(net.timed).tolist()))
        wanted = np.zeros(len(w.v), dtype=bool)
        wanted[tracked] = wanted[crossing] = wanted[steered] = True
        wanted[timed] = False
        tracks = np.append(np.flatnonzero(wanted), timed).astype(np.int32)
        track_of = np.zeros(len(w.v), dtype=np.int32)
        track_of[tracks] = np.arange(len(tracks))
        # Where each of the network's slots, if tracked, and each of its boundaries has its statistics.
        self.track_of, self.crossing = track_of[self.place], track_of[crossing]
        w.watched = np.append(tracks, self.places(net.alarms.fields["slot"]))
        w.first_timed, w.tracks, w.watches = len(tracks) - len(timed), len(tracks), len(w.watched)
        w.steered, w.smooth = track_of[steered], track_of[self.places(net.smooth)]
        w.logged = self.places(columns(net.logged, 3)[1])
        w.shown, w.least_shown = self.places(net.shown), TRICKLE * are_flows(net.columns.fields["key"])
        w.steers, w.smooths, w.logs, w.columns = len(w.steered), len(w.smooth), len(w.logged), len(w.shown)

    def _sort_derived(self) -> tuple[list[list[Element]], list[list[Element]]]:
        """Batches of the derived figures that every stage needs, and of the others; each after those that it reads."""
        net, w = self.net, self.w
        _, _, _, reads, writes, _ = columns(net.derived, 6)
        count = len(writes)
        # Other slots are made by one past the last element.
        maker = np.full(len(w.v), count)
        maker[self.places(joined(writes))] = np.repeat(np.arange(count), ints(map(len, writes)))
        needs, needers = maker[self.places(joined(reads))], np.repeat(np.arange(count), ints(map(len, reads)))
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
        kinds, equations = self._kinds, self._equations
        rest = _Flat([*joined((*always, *others)), *stores, *actors])
        order, first_use = joined(kinds.values()), running(equations.uses, rest.uses)
        w.first_derived, w.first_shown = len(kinds), len(kinds) + len(always)
        w.batch_start = first_use[starts(chain(kinds.values(), always, others))]
        w.batches, w.first_store = len(w.batch_start) - 1, int(w.batch_start[-1])
        w.first_actor = w.first_store + len(stores)
        kernels = [batch_of(*kind) for kind in kinds]
        kernels += [figures_of(batch[0].law, _fixed_count(batch[0])) for batch in (*always, *others)]
        w.batch_address = addresses(address(batch, Equations) for batch in kernels)
        w.address = addresses(0 if law is proportional else address(law) for _, law, *_ in (*stores, *actors))
        w.first_parameter = running(equations.parameter_counts, rest.parameter_counts)
        w.parameters = np.concatenate((equations.parameters, rest.parameters))
        w.first_read = running(equations.read_counts, rest.read_counts)
        w.reads = self.place[np.concatenate((equations.reads, rest.reads))]
        w.written = self.place[np.concatenate((equations.written, rest.written))]
        writes = [actor.writes for actor in actors]
        w.first_write, w.writes = starts(writes), self.places(joined(writes))
        w.gathered, w.pending = np.zeros(int(rest.read_counts.max(initial=0)) + 8), np.zeros(len(w.writes) + 8)

        w.stores, w.actors = len(stores), len(net.actors)
        w.store_row = w.written[w.first_store : w.first_actor].copy()
        w.capacity = floats(store.parameters[0] if store.law is proportional else 0.0 for store in stores)
        w.dormant = np.full(len(order), -math.inf)
        w.dormant[ints(net.dormant)] = list(net.dormant.values())
        w.dormant = w.dormant[ints(order)].repeat(equations.uses)
        w.accuracy = floats(store.accuracy * w.tolerance for store in net.stores)
        w.held = ints(store.held for store in net.stores)
        w.water = ints(store.water for store in net.stores)
        w.low_edge, w.high_edge = (floats(store.edges[side] for store in net.stores) for side in (0, 1))
        w.guard_address = addresses(address(guard) if guard else 0 for _, guard in net.actors)
        w.slack = _SLACK * w.accuracy / w.tolerance
        w.basin = np.flatnonzero(np.isfinite(w.low_edge)).astype(np.int32)
        w.basins = len(w.basin)
        w.unstored = np.ones(w.n)
        nodes = self.places([node.head for node in net.nodes.values()])
        w.unstored[w.store_row[w.water == 1]] = w.unstored[nodes[nodes < w.n]] = 0.0

    def _shape_matrix(self) -> None:
        w = self.w
        n, count, rows, read = w.n, len(self._equations.reads), self.place[self._rows], self.place[self._reads]
        w.terms, w.term_row, w.term_slot = len(w.term_factor), rows[count:], read[count:]
        rows, read = np.concatenate((rows, np.arange(n), [0])), np.concatenate((read, np.arange(n), [-1]))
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
