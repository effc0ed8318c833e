"""The highest axis and the cavitation check, against hand calculations."""

import dataclasses
import math
import pickle
from itertools import product

import pytest
from pytest import approx

import station
from station.analysis import search
from station.analysis.bench import Bench
from tests.analysis.stations import AIR, LINE, G, district, flow, lift, lift_axis, plant, pump, resistance, water
from tests.support import case, codes, pipe, scenario

MM = 1e-3


def near(value):
    return approx(value, abs=MM)


def test_every_term_of_one_pump():
    found = station.size_axis(lift())["P"]
    q = flow(20, resistance(120))
    assert found.axis_m == near(lift_axis(0, 20))
    assert found.governing.levels == {"river": 0, "canal": 20}
    assert (found.governing.flow_m3s, found.suction_loss_m) == approx((q, resistance(20) * q**2), rel=1e-4)
    assert (found.air_head_m, found.vapour_head_m, found.npsh_allowable_m) == near((10.351, 0.239, 2 + 10 * q))
    assert found.handbook_axis_m == near(lift_axis(0, 20) - AIR + 10)
    assert found.handbook_full_axis_m == near(lift_axis(0, 20) - AIR + 10.33 - 0.239)


@pytest.mark.parametrize("name", ["three-pumps", "drainage", "bypass"])
def test_each_step_gives_its_value_with_a_pencil(name):
    for found in station.check_cavitation(case(name)).values():
        worked = [step for step in found.steps if step.numbers]
        assert len(worked) >= 7
        for step in worked:
            assert eval(step.numbers.replace("−", "-").replace("×", "*")) == approx(step.value, abs=3 * MM)


def test_identical_units_are_solved_once_and_named_each():
    result = station.check_cavitation(case("three-pumps", {"P1.axis": "1499.81 m", "P3.axis": "1495.41 m"}))
    assert [result[name].verdict for name in result] == ["inadmissible", "admissible", "over_deep"]
    assert [result[name].governing.running for name in result] == [["P1"], ["P2"], ["P3"]]
    assert [result[name].axis_m for name in result] == near([1499.409] * 3)
    assert len(result.cases) == 4 * 7
    assert min(c["components"]["P1"]["npsh_margin_m"] for c in result.cases if "P1" in c["running"]) == near(-0.401)
    assert "(12)" in " ".join(result.notes) and not result.admissible and "cavitation:P1" in codes(result)


@pytest.mark.parametrize("change", [{"suction2.loss": 9}, {"P2.speed": 1.05}, {"P2.npsh_factor": 1.4}])
def test_a_unit_that_differs_is_solved_by_itself(change):
    result = station.size_axis(case("three-pumps", change))
    assert result["P2"].axis_m < 1499 and result["P1"].axis_m == near(1499.409)


def test_on_a_shared_suction_all_pumps_together_govern():
    shared = lift(
        pipe={"suction": pipe("river", "inlet")},
        junction={"inlet": {}},
        pump={"A": pump("inlet", "canal"), "B": pump("inlet", "canal", on=False)},
    )
    q, k = flow(20, 4 * resistance()), 4 * resistance()
    found = station.size_axis(shared)["B"]
    assert found.governing.running == ["A", "B"] and found.axis_m == near(AIR - k * q**2 - 2 - 10 * q)
    whole = station.size_axis(shared, whole_curve=True)["B"]
    assert whole.axis_m == near(AIR - k * 0.6**2 - 8) and whole.governing.running == ["A", "B"]


def test_high_water_governs_where_the_npsh_climbs_faster_than_the_level():
    flat = LINE | {"rows": [[0, 23, 2], [0.6, 17, 14]]}
    direct = lift(curve={"line": flat}, pump={"P": pump("river", "canal")}, pipe={}, junction={})
    found = station.size_axis(direct)["P"]
    assert found.governing.levels == {"river": 2, "canal": 20} and found.axis_m == near(2 + AIR - 12)


def test_a_peak_of_npsh_between_the_design_levels_is_found():
    peaked = LINE | {"rows": [[0, 40, 2], [0.36, 22, 3], [0.387, 20.65, 7], [0.4, 20, 3], [0.6, 10, 4]]}
    levels = {"river": water(0), "canal": water(20, 22)}
    direct = lift(curve={"line": peaked}, reservoir=levels, pump={"P": pump("river", "canal")}, pipe={}, junction={})
    found = station.size_axis(direct)["P"]
    assert found.axis_m == approx(AIR - 7, abs=2 * MM) and found.governing.levels["canal"] == near(20.65)


def test_npsh_that_rises_toward_shut_off_is_followed_there():
    falling = LINE | {"rows": [[0, 40, 9], [0.3, 25, 3], [0.6, 10, 4]]}
    levels = {"river": water(0), "canal": water(20, 43)}
    direct = lift(curve={"line": falling}, reservoir=levels, pump={"P": pump("river", "canal")}, pipe={}, junction={})
    result = station.size_axis(direct)
    assert result["P"].axis_m == approx(AIR - 9, abs=2 * MM) and "no_delivery:P" in codes(result)


def test_the_highest_speed_and_the_warmest_water_count_though_they_come_later():
    later = lift(time={"duration": "2 d"}).set(
        {
            "P.speed": {"points": [["0 d", 0.9], ["1 d", 1.1], ["2 d", 1.0]]},
            "site.water_temperature": {"points": [["0 d", 10], ["2 d", 30]], "unit": "degC"},
        }
    )
    warm = (101325 - 4247) / (995.65 * G)
    assert station.size_axis(later)["P"].axis_m == near(lift_axis(0, 20, 1.1) - AIR + warm)


def test_a_speed_that_a_rule_sets_counts():
    rule = {"boost": {"when": {"measure": "time", "above": "1 d"}, "then": {"P.speed": 1.1}}}
    assert station.size_axis(lift(rule=rule))["P"].axis_m == near(lift_axis(0, 20, 1.1))


def test_the_greatest_speed_of_a_controller_counts():
    holds = {"measure": "main", "target": "0.2 m3/s", "drives": "P", "gain": 0.1, "min": 0.7, "max": 1.1}
    assert station.size_axis(lift(controller={"C": holds}))["P"].axis_m == near(lift_axis(0, 20, 1.1))


@pytest.mark.parametrize(("kind", "sign"), [("offtake", 1), ("inflow", -1)])
def test_a_draw_on_the_suction_pipe_counts_at_its_greatest(kind, sign):
    draw = {"at": "inlet", "flow": {"points": [["0 d", 0], ["1 d", sign * 0.1]], "unit": "m3/s"}}
    found = station.size_axis(lift(**{kind: {"farm": draw}}))["P"]
    fixed = station.solve(lift(**{kind: {"farm": {"at": "inlet", "flow": sign * 0.1}}}).set({"P.axis": 0}))
    assert found.axis_m == near(fixed["P"].npsh_margin_m) and found.axis_m < lift_axis(0, 20) - 0.5
    assert found.governing.inputs == {"farm.flow": approx(sign * 0.1)}


def test_a_valve_counts_at_its_widest():
    opening = {"points": [["0 d", 0.2], ["1 d", 1.0]]}
    valve = {"V": {"from": "outlet", "to": "canal", "diameter": 0.3, "loss": 0.02 * 100 / 0.3, "opening": opening}}
    throttled = lift(valve=valve, pipe={"suction": pipe("river", "inlet", length=20)})
    assert station.size_axis(throttled)["P"].axis_m == near(lift_axis(0, 20))


def series(**tables):
    return plant(
        reservoir={"river": water(0), "canal": water(30)},
        junction={"between": {}},
        pump={"feeder": pump("river", "between"), "booster": pump("between", "canal")},
        **tables,
    )


@pytest.mark.parametrize("tables", [{}, {"inflow": {"leak": {"at": "between", "flow": "1 L/s"}}}])
def test_a_booster_is_not_judged_with_its_feeder_off(tables):
    result = station.size_axis(series(**tables))
    assert result["booster"].governing.running == ["booster", "feeder"]
    assert result["booster"].axis_m == approx(15 + AIR - 7, abs=0.03)


def test_a_booster_is_judged_with_its_feeder_at_its_slowest():
    slow = series().set({"feeder.speed": {"points": [["0 d", 1.0], ["1 d", 0.8]]}})
    q = (40 + 40 * 0.64 - 30) / (50 + 50 * 0.8)
    assert station.size_axis(slow)["booster"].axis_m == near(40 * 0.64 - 40 * q + AIR - 2 - 10 * q)


def test_a_pump_that_cannot_lift_at_low_water_must_still_hold_its_suction():
    result = station.check_cavitation(lift().set({"canal": water(41), "P.axis": 0}))
    assert result["P"].axis_m == near(AIR - 2) and result["P"].governing.flow_m3s == 0
    assert "no_delivery:P" in codes(result)


@pytest.mark.parametrize("name", ["suction", "main"])
def test_a_pipe_that_is_shut_at_times_changes_nothing(name):
    shut = {"points": [["0 d", True], ["1 d", False]], "interpolation": "step"}
    assert station.size_axis(lift().set({f"{name}.open": shut}))["P"].axis_m == near(lift_axis(0, 20))


def test_a_pump_that_never_delivers_has_no_axis():
    result = station.check_cavitation(lift().set({"canal": water(60), "P.axis": 0}))
    assert (result["P"].axis_m, result["P"].verdict) == (None, "unknown") and "no_delivery:P" in codes(result)


def test_without_npsh_only_priming_can_rule_an_axis_out():
    bare = lift(curve={"line": {"columns": ["flow (m3/s)", "head (m)"], "rows": [[0, 40], [0.6, 10]]}})
    result = station.check_cavitation(bare.set({"P.axis": 1}))
    assert (result["P"].axis_m, result["P"].verdict) == (None, "unknown") and "npsh_missing:P" in codes(result)
    for axis, verdict in ((1, "inadmissible"), (-0.5, "unknown")):
        assert station.check_cavitation(bare.set({"P.axis": axis, "P.flooded_at": "min_level"}))["P"].verdict == verdict


@pytest.mark.parametrize(("level", "axis"), [("min_level", 1.5), ("max_level", 3.7)])
def test_priming(level, axis):
    found = station.check_cavitation(case("drainage", {"P1.flooded_at": level, "P1.axis": "4.2 m"}))["P1"]
    assert (found.axis_m, found.limited_by, found.verdict) == (approx(axis), "priming", "inadmissible")
    assert found.npsh_margin_m > 1


@pytest.mark.parametrize(("above", "regime"), [(-0.5, "deeper_than_needed"), (0, "exact"), (0.5, "inadmissible")])
def test_point_k(above, regime):
    axis, k = lift_axis(0, 20) + above, resistance(20)
    found = station.check_cavitation(lift().set({"P.axis": axis}))["P"]
    assert found.regime == regime and found.npsh_margin_m == near(-above)
    assert found.flow_k_m3s == approx((math.sqrt(100 + 4 * k * (AIR - 2 - axis)) - 10) / (2 * k), abs=1e-4)


def test_the_axis_as_printed_is_admissible():
    printed = round(station.size_axis(lift())["P"].axis_m, 3)
    verdicts = [station.check_cavitation(lift().set({"P.axis": printed + up}))["P"].verdict for up in (0, 2 * MM)]
    assert verdicts == ["admissible", "inadmissible"]


def test_whole_curve_is_never_above_an_ordinary_case():
    assert station.size_axis(case("three-pumps"), whole_curve=True)["P1"].axis_m == near(1493.857)
    runs_out = case("lift", {"canal.level": "101 m", "main.length": "20 m"})
    result = station.size_axis(runs_out, whole_curve=True)
    assert result["P1"].governing.flow_m3s > 0.56 and "beyond_curve:P1" in codes(result)


@pytest.mark.parametrize("axis", ["0 m", "9.9 m", None])
def test_a_jet_pump_has_the_same_highest_axis_wherever_it_is_set(axis):
    v0 = 0.05237891 / (0.75 * math.pi / 4 * 0.166**2)  # fluids.liquid_jet_pump
    found = station.check_cavitation(case("jet", {"J.axis": axis}))["J"]
    assert found.axis_m == approx(AIR - 1.35 * v0**2 / (2 * G), abs=3 * MM)
    assert found.verdict == {"0 m": "over_deep", "9.9 m": "inadmissible", None: "unknown"}[axis]


def test_a_jet_pump_chokes_just_above_its_highest_axis():
    axis = station.size_axis(case("jet"))["J"].axis_m
    choked = ["cavitation" in codes(station.solve(case("jet", {"J.axis": axis + up}))) for up in (-0.01, 0.01)]
    assert choked == [False, True]


def on_canal(bed):
    reach = {"length": 2000, "bottom_width": 2, "side_slope": 1, "manning": 0.02, "bed": [bed, bed], "depth": 4}
    return plant(
        reservoir={"lake": water(0, 1), "canal": water(20)},
        junction={"end": {}},
        canal={"reach": {"from": "lake", "to": "end", **reach}},
        pump={"P": pump("end", "canal", axis=0)},
    )


def test_a_pump_on_a_canal_sees_the_level_that_it_draws_down():
    found, point = station.size_axis(on_canal(-0.7))["P"], station.solve(on_canal(-0.7))
    level = point["end"].head_m
    assert -0.5 < level < -0.02 and found.governing.levels["end"] == near(level)
    assert found.axis_m == near(level + AIR - 2 - 10 * (20 + level) / 50)


@pytest.mark.parametrize(
    ("switch", "floor"), [(None, -0.2), ({"node": "end", "on_above": 0.5, "off_below": -0.1}, -0.1)]
)
def test_a_canal_that_is_drawn_dry_is_checked_down_to_its_bed(switch, floor):
    result = station.size_axis(on_canal(-0.2).set({"P.switch": switch}))
    assert result["P"].axis_m == near(floor + AIR - 2 - 10 * (20 + floor) / 50) and "canal_drawn_down:P" in codes(
        result
    )


def test_a_canal_under_a_controller_stands_at_its_target():
    gate = {"from": "lake", "to": "head", "sill": -2, "width": 2, "opening": 1.5}
    holds = {"measure": "end", "target": "-0.8 m", "drives": "G", "feedforward": "P"}
    changes = {"junction.head": {}, "reach.from": "head", "gate.G": gate, "controller.C": holds}
    found = station.size_axis(on_canal(-2).set(changes))["P"]
    assert found.axis_m == near(-0.8 + AIR - 2 - 10 * (20 - 0.8) / 50)


def test_no_season_is_worse_than_the_check():
    season, check = station.simulate(case("season")), station.check_cavitation(case("season"))
    assert check["P1"].npsh_margin_m <= season["P1"].min_npsh_margin_m and "altitude_assumed" in codes(check)


def test_a_given_pressure_sets_the_handbook_altitude():
    by_pressure = station.size_axis(case("three-pumps", {"site.pressure": "84.56 kPa"}))["P1"]
    assert (by_pressure.axis_m, by_pressure.handbook_axis_m) == near((1499.409, 1499.517))
    by_altitude = station.size_axis(case("three-pumps"))["P1"]
    assert [p.steps[1].source for p in (by_pressure, by_altitude)] == ["Given", "Standard atmosphere at 1500 m"]


def test_doubtful_levels_are_named(tmp_path):
    days = [f"2024-05-{day:02},{-8.5 if day == 15 else 1 + day / 100}" for day in range(1, 32)]
    (tmp_path / "gauge.csv").write_text("\n".join(["date,level (m)", *days]))
    level = {"file": str(tmp_path / "gauge.csv")}
    result = station.size_axis(lift().set({"river": {"level": level}}))
    assert result["P"].suction_level_m == -8.5 and "outlier:river" in codes(result)
    assert "beyond_design_levels:river" in codes(station.size_axis(lift().set({"river.level": level})))


def test_a_case_without_a_solution_is_never_dropped_in_silence(monkeypatch):
    solve = Bench.go_to

    def fails(bench, where):
        if bench.setting(where)["river", "level"] == 2:
            raise station.SolverError("no balance")
        solve(bench, where)

    monkeypatch.setattr(Bench, "go_to", fails)
    assert "case_unsolved" in codes(station.size_axis(lift()))
    with pytest.raises(station.SolverError, match="no case"):
        station.size_axis(lift().set({"river": water(2)}))


def test_every_combination_by_brute_force():
    network, worst = district(1, 3), {}
    tanks = network.plant.design_levels
    for well, tank, *on in product(tanks["well0"], tanks["tank0"], *[(False, True)] * 3):
        changes = {"well0.level": well, "tank0.level": tank} | {f"P0-{i}.on": state for i, state in enumerate(on)}
        point = station.solve(network.set(changes))
        for name in (f"P0-{i}" for i in range(3) if on[i]):
            worst[name] = min(worst.get(name, math.inf), point[name].npsh_margin_m)
    assert {name: found.npsh_margin_m for name, found in station.check_cavitation(network).items()} == near(worst)


@pytest.mark.parametrize("seed", range(3))
def test_the_pruned_search_finds_what_every_combination_does(seed, monkeypatch):
    full = station.size_axis(district(2, 3, seed))
    monkeypatch.setattr(search, "MOST_CASES", 64)
    pruned = station.size_axis(district(2, 3, seed))
    assert "pruned" in " ".join(pruned.notes) and "pruned" not in " ".join(full.notes)
    assert [p.axis_m for p in pruned.values()] == near([p.axis_m for p in full.values()])


def test_sixty_pumps_and_thirty_tanks_take_a_bounded_number_of_cases():
    result = station.check_cavitation(district(15, 4))
    assert len(result) == 60 and len(result.cases) < 10_000 and "pruned search" in " ".join(result.notes)
    point = station.solve(district(15, 4))
    assert all(found.npsh_margin_m < point[name].npsh_margin_m for name, found in result.items())


def test_the_result_is_frozen_and_travels():
    result = station.size_axis(lift())
    with pytest.raises(dataclasses.FrozenInstanceError):
        result["P"].axis_m = 0
    with pytest.raises(station.InputError, match='Did you mean "P"'):
        result["p"]
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict() and "Q" not in result
    assert result.to_frame().loc["P", "axis_m"] == result["P"].axis_m


@pytest.mark.parametrize("given", [lambda: scenario(reservoir={"lake": {"level": 1}}), lambda: "lift.toml"])
def test_nothing_to_check(given):
    with pytest.raises(station.InputError):
        station.size_axis(given())
