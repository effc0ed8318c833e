"""The season's report: what it says, and that it stays small and never costs the season."""

import json
import re

import pytest

import station
from station.report import accounts, page
from station.report.page import season_page
from tests.report.pages import charts_of, lift, partial, season_of, sections_of, tags_of, text_of, whole
from tests.support import case, pipe, scenario

FOOT = 0.3048


@pytest.fixture(scope="module")
def sound():
    return station.simulate(lift())


@pytest.fixture(scope="module")
def html(sound):
    return whole(season_page(sound))


def tank(**offtake):
    """A tank of 100 m², holding 200 m³, with nothing to fill it."""
    basin = {"bottom": 0, "top": 3, "initial_level": 2, "area": 100}
    offtake = {"at": "tank", "flow": 0.01, **offtake}
    return scenario(time={"duration": "10 h"}, basin={"tank": basin}, offtake={"farm": offtake})


def test_a_sound_station_is_told_so_first_and_has_only_its_own_sections(html):
    assert sections_of(html) == [
        "Verdict",
        "Network",
        "Levels and flows",
        "Pumps",
        "Cavitation and pump axis",
        "Energy and cost",
        "Water balance",
        "Results by component",
        "Inputs",
        "Assumptions",
    ]
    text = text_of(html)
    assert "Nothing fails" in text
    assert f"station {station.__version__}" in text
    assert "2024-06-01 00:00 to 2024-06-03 00:00" in text
    assert "npsh_factor = 1.2" in text
    assert "20 °C, since no temperature is given" in text


def test_the_page_names_no_address(html):
    assert not re.search(r"https?:|src=", html)


def test_the_axis_that_the_verdict_names_is_the_cure():
    text = text_of(whole(season_page(station.simulate(lift(axis=105.0)))))
    assert "The scheme fails" in text
    assert "Cavitation at P1" in text
    cure = float(re.search(r"Lower the axis from 105.000 m to ([\d.]+) m", text)[1])
    assert station.simulate(lift(axis=cure))["P1"].hours_cavitating == 0
    assert station.simulate(lift(axis=cure + 0.011))["P1"].hours_cavitating > 0


def test_a_design_level_that_the_season_never_reaches_still_fails_the_axis():
    season = station.simulate(lift().set({"river.min_level": 94}))
    assert season["P1"].hours_cavitating == 0
    text = text_of(whole(season_page(season)))
    assert "Too high an axis at P1" in text
    assert "Nothing fails" not in text


def test_a_doubt_about_the_design_cases_reaches_the_verdict():
    html = whole(season_page(station.simulate(lift().set({"river.min_level": 99}))))
    assert "Water beyond the design levels at river" in text_of(html[: html.index("</span> Network</h2>")])


def test_canals_get_their_profile_and_controllers_their_indicators():
    html = whole(season_page(station.simulate(case("control"))))
    assert any(title.startswith("Canals") and "control" in title for title in sections_of(html))
    assert "Long profile" in text_of(html)
    assert "MAE (%)" in text_of(html)
    errors = next(chart for chart in charts_of(html) if chart["label"] == "error (m)")["lines"][0]
    ends = re.findall(rf"{errors['name']}: (\S+) to (\S+) m", text_of(html))[0]
    assert [float(end) for end in ends] == pytest.approx([min(errors["values"]), max(errors["values"])], abs=1e-3)


def test_what_was_not_checked_is_not_passed_in_silence():
    text = text_of(whole(season_page(station.simulate(lift().set({"P1.axis": None})))))
    assert "Cavitation was not checked at P1" in text


def test_a_shortfall_says_when_and_how_much():
    # 200 m³ at 10 L/s last 5.56 h; of the 360 m³ asked for, 160 m³ or 44.4 % are lacking.
    html = whole(season_page(station.simulate(tank())))
    text = text_of(html)
    assert "Too little water at farm" in text
    assert "It lacks 160 m³, 44.4 % of the demand" in text
    assert float(re.search(r"First at hour ([\d.]+)", text)[1]) == pytest.approx(5.56, abs=0.03)
    assert "Pumps" not in sections_of(html)


@pytest.mark.parametrize("rows", [1, 10])
def test_a_failed_season_is_marked_partial(sound, rows):
    text = text_of(whole(season_page(partial(sound, rows))))
    assert "PARTIAL RESULTS" in text
    assert "No solution at the weir" in text
    assert "Nothing fails" not in text


def test_a_failed_side_analysis_is_said_and_the_season_is_saved(sound, tmp_path, monkeypatch):
    def unsolved(*_):
        raise station.SolverError("no steady flow")

    monkeypatch.setattr(page, "size_axis", unsolved)
    monkeypatch.setattr(page, "pump_figure", lambda *_: 1 / 0)
    sound.save(tmp_path)
    text = text_of((tmp_path / "report.html").read_text("utf-8"))
    assert "This document is incomplete. See the note in: Verdict; Pumps." in text
    assert "could not be checked for cavitation. no steady flow" in text
    assert "ZeroDivisionError" in text
    assert "Nothing fails" not in text
    assert "Water balance" in text
    assert json.loads((tmp_path / "summary.json").read_text())["energy_kwh"] > 0


def test_a_page_that_cannot_be_made_at_all_still_gives_the_figures(sound, monkeypatch):
    monkeypatch.setattr(page.Document, "html", lambda _: 1 / 0)
    text = text_of(season_page(sound))
    assert "The full report could not be made" in text
    assert "P1" in text


def test_us_units_leave_no_si_figure_outside_the_inputs():
    html = whole(season_page(station.simulate(lift(axis=105.0)), "us"))
    text = text_of(html[: html.index("</span> Inputs</h2>")] + html[html.index("</span> Assumptions</h2>") :])
    assert not re.findall(r"[\d(] ?(?:m|m³|m³/s|m/s|kW|kPa)(?![\w/])", text)
    assert f"from {105 / FOOT:.3f} ft" in text
    assert "gpm" in text
    level = charts_of(html)[0]
    assert level["label"] == "level (ft)"
    assert level["lines"][0]["values"][0] == pytest.approx(100 / FOOT, abs=1e-3)


def test_markup_and_dollars_stay_text():
    names = {"title": "<script>x</script> & $a$", "pump": "_$P$<b>", "river": "</script><i>", "pond": "$\\frac$"}
    html = whole(season_page(station.simulate(lift(axis=105.0, **names))))
    assert "i" not in tags_of(html)
    assert html.count("<script") == len(charts_of(html)) + 1
    drawn = text_of("".join(re.findall(r'<figure class="drawing">(.*?)<figcaption>', html, re.DOTALL)))
    assert names["title"] in text_of(html)
    for name in ("pump", "river", "pond"):
        assert names[name] in drawn


@pytest.mark.parametrize("name", ["three-pumps", "series", "loops", "pipes", "jet", "measured", "regulator", "fed"])
def test_every_kind_of_network_gets_a_whole_page_and_a_balance_that_adds_up(name):
    season = season_of(name)
    whole(season_page(season))
    items = accounts.water_items(season)
    assert sum(volume for _, volume in items) == pytest.approx(0, abs=1e-7 * sum(abs(v) for _, v in items) + 1e-6)


def test_a_long_series_is_thinned_and_keeps_its_spike():
    level = {"points": [["0 d", 100], ["12000 min", 100], ["12001 min", 107], ["12002 min", 99]], "unit": "m"}
    long = scenario(
        time={"duration": "200 d", "report_step": "1 min"},
        reservoir={"river": {"level": level}, "lake": {"level": 90}},
        pipe={"main": pipe("river", "lake")},
    )
    html = whole(season_page(station.simulate(long)))
    (line,) = charts_of(html)[0]["lines"]
    peak = line["values"].index(107)
    assert sum(line["skips"][: peak + 1]) == 12001
    assert min(line["values"]) == 99
    assert len(html.encode()) < 1e6


def test_an_extreme_between_rows_is_given_and_marked():
    level = {"points": [["0 h", 100], ["30 min", 103], ["1 h", 100], ["2 h", 101]], "unit": "m"}
    season = station.simulate(scenario(time={"duration": "2 h"}, reservoir={"river": {"level": level}}))
    html = whole(season_page(season))
    assert max(charts_of(html)[0]["lines"][0]["values"]) == 101
    assert "100.000 to 103.000 m*" in text_of(html)


def test_thousands_of_links_that_all_fail_make_a_short_page():
    count = 3000
    nodes = ["source", *(f"J{i}" for i in range(count))]
    large = scenario(
        time={"duration": "2 h"},
        reservoir={"source": {"level": 10}},
        junction={name: {"elevation": 20 + i / count} for i, name in enumerate(nodes[1:])},
        pipe={f"L{i}": pipe(nodes[i // 2], nodes[i + 1]) for i in range(count)},
        offtake={f"T{i}": {"at": name, "flow": 1e-4 + 1e-7 * i} for i, name in enumerate(nodes[1:])},
    )
    html = whole(season_page(station.simulate(large)))
    assert len(html.encode()) < 2e6
    assert html.count('class="finding') < 10
    assert "20 of 3000 are shown" in text_of(html)
