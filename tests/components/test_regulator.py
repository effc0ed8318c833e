import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import fsolve

import station
from station.components import regulator_laws
from station.physics.water import G
from tests.slopes import check_slopes, laws_of
from tests.support import case, codes, scenario

OUTLET = {"from": "upper", "to": "lower", "axis": 7.5, "nozzle_area": 0.125, "throat_area": 0.25}
WEIR = {"weir_crest": 10, "weir_width": 4}
NO_WEIR = dict.fromkeys(WEIR)
PIPE = {"length": 12, "area": 0.2, "roughness": "1 mm", "edge_loss": 0.1}
VARIANTS = {
    "plain": {},
    "diffuser": {"outlet_area": 0.75},
    "no nozzle": {"nozzle_area": None, "pipe": PIPE | {"area": 0.125}, "outlet_area": 0.75},
    "return pipe": NO_WEIR | {"return_pipe": {"length": 6, "diameter": 0.3, "roughness": "1 mm", "loss": 1}},
    "geometry": {
        "pipe": PIPE,
        "duct": {"area": 0.25, "expansion_loss": 0.05},
        "throat": {"length": 3, "roughness": 1e-3},
    },
    "narrow nozzle": {"nozzle_area": 0.05},
}
CROWN = 7.5 + math.sqrt(0.25 / math.pi)


def between(upper, lower, **keys):
    keys = {key: value for key, value in (OUTLET | WEIR | keys).items() if value is not None}
    return scenario(reservoir={"upper": {"level": upper}, "lower": {"level": lower}}, regulator={"R": keys})


@pytest.mark.parametrize(
    ("lower", "flow", "injected", "chamber", "state", "warnings"),
    [  # solved with SciPy
        (9.95, 0.6904434, 0.0, 9.211111, "open", {"regulator_open"}),
        (10.04, 0.6180225, 0.05857681, 9.579133, "regulating", set()),
        (10.07, 0.5625815, 0.1356072, 9.878931, "regulating", set()),
        (10.3, 0.4637557, 0.1709101, 10.29874, "fully throttled", {"regulator_throttled"}),
    ],
)
def test_from_open_to_fully_throttled(lower, flow, injected, chamber, state, warnings):
    point = station.solve(case("regulator", {"lower.level": lower}))
    found = point["R"]
    assert (found.flow_m3s, found.injected_flow_m3s, found.chamber_level_m) == pytest.approx(
        (flow, injected, chamber), abs=1e-5
    )
    assert found.head_ratio == pytest.approx((lower - chamber) / (11 - lower), abs=1e-4)
    assert (found.state, {warning.code for warning in point.warnings}) == (state, warnings)


def altshul(velocity, area):
    diameter = math.sqrt(4 * area / math.pi)
    return 0.11 * (1e-3 / diameter + 68 * 1.0034e-6 / (velocity * diameter)) ** 0.25 / diameter


@pytest.mark.parametrize("variant", ["diffuser", "no nozzle", "return pipe", "geometry"])
def test_variants_against_the_papers_formulas(variant):
    def residuals(unknowns):
        v1, v0, chamber = unknowns
        kn, ks, kt, leaving, v2 = 0.15, 0.11, 0.1, 1.0, (v1 + v0) / 2
        supply = 2 / 3 * 0.62 * 4 * math.sqrt(2 * G) * 0.04**1.5 - 0.125 * v0
        if variant in ("diffuser", "no nozzle"):
            leaving = 0.1 + 1 / 9
        if variant == "no nozzle":
            kn = 0.5 + 12 * altshul(v1, 0.125)
        if variant == "geometry":
            kn = (0.5 + 12 * altshul(0.625 * v1, 0.2)) * 0.625**2 + 0.1 * 0.375**0.75
            ks, kt = 0.5 * 0.25 + 0.05, 3 * altshul(v2, 0.25)
        if variant == "return pipe":
            v = 0.125 * v0 / (area := math.pi / 4 * 0.09)
            supply = 2 * G * (10.04 - chamber) - (1 + 6 * altshul(v, area)) * v**2
        return (
            (1 + kn) * v1**2 - (1 + ks) * v0**2 - 2 * G * (11 - chamber),
            v1**2 + v0**2 - (1 + ks) * v0**2 - (1 + kt + leaving) * v2**2 - 2 * G * (10.04 - chamber),
            supply,
        )

    v1, v0, chamber = fsolve(residuals, (5, 1, 9.5))
    found = station.solve(between(11, 10.04, **VARIANTS[variant]))["R"]
    assert (found.flow_m3s, found.injected_flow_m3s, found.chamber_level_m) == pytest.approx(
        (0.125 * v1, 0.125 * v0, chamber), rel=1e-5
    )


@pytest.mark.parametrize("lower", [9.95, 9.0])
def test_drawing_air_it_is_a_nozzle_that_discharges_at_the_crown(lower):
    point = station.solve(between(11, lower, axis=9.6))
    assert point["R"].chamber_level_m == pytest.approx(CROWN + 2.1)
    assert point["R"].flow_m3s == pytest.approx(0.125 * math.sqrt(2 * G * (11 - CROWN - 2.1) / 1.15))
    assert (point["R"].state, "air_entrainment" in codes(point)) == ("drawing air", True)


def test_reversed_and_at_rest():
    point = station.solve(between(9, 9.5))
    assert point["R"].flow_m3s == pytest.approx(-0.125 * math.sqrt(G / (1.15 + 2.1 / 4)))
    assert (point["R"].state, "backflow" in codes(point)) == ("reversed", True)
    for levels in ((10.2, 10.2), (9, 9), (7, 6)):
        found = station.solve(between(*levels))["R"]
        assert (found.flow_m3s, found.injected_flow_m3s, found.state) == (0, 0, "at rest")


@pytest.mark.parametrize("variant", VARIANTS)
def test_any_two_levels_are_solved_and_water_runs_downhill(variant):
    for upper, lower in itertools.product((7, 9, 10.001, 10.5, 13), (7, 8, 10, 10.0011, 10.05, 10.6)):
        flow = station.solve(between(upper, lower, **VARIANTS[variant]))["R"].flow_m3s
        assert np.sign(flow) == np.sign(max(upper, CROWN) - max(lower, CROWN))


@pytest.mark.parametrize("variant", VARIANTS)
def test_derivatives_in_every_regime(variant):
    rng = np.random.default_rng(4)
    (law,) = laws_of(between(11, 10, **VARIANTS[variant]), "R")
    for _ in range(300):
        flow, lower = (
            rng.uniform(-0.5, 1.5) * rng.choice([1, 1, 0.03]),
            rng.choice([7, 8, 10, 10]) + rng.uniform(0, 0.3),
        )
        slopes = check_slopes(law, [flow, rng.uniform(7, 12), lower, 10.0, 1e-6], range(4))
        assert slopes[0] < 0


def test_over_a_dry_canal_its_warnings_measure_from_the_bed():
    """The head of a dry node may lie far under its bed; its level, here 7.6 m, never does."""
    (law,) = laws_of(between(11, 10), "R")
    out = np.zeros(9)
    regulator_laws.figures(np.array(law.parameters), np.array([0.1, 11, -900, 10, 0, 11, 7.6]), out)
    suction = (1 - 2.1 / 4) * 0.8**2 / (2 * G)
    assert (out[5], out[8]) == pytest.approx((CROWN - 7.6 + suction, 10 - 7.6))


@pytest.mark.parametrize("lower", [7, 8])
def test_an_empty_upper_pool_gives_nothing(lower):
    pool = {"bottom": 10.5, "top": 12, "initial_level": 10.5, "area": 2000}
    tables = {"basin": {"upper": pool}, "reservoir": {"lower": {"level": lower}}}
    assert station.solve(scenario(**tables, regulator={"R": OUTLET | WEIR}))["R"].flow_m3s == 0


def test_the_bundled_scenario_holds_its_pool():
    season = station.simulate(station.load(Path(__file__).parents[2] / "scenarios" / "regulator.toml"))
    assert 10.0 < season["pool"].min_level_m < season["pool"].max_level_m < 10.1
    assert season.warnings == ()
    assert abs(season.summary["balance"]["relative_error"]) < 1e-8


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"nozzle_area": 0.25}, "less than throat_area"),
        ({"nozzle_area": None}, "nozzle_area is missing"),
        ({"pipe": PIPE, "nozzle_loss": 0.1}, "not both"),
        ({"pipe": PIPE | {"area": 0.1}}, "no more than the pipe's area"),
        ({"pipe": {"length": 3, "area": 0.2}}, "roughness and darcy"),
        ({"diffuser_loss": 0.1}, "goes with outlet_area"),
        ({"outlet_area": 0.2}, "a diffuser widens"),
        ({"weir_width": None}, "weir_width is missing"),
        ({"weir_crest": None}, "weir_crest"),
        ({"return_pipe": VARIANTS["return pipe"]["return_pipe"]}, "takes the place of the weir"),
    ],
)
def test_refusals(keys, says):
    with pytest.raises(station.InputError, match=re.escape(says)):
        station.solve(between(11, 10, **keys))


def test_a_crest_given_as_a_height_is_refused():
    with pytest.raises(station.InputError, match=r"weir_crest.*far under the axis, 7\.5 m\. It is a level"):
        between(11, 10, weir_crest="0.6 m")


def test_a_crest_just_under_the_axis_draws_air():
    point = station.solve(between(11, 10, axis="10.1 m"))
    assert "air_entrainment" in {warning.code for warning in point.warnings}
