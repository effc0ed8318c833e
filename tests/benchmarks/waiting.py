"""What a user waits for: start-up, the first compilation and the report; and the memory of each bundled season."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import CASES

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def run(*words, cache):
    """Seconds on the clock, and peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [Path(sys.executable).with_name("station"), *words],
        env=os.environ | {"STATION_CACHE": cache},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"station {' '.join(map(str, words))} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def main():
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as out:
        seconds, peak = run("point", CASES / "lift.toml", cache=cache)
        print(f"First run, which compiles: {seconds:.1f} s, {peak:.0f} MB")
        for words in (["--help"], ["point", CASES / "lift.toml"]):
            print(f"station {words[0]}: {min(run(*words, cache=cache)[0] for _ in range(3)):.2f} s")
        for file in sorted(SCENARIOS.glob("*.toml")):
            bare = min(run("run", file, "--out", out, "--no-report", cache=cache)[0] for _ in range(2))
            seconds, peak = run("run", file, "--out", out, cache=cache)
            print(f"station run {file.name}: {bare:.1f} s; with its report {seconds:.1f} s, {peak:.0f} MB", flush=True)
