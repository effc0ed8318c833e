import math

import numpy as np
import pytest

import station
from station.design import calibrate
from station.physics.water import G
from tests.support import codes, command

AREA = math.pi / 4 * 0.05**2
FLOWS = [(0.004, 0.001), (0.004, 0.003), (0.004, 0.005), (0.006, 0.002), (0.006, 0.005), (0.006, 0.008)]
HEADER = "motive flow (m3/s),suction flow (m3/s),head rise (m)"


def heads(q1, q0, ratio=0.2, kn=0.08, ks=0.3, mixed=0.26):
    """Head rise and motive head, by Cunningham's balance."""
    v1, v0, v2 = q1 / ratio / AREA, q0 / (1 - ratio) / AREA, (q1 + q0) / AREA
    rise = 2 * ratio * v1**2 + (2 * (1 - ratio) - 1 - ks) * v0**2 - (1 + mixed) * v2**2
    return rise / 2 / G, ((1 + kn) * v1**2 - (1 + ks) * v0**2) / 2 / G


def table(tmp_path, header, rows):
    path = tmp_path / "rig.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def test_it_recovers_the_losses_and_writes_a_pump_that_repeats_the_measurement(tmp_path):
    rows = [(1e3 * q1, 1e3 * q0, 5 + heads(q1, q0)[1], 5, 5 + heads(q1, q0)[0]) for q1, q0 in FLOWS]
    file = table(tmp_path, "Q1 (L/s),Q0 (L/s),motive head (m),suction head (m),discharge head (m)", rows)
    found = calibrate(file, throat_diameter="50 mm", area_ratio=0.2)
    expected = {"nozzle_loss": 0.08, "suction_loss": 0.3, "throat_loss": 0.13, "diffuser_loss": 0.13}
    assert found.fits[0]["coefficients"] == pytest.approx(expected, abs=1e-6)
    assert found.leave_one_out_error < 1e-7 < found.mean_error_before
    found.write(tmp_path / "pump.toml")
    pump = station.solve(station.load(tmp_path / "pump.toml"))["J"]
    assert (pump.motive_flow_m3s, pump.suction_flow_m3s) == pytest.approx(FLOWS[0], rel=1e-5)


def test_uncertainty_and_leave_one_out_are_those_of_linear_regression(tmp_path):
    rises = np.array([heads(*flows)[0] for flows in FLOWS]) * (1 + 0.003 * np.random.default_rng(6).normal(size=6))
    file = table(tmp_path, HEADER, [(*flows, rise) for flows, rise in zip(FLOWS, rises, strict=True)])
    (found,) = calibrate(file, throat_area=AREA, nozzle_area=0.2 * AREA).fits
    base = np.array([heads(*flows, ks=0, mixed=0)[0] for flows in FLOWS])
    x = np.array([[heads(*f, ks=1, mixed=0)[0], heads(*f, ks=0, mixed=1)[0]] for f in FLOWS]) - base[:, None]
    x, y = x / rises[:, None], 1 - base / rises
    inverse = np.linalg.inv(x.T @ x)
    residuals = x @ (values := inverse @ x.T @ y) - y
    errors = np.sqrt(np.diag(inverse) * (residuals**2).sum() / 4)
    fitted = list(found["fitted"].values())
    assert [one["value"] for one in fitted] == pytest.approx(values, rel=1e-5)
    assert [one["standard_error"] for one in fitted] == pytest.approx(errors, rel=1e-4)
    assert fitted[1]["interval_95"][1] == pytest.approx(values[1] + 2.776 * errors[1], rel=1e-4)
    assert found["leave_one_out_error"] == pytest.approx(
        np.abs(residuals / (1 - np.diag(x @ inverse @ x.T))).mean(), rel=1e-4
    )


def test_each_area_ratio_is_fitted_on_its_own(tmp_path):
    rows = [(r, *flows, heads(*flows, ratio=r, ks=ks)[0]) for r, ks in ((0.2, 0.3), (0.1, 0.15)) for flows in FLOWS]
    file = table(tmp_path, f"area ratio,{HEADER}", rows)
    found = calibrate(file, throat_area=AREA)
    assert [one["coefficients"]["suction_loss"] for one in found.fits] == pytest.approx([0.15, 0.3])
    assert calibrate(file, throat_area=AREA, area_ratio=0.1).points == 6


def test_a_regulator_from_its_ratios(tmp_path):
    pairs = [(q, *heads(1, q, ratio=0.5, kn=0.15, ks=0.2, mixed=1.05)) for q in (0, 0.1, 0.2, 0.3, 0.35)]
    file = table(tmp_path, "u,h", [(q, rise / (motive - rise)) for q, rise, motive in pairs])
    found = calibrate(file, kind="regulator", area_ratio=0.5)
    assert found.fits[0]["coefficients"] == pytest.approx(
        {"nozzle_loss": 0.15, "suction_loss": 0.2, "throat_loss": 0.05}
    )
    found.write(tmp_path / "outlet.toml")
    point = station.solve(station.load(tmp_path / "outlet.toml"))
    assert point["R"].head_ratio == pytest.approx(pairs[0][1] / (pairs[0][2] - pairs[0][1]))


def test_it_says_when_the_fit_is_not_to_be_trusted(tmp_path):
    rows = [(*flows, 1.6 * heads(*flows)[0]) for flows in FLOWS] + [(0.004, 0.002, "")]
    found = calibrate(table(tmp_path, HEADER, rows), throat_area=AREA, area_ratio=0.2)
    assert codes(found) >= {"loss_at_zero", "poor_fit", "gap"}


GOOD = [(*flows, heads(*flows)[0]) for flows in FLOWS]


@pytest.mark.parametrize(
    ("header", "rows", "flags", "says"),
    [
        (HEADER, GOOD[:2], "--area-ratio 0.2", "too few points"),
        (HEADER, [GOOD[0]] * 4, "--area-ratio 0.2", "do not determine"),
        (HEADER, GOOD, "--area-ratio 0.2 --fit nozzle_loss", "do not determine"),
        (HEADER, GOOD, "--area-ratio 1", "--area-ratio"),
        (HEADER, GOOD, "--nozzle-diameter 0.06", "smaller than the throat"),
        (HEADER, GOOD, "", "--area-ratio"),
        (HEADER, [*GOOD, (0, 0.001, 1)], "--area-ratio 0.2", "line 8"),
        (HEADER, GOOD, "--area-ratio 0.2 --kind pump", "no such kind"),
        (HEADER, GOOD, "--area-ratio 0.2 --column motive=Q", "motive_flow"),
        ("motive flow,suction flow,head rise", GOOD, "--area-ratio 0.2", "names no unit"),
        ("a (m3/s),b (m3/s),c (m)", GOOD, "--area-ratio 0.2", "--column"),
    ],
)
def test_refusals(header, rows, flags, says, tmp_path):
    done = command("calibrate", table(tmp_path, header, rows), "--throat-diameter", "50 mm", *flags.split())
    assert done.status == 2
    assert says in done.err


def test_the_command_prints_lines_for_a_scenario(tmp_path):
    file = table(tmp_path, "a (m3/s),b (m3/s),c (m)", GOOD)
    columns = ["--column=motive_flow=a (", "--column=suction_flow=b (", "--column=head_rise=c ("]
    done = command("calibrate", file, "--throat-diameter", "50 mm", "--area-ratio", 0.2, *columns)
    assert "suction_loss = 0.3\nthroat_loss = 0.13\n" in done.out


def test_the_sheets_formula_gives_the_mean_error_with_a_point_near_no_head(tmp_path):
    rows = [(*flows, heads(*flows)[0]) for flows in FLOWS]
    rows[-1] = (*FLOWS[-1], 0.01)
    found = calibrate(table(tmp_path, HEADER, rows), throat_area=AREA, area_ratio=0.2)
    least = 0.1 * max(row[-1] for row in rows)
    errors = [abs(row["fitted"] - row["measured"]) / max(row["measured"], least) for row in found.residuals]
    (step,) = (step for step in found.steps if step.key == "mean_error")
    assert "a tenth of the largest" in step.formula
    assert step.value == pytest.approx(np.mean(errors))
