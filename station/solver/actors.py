"""Switches, rules and controllers: whatever acts at single moments."""

import math

from station.native.marks import at, kernel
from station.solver.elements import invoke
from station.solver.workspace import Workspace

IDLE, ACTED, CHANGED, CHATTERS = range(4)
# An actor chatters if its guard fires this often within so many seconds.
_FIRINGS, _SECONDS = 500, 1000.0


@kernel
def act(w: Workspace) -> int:
    """Let those act that are due, or whose guard (in ``e0``) is up. All see the same state, so order is no matter."""
    outcome = IDLE
    starting = w.v[w.starting] > 0.0
    for actor in range(w.actors):
        element = w.first_actor + actor
        first = w.first_write[actor]
        for i in range(first, w.first_write[actor + 1]):
            w.pending[i] = w.v[w.writes[i]]
        fires = w.e0[actor] >= 0.0
        if starting or fires or w.due[actor] <= w.t + 1e-6:
            due = invoke(w, w.address[w.stores + actor], element, at(w.pending, first))
            w.due[actor] = due if starting or due > w.t + 1e-6 else math.inf
            outcome = max(outcome, ACTED)
        if fires and not starting:
            w.firings[actor] += 1
            if w.firings[actor] == _FIRINGS:
                if w.t - w.firing_since[actor] < _SECONDS:
                    w.culprit = actor
                    return CHATTERS
                w.firings[actor], w.firing_since[actor] = 0, w.t
    if outcome == ACTED:
        for actor in range(w.actors):
            for i in range(w.first_write[actor], w.first_write[actor + 1]):
                old, new = w.v[w.writes[i]], w.pending[i]
                if new != old and not (math.isnan(old) and math.isnan(new)):
                    w.v[w.writes[i]], w.culprit, outcome = new, actor, CHANGED
    return outcome
