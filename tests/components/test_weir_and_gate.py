"""Weirs and gates in a network, in every regime."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import station
from tests.components import textbook
from tests.components.plants import ramps, run, when
from tests.support import case, codes, scenario

# The structures of the case file, each with its crest or sill, its law and its sizes.
STRUCTURES = {
    "sharp": (10, textbook.sharp, ()),
    "broad": (10, textbook.broad, ()),
    "notch": (10, textbook.notch, (90,)),
    "sluice": (9, textbook.gate, ()),
    "raised": (10, textbook.gate, (2.0,)),
    "shut": (9, textbook.gate, (0.0,)),
}


def flow(name, upper, lower):
    crest, law, sizes = STRUCTURES[name]
    return law(upper - crest, lower - crest, *sizes)


@pytest.mark.parametrize(
    ("upper", "lower"),
    [(10.45, 8), (10.45, 10.2), (10.45, 10.36), (10.36, 10.45), (8, 10.45), (10.45, 10.45), (9.2, 8), (8.5, 8)],
    ids=["free", "modular", "drowned", "drowned reversed", "free reversed", "level", "under the crests", "dry"],
)
def test_flow_between_two_levels(upper, lower):
    point = station.solve(case("structures", {"upper.level": upper, "lower.level": lower}))
    for name in STRUCTURES:
        assert point[name].flow_m3s == pytest.approx(flow(name, upper, lower), rel=1e-6, abs=0), name


def test_a_rising_tailwater_passes_through_every_regime():
    changes = {"lower.level": ramps((0, 8.5), (10, 11.5)), "time.duration": "10 h", "time.report_step": "2 min"}
    season = run(case("structures", changes))
    tails = np.linspace(8.5, 11.5, 30001)
    for name in STRUCTURES:
        flows = np.array([flow(name, 10.45, tail) for tail in tails])
        assert season.series[f"{name}.flow_m3s"].to_numpy() == pytest.approx(flows[::100], abs=1e-4), name
        passed = 1.2 * np.abs(flows).sum()
        assert season[name].volume_m3 == pytest.approx(np.trapezoid(flows, dx=1.2), abs=2e-4 * passed), name


def test_a_gate_warns_between_the_jets_depth_and_its_conjugate():
    jet = 0.61 * 0.3
    conjugate = jet / 2 * (math.sqrt(1 + 16 * (1.45 - jet) / jet) - 1)
    season = run(case("structures", {"lower.level": ramps((0, 9), (10, 10)), "time.duration": "10 h"}))
    assert when(season, "gate_transition", "sluice") == pytest.approx((10 * jet, 10 * (conjugate - jet)), abs=2e-3)
    assert not codes(season) & {"gate_transition:raised", "gate_transition:shut"}


@pytest.mark.parametrize("tail", [8.0, 10.3, 12.0])
@pytest.mark.parametrize("given", [1e-3, 0.5, 20.0])
@pytest.mark.parametrize("name", ["sharp", "broad", "notch", "sluice"])
def test_a_given_flow_finds_its_head(name, given, tail):
    kind = "gate" if name == "sluice" else "weir"
    tables = {kind: {name: case("structures").to_dict()[kind][name]}, "reservoir": {"lower": {"level": tail}}}
    point = station.solve(scenario(junction={"upper": {}}, inflow={"feed": {"at": "upper", "flow": given}}, **tables))
    head = brentq(lambda level: flow(name, level, tail) - given, tail, 500)
    assert point["upper"].head_m == pytest.approx(head, abs=2e-5)


def test_a_basin_falls_toward_its_weirs_crest():
    """A·dh/dt = −k·h^1.5, so 1/√h rises in a straight line."""
    season = run(
        scenario(
            time={"duration": "6 h", "report_step": "10 min"},
            basin={"pond": {"bottom": 8, "top": 12, "initial_level": 11, "area": 5000}},
            reservoir={"drain": {"level": 5}},
            weir={"W": {"from": "pond", "to": "drain", "crest": 10, "width": 2, "coefficient": 0.7}},
        )
    )
    heads = (1 + textbook.sharp(1, 0, 2, 0.7) * season.series.index.to_numpy() * 3600 / 10000) ** -2
    assert season.series["pond.level_m"].to_numpy() == pytest.approx(10 + heads, abs=3e-4)


def test_a_moving_crest_and_a_moving_gate():
    moves = {"sharp.crest": ramps((0, 10), (10, 10.9)), "sluice.opening": ramps((0, 0.3), (5, 0), (10, 0.5))}
    season = run(case("structures", moves | {"time.duration": "10 h"}))
    assert season["sharp"].volume_m3 == pytest.approx(textbook.sharp(0.45, 0) * 18000 / 2.5, rel=2e-4)
    assert season.series["sluice.flow_m3s"].iloc[5] == 0
    gate = season["sluice"]
    assert (gate.min_opening_m, gate.max_opening_m, gate.travel_m) == pytest.approx((0, 0.5, 0.8))
