"""The architecture page's component, added to a copy of the package just as the page says."""

import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.docs.manual import ROOT, Page, warned


def test_a_new_kind_is_one_file_and_its_entry():
    page = Page("docs/architecture.md")
    shutil.copytree(ROOT / "station", "station")
    Path("station/components/screen.py").write_text(page.blocks("python")[0], "utf-8")
    kinds = Path("station/components/kinds.py")
    listed = kinds.read_text("utf-8").replace("    Weir,\n", "    Weir,\n    Screen,\n")
    kinds.write_text(listed.replace("\n_LISTED:", "from station.components.screen import Screen\n\n_LISTED:"), "utf-8")
    Path("rack.toml").write_text(page.blocks("toml")[0], "utf-8")

    words = [sys.executable, "-c", "from station.cli.app import main; main()", "run", "rack.toml", "--json"]
    done = subprocess.run(words, capture_output=True, encoding="utf-8", errors="replace", timeout=600)

    assert done.returncode == 0, done.stderr
    answer, flow = json.loads(done.stdout), 2 * math.sqrt(2 * 9.80665 * 0.2 / 2)
    assert answer["components"]["rack"]["volume_m3"] == pytest.approx(3600 * flow, rel=1e-6)
    assert warned(answer) == {"fast_screen"}
    assert "Enlarge it." in Path("results/rack/report.html").read_text("utf-8")
    page.says(f"= {flow:.2f} m³/s")
