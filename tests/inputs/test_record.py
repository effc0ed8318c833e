"""Ambiguous files, and the faults of real records."""

import json
import math
import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import pytest

from station.cli.app import main
from station.errors import InputError
from station.inputs.measurements import read_columns
from station.inputs.record import read_record, read_series

STACKED = "date,station,level (m)\n2024-01-01,A,1\n2024-01-01,B,5\n2024-01-02,A,2\n2024-01-02,B,6\n"


def hourly(values, start=datetime(2024, 6, 1), heading="level (m)"):
    return f"time,{heading}\n" + "".join(f"{start + timedelta(hours=n)},{value}\n" for n, value in enumerate(values))


def river(count=200):
    return [round(3 + 0.5 * math.sin(n / 30), 3) for n in range(count)]


@pytest.mark.parametrize(
    ("content", "says", "option", "values"),
    [
        (
            "date,h (m)\n01/02/2024,1\n01/03/2024,2\n",
            "2024-02-01.*2024-01-02.*date_order",
            {"date_order": "mdy"},
            [1, 2],
        ),
        ("date,h (m)\n24-04-01,1\n24-04-02,2\n", "2001-04-24.*2024-04-01", {"date_order": "ymd"}, [1, 2]),
        ("date,h\n2024-01-01,100\n", "names no unit", {"unit": "cm"}, [1]),
        ("date,a (m),b (m)\n2024-01-01,1,2\n", r'2 "a \(m\)", 3 "b \(m\)".*column', {"column": "B"}, [2]),
        ("date\th (ft)\n2024-01-01\t1,250\n", "1250 or 1.250.*decimal", {"decimal": "."}, [381]),
        ("date\th (ft)\n2024-01-01\t1,250\n", "1250 or 1.250.*decimal", {"decimal": ","}, [0.381]),
        ("date;h (mm)\n2024-01-01;987\n2024-01-02;1.012\n", "1012 or 1.012", {"decimal": ","}, [0.987, 1.012]),
        (STACKED, 'where = { "station" = "A" }', {"where": {"STATION": "b"}}, [5, 6]),
        (STACKED.replace("station", "x"), 'where = { "x" = "A" }', {"where": {"x": "A"}}, [1, 2]),
        (STACKED.replace("A,", "07,").replace("B,", "08,"), "07, 08", {"where": {"station": 8}}, [5, 6]),
        (STACKED.replace("1,B", "3,B").replace("2,B", "4,B"), "A, B", {"where": {"station": ["A", "B"]}}, [1, 2, 5, 6]),
        (
            "date,site,level (m)\n2024-01-01,7,1\n2024-01-02,8,5\n2024-01-03,7,2\n2024-01-04,8,6\n",
            "7, 8",
            {"where": {"site": 7}},
            [1, 2],
        ),
        (
            "Upper weir\ndate,h (m)\n2024-01-01,1\n2024-01-02,2\n\n"
            "Lower weir\ndate,h (m)\n2024-01-01,5\n2024-01-02,6\n",
            'where = { "title" = "Upper weir" }',
            {"where": {"title": "lower"}},
            [5, 6],
        ),
        ("date,value,unit\n2024-01-01,1,m\n2024-01-02,7,°C\n", "several units", {"where": {"unit": "m"}}, [1]),
    ],
)
def test_the_message_names_the_option_that_settles_it(write, content, says, option, values):
    with pytest.raises(InputError, match=f"gauge.csv: .*{says}"):
        read_series(write(content))
    assert list(read_series(write(content), **option).readings.values) == pytest.approx(values)


@pytest.mark.parametrize(
    ("content", "option", "says"),
    [
        ("date,h (m)\n2024-01-01,1,5\n2024-01-02,1,6\n", {}, "line 2 has more cells"),
        ("date,h (m)\n2024-02-28,1\n2024-02-30,1\n", {}, 'line 3: "2024-02-30" is not a date'),
        ("date,h (m)\n2024-02-28 25:00,1\n", {}, "line 2.*not a date"),
        ("date,h (m)\n13/01/2024,1\n01/14/2024,1\n", {}, "one order"),
        ("date,h (m)\n13/01/2024,1\n", {"date_order": "mdy"}, 'Try date_order = "dmy"'),
        ("date,h (cm)\n2024-01-01,1\n", {"unit": "m"}, 'is in "cm", but unit says "m"'),
        ("date,Q (m3/s)\n2024-01-01,1\n", {"as_level": True}, "a length is needed"),
        ("date,level (m)\n2024-01-01,1\n", {"column": "levle"}, 'Did you mean "level"'),
        ("date,level (m)\n2024-01-01,1\n", {"column": 1}, "gives the time"),
        ("date,level (m)\n2024-01-01,1\n", {"column": 3}, "no column"),
        ("date,level (m),quality\n2024-01-01,,1\n", {}, "has no readings"),
        ("time,level (m)\n0,1\n1,2\n", {}, r"time \(h\)"),
        *(
            (f"date;{heading}\n2024-01-01;1\n", {}, "names no unit")
            for heading in ("Q (1000 m3/d)", "Q (10³ m³/d)", "Q (L/s x 10)", "h (0,01 m)", "level above 100 m")
        ),
        ("date,level (m)\n", {}, "no table"),
        (STACKED, {"where": {"station": "C"}}, 'It holds "A", "B"'),
        ("date,h (m)\n" + "2024-01-01,1\n2024-01-01,2\n2024-01-02,3\n2024-01-02,4\n", {}, "lines 2 and 3"),
        ("<!DOCTYPE html><table></table>", {}, "HTML"),
    ],
)
def test_refused(write, content, option, says):
    with pytest.raises(InputError, match=says):
        read_series(write(content), **option)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["100,125", "100,250"], [100.125, 100.25]),
        (["987", "1,012"], [987, 1012]),
        (["1,250", "999", "0,5"], [1.25, 0.5]),
        (["2", "1,998"], [2, 1.998]),
        (["0,987", "1,012"], [0.987, 1.012]),
        (["1,012.5", "1,013"], [1012.5, 1013]),
        (["1.5", "1,6"], [1.5, 1.6]),
        (["1.012", "1.013"], [1.012, 1.013]),
        (["−0,5", "+,5"], [-0.5, 0.5]),
    ],
)
def test_the_column_settles_its_commas(write, cells, values):
    content = "date\tlevel (m)\n" + "".join(f"2024-01-0{n}\t{cell}\n" for n, cell in enumerate(cells, 1))
    assert list(read_series(write(content)).readings.values) == values


def test_a_pressure_is_a_level_only_when_asked(write):
    path = write(hourly([10, 10], heading="pressure (psi)"))
    assert read_series(path).to_dict()["max"] == pytest.approx(68947.57)
    assert read_series(path, as_level=True).to_dict()["max"] == pytest.approx(68947.57 / 998.21 / 9.80665, rel=1e-5)


def test_gaps_have_their_length(write):
    values = river(48)
    values[10:15] = [""] * 5
    values[30] = -999
    result = read_series(write(hourly(values))).to_dict()
    assert result["rows"] == 42
    assert result["gaps"] == [
        {"from": "2024-06-01T09:00:00", "to": "2024-06-01T15:00:00", "duration_h": 6},
        {"from": "2024-06-02T05:00:00", "to": "2024-06-02T07:00:00", "duration_h": 2},
    ]
    assert [(warning["code"], warning["duration_h"]) for warning in result["warnings"]] == [("gap", 8)]


def test_a_long_table_ends_where_the_next_begins(write):
    lines = hourly([1.5] * 3000).splitlines(keepends=True)
    lines[1500:1500] = ["# checked\n", "\n", lines[0]]
    record = read_series(write("".join(lines) + "date,offset (m)\n2025-01-01,9\n2025-01-02,9\n"))
    assert list(record.readings.values) == [1.5] * 3000


def test_a_change_of_step_is_no_gap(write):
    hours = [*range(0, 480, 24), *range(480, 600)]
    assert not read_series(write("time (h),level (m)\n" + "".join(f"{hour},1\n" for hour in hours))).warnings


def test_a_true_minus_99_is_kept(write):
    assert len(read_series(write(hourly([-90, -95, -99, -97], heading="level (cm)"))).readings.values) == 4


@pytest.mark.parametrize(
    "false",
    [
        {50: 0},
        {50: 30},
        {50: 2.4},
        {0: 0},
        {199: 0},
        {199: 12},
        {50: 9, 51: 9.5},
        {50: 9, 53: 9},
        {50: 0, 52: 0},
        dict.fromkeys(range(60, 90), 0),
        dict.fromkeys(range(60, 90), -25),
        dict.fromkeys(range(190, 200), 0),
    ],
)
def test_spikes_and_false_zeros_are_warned_of_and_valid_drops_them(write, false):
    path = write(hourly(false.get(n, value) for n, value in enumerate(river())))
    record = read_series(path)
    assert list(record.readings.outliers) == sorted(false)
    assert [warning.code for warning in record.warnings] == ["outlier"]
    cleaned = read_record(path, "length", valid=["245 cm", 4])
    assert len(cleaned.readings.values) == 200 - len(false)
    assert "outlier" not in [warning.code for warning in cleaned.warnings]


@pytest.mark.parametrize("values", [[101.2, 101.3, 0, 101.1, 101.0], [100, 100, 100, 0, 100], [101.2, 0, 101.1]])
def test_a_false_zero_in_a_short_record(write, values):
    assert list(read_series(write(hourly(values))).readings.outliers) == [values.index(0)]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("level (m)", [round(2 * math.sin(n / 1.977), 2) for n in range(500)]),
        ("level (m)", [1.0] * 50 + [round(1 + 3 * n**2 * math.exp(-n / 1.5), 2) for n in range(50)]),
        ("level (m)", [1.0] * 50 + [3.0] * 50),
        ("level (m)", [0.02, 0.01, 0, 0, 0, 0.01, 0.02] * 9),
        ("level (m)", np.round(5 + np.random.default_rng(1).normal(0, 0.05, 5000), 3)),
        ("flow (m3/s)", ([0] * 20 + [4] * 3) * 4),
    ],
    ids=["tide", "flood", "gate moved", "near zero", "noise", "turns"],
)
def test_true_changes_are_no_outliers(write, heading, values):
    assert not read_series(write(hourly(values, heading=heading))).warnings


def test_one_corrected_reading_is_warned_of(write):
    record = read_series(write(hourly(river(30)) + "2024-06-01 05:00:00,3.09\n"))
    assert record.readings.values[5] == 3.09
    assert "different readings for 2024-06-01T05:00:00" in record.warnings[0].message


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("direction", [1, -1])
def test_local_times_across_both_clock_changes(write, minutes, direction):
    """In 2023 Europe's clocks went forward on 26 March at 02:00, and back on 29 October at 02:00 of winter time."""
    winter = [datetime(2023, 3, 1) + timedelta(minutes=minutes * n) for n in range(260 * 1440 // minutes)]
    local = [t + timedelta(hours=datetime(2023, 3, 26, 2) <= t < datetime(2023, 10, 29, 2)) for t in winter]
    lines = [f"{time},{n * 1e-4:.4f}\n" for n, time in enumerate(local)]
    record = read_series(write("time,level (m)\n" + "".join(lines[::direction])))
    assert list(record.to_frame().index) == winter
    assert not record.warnings


def test_an_hour_copied_twice_on_an_ordinary_night_moves_no_clock(write):
    lines = hourly(river(12)).splitlines(keepends=True)
    result = read_series(write("".join(lines[:4] + lines[3:]))).to_dict()
    assert (result["rows"], result["last"]) == (12, "2024-06-01T11:00:00")


def test_measurements(write):
    content = "Test 4\nrun;area_ratio;Q_motive_gpm;Head rise (ft)\nA;0,2;100;10\nB;0,3;200;\nC;0,3;3OO;5\n"
    ratio, flow, head = read_columns(write(content))
    assert [(c.name, c.unit) for c in (ratio, flow, head)] == [
        ("area ratio", None),
        ("q motive", "gpm"),
        ("head rise", "ft"),
    ]
    assert list(ratio.si("ratio")) == [0.2, 0.3, 0.3]
    np.testing.assert_allclose(head.si("head"), [3.048, np.nan, 1.524])
    with pytest.raises(InputError, match=r'line 5.*"3OO"'):
        flow.si("flow")
    with pytest.raises(InputError, match="names no unit"):
        ratio.si("flow")


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["series", *map(str, arguments)])
    return stop.value.code, *capsys.readouterr()


def test_command(write, capsys):
    path = write(STACKED)
    status, out, _ = run(capsys, path, "--where", "station=B", "--column", "3", "--as", "level", "--json")
    wanted = {"rows": 2, "first": "2024-01-01T00:00:00", "min": 5, "max": 6, "mean": 5.5, "gaps": []}
    assert status == 0
    assert wanted.items() <= json.loads(out).items()
    status, out, err = run(capsys, write(hourly([3, 3, "", 3, 3, 0, 3, 3])))
    assert all(text in out for text in ("utf-8", "comma", "level (m)", "2024-06-01T07:00:00", "2 h"))
    assert (status, "[gap]" in err, "[outlier]" in err) == (0, True, True)
    assert run(capsys, path, "--where", "station")[0] == run(capsys, path.parent / "none.csv")[0] == 2


def test_an_ordinary_file_needs_no_slow_library(write):
    script = "import sys; from station.inputs.record import read_series as r; r(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script, write(hourly(river()))], capture_output=True, check=True)
    assert not {b"pandas", b"pint", b"scipy", b"numba"} & set(loaded.stdout.split())
