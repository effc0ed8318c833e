"""Calculation sheets."""

import re

import pytest

import station
from station.report.sheet import write_design_sheet, write_suction_sheet
from tests.report.pages import lift, sections_of, text_of, whole
from tests.support import command

DESIGNS = {
    "fish-bypass": '--lift "3 m" --flow "190 m3/h"',
    "jet-pump": '--motive-head 60 --suction-head -3 --discharge-head 8 --flow "10 L/s"',
    "chamber": '--motive-flow "20 m3/h" --length "100 mm" --diameter "60 mm"',
    "regulator": "--flow 0.5 --head 1",
}


def read(path):
    return whole(path.read_text("utf-8"))


@pytest.mark.parametrize("method", DESIGNS)
def test_each_design_command_writes_its_sheet(method, tmp_path):
    assert command(f'design {method} {DESIGNS[method]} --out "{tmp_path}"').status == 0
    html = read(tmp_path / f"{method}.html")
    assert sections_of(html) == ["Result", "Inputs", "Working", "Drawings"]
    assert "<svg" in html


def test_the_working_of_the_published_example_can_be_followed(tmp_path):
    design = station.design.fish_bypass(lift="3 m", flow="190 m3/h", area_ratio=0.25, flow_ratio=0.7, head_ratio=0.253)
    text = text_of(read(write_design_sheet(design, tmp_path, "us")))
    assert f"Hm = H / h = 3 / 0.253 11.858 m {3 / 0.253 / 0.3048:.3f} ft" in text
    assert "This design breaks a limit" in text
    for step in design.steps:
        assert text_of(step.source) in text


def test_a_duty_out_of_reach_gets_a_sheet_that_says_so(tmp_path):
    design = station.design.jet_pump(motive_head=10, suction_head=-3, discharge_head=9.5, flow=0.01)
    assert "No design meets the limits" in text_of(read(write_design_sheet(design, tmp_path)))


def test_a_calibration_lists_every_point(tmp_path):
    file = tmp_path / "rig.csv"
    file.write_text(
        "motive flow (L/s),suction flow (L/s),head rise (m)\n8,2,7.1\n8,5,6.2\n8,8,5.1\n8,11,3.8\n8,14,2.3\n"
    )
    fitted = station.design.calibrate(file, throat_diameter="50 mm", area_ratio=0.2)
    text = text_of(read(write_design_sheet(fitted, tmp_path)))
    assert all(f"{rise:.3f}" in text for rise in (7.1, 6.2, 5.1, 3.8, 2.3))
    assert "95 % interval" in text
    assert "misses the 5 measured values" in text


def test_the_terms_of_the_axis_add_up_on_the_sheet(tmp_path):
    text = text_of(read(write_suction_sheet(station.size_axis(lift()), tmp_path)))
    terms, result = re.search(r"z_cav = level [^=]*= ((?:[\d.]+ [-+] )+[\d.]+) ([\d.]+) m", text).groups()
    assert sum(map(float, terms.replace("+ ", "+").replace("- ", "-").split())) == pytest.approx(
        float(result), abs=3e-3
    )
    assert "101325 /" in text


def test_both_suction_sheets_stand_beside_a_report(tmp_path):
    file = lift(axis=105.0).save(tmp_path / "lift.toml")
    (tmp_path / "report.html").write_text("earlier")
    assert command("cavitation", file, "--out", tmp_path).status == 1
    assert command("axis", file, "--out", tmp_path, "--units", "us").status == 0
    check = read(tmp_path / "cavitation.html")
    assert "The axis is set too high at P1" in text_of(check)
    assert "Cases" in sections_of(check)
    assert "Highest admissible axis (ft)" in text_of(read(tmp_path / "axis.html"))
    assert (tmp_path / "report.html").read_text() == "earlier"


def test_a_file_in_the_folders_place_is_refused_and_kept(tmp_path):
    (taken := tmp_path / "taken").write_text("mine")
    with pytest.raises(station.InputError, match="taken"):
        write_design_sheet(station.design.regulator(flow=0.5, head=1), taken)
    assert taken.read_text() == "mine"


def test_with_two_lifts_the_banner_gives_the_motor_that_serves_both(tmp_path):
    design = station.design.fish_bypass(lift=["0.8 m", "2 m"], flow="70 L/s")
    lowest = design.lowest_lift
    assert lowest["motor_power_kw"] > 1.05 * design.motor_power_kw
    text = text_of(read(write_design_sheet(design, tmp_path)))
    assert f"motor power {lowest['motor_power_kw']:.4g} kW at the lowest lift" in text
    assert f"motive flow {lowest['motive_flow_m3s']:.4g} m³/s at the lowest lift" in text
    assert text.index("at the highest lift") < text.index("At the lowest lift.") < text.index("Cavitation margin")
