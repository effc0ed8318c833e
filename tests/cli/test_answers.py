"""``point`` and ``run`` against figures from closed forms and other programs."""

import math
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support import CASES, command

ANSWERS = tomllib.loads((Path(__file__).parent / "answers.toml").read_text("utf-8"))["case"]


@pytest.mark.parametrize("case", ANSWERS, ids=[case["name"] for case in ANSWERS])
def test_answer(case, tmp_path, monkeypatch):
    monkeypatch.chdir(CASES)
    words = shlex.split(case["run"])
    done = command(*words, "--json", *(["--out", tmp_path, "--no-report"] if words[0] == "run" else []))
    assert done.status == case.get("exit", 0), done.err
    if done.status:
        assert done.out == ""
        assert all(word in done.err for word in [words[1], *case["says"]]), done.err
        return
    codes = {name for w in done.json["warnings"] for name in (w["code"], f"{w['code']}:{w['component']}")}
    assert codes >= set(case.get("warns", []))
    assert codes.isdisjoint(case.get("never_warns", []))
    for path, want in case["expect"].items():
        got = done.json
        for key in path.split("/"):
            got = got[key]
        if "value" in want:
            assert got == pytest.approx(want["value"], abs=want["within"]), path
        else:
            assert got >= want["at_least"], path
    for want in case.get("series", []):
        ours, theirs = (pd.read_csv(file)[want["column"]] for file in (tmp_path / "series.csv", want["file"]))
        assert len(ours) == len(theirs)
        assert (abs(ours - theirs) <= want["within"]).mean() >= want.get("share", 1.0)


def test_a_gauge_record_and_a_pump_table_give_the_closed_form(tmp_path):
    """The head is 40 − 50·Q and the loss k·Q², so each day's flow is the root of a quadratic."""
    stages = np.array([250, 231, 204, 190, 171, 160, 166, 150])
    (tmp_path / "gauge.csv").write_text(
        "date;stage, cm\n" + "".join(f"2024-06-0{day + 1};{stage}\n" for day, stage in enumerate(stages))
    )
    (tmp_path / "maker.csv").write_text("Q (L/s),H (m),Efficiency (%)\n0,40,80\n600,10,80\n")
    (tmp_path / "river.toml").write_text("""format = 1
        site = { tariff = 0.1 }
        time = { start = 2024-06-01, end = 2024-06-08, report_step = "1 d" }
        reservoir.river.level = { file = "gauge.csv", offset = "60 m" }
        reservoir.canal.level = "80 m"
        junction.outlet = {}
        curve.maker = { file = "maker.csv", interpolation = "linear" }
        pump.P1 = { from = "river", to = "outlet", curve = "maker" }
        pipe.main = { from = "outlet", to = "canal", length = 1000, diameter = 0.5, darcy = 0.02 }
    """)
    done = command("run", tmp_path / "river.toml", "--out", tmp_path / "out", "--no-report", "--json")

    k = 0.02 * 1000 / 0.5 / (2 * 9.80665 * (math.pi / 16) ** 2)
    days = np.linspace(0, 7, 7001)
    flow = (-50 + np.sqrt(2500 + 4 * k * (20 + np.interp(days, range(8), stages / 100)))) / (2 * k)
    energy = np.trapezoid(998.206 * 9.80665 * flow * (40 - 50 * flow) / 0.8, days) * 24 / 1000
    series = pd.read_csv(tmp_path / "out" / "series.csv")
    assert series["time"].tolist() == [f"2024-06-0{day}T00:00:00" for day in range(1, 9)]
    assert series["P1.flow_m3s"].to_numpy() == pytest.approx(flow[::1000], abs=1e-5)
    assert done.json["components"]["P1"]["volume_m3"] == pytest.approx(np.trapezoid(flow, days) * 86400, rel=1e-4)
    assert (done.json["energy_kwh"], done.json["cost"]) == pytest.approx((energy, energy / 10), rel=1e-4)
