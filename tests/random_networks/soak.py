"""The long run of random networks: ``python -m tests.random_networks.soak --help``."""

import argparse
import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import tomlkit

from tests.random_networks.checks import examine
from tests.random_networks.generate import network
from tests.random_networks.reduce import reduced
from tests.random_networks.tables import parts


def _gist(cause):
    """Enough of a cause to keep a reduction on the same failure."""
    return "".join(letter for letter in cause.split(": ")[-1] if letter.isalpha())[:8]


def _write(data, path, note):
    path.parent.mkdir(parents=True, exist_ok=True)
    comment = "".join(f"# {line}\n" for line in note.splitlines())
    path.write_text(comment + tomlkit.dumps(data), encoding="utf-8")


def trial(seed, season, only=None, keep=None):
    """The checks made on one network, and a line for each failure."""
    what = "season" if season else "point"
    data = network(random.Random(seed), season)
    verdict, lines = examine(data, season, only), {}
    for check, cause in verdict.failed.items():
        small = data
        if keep:

            def fails(smaller, check=check, cause=cause):
                found = examine(smaller, season, [check]).failed.get(check)
                return found is not None and _gist(found) == _gist(cause)

            small = reduced(data, fails)
            cause = examine(small, season, [check]).failed[check]
            _write(small, keep / f"{what}-{seed}-{check.replace(' ', '-')}.toml", f"{check}: {cause}")
        lines[check] = f"{what} {seed} [{len(parts(small))} components] {check}: {' '.join(cause.split())[:260]}"
    return verdict.made, lines


def soak(seeds, season, options):
    """Prints each failure as it comes, then the counts. Gives the number of networks that failed."""
    made, failed, bad, began = Counter(), Counter(), 0, time.perf_counter()
    work = partial(trial, season=season, only=options.only, keep=options.keep)
    with ProcessPoolExecutor(options.jobs) as pool:
        outcomes = pool.map(work, seeds, chunksize=1 if season else 20) if options.jobs > 1 else map(work, seeds)
        for checks, lines in outcomes:
            made.update(checks)
            failed.update(list(lines))
            bad += bool(lines)
            for line in lines.values():
                print(line, flush=True)
    print(f"{len(seeds)} {'seasons' if season else 'points'}, {bad} failed, in {time.perf_counter() - began:.0f} s")
    for check, count in made.items():
        print(f"  {check:<18}{count:>7} checked{failed[check]:>6} failed")
    return bad


def main(arguments=None):
    parser = argparse.ArgumentParser(description="Holds random networks to every check.")
    parser.add_argument("--points", type=int, default=10_000, help="how many operating points")
    parser.add_argument("--seasons", type=int, default=500, help="how many seasons")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    parser.add_argument("--seed", type=int, help="replay this point and this season, and write their TOML")
    parser.add_argument("--only", action="append", metavar="CHECK", help="solve, and make this check alone")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="reduce each failure, and save its TOML here")
    options = parser.parse_args(arguments)
    bad = 0
    for season, count in ((False, options.points), (True, options.seasons)):
        seeds = range(options.first_seed, options.first_seed + count)
        if count and options.seed is not None:
            seeds, options.jobs = [options.seed], 1
            path = (options.keep or Path("results")) / f"{'season' if season else 'point'}-{options.seed}.toml"
            _write(network(random.Random(options.seed), season), path, f"Random network {options.seed}")
            print(f"Wrote {path}")
        if count:
            bad += soak(seeds, season, options)
    return 1 if bad else 0


if __name__ == "__main__":
    sys.exit(main())
