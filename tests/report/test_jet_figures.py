import io

import numpy as np
import pytest

from station import design
from station.report.jet_figures import characteristic, design_figures, pump_drawing

PAPER = {"lift": 3, "flow": "190 m3/h", "area_ratio": 0.25, "flow_ratio": 0.7}


@pytest.mark.parametrize(("units", "texts"), [("si", ("166 mm", "11.1 mm", "1170 mm")), ("us", ("6.55 in",))])
def test_the_drawing_carries_the_dimensions(units, texts):
    shown = " ".join(text.get_text() for text in pump_drawing(design.fish_bypass(**PAPER), units).axes[0].texts)
    assert all(text in shown for text in texts)


def test_the_duty_lies_on_the_characteristic():
    curve = characteristic(design.fish_bypass(**PAPER), "us").axes[0].lines[0]
    assert np.interp(190 / 3600 / 0.3048**3, *curve.get_data()) == pytest.approx(3 / 0.3048, rel=1e-4)


def test_every_method_is_drawn(tmp_path):
    (tmp_path / "rig.csv").write_text("q,h\n0.2,0.32\n0.6,0.27\n1.0,0.2\n1.4,0.12\n")
    for found, count in (
        (design.jet_pump(motive_head=40, suction_head=-2, discharge_head=5, flow=0.01), 3),
        (design.jet_pump(motive_head=10, suction_head=0, discharge_head=9, flow=0.01), 1),
        (design.fish_bypass(lift=12, flow=0.05), 0),
        (design.chamber(motive_flow=0.007, length=0.18, diameter=0.04), 1),
        (design.regulator(flow=0.6, head=1, outlet_ratio=3), 1),
        (design.calibrate(tmp_path / "rig.csv", area_ratio=0.2), 1),
    ):
        figures = design_figures(found, "us")
        assert len(figures) == count
        for _, figure in figures:
            figure.savefig(io.BytesIO(), format="svg")
