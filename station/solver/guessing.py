"""First guesses for the two stages of a step, whose rates, bases and inputs are set. None of them calls a law.

``guide`` is the length of a longer step just solved from the same start, or 0. ``key`` is that of ``step_key``.
"""

import math

from station.native.marks import copy, kernel
from station.solver.newton import ANY_DRIFT, carry_on
from station.solver.recall import key_of, recall
from station.solver.scheme import INNER, parabola
from station.solver.workspace import Workspace

# How far a straight guess of the end misses, over the miss at the inner stage: by the slopes at the start, or there.
_BEND_FROM_START, _BEND_FROM_INNER = (1.0 - INNER**2) / INNER**2, (1.0 - INNER) ** 2 / INNER**2
# Steps are alike if their lengths differ by less than about this share.
_ALIKE = 0.03


@kernel
def step_key(w: Workspace, h: float, ramps: bool) -> float:
    """Under which a step's end is remembered, and under its negative the inner stage; 0 if it is not worth that."""
    if ramps or w.fresh == 0:
        return 0.0
    return key_of(w, 0.5 + math.floor(math.log(h) * (1.0 / _ALIKE)), True)


@kernel
def guess_inner(w: Workspace, h: float, guide: float, key: float, carried: bool) -> float:
    """Gives the ``bend`` that ``carry_on`` should expect at the end."""
    if guide > 0.0:
        theta = h / guide
        for i in range(w.n):
            b, c = parabola(w.x0[i], w.xm[i], w.x1[i])
            w.v[i], w.x1[i] = w.x0[i] + INNER * theta * (b + INNER * theta * c), w.x0[i] + theta * (b + theta * c)
        return 0.0
    if carried and w.fresh == 1:
        recalled = recall(w, -key, True)
        if carry_on(w, 0.0, ANY_DRIFT):
            return 0.0 if recalled else _BEND_FROM_START
    for i in range(w.n):
        w.v[i] = w.x0[i] + INNER * h * w.trend[i]
    w.guessed = 1
    return _BEND_FROM_INNER


@kernel
def guess_end(w: Workspace, guide: float, key: float, carried: bool, bend: float, refactored: bool) -> None:
    """From the inner stage just solved, in which the matrix may have been ``refactored``."""
    if guide > 0.0 and w.iterations == 0:
        copy(w.x1, w.v, w.n)
        return
    if (carried and recall(w, key, True)) or w.iterations > 2:
        bend = 0.0
    if not (carried and carry_on(w, min(bend, _BEND_FROM_INNER) if refactored else bend, ANY_DRIFT)):
        for i in range(w.n):
            w.v[i] = w.x0[i] + (w.xm[i] - w.x0[i]) * (1.0 / INNER)
