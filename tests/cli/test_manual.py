"""The examples of the page on commands."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from station.cli.app import build
from tests.support import command

COMMANDS = (Path(__file__).parents[2] / "docs" / "commands.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def _beside_the_intake(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("example intake")


@pytest.mark.parametrize("text", re.findall(r"`(--set (?!NAME)[^`]+)`", COMMANDS))
def test_each_set_is_valid(text):
    done = command("check", "intake.toml", *shlex.split(text))
    assert done.status == 0, done.err


def test_every_command_is_listed():
    assert [name for name in typer.main.get_command(build()).commands if f"\n| `{name}" not in COMMANDS] == []
