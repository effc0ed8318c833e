import pytest

from tests.support import command

BYPASS = 'design fish-bypass --lift "3 m" --flow "190 m3/h"'
CENTRAL = 'design jet-pump --flow "40 m3/h" --motive-head "4 bar"'
CHAMBER = 'design chamber --motive-flow "25 m3/h" --length "80 mm"'
REGULATOR = 'design regulator --flow "0.67 m3/s" --head "1 m"'


@pytest.mark.parametrize(
    ("line", "says"),
    [
        (BYPASS, "velocity difference"),
        (f'{BYPASS} --lift "2 m" --units us', "lift (ft)"),
        (f'{CENTRAL} --suction-head "-2 m" --discharge-head 5', "Where cavitation starts"),
        (f'{CHAMBER} --side "35 mm"', "At equal area"),
        (REGULATOR, "turndown"),
    ],
)
def test_tables_json_and_a_scenario_that_runs(line, says, tmp_path):
    done = command(f"{line} --write '{tmp_path}/design.toml'")
    assert (done.status, says in done.out) == (0, True)
    assert command(f"{line} --json").json["feasible"] is True
    assert command("run", tmp_path / "design.toml", "--out", tmp_path, "--no-report", "--strict").status == 0


def test_no_design_exits_1_and_spares_the_file(tmp_path):
    (file := tmp_path / "old.toml").write_text("kept")
    done = command(f"{BYPASS} --max-velocity-difference 3 --json --write '{file}'")
    assert (done.status, done.json["motor_power_kw"], file.read_text()) == (1, None, "kept")
    assert "velocity difference" in done.err


@pytest.mark.parametrize(
    ("line", "says"),
    [
        (f"{BYPASS} --area-ratio 1", "nozzle must be the smaller"),
        (f"{BYPASS} --area-ratio nan", "--area-ratio"),
        (f"{BYPASS} --area-ratio 0.25 --flow-ratio 5", "lifts nothing"),
        (f"{BYPASS} --head-ratio 0.25", "--flow-ratio"),
        (f"{BYPASS} --fish-length 300", '"300 mm"'),
        (f"{BYPASS} --submergence -11", "cannot be drawn up"),
        (f"{BYPASS} --temperature 95degC --altitude 4000", "boils"),
        (f"{BYPASS} --write design.inp", "TOML"),
        ('design fish-bypass --lift 0 --flow "190 m3/h"', "above zero"),
        ('design fish-bypass --lift 3 --flow "190 m"', "a flow is needed"),
        (f"{CENTRAL} --suction-head 0 --discharge-head 50", "above the discharge head"),
        (f"{CENTRAL} --suction-head 0 --discharge-head -1", "above the suction head"),
        (f"{CENTRAL} --suction-head -11 --discharge-head 1", "boils"),
        (CHAMBER, "--diameter or --side"),
        (f'{CHAMBER} --side "19 mm"', "turns negative"),
        (f"{REGULATOR} --area-ratio 0.97", "draws nothing in"),
        (f"{REGULATOR} --diffuser-loss 0.1", "--outlet-ratio"),
    ],
)
def test_impossible_input_exits_2_with_the_cause(line, says):
    done = command(line)
    assert (done.status, done.out) == (2, "")
    assert says in done.err


def test_the_cavitation_margin_stands_under_the_lift_that_it_is_for():
    highest, lowest = command(f'{BYPASS} --lift "2 m"').out.split("At the lowest lift")
    assert "at the highest lift" in highest
    assert ("cavitation margin" in highest, "cavitation margin" in lowest) == (False, True)
