"""Each feature against EPANET itself, and back through TOML into EPANET."""

import numpy as np
import pytest

import station
from tests.benchmarks import agreement, epanet_peer
from tests.scenario.epanet.networks import FEATURES
from tests.support import CASES


@pytest.fixture(params=FEATURES)
def feature(request, tmp_path):
    path = tmp_path / "network.inp"
    path.write_text(FEATURES[request.param])
    return path


def test_feature_agrees_with_epanet(feature):
    scenario, peer = agreement.open_network(feature), epanet_peer.run(feature, step=4)
    found = agreement.compare(scenario, peer)
    assert max(found.head_gaps.values()) < 0.003
    assert max(gaps.max() for gaps in found.level_gaps.values()) < 0.005
    assert found.energy_ratio == pytest.approx(1, abs=0.003)
    if peer.cost:
        season = station.simulate(scenario)
        assert season["p"].cost + season["q"].cost == pytest.approx(peer.cost, rel=0.003)


def test_feature_survives_the_round_trip(feature):
    assert agreement.round_trip(feature) < 0.001


def test_round_trip_keeps_energy_and_cost(tmp_path):
    (tmp_path / "a.inp").write_text(FEATURES["prices"])
    station.convert(tmp_path / "a.inp", tmp_path / "b.toml")
    station.convert(tmp_path / "b.toml", tmp_path / "c.inp")
    before, after = (epanet_peer.run(tmp_path / name, None) for name in ("a.inp", "c.inp"))
    assert (after.energy_kwh, after.cost) == pytest.approx((before.energy_kwh, before.cost), rel=1e-6)


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3"])
def test_example_networks(name):
    path = epanet_peer.bundled(name)
    found = agreement.compare(agreement.open_network(path), epanet_peer.run(path, step=20))
    assert max(found.head_gaps.values()) < agreement.HEADS_WITHIN
    assert min(found.shares.values()) == 1
    assert agreement.round_trip(path) < 0.001


def test_reference_season_runs_alike_in_epanet(tmp_path):
    scenario = station.load(CASES / "season.toml", {"time.duration": "10 d"})
    notes = station.convert(scenario, tmp_path / "season.inp")
    peer, season = epanet_peer.run(tmp_path / "season.inp", step=20), station.simulate(scenario)
    assert np.abs(peer.levels["pond"] - season.series["pond.level_m"].to_numpy()).max() < 0.005
    assert peer.energy_kwh == pytest.approx(season.summary["energy_kwh"], rel=0.004)
    assert any(note.component == "P1" and "axis and NPSH curve" in note.message for note in notes)
