"""A pond whose level a controller holds, by each kind of drive."""

import math

from tests.support import scenario

ROOT_2G = math.sqrt(2 * 9.80665)
AREA, BORE = 2000.0, math.pi / 4 * 0.5**2
CURVE = {"speed": "1000 rpm", "interpolation": "linear", "columns": ["flow (m3/s)", "head (m)"]}
CURVE["rows"] = [[0, 30], [1, 10]]


def steps(*points, unit="m3/s"):
    return {"points": [[f"{hours} h", value] for hours, value in points], "unit": unit, "interpolation": "step"}


# By kind of drive: its table, the input, the level of its reservoir, and its flow into the pond at (output, level).
DRIVES = {
    "gate": (
        {"from": "lake", "to": "pond", "sill": 100, "width": 1},
        "opening",
        104,
        lambda u, h: 0.61 * u * ROOT_2G * math.sqrt(104 - h),
    ),
    "valve": (
        {"from": "lake", "to": "pond", "diameter": 0.5, "loss": 2},
        "opening",
        104,
        lambda u, h: u * BORE * ROOT_2G * math.sqrt((104 - h) / 2),
    ),
    "weir": (
        {"from": "lake", "to": "pond", "width": 2},
        "crest",
        104,
        lambda u, h: 2 / 3 * 0.62 * 2 * ROOT_2G * max(104 - u, 0) ** 1.5,
    ),
    "pump": (
        {"from": "lake", "to": "pond", "curve": "c"},
        "speed",
        90,
        lambda u, h: max((30 * u * u - (h - 90)) / (20 * u), 0),
    ),
}
RANGES = {"gate": (0, 1), "valve": (0, 1), "weir": (103, 104), "pump": (0.5, 1)}
GAINS = {"gate": 0.4, "valve": 1.0, "weir": -0.4, "pump": 0.4}


def pond(kind="gate", own=None, demand=None, level=102, hours=12, **control):
    link, key, lake, _ = DRIVES[kind]
    return scenario(
        time={"duration": f"{hours} h", "report_step": "5 min"},
        reservoir={"lake": {"level": lake}},
        basin={"pond": {"bottom": 100, "top": 103, "initial_level": level, "area": AREA}},
        offtake={"farm": {"at": "pond", "flow": steps((0, 0.3), (1, 0.5)) if demand is None else demand}},
        curve={"c": CURVE},
        controller={"C": {"measure": "pond", "target": "102 m", "drives": "D", **control}},
        **{kind: {"D": link | ({} if own is None else {key: own})}},
    )
