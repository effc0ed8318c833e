"""Controllers on pipe mains and canal pools."""

import math

import pytest

import station
from tests.components.ponds import CURVE, steps
from tests.support import codes, pipe, scenario


def main(measure, target, **control):
    """A valve feeds a junction, from which a pipe runs on; a second valve bleeds it."""
    return scenario(
        time={"duration": "3 h", "report_step": "1 min"},
        reservoir={"high": {"level": 130}, "low": {"level": 100}},
        junction={"J": {"elevation": 95}},
        valve={
            "V": {"from": "high", "to": "J", "diameter": 0.3, "loss": 4},
            "bleed": {"from": "J", "to": "low", "diameter": 0.3, "loss": 4, "opening": 0.1},
        },
        pipe={"main": pipe("J", "low")},
        controller={"C": {"measure": measure, "target": target, "drives": "V", "interval": "1 min", **control}},
    )


@pytest.mark.parametrize(
    ("measure", "drives", "first", "second", "unit"),
    [("V", "V", 200, 300, "L/s"), ("main", "V", 200, 300, "L/s"), ("main", "bleed", 480, 420, "L/s")],
)
def test_it_holds_a_flow(measure, drives, first, second, unit):
    season = station.simulate(main(measure, steps((0, first), (1, second), unit=unit), drives=drives))
    flow = season.series[f"{measure}.flow_m3s"]
    assert flow.iloc[59] == pytest.approx(first / 1000, rel=1e-5)
    assert flow.iloc[80:].to_numpy() == pytest.approx(second / 1000, rel=0.01)
    assert flow.iloc[-1] == pytest.approx(second / 1000, rel=1e-4)
    assert (season["C"].gain > 0) == (drives == "V")
    assert "max_error_m3s" in season["C"]


def test_it_holds_a_head_in_a_pipe():
    series = station.simulate(main("J", steps((0, 105), (1, 112), unit="m")), tolerance=0.01).series
    assert series["J.head_m"].iloc[[0, -1]].tolist() == pytest.approx([105, 112], abs=1e-4)


def reach(initial="steady", own=None, **control):
    """A pool 3 km long whose level is held from its head."""
    shape = {"length": "3 km", "bottom_width": 3, "side_slope": 1.5, "manning": 0.018, "depth": 2.5}
    return scenario(
        time={"duration": "40 h", "report_step": "30 min", "initial": initial},
        reservoir={"source": {"level": 103}},
        junction={"head": {}, "tail": {}},
        gate={
            "G": {"from": "source", "to": "head", "sill": 100.3, "width": 2} | ({} if own is None else {"opening": own})
        },
        canal={"pool": {"from": "head", "to": "tail", "bed": [100.3, 100], **shape}},
        offtake={"farm": {"at": "tail", "flow": steps((0, 2.0), (2, 2.6))}},
        controller={"C": {"measure": "tail", "target": "101.6 m", "drives": "G", **control}},
    )


def test_a_pool_reports_its_delay_and_storage():
    point = station.solve(reach())
    depth = 1.5  # the mean
    area, top = depth * (3 + 1.5 * depth), 3 + 3 * depth
    assert point["C"].delay_s == pytest.approx(3000 / (math.sqrt(9.81 * area / top) + 2.6 / area), rel=0.1)
    assert point["C"].storage_area_m2 == pytest.approx(3000 * top, rel=0.15)
    assert point["tail"].head_m == pytest.approx(101.6, abs=1e-6)


@pytest.mark.parametrize(("initial", "own"), [("steady", None), ("dry", None), ("dry", 0), ("steady", 0.05)])
def test_a_pool_is_tuned_alike_however_it_starts(initial, own):
    season = station.simulate(reach(initial, own))
    assert season["C"].gain == pytest.approx(station.solve(reach())["C"].gain, rel=1e-3)
    assert season["C"].ste < 1e-3
    assert season["C"].min_freeboard_m == season["pool"].min_freeboard_m > 0


def test_demand_beyond_supply_is_tuned_and_told():
    season = station.simulate(reach(max="0.2 m"))
    assert {"controller_limit:C", "shortfall:farm"} <= codes(season)
    assert season["C"].gain > 0
    assert (season["C"].max_error_m, season["C"].mae) == pytest.approx((1.6, 1.0), abs=1e-3)


@pytest.mark.parametrize(("kind", "keys"), [("gate", {"sill": 100, "width": 2}), ("weir", {"width": 6})])
def test_upstream_control(kind, keys):
    data = reach().to_dict()
    del data["gate"]
    data |= {"reservoir": {"drain": {"level": 99}}, kind: {"G": {"from": "tail", "to": "drain", **keys}}}
    data["inflow"] = {"supply": {"at": "head", "flow": 4}}
    plain = station.simulate(station.Scenario(data))
    helped = station.simulate(station.Scenario(data).set({"C.feedforward": ["supply", "farm"]}))
    assert (plain["C"].gain < 0) == (kind == "gate")
    assert plain.series["G.flow_m3s"].iloc[[0, -1]].tolist() == pytest.approx([2.0, 1.4], abs=1e-3)
    assert helped["C"].iae < 0.5 * plain["C"].iae


def test_a_gate_holds_the_flow_into_a_canal():
    data = reach(measure="G", target=steps((0, 3.0), (5, 4.0))).to_dict()
    data["weir"] = {"spill": {"from": "tail", "to": "drain", "crest": 101.3, "width": 5}}
    data["reservoir"]["drain"] = {"level": 99}
    flow = station.simulate(station.Scenario(data)).series["G.flow_m3s"]
    assert flow.iloc[0] == pytest.approx(3.0, abs=1e-5)
    assert flow[flow.index >= 7].to_numpy() == pytest.approx(4.0, rel=0.01)


def test_a_target_over_the_bank_is_refused():
    with pytest.raises(station.InputError, match=r'target.*over the bank at "tail", 102\.5 m'):
        reach(target="102.6 m")


LATER = {"points": [["0 h", 0], ["2 h", 1]], "interpolation": "step"}


@pytest.mark.parametrize(
    ("kind", "link", "key"),
    [
        ("gate", {"sill": 100.3, "width": 2}, "opening"),
        ("valve", {"diameter": 1, "loss": 3}, "opening"),
        ("pipe", {"length": 50, "diameter": 1, "darcy": 0.06}, "open"),
        ("pump", {"curve": "c"}, "on"),
    ],
)
@pytest.mark.parametrize("setting", [0, LATER], ids=["for good", "at first"])
def test_a_loop_below_a_shut_link_is_tuned(kind, link, key, setting):
    data = reach().set({"farm.flow": 0.5}).to_dict()
    data["reservoir"]["drain"], data["curve"] = {"level": 99}, {"c": CURVE}
    data["weir"] = {"G": {"from": "tail", "to": "drain", "width": 6}}
    del data["gate"]
    data[kind] = {"feed": {"from": "source", "to": "head", **link, key: setting}}
    season = station.simulate(station.Scenario(data))
    assert season["C"].gain > 0
    assert "shortfall:farm" in codes(season)
    assert season["C"].ste == pytest.approx(0 if setting else 1, abs=0.01)
