"""The README, the walk-throughs and the page on Python: their commands run, and give the answers that they quote."""

import tomllib
from pathlib import Path

import pytest

import station
from tests.docs.manual import ROOT, Page, row, warned
from tests.scenarios.test_canals import at_full_flow
from tests.support import command

POOLS = range(1, 9)


def worst(season, key):
    """Of all pools, in per cent."""
    return 100 * max(getattr(season[f"C{n}"], key) for n in POOLS)


def test_readme():
    page = Page("README.md")
    Path("lift.toml").write_text(page.blocks("toml")[0], "utf-8")
    page.run_commands()
    point = page.answer("point")
    pump, axis = point["components"]["P1"], station.size_axis(station.load("lift.toml"))["P1"].axis_m
    page.says(
        f"gives {pump['flow_m3s']:.3f} m³/s at a head of {pump['head_m']:.1f} m and draws {pump['power_kw']:.0f} kW",
        f"margin is {pump['npsh_margin_m']:.2f} m, so its axis may be as high as {axis:.3f} m",
    )
    assert warned(point) == set()
    assert Path("results/intake/report.html").exists()
    examples = {name.strip("`") for name in page.rows() if name.startswith("`")}
    assert examples == {file.stem for file in ROOT.glob("scenarios/*.toml")}


def test_cavitation_walkthrough():
    page = Page("docs/walkthroughs/cavitation.md")
    page.run_commands()
    names = page.run_python()
    scenario, pump = names["scenario"], names["sized"]["P1"]
    page.says(
        f"Each pump is `{pump.verdict}`, with a margin of {pump.npsh_margin_m:.3f} m",
        f"K lies at {pump.flow_k_m3s:.3f} m³/s, left of the operating point at {pump.governing.flow_m3s:.3f} m³/s",
        row("Lowest river level", f"{pump.suction_level_m:.3f}"),
        row("+ air head at 412 m", f"{pump.air_head_m:.3f}"),
        row("− vapour head at 24 °C", f"{pump.vapour_head_m:.3f}"),
        row(f"− suction loss at {pump.governing.flow_m3s:.3f} m³/s", f"{pump.suction_loss_m:.3f}"),
        row(f"− allowable NPSH, 1.2 × {pump.npsh_required_m:.3f}", f"{pump.npsh_allowable_m:.3f}"),
        row("Highest axis", f"{pump.axis_m:.3f}"),
        f"may be at {station.size_axis(scenario.set({'pond.min_level': 435}))['P1'].axis_m:.3f} m",
        f"an axis of {station.size_axis(scenario, whole_curve=True)['P1'].axis_m:.3f} m",
    )
    primed = scenario.set({"P1.flooded_at": "min_level", "P1.casing_height": 0.6})
    assert station.size_axis(primed)["P1"].limited_by == "priming"
    assert names["check"].admissible
    assert Path("sheet/axis.html").exists()


def test_fish_bypass_walkthrough():
    page = Page("docs/walkthroughs/fish-bypass.md")
    page.run_commands()
    design, season = page.answer("design"), page.run_python()["season"]
    jet, raised = season["J"], page.answer("flume.level")
    page.says(
        row("Area ratio", f"{design['area_ratio']:.2f}"),
        row("Throat", f"{1000 * design['throat_diameter_m']:.0f} mm"),
        row("Motive head over the river", f"{design['motive_head_m']:.1f} m"),
        f"{design['motor_power_kw']:.1f} kW at the highest lift, {design['lowest_lift']['motor_power_kw']:.1f} kW at",
        row("Limited by", " and ".join(design["binding"]).replace("_", " ")),
        row("Least suction flow", f"{jet.min_suction_flow_m3s:.3f} m³/s ({3600 * jet.min_suction_flow_m3s:.0f} m³/h)"),
        row("Largest velocity difference", f"{jet.max_velocity_difference_ms:.1f} m/s"),
        row("Longest fish that passes", f"{1000 * jet.max_fish_length_m:.0f} mm"),
        row("Least cavitation margin", f"{jet.min_cavitation_margin_m:.1f} m"),
        f"{100 * jet.max_pressure_risk:.1f} % for Chinook salmon",
        f"outruns the water by {raised['components']['J']['velocity_difference_ms']:.1f} m/s",
    )
    assert not season.warnings
    assert warned(page.answer("P1.on=false")) == {"backflow", "bypass_stopped"}
    assert warned(raised) >= {"fish_shear", "bypass_stopped"}


def test_canal_walkthrough():
    page = Page("docs/walkthroughs/canal.md")
    page.run_commands()
    canal, names = station.open_results("results/canal"), page.run_python()
    assert tomllib.loads(page.blocks("toml")[0])["controller"]["C7"] == names["canal"].to_dict()["controller"]["C7"]
    loops, seasons = [canal[f"C{n}"] for n in POOLS], (canal, names["april"], names["full"])

    def compared(title, figure):
        return row(title, *(figure(season) for season in seasons))

    page.says(
        row("Delay, min", *(f"{loop.delay_s / 60:.0f}" for loop in loops)),
        row("Tuned gain", *(f"{loop.gain:.1f}" for loop in loops)),
        row("Integral time, h", *(f"{loop.integral_time_s / 3600:.1f}" for loop in loops)),
        row("Largest error, % of target depth", *(f"{100 * loop.mae:.0f}" for loop in loops)),
        row("Least freeboard, m", *(f"{loop.min_freeboard_m:.2f}" for loop in loops)),
        compared("Largest error, % of target depth", lambda season: f"{worst(season, 'mae'):.0f}"),
        compared("Mean error in the worst pool, %", lambda season: f"{round(worst(season, 'iae'), 1):.2g}"),
        compared("Adequacy", lambda season: f"{season.summary['adequacy']:.2f}"),
        compared("Delivered, million m³", lambda season: f"{season.summary['delivered_m3'] / 1e6:.0f}"),
        compared("Spilled over the banks, million m³", lambda season: f"{season.summary['spill_m3'] / 1e6:.2g}"),
    )

    district = station.open_results("results/district")
    energy, water = district.summary["energy_kwh"] / 1e6, district.summary["delivered_m3"] / 1e6
    parts = [district[name] for name in district]
    page.says(f"uses {energy:.2f} GWh to deliver {water:.1f} million m³", "within 25 mm", "a band of 30 mm")
    assert max(part.max_error_m for part in parts if part.kind == "controller") < 0.025
    assert max(part.max_level_m - part.min_level_m for part in parts if part.kind == "basin") < 0.03
    assert district.summary["adequacy"] == 1
    assert "shortfall" in {warning.code for warning in station.open_results("results/short").warnings}


@pytest.mark.parametrize(
    ("title", "keys"),
    [("As bundled", {}), ("Feedback alone", {"feedforward": []}), ("Fixed gates", {"feedforward": [], "gain": 0})],
)
def test_a_change_that_nobody_announced(title, keys):
    season = station.simulate(at_full_flow().set({f"C{n}.{key}": keys[key] for n in POOLS for key in keys}))
    least = min(season[f"C{n}"].min_freeboard_m for n in POOLS)
    freeboard = "spills" if season.summary["spill_m3"] else f"{least:.2f}"
    Page("docs/walkthroughs/canal.md").says(row(title, f"{worst(season, 'mae'):.0f}", freeboard))


def test_python_page(capsys):
    page = Page("docs/python.md")
    command("example intake")
    page.run_python()
    page.says(f"# {capsys.readouterr().out.splitlines()[-1]}")


@pytest.mark.parametrize("name", ["central-nozzle", "fish-bypass", "injection-regulator", "mixing-chamber"])
def test_the_command_of_each_method_runs(name):
    page = Page(f"docs/methods/{name}.md")
    assert page.commands()
    page.run_commands()


def test_the_figures_of_the_report_page_are_drawn():
    command("example intake")
    Page("docs/report.md").run_python()
    assert Path("levels.png").stat().st_size > 0
