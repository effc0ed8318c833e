"""What users have built on must go on working. The files in format1 are never edited or made again."""

import json

import pandas as pd
import pytest

import station
from tests.compatibility.surface import FORMAT_1, PARTS, SCENARIOS, pinned


@pytest.mark.parametrize("part", PARTS)
def test_nothing_public_has_gone(part):
    promised = {line for line in pinned() if line.startswith(f"{part} ")}
    assert promised
    assert sorted(promised - set(PARTS[part]())) == []


@pytest.mark.parametrize("file", sorted(SCENARIOS.glob("*.toml")), ids=lambda file: file.stem)
def test_a_format_1_scenario_opens_and_saves(file, tmp_path):
    scenario = station.load(file)
    assert station.load(scenario.save(tmp_path / file.name)) == scenario


@pytest.mark.parametrize("folder", sorted((FORMAT_1 / "results").iterdir()), ids=lambda folder: folder.name)
def test_format_1_results_open_whole(folder, tmp_path):
    season = station.open_results(folder)
    summary = json.loads((folder / "summary.json").read_bytes())
    series, events = (
        pd.read_csv(folder / name).rename(columns=lambda c: c.lstrip("'")) for name in ("series.csv", "events.csv")
    )
    assert season.summary.items() >= summary.items()
    assert {name: dict(season[name]) for name in season} == summary["components"]
    assert [warning.to_dict() for warning in season.warnings] == summary["warnings"]
    assert season.failure == summary.get("failure")
    for opened, saved in ((season.series.reset_index(), series), (season.events, events)):
        if summary["period"]["start"]:
            saved["time"] = pd.to_datetime(saved["time"]).astype(opened["time"].dtype)
        pd.testing.assert_frame_equal(opened, saved, check_dtype=False, rtol=1e-9, atol=0)
    assert season.to_workbook(tmp_path / "s.xlsx").stat().st_size > 0


def test_the_fixtures_hold_every_kind_of_format_1():
    kinds = {
        *("reservoir", "basin", "junction", "pipe", "valve", "pump", "jet_pump", "measured_jet_pump", "weir", "gate"),
        *("canal", "regulator", "inflow", "offtake", "emitter", "controller", "rule"),
    }
    written = {table for file in SCENARIOS.glob("*.toml") for table in station.load(file).to_dict()}
    saved = [station.open_results(folder) for folder in (FORMAT_1 / "results").iterdir()]
    assert written >= kinds | {"pattern", "curve"}
    assert {season[name]["kind"] for season in saved for name in season} >= kinds
