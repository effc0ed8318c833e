"""Ten times the links, and ten times the period, beside ourselves."""

import math
from functools import partial
from itertools import pairwise

import station
from tests.benchmarks.timing import in_turns, timed

DAY = [1 - 0.5 * math.cos(math.pi * hour / 12) for hour in range(24)]


def grid(links, days):
    """A square mesh of pipes with a demand at each node, between a switched pump and a tank."""
    side = round(0.5 + math.sqrt(links / 2))
    nodes = {(i, j): f"n{i}_{j}" for i in range(side) for j in range(side)}
    pipe = {"length": 3000 / side, "diameter": 0.5 / side**0.25, "hazen_williams": 120}
    pipes = {
        f"{start}-{end}": {"from": start, "to": end, **pipe}
        for (i, j), start in nodes.items()
        for end in (nodes.get((i + 1, j)), nodes.get((i, j + 1)))
        if end
    }
    pipes["riser"] = {"from": nodes[side - 1, side - 1], "to": "tank", **pipe}
    demand = {"value": 0.1 / len(nodes), "pattern": DAY, "pattern_step": "1 h"}
    switch = {"node": "tank", "on_below": 42, "off_above": 45}
    tables = {
        "time": {"duration": f"{days} d"},
        "reservoir": {"river": {"level": 0}},
        "basin": {"tank": {"bottom": 40, "top": 46, "initial_level": 43, "diameter": 25}},
        "junction": {name: {} for name in nodes.values()},
        "pipe": pipes,
        "curve": {"c": {"columns": ["flow (m3/s)", "head (m)"], "rows": [[0, 70], [0.15, 55], [0.3, 20]]}},
        "pump": {"P": {"from": "river", "to": nodes[0, 0], "curve": "c", "switch": switch}},
        "offtake": {f"at {name}": {"at": name, "flow": demand} for name in nodes.values()},
    }
    return station.Scenario({"format": 1, **tables}), len(pipes) + 1


def clock(scenario):
    return partial(timed, partial(station.simulate, scenario))


def main():
    scenarios, counts = zip(*(grid(links, 7) for links in (30, 300, 3000)), strict=True)
    station.simulate(scenarios[0])
    for (small, few), (large, many) in pairwise(zip(in_turns(*map(clock, scenarios)), counts, strict=True)):
        growth = large / small * 10 * few / many
        print(f"{few} to {many} links: {1e3 * small:.0f} to {1e3 * large:.0f} ms, {growth:.1f} times for ten times")
    short, long = in_turns(clock(grid(300, 18)[0]), clock(grid(300, 180)[0]))
    print(f"18 to 180 days: {1e3 * short:.0f} to {1e3 * long:.0f} ms, {long / short:.1f} times", flush=True)
