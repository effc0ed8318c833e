"""Seasons in each year of a long record, and the axis that is safe in a share of them."""

from datetime import date, timedelta

import pytest
from pytest import approx

import station
from tests.analysis.stations import lift, lift_axis, water
from tests.support import codes

SUMMER = {"start": date(2001, 4, 1), "end": date(2001, 10, 1)}


def low(year):
    """Each of 0, −0.01 … −0.38 m once in 39 years, out of order."""
    return -((year - 1990) * 7 % 39) / 100


def river(folder, years, missing=(), **tables):
    """A level that falls from 1 m to the year's low on 1 July, and rises again."""
    days = (date(1990, 1, 1) + timedelta(n) for n in range((date(1990 + years, 1, 1) - date(1990, 1, 1)).days))
    rows = (
        f"{day},{low(day.year) + (1 - low(day.year)) * min(abs((day - date(day.year, 7, 1)).days) / 90, 1):.5f}"
        for day in days
        if not (day.year in missing and day.month in (6, 7))
    )
    (folder / "river.csv").write_text("\n".join(["date,level (m)", *rows]))
    return lift(reservoir={"river": {"level": {"file": str(folder / "river.csv")}}, "canal": water(20)}, **tables)


@pytest.mark.parametrize(("share", "level"), [("95%", -0.37), (0.5, -0.19), ("93.75 %", -0.365)])
def test_the_rank_is_weibulls(tmp_path, share, level):
    result = station.size_axis(river(tmp_path, 39, time=SUMMER), reliability=share)
    assert result["P"].axis_m == approx(lift_axis(level, 20), abs=2e-4)
    assert len(result.reliability["years"]) == 39 and "short_record" not in codes(result)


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


def test_an_input_dated_for_one_season_is_repeated(tmp_path):
    on = {"points": [[date(2001, 4, 1), True], [date(2001, 5, 1), False]], "interpolation": "step"}
    result = station.sweep(
        river(tmp_path, 13, time=SUMMER).set({"P.on": on, "P.axis": 0}), {"canal.level": [20]}, years=True
    )
    expected = [lift_axis(low(year) + (1 - low(year)) * 61 / 90, 20) for year in range(1990, 2003)]
    assert [row["min_npsh_margin_m"] for row in result.rows] == approx(expected, abs=2e-4)
    assert "record_repeated:P" in codes(result)


@pytest.mark.parametrize("share", [95, "0%", "101%", "often", float("nan")])
def test_a_share_that_is_none_is_refused(tmp_path, share):
    with pytest.raises(station.InputError, match="reliability"):
        station.size_axis(river(tmp_path, 3), reliability=share)


def test_years_need_a_long_record():
    with pytest.raises(station.InputError, match="two years or more"):
        station.size_axis(lift(time=SUMMER), reliability="95%")
