"""What an engineer reads off the screen and the sheets must be safe to copy, in either system of units."""

import re
from datetime import date, datetime, timedelta
from html import unescape

import pytest

import station
from station.units import number
from tests.support import codes, command

LIFT = """
format = 1
site = { altitude = "100 m", water_temperature = "77 degF" }
time = { start = 2020-06-01, duration = "3 d" }
reservoir.river = { level = { points = [["0 h", "330 ft"], ["3 d", "328 ft"]] } }
basin.pond = { bottom = "118 m", top = "126 m", initial_level = "124 m", area = "50 ha" }
junction = { inlet = {}, outlet = {} }
pipe.suction = { from = "river", to = "inlet", length = "25 m", diameter = "600 mm", darcy = 0.02 }
pump.Big = { from = "inlet", to = "outlet", curve = "big", axis = "102 m" }
pipe.main = { from = "outlet", to = "pond", length = "900 m", diameter = "550 mm", darcy = 0.02 }
offtake.farm = { at = "pond", flow = "300 L/s" }

[curve.big]
columns = ["flow (L/s)", "head (m)", "efficiency (%)", "NPSHr (m)"]
rows = [[0, 42, 0, 3.0], [200, 38.5, 69, 3.2], [350, 32, 85, 4.5], [500, 21.5, 72, 8.0]]
"""


@pytest.fixture
def lift(tmp_path):
    (tmp_path / "lift.toml").write_text(LIFT)
    return tmp_path / "lift.toml"


def words(page):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page.read_text(encoding="utf-8"))).split())


@pytest.mark.parametrize(
    ("key", "times", "days", "warned"),
    [
        ("site", ["0 h", "7 h"], 3, True),
        ("Big", ["0 h", "24 h"], 3, True),
        ("site", ["0 h", datetime(2020, 6, 1, 7)], 3, True),
        ("site", ["0 h", "7 h"], 1, False),
        ("site", ["0 h", "2 d"], 3, False),
        ("site", [date(2020, 1, 1), date(2020, 5, 1)], 3, False),
    ],
)
def test_a_days_tariff_written_as_points_is_warned_of(lift, key, times, days, warned):
    tariff = {"points": [[times[0], 0.14], [times[1], 0.06]], "interpolation": "step"}
    scenario = station.load(lift, {f"{key}.tariff": tariff, "time.duration": f"{days} d"})
    assert (f"tariff_not_repeated:{key}" in codes(station.simulate(scenario))) == warned
    assert ("tariff_not_repeated" in command("check", scenario.save(lift)).err) == warned


@pytest.mark.parametrize("altitude", range(100, 107))
def test_the_axis_advised_in_feet_is_itself_admissible(lift, tmp_path, altitude):
    site = ("--set", f"site.altitude={altitude} m")
    done = command("cavitation", lift, *site, "--units", "us", *("--out", tmp_path) * (altitude == 100))
    advised = re.search(r"Lower the axis to ([\d.]+ ft)", done.err)[1]
    assert command("cavitation", lift, *site, "--set", f"Big.axis={advised}").status == 0
    assert altitude != 100 or f"Lower the axis to {advised}" in words(tmp_path / "cavitation.html")


def test_us_units_reach_warnings_temperatures_and_inputs(lift):
    assert "5548 gpm" in command("point", lift, "--set", "pond.initial_level=118 m", "--units", "us").err  # 350 L/s
    assert "water at 77 °F" in command("axis", lift, "--units", "us").out
    assert "328.000 to 330.000 ft" in command("check", lift, "--units", "us").out
    assert [number("a_degc", value, "us") for value in (-40.0, 0.0, 100.0)] == ["-40", "32", "212"]


def test_sizing_says_that_the_axis_as_set_is_too_high(lift):
    assert "inadmissible" in command("axis", lift).out
    assert "verdict" not in command("axis", lift, "--set", "Big.axis=null").out


def test_a_curve_named_like_its_pump_does_not_hide_the_slip(lift):
    done = command("point", lift, "--set", "big.axis=100 m")
    assert done.status == 2 and 'Did you mean the pump "Big"?' in done.err


def test_the_report_says_when_only_an_empty_pond_fails_the_axis(lift, tmp_path):
    assert "dependability (0 is best)" in command("run", lift, "--out", tmp_path).out
    assert "That case has pond empty" in words(tmp_path / "report.html")
    command("run", lift, "--out", tmp_path, "--set", "pond.min_level=118.1 m")
    assert "Too high an axis" in (page := words(tmp_path / "report.html")) and "pond empty" not in page


@pytest.mark.parametrize(("asked", "told"), [("70%", "70 %"), ("99%", "80 %")])
def test_the_sheet_of_a_reliable_axis_has_one_answer_and_its_true_share(lift, tmp_path, asked, told):
    days = [date(2020, 1, 1) + timedelta(days=day) for day in range(4 * 365)]
    (tmp_path / "river.csv").write_text("date,level (m)\n" + "".join(f"{d},{100 + d.year % 4 / 10}\n" for d in days))
    result = station.size_axis(station.load(lift, {"river.level": {"file": "river.csv"}}), reliability=asked)
    pump = result["Big"]
    for key in ("axis_m", "suction_lift_m"):
        assert [step.value for step in pump.steps if step.key == key] == [getattr(pump, key)]
    # Four years support 4/(4 + 1) at most.
    assert f"That is safe in {told} of years" in words(result.save(tmp_path))
    assert f"safe in {told} of years" in command("axis", result.scenario.save(lift), "--reliability", asked).out
    assert f"{pump.axis_m:.3f}" in result._repr_html_()


@pytest.mark.parametrize("whole", [True, False])
def test_the_sheet_says_at_its_head_that_the_whole_curve_was_taken(lift, tmp_path, whole):
    sheet = station.size_axis(station.load(lift), whole_curve=whole).save(tmp_path)
    assert ("It holds at any flow" in words(sheet)) == whole


@pytest.mark.parametrize("units", ["si", "us"])
@pytest.mark.parametrize("axis", [104.0, 104.0004, 104.0023, 104.0047, 104.0071])
def test_lowering_the_axis_by_what_is_advised_ends_the_cavitation(lift, units, axis):
    said = command("point", lift, "--set", f"Big.axis={axis}", "--units", units).err
    lack, unit = re.search(r"up to ([\d.]+) (m|ft) short", said).groups()
    lowered = axis - float(lack) * {"m": 1, "ft": 0.3048}[unit]
    assert 0 <= station.solve(station.load(lift, {"Big.axis": lowered}))["Big"].npsh_margin_m < 0.005


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ("site.water_temperature=72", 'is read as 72 degC. Did you mean "72 degF" or "72 degC"?'),
        ('site.water_temperature={points=[["0 d", 40], ["1 d", 60]]}', 'Did you mean "60 degF"'),
        ("suction.diameter=24", 'Did you mean "24 mm" or "24 in"?'),
        ("pond.initial_level=8 ft", "initial_level (8 ft) must lie between bottom (118 m) and top (126 m)"),
    ],
)
def test_slips_in_us_units_are_told_in_them(lift, change, told):
    done = command("check", lift, "--set", change)
    assert done.status == 2
    assert told in done.err


def test_hot_water_needs_its_unit_in_a_design_too():
    assert '"72 degF"' in command("design regulator --flow 0.5 --head 1 --temperature 72").err
    assert command("design regulator --flow 0.5 --head 1 --temperature 72degC").status == 0


@pytest.mark.parametrize("at", ["15 Aug 2024", "August 15, 2024", "15 августа 2024"])
def test_a_date_in_words_is_told_how_to_be_written(lift, at):
    assert "this is not a date. Write it year first" in command("point", lift, "--at", at).err
