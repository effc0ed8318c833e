import math

import numpy as np
import pytest

import station
from station.components import emitter, offtake
from station.components.network import Network
from tests.support import codes, pipe, scenario

G, AREA = 9.80665, math.pi / 4 * 0.2**2
# The loss over Q² of the standard test pipe.
PIPE = 0.02 * 100 / 0.3 / (2 * G * (math.pi / 4 * 0.3**2) ** 2)


def between(high, low, **valve):
    levels = {"a": {"level": high}, "b": {"level": low}}
    return scenario(reservoir=levels, valve={"v": {"from": "a", "to": "b", **valve}})


def in_line(high, low, **valve):
    """Reservoir, pipe, valve, pipe, reservoir; the junctions lie at 10 m."""
    return scenario(
        reservoir={"a": {"level": high}, "b": {"level": low}},
        junction={"up": {"elevation": 10}, "down": {"elevation": 10}},
        pipe={"in": pipe("a", "up"), "out": pipe("down", "b")},
        valve={"v": {"from": "up", "to": "down", **valve}},
    )


@pytest.mark.parametrize("opening", [1, 0.4, 0.01, 1e-4, 0])
@pytest.mark.parametrize("drop", [8, -8])
def test_throttled_flow_goes_with_the_opening(opening, drop):
    point = station.solve(between(20 + drop, 20, diameter=0.2, loss=5, opening=opening))
    expected = math.copysign(opening * AREA * math.sqrt(2 * G * 8 / 5), drop)
    assert point["v"].flow_m3s == pytest.approx(expected, rel=1e-6, abs=1e-10)
    assert point["v"].head_loss_m == pytest.approx(drop if opening else 0)


def test_closing_ramp_passes_half_the_water():
    ramp = {"points": [["0 h", 1], ["1 h", 0]]}
    closing = between(28, 20, diameter=0.2, loss=5, opening=ramp).set({"time.duration": "2 h"})
    assert station.simulate(closing)["v"].volume_m3 == pytest.approx(1800 * AREA * math.sqrt(2 * G * 8 / 5), rel=1e-4)


@pytest.mark.parametrize(
    ("holds", "setting", "high", "low", "flow", "state"),
    [
        ("downstream_pressure", "12 m", 50, 20, math.sqrt(2 / PIPE), "holding"),
        ("downstream_pressure", "45 m", 50, 20, math.sqrt(15 / PIPE), "open"),
        ("downstream_pressure", "5 m", 50, 20, 0, "shut"),
        ("downstream_pressure", "60 m", 20, 50, 0, "shut"),
        ("upstream_pressure", "37 m", 50, 20, math.sqrt(3 / PIPE), "holding"),
        ("upstream_pressure", "5 m", 50, 20, math.sqrt(15 / PIPE), "open"),
        ("upstream_pressure", "45 m", 50, 20, 0, "shut"),
        ("flow", "80 L/s", 50, 20, 0.08, "holding"),
        ("flow", "8 m3/s", 50, 20, math.sqrt(15 / PIPE), "open"),
        ("flow", "80 L/s", 20, 50, -math.sqrt(15 / PIPE), "open"),
        ("head_loss", "24 m", 50, 20, math.sqrt(3 / PIPE), "holding"),
    ],
)
def test_holding(holds, setting, high, low, flow, state):
    valve = station.solve(in_line(high, low, holds=holds, setting=setting))["v"]
    assert (valve.flow_m3s, valve.state) == (pytest.approx(flow, rel=1e-5), state)


def test_dead_end_behind_a_reducing_valve_stands_at_the_setting():
    shut = in_line(50, 0, holds="downstream_pressure", setting="2 bar").set({"out": None, "b": None})
    # Only the seepage of a shut link fixes this head, so rounding of the flows shows as tenths of a millimetre.
    assert station.solve(shut)["down"].pressure_m == pytest.approx(2e5 / (998.206 * G), abs=1e-3)


def test_listed_losses_and_capacities():
    listed = between(20, 27, losses=[["10 L/s", "2 m"], ["20 L/s", "12 m"]])
    assert station.solve(listed)["v"].flow_m3s == pytest.approx(-0.015)
    shaped = between(28, 20, diameter=0.2, loss=5, opening=0.25, capacities=[[0.5, 0.2]])
    assert station.solve(shaped)["v"].flow_m3s == pytest.approx(0.1 * AREA * math.sqrt(2 * G * 8 / 5))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "give diameter and loss"),
        ({"loss": 2}, "needs diameter"),
        ({"holds": "flow"}, "setting is missing"),
        ({"holds": "flow", "setting": "3 bar"}, "a flow is needed"),
        ({"diameter": 0.2, "loss": 1, "setting": "3 bar"}, "needs holds"),
        ({"diameter": 0.2, "loss": 0, "opening": 0.5}, "throttles nothing"),
        ({"diameter": 0.2, "loss": 1, "opening": 50}, "50 %"),
        ({"holds": "downstream_pressure", "setting": 5}, "Put a junction between"),
        ({"losses": [[0.02, 5], [0.01, 9]]}, "rising order"),
    ],
)
def test_bad_valves(keys, words):
    with pytest.raises(station.InputError, match=words):
        between(28, 20, **keys)


def worst_derivative(law, p, x, places):
    """The greatest relative miss of a law's derivatives; none where the point lies on a kink."""
    p, x, d, worst = np.array(p, float), np.array(x, float), np.zeros(len(x)), 0.0
    middle = law(p, x, d)
    for i in places:
        step = np.eye(len(x))[i] * 1e-6 * max(abs(x[i]), 1e-3)
        ahead, behind = ((law(p, x + s * step, np.zeros(len(x))) - middle) / (s * step[i]) for s in (1, -1))
        noise = 1e-14 * (abs(middle) + np.abs(x).max()) / step[i]
        if abs(ahead - behind) <= 1e-3 * abs(ahead) + noise:
            worst = max(worst, abs(d[i] - (ahead + behind) / 2) / (abs(ahead) + 1e5 * noise))
    return worst


@pytest.mark.parametrize(
    "keys",
    [
        {"capacities": [[0.3, 0.1]], "losses": [[0.01, 2], [0.05, 9]]},
        *({"holds": holds, "setting": 12} for holds in ("downstream_pressure", "upstream_pressure", "head_loss")),
        {"holds": "flow", "setting": 0.05},
    ],
)
def test_derivatives_in_every_state(keys):
    net = Network(in_line(50, 20, diameter=0.2, loss=4, **keys).plant)
    (element,) = (element for element in net.equations if element.owner == "v")
    random = np.random.default_rng(1)
    for _ in range(400):
        flow = random.normal() * 10 ** random.uniform(-6, -0.5)
        x = [flow, *random.uniform(0, 50, 2), random.choice([0, 0.05, 0.7, 1]), 4, keys.get("setting", 0), 1]
        assert worst_derivative(element.law, element.parameters, x, range(4 if x[3] else 3)) < 1e-4


@pytest.mark.parametrize("exponent", [0.3, 0.5, 1.5])
def test_derivatives_of_outlets(exponent):
    random = np.random.default_rng(2)
    for _ in range(200):
        x = [random.uniform(-0.2, 1.2), random.uniform(0, 40)]
        assert worst_derivative(emitter._discharge, [10, 0.5, 15, exponent, random.integers(2)], x, (0, 1)) < 1e-4
        assert worst_derivative(offtake._met_by_pressure, [10, 15, 1 / exponent], x, (0, 1)) < 1e-4


def outlet(level, **tables):
    """A junction at 10 m, fed through a pipe that loses next to nothing."""
    feed = {"feed": pipe("a", "j", darcy=0, loss=1e-6)}
    return scenario(reservoir={"a": {"level": level}}, junction={"j": {"elevation": 10}}, pipe=feed, **tables)


@pytest.mark.parametrize(
    ("level", "keys", "flow"),
    [(50, {}, 0.02), (50, {"exponent": 1.5}, 0.08), (0, {}, 0), (0, {"backflow": True}, -0.01)],
)
def test_emitter(level, keys, flow):
    nozzle = {"e": {"at": "j", "flow": "10 L/s", "pressure": "10 m", **keys}}
    assert station.solve(outlet(level, emitter=nozzle))["e"].flow_m3s == pytest.approx(flow, rel=1e-6)


@pytest.mark.parametrize(
    ("level", "keys", "share", "warned"),
    [
        (40, {"min_pressure": 5, "full_pressure": 25}, 1, set()),
        (20, {"min_pressure": 5, "full_pressure": 25}, 0.5, {"shortfall"}),
        (20, {"full_pressure": 40, "exponent": 1}, 0.25, {"shortfall"}),
        (12, {"min_pressure": 5, "full_pressure": 25}, 0, {"shortfall"}),
        (8, {}, 0, {"shortfall"}),
        (8, {"ignore_pressure": True}, 1, {"negative_pressure"}),
    ],
)
def test_offtake_and_pressure(level, keys, share, warned):
    point = station.solve(outlet(level, offtake={"o": {"at": "j", "flow": 0.04, **keys}}))
    assert point["o"].flow_m3s == pytest.approx(0.04 * share, abs=1e-8)
    assert codes(point) & {"shortfall", "negative_pressure"} == warned


def test_a_pressure_needs_an_elevation():
    with pytest.raises(station.InputError, match='Give junction "j" one'):
        outlet(20, emitter={"e": {"at": "j", "flow": 0.01, "pressure": 10}}).set({"j.elevation": None})


@pytest.mark.parametrize(("level", "warned"), [(8, True), (12, False)])
def test_an_emitter_that_feeds_the_network_is_warned_of(level, warned):
    nozzle = {"e": {"at": "j", "flow": "10 L/s", "pressure": "10 m", "backflow": True}}
    assert ("negative_pressure:e" in codes(station.solve(outlet(level, emitter=nozzle)))) == warned


@pytest.mark.parametrize("inflow", [0.0, 0.004, 0.008, 0.0099])
def test_a_demand_behind_an_empty_tank_is_short_and_has_no_pressure(inflow):
    season = station.simulate(
        scenario(
            time={"duration": "4 h"},
            basin={"tank": {"bottom": 20, "top": 22, "initial_level": 20.1, "area": 10}},
            inflow={"feed": {"at": "tank", "flow": inflow}},
            junction={"j": {"elevation": 5}},
            pipe={"p": pipe("tank", "j")},
            offtake={"o": {"at": "j", "flow": 0.01, "ignore_pressure": True}},
        )
    )
    assert codes(season) & {"shortfall", "negative_pressure"} == {"shortfall"}


def two_demands(bore, **source):
    return scenario(
        time={"duration": "4 h"},
        junction={"j": {"elevation": 5}, "k": {"elevation": 5}},
        pipe={"p": pipe("tank", "j", diameter=bore), "q": pipe("j", "k")},
        offtake={name: {"at": name[-1], "flow": 0.01, "ignore_pressure": True} for name in ("at_j", "at_k")},
        **source,
    )


def test_a_demand_that_takes_the_last_water_has_no_pressure_either():
    tank = {"tank": {"bottom": 20, "top": 22, "initial_level": 20.1, "area": 10}}
    season = station.simulate(two_demands(0.3, basin=tank, inflow={"feed": {"at": "tank", "flow": 0.012}}))
    assert codes(season) & {"shortfall", "negative_pressure"} == {"shortfall"}


def test_a_pipe_far_too_narrow_is_warned_of_with_the_pressure_that_it_would_need():
    loss = 0.02 * 100 / 0.055 * (0.02 / (math.pi / 4 * 0.055**2)) ** 2 / (2 * G)
    narrow = two_demands(0.055, reservoir={"tank": {"level": 20}}).set({"p.length": 300})
    (warning,) = (w for w in station.solve(narrow).warnings if (w.code, w.component) == ("negative_pressure", "at_j"))
    assert float(warning.message.split("down to ")[1].split()[0]) == pytest.approx(15 - 3 * loss, abs=0.02)
