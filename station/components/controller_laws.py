"""The laws of a controller: its samples, and its search for the output that meets the target at the start."""

import math

from station.native.marks import Floats, kernel

# Places in the sampler's parameters. Its settings: the gain, interval/integral time, derivative time/interval, the
# output for 1 m³/s of given flows and of link flows, an output to start from (or NaN), and then as named; STEP is the
# most in one sample.
GAIN, RESET, LEAD, PER_FLOW, PER_LINK_FLOW, FIRST, INTERVAL, LOW, HIGH, STEP, BAND, SEARCHES = range(12)
# Its memory: the last two errors, the last feedforward, what the rate limit held back of that, and two counts.
ERROR, EARLIER, LOAD, OWED, SAMPLES, ROUNDS, SIZE = range(12, 19)
# Errors count from this share of the dead band: from its middle pools would hunt, and its edge is never crossed.
_INSIDE = 0.9
# The search's time constant, s: longer than a canal needs to settle. And how often the start may be solved again.
_SLOW, _MOST_ROUNDS = 3e5, 40
# The search stops this share of the range short of the least output, and then jumps to it: a valve shuts abruptly.
_AJAR = 1e-5


@kernel
def search(p: Floats, x: Floats, d: Floats) -> float:
    """At the start the output is clip(anchor + pull·(aim − Σ factor·x)); afterwards it is the held one.

    Reads (output, held, starting, anchor, aim, the unknowns of the sum); p is (low, high, pull, their number, their
    factors). As the network settles, the anchor drifts to the output, until the aim is met or a limit is reached.
    Unlike "sum = aim", this has a solution in every state on the way, a dry one too.
    """
    d[0] = -1.0
    if x[2] == 0.0 or x[1] == p[0]:
        return float(x[1] - x[0])
    miss = x[4]
    for i in range(int(p[3])):
        miss -= p[i + 4] * x[i + 5]
    wanted, least = x[3] + p[2] * miss, p[0] + _AJAR * (p[1] - p[0])
    if least <= wanted <= p[1]:
        d[3] = 1.0
        for i in range(int(p[3])):
            d[i + 5] = -p[2] * p[i + 4]
    return float(min(max(wanted, least), p[1]) - x[0])


@kernel
def drift(p: Floats, x: Floats, d: Floats) -> float:
    """The anchor's rate of change. Reads (anchor, output, starting)."""
    d[0], d[1] = -x[2] / _SLOW, x[2] / _SLOW
    return float(x[2] * (x[1] - x[0]) / _SLOW)


@kernel
def _search_on(p: Floats, x: Floats, out: Floats) -> None:
    """Has the start solved again, by changing a written slot, until the output and the aim stand still."""
    span = p[HIGH] - p[LOW]
    aimed = abs(x[5] - out[1]) <= 1e-9 * abs(x[5]) + 1e-12
    held = max(x[4], p[LOW] + _AJAR * span)
    if aimed and held <= p[LOW] + 1.001 * _AJAR * span:
        held = p[LOW]
    if not (aimed and abs(held - out[0]) <= 1e-8 * span) and p[ROUNDS] < _MOST_ROUNDS:
        out[0], out[1] = held, x[5]
        p[ROUNDS] += 1.0


@kernel
def sample(p: Floats, x: Floats, out: Floats) -> float:
    """PID in velocity form.

    Reads (clock, starting, error, given flows, output, aim, link flows); writes (held, aim, sense, output).
    """
    if x[1] > 0.0:
        if p[SEARCHES] > 0.0:
            _search_on(p, x, out)
        return 0.0
    error, load = x[2], p[PER_FLOW] * x[3] + p[PER_LINK_FLOW] * x[6]
    rests = p[BAND] > 0.0 and abs(error) <= p[BAND]
    error -= min(max(error, -_INSIDE * p[BAND]), _INSIDE * p[BAND])
    if p[SAMPLES] == 0.0:
        p[ERROR], p[EARLIER], p[LOAD] = error, error, load
        out[0] = x[4] if math.isnan(p[FIRST]) else p[FIRST]
        out[2] = math.copysign(1.0, p[GAIN])
    move = 0.0
    if not rests:
        move = p[GAIN] * (error - p[ERROR] + p[RESET] * error + p[LEAD] * (error - 2.0 * p[ERROR] + p[EARLIER]))
    p[EARLIER], p[ERROR] = p[ERROR], error
    owed = p[OWED] + (load - p[LOAD])
    allowed = min(max(move + owed, -p[STEP]), p[STEP])
    held = min(max(out[0] + allowed, p[LOW]), p[HIGH])
    p[LOAD], p[OWED] = load, min(max(move + owed - allowed, min(owed, 0.0)), max(owed, 0.0))
    if held != out[0] + allowed:
        p[OWED] = 0.0
    if held != out[0] or p[SAMPLES] == 0.0:
        # The output is set too: left to Newton's method, a move within its tolerance would not be made.
        out[0] = out[3] = held
    p[SAMPLES] += 1.0
    return float(p[SAMPLES] * p[INTERVAL])


@kernel
def figures(p: Floats, x: Floats, out: Floats) -> float:
    """The error; that over the target's height above p[0]; that again within the last hours; and the error that
    presses the output against a limit.

    Reads (measure, target, output, sense, 1 in the last hours); p goes on with (low, high, an error too small to tell).
    """
    error = x[1] - x[0]
    out[0] = error
    out[1] = error / abs(x[1] - p[0]) if abs(x[1] - p[0]) > 1e-9 else math.nan
    out[2] = out[1] if x[4] > 0.0 else 0.0
    near = 1e-7 * (p[2] - p[1])
    pressed = x[2] >= p[2] - near if x[3] * error > 0.0 else x[2] <= p[1] + near
    out[3] = (abs(error) if pressed else 0.0) - p[3]
    return 0.0
