"""The reference season beside EPANET: the pond within 5 mm of the reference for 99 % of hours.

EPANET runs at its cheapest settings that reach this, and at a step of 120 s with the accuracy that its file asks for.
"""

import numpy as np

import station
from tests.benchmarks import epanet_peer
from tests.benchmarks.timing import CASES, compare, fastest, reference

WITHIN = 0.005


def main():
    wanted = reference("season.csv")["pond.level_m"]

    def error(levels):
        return np.quantile(np.abs(np.asarray(levels) - wanted), 0.99)

    def peer(step, accuracy):
        return epanet_peer.run(CASES / "season.inp", step, accuracy, energy=False)

    scenario = station.load(CASES / "season.toml")
    ours, season = fastest(lambda: station.simulate(scenario), repeats=20)
    found = []
    for accuracy in (1e-3, 1e-5):
        for step in (3600, 1800, 900, 600, 400, 300, 240, 200, 180, 150, 120, 100, 60, 30):
            if (missed := error(peer(step, accuracy).levels["pond"])) <= WITHIN:
                found.append((min(peer(step, accuracy).seconds for _ in range(3)), step, accuracy, missed))
                break
    ours_missed = error(season.series["pond.level_m"])
    usual = peer(120, 1e-5)
    usual = min(peer(120, 1e-5).seconds for _ in range(3)), 120, 1e-5, error(usual.levels["pond"])
    for theirs, step, accuracy, missed in (min(found), usual):
        settings = f"step {step} s, accuracy {accuracy:g}"
        compare("Reference season", ours, ours_missed, "EPANET", settings, theirs, missed)
