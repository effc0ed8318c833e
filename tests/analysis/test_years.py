"""Seasons in each year of a long record, and the axis that is safe in a share of them."""

from datetime import date

import pytest
from pytest import approx

import station
from tests.analysis.stations import SUMMER, flow, lift, lift_axis, low, resistance, river, water
from tests.support import codes


@pytest.mark.parametrize(("share", "level"), [("95%", -0.37), (0.5, -0.19), ("93.75 %", -0.365)])
def test_the_rank_is_weibulls(tmp_path, share, level):
    result = station.size_axis(river(tmp_path, 39, time=SUMMER), reliability=share)
    assert result["P"].axis_m == approx(lift_axis(level, 20), abs=2e-4)
    assert len(result.reliability["years"]) == 39 and "short_record" not in codes(result)


@pytest.mark.parametrize(("over", "verdict"), [(-0.002, "admissible"), (0.002, "inadmissible")])
def test_between_two_years_every_figure_is_of_the_level_between(tmp_path, over, verdict):
    level = -0.365
    axis, q = lift_axis(level, 20), flow(20 - level, resistance(120))
    pump = station.size_axis(river(tmp_path, 39, time=SUMMER).set({"P.axis": axis + over}), reliability="93.75 %")["P"]
    levels = (pump.suction_level_m, pump.governing.levels["river"], pump.cavitation_axis_m, pump.suction_lift_m)
    assert levels == approx((level, level, axis, axis - level), abs=2e-4)
    assert pump.handbook_axis_m == approx(level + 10 - resistance(20) * q**2 - (2 + 10 * q), abs=2e-4)
    assert (pump.npsh_margin_m, pump.governing.flow_m3s) == (approx(-over, abs=2e-4), approx(q, rel=1e-5))
    assert pump.verdict == verdict
    assert (pump.regime == "inadmissible") == (pump.flow_k_m3s < q) == (over > 0)


def test_between_years_with_unlike_limits_the_lower_holds(tmp_path):
    lows = {2001: 0.0, 2002: 1.0, 2003: 2.0}
    points = [[date(year, month, 1), level] for year, level in lows.items() for month in (1, 12)]
    # In 2001 priming governs, by a centimetre. In 2002 the water is so warm that cavitation does.
    warm = [[date(year, month, 1), f"{20 + 20 * (year > 2001)} degC"] for year in lows for month in (1, 12)]
    casing = {"P.flooded_at": "min_level", "P.casing_height": 0.01 - (axis := lift_axis(0, 9) - 3)}
    given = lift(time=SUMMER, reservoir={"river": {"level": {"points": points}}, "canal": water(9)})
    given = given.set({"site.water_temperature": {"points": warm}, "P.npsh_reserve": 3} | casing)
    pump = station.size_axis(given, reliability="62.5 %")["P"]
    assert (pump.limited_by, pump.axis_m) == ("priming", approx(axis - 0.01))


@pytest.mark.parametrize(("years", "enough"), [(18, False), (19, True)])
def test_ninety_five_percent_takes_nineteen_years(tmp_path, years, enough):
    result = station.size_axis(river(tmp_path, years, time=SUMMER), reliability="95%")
    assert ("short_record" not in codes(result)) == result.reliability["enough_years"] == enough
    assert result["P"].axis_m == approx(lift_axis(min(map(low, range(1990, 1990 + years))), 20), abs=2e-4)


@pytest.mark.parametrize("time", [None, {"start": date(1990, 1, 1), "end": date(1994, 12, 31)}])
def test_without_a_season_whole_years_are_taken_at_their_own_extremes(tmp_path, time):
    given = river(tmp_path, 5, **({"time": time} if time else {})).set({"river.min_level": -5})
    years = station.size_axis(given, reliability=0.5).reliability["years"]
    expected = {year: lift_axis(low(year), 20) for year in range(1990, 1995)}
    assert {row["year"]: row["axis_m"]["P"] for row in years} == approx(expected, abs=2e-4)


def test_a_year_whose_low_water_is_missing_is_left_out(tmp_path):
    result = station.sweep(river(tmp_path, 13, missing=[1993], time=SUMMER).set({"P.axis": 0}), years=True)
    assert "years_skipped" in codes(result)
    expected = {year: lift_axis(low(year), 20) for year in range(1990, 2003) if year != 1993}
    assert {row["year"]: row["min_npsh_margin_m"] for row in result.rows} == approx(expected, abs=2e-4)


def skipped(result):
    return {w.component: w.message for w in result.warnings if w.code == "years_skipped"}


def test_a_shorter_record_is_named_with_the_years_that_it_costs(tmp_path):
    given = river(tmp_path, 13, time=SUMMER)
    assert skipped(station.size_axis(given, reliability=0.5)) == {}
    given = given.set({"canal.level": {"points": [[date(2000, 1, 1), 20], [date(2001, 12, 31), 20]]}})
    result = station.size_axis(given, reliability=0.5)
    assert [row["year"] for row in result.reliability["years"]] == [2000, 2001]
    assert list(skipped(result)) == ["canal"]
    assert skipped(result)["canal"].endswith("level does not reach over the season: 1990 to 1999, 2002.")


def test_a_year_that_a_record_just_fails_to_cover_is_named(tmp_path):
    given = river(tmp_path, 5, time={"start": date(1991, 1, 3), "end": date(1992, 1, 3)})
    assert skipped(station.size_axis(given, reliability=0.5))["river"].endswith(": 1994.")


@pytest.mark.parametrize(("first_day", "rest"), [(1, None), (2, "363 d")])
def test_the_rest_of_a_period_that_is_no_whole_year_is_named(tmp_path, first_day, rest):
    given = river(tmp_path, 5, time={"start": date(1990, 1, first_day), "end": date(1994, 12, 31)})
    told = skipped(station.size_axis(given, reliability=0.5))
    assert [f"the last {rest} of the period" in message for message in told.values()] == [True] * bool(rest)


def test_a_period_between_one_year_and_two_is_given_as_the_cause(tmp_path):
    given = river(tmp_path, 5, time={"start": date(1991, 5, 1), "end": date(1992, 10, 1)})
    with pytest.raises(station.InputError, match="period of 519 d is too long for a season"):
        station.size_axis(given, reliability=0.5)


def test_an_input_dated_for_one_season_is_repeated(tmp_path):
    on = {"points": [[date(2001, 4, 1), True], [date(2001, 5, 1), False]], "interpolation": "step"}
    result = station.sweep(
        river(tmp_path, 13, time=SUMMER).set({"P.on": on, "P.axis": 0}), {"canal.level": [20]}, years=True
    )
    expected = [lift_axis(low(year) + (1 - low(year)) * 61 / 90, 20) for year in range(1990, 2003)]
    assert [row["min_npsh_margin_m"] for row in result.rows] == approx(expected, abs=2e-4)
    assert "record_repeated:P" in codes(result)


@pytest.mark.parametrize(
    ("stops", "code", "days"),
    [
        (date(2001, 5, 1), "record_repeated:stop", [30, 30, 30]),
        ("2001-05-01T00:00", "record_repeated:stop", [30, 30, 30]),
        (date(2001, 11, 1), "record_repeated:stop", [183, 183, 183]),
        ("30 d", None, [30, 30, 30]),
        (date(2002, 5, 1), "rule_not_repeated:stop", [183, 183, 30]),
    ],
)
def test_a_rule_dated_for_one_season_is_repeated(tmp_path, stops, code, days):
    rule = {"stop": {"when": {"measure": "time", "above": stops}, "then": {"feed.flow": 0}}}
    full = {"bottom": 0, "top": 1, "initial_level": 1, "area": 100}
    given = river(
        tmp_path, 13, time=SUMMER, basin={"pond": full}, inflow={"feed": {"at": "pond", "flow": 1}}, rule=rule
    )
    result = station.sweep(given, years=True, workers=1)
    assert [row["spill_m3"] / 86400 for row in result.rows[-3:]] == approx(days, abs=1e-4)
    assert {found for found in codes(result) if "repeated:" in found} == {code} - {None}


@pytest.mark.parametrize("share", [95, "0%", "101%", "often", float("nan")])
def test_a_share_that_is_none_is_refused(tmp_path, share):
    with pytest.raises(station.InputError, match="reliability"):
        station.size_axis(river(tmp_path, 3), reliability=share)


def test_years_need_a_long_record():
    with pytest.raises(station.InputError, match="two years or more"):
        station.size_axis(lift(time=SUMMER), reliability="95%")
