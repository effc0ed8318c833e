"""The checks themselves: each must notice an answer that is slightly wrong."""

import copy

import numpy as np
import pytest

from station.components.records import Element
from tests.random_networks import backwater, balances, closed_laws, derivatives, jet_laws, open_laws, posed, soak
from tests.random_networks.checks import simulate, solve
from tests.random_networks.reduce import reduced
from tests.random_networks.state import State
from tests.random_networks.tables import parts

PIPE = {"length": 200.0, "diameter": 0.3, "roughness": 1e-4, "friction": "colebrook"}
REACH = {"length": 2000.0, "bottom_width": 2.0, "side_slope": 1.5, "manning": 0.02, "depth": 2.0}
CURVE = {"columns": ["flow [m3/s]", "head [m]"], "rows": [[0, 30], [0.2, 26], [0.4, 15]], "interpolation": "smooth"}
NETWORK = {
    "format": 1,
    "site": {"altitude": 0.0},
    "time": {"duration": 3600.0},
    "curve": {"maker": CURVE},
    "reservoir": {"river": {"level": 0.0}, "lake": {"level": 9.6}, "tail": {"level": 8.0}},
    "basin": {"pond": {"bottom": 0.0, "top": 5.0, "initial_level": 2.0, "area": 500.0}},
    "junction": {"outlet": {}, "tee": {}, "head": {}, "end": {}},
    "pump": {"P": {"from": "river", "to": "outlet", "curve": "maker"}},
    "pipe": {"main": {"from": "outlet", "to": "tee", **PIPE}},
    "valve": {"V": {"from": "tee", "to": "lake", "diameter": 0.2, "loss": 8.0}},
    "jet_pump": {"J": {"motive": "tee", "suction": "river", "to": "pond", "area_ratio": 0.2, "throat_diameter": 0.1}},
    "gate": {"G": {"from": "lake", "to": "head", "sill": 8.0, "width": 2.0, "opening": 0.4}},
    "canal": {"reach": {"from": "head", "to": "end", "bed": [8.2, 7.8], **REACH}},
    "weir": {"W": {"from": "end", "to": "tail", "crest": 8.4, "width": 3.0}},
}


@pytest.mark.parametrize(
    ("faults", "name", "key", "factor"),
    [
        (closed_laws.faults, "main", "flow_m3s", 1.001),
        (closed_laws.faults, "V", "flow_m3s", 1.001),
        (closed_laws.faults, "P", "flow_m3s", 1.001),
        (closed_laws.duty_faults, "P", "head_m", 1.01),
        (open_laws.faults, "G", "flow_m3s", 1.001),
        (open_laws.faults, "W", "flow_m3s", 1.001),
        (jet_laws.faults, "J", "suction_flow_m3s", 1.01),
        (balances.continuity_faults, "main", "flow_m3s", 1.000001),
        (balances.energy_faults, "main", "flow_m3s", -1),
        (balances.energy_faults, "J", "suction_flow_m3s", 100),
        (backwater.faults, "head", "head_m", 1.005),
    ],
)
def test_a_figure_that_is_off_is_noticed(faults, name, key, factor):
    state = State.of_point(NETWORK, solve(NETWORK))
    assert list(faults(state)) == []
    state.figures[name][key] *= factor
    assert list(faults(state))


def test_a_volume_that_is_off_by_a_millionth_is_noticed():
    season = simulate(NETWORK)
    assert list(balances.volume_faults(NETWORK, season)) == []
    season.summary["components"]["main"]["volume_m3"] *= 1.000001
    assert list(balances.volume_faults(NETWORK, season))


@pytest.mark.parametrize(("x", "error", "noticed"), [(2.0, 1.0, False), (2.0, 1.001, True), (1.0, 1.0, False)])
def test_a_wrong_derivative_is_noticed_and_a_kink_is_not(x, error, noticed):
    def law(p, x, d):
        d[0] = error * 2 * x[0] if x[0] > 1 else 0.0
        return max(x[0], 1.0) ** 2

    assert bool(derivatives.mismatch(Element("part", law, (), (0,), (0,)), np.array([x]), 0, 1.0)) == noticed


def test_only_an_inflow_with_no_way_out_may_be_refused():
    data = {
        "reservoir": {"lake": {"level": 5.0}},
        "junction": {"well": {}},
        "pipe": {"main": {"from": "lake", "to": "well", **PIPE}},
        "inflow": {"spring": {"at": "well", "flow": 0.1}},
    }
    assert posed.stranded(data) == []
    data["pipe"]["main"]["check_valve"] = True
    assert posed.stranded(data) == ["spring"]
    assert posed.rightly_refused(data, 'the water of inflow "spring" has nowhere to go')
    assert not posed.rightly_refused(data, 'the flows cannot be balanced at pipe "main"')


def test_a_failure_is_reduced_to_the_parts_that_it_needs():
    small = reduced(copy.deepcopy(NETWORK), lambda data: "W" in data.get("weir", ()))
    assert {name for _, name, _ in parts(small)} == {"W", "end", "tail"}


def test_a_seed_is_replayed_and_written(tmp_path, capsys):
    assert soak.main(["--seed", "3", "--seasons", "0", "--keep", str(tmp_path)]) == 0
    assert "1 points, 0 failed" in capsys.readouterr().out
    assert (tmp_path / "point-3.toml").read_text(encoding="utf-8").startswith("# Random network 3\ntitle")
