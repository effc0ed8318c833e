"""How closely station agrees with EPANET at a fine step, on the networks that come with wntr or on any others.

python -m tests.benchmarks.agreement [--step SECONDS] [NAME or FILE.inp ...]
"""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import station
from tests.benchmarks import epanet_peer

NETWORKS = ("Net1", "Net2", "Net3", "Net6", "ky4", "ky10", "ky10-shut")
HEADS_WITHIN, LEVELS_WITHIN = 0.015, 0.03
# For a file that is a single moment.
HOURS = 24


class Agreement(NamedTuple):
    head_gaps: dict  # at the start, by node, m; infinite where station finds no water
    level_gaps: dict  # hourly, by tank, m
    energy_ratio: float

    @property
    def shares(self):
        """For each tank, the share of hours within the limit."""
        return {name: float(np.mean(gaps <= LEVELS_WITHIN)) for name, gaps in self.level_gaps.items()}


def find(name, folder):
    """The file of a network. EPANET stalls two pumps of ky10; "ky10-shut" has them shut from those moments."""
    if name != "ky10-shut":
        return epanet_peer.bundled(name) if name in NETWORKS else Path(name)
    text = epanet_peer.bundled("ky10").read_text().replace("[STATUS]", "[STATUS]\n~@Pump-11 CLOSED")
    text = text.replace("[CONTROLS]", "[CONTROLS]\nLINK ~@Pump-10 CLOSED AT TIME 6:55:20")
    (path := folder / "ky10-shut.inp").write_text(text)
    return path


def open_network(path):
    """The scenario, with a period and hourly rows."""
    scenario = station.load(path)
    period = {} if scenario.plant.time else {"time.duration": f"{HOURS} h"}
    return scenario.set(period | {"time.report_step": "1 h"})


def compare(scenario, peer):
    point, season = station.solve(scenario), station.simulate(scenario)
    ours = {name: point[name].head_m if point[name].kind == "junction" else point[name].level_m for name in peer.heads}
    heads = {name: np.inf if ours[name] is None else abs(ours[name] - head) for name, head in peer.heads.items()}
    levels = {
        name: np.abs(season.series[f"{name}.level_m"].to_numpy()[peer.hours] - theirs)
        for name, theirs in peer.levels.items()
    }
    return Agreement(heads, levels, season.summary["energy_kwh"] / peer.energy_kwh if peer.energy_kwh else np.nan)


def round_trip(path, hours=None, step=None):
    """The greatest change of a starting head or an hourly level in EPANET, after conversion to TOML and back."""
    with tempfile.TemporaryDirectory() as folder:
        toml, back = Path(folder) / "network.toml", Path(folder) / "back.inp"
        station.convert(path, toml)
        station.convert(toml, back)
        before, after = (epanet_peer.run(file, step, hours=hours, energy=False) for file in (path, back))
    heads = [abs(after.heads[name] - head) for name, head in before.heads.items()]
    return max(heads + [np.abs(after.levels[name] - levels).max() for name, levels in before.levels.items()])


def main(arguments=()):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=NETWORKS)
    parser.add_argument("--step", type=int, default=4, help="EPANET's step, in seconds")
    options = parser.parse_args(arguments)
    print("| Network | Nodes | Hours | Starting head | Hours within 3 cm | Level | Energy | Round trip |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    folder = tempfile.TemporaryDirectory()
    for name in options.networks:
        path = find(name, Path(folder.name))
        scenario = open_network(path)
        hours = scenario.plant.period.duration / 3600
        found = compare(scenario, epanet_peer.run(path, options.step, hours=hours))
        worst = max((gaps.max() for gaps in found.level_gaps.values()), default=0.0)
        cells = (
            *(path.stem, len(found.head_gaps), f"{hours:g}", f"{1000 * max(found.head_gaps.values()):.1f} mm"),
            *(f"{100 * min(found.shares.values(), default=1.0):.0f} %", f"{1000 * worst:.1f} mm"),
            "" if np.isnan(found.energy_ratio) else f"{100 * (found.energy_ratio - 1):+.2f} %",
            f"{1000 * round_trip(path, hours):.2f} mm",
        )
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        if astray := [node for node, gap in found.head_gaps.items() if gap > HEADS_WITHIN]:
            print(f"  {len(astray)} heads over the limit: {', '.join(astray[:8])}")
        if astray := [f"{tank} ({share:.0%})" for tank, share in found.shares.items() if share < 0.95]:
            print(f"  tanks under 95 %: {', '.join(astray)}")


if __name__ == "__main__":
    main(None)
