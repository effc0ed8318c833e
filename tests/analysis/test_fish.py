import json
import math
from pathlib import Path

import pytest

import station
from station.cli.tables import print_result
from station.physics.water import G
from tests.support import case, codes

BUNDLED = Path(__file__).parents[2] / "scenarios" / "fish-bypass.toml"
THROAT = math.pi / 4 * 0.166**2
# From the flows that fluids.liquid_jet_pump gives for this pump.
V1, V0 = 0.07508917 / (0.25 * THROAT), 0.05237891 / (0.75 * THROAT)


def checks_of(result):
    return {(check.key, check.species): check for check in station.fish_safety(result).checks}


def test_shear_and_size():
    point = station.solve(case("jet", {"J.fish": {"length": "0.3 m", "width": "50 mm"}}))
    checks = checks_of(point)
    assert checks["velocity_difference_ms", None].value == pytest.approx(V1 - V0, rel=1e-5)
    assert checks["strain_rate_per_s", None].value == pytest.approx((V1 - V0) / 0.018, rel=1e-5)
    assert checks["fish_length_m", None].limit == pytest.approx(1.8 * 0.166 * 0.75**0.5)
    verdicts = [checks[key, None].verdict for key in ("velocity_difference_ms", "fish_length_m", "fish_width_m")]
    assert verdicts == ["broken", "broken", "ok"]
    assert {"fish_shear", "fish_size"} <= codes(point)
    assert all(check.source for check in checks.values())
    assert not station.fish_safety(point).safe


def test_a_wider_limit_of_ones_own_leaves_a_caution():
    point = station.solve(case("jet", {"J.fish": {"max_velocity_difference": 12.5}}))
    assert checks_of(point)["strain_rate_per_s", None].verdict == "caution"
    assert (station.fish_safety(point).safe, point.warnings) == (True, ())


@pytest.mark.parametrize(("limit", "verdict"), [(0.01, "broken"), (0.05, "ok")])
def test_pressure_risk_by_species(limit, verdict):
    species = ["chinook salmon", "American eel", "roach"]
    point = station.solve(
        case("jet", {"J.fish": {"species": species, "acclimation_depth": 5, "max_pressure_risk": limit}})
    )
    ratio = (101325 + 998.206 * G * 5) / (101325 - 1.35 * 998.206 * V0**2 / 2)
    risk = 1 / (1 + math.exp(5.56 - 3.85 * math.log(ratio)))
    checks = checks_of(point)
    assert (point["J"].pressure_risk, checks["pressure_risk", species[0]].value) == pytest.approx(
        (risk, risk), rel=1e-4
    )
    assert [checks["pressure_risk", name].verdict for name in species] == [verdict, "no data", "no data"]
    assert ("fish_pressure" in codes(point), "fish_no_data" in codes(point)) == (verdict == "broken", True)


def test_a_choked_pump_takes_fish_down_to_vapour_pressure():
    point = station.solve(case("jet", {"supply.level": 60, "J.axis": 5, "J.fish": {}}))
    assert point["J"].lowest_pressure_kpa == pytest.approx(2.339, abs=1e-3)


def test_the_bundled_bypass_is_safe_all_season(capsys):
    season = station.simulate(station.load(BUNDLED))
    safety = station.fish_safety(season)
    assert (safety.safe, safety.stops, season.warnings) == (True, (), ())
    assert json.loads(json.dumps(safety.to_dict(), allow_nan=False))["safe"] is True
    assert len(safety.to_frame()) == len(safety.checks)
    print_result(season, "si")
    assert "Pflugrath" in capsys.readouterr().out


def test_an_outage_between_two_rows_is_found():
    on = {"points": [["0 h", 1], ["100 h", 0], ["103 h", 1]], "interpolation": "step"}
    season = station.simulate(case("bypass", {"P1.on": on}))
    assert season["J"].hours_stopped == pytest.approx(3)
    assert station.fish_safety(season).stops == ({"component": "J", "start": 100, "end": 103, "duration_h": 3},)
    assert checks_of(season)["stopped_h", None].verdict == "broken"


@pytest.mark.parametrize("rising", [True, False])
def test_a_slow_reversal_is_timed(rising):
    ends = (3, 6) if rising else (6, 3)
    level = {"points": [["0 h", ends[0]], ["300 h", ends[1]]]}
    season = station.simulate(case("jet", {"outfall.level": level, "time.duration": "300 h", "J.fish": {}}))
    hours = 100 * (6 - 11.2 * (0.5 - 1.2 / 16) / 1.2)  # the suction stops at the shut-off head
    (stop,) = station.fish_safety(season).stops
    assert (stop["start"], stop["end"]) == pytest.approx((300 - hours, 300) if rising else (0, hours), abs=0.02)
    assert season["J"].hours_stopped == pytest.approx(hours, abs=0.02)


def test_it_needs_a_result_with_fish():
    with pytest.raises(station.InputError, match="no jet pump carries fish"):
        station.fish_safety(station.solve(case("jet")))
    with pytest.raises(station.InputError, match="takes a result"):
        station.fish_safety(case("jet"))


def test_each_misspelt_species_gets_a_hint_and_only_those_with_data_are_offered():
    point = station.solve(case("jet", {"J.fish": {"species": ["roach", "chinok salmon"]}}))
    message = next(w.message for w in point.warnings if w.code == "fish_no_data")
    assert 'Did you mean "Chinook salmon"?' in message
    assert ("walleye" in message, "white sturgeon" in message) == (True, False)
