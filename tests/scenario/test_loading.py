import codecs
import pickle
from datetime import date, timedelta

import numpy as np
import pytest

import station
from station import InputError
from station.inputs import limits
from tests.support import CASES, case, pipe, scenario

LIFT = (CASES / "lift.toml").read_text()
RECORD = "date,level (m)\n2024-01-01,7\n2024-01-02,8\n"


def load(tmp_path, content):
    (tmp_path / "s.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return station.load(tmp_path / "s.toml")


def faults(make, *arguments, **keywords):
    with pytest.raises(InputError) as refusal:
        make(*arguments, **keywords)
    return refusal.value.faults


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("name", ['"Насос"', "Насос"])
def test_a_file_from_notepad_loads_like_any_other(tmp_path, encoding, name):
    text = LIFT.replace("P1", name).replace('"600 mm"', '"0,6 м"').replace("\n", "\r\n")
    components = load(tmp_path, text.encode(encoding)).plant.components
    assert components["Насос"] == case("lift").plant.components["P1"]
    assert components["suction"].diameter == 0.6


@pytest.mark.parametrize(
    "written", [r'"data\river.csv"', r'"data\\river.csv"', r"'data\river.csv'", r'".\Data\RIVER.csv"']
)
def test_windows_paths(tmp_path, written):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "river.csv").write_text(RECORD)
    loaded = load(tmp_path, f"format = 1\n[reservoir.r]\nlevel = {{ file = {written} }}")
    assert loaded.plant.design_levels["r"] == (7, 8)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("format = 1", "", "format = 1"),
        ("format = 1", "format = true", "format = 1"),
        ("format = 1", "format = 2\n[turbine.T]", "newer version"),
        ("format = 1", "format = 1\ntitle = 3", "title = 3: this must be text"),
        ("format = 1", "format = 1\naltitude = 3", "belongs under [site]"),
        ("[pipe.main]", "[pipes.main]", 'Did you mean "pipe"'),
        ("[junction.inlet]", "[juncton.inlet]", 'Did you mean "junction"'),
        ("[pipe.main]", "[pipe.river]", "a reservoir has this name too"),
        ("[pipe.main]", "[pipe.time]", "kept for the [time] table"),
        ("[pipe.main]", "[pipe.suction]", "given twice"),
        ("[pipe.main]", "[pipe.my main]", "goes in quotes"),
        ("[pipe.main]", '[pipe." "]', "printable"),
        ("[pump.P1]", "[[pump]]", "[pump.NAME]"),
        ('"900 m"', "900 m", "A quantity with a unit goes in quotes"),
        ('"900 m"', "“900 m”", "straight quotes"),
        ('"900 m"', '"450 m * 2"', "one number and one unit"),
        ('to = "canal"', "to = canal", "Text goes in quotes"),
        ('to = "canal"', "", 'pipe "main": to: this is missing'),
        ('to = "canal"', 'to = "P1"', "a pump, not a node"),
        ('to = "canal"', 'to = "outlet"', "a node of its own"),
        ("loss = 3", "loss = 3,5", "decimal point"),
        ("loss = 3", "check_valve = True", "small letters"),
        ("loss = 3", "check_valve = 7", "check_valve = 7: this must be true or false"),
        ("loss = 3", 'friction = "colbrook"', 'Did you mean "colebrook"'),
        ("loss = 3", "[junction.stray]", 'junction "stray": nothing is joined'),
        ('"550 mm"', "550", 'pipe "main": diameter = 550 is read as 550 m. Did you mean "550 mm"?'),
        ('curve = "big"', 'curve = "bgi"', 'Did you mean "big"'),
        ('"980 rpm"', '"980 m"', 'curve "big": speed'),
        ('level = "100 m"', "", 'reservoir "river": level: this is missing'),
    ],
)
def test_one_mistake_gives_one_line_with_its_remedy(tmp_path, old, new, says):
    (fault,) = faults(load, tmp_path, LIFT.replace(old, new))
    assert fault.startswith(f"{tmp_path / 's.toml'}: ")
    assert says in fault


def test_all_faults_come_at_once():
    changes = {"main.diamter": 1, "main.to": "canl", "suction.length": -1, "P1.curve": "x", "site.altitude": "high"}
    found = faults(case, "lift", changes | {"nobody.level": 1})
    assert len(found) == 6
    assert all(word in "\n".join(found) for word in ("diamter", "canl", "length", '"x"', "high", "nobody"))


def test_a_dry_part_is_named_beside_other_faults():
    first, second = faults(case, "island", {"main.length": 0})
    assert "length" in first
    assert all(f'"{name}"' in second for name in ("A", "B", "AB", "lost"))


def test_an_inflow_into_pipes_alone_sets_no_head():
    tables = {"junction": {"a": {}, "b": {}}, "pipe": {"p": pipe("a", "b")}, "inflow": {"i": {"at": "a", "flow": 1}}}
    assert "no water surface" in faults(scenario, **tables)[0]


def test_a_canal_needs_an_inflow_or_a_source():
    canal = {"from": "a", "to": "b", "length": 900, "bottom_width": 2, "side_slope": 1, "manning": 0.02}
    tables = {"junction": {"a": {}, "b": {}}, "canal": {"c": canal | {"bed": [2, 1], "depth": 2}}}
    assert "no source" in faults(scenario, **tables)[0]
    assert "c" in scenario(**tables, inflow={"i": {"at": "a", "flow": 1}}).plant.components


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8, "empty"),
        (bytes(range(256)) * 9, "binary"),
        ("format = 1", "no components"),
        ("format = 1\ntitle = " + "[" * 5000 + "]" * 5000, "too deeply"),
        ("format = 1\ntitle = " + "[" * 50 + "]" * 50, "too deeply"),
        ("format = 1\n" + "a." * 200_000 + "a = 1", "too deeply"),
        ("format = " + "9" * 9000, "too many digits"),
        ("format = 1\ntitle = [", "not closed"),
        ("format = 1\n" + "[junction.j]\n" * (limits.MAX_COMPONENTS + 1), "too many components"),
        (b"#" * (limits.MAX_SCENARIO_BYTES + 1), "too large"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_limits(tmp_path, content, says):
    assert says in faults(load, tmp_path, content)[0]


def test_a_flood_of_faults_is_cut_short():
    found = faults(scenario, reservoir={f"r{n}": {} for n in range(5000)})
    assert (len(found), "more faults" in found[-1]) == (101, True)


def test_a_missing_file_and_a_folder(tmp_path):
    assert 'Did you mean "lift.toml"' in faults(station.load, CASES / "lfit.toml")[0]
    assert "a folder" in faults(station.load, tmp_path)[0]


def test_numbers_as_names_need_no_quotes():
    built = scenario(reservoir={1: {"level": 2}, 2: {"level": 1}}, pipe={"p": pipe(1, 2)})
    assert built.plant.components["p"].ports() == {"from": "1", "to": "2"}


def test_python_values_serve_in_code():
    built = scenario(
        time={"start": date(2024, 1, 1), "duration": timedelta(hours=2)},
        reservoir={"a": {"level": {"points": np.array([[0, 3.0], [7200, 4.0]])}, "min_level": None}},
        basin={"b": {"bottom": np.int64(0), "top": np.float32(2), "initial_level": 1, "areas": ((0, 5), (2, 9))}},
    )
    assert (built.plant.period.duration, built.plant.design_levels) == (7200, {"a": (3, 4), "b": (0, 2)})


def test_a_scenario_cannot_be_changed():
    lakes = {"a": {"level": 10}}
    built = scenario(reservoir=lakes)
    lakes["a"]["level"] = 0
    built.to_dict()["reservoir"]["a"]["level"] = 1
    built.set({"a.level": 2})
    with pytest.raises(AttributeError):
        built.label = "other"
    assert built.to_dict()["reservoir"] == {"a": {"level": 10}}


def test_a_pickled_scenario_carries_its_data(tmp_path):
    (tmp_path / "r.csv").write_text(RECORD)
    sent = pickle.dumps(load(tmp_path, 'format = 1\n[reservoir.r]\nlevel = { file = "r.csv" }'))
    (tmp_path / "r.csv").unlink()
    assert pickle.loads(sent).set({"r.max_level": 9}).plant.design_levels["r"] == (7, 9)
