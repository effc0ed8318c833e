"""The watch kept on a control loop: whether it swings about its target and does not settle."""

import math

from station.components.network import Network
from station.components.records import Slot
from station.native.marks import Floats, kernel

# An error counts from this share of the target's depth or flow.
_SWING = 0.02
# So many swings in a row are hunting, if each takes at most so many samples and seconds. Slower ones may be a load's.
_IN_A_ROW, _SAMPLES, _SECONDS = 20, 10, 10800.0
# Places in the parameters: two settings, and then the memory.
_INTERVAL, _LONGEST, _TAKEN, _SIDE, _CROSSED, _COUNT = range(6)

_HUNTS = (
    "It hunts: what it measures swings from one side of the target to the other. Unless a load or another loop "
    'swings it, lower the gain, shorten the interval, or write gain = "auto".'
)


@kernel
def _count_swings(p: Floats, x: Floats, out: Floats) -> float:
    """Acts at the controller's own samples. Reads (starting, relative error); writes 1 while the loop hunts."""
    if x[0] > 0.0:
        return 0.0
    if p[_TAKEN] - p[_CROSSED] > p[_LONGEST]:
        p[_COUNT] = 0.0
    if abs(x[1]) > _SWING and x[1] * p[_SIDE] <= 0.0:
        p[_SIDE], p[_CROSSED] = math.copysign(1.0, x[1]), p[_TAKEN]
        p[_COUNT] += 1.0
    out[0] = 1.0 if p[_COUNT] > _IN_A_ROW else 0.0
    p[_TAKEN] += 1.0
    return float(p[_TAKEN] * p[_INTERVAL])


def watch_for_hunting(name: str, net: Network, relative_error: Slot, interval: float) -> None:
    hunts, longest = net.slot(0.0), max(min(_SAMPLES, _SECONDS / interval), 1.0)
    net.actor(name, _count_swings, (interval, longest, 0.0, 0.0, 0.0, 0.0), (net.starting, relative_error), (hunts,))
    net.warn(name, "controller_unstable", hunts, _HUNTS)
