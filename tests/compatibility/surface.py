"""Everything that users may build on, one line each.

``python -m tests.compatibility.surface`` adds what is new to public.txt. No line is ever taken out of that file.
"""

import csv
import inspect
import tempfile
from pathlib import Path

import typer

import station
from station.analysis.fish import FishSafety
from station.analysis.suction_result import SuctionResult
from station.analysis.sweep import Sweep
from station.cli.app import build
from station.inputs.record import Record
from station.scenario.schema import json_schema
from tests.support import command

PINNED = Path(__file__).parent / "public.txt"
FORMAT_1 = Path(__file__).parent / "format1"
SCENARIOS = FORMAT_1 / "scenarios"

_RESULT = ("to_dict", "to_frame", "to_workbook")
_MEMBERS = {
    "station.Scenario": (station.Scenario, "__init__", "set", "save", "to_dict", "title"),
    "station.Point": (station.Point, *_RESULT),
    "station.Season": (station.Season, *_RESULT, "save", "series", "events", "scenario"),
    "station.design.Design": (station.design.Design, "to_dict", "write"),
    # What a function gives has its methods pinned, though not the name of its class.
    "station.size_axis()": (SuctionResult, "to_dict", "to_frame", "save", "admissible"),
    "station.sweep()": (Sweep, "to_dict", "to_frame", "save"),
    "station.fish_safety()": (FishSafety, "to_dict", "to_frame", "safe"),
    "station.read_series()": (Record, "to_dict", "to_frame"),
}
_DESIGNS = {
    "fish-bypass": ("--lift=3 m", "--flow=190 m3/h"),
    "jet-pump": ("--motive-head=127 m", "--suction-head=-7 m", "--discharge-head=16 m", "--flow=40 m3/h"),
    "chamber": ("--motive-flow=25 m3/h", "--length=80 mm", "--diameter=40 mm"),
    "regulator": ("--flow=0.67 m3/s", "--head=1 m", "--area-ratio=0.5"),
}


def python():
    for module in (station, station.design, station.figures):
        for name in module.__all__:
            thing = getattr(module, name)
            yield f"python {module.__name__}.{name}"
            if inspect.isfunction(thing):
                yield from _arguments(f"{module.__name__}.{name}", thing)
    for owner, (kind, *names) in _MEMBERS.items():
        for name in names:
            if (member := getattr(kind, name, None)) is not None:
                yield f"python {owner}.{name}"
            if inspect.isfunction(member):
                yield from _arguments(f"{owner}.{name}", member)


def _arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.name != "self":
            where = f" at {place}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
            yield f"python {name}({argument.name}{where}{'' if argument.default is argument.empty else ', optional'})"


def commands(group=None, words="command"):
    for name, one in (group or typer.main.get_command(build())).commands.items():
        yield f"{words} {name}"
        yield from (f"{words} {name} {flag}" for option in one.params for flag in option.opts if flag.startswith("-"))
        if hasattr(one, "commands"):
            yield from commands(one, f"{words} {name}")


def scenario_keys():
    schema = json_schema()

    def walk(shape, path, seen):
        if (reference := shape.get("$ref")) and reference not in seen:
            yield from walk(schema["$defs"][reference.rpartition("/")[2]], path, (*seen, reference))
        yield from (f"scenario {path} = {choice}" for choice in shape.get("enum", ()))
        keys = shape.get("properties", {})
        if "pattern_step" in keys:  # a varying input: its keys are the same everywhere
            yield f"scenario {path} varies"
            path = "VARYING"
        for key, inner in keys.items():
            yield f"scenario {(deeper := f'{path}.{key}'.lstrip('.'))}"
            yield from walk(inner, deeper, seen)
        for inner in (*shape.get("anyOf", ()), shape.get("items"), shape.get("additionalProperties")):
            if isinstance(inner, dict):
                yield from walk(inner, path, seen)

    return walk(schema, "", ())


def outputs():
    for name, flags in _DESIGNS.items():
        yield from _output(f"design {name}", flags, {})
    yield from _output("example", (), {})
    yield from _output("series", [SCENARIOS / "intake-river.csv"], {})
    for file in sorted(SCENARIOS.glob("*.toml")):
        plant = station.load(file).plant
        kinds = dict.fromkeys(plant.curves, "CURVE") | {n: part.kind.upper() for n, part in plant.components.items()}
        studies = ("cavitation", "axis") if file.stem in ("intake", "fish-bypass") else ()
        for name in ("check", "point", *studies):
            yield from _output(name, [file], kinds)
        if plant.time:
            with tempfile.TemporaryDirectory() as folder:
                yield from _output("run", [file, "--no-report", "--out", folder, "--set=time.duration=1 h"], kinds)
                for written in Path(folder).glob("*.csv"):
                    for heading in next(csv.reader(written.read_text("utf-8-sig").splitlines())):
                        name, dot, key = heading.rpartition(".")
                        yield f"output {written.name} {kinds.get(name, '')}{dot}{key}"


def _output(name, arguments, kinds):
    done = command(*name.split(), *arguments, "--json")
    assert done.status in (0, 1), done.err
    return (f"output {name} {path}" for path in _paths(done.json, "", kinds))


def _paths(value, path, kinds):
    """Keys that are the names of components stand as their kinds."""
    if isinstance(value, list) and path != "warnings":
        for item in value:
            yield from _paths(item, path, kinds)
    elif isinstance(value, dict):
        by_name = value.keys() <= kinds.keys()
        for key, item in value.items():
            yield (deeper := f"{path}.{kinds[key] if by_name else key}".lstrip("."))
            yield from _paths(item, deeper, kinds)


PARTS = {"python": python, "command": commands, "scenario": scenario_keys, "output": outputs}


def pinned():
    return set(PINNED.read_text("utf-8").splitlines()) if PINNED.exists() else set()


if __name__ == "__main__":
    lines = pinned().union(*(part() for part in PARTS.values()))
    PINNED.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
