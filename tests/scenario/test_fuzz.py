"""Whatever the file or the override, the outcome is a scenario or an InputError in our own words."""

import re
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import station
from station.scenario.description import describe
from station.scenario.overrides import read_value
from station.scenario.tables import MODELS, keys_of, tables_in
from tests.support import CASES

FILES = [CASES / "lift.toml", CASES / "limits.toml", *sorted((Path(__file__).parents[2] / "scenarios").glob("*.toml"))]
SCENARIOS = [station.load(file) for file in FILES]
INNER = ["value", "points", "file", "unit", "pattern", "pattern_step", "scale", "offset", "valid", "node", "on_below"]
KEYS = sorted({*INNER, *(key for model in MODELS.values() for key in keys_of(model))})
NAMES = sorted({name for scenario in SCENARIOS for name in scenario.plant.components})
QUANTITIES = st.builds(
    "{} {}".format, st.floats() | st.integers(-9, 999), st.sampled_from(["m", "L/s", "h", "rpm", "%"])
)
VALUES = st.recursive(
    st.one_of(
        st.none(),
        st.booleans(),
        st.integers(),
        st.floats(),
        st.text(max_size=8),
        st.dates(),
        st.datetimes(),
        st.times(),
        st.sampled_from(NAMES),
        QUANTITIES,
    ),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(INNER), inner, max_size=3),
    max_leaves=8,
)
PIECES = st.sampled_from([*"[]{}\"'=.,#\n\\ 0-ж", "[[", '"""', "nan", "1e999"]) | st.text(max_size=3)
FOREIGN = re.compile(r"Input should|validation error|Value error|pydantic|Field required|not supported between|object")
quick = settings(
    max_examples=max(settings().max_examples, 400),
    derandomize=True,
    deadline=None,
    suppress_health_check=[*HealthCheck],
)


def outcome(make, label):
    try:
        scenario = make()
        assert describe(scenario).figures["components"]
    except station.InputError as error:
        assert error.faults
        assert all(fault.startswith(label) and not FOREIGN.search(fault) for fault in error.faults), error


@quick
@given(st.data())
def test_any_value_for_any_key(data):
    scenario = data.draw(st.sampled_from(SCENARIOS))
    changes = {}
    for kind, name in data.draw(st.lists(st.sampled_from([p for p, _ in tables_in(scenario.to_dict())]), max_size=3)):
        keys = [data.draw(st.sampled_from(list(keys_of(MODELS[kind]))))]
        keys += data.draw(st.lists(st.sampled_from(INNER), max_size=1))
        changes[".".join([name, *keys])] = data.draw(VALUES)
    outcome(lambda: scenario.set(changes), scenario.label)


@quick
@given(st.lists(st.sampled_from([*MODELS, *NAMES, "title", "format", "", '"', *KEYS]), max_size=4), VALUES, st.text())
def test_any_target(words, value, text):
    for given_value in (value, read_value(text)):
        outcome(lambda: SCENARIOS[0].set({".".join(words): given_value}), SCENARIOS[0].label)  # noqa: B023


@quick
@given(st.sampled_from(FILES), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), PIECES), max_size=3))
def test_any_damage_to_a_file(tmp_path, file, edits):
    text = file.read_text("utf-8")
    for share, cut, piece in edits:
        place = int(share * len(text))
        text = text[:place] + piece + text[place + cut :]
    (tmp_path / "s.toml").write_bytes(text.encode("utf-8", "replace"))
    outcome(lambda: station.load(tmp_path / "s.toml"), str(tmp_path))
