"""Water networks beside EPANET: every tank within 3 cm of EPANET at a fine step, for 95 % of hours."""

from pathlib import Path

import numpy as np

import station
from tests.benchmarks import epanet_peer
from tests.benchmarks.timing import compare, fastest

WITHIN, FINE_STEP = 0.03, 4


def error(levels, wanted):
    return max(np.quantile(np.abs(np.asarray(levels[tank]) - wanted[tank]), 0.95) for tank in wanted)


def one(path):
    wanted = epanet_peer.run(path, FINE_STEP, energy=False).levels
    scenario = station.load(path, {"time.report_step": "1 h"})
    ours, season = fastest(lambda: station.simulate(scenario))
    missed = error({tank: season.series[f"{tank}.level_m"] for tank in wanted}, wanted)
    found = []
    for accuracy in (1e-3, 1e-5):
        for step in (3600, 1800, 900, 600, 300, 180, 120, 60, 30, 20, 15, 10, 6):
            run = epanet_peer.run(path, step, accuracy, energy=False)
            if error(run.levels, wanted) <= WITHIN:
                again = epanet_peer.run(path, step, accuracy, energy=False) if run.seconds < 5 else run
                found.append((min(run.seconds, again.seconds), step, accuracy, error(run.levels, wanted)))
                break
    if not found:
        print(f"{path.stem}: station {ours:.2f} s (error {1e3 * missed:.0f} mm); no step of EPANET's reaches 3 cm")
        return
    theirs, step, accuracy, their_missed = min(found)
    compare(path.stem, ours, missed, "EPANET", f"step {step} s, accuracy {accuracy:g}", theirs, their_missed)


def main(*paths):
    """Net3 and Net6 come with wntr; give the path of C-Town, or of any other network, to add it."""
    for path in (epanet_peer.bundled("Net3"), *map(Path, paths), epanet_peer.bundled("Net6")):
        one(path)
