"""A thousand variants of the reference season on all cores, beside one core; and the axes of sixty pumps.

python -m tests.benchmarks sweep
"""

import tempfile
import time
from pathlib import Path

from loky import cpu_count

import station
from tests.analysis.stations import district
from tests.benchmarks.timing import CASES, fastest


def main():
    scenario = station.load(CASES / "season.toml")
    grid = {"pond.diameter": "40 m:70 m:40", "main.diameter": "800 mm:1200 mm:25"}
    alone, _ = fastest(lambda: station.sweep(scenario, {"pond.diameter": "40 m:70 m:20"}, workers=1), repeats=2)
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        result = station.sweep(scenario, grid, out=Path(folder) / "sweep.csv")
        seconds = time.perf_counter() - began
    assert not any(row["error"] for row in result.rows)
    print(
        f"sweep: {len(result.rows)} seasons with table and plot in {seconds:.1f} s on {cpu_count()} cores; one core "
        f"takes {1e3 * alone / 20:.0f} ms a run: {alone / 20 * len(result.rows) / seconds:.1f} times as fast",
        flush=True,
    )
    network = district(15, 4)
    seconds, axes = fastest(lambda: station.size_axis(network), repeats=2)
    print(f"axis: {len(axes)} unlike pumps and 30 tanks on one main in {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main()
