import json
from pathlib import Path

import jsonschema
import pytest

import station
from station.scenario.reference import reference
from station.scenario.tables import MODELS, keys_of
from tests.support import CASES, case, command, scenario

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "scenarios").glob("*.toml"))


@pytest.mark.parametrize("file", [*EXAMPLES, CASES / "season.toml"], ids=lambda file: file.stem)
def test_saved_elsewhere_it_is_the_same_scenario(file, tmp_path):
    loaded = station.load(file)
    built = station.Scenario(loaded.to_dict(), file.parent)
    assert station.load(loaded.save(tmp_path / "a" / "one.toml")) == loaded
    assert station.load(built.save(tmp_path / "two.toml")) == loaded


def test_comments_are_kept(tmp_path):
    file = ROOT / "scenarios" / "intake.toml"
    changes = {"time.report_step": "2 h", "P1.axis": None, "fields.flow.scale": 0.5}
    changed = station.load(file, changes | {"inflow.rain": {"at": "pond", "flow": 0.1}})
    saved = changed.save(tmp_path / "s.toml")
    comments = [line[line.index("#") :] for line in file.read_text("utf-8").splitlines() if "#" in line]
    assert all(comment in saved.read_text("utf-8") for comment in comments)
    assert station.load(saved) == changed != station.load(file)


def test_odd_text_survives(tmp_path):
    built = scenario(title='a "b" \\n\n\x7f 💧', reservoir={"ж.1 [x] = #": {"level": 1e-7}})
    assert station.load(built.save(tmp_path / "s.toml")).to_dict() == built.to_dict()


def test_places_that_cannot_hold_it_are_refused(tmp_path):
    (tmp_path / "file").write_text("mine")
    for path in (tmp_path, tmp_path / "file" / "s.toml", tmp_path / "s.inp"):
        with pytest.raises(station.InputError):
            case("lift").save(path)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_the_reference_is_current():
    assert (ROOT / "docs" / "scenario-reference.md").read_text("utf-8") == reference(), "run: make docs"


def test_the_schema_has_every_key():
    schema = command("schema").json
    for kind, model in MODELS.items():
        entry = schema["properties"][kind]
        table = schema["$defs"][entry.get("additionalProperties", entry)["$ref"].rpartition("/")[2]]
        assert table["properties"].keys() == keys_of(model).keys()
        assert table["additionalProperties"] is False


def test_the_schema_accepts_the_examples_and_refuses_a_misspelt_key():
    validator = jsonschema.Draft202012Validator(command("schema").json)
    for file in EXAMPLES:
        validator.validate(json.loads(json.dumps(station.load(file).to_dict(), default=str)))
    assert not validator.is_valid({"format": 1, "junction": {"j": {"elevaton": 1}}})


def test_the_reference_tells_what_keys_of_several_forms_take():
    text = reference()
    for row in ('`gain` | a plain number or `"auto"`', "`target`~ | a level or a flow", "`min` | a length, a ratio or"):
        assert f"| {row}" in text
    assert "`setting`~ | a head, a pressure or a flow" in text
    assert "`date_order`, `decimal`" in text
