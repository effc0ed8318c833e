"""The controller against closed forms and against models written with SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import station
from tests.components.ponds import AREA, DRIVES, GAINS, RANGES, pond, steps
from tests.support import codes


def steady_output(kind, flow):
    return brentq(lambda u: DRIVES[kind][3](u, 102) - flow, *RANGES[kind], xtol=1e-13)


def modelled(kind, output, gain, reset, lead=0.0, most=math.inf, limits=None, demand=lambda t: 0.3 + 0.2 * (t >= 3600)):
    """Levels and outputs at every sample of 12 hours."""
    level, errors, rows = 102.0, None, []
    for t in range(0, 12 * 3600, 300):
        e = 102 - level
        last, earlier = errors or (e, e)
        move = gain * (e - last + 300 / reset * e + lead / 300 * (e - 2 * last + earlier))
        output, errors = np.clip(output + np.clip(move, -most, most), *(limits or RANGES[kind])), (e, last)
        rows.append((level, output))
        rise = lambda _, h, u=output, t=t: [(DRIVES[kind][3](u, h[0]) - demand(t)) / AREA]  # noqa: E731
        level = solve_ivp(rise, (0, 300), [level], rtol=1e-11, atol=1e-11).y[0, -1]
    return np.array(rows).T


def agrees(season, levels, outputs):
    assert season.series["pond.level_m"].to_numpy()[:-1] == pytest.approx(levels, abs=1e-4)
    assert season.series["C.output"].to_numpy()[:-1] == pytest.approx(outputs, abs=2e-4)


@pytest.mark.parametrize("kind", DRIVES)
def test_pid_follows_an_independent_model(kind):
    start = steady_output(kind, 0.25)
    season = station.simulate(pond(kind, start, gain=GAINS[kind], integral_time="1 h", derivative_time="2 min"))
    agrees(season, *modelled(kind, start, GAINS[kind], 3600, 120))
    assert season.summary["balance"]["relative_error"] < 1e-8


@pytest.mark.parametrize("kind", DRIVES)
@pytest.mark.parametrize("gain", ["auto", 1])
def test_without_a_value_it_starts_at_the_output_that_meets_the_target(kind, gain):
    assert station.solve(pond(kind, gain=gain))["C"].output == pytest.approx(steady_output(kind, 0.3), abs=1e-5)


def test_the_start_allows_for_evaporation():
    point = station.solve(pond().set({"pond.evaporation": "1e-5 m/s"}))
    assert point["D"].flow_m3s == pytest.approx(0.3 + 1e-5 * AREA, rel=1e-6)


@pytest.mark.parametrize("kind", DRIVES)
def test_with_no_demand_it_starts_shut(kind):
    assert station.solve(pond(kind, demand=0))["D"].flow_m3s == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("kind", DRIVES)
def test_a_tuned_loop_settles_and_feedforward_helps(kind):
    plain, helped = (station.simulate(pond(kind, **keys)) for keys in ({}, {"feedforward": "farm"}))
    assert plain["C"].gain * GAINS[kind] > 0
    assert plain["C"].storage_area_m2 == pytest.approx(AREA, rel=0.01)
    assert plain["C"].delay_s == 0
    assert plain["C"].ste < 1e-4
    assert plain.series["C.output"].iloc[-1] == pytest.approx(steady_output(kind, 0.5), abs=1e-4)
    assert helped["C"].max_error_m < 0.15 * plain["C"].max_error_m


def test_the_tuned_gain_is_a_quarter_of_the_ultimate_one():
    # A sampled store oscillates where gain × (flow per output) × interval / area = 2.
    slope = DRIVES["gate"][3](1, 102)
    assert station.solve(pond())["C"].gain == pytest.approx(0.25 * 2 * AREA / (slope * 300), rel=0.01)


def test_a_given_integral_time_is_kept():
    season = station.simulate(pond(integral_time="3 h", hours=36))
    assert season["C"].integral_time_s == 3 * 3600
    assert season["C"].ste < 1e-4


@pytest.mark.parametrize(
    ("kind", "rate", "per_sample"),
    [("gate", "1 mm/min", 0.005), ("valve", "12 %/h", 0.01), ("pump", "1 rpm/min", 0.005), ("weir", 1e-5, 0.003)],
)
def test_rate_limit(kind, rate, per_sample):
    start = steady_output(kind, 0.3)
    season = station.simulate(pond(kind, start, gain=GAINS[kind], integral_time="1 h", max_rate=rate))
    assert season.series["C.output"].diff().abs().max() == pytest.approx(per_sample)
    agrees(season, *modelled(kind, start, GAINS[kind], 3600, most=per_sample))


def test_the_rate_limit_delays_feedforward_but_loses_none():
    season = station.simulate(pond(gain=0, feedforward={"farm": "50 %"}, max_rate="1 mm/min"))
    output = season.series["C.output"]
    assert output.iloc[-1] - output.iloc[0] == pytest.approx(0.5 * 0.2 / DRIVES["gate"][3](1, 102), rel=0.01)


def test_at_a_limit_it_warns_and_does_not_wind_up():
    start, most = steady_output("gate", 0.3), steady_output("gate", 0.4)
    demand = steps((0, 0.3), (1, 0.5), (5, 0.3))
    season = station.simulate(pond("gate", start, demand, gain=0.4, integral_time="1 h", max=most))
    agrees(
        season, *modelled("gate", start, 0.4, 3600, limits=(0, most), demand=lambda t: 0.3 + 0.2 * (3600 <= t < 18000))
    )
    assert "controller_limit:C" in codes(season)
    assert 3 < season["C"].hours_at_limit < 7
    assert season["C"].max_output == pytest.approx(most)


def test_limits_in_rpm():
    point = station.solve(pond("pump", min="500 rpm", max="700 rpm"))
    assert point["D"].speed == pytest.approx(0.7)


def test_a_wrong_sign_is_named():
    season = station.simulate(pond(gain=-1, integral_time="1 h"))
    assert "wrong sign" in next(w.message for w in season.warnings if w.code == "controller_limit")


def test_within_the_dead_band_the_output_rests():
    series = station.simulate(pond(deadband="3 cm")).series
    inside, moves = series["C.error_m"].abs() <= 0.03, series["C.output"].diff().fillna(0)
    assert (moves[inside] == 0).all()
    assert (moves[~inside][:-1] != 0).all()
    assert inside[series.index > 1].any()
    assert abs(series["C.error_m"].iloc[-1]) < 0.035


def test_without_an_integral_time_it_is_proportional():
    start = steady_output("weir", 0.3)
    season = station.simulate(pond("weir", start, gain=-0.5))
    assert season.series["C.error_m"].iloc[-1] == pytest.approx((start - steady_output("weir", 0.5)) / 0.5, abs=1e-5)


def test_indicators_of_a_level_that_falls_steadily():
    # No gain, and 0.02 m³/s too little: the error grows by 0.036 m an hour, in a pond 2 m deep.
    built = pond("weir", steady_output("weir", 0.3), 0.32, hours=10, gain=0)
    figures = station.simulate(built)["C"]
    expected = {"max_error_m": 0.36, "mae": 0.18, "iae": 0.09, "ste": 0.162, "min_freeboard_m": 1.0, "travel_m": 0}
    assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=1e-5)


def test_travel_and_the_report_step():
    start = steady_output("weir", 0.3)
    built = pond("weir", start, gain=-0.4, integral_time="30 min")
    fine, coarse = (station.simulate(built.set({"time.report_step": step}))["C"] for step in ("5 min", "7 h"))
    assert list(coarse.values())[1:] == pytest.approx(list(fine.values())[1:], rel=1e-6, abs=1e-9)
    outputs = modelled("weir", start, -0.4, 1800)[1]
    flows = np.array([DRIVES["weir"][3](u, 102) for u in outputs])
    assert fine.travel_m == pytest.approx(np.abs(np.diff(outputs)).sum(), rel=1e-3)
    assert fine.iaw_m == pytest.approx(np.abs(np.diff(outputs)).sum() - abs(outputs[-1] - outputs[0]), rel=2e-3)
    assert fine.iaq_m3s == pytest.approx(np.abs(np.diff(flows)).sum() - abs(flows[-1] - flows[0]), rel=2e-3)


def test_a_schedule_on_the_driven_input_is_not_silently_dropped():
    assert "schedule_ignored:C" in codes(station.simulate(pond(own=steps((0, 0.1), (2, 0.2), unit="m"))))


def test_it_is_saved_and_read_back(tmp_path):
    built = pond(target=steps((0, 102), (3, 102.2), unit="m"), feedforward=["farm"], max_rate="1 cm/min")
    again = station.load(built.set({"C.deadband": "1 mm"}).save(tmp_path / "pond.toml"))
    assert station.simulate(again).series["pond.level_m"].iloc[-1] == pytest.approx(102.2, abs=2e-3)


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("gate", {"measure": "pnod"}, 'measure.*Did you mean "pond"'),
        ("gate", {"measure": "farm"}, "measure.*a node or a link"),
        ("gate", {"measure": "lake"}, "reservoir's level is given"),
        ("gate", {"drives": "pond"}, "drives.*gate, valve"),
        ("gate", {"target": "2 m"}, "target.*level, not a depth"),
        ("gate", {"target": "104 m"}, "target.*over the top"),
        ("gate", {"target": "2 m3/s"}, "target.*measures a flow"),
        ("gate", {"measure": "D"}, "target.*measures a length"),
        ("gate", {"gain": "fast"}, 'gain.*"auto"'),
        ("gate", {"min": "1 m", "max": "50 cm"}, "max.*above min"),
        ("gate", {"max": 800}, 'max.*"800 mm"'),
        ("gate", {"max": [1]}, "max.*one number"),
        ("gate", {"max_rate": "5 cm"}, "max_rate.*cm/min"),
        ("gate", {"max_rate": 0}, "max_rate.*above zero"),
        ("gate", {"deadband": "5 L/s"}, "deadband.*measures a flow"),
        ("gate", {"interval": 0}, "interval"),
        ("gate", {"feedforward": ["fram"]}, 'feedforward.*Did you mean "farm"'),
        ("gate", {"feedforward": "D"}, "feedforward.*follows from the output"),
        ("gate", {"feedforward": 0.5}, "feedforward.*name the flows"),
        ("valve", {"max": "1 m"}, "max.*ratio"),
        ("pump", {"max": 900}, 'max.*"900 rpm"'),
    ],
)
def test_bad_keys_are_refused(kind, keys, words):
    with pytest.raises(station.InputError, match=f'controller "C".*{words}'):
        pond(kind, **keys)


def test_two_controllers_on_one_input_are_refused():
    data = pond().to_dict()
    data["controller"]["C2"] = data["controller"]["C"]
    with pytest.raises(station.InputError, match=r'"C2".*controller "C" drives it already'):
        station.Scenario(data)


def test_a_loop_that_cannot_answer_is_refused():
    data = pond().to_dict()
    data["basin"]["apart"] = data["basin"]["pond"]
    with pytest.raises(station.InputError, match=r'gain: "apart" does not answer'):
        station.simulate(station.Scenario(data).set({"C.measure": "apart"}))


def test_it_moves_the_crest_of_a_regulator():
    outlet = {"from": "lake", "to": "pond", "axis": 100.2, "nozzle_area": 0.125, "throat_area": 0.25, "weir_width": 4}
    data = pond(demand=steps((0, 0.65), (1, 0.6)), hours=48, min="101.7 m", max="102 m").to_dict()
    del data["gate"]
    season = station.simulate(station.Scenario(data | {"regulator": {"D": outlet}}).set({"lake.level": 103}))
    assert season.series["D.flow_m3s"].iloc[[0, -1]].tolist() == pytest.approx([0.65, 0.6], abs=1e-4)
    assert season["C"].ste < 1e-4


def test_a_pump_that_is_off_at_the_start_is_tuned_all_the_same():
    built = pond("pump", min=0.6)
    season = station.simulate(built.set({"D.on": {"points": [["0 h", 0], ["1 h", 1]], "interpolation": "step"}}))
    assert season["C"].gain == pytest.approx(station.solve(built)["C"].gain)
    assert season["C"].ste < 1e-4


def unstable(season):
    return [w.message for w in season.warnings if w.code == "controller_unstable"]


@pytest.mark.parametrize(("kind", "should_be"), [("gate", "positive"), ("weir", "negative")])
def test_a_wrong_sign_is_named_before_any_limit_is_reached(kind, should_be):
    season = station.simulate(pond(kind, gain=-0.01 * GAINS[kind], hours=2))
    assert "controller_limit:C" not in codes(season)
    assert unstable(season)[0].endswith(f"should be {should_be}.")


@pytest.mark.parametrize(("loop_gain", "hunts"), [(1.8, False), (2.2, True)])
def test_hunting_is_told(loop_gain, hunts):
    """Proportional control of a store takes e to (1 − k)·e at each sample, which grows beyond k = 2."""
    gain = loop_gain * 200 / (300 * DRIVES["gate"][3](1, 102))
    built = pond(gain=gain, demand=steps((0, 1.0), (1, 1.1))).set({"pond.area": 200})
    assert ["hunts" in message for message in unstable(station.simulate(built))] == [True] * hunts


def test_a_load_that_swings_every_hour_is_not_hunting():
    demand = {"value": 0.4, "pattern": [0.2, 1.8], "pattern_step": "1 h"}
    season = station.simulate(pond(demand=demand, hours=48, gain=0.4, integral_time="1 h"))
    assert season["C"].mae > 0.05
    assert not unstable(season)


def test_the_storage_of_a_pond_with_one_feed_is_its_area():
    assert station.solve(pond("pump"))["C"].storage_area_m2 == pytest.approx(AREA, rel=0.01)
