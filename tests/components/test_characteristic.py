"""A maker's table is never refitted, and what it lacks is filled in soundly. The tables are invented."""

import math

import numpy as np
import pytest

import station
from station.components.characteristic import characteristic
from station.inputs.curve import Curve
from tests.components.plants import lift
from tests.support import codes

NAN = math.nan
WEIGHT = 998.207 * 9.80665 / 1000  # kN/m³ at 20 °C
HEADINGS = {"h": "head (m)", "e": "efficiency (%)", "p": "power (kW)", "n": "npsh (m)", "a": "npsh_allowable (m)"}
FLOWS, HEADS = [0.1, 0.2, 0.3, 0.4, 0.5], [39.5, 37, 33.5, 27, 19]
EFFICIENCIES, NPSH = [45, 70, 82, 80, 66], [2.0, 2.2, 3.0, 4.5, 7.0]
both_ways = pytest.mark.parametrize("interpolation", ["smooth", "linear"])


def table(flows=FLOWS, interpolation="smooth", **columns):
    columns = {"h": HEADS} | columns
    rows = [list(row) for row in zip(flows, *columns.values(), strict=True)]
    return {"columns": ["flow (m3/s)", *map(HEADINGS.get, columns)], "rows": rows, "interpolation": interpolation}


def made(curve):
    return characteristic(Curve.model_validate(curve))


def duty(curve, head, **pump):
    point = station.solve(lift(100 + head, curve, **pump))
    return point["P"], codes(point)


@both_ways
@pytest.mark.parametrize("speed", [1.0, 0.6, 1.1])
def test_a_pump_works_at_each_of_the_makers_points_by_the_affinity_laws(interpolation, speed):
    curve = table(interpolation=interpolation, e=EFFICIENCIES, n=NPSH)
    for flow, head, percent, npsh in curve["rows"]:
        pump, warned = duty(curve, head * speed**2, speed=speed, axis=95, motor_efficiency=0.9)
        efficiency = 1 - (1 - percent / 100) * speed**-0.1
        got = pump.flow_m3s, pump.efficiency, pump.npsh_required_m, pump.power_kw
        power = WEIGHT * flow * head * speed**3 / efficiency / 0.9
        assert got == pytest.approx((flow * speed, efficiency, npsh * speed**2, power), rel=1e-5)
        assert "beyond_curve" not in warned
        assert ("outside_preferred_range" in warned) == (flow != 0.3)


@both_ways
def test_without_a_shut_off_point_the_curve_is_extended_and_says_so(interpolation):
    curve = table(interpolation=interpolation)
    shut_off = made(curve).head_at(0.0)
    assert 39.5 < shut_off <= 42 + 1e-9  # No higher than the straight line through the first two points.
    pump, warned = duty(curve, (39.5 + shut_off) / 2)
    assert 0 < pump.flow_m3s < 0.1
    assert "beyond_curve" in warned
    pump, warned = duty(curve, 42.1)
    assert pump.flow_m3s == 0
    assert "no_delivery" in warned


def test_past_the_last_point_the_head_runs_straight_on_and_the_npsh_rises():
    pump, warned = duty(table(interpolation="linear", n=NPSH), 11, axis=90)
    assert pump.flow_m3s == pytest.approx(0.6)
    assert pump.npsh_required_m >= 7 * 1.2**2 - 1e-6
    assert "beyond_curve" in warned


SHAPES = {
    "falling": [41, 39.5, 37, 33.5, 27, 19],
    "flat": [40, 40, 40, 35, 27, 19],
    "hump": [36, 39, 40, 35, 27, 19],
    "dip": [44, 36, 38, 35, 27, 19],
    "rising at the end": [44, 40, 35, 27, 19, 20],
}


@both_ways
@pytest.mark.parametrize("heads", SHAPES.values(), ids=SHAPES)
def test_any_head_fixes_one_flow_and_the_stable_points_are_kept(heads, interpolation):
    flows = [0.0, *FLOWS]
    curve = made(table(flows, interpolation, h=heads))
    falls = -np.diff([curve.head_at(flow) for flow in np.linspace(0, 1, 2001)])
    assert 0 < falls.min() <= falls.max() < 0.5
    for i, (flow, head) in enumerate(zip(flows, heads, strict=True)):
        assert curve.head_at(flow) == pytest.approx(
            max(heads[i:]), abs=1e-12 if head > max(heads[i + 1 :], default=0) else 1e-3
        )


@pytest.mark.parametrize(("shape", "head", "flow"), [("hump", 37.5, 0.25), ("dip", 36.5, 0.25)])
def test_of_several_flows_at_one_head_the_stable_one_is_taken(shape, head, flow):
    pump, warned = duty(table([0.0, *FLOWS], "linear", h=SHAPES[shape]), head)
    assert pump.flow_m3s == pytest.approx(flow)
    assert "unstable" not in warned


def test_work_inside_a_dip_is_warned_of():
    assert "unstable" in duty(table([0.0, *FLOWS], "linear", h=SHAPES["dip"]), 39)[1]


def test_efficiency_at_the_best_point_only():
    curve = table(e=[NAN, NAN, 82, NAN, NAN])
    assert duty(curve, 33.5)[0].efficiency == pytest.approx(0.82)
    for head in (39.5, 37, 27, 19):
        pump, warned = duty(curve, head)
        assert 0.2 < pump.efficiency < 0.82
        assert "power_estimated" in warned


@both_ways
def test_a_power_column_gives_the_efficiency_and_the_best_flow(interpolation):
    powers = [WEIGHT * q * h / (e / 100) for q, h, e in zip(FLOWS, HEADS, EFFICIENCIES, strict=True)]
    curve = table(interpolation=interpolation, p=powers)
    assert made(curve).best_flow == 0.3
    for head, power, percent in zip(HEADS, powers, EFFICIENCIES, strict=True):
        pump, warned = duty(curve, head)
        assert (pump.power_kw, pump.efficiency) == pytest.approx((power, percent / 100), rel=1e-5)
        assert "power_estimated" not in warned


def test_each_column_has_its_own_points():
    curve = table(interpolation="linear", h=[40, NAN, 30, NAN, 20], e=[NAN, 70, NAN, 80, NAN], n=[2, 3, NAN, NAN, 6])
    pump, _ = duty(curve, 30, axis=95)
    assert (pump.flow_m3s, pump.efficiency, pump.npsh_required_m) == pytest.approx((0.3, 0.75, 4))


def test_heads_alone_give_no_other_figure():
    pump, _ = duty(table(), 27, axis=95)
    assert (pump.efficiency, pump.power_kw, pump.npsh_required_m, pump.npsh_margin_m) == (None,) * 4


@pytest.mark.parametrize(
    ("columns", "keys", "allowable"),
    [
        ({"n": NPSH}, {}, 5.4),
        ({"n": NPSH}, {"npsh_reserve": 1.5}, 6.0),
        ({"a": NPSH}, {"npsh_factor": 2}, 4.5),
        ({"n": NPSH, "a": [3, 3, 4, 5, 8]}, {}, 5.0),
    ],
)
def test_an_allowable_npsh_gets_no_second_margin(columns, keys, allowable):
    pump, _ = duty(table(**columns), 27, axis=95, **keys)
    assert pump.npsh_available_m - pump.npsh_margin_m == pytest.approx(allowable)


@pytest.mark.parametrize("from_zero", [False, True])
@both_ways
def test_the_power_stays_finite_and_continuous_toward_shut_off(from_zero, interpolation):
    curve = table(interpolation=interpolation, e=EFFICIENCIES)
    curve["rows"] = [[0, 41, 0]] * from_zero + curve["rows"]
    heads = [made(curve).head_at(flow) for flow in (0.1, 0.0999, 0.05, 0.01, 1e-4)] + [45]
    powers = np.array([duty(curve, head)[0].power_kw for head in heads])
    first = WEIGHT * 0.1 * 39.5 / 0.45
    # The most is where the efficiency runs straight to zero: the power then goes with the head.
    assert 0.3 * first < powers.min() <= powers.max() < 1.001 * first * 41 / 39.5
    assert powers[1] == pytest.approx(powers[0], rel=5e-3)
    assert powers[-1] == pytest.approx(powers[-2], rel=5e-3)


@pytest.mark.parametrize("speed", [0.999, 1.01, 0.8])
def test_the_shut_off_power_goes_with_about_the_cube_of_the_speed(speed):
    """At the table's lowest efficiency, 45 %, the correction for 0.8 of the speed is 3 %."""
    rated, other = (duty(table(e=EFFICIENCIES), 60, speed=ratio)[0].power_kw for ratio in (1.0, speed))
    assert other == pytest.approx(rated * speed**3, rel=0.1)


def test_the_makers_shut_off_power_is_used():
    curve = table([0.0, *FLOWS], h=SHAPES["falling"], e=[0, *EFFICIENCIES], p=[60, *[NAN] * 5])
    assert duty(curve, 45)[0].power_kw == pytest.approx(60, rel=1e-4)


@pytest.mark.parametrize(("flows", "heads"), [([0.3], [30]), ([0, 0.3, 0.45], [40, 30, 17.5])])
def test_a_power_law_through_one_point_or_three(flows, heads):
    curve = made(table(flows, "power", h=heads))
    for flow in (0.0, 0.01, 0.2, 0.3, 0.55):
        assert curve.head_at(flow) == pytest.approx(40 - 10 * (flow / 0.3) ** 2, abs=1e-3)
