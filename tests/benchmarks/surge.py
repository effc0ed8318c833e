"""A surge once a day for 60 days beside SWMM's dynamic wave: both ends of the pool within 12 mm of the reference."""

import contextlib
import itertools
import os
import tempfile
from pathlib import Path

import numpy as np
from swmm.toolkit import output, shared_enum, solver

import station
from tests.benchmarks.timing import CASES, compare, fastest, reference

DAYS, WITHIN, ROWS_A_DAY = 60, 0.012, 144
SURGE = ((0, 4), (1, 4), (1.25, 7), (3, 7), (3.25, 4))


def error(head, tail, wanted):
    """Over the first six hours of each day but the first, which lets SWMM find its steady flow."""
    days = range(1, (len(head) - 1) // ROWS_A_DAY)
    pairs = ((head, wanted["head.head_m"]), (tail, wanted["tail.head_m"]))
    return max(np.abs(got[day * ROWS_A_DAY :][: len(want)] - want).max() for day in days for got, want in pairs)


def swmm_input(days, cells, step, inertia, skip):
    beds = np.linspace(101.0, 100.0, cells + 1)
    end = np.datetime64("2024-01-01") + days
    lines = ["[OPTIONS]", "FLOW_UNITS CMS", "FLOW_ROUTING DYNWAVE", "START_DATE 01/01/2024", "REPORT_STEP 0:10:00"]
    lines += [f"END_DATE {end.item():%m/%d/%Y}", "END_TIME 0:00", f"ROUTING_STEP {step}", "VARIABLE_STEP 0"]
    lines += ["WET_STEP 0:10:00", f"INERTIAL_DAMPING {inertia}", f"SKIP_STEADY_STATE {skip}", "THREADS 1"]
    lines += ["SYS_FLOW_TOL 0.1", "LAT_FLOW_TOL 0.1"]
    lines += ["[JUNCTIONS]", *(f"n{i} {bed} 4 {1.15 + 0.56 * i / cells}" for i, bed in enumerate(beds))]
    lines += ["[OUTFALLS]", "drain 95 FREE", "[CONDUITS]"]
    lines += [f"c{i} n{i} n{i + 1} {5000 / cells} 0.018 0 0 4" for i in range(cells)]
    lines += ["[WEIRS]", f"check n{cells} drain TRANSVERSE 1.2 1.83053", "[XSECTIONS]", "check RECT_OPEN 2.8 6 0 0"]
    lines += [f"c{i} TRAPEZOIDAL 4 4 1.5 1.5" for i in range(cells)]
    lines += ["[INFLOWS]", "n0 FLOW feed", "[TIMESERIES]"]
    lines += [f"feed {24 * day + hour} {flow}" for day in range(days + 1) for hour, flow in SURGE]
    return "\n".join([*lines, "[REPORT]", f"NODES n0 n{cells}", ""])


@contextlib.contextmanager
def quiet():
    """SWMM prints its progress from C."""
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def swmm(days, settings, wanted, repeats):
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, name)) for name in ("surge.inp", "surge.rpt", "surge.out")]
        Path(files[0]).write_text(swmm_input(days, *settings))

        def run():
            solver.swmm_open(*files)
            solver.swmm_start(True)
            while solver.swmm_stride(86400 * days) > 0:
                pass
            solver.swmm_end()
            solver.swmm_close()

        with quiet():
            seconds, _ = fastest(run, repeats)
        results = output.init()
        output.open(results, files[2])
        head = shared_enum.NodeAttribute.HYDRAULIC_HEAD
        ends = [[np.nan, *output.get_node_series(results, i, head, 0, days * ROWS_A_DAY - 1)] for i in (0, 1)]
        output.close(results)
    return seconds, error(np.array(ends[0]), np.array(ends[1]), wanted)


def main():
    wanted = reference("surge.csv")
    points = [[f"{24 * day + hour} h", flow] for day in range(DAYS) for hour, flow in SURGE]
    changes = {"time.duration": f"{DAYS} d", "feed.flow": {"points": points, "unit": "m3/s"}}
    scenario = station.load(CASES / "surge.toml").set(changes)
    ours, season = fastest(lambda: station.simulate(scenario))
    missed = error(season.series["head.head_m"].to_numpy(), season.series["tail.head_m"].to_numpy(), wanted)

    grid = itertools.product((4, 6, 8, 10, 14, 20, 40), (300, 200, 120, 60, 30, 15), ("NONE", "PARTIAL"), ("NO", "YES"))
    trials = [(*swmm(3, settings, wanted, 1), settings) for settings in grid]
    good = sorted(trial for trial in trials if trial[1] <= WITHIN)[:5]
    full = [(*swmm(DAYS, settings, wanted, 3), settings) for _, _, settings in good]
    theirs, their_missed, (cells, step, inertia, skip) = min(run for run in full if run[1] <= WITHIN)
    settings = f"{cells} conduits, step {step} s, inertial damping {inertia.lower()}, skip steady flow {skip.lower()}"
    compare("Daily surge, 60 days", ours, missed, "SWMM", settings, theirs, their_missed)
