"""The builder through which components state their equations. The solver reads it, and knows no kind of component.

The system is d/dt store(x) = f(x), with one row for each unknown. A row's f is the sum of its laws and its linear
terms; a row without a store is an algebraic equation.

A method that ends in ``_each`` does for many components what its namesake does for one. It takes a sequence of
parameters for each of them, and a sequence of their slots for each thing that the law reads.
"""

import math
import weakref
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple

from station.components import laws
from station.components.lists import interleaved, joined
from station.components.plant import Plant
from station.components.records import Element, Mouth, Node, Slot, Suction
from station.components.reports import Reports
from station.components.water import Water, water_of
from station.errors import InputError, Notice
from station.inputs.signal import Signal
from station.inputs.varying import Varying
from station.native.marks import Law

if TYPE_CHECKING:
    from station.components.base import Component

Numbers = list[float] | tuple[float, ...]
Slots = list[Slot] | tuple[Slot, ...]
# Twice the slack with which the moment of a switch is found, m.
_CLEAR = 2e-5
# The most that Newton's first step moves the head in a pipe, m.
STRIDE = 20.0
_ROLES = ("node", "link", "attachment", "control")

# Makes a named tuple in a third of the time that calling its class takes.
_record = tuple.__new__


class Unknown(NamedTuple):
    owner: str
    is_head: bool
    scale: float  # a usual size; for a head, the most that one Newton step may move it


class Store(NamedTuple):
    element: Element
    accuracy: float  # the error allowed in its unknown in one time step
    held: bool  # starts at its first value, not in steady flow
    water: bool  # holds a volume, which counts in the water balance
    edges: tuple[float, float]  # past these values of its unknown, its flows change abruptly


class Network(Reports):
    """``at`` is the moment of the start, in seconds; inputs are read for ``duration`` from there.

    ``pinned`` fixes inputs, by (name, key), whatever the scenario or its controls say. A basin whose level is
    pinned acts as a reservoir.
    """

    def __init__(
        self,
        plant: Plant,
        at: float = 0.0,
        duration: float = 0.0,
        pinned: Mapping[tuple[str, str], float] | None = None,
    ) -> None:
        super().__init__()
        self.plant, self.at, self.duration, self.pinned = plant, at, duration, dict(pinned or {})
        self.values: list[float] = []
        self.unknowns: dict[Slot, Unknown] = {}
        self.signals: dict[Slot, Signal] = {}
        self.equations: list[Element] = []
        self.dormant: dict[int, float] = {}
        # A row, a slot and a factor for each, end to end.
        self.terms: list[float] = []
        self.stores: list[Store] = []
        self.derived: list[Element] = []
        self.actors: list[tuple[Element, Law | None]] = []
        # Flows whose rows are in metres of head, and whose tolerance need not shrink with them.
        self.calm: list[Slot] = []
        self.nodes: dict[str, Node] = {}
        self.suctions: dict[str, Suction] = {}
        self.pins: dict[tuple[str, str], Slot] = {}
        # What a driven input would be without its driver; None if the scenario gives it no value.
        self.own: dict[tuple[str, str], Slot | None] = {}
        self.aliases: dict[Slot, tuple[str, str]] = {}
        # Called once every component is built; and with the solver's ``Model`` once the start is solved.
        self.after_build: list[Callable[[], None]] = []
        self.after_start: list[Callable[[Any], None]] = []
        self._period = replace(plant.period, duration=duration)
        self._constants: dict[float, Slot] = {}
        self._inputs: dict[tuple[Any, ...], Slot] = {}
        # Seconds since the start; and 1 until the start is solved, then 0.
        self.clock = self.slot(0.0)
        self.starting = self.slot(1.0)

        # The components of each kind, by name. Neither order depends on that of the scenario.
        kinds: dict[type[Component], dict[str, Any]] = defaultdict(dict)
        for name in sorted(plant.components):
            part = plant.components[name]
            kinds[type(part)][name] = part
        self.kinds = sorted(kinds.items(), key=lambda item: (_ROLES.index(item[0].role), item[0].kind))
        for kind, parts in self.kinds:
            kind.build_each(parts, self)
        for finish in self.after_build:
            finish()
        self.after_build.clear()

    # Values

    def slot(self, value: float = math.nan) -> Slot:
        """A new known value, such as the state that an actor keeps."""
        self.values.append(value)
        return len(self.values) - 1

    def constant(self, value: float) -> Slot:
        if value not in self._constants:
            self._constants[value] = self.slot(value)
        return self._constants[value]

    def signal(self, signal: Signal) -> Slot:
        """A value that follows a signal. Time steps end on its breakpoints."""
        if len(signal.times) == 1 and signal.slopes[0] == 0:
            return self.constant(float(signal.values[0]))
        slot = self.slot(float(signal.values[0]))
        self.signals[slot] = signal
        return slot

    def read(self, name: str, key: str, varying: Varying) -> Signal:
        """An input over the time that is solved, with its gaps and outliers noted."""
        try:
            signal = varying.signal(self._period, self.at)
        except InputError as error:
            where = f"{self.plant.label}: {self.plant.title(name)}: {key}"
            raise InputError(*(f"{where}: {fault}" for fault in error.faults)) from None
        self.notices += [Notice(n.code, name, n.message, n.first_time, n.duration_h) for n in signal.notices]
        return signal

    def follow(self, name: str, key: str, value: Varying | float) -> Slot:
        """A value as the scenario gives it. Equal inputs share a slot."""
        if not isinstance(value, Varying):
            return self.constant(value)
        if (constant := value.constant) is not None:
            return self.constant(constant)
        return self._scaled(name, key, value, value.scale)

    def factored(self, name: str, key: str, value: Varying) -> tuple[float, Slot]:
        """An input as a factor and a slot, so that inputs that differ only in size share one signal."""
        if value.offset or (name, key) in self.pinned or (name, key) in self.plant.driven:
            return 1.0, self.input(name, key, value)
        return value.scale, self._scaled(name, key, value, 1.0)

    def _scaled(self, name: str, key: str, value: Varying, scale: float) -> Slot:
        pattern = (value.pattern, value.pattern_step, value.pattern_start)
        same = (scale, value.offset, value.readings, value.stepwise, pattern)
        if (slot := self._inputs.get(same)) is None:
            scaled = value if scale == value.scale else replace(value, scale=scale)
            slot = self._inputs[same] = self.signal(self.read(name, key, scaled))
        return slot

    def input(self, name: str, key: str, value: Varying | float | None, default: float = math.nan) -> Slot:
        """An input that may be pinned or driven. A driver publishes its slot under (name, key).

        A driven input may be an unknown, so laws give their derivative by it.
        """
        if (name, key) in self.pinned:
            self.pins[name, key] = self.slot(self.pinned[name, key])
            return self.pins[name, key]
        if (name, key) in self.plant.driven:
            self.own[name, key] = None if value is None else self.follow(name, key, value)
            return self.named(name, key)
        return self.follow(name, key, default if value is None else value)

    def input_each(self, names: Iterable[str], key: str, values: Sequence[Varying]) -> list[Slot]:
        """Most of the values are one and the same object, the key's default."""
        set_apart = {name for name, its in (*self.pinned, *self.plant.driven) if its == key}
        known: dict[int, Slot] = {}
        slots = []
        for name, value in zip(names, values, strict=True):
            if name in set_apart:
                slots.append(self.input(name, key, value))
            elif id(value) in known:
                slots.append(known[id(value)])
            else:
                slots.append(known.setdefault(id(value), self.follow(name, key, value)))
        return slots

    def named(self, name: str, key: str) -> Slot:
        """What a component shows or publishes under this key, whether or not it is built yet."""
        slot = self.slot()
        self.aliases[slot] = (name, key)
        return slot

    @cached_property
    def water(self) -> Water:
        # By a weak reference, or the network would wait for the garbage collector.
        return water_of(weakref.proxy(self))

    # Unknowns and equations

    def flow(self, owner: str, scale: float, guess: float = 0.0) -> Slot:
        """An unknown flow, or any other unknown that is not a head, of about this size."""
        slot = self.slot(guess)
        self.unknowns[slot] = _record(Unknown, (owner, False, scale))
        return slot

    def head(self, owner: str, guess: float, stride: float = STRIDE) -> Slot:
        """An unknown head, which Newton's first step may move by ``stride`` metres."""
        slot = self.slot(guess)
        self.unknowns[slot] = _record(Unknown, (owner, True, stride))
        return slot

    def unknown_each(
        self, owners: Iterable[str], is_head: bool, scales: Iterable[float], guesses: Sequence[float]
    ) -> range:
        """Heads, whose scales are their strides, or else flows."""
        slots = range(len(self.values), len(self.values) + len(guesses))
        self.values += guesses
        unknowns = map(_record, repeat(Unknown), zip(owners, repeat(is_head), scales))
        self.unknowns.update(zip(slots, unknowns, strict=True))
        return slots

    def equation(self, row: Slot, law: Law, parameters: Numbers, reads: Slots, above: float | None = None) -> None:
        """Add a law to the row of an unknown; see ``laws`` for its form.

        A law that is zero unless the unknown is ``above`` some value may say so, and is then spared the calls.
        """
        if above is not None:
            self.dormant[len(self.equations)] = above
        self.equations.append(_record(Element, (self.unknowns[row].owner, law, parameters, reads, (row,), 1)))

    def equation_each(
        self, rows: Sequence[Slot], law: Law, parameters: Iterable[Numbers], reads: Iterable[Sequence[Slot]]
    ) -> None:
        if rows:
            self.equations.append(Element("", law, joined(parameters), interleaved(*reads), rows, len(rows)))

    def term(self, row: Slot, slot: Slot, factor: float) -> None:
        """Add factor × slot to the row of an unknown."""
        self.terms += row, slot, factor

    def store(
        self,
        row: Slot,
        law: Law,
        parameters: Numbers,
        accuracy: float,
        held: bool,
        water: bool = True,
        edges: tuple[float, float] = (-math.inf, math.inf),
    ) -> None:
        """Give a row a store: a law that reads the row's unknown alone, and rises with it."""
        element = Element(self.unknowns[row].owner, law, parameters, (row,), (row,))
        self.stores.append(Store(element, accuracy, held, water, edges))

    def enter(self, node: str, flow: Slot, sign: float) -> Node:
        """Let sign × flow enter a node. The caller sees to it that nothing is drawn from an empty store."""
        place = self.nodes[node]
        place.flows.append((flow, sign))
        if place.head in self.unknowns:
            self.terms += place.head, flow, sign
        return place

    def connect(self, owner: str, node: str, flow: Slot, sign: float) -> Slot:
        """Let sign × an unknown flow enter a node, and give the head that the link sees there."""
        return self.connect_each([owner], [node], [flow], sign)[0]

    def connect_each(
        self, owners: Iterable[str], nodes: Iterable[str], flows: Iterable[Slot], sign: float
    ) -> list[Slot]:
        heads = []
        for owner, node, flow in zip(owners, nodes, flows, strict=True):
            place = self.enter(node, flow, sign)
            heads.append(place.head if place.empty is None else self._mouth(owner, place, flow, sign))
        return heads

    def _mouth(self, owner: str, place: Node, flow: Slot, sign: float) -> Slot:
        seen, empty = self.head(owner, self.values[place.head]), place.empty or 0.0
        full = place.full if place.full is not None else empty + 1e9
        ease = 10.0 * self.unknowns[flow].scale / laws.BAND
        self.equation(seen, laws.mouth, (sign, empty, full, ease), (seen, place.head, flow))
        place.mouths.append(Mouth(seen, flow, sign / ease))
        return seen

    def reachable(self, node: str, level: float) -> float:
        """A level at which something is to happen, moved just inside a store that only tends to that limit."""
        place = self.nodes[node]
        if place.empty is not None and place.empty - 1e-6 <= level < place.empty + laws.BAND:
            return place.empty + laws.BAND + _CLEAR
        if place.full is not None and place.full - laws.BAND < level <= place.full + 1e-6:
            return place.full - laws.BAND - _CLEAR
        if place.brim is not None and place.brim - _CLEAR < level <= place.brim + 1e-6:
            return place.brim - _CLEAR
        return level

    def actor(
        self, owner: str, act: Law, parameters: Numbers, reads: Slots, writes: Slots, guard: Law | None = None
    ) -> int:
        """Something that changes known slots at single moments. Gives its number, for ``Model.parameters``.

        ``act(p, x, out)`` finds the written slots' values in ``out`` and may change them, may keep its memory in
        ``p``, and returns the time at which it wants to act next (``math.inf`` for never). It acts at the start,
        at that time, and whenever ``guard(p, x, out)`` rises to zero. That moment is found to within 1e-5 of the
        guard's unit, on the far side. An act must leave its guard negative. Actors of one moment see the same state.
        """
        self.actors.append((Element(owner, act, parameters, reads, writes), guard))
        return len(self.actors) - 1

    # Figures

    def derive(self, owner: str, law: Law, parameters: Numbers, reads: Slots, count: int) -> list[Slot]:
        """Figures that ``law(p, x, out)`` works out from a solved state; NaN for one that does not apply.

        Actors and later derived figures may read them; equations may not. Give ``reads`` as a list if their number
        depends on the scenario: for a tuple, the law is compiled for just so many.
        """
        start = len(self.values)
        self.values += [math.nan] * count
        slots = list(range(start, start + count))
        self.derived.append(_record(Element, (owner, law, parameters, reads, slots, 1)))
        return slots

    def derive_each(
        self, law: Law, parameters: Collection[Numbers], reads: Iterable[Sequence[Slot]], count: int
    ) -> list[range]:
        """Gives each figure's slots. What one component derives here, no other may read here."""
        slots = range(len(self.values), len(self.values) + count * len(parameters))
        self.values += [math.nan] * len(slots)
        if slots:
            self.derived.append(
                Element("", law, joined(parameters), tuple(interleaved(*reads)), slots, len(parameters))
            )
        return [slots[figure::count] for figure in range(count)]

    def add_up(self, owner: str, parts: Sequence[tuple[Slot, float]]) -> Slot:
        """The derived sum of factor × slot over (slot, factor)."""
        factors = [float(len(parts)), *(factor for _, factor in parts)]
        return self.derive(owner, laws.weighted_sum, factors, [slot for slot, _ in parts], 1)[0]

    def needs_air_pressure(self) -> None:
        """Note that a figure rests on the air pressure."""
        if self.plant.altitude_assumed and not any(notice.code == "altitude_assumed" for notice in self.notices):
            message = (
                f"The site has no altitude, so the lowest water level, {self.plant.altitude:.1f} m, is taken as its "
                "height over the sea. Give site.altitude or site.pressure: 900 m of height cost 1 m of NPSH."
            )
            self.notices.append(Notice("altitude_assumed", None, message))
