"""The reference season beside EPANET: the pond within 5 mm of the reference for 99 % of hours."""

import numpy as np

import station
from tests.benchmarks.race import race
from tests.benchmarks.timing import CASES, reference

WITHIN = 0.005


def main():
    wanted = reference("season.csv")["pond.level_m"]

    def error(levels):
        return np.quantile(np.abs(levels["pond"] - wanted), 0.99)

    race("Reference season", station.load(CASES / "season.toml"), CASES / "season.inp", error, WITHIN)
