"""How long the next step is: the longest that is accurate, and that oversteps no event."""

import math

from station.components.laws import BAND
from station.native.marks import fixed_power, kernel
from station.solver.elements import derive, invoke
from station.solver.judging import GUARD, at_an_edge, crooked_warning, error, first_crossing
from station.solver.scheme import SHORTEST
from station.solver.step import take
from station.solver.workspace import Workspace

# When the shortest step fails, steps ten times as long are tried, so many times.
_LEAPS = 4
# After so many failures the step is backward Euler's. A rejection counts one, and a failure of Newton's method four.
_FAILURES = 8
# A rejected step guides the guesses of the next try, unless its error was more than so many times too large.
_GUIDES = 30.0
# A warning that is crooked even so counts as an error of so many times the allowed.
_CROOKED = 8.0
# A step that an event cuts to this share of the planned one is exact enough by backward Euler's single stage.
_SLIVER = 0.01
_per_cube_root = fixed_power(-1.0 / 3.0)


@kernel
def _until_a_guard(w: Workspace, h: float, meets_edge: bool) -> float:
    """The time until a guard fires, if that is within h seconds while the basins fill as they do now."""
    for k in range(w.basins):
        s = w.basin[k]
        w.v[w.store_row[s]] = w.x0[w.store_row[s]] + h * w.g0[s] / w.capacity[s]
    if meets_edge:
        # At its limits, rules watch a figure derived from a basin's level.
        derive(w, w.first_derived, w.first_shown)
    share, aim = 1.0, 0.5 * GUARD * w.tolerance
    for actor in range(w.actors):
        if w.guard_address[actor] != 0 and w.e0[actor] < 0.0:
            then = invoke(w, w.guard_address[actor], w.first_actor + actor, w.pending)
            if then > aim:
                share = min(share, (aim - w.e0[actor]) / (then - w.e0[actor]))
    for k in range(w.basins):
        w.v[w.store_row[w.basin[k]]] = w.x0[w.store_row[w.basin[k]]]
    return share * h


@kernel
def _until_a_limit(w: Workspace, h: float) -> tuple[float, bool]:
    """The longest step, up to h, that nears a full or empty basin without passing the kink; and if it ends at the edge.

    A step across the kink is exact only if it is short. So steps go most of the way, then up to it, and then over it.
    """
    meets, nearing = False, w.nearing == 1
    for k in range(w.basins):
        s = w.basin[k]
        level, speed = w.x0[w.store_row[s]], abs(w.g0[s]) / w.capacity[s]
        gap = BAND + (w.high_edge[s] - level if w.g0[s] > 0.0 else level - w.low_edge[s])
        if gap > BAND or (nearing and gap > 0.0):
            way = 0.98 * gap - 1.5 * BAND if gap > 4.0 * BAND else max(gap - 0.1 * BAND, 0.15 * BAND)
            if speed * h > way:
                h, meets = way / speed, gap <= 4.0 * BAND
    return h, meets


@kernel
def _first_try(w: Workspace, stop: float) -> tuple[float, bool]:
    """A step's length, and whether it meets the edge of a basin."""
    left = stop - w.t
    h = left if left < 1.1 * w.h else w.h
    if w.basins > 0:
        near, meets = _until_a_limit(w, h)
        w.nearing = 1 if near < h else 0
        fires = _until_a_guard(w, near, meets)
        if fires < h:
            return max(fires, SHORTEST), meets and fires > 0.5 * near
    return 0.5 * left if h < left < 2.0 * h else h, False


@kernel
def find_step(w: Workspace, stop: float) -> float:
    """Solve the next step, which ends by ``stop``. Gives its end; NaN if there is none."""
    if w.bracket > w.t + 0.5 * SHORTEST:
        stop = min(stop, w.bracket)
    h, meets_edge = _first_try(w, stop)
    failures, overshoots, leaps, guide, aimed = 0, 0, 0, 0.0, False
    for _ in range(200):
        time = stop if w.t + h >= stop - 1e-6 else w.t + h
        h = time - w.t
        forced = h <= 1.01 * SHORTEST or leaps > 0
        sliver = w.third == 1 and w.fresh == 1 and h < _SLIVER * w.h
        w.euler = 1 if sliver or failures >= _FAILURES or meets_edge or at_an_edge(w, w.x0, h, failures == 0) else 0
        solved = take(w, h, time, guide)
        ratio = error(w, h) if solved else math.inf
        crooked = crooked_warning(w, h) if ratio <= 1.0 else 1.0
        if crooked < 1.0 and (aimed or w.euler == 1):
            ratio = _CROOKED
        guide, meets_edge = h if ratio < _GUIDES and w.euler == 0 else 0.0, False
        if not solved and forced and w.euler == 1:
            # An instant may have no state that can be found, as at a wet front, where some seconds have one.
            leaps, h = leaps + 1, 10.0 * h
            if leaps > _LEAPS:
                break
        elif not solved:
            failures, h = failures + 4, max(0.3 * h, SHORTEST)
            for i in range(w.n):
                w.trend[i] = 0.0
        elif ratio <= 1.0 and w.euler == 0 and (at_an_edge(w, w.x1, h, False) or at_an_edge(w, w.xm, h, False)):
            meets_edge = True
        elif ratio <= 1.0 and crooked < 1.0:
            # As a rule the warning has a kink just there, and a step that ends on it is straight.
            aimed, h = True, min(crooked, max(first_crossing(w), 0.1)) * h
        else:
            gain = 0.9 * (1.0 / math.sqrt(ratio + 1e-9) if w.euler == 1 else _per_cube_root(min(ratio, 1e9) + 1e-9))
            share = first_crossing(w)
            if forced or (ratio <= 1.0 and share == 1.0):
                _note_stride(w, h, min(gain, 2.0 if failures > 0 else 6.0), failures)
                return time
            if ratio <= 1.0:
                # A guard that levels off past zero, or that leaps up to it, would be crept up on,
                # so halve if aiming fails.
                overshoots += 1
                share = min(max(share, 0.5 if w.shortfalls > 1 else 0.0), 1.0 if overshoots < 4 else 0.5)
                w.bracket, h = time, max(share * h, SHORTEST)
            else:
                failures, h = failures + 1, max(min(max(gain, 0.1), share) * h, SHORTEST)
        w.rejected += 1
    return math.nan


@kernel
def _note_stride(w: Workspace, h: float, gain: float, failures: int) -> None:
    """A step that was cut short for an event says nothing against the longer one that was planned."""
    if (w.nearing == 0 and (failures > 0 or gain < 1.0)) or h * gain > w.h:
        w.h = min(max(h * gain, SHORTEST), w.longest)
