"""What the benchmarks share."""

import time
from pathlib import Path

import numpy as np

CASES = Path(__file__).parents[1] / "cases"


def timed(work):
    """The processor time of one run, in seconds."""
    began = time.thread_time()
    work()
    return time.thread_time() - began


def fastest(work, repeats=5, budget=6.0):
    """The least processor time of some runs, in seconds, and the last result."""
    times = []
    while len(times) < repeats and sum(times) < budget:
        began = time.thread_time()
        result = work()
        times.append(time.thread_time() - began)
    return min(times), result


def in_turns(*clocks, budget=10.0):
    """The least seconds that each of these functions gives. They take turns, since a shared machine's speed drifts."""
    rounds = []
    while len(rounds) < 3 or sum(map(sum, rounds)) < budget:
        rounds.append([clock() for clock in clocks])
    return np.min(rounds, axis=0).tolist()


def reference(name):
    """The columns of a reference series, by name."""
    table = np.genfromtxt(CASES / name, delimiter=",", names=True, deletechars="")
    return {column: table[column] for column in table.dtype.names}


def compare(work, ours, our_error, peer, settings, theirs, their_error):
    print(
        f"{work}: station {1e3 * ours:.1f} ms (error {1e3 * our_error:.2f} mm); {peer} {1e3 * theirs:.1f} ms "
        f"({settings}; error {1e3 * their_error:.2f} mm): {theirs / ours:.2f} times as fast",
        flush=True,
    )
