import pytest

from station import InputError
from station.scenario.overrides import read_value
from tests.support import case, pipe, scenario


def table(changed, kind, name):
    return changed.to_dict()[kind][name]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e3", 1000.0),
        (" 600 mm ", "600 mm"),
        ('"12"', "12"),
        ("0,6", "0,6"),
        ("1,", "1,"),
        ("1 # 2", "1 # 2"),
        ("1]\nx = [2", "1]\nx = [2"),
        ("", ""),
        (r'{ file = "data\new.csv" }', {"file": r"data\new.csv"}),
    ],
)
def test_a_value_is_toml_or_else_text(text, value):
    assert read_value(text) == value


def test_nested_keys():
    assert table(case("season", {"P1.switch.on_below": 0}), "pump", "P1")["switch"]["node"] == "pond"
    assert case("lift", {"river.level.offset": "-2 m"}).plant.design_levels["river"] == (98, 98)


def test_site_time_curves_and_title():
    changed = case("lift").set({"site.tariff": 0.1, "time.duration": "2 d", "big.speed": "1450 rpm", "title": "T"})
    plant = changed.plant
    assert (plant.site.tariff.constant, plant.period.duration, plant.curves["big"].speed) == (0.1, 172800, 1450)
    assert changed.title == "T"


def test_a_curve_and_a_pump_may_share_a_name():
    data = case("lift").to_dict()
    shared = scenario(
        **data | {"curve": {"P1": data["curve"]["big"]}, "pump": {"P1": data["pump"]["P1"] | {"curve": "P1"}}}
    )
    changed = shared.set({"P1.speed": 0.9, "curve.P1.speed": "700 rpm", "P1.interpolation": "smooth"})
    assert table(changed, "pump", "P1")["speed"] == 0.9
    assert (changed.plant.curves["P1"].speed, changed.plant.curves["P1"].interpolation) == (700, "smooth")


def test_names_that_hold_dots():
    lakes = scenario(reservoir={name: {"level": 1} for name in ("a", "a.1", "a.level", "site.b")})
    changed = lakes.set({"a.1.level": 2, "a.level": 3, '"a.level".level': 4, "site.b.level": 5})
    assert [low for low, _ in changed.plant.design_levels.values()] == [3, 2, 4, 5]


def test_none_removes_a_key_or_a_component():
    assert "axis" not in table(case("lift", {"P1.axis": read_value("null")}), "pump", "P1")
    assert "P2" not in case("parallel", {"P2": None}).plant.components


def test_a_component_can_be_added():
    changed = case("lift", {"pipe.twin": pipe("outlet", "canal"), "offtake.farm.at": "canal", "farm.flow": 0.1})
    assert {"twin", "farm"} <= changed.plant.components.keys()


@pytest.mark.parametrize(
    ("name", "first", "second", "gone"),
    [
        ("lift", {}, {"site.pressure": "95 kPa"}, "altitude"),
        ("lift", {}, {"main.manning": 0.012, "suction.hazen_williams": 120}, "darcy"),
        ("lift", {"main.roughness": "1 mm", "main.friction": "altshul"}, {"main.darcy": 0.02}, "friction"),
        ("drain", {"time.start": "2024-01-01"}, {"time.end": "2024-01-03"}, "duration"),
        ("season", {}, {"time.duration": "3 d"}, "end"),
        ("drain", {}, {"pond.diameter": "20 m"}, "area"),
        ("lift", {"river.level.points": [[0, 99]]}, {"river.level.value": 98}, "points"),
    ],
)
def test_a_key_replaces_its_alternatives(name, first, second, gone):
    before = case(name, first)
    assert f"'{gone}'" in str(before.to_dict())
    assert f"'{gone}'" not in str(before.set(second).to_dict())


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"mian.length": 1}, 'Did you mean "main"'),
        ({"pipe.mian.length": 1}, "mian"),
        ({"main": 1}, "name a key"),
        ({"": 1}, "NAME.key"),
        ({"main.lenght": None}, 'Did you mean "length"'),
        ({"main.length.x": 1}, "not a table"),
        ({"big.rows.0": 1}, "as a whole"),
        ({"main.manning": 0.012, "main.hazen_williams": 120}, "give one of"),
        ({"main.friction": "altshul"}, "goes with roughness"),
        ("main.length=1", "as a dict"),
    ],
)
def test_refusals(changes, says):
    with pytest.raises(InputError, match=says):
        case("lift").set(changes)


def test_a_named_pattern_reaches_all_who_use_it():
    flow = {"value": 3, "pattern": "day"}
    day = {"multipliers": [1, 2], "step": "12 h"}
    built = scenario(pattern={"day": day}, reservoir={"r": {"level": 0}}, inflow={"i": {"at": "r", "flow": flow}})
    inflow = built.plant.components["i"]
    assert inflow.flow.whole() == (3, 6)
    assert built.set({"r.level": 1}).plant.components["i"] is inflow
    assert built.set({"day.multipliers": [1, 5]}).plant.components["i"].flow.whole() == (3, 15)
    for changes in ({"i.flow.pattern": "dya"}, {"day": None}):
        with pytest.raises(InputError, match=r'^scenario: inflow "i": flow: there is no \[pattern[^\n]*$'):
            built.set(changes)


def test_only_changed_tables_are_validated_again():
    before = case("season")
    after = before.set({"P1.axis": "99 m"}).plant.components
    assert [name for name, part in before.plant.components.items() if after[name] is not part] == ["P1"]


def test_a_change_is_checked_against_the_unchanged_tables():
    with pytest.raises(InputError, match='pipe "main": to = "canal"'):
        case("lift").set({"canal": None})
