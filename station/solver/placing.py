"""Each slot's place in the workspace: the unknowns in the order of their elimination, then the known values."""

import math

from station.native.marks import kernel
from station.solver.newton import IN_STEP
from station.solver.ordering import find_order
from station.solver.plan import Plan

# Within a step, Newton's method may miss a store's unknown by a fiftieth of what the step itself may.
_SLACK = 0.02 / IN_STEP
_FLOWS, _HEADS, _BASINS = range(3)
# What is noted of a tracked figure until it has its number.
_UNTIMED, _TIMED = -1, -2


@kernel
def _follow_aliases(p: Plan) -> None:
    for k in range(p.aliases):
        p.place[p.alias[k]] = p.place[p.aliased[k]]


@kernel
def _pair(p: Plan, row: int, read: int) -> None:
    if p.place[read] >= 0 and p.place[read] != p.place[row]:
        p.one[p.pairs], p.other[p.pairs] = p.place[row], p.place[read]
        p.pairs += 1


@kernel
def _draw_graph(p: Plan) -> None:
    """Of the unknowns, in the network's order. ``note`` keeps which of them are heads."""
    for slot in range(p.slots):
        p.place[slot] = -1
    for i in range(p.n):
        p.place[p.unknown[i]], p.note[i] = i, p.phase[i]
    _follow_aliases(p)
    for e in range(p.equations):
        first = p.element_read[e]
        each = (p.element_read[e + 1] - first) // p.element_uses[e]
        for use in range(p.element_uses[e]):
            for i in range(first + use * each, first + (use + 1) * each):
                _pair(p, p.write_slot[p.element_write[e] + use], p.read_slot[i])
    for i in range(p.terms):
        _pair(p, p.term_row[i], p.term_slot[i])
    for s in range(p.stores):
        p.phase[p.place[p.write_slot[p.element_write[p.figures + s]]]] = (
            _BASINS if p.low_edge[s] > -math.inf else _HEADS
        )


@kernel
def _size_unknowns(p: Plan) -> None:
    flows, logarithms = 0, 0.0
    for i in range(p.n):
        if p.note[i] == _FLOWS:
            flows, logarithms = flows + 1, logarithms + math.log(p.usual[i])
    usual_flow = math.exp(logarithms / flows if flows > 0 else 1.0)
    for i in range(p.n):
        size = p.usual[p.order[i]]
        if p.note[p.order[i]] == _FLOWS:
            p.relative[i], p.scale[i], p.stride[i], p.inertia[i] = 1.0, min(0.01 * size, 1e-3), 2.0 * size, 1.0 / size
        else:
            p.scale[i], p.stride[i], p.inertia[i] = 0.1, size, usual_flow
        p.unstored[i] = 1.0
    for k in range(p.calms):
        p.calm[p.place[p.calm_slot[k]]] = p.usual[p.order[p.place[p.calm_slot[k]]]]
    for k in range(p.nodes):
        if p.place[p.node_slot[k]] < p.n:
            p.unstored[p.place[p.node_slot[k]]] = 0.0


@kernel
def _size_stores(p: Plan) -> None:
    for s in range(p.stores):
        element = p.figures + s
        p.store_row[s] = p.place[p.write_slot[p.element_write[element]]]
        p.slack[s], p.accuracy[s] = _SLACK * p.accuracy[s], p.tolerance * p.accuracy[s]
        if p.address[s] == 0:
            p.capacity[s] = p.parameters[p.element_parameter[element]]
        if p.water[s] == 1:
            p.unstored[p.store_row[s]] = 0.0
        if p.low_edge[s] > -math.inf:
            p.basin[p.basins] = s
            p.basins += 1


@kernel
def place_slots(p: Plan) -> bool:
    """False if the graph's pool is too small; then this may be called again."""
    if p.pairs == 0:
        _draw_graph(p)
    if not find_order(p, _BASINS + 1):
        return False
    for slot in range(p.slots):
        p.place[slot] = -1
    for i in range(p.n):
        p.place[p.unknown[p.order[i]]] = i
    known = p.n
    for slot in range(p.slots):
        if p.place[slot] < 0:
            p.place[slot] = known
            known += 1
        p.v[p.place[slot]] = p.values[slot]
    _follow_aliases(p)
    _size_unknowns(p)
    _size_stores(p)
    p.clock, p.starting = p.place[p.clock], p.place[p.starting]
    for i in range(p.terms):
        p.term_row[i], p.term_slot[i] = p.place[p.term_row[i]], p.place[p.term_slot[i]]
    for i in range(p.signals):
        p.signal_slot[i] = p.place[p.signal_slot[i]]
    for i in range(p.columns):
        p.shown[i] = p.place[p.shown[i]]
    for i in range(p.logs):
        p.logged[i] = p.place[p.logged[i]]
    return True


@kernel
def _watch(p: Plan, noted: int) -> None:
    for i in range(p.slots):
        if p.note[i] == noted:
            p.note[i], p.watched[p.watches] = p.watches, i
            p.watches += 1


@kernel
def list_watched(p: Plan) -> None:
    """Each tracked figure once, the timed ones last; then the alarms."""
    for i in range(p.slots):
        p.note[i] = 0
    for k in range(p.wishes):
        p.note[p.place[p.tracked_slot[k]]] = _UNTIMED if k < p.wishes - p.timed else _TIMED
    _watch(p, _UNTIMED)
    p.first_timed = p.watches
    _watch(p, _TIMED)
    p.tracks, p.watches = p.watches, p.watches + p.alarms
    for k in range(p.alarms):
        p.watched[p.tracks + k] = p.place[p.alarm_slot[k]]
    for slot in range(p.slots):
        p.track_of[slot] = p.note[p.place[slot]]
    for k in range(p.steers):
        p.steered[k] = p.track_of[p.steered[k]]
    for k in range(p.smooths):
        p.smooth[k] = p.track_of[p.smooth[k]]
