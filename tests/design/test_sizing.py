import json
import math
import pickle
import re

import numpy as np
import pytest

import station
from station import design
from station.physics.water import G
from tests.support import codes

DUTY = {"lift": "3 m", "flow": "190 m3/h"}
ABOVE_VAPOUR = (101325 - 2339.2) / (998.206 * G)


def solved(result, tmp_path, changes=None, at=None):
    result.write(tmp_path / "design.toml")
    return station.solve(station.load(tmp_path / "design.toml", changes), at)


def test_the_annular_papers_example():
    found = design.fish_bypass(**DUTY, area_ratio=0.25, flow_ratio=0.7, head_ratio=0.253)
    printed = {
        "motive_head_m": 11.9,
        "motive_flow_m3s": 0.0755,
        "throat_diameter_m": 0.164,
        "suction_diameter_m": 0.142,
        "nozzle_gap_m": 0.011,
        "outlet_diameter_m": 0.328,
        "diffuser_length_m": 1.17,
        "throat_length_m": 0.66,
        "motor_power_kw": 12.61,
    }
    assert {key: getattr(found, key) for key in printed} == pytest.approx(printed, rel=0.015)
    assert {"head_ratio_given", "fish_shear"} <= codes(found)


def grid_power(lift, flow, shear, length, depth):
    """The least motor power on a fine grid, from the paper's eq. 14."""
    r, q = np.meshgrid(np.linspace(0.02, 0.9, 700), np.geomspace(0.005, 30, 900))
    a = 1.2 / r**2 + 1.1 / (1 - r) ** 2 * q**3 + 1.2 * (1 + q) ** 3 - 2 * (1 / r + q**2 / (1 - r)) * (1 + q)
    b = 1.2 / r**2 - 1.1 / (1 - r) ** 2 * q**2
    with np.errstate(all="ignore"):
        h = (1 - a / b) / (1 + q)
        area = flow / q * np.sqrt(b * h / (2 * G * lift))
        v1, v0 = flow / q / (r * area), flow / ((1 - r) * area)
        holds = (b > 0) & (h > 0) & (v1 - v0 <= shear) & (1.35 * v0**2 / 2 / G <= ABOVE_VAPOUR + depth)
        holds &= 1.8 * np.sqrt(4 * area * (1 - r) / np.pi) >= length
    return np.where(holds, 998.206 * G * flow * lift / (q * h) / 700, np.inf).min()


@pytest.mark.parametrize("seed", range(14))
def test_the_search_is_no_worse_than_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    duty = rng.uniform(0.5, 9), rng.uniform(0.01, 0.3), rng.uniform(6, 14), rng.uniform(0.05, 0.5), rng.uniform(-6, 3)
    names = ("lift", "flow", "max_velocity_difference", "fish_length", "submergence")
    found, least = design.fish_bypass(**dict(zip(names, duty, strict=True))), grid_power(*duty)
    assert found.feasible == math.isfinite(least)
    if found.feasible:
        assert 0.95 * least < found.motor_power_kw <= least
        assert found.warnings == []


@pytest.mark.parametrize(
    ("limits", "binding"),
    [
        ({"max_velocity_difference": 30}, []),
        ({}, ["velocity_difference"]),
        ({"max_velocity_difference": 30, "submergence": -8}, ["cavitation"]),
        ({"fish_length": 0.3}, ["velocity_difference", "fish_length"]),
        ({"max_velocity_difference": 30, "fish_width": 0.15}, ["fish_width"]),
    ],
)
def test_it_names_the_limits_that_bind(limits, binding):
    found = design.fish_bypass(**DUTY, **limits)
    assert (found.binding, found.limited_by) == (binding, binding[0] if binding else None)


@pytest.mark.parametrize("held", ["area_ratio", "flow_ratio"])
def test_with_one_ratio_given_it_finds_the_other(held):
    best = design.fish_bypass(**DUTY)
    again = design.fish_bypass(**DUTY, **{held: getattr(best, held)})
    assert again.motor_power_kw == pytest.approx(best.motor_power_kw, rel=1e-4)


@pytest.mark.parametrize(
    "duty",
    [
        {"lift": 12, "max_velocity_difference": 6},
        {"lift": 6, "fish_length": 0.4},
        {"lift": 9, "submergence": -5},
        {"lift": 3, "area_ratio": 0.05},
    ],
)
def test_what_would_have_to_give_does_and_little_less_does_not(duty):
    duty = {"flow": 0.05, **duty}
    found = design.fish_bypass(**duty)
    assert (found.feasible, found.motor_power_kw) == (False, None)
    assert len(found.would_need) >= 2
    for key, value in found.would_need.items():
        name = key.rsplit("_", 1)[0]
        assert design.fish_bypass(**duty | {name: value}).feasible
        tighter = value - 0.1 if name in ("submergence", "max_velocity_difference") else value * 1.02
        assert not design.fish_bypass(**duty | {name: tighter}).feasible


def test_a_range_of_lifts_holds_over_all_of_it(tmp_path):
    found = design.fish_bypass(lift=["4 m", "2 m"], flow=0.05, max_velocity_difference=12.5)
    found.write(tmp_path / "range.toml")
    season = station.simulate(station.load(tmp_path / "range.toml"), tolerance=0.01)
    pump = season["J"]
    assert (pump.min_suction_flow_m3s, pump.max_velocity_difference_ms) == pytest.approx((0.05, 12.5), rel=1e-4)
    assert pump.max_suction_flow_m3s == pytest.approx(found.lowest_lift["suction_flow_m3s"], rel=1e-6)
    assert pump.min_cavitation_margin_m == pytest.approx(0, abs=1e-3)
    assert season.warnings == ()


def random_design(method, rng):
    """A design, and the component and figure that must return the flow."""
    flow, site = 10 ** rng.uniform(-3, 0.5), {"altitude": rng.uniform(0, 2500), "temperature": rng.uniform(2, 35)}
    if method == "fish_bypass":
        duty = {"lift": rng.uniform(0.3, 5), "max_velocity_difference": rng.uniform(8, 12.5)}
        return design.fish_bypass(flow=flow, submergence=rng.uniform(-2, 2), **duty, **site), flow
    if method == "jet_pump":
        suction, head = rng.uniform(-5, 5), rng.uniform(10, 90)
        heads = {"motive_head": suction + head, "discharge_head": suction + head * rng.uniform(0.03, 0.45)}
        return design.jet_pump(flow=flow, suction_head=suction, margin=rng.uniform(0, 0.05), **heads, **site), flow
    if method == "regulator":
        diffuser = rng.uniform(1, 4) if rng.random() < 0.5 else None
        duty = {"head": rng.uniform(0.2, 3), "area_ratio": rng.uniform(0.1, 0.85), "outlet_ratio": diffuser}
        return design.regulator(flow=flow, **duty, **site), flow
    size = math.sqrt(flow / rng.uniform(1, 8))
    shape = {rng.choice(["diameter", "side"]): size}
    found = design.chamber(motive_flow=flow, length=size * rng.uniform(1, 3.5), **shape, **site)
    return found, found.max_flow_m3s


@pytest.mark.parametrize(
    ("method", "name", "key"),
    [
        ("fish_bypass", "J", "suction_flow_m3s"),
        ("jet_pump", "J", "suction_flow_m3s"),
        ("regulator", "R", "flow_m3s"),
        ("chamber", "J", "flow_m3s"),
    ],
)
def test_a_written_design_returns_its_duty(method, name, key, tmp_path):
    rng, done = np.random.default_rng(5), 0
    for _ in range(30):
        found, flow = random_design(method, rng)
        if found.feasible:
            point = solved(found, tmp_path)
            assert point[name][key] == pytest.approx(flow, rel=1e-5)
            assert point.warnings == ()
            done += 1
    assert done >= 20


@pytest.mark.parametrize(
    ("heads", "limit", "efficiency", "limited_by"),
    [
        ((126.8297, -7, 15.8849), (0.131, 2.767, 0.204), 0.1741425, "cavitation"),  # the paper's printed limit
        ((38.5616, -2, 2.0562), (0.163, 2.477, 0.248), 0.2641611, None),  # recomputed with SciPy
    ],
)
def test_central_nozzle(heads, limit, efficiency, limited_by):
    found = design.jet_pump(motive_head=heads[0], suction_head=heads[1], discharge_head=heads[2], flow="40 m3/h")
    assert [found.limit[key] for key in ("area_ratio", "diameter_ratio", "efficiency")] == pytest.approx(
        limit, abs=6e-4
    )
    assert (found.efficiency, found.limited_by) == (pytest.approx(efficiency, abs=1e-4), limited_by)


def test_central_nozzle_without_a_limit_or_without_a_design():
    assert design.jet_pump(motive_head=3, suction_head=0, discharge_head=1.7, flow=0.01).limited_by == "area_ratio"
    for heads, says in (((10, 0, 8), "out of reach"), ((300, -9.9, 100), "no room for a margin")):
        found = design.jet_pump(motive_head=heads[0], suction_head=heads[1], discharge_head=heads[2], flow=0.01)
        assert not found.feasible
        assert says in found.warnings[0].message


def test_chambers_side_by_side():
    found = design.chamber(motive_flow="25 m3/h", length="80 mm", diameter="40 mm")
    exchange = 0.035 * 0.0705 * 4
    assert found.round["max_flow_m3s"] == found.max_flow_m3s == pytest.approx(25 / 3600 / (1 - 16 * exchange))
    assert found.square["max_flow_m3s"] == pytest.approx(25 / 3600 / (1 - 32 * exchange))
    assert found.warnings == []
    long = design.chamber(motive_flow="25 m3/h", length="180 mm", diameter="40 mm")
    assert (long.square["max_flow_m3s"], long.square_gain) == (None, None)
    assert codes(long) >= {"beyond_formula", "outside_measured_range"}


def test_regulator_range_is_what_the_network_finds(tmp_path):
    found = design.regulator(flow=0.6738, head=1)
    assert (found.max_head_ratio, found.max_flow_ratio) == pytest.approx((0.7, 0.37), abs=0.005)  # as measured
    drowned = solved(found, tmp_path, {"upper.level": 2, "lower.level": 1})["R"]
    assert (drowned.flow_m3s, drowned.flow_ratio) == pytest.approx((found.min_flow_m3s, found.max_flow_ratio), rel=1e-4)
    states = [solved(found, tmp_path, {"upper.level": 1 + z, "lower.level": z})["R"].state for z in (0.099, 0.101)]
    assert states == ["regulating", "fully throttled"]
    airs = [
        "air_entrainment" in codes(solved(found, tmp_path, {"R.axis": up - found.min_axis_depth_m}))
        for up in (-1e-3, 1e-3)
    ]
    assert airs == [False, True]


EXAMPLES = {
    "bypass": lambda: design.fish_bypass(lift=(2, 3), flow=0.05, submergence=-1),
    "central": lambda: design.jet_pump(motive_head=40, suction_head=-2, discharge_head=5, flow=0.01),
    "chamber": lambda: design.chamber(motive_flow=0.007, length=0.08, side=0.035),
    "regulator": lambda: design.regulator(flow=0.6, head=1, outlet_ratio=2),
}


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_numbers_of_each_step_give_its_value(example):
    found = EXAMPLES[example]()
    swaps = {"×": "*", "−": "-", "²": "**2", "^": "**", "[": "(", "]": ")", "8π": "8*π", "tan 4°": "0.0699268"}
    for step in (step for step in found.steps if step.numbers):
        text = re.sub(r"√([\d.]+|π)", r"√(\1)", step.numbers)
        for old, new in (swaps | {"√": "sqrt"}).items():
            text = text.replace(old, new)
        assert eval(text, {"sqrt": math.sqrt, "π": math.pi}) == pytest.approx(step.value, rel=5e-4, abs=1e-3), step
    assert pickle.loads(pickle.dumps(found)) == found
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["format"] == 1
