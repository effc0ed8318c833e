"""Water networks beside EPANET: every tank within 3 cm of EPANET at a fine step, for 95 % of hours."""

from functools import partial
from pathlib import Path

import numpy as np

import station
from tests.benchmarks import epanet_peer
from tests.benchmarks.race import race

WITHIN, FINE_STEP = 0.03, 4


def error(levels, wanted):
    return max(np.quantile(np.abs(np.asarray(levels[tank]) - wanted[tank]), 0.95) for tank in wanted)


def one(path):
    wanted = epanet_peer.run(path, FINE_STEP, energy=False).levels
    race(path.stem, station.load(path, {"time.report_step": "1 h"}), path, partial(error, wanted=wanted), WITHIN)


def main(*paths):
    """Net3 and Net6 come with wntr; give the path of C-Town, or of any other network, to add it."""
    for path in (epanet_peer.bundled("Net3"), *map(Path, paths), epanet_peer.bundled("Net6")):
        one(path)
