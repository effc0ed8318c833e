"""The kernels that carry out the rules on one component.

They read (clock, the inputs that are set, then whatever the tests and actions name). p is a header, the tests, and
the branches from the highest priority down:

- header: the count of inputs, of tests and of branches; the dwell; the time of the last change; for how many more
  changes a quick one must wait; the time until which changes wait; and the time before which late branches sleep.
- test: what it reads, its comparison, its value, its tolerance, its scale, and whether the next test is an
  alternative to it. A test of time reads ``ELAPSED`` or ``DAILY``; it keeps the time at the start in place of the
  tolerance, and its truth in place of the scale, so that it changes only when the actor acts.
- branch: its first test, the end of its tests, 1 for "then" or −1 for "else", whether it is late, and for each input
  the place of its new value, or −1.
"""

import math

from station.components.laws import BAND, TRICKLE
from station.components.valve_laws import line
from station.native.marks import Floats, at, kernel

ABOVE, BELOW, IS, IS_NOT = range(4)
ELAPSED, DAILY = -1, -2
HEADER, TEST, BRANCH = 8, 6, 4
DAY = 86400.0
# A test for one moment holds this long, s.
MOMENT = 1.0
_FAR, _HAIR, _SLACK = 1e3, 1e-9, 1e-6


@kernel
def _margin(p: Floats, x: Floats, branch: Floats) -> float:
    """How far the branch is from ceasing to hold: negative while it does not."""
    if branch[3] > 0.0 and p[7] > 0.0:
        return -_FAR
    every, some = _FAR, -_FAR
    for i in range(int(branch[0]), int(branch[1])):
        test = at(p, HEADER + TEST * i)
        margin = test[4]
        if test[0] >= 0.0:
            over = x[int(test[0])] - test[2]
            if math.isnan(over):
                margin = -_FAR
            elif test[1] <= BELOW:
                margin *= (over if test[1] == ABOVE else -over) + _HAIR
            else:
                margin *= test[3] - abs(over) if test[1] == IS else abs(over) - test[3]
        some = max(some, margin)
        if test[5] == 0.0:
            every, some = min(every, some), -_FAR
    return every if branch[2] > 0.0 else -every - _HAIR * _HAIR


@kernel
def _branch(p: Floats, number: int) -> Floats:
    return at(p, HEADER + TEST * int(p[1]) + (BRANCH + int(p[0])) * number)


@kernel
def _changes(p: Floats, x: Floats, branch: Floats) -> bool:
    differs = False
    for i in range(int(p[0])):
        differs = differs or (branch[BRANCH + i] >= 0.0 and x[int(branch[BRANCH + i])] != x[1 + i])
    return differs


@kernel
def guard(p: Floats, x: Floats, out: Floats) -> float:
    """Rises to zero when the highest branch that holds is one that would change something."""
    nearest, free = -_FAR, _FAR
    if p[6] == 0.0:
        for number in range(int(p[2])):
            branch = _branch(p, number)
            margin = _margin(p, x, branch)
            if _changes(p, x, branch):
                nearest = max(nearest, min(margin, free))
            else:
                free = min(free, -margin - _HAIR * _HAIR)
    return nearest


@kernel
def _read_the_clock(test: Floats, now: float) -> float:
    """Note whether a test of time holds. Gives the time at which that may next change."""
    time = test[3] + now + _SLACK
    if test[0] == DAILY:
        time -= DAY * math.floor(time / DAY)
    holds = time >= test[2] and (test[1] <= BELOW or time < test[2] + MOMENT)
    test[4] = _FAR if holds == (test[1] == ABOVE or test[1] == IS) else -_FAR
    wait = math.inf
    if time < test[2]:
        wait = test[2] - time
    elif holds and test[1] > BELOW:
        wait = test[2] + MOMENT - time
    elif test[0] == DAILY:
        wait = DAY - time + (test[2] if test[1] > BELOW else 0.0)
    if wait == math.inf:
        return wait
    return float(math.floor((now + wait + _SLACK) * 1e6 + 0.5) / 1e6)


@kernel
def act(p: Floats, x: Floats, out: Floats) -> float:
    """Sets the inputs, and after them whether the rules are chattering."""
    now, count = x[0], int(p[0])
    if now >= p[7] - _SLACK:
        p[7] = 0.0
    if now >= p[6] - _SLACK:
        p[6] = 0.0
    wake = p[7] if p[7] > 0.0 else math.inf
    for i in range(int(p[1])):
        if p[HEADER + TEST * i] < 0.0:
            wake = min(wake, _read_the_clock(at(p, HEADER + TEST * i), now))
    if p[6] > 0.0:
        return min(wake, p[6])
    out[count] = -1.0
    for number in range(int(p[2])):
        branch = _branch(p, number)
        if _margin(p, x, branch) >= 0.0:
            if _changes(p, x, branch):
                if p[5] > 0.0 and now < p[4] + p[3] - _SLACK:
                    # One slow change does not end the chatter: a level may be slow to come back, and quick to leave.
                    p[5], p[6], out[count] = 3.0, p[4] + p[3], 1.0
                    return min(wake, p[6])
                p[4], p[5] = now, max(p[5] - 1.0, 1.0 if now <= p[4] + p[3] + _SLACK else 0.0)
                for i in range(count):
                    if branch[BRANCH + i] >= 0.0:
                        out[i] = x[int(branch[BRANCH + i])]
            break
    return wake


@kernel
def status(p: Floats, x: Floats, out: Floats) -> float:
    """1 for a link that is open, else 0. Reads (switch, flow); p[0] is 1 if it has a non-return valve."""
    out[0] = 1.0 if x[0] > 0.5 and (p[0] == 0.0 or x[1] > TRICKLE) else 0.0
    return 0.0


@kernel
def pressed_level(p: Floats, x: Floats, out: Floats) -> float:
    """A store's level, pushed on by the depth that its links need to pass their flows: at the limit, it holds one back.

    Reads (level, those flows); p is (±1, their count, and for each the metres needed for 1 m³/s into the store).
    """
    push = 0.0
    for i in range(int(p[1])):
        push = max(push, p[0] * p[i + 2] * x[i + 1])
    out[0] = x[0] + p[0] * min(push, BAND)
    return 0.0


@kernel
def size(p: Floats, x: Floats, out: Floats) -> float:
    out[0] = abs(x[0])
    return 0.0


@kernel
def in_force(p: Floats, x: Floats, out: Floats) -> float:
    """x[0] while the switch x[1] is on, else p[0]."""
    out[0] = x[0] if x[1] > 0.5 else p[0]
    return 0.0


@kernel
def time_left(p: Floats, x: Floats, out: Floats) -> float:
    """Until a basin is full or empty. Reads (level, inflow); p is (its volume then, ±1, volumes by level)."""
    out[0] = (p[0] - line(at(p, 2), x[0])[0]) / x[1] if p[1] * x[1] > TRICKLE else math.nan
    return 0.0
