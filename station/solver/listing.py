"""The elements of a plan in the order in which they are called, with each use of a law by itself."""

from station.native.marks import kernel
from station.solver.plan import Plan

# A rank is a depth, plus so much for a figure that is only shown.
_SHOWN = 1 << 20
_LISTED = 2 * _SHOWN


@kernel
def _list_uses(p: Plan, e: int) -> None:
    uses, read = p.element_uses[e], p.element_read[e]
    parameters = (p.element_parameter[e + 1] - p.element_parameter[e]) // uses
    reads, writes = (p.element_read[e + 1] - read) // uses, (p.element_write[e + 1] - p.element_write[e]) // uses
    for use in range(uses):
        k = p.uses + use
        p.first_parameter[k], p.first_read[k + 1] = p.element_parameter[e] + use * parameters, p.first_read[k] + reads
        for i in range(reads):
            p.reads[p.first_read[k] + i] = p.place[p.read_slot[read + use * reads + i]]
        # An actor may write nothing.
        p.written[k] = p.place[p.write_slot[p.element_write[e] + use * writes] if writes > 0 else 0]
        if e < p.equations:
            p.dormant[k] = p.element_dormant[e]
    p.uses += uses


@kernel
def _list_batches(p: Plan, first: int, stop: int, below: int) -> None:
    """Of these elements, those of a rank below this. A batch has one rank and one law; low ranks come first."""
    while True:
        leader, rank = -1, below
        for e in range(first, stop):
            if p.rank[e] < rank:
                leader, rank = e, p.rank[e]
        if leader < 0:
            return
        for e in range(leader, stop):
            if p.rank[e] == rank and p.element_batch[e] == p.element_batch[leader]:
                p.rank[e] = _LISTED
                _list_uses(p, e)
        p.batch_address[p.batches], p.batch_start[p.batches + 1] = p.element_batch[leader], p.uses
        p.batches += 1


@kernel
def list_equations(p: Plan) -> None:
    _list_batches(p, 0, p.equations, _LISTED)
    p.first_derived = p.batches


@kernel
def _note_makers(p: Plan) -> None:
    """For each place, the element that derives it, or −1."""
    for i in range(p.slots):
        p.note[i] = -1
    for e in range(p.equations, p.figures):
        for i in range(p.element_write[e], p.element_write[e + 1]):
            p.note[p.place[p.write_slot[i]]] = e


@kernel
def _need(p: Plan, place: int) -> None:
    if p.note[place] >= 0:
        p.needed[p.note[place]] = 1


@kernel
def _rank_figures(p: Plan) -> None:
    """Each comes after those that it reads. Every stage needs those that are watched, logged or acted on."""
    _note_makers(p)
    for i in range(p.watches):
        _need(p, p.watched[i])
    for i in range(p.logs):
        _need(p, p.logged[i])
    for i in range(p.element_read[p.figures + p.stores], p.element_read[p.figures + p.stores + p.actors]):
        _need(p, p.place[p.read_slot[i]])
    for _ in range(p.equations, p.figures):
        changes = 0
        for e in range(p.equations, p.figures):
            for i in range(p.element_read[e], p.element_read[e + 1]):
                maker = p.note[p.place[p.read_slot[i]]]
                if maker >= 0 and (p.rank[e] <= p.rank[maker] or p.needed[e] > p.needed[maker]):
                    p.rank[e], changes = max(p.rank[e], p.rank[maker] + 1), 1
                    p.needed[maker] |= p.needed[e]
        if changes == 0:
            break
    for e in range(p.equations, p.figures):
        p.rank[e] += _SHOWN * (1 - p.needed[e])


@kernel
def list_the_rest(p: Plan) -> None:
    """The derived figures, the stores and the actors."""
    _rank_figures(p)
    _list_batches(p, p.equations, p.figures, _SHOWN)
    p.first_shown = p.batches
    _list_batches(p, p.equations, p.figures, _LISTED)
    p.first_store, p.first_actor = p.uses, p.uses + p.stores
    first, stop = p.figures + p.stores, p.figures + p.stores + p.actors
    for e in range(p.figures, stop):
        _list_uses(p, e)
    p.first_parameter[p.uses] = p.element_parameter[stop]
    for actor in range(p.actors + 1):
        p.first_write[actor] = p.element_write[first + actor] - p.element_write[first]
    for i in range(p.first_write[p.actors]):
        p.writes[i] = p.place[p.write_slot[p.element_write[first] + i]]
