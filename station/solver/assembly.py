"""From the network that components built to the solver's arrays."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from station.components.laws import TRICKLE, proportional
from station.components.network import Network
from station.components.records import Element, Slot
from station.errors import InputError
from station.native.loader import address
from station.native.marks import Floats, Ints, fields
from station.solver.newton import IN_STEP
from station.solver.ordering import elimination_order
from station.solver.workspace import Workspace

# Within a step, Newton's method may miss a store's unknown by a fiftieth of what the step itself may.
_SLACK = 0.02 / IN_STEP


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def _starts(lengths: Iterable[int]) -> Ints:
    return np.cumsum(_ints(chain((0,), lengths)))


class Assembly:
    """The workspace of a network. ``place`` gives each of the network's slots its index in ``v``."""

    def __init__(self, net: Network, tolerance: float) -> None:
        self.net = net
        self.w = w = Workspace()
        for name, kind in fields(Workspace).items():
            if kind in ("int", "float"):
                setattr(w, name, 0)
        w.tolerance, w.leeway = tolerance, 1.0
        self._target = self._resolve_aliases()
        self._order_unknowns()
        self._list_watched()
        self._list_elements()
        self._shape_matrix()
        self._list_signals()
        self._allocate(("g0", "gm", "g1", "q0", "qm", "q1", "content", "own_slope", "rate", "base"), w.stores)
        self._allocate(("x0", "xm", "x1", "trend", "f", "residual", "row_noise", "anchor", "origin"), w.n)
        self._allocate(("factored_diagonal", "row_scale", "inverse_pivot", "dense", "limits", "moves"), w.n)
        self._allocate(("preferred", "preferring", "seen", "stack", "resume", "reach"), w.n)
        self._allocate(("position", "lower_start", "upper_start"), 2 * (w.n + 1))
        self._allocate(("pivoted",), 2)
        self._allocate(("lower_row", "lower", "upper_row", "upper"), 2 * w.room)
        self._allocate(("y0", "ym", "y1"), w.watches)
        self._allocate(("e0", "em", "e1", "due", "firings", "firing_since"), w.actors)
        for guards in (w.e0, w.em, w.e1):
            guards[:] = -1.0

    def _allocate(self, names: Sequence[str], size: int) -> None:
        for name in names:
            kind = np.int64 if Workspace.__annotations__[name] is Ints else np.float64
            setattr(self.w, name, np.zeros(size, dtype=kind))

    def places(self, slots: Iterable[Slot]) -> Ints:
        return self.place[_ints(slots)]

    def _resolve_aliases(self) -> Ints:
        net = self.net
        target = np.arange(len(net.values))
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
        slots = _ints(net.unknowns)
        index = np.full(len(net.values), -1)
        index[slots] = np.arange(w.n)
        index = index[self._target]
        counts = _ints(len(equation.reads) for equation in net.equations)
        rows = np.repeat(_ints(equation.writes[0] for equation in net.equations), counts)
        rows = index[np.append(rows, _ints(term[0] for term in net.terms))]
        columns = index[_ints(chain(*(equation.reads for equation in net.equations), (t[1] for t in net.terms)))]
        pairs = list(zip(rows[columns >= 0].tolist(), columns[columns >= 0].tolist(), strict=True))
        stored = {store.element.writes[0] for store in net.stores}
        early = [not unknown.is_head and slot not in stored for slot, unknown in net.unknowns.items()]
        order, fill = elimination_order(early, pairs)
        # Other pivots make other fill. Pages of memory that are never touched cost nothing.
        w.room = min(w.n * w.n, 30 * (fill + w.n) + 10_000) + w.n

        known = np.ones(len(net.values), dtype=bool)
        known[slots] = False
        self.slots = np.append(slots[order], np.flatnonzero(known))
        self.place = np.argsort(self.slots)[self._target]
        w.v = np.array(net.values, dtype=np.float64)[self.slots]
        w.clock, w.starting = int(self.place[net.clock]), int(self.place[net.starting])
        self.unknowns = [net.unknowns[slot] for slot in self.slots[: w.n].tolist()]
        is_head = _ints(unknown.is_head for unknown in self.unknowns) == 1
        size = _floats(unknown.scale for unknown in self.unknowns)
        usual_flow = float(np.exp(np.log(size[~is_head]).mean())) if not is_head.all() else 1.0
        w.relative = np.where(is_head, 0.0, 1.0)
        w.scale = np.where(is_head, 0.1, np.minimum(0.01 * size, 1e-3))
        w.stride = np.where(is_head, size, 2.0 * size)
        w.inertia = np.where(is_head, usual_flow, 1.0 / size)

    def _list_watched(self) -> None:
        net, w = self.net, self.w
        flows = chain(net.steered, (slot for slot, _ in net.boundaries))
        tracked = self.places(chain((slot for _, _, slot in net.tracked), flows)).tolist()
        # Where each tracked place of ``v`` has its statistics; the alarms follow.
        self.track_of = {place: i for i, place in enumerate(dict.fromkeys(tracked))}
        w.watched = np.append(_ints(self.track_of), self.places(alarm.slot for alarm in net.alarms))
        w.tracks, w.watches = len(self.track_of), len(w.watched)
        w.steered = _ints(self.track_of[place] for place in self.places(net.steered).tolist())
        w.smooth = np.isin(w.watched, self.places(net.smooth)).astype(np.int64)
        w.logged = self.places(slot for _, slot, _ in net.logged)
        w.shown = self.places(slot for _, _, slot, _ in net.shown)
        w.least_shown = _floats(TRICKLE if key.endswith("_m3s") else 0.0 for _, key, _, _ in net.shown)
        w.steers, w.logs, w.columns = len(w.steered), len(w.logged), len(w.shown)

    def _sort_derived(self) -> tuple[list[Element], list[Element]]:
        """The derived figures that every stage needs, and the others; each after those that it reads."""
        net, target = self.net, self._target.tolist()
        maker = {slot: i for i, element in enumerate(net.derived) for slot in element.writes}
        listed: dict[int, None] = {}

        def need(slots: Iterable[Slot]) -> None:
            for slot in slots:
                if (i := maker.pop(target[slot], None)) is not None and i not in listed:
                    need(net.derived[i].reads)
                    listed[i] = None

        need(self.slots[np.append(self.w.watched, self.w.logged)].tolist())
        need(slot for element, _ in net.actors for slot in element.reads)
        always = len(listed)
        need(element.writes[0] for element in net.derived)
        elements = [net.derived[i] for i in listed]
        return elements[:always], elements[always:]

    def _list_elements(self) -> None:
        net, w = self.net, self.w
        always, others = self._sort_derived()
        stores = [store.element for store in net.stores]
        groups = (net.equations, stores, always, others, [element for element, _ in net.actors])
        w.first_store, w.first_derived, w.first_shown, w.first_actor, w.elements = np.cumsum(
            [len(group) for group in groups]
        ).tolist()
        elements = list(chain(*groups))
        addresses = {law: address(law) for law in dict.fromkeys(element.law for element in elements)}
        addresses[proportional] = 0
        w.address = _ints(addresses[element.law] for element in elements)
        w.first_parameter = _starts(len(element.parameters) for element in elements)
        w.parameters = _floats(chain.from_iterable(element.parameters for element in elements))
        w.first_read = _starts(len(element.reads) for element in elements)
        w.reads = self.places(chain.from_iterable(element.reads for element in elements))
        w.first_write = _starts(len(element.writes) for element in elements)
        w.writes = self.places(chain.from_iterable(element.writes for element in elements))
        w.written = np.append(w.writes, 0)[w.first_write[:-1]]
        self._allocate(("gathered", "derivatives"), int(np.diff(w.first_read).max(initial=0)) + 8)
        self._allocate(("pending",), len(w.writes) + 8)

        w.stores, w.actors = len(stores), len(net.actors)
        w.store_row = w.written[w.first_store : w.first_derived].copy()
        w.capacity = _floats(store.parameters[0] if store.law is proportional else 0.0 for store in stores)
        w.dormant = np.full(w.first_store, -math.inf)
        w.dormant[list(net.dormant)] = list(net.dormant.values())
        w.accuracy = _floats(store.accuracy * w.tolerance for store in net.stores)
        w.held = _ints(store.held for store in net.stores)
        w.water = _ints(store.water for store in net.stores)
        w.low_edge, w.high_edge = (_floats(store.edges[side] for store in net.stores) for side in (0, 1))
        w.guard_address = _ints(address(guard) if guard else 0 for _, guard in net.actors)
        # Where flows change abruptly with a level, a little slack in that level would show in them.
        w.slack = _SLACK * w.accuracy / w.tolerance * np.where(np.isfinite(w.low_edge), 0.05, 1.0)
        w.unstored = np.ones(w.n)
        w.unstored[w.store_row[w.water == 1]] = 0.0

    def _shape_matrix(self) -> None:
        w = self.w
        n, count = w.n, int(w.first_read[w.first_store])
        rows = np.repeat(w.written[: w.first_store], np.diff(w.first_read[: w.first_store + 1]))
        terms = self.net.terms
        term_rows = self.places(term[0] for term in terms)
        by_row = np.argsort(term_rows, kind="stable")
        w.first_term = np.searchsorted(term_rows[by_row], np.arange(n + 1)).astype(np.int64)
        w.term_slot, w.term_factor = self.places(t[1] for t in terms)[by_row], _floats(t[2] for t in terms)[by_row]
        rows = np.concatenate((rows, term_rows[by_row], np.arange(n), [0]))
        columns = np.concatenate((w.reads[:count], w.term_slot, np.arange(n), [n]))
        keys, entries = np.unique(np.where(columns < n, columns * n + rows, n * n), return_inverse=True)
        w.rows = keys % max(n, 1)
        w.column_start = np.searchsorted(keys, np.arange(n + 1) * n).astype(np.int64)
        w.entries = entries[:count].astype(np.int64)
        w.diagonal = entries[count + len(terms) : -1].astype(np.int64)
        w.linear = np.bincount(entries[count : count + len(terms)], w.term_factor, len(keys)).astype(np.float64)
        w.matrix = np.zeros(len(keys))

    def _list_signals(self) -> None:
        signals, w = self.net.signals.values(), self.w
        w.signals, w.signal_slot = len(signals), self.places(self.net.signals)
        w.piece = _starts(len(signal.times) + 1 for signal in signals)
        w.piece_time = np.concatenate([*chain(*((signal.times, [math.inf]) for signal in signals)), [0.0]])
        w.piece_value = np.concatenate([*chain(*((signal.values, [0.0]) for signal in signals)), [0.0]])
        w.piece_slope = np.concatenate([*chain(*((signal.slopes, [0.0]) for signal in signals)), [0.0]])
