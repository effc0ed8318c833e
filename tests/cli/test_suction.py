"""station cavitation and station axis."""

import pytest

from tests.support import CASES, command

THREE = CASES / "three-pumps.toml"


@pytest.mark.parametrize(("axis", "status", "verdict"), [("1499.81 m", 1, "inadmissible"), ("1495 m", 0, "over_deep")])
def test_only_a_pump_set_too_high_fails_the_check(axis, status, verdict):
    done = command("cavitation", THREE, "--set", f"P1.axis={axis}", "--json")
    assert (done.status, done.json["components"]["P1"]["verdict"]) == (status, verdict)
    assert command("axis", THREE, "--set", f"P1.axis={axis}").status == 0


@pytest.mark.parametrize(
    ("units", "figures"), [("si", ["1499.409", "8.660", "0.435", "6.652"]), ("us", ["4919.32", "gpm"])]
)
def test_the_tables_show_every_term(units, figures):
    for name in ("axis", "cavitation"):
        out = command(name, THREE, "--units", units).out
        assert all(figure in out for figure in figures) and "every combination" in out


def test_pumps_without_an_axis_or_a_flow_still_print():
    done = command("cavitation", CASES / "parallel.toml", "--set", "canal.level=140 m")
    assert done.status == 0 and "unknown" in done.out and "no_delivery] P2" in done.err


def test_a_sheet_is_written(tmp_path):
    done = command("axis", THREE, "--out", tmp_path / "sheet", "--json")
    assert done.json["format"] == 1 and any("1499.409" in f.read_text() for f in (tmp_path / "sheet").glob("*.html"))
