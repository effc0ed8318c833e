"""The bundled canal and district."""

from pathlib import Path

import pytest

import station

BUNDLED = Path(__file__).parents[2] / "scenarios"
POOLS = range(1, 9)
OFFTAKES = (1.7, 1.8, 2.7, 0.3, 0.2, 0.8, 1.2, 2.3)
DEPTHS = (2.1, 2.1, 2.1, 1.9, 1.9, 1.7, 1.7, 1.7)


def at_full_flow():
    """At the listed flows. Every 12 h one farm stops or starts taking 1.37 m³/s, a tenth of the inflow."""
    changes = {"time.duration": "108 h", "time.report_step": "5 min"}
    changes |= {f"farm{n}.flow": flow for n, flow in zip(POOLS, OFFTAKES, strict=True)}
    for turn, n in enumerate((8, 3, 1, 2)):
        flow = OFFTAKES[n - 1]
        # A minute after a sample, so that it goes unseen for as long as it can.
        points = [["0 h", flow], [f"{1440 * turn + 361} min", flow - 1.37], [f"{1440 * turn + 1081} min", flow]]
        changes[f"farm{n}.flow"] = {"points": points, "unit": "m3/s", "interpolation": "step"}
    return station.load(BUNDLED / "canal.toml", changes)


def worst_errors(season):
    """Over the target depth, from the levels themselves."""
    beds = [season[f"pool{n}"].profile["bed_m"][-1] for n in POOLS]
    levels = [(season[f"tail{n}"].min_head_m, season[f"tail{n}"].max_head_m) for n in POOLS]
    return [
        max(abs(h - bed - depth) for h in both) / depth for both, bed, depth in zip(levels, beds, DEPTHS, strict=True)
    ]


def test_every_pool_stays_within_15_percent_of_its_depth():
    season = station.simulate(at_full_flow())
    assert max(worst_errors(season)) < 0.15
    assert [season[f"C{n}"].mae for n in POOLS] == pytest.approx(worst_errors(season), abs=1e-6)
    assert season.summary["adequacy"] == 1
    assert season.summary["spill_m3"] == 0
    assert season.summary["balance"]["relative_error"] < 1e-8


def test_fixed_gates_do_not():
    fixed = {f"C{n}.{key}": value for n in POOLS for key, value in (("gain", 0), ("feedforward", []))}
    season = station.simulate(at_full_flow().set(fixed))
    assert max(worst_errors(season)) > 0.15
    assert season.summary["spill_m3"] > 0


def test_feedforward_from_gate_to_gate_stays_calm():
    chained = {f"C{n}.feedforward": [f"farm{n}", f"G{n + 1}"] for n in POOLS[:-1]}
    # Passed on in full, these flows would keep the pools swinging for ever.
    change = {"points": [["0 h", 2.3], ["1 h", 1.8]], "unit": "m3/s", "interpolation": "step"}
    steady = {f"farm{n}.flow": flow for n, flow in zip(POOLS, OFFTAKES, strict=True)}
    season = station.simulate(at_full_flow().set(chained | steady | {"farm8.flow": change, "time.duration": "48 h"}))
    assert season.series.filter(like="error_m").iloc[-120:].abs().to_numpy().max() < 0.002
    assert 0 < season["C1"].link_feedforward_gain < season["C1"].feedforward_gain


@pytest.mark.parametrize("name", ["canal", "district"])
def test_the_season_serves_every_farm_and_closes_its_balance(name):
    season = station.simulate(station.load(BUNDLED / f"{name}.toml"))
    summary = season.summary
    assert summary["period"]["duration_h"] == 183 * 24
    assert summary["balance"]["relative_error"] < 1e-8
    assert summary["adequacy"] == 1
    assert max(season[other].mae for other in season if season[other].kind == "controller") < 0.15
    assert not season.warnings
