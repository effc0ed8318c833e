"""Finding each pump's worst case: every combination where they are few, and a descent where they are not."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

from station.analysis.bench import Bench, Case
from station.analysis.factors import Factor, npsh_rises_at_low_flow
from station.components.pump import Pump

Progress = Callable[[float], None]

# Cases that a zone may take: this many at most, and fewer as its unknowns grow. No clock decides, so results repeat.
MOST_CASES, _LEAST_CASES, _WORK = 4096, 256, 1_500_000
# A case must be worse by this much to displace an earlier one, m.
_TIE = 1e-6
_FEWEST_FACTORS = 6


def budget(bench: Bench) -> int:
    return min(MOST_CASES, max(_WORK // max(len(bench.model.net.unknowns), 1), _LEAST_CASES))


def combinations(bench: Bench) -> int:
    return math.prod(len(factor.positions) for factor in bench.factors)


def worst_cases(bench: Bench, names: Sequence[str], progress: Progress) -> dict[str, Case]:
    """The case that needs the lowest axis, for each of these pumps that delivers in any."""
    if (count := combinations(bench)) <= budget(bench):
        cases = sorted(product(*(factor.positions for factor in bench.factors)), key=lambda c: len(bench.running(c)))
        for done, case in enumerate(cases):
            bench.read(case)
            progress(0.9 * done / count)
        orders = dict.fromkeys(names, list(range(len(bench.factors))))  # noqa: RUF024
    else:
        orders = _descend_all(bench, names, progress)
    for name in names:
        _look_between(bench, name, [i for i in orders[name] if bench.factors[i].smooth][:_FEWEST_FACTORS])
    return {name: worst for name in names if bench.delivering(name) and (worst := _worst(bench, name)) is not None}


def _worst(bench: Bench, name: str) -> Case | None:
    found, least = None, math.inf
    for case, readings in bench.solved.items():
        if name in readings and readings[name].reach < least - _TIE:
            found, least = case, readings[name].reach
    return found


def _moved(case: Case, index: int, position: float) -> Case:
    return (*case[:index], position, *case[index + 1 :])


def _descend_all(bench: Bench, names: Sequence[str], progress: Progress) -> dict[str, list[int]]:
    """Descend for each pump, and give the factors that bear on it most, strongest first."""
    factors = bench.factors
    effects = {name: [0.0] * len(factors) for name in names}
    guesses: dict[str, list[Case]] = {name: [] for name in names}
    for side in (0, 1):
        base = tuple(len(factor.keys) if factor.kind == "pumps" else side for factor in factors)
        for name in names:
            guess = list(base)
            for i, factor in enumerate(factors):
                other = int((name, "on") in factor.keys) if factor.kind == "pumps" else 1 - side
                before, after = bench.reach(name, base), bench.reach(name, _moved(base, i, other))
                if before != after:
                    effects[name][i] = max(effects[name][i], abs(after - before))
                    guess[i] = other if after < before - _TIE else base[i]
            guesses[name].append(tuple(guess))
        progress(0.1 * (side + 1))
    share = max(_FEWEST_FACTORS, budget(bench) // (2 * len(names)))
    orders = {}
    for done, name in enumerate(names):
        order = sorted(range(len(factors)), key=effects[name].__getitem__, reverse=True)
        orders[name] = order[:share] if any(effects[name]) else order
        # A pump is at its worst alone, with the most flow, or in company, with the most suction loss. A descent
        # from the one does not lead to the other.
        alone, together = _with(bench, name, ()), _with(bench, name, bench.plan.supply.sharing[name])
        for starts in (alone, [*together, *guesses[name]]):
            starts.sort(key=partial(bench.reach, name))
            for start in starts if share >= len(factors) else starts[:1]:
                _descend(bench, name, start, orders[name])
        progress(0.2 + 0.7 * done / len(names))
    # A case tried for one pump may have proved worse for another.
    for name in names:
        if (case := _worst(bench, name)) is not None:
            _descend(bench, name, case, orders[name])
    return orders


def _with(bench: Bench, name: str, others: Sequence[str]) -> list[Case]:
    """The pump, these others and what feeds it, against low levels: with its own water low, and with it high."""
    chain = bench.plan.supply.chain(name) | {name, *others}
    jet = not isinstance(bench.plant.components[name], Pump)
    own = ((bench.surfaces[name], "level"),)

    def case(side: int) -> Case:
        def position(factor: Factor) -> int:
            if factor.kind != "pumps":
                return side * (factor.keys == own)
            return sum(pump in chain for pump, _ in factor.keys) or int(jet)

        return tuple(map(position, bench.factors))

    return [case(0), case(1)]


def _descend(bench: Bench, name: str, case: Case, order: Sequence[int]) -> None:
    """Change one factor at a time, for as long as that makes the case worse."""
    while True:
        before = case
        for i in order:
            for position in bench.factors[i].positions:
                if bench.reach(name, other := _moved(case, i, position)) < bench.reach(name, case) - _TIE:
                    case = other
        if case == before:
            return


def _look_between(bench: Bench, name: str, smooth: Sequence[int]) -> None:
    """Search between the extremes: from the worst case, and from the least flows if the NPSH rises toward them."""
    if (worst := _worst(bench, name)) is None:
        return
    part, small = bench.plant.components[name], budget(bench) == MOST_CASES
    starts = [worst]
    if isinstance(part, Pump) and npsh_rises_at_low_flow(bench.plant, part):
        # Of each set of running pumps, the case with the least flow.
        by_flow = sorted((found[name].flow, case) for case, found in bench.solved.items() if name in found)
        least = {tuple(bench.running(case)): case for _, case in reversed(by_flow)}
        starts += sorted(least.values(), key=lambda case: bench.solved[case][name].flow)[: 6 if small else 1]
    for case in starts:
        for _ in range(3):
            before = case
            for i in smooth if small else smooth[:2]:
                case = _along(bench, name, case, i, 8 if small else 2)
            if case == before:
                break


def _along(bench: Bench, name: str, case: Case, index: int, parts: int) -> Case:
    """The worst position of one factor: a scan, then halving round the worst point and toward a pump's shut-off."""

    def reach(position: float) -> float:
        return bench.reach(name, _moved(case, index, position))

    scan = [i / parts for i in range(parts + 1)]
    seeds = [min((case[index], *scan), key=reach)]
    if 0 < sum(math.isinf(reach(at)) for at in scan) < len(scan):
        seeds += [
            at
            for at in scan
            if reach(at) < math.inf and any(reach(b) == math.inf for b in scan if abs(at - b) * parts == 1)
        ]
    best = case[index]
    for at in dict.fromkeys(seeds):
        step = 0.5 / parts
        for halving in range(12):
            at = min((at, *(near for near in (at - step, at + step) if 0 <= near <= 1)), key=reach)
            step /= 2
            if at in (0, 1) and (halving == 2 or parts == 2):
                break
        best = at if reach(at) < reach(best) - 100 * _TIE else best
    return _moved(case, index, best)
