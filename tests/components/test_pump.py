"""Pumps through a season, against closed forms."""

import math

import pytest
from chemicals.iapws import iapws95_Psat, iapws95_rho
from scipy.integrate import quad
from scipy.optimize import brentq

import station
from tests.components.plants import MINUTE, STRAIGHT, lift, ramps, run, steps, tower, warning, when
from tests.components.textbook import G, resistance
from tests.slopes import check_slopes, laws_of
from tests.support import codes, pipe, scenario


def weight(celsius=20.0):
    return iapws95_rho(273.15 + celsius, 101325) * G


def above_vapour(celsius=20.0, air=101325.0):
    return (air - iapws95_Psat(273.15 + celsius)) / weight(celsius)


POWER = weight() * 0.4 * 20 / 0.8 / 1000
# The tower: 500·dz/dt = (140 − z)/50 − 0.1, so it fills toward 135 m with a time constant of 25000 s.
FILLING, EMPTYING = 25000 * math.log(17 / 13), 4 * 500 / 0.1


def test_a_filling_pump_switches_at_the_true_times():
    season = run(tower())
    starts = [EMPTYING / 2 + cycle * (FILLING + EMPTYING) for cycle in range(3)]
    events = season.events.query("component == 'P'")
    assert events["event"].tolist() == ["start", "stop"] * 3
    assert events["time"].to_numpy() * 3600 == pytest.approx([t + d for t in starts for d in (0, FILLING)], abs=2)
    assert season["P"].starts == 3
    assert season["P"].hours_on == pytest.approx(3 * FILLING / 3600, rel=1e-4)
    assert (season["tower"].min_level_m, season["tower"].max_level_m) == pytest.approx((118, 122), abs=1e-5)


def test_energy_follows_the_duty_and_cost_the_tariff():
    def power(seconds):
        head = 35 - 17 * math.exp(-seconds / 25000)
        return weight() * head * (40 - head) / 50 / 0.8 / 1000

    cycle = quad(power, 0, FILLING)[0] / 3600
    season = run(tower())
    assert season["P"].energy_kwh == season.summary["energy_kwh"] == pytest.approx(3 * cycle, rel=1e-4)
    assert season["P"].cost == pytest.approx(cycle * (0.1 + 0.3 + 0.3), rel=1e-4)
    assert season["P"].max_power_kw == pytest.approx(POWER, rel=1e-3)


@pytest.mark.parametrize(("level", "on", "starts"), [(99, False, 4), (99, True, 4), (100, False, 4)])
def test_a_draining_pump_does_not_count_a_start_that_it_begins_with(level, on, starts):
    """A pump of nearly constant flow, 0.3 m³/s, empties 200 m³ in 1000 s; 0.1 m³/s refills it in 2000 s."""
    switch = {"node": "sump", "on_above": 100, "off_below": 98}
    season = run(
        scenario(
            time={"duration": "12200 s"},
            basin={"sump": {"bottom": 97, "top": 101, "initial_level": level, "area": 100}},
            reservoir={"sea": {"level": 110}},
            inflow={"drain": {"at": "sump", "flow": 0.1}},
            curve={"stiff": {"columns": ["flow (m3/s)", "head (m)"], "rows": [[0.2999, 111], [0.3, 11], [0.30001, 1]]}},
            pump={"P": {"from": "sump", "to": "sea", "curve": "stiff", "on": on, "switch": switch}},
        )
    )
    first_stop = 1000 if level == 100 else 500 if on else 2000
    stops = season.events.query("component == 'P' and event == 'stop'")["time"].to_numpy() * 3600
    assert stops == pytest.approx([first_stop + 3000 * cycle for cycle in range(4)], abs=1)
    assert season["P"].starts == starts


@pytest.mark.parametrize(
    ("site", "own", "mean"),
    [
        (steps((0, 0.1), (2.5, 0.5)), None, 0.4),
        (ramps((0, 0.0), (10, 0.3)), None, 0.15),
        ({"value": 0.1, "pattern": [1, 3], "pattern_step": "20 min"}, None, 0.2),
        (0.1, steps((0, -0.2), (5, 0.1)), -0.05),
    ],
)
def test_cost_under_a_varying_tariff(site, own, mean):
    season = run(lift(site={"tariff": site}, **({"tariff": own} if own else {})))
    assert (season["P"].energy_kwh, season["P"].cost) == pytest.approx((10 * POWER, 10 * POWER * mean), rel=1e-5)


def test_a_timetable_between_report_times():
    pump = run(lift(on=steps((0, True), (1.1, False), (4.2, True), (4.3, False), (9.5, True))))["P"]
    assert (pump.starts, pump.hours_on, pump.volume_m3) == pytest.approx((2, 1.7, 0.4 * 1.7 * 3600))
    assert pump.energy_kwh == pytest.approx(1.7 * POWER, rel=1e-5)


def test_a_slowing_pump_stops_delivering_when_its_shut_off_head_meets_the_lift():
    season = run(lift(speed=ramps((0, 1.0), (10, 0.5))))
    last = 20 * (1 - math.sqrt(0.5))
    volume = quad(lambda t: (40 * (1 - t / 20) - 20 / (1 - t / 20)) / 50, 0, last)[0] * 3600
    assert season["P"].volume_m3 == pytest.approx(volume, rel=1e-4)
    assert when(season, "no_delivery", "P") == pytest.approx((last, 10 - last), abs=2e-3)
    assert season.series["P.flow_m3s"].iloc[6:].tolist() == [0] * 5


def test_warming_water_lowers_the_npsh_and_the_power():
    season = run(lift(axis=102, site={"water_temperature": ramps((0, 5), (10, "65 degC"))}))
    temperatures = range(5, 66, 6)
    margins = [above_vapour(celsius) - 2 - 1.2 * 6 for celsius in temperatures]
    assert season.series["P.npsh_margin_m"].to_numpy() == pytest.approx(margins, abs=2e-3)
    powers = [weight(celsius) / 100 for celsius in temperatures]
    assert season.series["P.power_kw"].to_numpy() == pytest.approx(powers, rel=1e-4)
    onset = brentq(lambda hour: above_vapour(5 + 6 * hour) - 9.2, 0, 10)
    assert when(season, "cavitation", "P") == pytest.approx((onset, 10 - onset), abs=0.01)
    assert season["P"].hours_cavitating == pytest.approx(10 - onset, abs=0.01)
    assert season["P"].min_npsh_margin_m == pytest.approx(margins[-1], abs=2e-3)


@pytest.mark.parametrize(
    ("site", "air"), [({"altitude": 0}, 101325), ({"altitude": 2000}, 79501), ({"pressure": "90 kPa"}, 9e4)]
)
@pytest.mark.parametrize("axis", [96.0, 104.0])
def test_npsh_counts_the_suction_loss_and_not_the_velocity_head(site, air, axis):
    """Air at 2000 m is from the US Standard Atmosphere of 1976. The velocity head here is over a metre."""
    k = resistance(length=10, loss=0.5)
    flow = (math.sqrt(2500 + 80 * k) - 50) / (2 * k)
    point = station.solve(
        scenario(
            site=site,
            reservoir={"river": {"level": 100}, "lake": {"level": 120}},
            junction={"inlet": {}},
            pipe={"suction": pipe("river", "inlet", length=10, loss=0.5)},
            curve={"maker": STRAIGHT},
            pump={"P": {"from": "inlet", "to": "lake", "curve": "maker", "axis": axis}},
        )
    )
    available = above_vapour(air=air) + 100 - k * flow**2 - axis
    assert point["P"].npsh_available_m == pytest.approx(available, abs=1e-3)
    assert point["P"].flow_m3s == pytest.approx(flow)  # Cavitation changes no flow.
    assert ("cavitation" in codes(point)) == (available < 1.2 * (2 + 10 * flow))


def test_a_falling_river_uncovers_the_intake():
    def lacking(hour):
        level = 100 - 0.2 * hour
        velocity = (level - 80) / 50 / (math.pi * 0.3**2)
        return 0.6 * (1 + 2.3 * velocity / math.sqrt(G * 0.6)) - (level - 97.5)

    plant = lift(intake={"diameter": 0.6, "elevation": 97.5}).set({"river.level": ramps((0, 100), (10, 98))})
    season, onset = run(plant), brentq(lacking, 0, 10)
    assert when(season, "submergence", "P") == pytest.approx((onset, 10 - onset), abs=1e-3)
    assert f"{math.ceil(1000 * lacking(10)) / 1000:.3f} m" in warning(season, "submergence", "P").message
    assert "submergence" not in codes(run(plant.set({"P.on": False})))


def test_each_warning_comes_once_with_its_first_time_and_its_total_duration():
    """The lift goes from 20 m to 45 m and back, twice, at 10 m an hour."""
    rows = [[0.1, 35, 50], [0.4, 20, 80], [0.7, 5, 60]]
    curve = {"columns": STRAIGHT["columns"][:3], "rows": rows, "interpolation": "linear"}
    season = run(lift(ramps((0, 120), (2.5, 145), (5, 120), (7.5, 145), (10, 120)), curve))
    assert when(season, "outside_preferred_range", "P") == pytest.approx((0.6, 4 * 1.4), abs=5e-3)
    assert when(season, "beyond_curve", "P") == (pytest.approx(1.5), pytest.approx(4 * 0.5, abs=4 * MINUTE))
    assert when(season, "power_estimated", "P") == (pytest.approx(1.5), pytest.approx(4 * 0.5, abs=4 * MINUTE))
    assert when(season, "no_delivery", "P") == pytest.approx((2.0, 4 * 0.5), abs=5e-3)


def test_with_a_start_a_warnings_first_time_is_a_date():
    season = run(lift(steps((0, 120), (2.5, 145))).set({"time.start": "2024-05-01"}))
    assert when(season, "no_delivery", "P") == ("2024-05-01T02:30:00", pytest.approx(7.5))


def test_a_pump_at_rest_passes_nothing_either_way_and_warns_of_nothing():
    for level in (80.0, 120.0):
        season = run(lift(level, on=False, axis=130))
        assert (season["P"].volume_m3, season["P"].energy_kwh, season["P"].hours_on) == (0, 0, 0)
        assert codes(season) == set()


@pytest.mark.parametrize(
    "state",
    [(0.3, 100, 120, 1, 0.9), (0.9, 100, 90, 1, 1.1), (0, 100, 150, 1, 0.9), (0, 100, 90, 0, 1)],
    ids=["lifting", "run out", "held by its valve", "at rest"],
)
def test_derivatives_by_flow_heads_and_speed(state):
    (law,) = laws_of(lift(), "P")
    check_slopes(law, state, (0, 1, 2, 4))
