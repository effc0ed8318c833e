"""A network as flat lists, from which compiled code lays out the workspace."""

import math
from functools import cache
from itertools import accumulate, chain, repeat

from station.components.laws import TRICKLE, proportional
from station.components.lists import columns, joined
from station.components.network import Network
from station.components.records import Slot
from station.errors import InputError
from station.native.loader import address
from station.native.marks import Addresses, Floats, Ints, Law
from station.solver.batches import batch_of, figures_of
from station.solver.ordering import Graph
from station.solver.workspace import Equations, Workspace


class Plan(Graph, Workspace):
    """A workspace with what it is made from. Until it is laid out, its own lists hold the network's slots too."""

    slots: int
    values: Floats
    aliases: int
    alias: Ints
    aliased: Ints
    place: Ints  # each slot's index in ``v``
    unknown: Ints
    usual: Floats  # each unknown's size
    calms: int
    calm_slot: Ints
    nodes: int
    node_slot: Ints

    # The network's elements: its equations, then the derived figures, the stores and the actors.
    equations: int
    figures: int  # the end of the derived figures
    element_batch: Addresses
    element_uses: Ints
    element_parameter: Ints
    element_read: Ints
    element_write: Ints
    element_dormant: Floats
    read_slot: Ints
    write_slot: Ints
    rank: Ints
    needed: Ints  # whether every stage needs a derived figure
    uses: int  # so many uses of laws are laid out

    # What is tracked: first by components, then the boundaries, the steered flows and the timed figures.
    wishes: int  # all of these, repeats included
    timed: int
    tracked_slot: Ints
    alarms: int
    alarm_slot: Ints
    track_of: Ints  # where each slot, if tracked, has its statistics

    # Room to work in: for each place in ``v``, and for each pair of a row and what it reads.
    note: Ints
    first_pair: Ints
    next_pair: Ints


@cache
def _equations_at(law: Law, count: int, sleeps: bool) -> int:
    return address(batch_of(law, count, sleeps), Equations)


@cache
def _figures_at(law: Law, count: int) -> int:
    return address(figures_of(law, count), Equations)


def _aliased(net: Network, slot: Slot) -> Slot:
    found: Slot | None = slot
    for _ in net.aliases:
        if found not in net.aliases:
            break
        owner, figure = net.aliases[found]
        found = net.published[figure].get(owner)
    if found is None or found in net.aliases:
        name, key = net.aliases[slot]
        raise InputError(f"{net.plant.label}: {net.plant.title(name)} has no figure {key} to watch or set.")
    return found


def plan_of(net: Network) -> Plan:
    p = Plan()
    _list_slots(p, net)
    _list_watched(p, net)
    _list_elements(p, net)
    return p


def _list_slots(p: Plan, net: Network) -> None:
    p.n, p.slots, p.aliases, p.calms = len(net.unknowns), len(net.values), len(net.aliases), len(net.calm)
    p.nodes, p.terms, p.signals = len(net.nodes), len(net.terms) // 3, len(net.signals)
    p.clock, p.starting = net.clock, net.starting
    _, are_heads, sizes = columns(net.unknowns.values(), 3)
    p.fill(
        values=net.values,
        alias=net.aliases,
        aliased=[_aliased(net, slot) for slot in net.aliases],
        unknown=net.unknowns,
        phase=are_heads,
        usual=sizes,
        calm_slot=net.calm,
        node_slot=[node.head for node in net.nodes.values()],
        term_row=net.terms[::3],
        term_slot=net.terms[1::3],
        term_factor=net.terms[2::3],
        signal_slot=net.signals,
    )


def _list_watched(p: Plan, net: Network) -> None:
    tracked = joined((*map(dict.values, net.tracked.values()), columns(net.boundaries, 2)[0], net.steered, net.timed))
    p.wishes, p.timed, p.alarms, p.columns = len(tracked), len(net.timed), len(net.alarms), len(net.shown)
    p.steers, p.smooths, p.logs = len(net.steered), len(net.smooth), len(net.logged)
    keys = net.columns.fields["key"]
    least = {key: TRICKLE * key.endswith("_m3s") for key in set(keys)}
    p.fill(
        tracked_slot=tracked,
        alarm_slot=net.alarms.fields["slot"],
        steered=net.steered,
        smooth=net.smooth,
        logged=columns(net.logged, 3)[1],
        shown=net.shown,
        least_shown=list(map(least.__getitem__, keys)),
    )


def _list_elements(p: Plan, net: Network) -> None:
    stores, accuracies, held, water, edges = columns(net.stores, 5)
    actors, guards = columns(net.actors, 2)
    _, _, parameters, reads, writes, uses = columns([*net.equations, *net.derived, *stores, *actors], 6)
    p.equations, p.figures = len(net.equations), len(net.equations) + len(net.derived)
    p.stores, p.actors = len(stores), len(actors)
    batches = [_equations_at(e.law, len(e.reads) // e.uses, i in net.dormant) for i, e in enumerate(net.equations)]
    batches += [_figures_at(e.law, len(e.reads) // e.uses if isinstance(e.reads, tuple) else 0) for e in net.derived]
    lows, highs = columns(edges, 2)
    p.fill(
        element_batch=batches,
        element_uses=uses,
        element_parameter=list(accumulate(map(len, parameters), initial=0)),
        element_read=list(accumulate(map(len, reads), initial=0)),
        element_write=list(accumulate(map(len, writes), initial=0)),
        element_dormant=list(map(net.dormant.get, range(p.equations), repeat(-math.inf))),
        parameters=joined(parameters),
        read_slot=joined(reads),
        write_slot=joined(writes),
        address=[0 if e.law is proportional else address(e.law) for e in chain(stores, actors)],
        guard_address=[address(guard) if guard else 0 for guard in guards],
        accuracy=accuracies,
        held=held,
        water=water,
        low_edge=lows,
        high_edge=highs,
    )
    _make_room(p, sum(uses), list(map(len, reads)), sum(map(len, writes[p.figures + p.stores :])))


def _make_room(p: Plan, uses: int, reads: list[int], actor_writes: int) -> None:
    """For what the layout writes. ``reads`` has each element's count."""
    n, pairs = p.n, sum(reads[: p.equations]) + p.terms + p.n + 1
    p.reserve(
        {
            "v place note track_of": p.slots,
            "relative scale calm unstored stride inertia order": n,
            "column_start": n + 1,
            "rank needed batch_address batch_start": p.figures + 1,
            "first_parameter first_read written dormant": uses + 1,
            "reads": sum(reads),
            "gathered": max(reads, default=0) + 8,
            "first_write": p.actors + 1,
            "writes pending": actor_writes + 8,
            "store_row capacity slack basin": p.stores,
            "watched": p.wishes + p.alarms,
            "first_pair": 2 * n + p.signals + 2,
            "one other next_pair entries rows by_column cell_signal linear matrix": pairs + 1,
        }
    )
