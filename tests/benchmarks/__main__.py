"""Run the benchmarks: ``make bench``, or ``make bench ARGS="networks --inp CTOWN.INP"`` for some of them."""

import argparse
from importlib import import_module

# Memory is measured first, because a child process starts with the peak of its parent.
NAMES = ("waiting", "season", "surge", "networks", "scaling", "sweep", "reader", "agreement")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(NAMES)}; all by default")
    parser.add_argument("--inp", action="append", default=[], help="another EPANET network, such as C-Town")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}")
    for name in options.names or NAMES:
        import_module(f"tests.benchmarks.{name}").main(*(options.inp if name == "networks" else ()))
