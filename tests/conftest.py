"""Compile once, before xdist starts its workers: each of them would otherwise compile the whole solver for itself."""

import subprocess
import sys
from pathlib import Path

import pytest

# Between them these use most laws. A worker compiles any other in a moment.
_WARM_UP = """
import station
for name in ("three-pumps", "limits", "pipes", "structures", "control", "bypass", "regulator"):
    station.solve(station.load(f"tests/cases/{name}.toml"))
"""


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """A failure here is left for the tests to report."""
    subprocess.run([sys.executable, "-c", _WARM_UP], cwd=Path(__file__).parents[1], check=False)
