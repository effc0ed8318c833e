"""A maker's table made whole: head, efficiency and NPSH at every flow, at the table's own speed."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from station.inputs.curve import Curve
from station.physics import water
from station.physics.spline import Piece, evaluate, hermite, pack, through

Points = tuple[list[float], list[float]]
# The head falls by at least this share of its greatest value over the table, so that a head fixes a flow.
_LEAST_FALL = 1e-5


class Span(NamedTuple):
    low: float
    high: float


NOWHERE, EVERYWHERE = Span(math.inf, -math.inf), Span(0.0, math.inf)


@dataclass(frozen=True)
class Characteristic:
    """Tables for ``spline.evaluate`` (empty where the maker gives nothing), and the flows that each is good for."""

    head: list[float]
    # The flows that the maker's heads cover.
    published: Span
    usual_flow: float
    # Flows at which a hump or a dip has been bridged.
    unstable: Span
    efficiency: list[float]
    efficiency_span: Span
    # Shaft power over ρg, for flows outside ``efficiency_span``; and where the maker gives either.
    work: list[float]
    power_span: Span
    best_flow: float
    required: list[float]
    allowable: list[float]
    npsh_span: Span

    def head_at(self, flow: float, speed: float = 1.0) -> float:
        return speed**2 * _at(self.head, flow / speed)

    def efficiency_at(self, flow: float) -> float:
        """At the table's own speed."""
        if self.efficiency_span.low <= flow <= self.efficiency_span.high:
            return _at(self.efficiency, flow)
        return flow * max(self.head_at(flow), 0.0) / _at(self.work, flow)


def _at(table: list[float], flow: float) -> float:
    return float(evaluate(np.asarray(table), flow)[0]) if table else math.nan


@lru_cache(maxsize=256)
def characteristic(curve: Curve) -> Characteristic:
    points = {kind: (flows.tolist(), values.tolist()) for kind, (flows, values) in curve.points.items()}
    smooth = curve.interpolation == "smooth"
    flows, heads = points["head"]
    if curve.interpolation == "power":
        pieces, unstable = _power_law(flows, heads), NOWHERE
        published = Span(0.0, pieces[-1].start)
    else:
        pieces, unstable = _head(flows, heads, smooth)
        published = Span(flows[0], flows[-1])
    head = pack(pieces)
    efficiency, efficiency_span = _efficiency(points.get("efficiency"), smooth, published)
    work, power_span = _work(points.get("power"), smooth, head, efficiency, efficiency_span, published)
    needs = points.get("npsh_allowable") or points.get("npsh")
    return Characteristic(
        head=head,
        published=published,
        usual_flow=0.3 * published.low + 0.6 * published.high,
        unstable=unstable,
        efficiency=efficiency,
        efficiency_span=efficiency_span,
        work=work,
        power_span=NOWHERE if len(points.get("efficiency", ((), ()))[0]) == 1 and "power" not in points else power_span,
        best_flow=_best_flow(points, head),
        required=_npsh(points.get("npsh"), smooth),
        allowable=_npsh(points.get("npsh_allowable"), smooth),
        npsh_span=Span(needs[0][0], needs[0][-1]) if needs else EVERYWHERE,
    )


@lru_cache(maxsize=256)
def constant_power(work: float) -> Characteristic:
    """A pump that gives the water the same power at any flow: Q·H = work.

    Heads over 2 km or under 0.1 m count as beyond its curve.
    """
    flows = [float(flow) for flow in np.geomspace(work / 2000, work / 0.1, 160)]
    pieces = [hermite(a, work / a, -work / a**2, b, work / b, -work / b**2) for a, b in pairwise(flows)]
    pieces = [Piece(0.0, 4000.0, pieces[0].b), *pieces, *_run_out(flows[-1], 0.1, -0.1 / flows[-1], 0.1)]
    return Characteristic(
        head=pack(pieces),
        published=Span(work / 2000, work / 0.1),
        usual_flow=work / 40,
        unstable=NOWHERE,
        efficiency=[],
        efficiency_span=NOWHERE,
        work=[],
        power_span=EVERYWHERE,
        best_flow=math.nan,
        required=[],
        allowable=[],
        npsh_span=EVERYWHERE,
    )


def _run_out(flow: float, head: float, slope: float, highest: float) -> list[Piece]:
    """Past the last point the head carries straight on to zero; further on the pump is a resistance."""
    slope = min(slope, -0.05 * highest / flow)
    if head <= 0:
        return [Piece(flow, head, slope, -highest / flow**2)]
    end = flow - head / slope
    return [Piece(flow, head, slope), Piece(end, 0.0, slope, -highest / end**2)]


def _head(flows: list[float], heads: list[float], smooth: bool) -> tuple[list[Piece], Span]:
    pieces, last_slope = through(flows, heads, smooth)
    highest = max(heads)
    least = _LEAST_FALL * highest / flows[-1]
    # From the right, lift each point that is no higher than those beyond it: the pump stays on its stable branch.
    stable = list(heads)
    for i in reversed(range(len(pieces))):
        stable[i] = max(heads[i], stable[i + 1] + least * (flows[i + 1] - flows[i]))
        if stable[i] > heads[i] or stable[i + 1] > heads[i + 1]:
            pieces[i] = Piece(flows[i], stable[i], (stable[i + 1] - stable[i]) / (flows[i + 1] - flows[i]))
        else:
            start, end = pieces[i].b, pieces[i + 1].b if i + 1 < len(pieces) else last_slope
            if smooth and max(start, end) > -least:
                pieces[i] = hermite(
                    flows[i], heads[i], min(start, -least), flows[i + 1], heads[i + 1], min(end, -least)
                )
    lifted = [i for i in range(len(flows)) if stable[i] - heads[i] > 1e-3 * highest]
    unstable = Span(flows[lifted[0] - 1] if lifted[0] else 0.0, flows[lifted[-1] + 1]) if lifted else NOWHERE
    first = pieces[0]
    if first.start > 0:
        # Toward shut-off: a straight line for straight lines, else the parabola that is flat at zero flow.
        slope = min(0.5 * first.b, -least) if smooth else first.b
        shut_off = first.a - slope * first.start
        pieces.insert(0, hermite(0.0, shut_off, -least if smooth else slope, first.start, first.a, first.b))
    return pieces + _run_out(flows[-1], heads[-1], last_slope, highest), unstable


def _power_law(flows: list[float], heads: list[float]) -> list[Piece]:
    """H₀ − r·Qⁿ through three points, or through (0, 1.33334·H), (Q, H) and (2Q, 0) for one, as in EPANET."""
    if len(flows) == 1:
        flows, heads = [0.0, flows[0], 2 * flows[0]], [1.33334 * heads[0], heads[0], 0.0]
    n = math.log((heads[0] - heads[2]) / (heads[0] - heads[1])) / math.log(flows[2] / flows[1])
    fall = heads[0] - heads[1]
    end = flows[1] * math.exp(min(math.log(heads[0] / fall) / n, 7.0))
    grid = np.unique(
        np.concatenate((np.geomspace(1e-4 * flows[1], end, 60), np.linspace(0, end, 40)[1:-1], flows[1:2]))
    )
    grid = grid[np.diff(grid, append=math.inf) > 1e-6 * grid]
    drop = fall * (grid / flows[1]) ** n + 1e-7 * heads[0] * (grid / flows[1])
    slopes = -n * fall * (grid / flows[1]) ** n / grid - 1e-7 * heads[0] / flows[1]
    knots = [(float(q), float(heads[0] - h), float(s)) for q, h, s in zip(grid, drop, slopes, strict=True)]
    first = Piece(0.0, heads[0], -float(drop[0] / grid[0]))
    last = Piece(*knots[-1], -heads[0] / end**2)
    return [first, *(hermite(*a, *b) for a, b in pairwise(knots)), last]


def _efficiency(points: Points | None, smooth: bool, published: Span) -> tuple[list[float], Span]:
    if points is None or max(points[1]) <= 0:
        return [], NOWHERE
    flows, values = points
    rows = [(flow, value) for flow, value in zip(flows, values, strict=True) if flow > 0 and value > 0]
    if not rows:
        return [], NOWHERE
    if len(flows) == 1 or (len(rows) == 1 and smooth):
        # The best point alone: the parabola through it and through zero at shut-off.
        flow, best = rows[0]
        return pack([Piece(0.0, 0.0, 2 * best / flow, -best / flow**2)]), Span(0.3 * flow, 1.4 * flow)
    low = max(flows[0], 1e-6 * published.high) if flows[0] == 0 or values[0] > 0 else rows[0][0]
    table = pack(through(flows, values, smooth)[0])
    if _at(table, low) < 0.2 * rows[0][1] * low / rows[0][0]:
        low = rows[0][0]
    return table, Span(low, rows[-1][0])


def _work(
    power: Points | None, smooth: bool, head: list[float], efficiency: list[float], span: Span, published: Span
) -> tuple[list[float], Span]:
    """Power outside the efficiency's flows: the maker's if given; else straight toward shut-off, and held beyond."""
    weight = water.density(20.0) * water.G
    known = {flow: value / weight for flow, value in zip(*power, strict=True) if value > 0} if power else {}
    if efficiency:
        known = {flow: work for flow, work in known.items() if not 0.98 * span.low <= flow <= 1.02 * span.high}
        inside = (span.low, span.low + 0.25 * (span.high - span.low), span.high)
        known |= {flow: flow * max(_at(head, flow), 1e-6) / _at(efficiency, flow) for flow in inside}
    if not known:
        return [], EVERYWHERE
    flows = sorted(known)
    works = [known[flow] for flow in flows]
    pieces = through(flows, works, smooth and not efficiency)[0] if len(flows) > 1 else []
    if flows[0] > 0:
        slope = (works[1] - works[0]) / (flows[1] - flows[0]) if pieces else 0.5 * works[0] / flows[0]
        shut_off = min(max(works[0] - slope * flows[0], 0.3 * works[0]), 2.0 * works[0])
        pieces.insert(0, Piece(0.0, shut_off, (works[0] - shut_off) / flows[0]))
    low = 0.0 if flows[0] <= 1e-6 * published.high else flows[0]
    return pack([*pieces, Piece(flows[-1], works[-1])]), Span(low, flows[-1])


def _best_flow(points: dict[str, Points], head: list[float]) -> float:
    if "efficiency" in points:
        flows, values = points["efficiency"]
    elif len(points.get("power", ((), ()))[0]) > 2:
        flows = points["power"][0]
        values = [
            flow * _at(head, flow) / power if power else 0.0 for flow, power in zip(*points["power"], strict=True)
        ]
    else:
        return math.nan
    best = [flow for flow, value in zip(flows, values, strict=True) if value == max(values)]
    return math.nan if len(flows) > 1 and len(best) == len(flows) else (best[0] + best[-1]) / 2 or math.nan


def _npsh(points: Points | None, smooth: bool) -> list[float]:
    """Held toward shut-off; past the last point it rises as steeply as it did, and at least with Q²."""
    if points is None:
        return []
    flows, values = points
    pieces, slope = through(flows, values, smooth) if len(flows) > 1 else ([], 0.0)
    if flows[0] > 0:
        pieces.insert(0, Piece(0.0, values[0]))
    square = values[-1] / flows[-1] ** 2 if flows[-1] > 0 else 0.0
    return pack([*pieces, Piece(flows[-1], values[-1], max(slope, 2 * square * flows[-1]), square)])
