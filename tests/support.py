"""Small builders that tests share."""

import contextlib
import io
import json
import shlex
from pathlib import Path
from typing import NamedTuple

import station
from station.cli.app import main

CASES = Path(__file__).parent / "cases"


def scenario(**tables):
    """A scenario from its tables: ``scenario(reservoir={"lake": {"level": 100}})``."""
    return station.Scenario({"format": 1, **tables})


def case(name, changes=None):
    """A scenario of tests/cases, by its name without the suffix."""
    return station.load(CASES / f"{name}.toml", changes)


def pipe(start, end, **keys):
    law = {} if keys.keys() & {"roughness", "hazen_williams", "manning"} else {"darcy": 0.02}
    return {"from": start, "to": end, "length": 100.0, "diameter": 0.3, **law, **keys}


def codes(result):
    """The warnings of a result, each as CODE and as CODE:COMPONENT."""
    return {name for w in result.warnings for name in (w.code, f"{w.code}:{w.component}")}


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=int)  # int() refuses NaN and Infinity


def command(*words):
    """Run ``station`` in this process. A single string is split as a shell would."""
    arguments = shlex.split(words[0]) if len(words) == 1 else [str(word) for word in words]
    out, err, status = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main(arguments)
        except SystemExit as stop:
            status = stop.code or 0
    return Done(status, out.getvalue(), err.getvalue())
