"""Reading .inp files as they come, and writing native scenarios for EPANET."""

import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import station
from station.scenario.epanet.reader import parse_inp
from station.scenario.epanet.writer import inp_text
from tests.benchmarks import epanet_peer
from tests.scenario.epanet.networks import FEATURES, network
from tests.support import case, codes, command, pipe, scenario


def saved(folder, text, encoding="utf-8"):
    (folder / "net.inp").write_bytes(text.encode(encoding))
    return folder / "net.inp"


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n"), "utf-16"),
        (lambda text: text.replace("\n", " ;труба\r"), "cp1251"),
        (lambda text: text.replace(" ", "\t ").replace("[PIPES]", "  [pipes] ; all"), "utf-8-sig"),
        (lambda text: "".join(reversed(["[" + part for part in text.split("[")[1:-1]])), "utf-8"),
        (lambda text: text.replace("DURATION 12", "Duration 0.5 days") + "[PIPES]\nafter the end", "utf-8"),
    ],
)
def test_forms_of_one_file(tmp_path, change, encoding):
    plain = station.load(saved(tmp_path, network()))
    assert station.load(saved(tmp_path, change(network()), encoding)) == plain


def test_names(tmp_path):
    text = network(
        junctions='time 0\n"Main St" 0\ndemand_b 0',
        pipes='b b time 9 90 90\nx b "Main St" 9 90 90\ny b demand_b 9 90 90',
    )
    parts = station.load(saved(tmp_path, text)).plant.components
    assert [parts[name].kind for name in ("b", "pipe_b", "Main St", "demand_b")] == [
        "junction",
        "pipe",
        *["junction"] * 2,
    ]
    assert (parts["pipe_b"].to, parts["demand_b_2"].at) == ("junction_time", "b")


def test_quality_and_map_are_passed_over_with_a_note(tmp_path):
    notes = station.load(saved(tmp_path, network(quality="a 1", coordinates="a 0 0", mixing=""))).notices
    assert [note.message.split(": ")[1] for note in notes] == ["[QUALITY].", "[COORDINATES]."]


def test_power_in_kilowatts_is_kilowatts(tmp_path):
    point = station.solve(station.load(saved(tmp_path, network(PUMPS="p river a POWER 12"))))
    assert 9.8024 * point["p"].flow_m3s * point["p"].head_m == pytest.approx(12, rel=1e-4)
    assert "epanet_quirk:p" in codes(point)


def test_a_single_moment_needs_no_period(tmp_path):
    path = saved(tmp_path, network(TIMES="DURATION 0"))
    assert command("point", path, "--json").json["components"]["demand_b"]["flow_m3s"] == pytest.approx(0.003)
    assert command("run", path, "--out", tmp_path / "out").status == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (network(pipes="x a nowhere 1 100 100"), r'line 23, \[PIPES\] x a nowhere.*no node "nowhere"'),
        (network(pipes="x a b 1,5 100 100"), "decimal point"),
        (network(pipes="x a b nan 100 100"), "not a usable number"),
        (network(pipes="x a b 10"), "the diameter is missing"),
        (network(pipes="ab a b 10 100 100"), "another link has this ID"),
        (network(valves="w a b 100 XYZ 1"), '"XYZ" is not supported as a type of valve'),
        (network(options="WAVESPEED 1200"), '"WAVESPEED" is not supported as an option'),
        (network(surgetanks="a 1"), r"\[SURGETANKS\] is not supported"),
        (network(pumps="q river a 40 30"), "EPANET 1"),
        (network(tanks="t 10 9 0 5 10"), "initial level"),
        (network(demands="b 1 night"), 'no pattern "night"'),
        (network(rules="RULE 1\nTHEN PUMP p STATUS IS OPEN"), "out of place"),
        (network(rules="RULE 1\nIF PUMP p POWER > 3\nTHEN PUMP p STATUS IS OPEN"), '"POWER" is not supported'),
        (network(subcatchments="s 1"), "SWMM"),
        ("some notes", "there are no nodes"),
    ],
)
def test_faults_are_named(tmp_path, text, words):
    with pytest.raises(station.InputError, match=f"net.inp: .*{words}"):
        station.load(saved(tmp_path, text))


_WORDS = [
    "",
    "0",
    "-1",
    "1e14",
    "1e-300",
    "*",
    '"',
    "[",
    "[TANKS]",
    "\n",
    ";",
    "OPEN",
    "CV",
    "a",
    "p",
    "v",
    "day",
    "lift",
]
_EDITS = st.tuples(st.integers(0, 10**4), st.sampled_from(_WORDS) | st.text(max_size=3))


@settings(max_examples=300, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(sorted(FEATURES)), st.lists(_EDITS, min_size=1, max_size=3))
def test_damaged_file_gives_a_scenario_or_a_refusal(name, edits):
    words = FEATURES[name].replace("\n", " \n ").split(" ")
    for place, word in edits:
        words[place % len(words)] = word
    with contextlib.suppress(station.InputError):
        text, _ = inp_text(station.Scenario(parse_inp(" ".join(words), "net.inp")[0]))
        assert text.endswith("[END]\n")


def test_convert_then_check_cavitation(tmp_path):
    toml = tmp_path / "net.toml"
    assert command("convert", saved(tmp_path, network()), toml, "--json").json["counts"]["pipe"] == 7
    assert toml.read_text().count("0.5, 0.8, 1.4") == 1
    curve = {"curve.lift.columns": ["flow (L/s)", "head (m)", "npsh (m)"], "curve.lift.rows": [[30, 42, 4]]}
    margins = [
        station.solve(station.load(toml, curve | {"p.axis": axis, "site.altitude": 0}))["p"] for axis in (12, 17)
    ]
    # The air, less the vapour, is 10.10 m of this water; the river stands at 10 m.
    assert [pump.npsh_available_m for pump in margins] == pytest.approx([8.10, 3.10], abs=0.01)
    station.load(toml, curve | {"p.axis": 17}).save(toml)
    done = command("cavitation", toml, "--json")
    assert (done.status, done.json["components"]["p"]["verdict"]) == (1, "inadmissible")


def test_what_epanet_cannot_hold_is_named_and_nothing_is_written(tmp_path):
    (target := tmp_path / "old.inp").write_text("kept")
    with pytest.raises(station.InputError, match="EPANET has no jet pump"):
        station.convert(case("jet"), target)
    assert target.read_text() == "kept"
    assert command("convert", saved(tmp_path, network()), tmp_path / "net.inp").status == 2
    assert command("convert", tmp_path / "net.inp", tmp_path / "net.xlsx").status == 2


@pytest.mark.parametrize("name", ["lift", "loops", "parallel", "series", "smooth", "three-pumps", "us-units"])
def test_native_point_in_epanet(tmp_path, name):
    station.convert(native := case(name), tmp_path / "net.inp")
    point, peer = station.solve(native), epanet_peer.run(tmp_path / "net.inp", hours=0)
    links = [name for name, part in native.plant.components.items() if part.role == "link"]
    assert [peer.flows[name] for name in links] == pytest.approx([point[n].flow_m3s for n in links], rel=0.01, abs=1e-5)


def test_native_season_with_all_that_epanet_lacks(tmp_path):
    steps = {"interpolation": "step"}
    native = scenario(
        time={"start": "2024-05-01T06:00:00", "duration": "10 h"},
        reservoir={"upper lake": {"level": {"points": [["0 h", 40], ["10 h", 39]]}}},
        basin={"pond": {"bottom": 10, "top": 16, "initial_level": 11, "areas": [[10, 200], [16, 900]]}},
        junction={"a": {"elevation": 5}, "b": {"elevation": 5}, "c": {}},
        valve={
            "first": {"from": "upper lake", "to": "a", "holds": "downstream_pressure", "setting": "25 m"},
            "second": {
                "from": "a",
                "to": "b",
                "holds": "downstream_pressure",
                "setting": {"points": [[0, 15], ["150 min", 18]], **steps},
            },
            "gate": {
                "from": "c",
                "to": "pond",
                "diameter": 0.15,
                "loss": 9,
                "opening": {"points": [[0, 1], ["5 h", 0.3]]},
            },
        },
        pipe={"main": pipe("b", "c", manning=0.012, check_valve=True)},
        offtake={"farm": {"at": "pond", "flow": {"value": 0.02, "pattern": [1, 2], "pattern_step": "90 min"}}},
        rule={"rest": {"when": {"measure": "clock", "above": "14:30"}, "then": {"main.open": False}}},
    )
    notes = station.convert(native, tmp_path / "net.inp")
    peer = epanet_peer.run(tmp_path / "net.inp")
    assert np.abs(peer.levels["pond"] - station.simulate(native).series["pond.level_m"].to_numpy()).max() < 0.003
    assert {("renamed", "upper lake"), ("approximated", "gate")} <= {(note.code, note.component) for note in notes}


def test_convert_keeps_a_file_that_it_replaces(tmp_path):
    source, target = saved(tmp_path, next(iter(FEATURES.values()))), tmp_path / "net.toml"
    for _ in range(2):
        assert command("convert", source, target).status == 0
    assert not list(tmp_path.glob("*.bak*"))
    for name in ("net.toml.bak", "net.toml.bak2"):
        target.write_text(f"# edited, then {name}")
        assert f"is kept as {tmp_path / name}." in command("convert", source, target).err
    assert [path.read_text() for path in sorted(tmp_path.glob("*.bak*"))] == [
        "# edited, then net.toml.bak",
        "# edited, then net.toml.bak2",
    ]


def test_epanets_own_project_file_is_refused_with_the_way_to_export_it(tmp_path):
    (tmp_path / "town.net").write_bytes(b"\x06\x09<EPANET2>\x03\x00\x00" * 30)
    assert "File > Export > Network" in command("check", tmp_path / "town.net").err
