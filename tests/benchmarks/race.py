"""A season beside EPANET at the cheapest settings that reach an accuracy."""

import math
from functools import partial
from typing import NamedTuple

import station
from tests.benchmarks import epanet_peer
from tests.benchmarks.timing import compare, in_turns, timed

STEPS = [step for step in range(3600, 5, -1) if 3600 % step == 0]
# EPANET's default, and then the rest of the range that it allows.
ACCURACIES = (1e-3, 1e-5, 1e-2, 1e-1)


class Entry(NamedTuple):
    seconds: float
    step: int
    accuracy: float
    missed: float


def clock(path, step, accuracy):
    return epanet_peer.run(path, step, accuracy, energy=False).seconds


def entries(path, error, within):
    """For each accuracy, the longest step that is exact enough, unless it is far dearer than one already found."""
    found = []
    for accuracy in ACCURACIES:
        for step in STEPS:
            run = epanet_peer.run(path, step, accuracy, energy=False)
            if (missed := error(run.levels)) <= within:
                found.append(Entry(run.seconds, step, accuracy, missed))
            if missed <= within or run.seconds > 2 * min(found, default=[math.inf])[0]:
                break
    return found


def race(title, scenario, path, error, within):
    """``error`` takes hourly levels by tank. Prints EPANET's cheapest, and its cheapest at its default accuracy."""
    series = station.simulate(scenario).series
    missed = error({key.removesuffix(".level_m"): series[key].to_numpy() for key in series if "level_m" in key})
    found = entries(path, error, within)
    if not found:
        print(f"{title}: station errs by {1e3 * missed:.1f} mm; no step of EPANET's reaches {1e3 * within:g} mm")
        return
    peers = (partial(clock, path, entry.step, entry.accuracy) for entry in found)
    ours, *theirs = in_turns(partial(timed, partial(station.simulate, scenario)), *peers)
    found = [entry._replace(seconds=seconds) for entry, seconds in zip(found, theirs, strict=True)]
    for entry in dict.fromkeys((min(found), found[0])):
        settings = f"step {entry.step} s, accuracy {entry.accuracy:g}"
        compare(title, ours, missed, "EPANET", settings, entry.seconds, entry.missed)
