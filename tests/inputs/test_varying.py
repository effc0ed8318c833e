import os
import pickle
from datetime import date, datetime

import numpy as np
import pytest

from station.errors import InputError
from station.inputs.period import Period, parse_time
from station.inputs.quantity import Quantity
from station.inputs.varying import Varying
from station.inputs.varying_table import read_varying

HOUR, DAY = 3600.0, 86400.0
DAILY = "date,level (cm)\n2024-04-01,100\n2024-04-02,200\n2024-04-03,150\n"
APRIL = datetime(2024, 4, 1)


def read(given, dimension="length", folder=None, **bounds):
    return read_varying(given, Quantity(dimension, **bounds), folder)


def test_times():
    assert parse_time(date(2024, 4, 1)) == parse_time("2024-04-01") == APRIL
    assert Period(APRIL, DAY).seconds("2024-04-01T06:00") == Period().seconds("6 h") == 6 * HOUR
    assert (Period(APRIL).stamp(5400), Period().stamp(5400)) == ("2024-04-01T01:30:00", 1.5)
    assert Period(parse_time("2024-03-31T00:00+01:00")).seconds("2024-04-01T00:00+02:00") == 23 * HOUR
    with pytest.raises(InputError, match="needs a start"):
        Period().seconds(APRIL)
    with pytest.raises(InputError, match="year first"):
        parse_time("01.04.2024")


def test_points_hold_their_end_values():
    signal = read({"points": [["1 h", 100], ["3 h", "3 m"]], "unit": "cm"}).signal(Period(None, 5 * HOUR))
    assert list(signal.at(np.arange(6) * HOUR)) == pytest.approx([1, 1, 2, 3, 3, 3])
    assert signal.extremes(2 * HOUR) == pytest.approx((1, 2))


def test_a_step_holds_from_its_time_on():
    varying = read({"points": [[0, 1], ["1 h", 1], [datetime(2024, 4, 1, 2), 5]], "interpolation": "step"})
    signal = varying.signal(Period(APRIL, 2 * HOUR))
    assert (list(signal.times), list(signal.values), list(signal.slopes)) == ([0, 2 * HOUR], [1, 5], [0, 0])


@pytest.mark.parametrize("at", [0.0, 1234.0, 7 * HOUR, -HOUR])
def test_a_pattern_on_a_line_is_exact(at):
    times, values, pattern = [0, 9000, 20000, 50000], [1, 4, 2, 3], np.array([0.5, 1.5, 1.0])
    table = {"points": list(zip(times, values, strict=True)), "scale": 2, "offset": "10 m", "pattern": list(pattern)}
    signal = read(table | {"pattern_step": "1 h", "pattern_start": "30 min"}).signal(Period(None, DAY), at)
    t = np.linspace(0, DAY, 1000)
    expected = np.interp(t + at, times, values) * 2 * pattern[((t + at + 1800) // HOUR % 3).astype(int)] + 10
    np.testing.assert_allclose(signal.at(t), expected, rtol=1e-13)
    assert signal.times[0] == 0
    assert (np.diff(signal.times) > 0).all()


@pytest.mark.parametrize("interpolation", ["linear", "step"])
@pytest.mark.parametrize("hours", [[0, 2, 5, 24], [0, 0.2, 0.4, 0.6, 3, 3.5, 23.5, 23.7], [1, 30], [0]])
def test_readings_may_fall_on_the_steps_of_a_pattern_or_several_between_two(hours, interpolation):
    values, pattern = np.arange(len(hours)) % 3 + 1.0, np.array([0.5, 1.5, 1.0])
    points = [[f"{hour} h", value] for hour, value in zip(hours, values.tolist(), strict=True)]
    table = {"points": points, "interpolation": interpolation, "pattern": list(pattern), "pattern_step": "1 h"}
    signal, t = read(table).signal(Period(None, DAY)), np.arange(0.005, 24, 0.01)
    held = values[np.maximum(np.searchsorted(hours, t) - 1, 0)]
    expected = (held if interpolation == "step" else np.interp(t, hours, values)) * pattern[t.astype(int) % 3]
    np.testing.assert_allclose(signal.at(t * HOUR), expected, rtol=1e-13)
    assert (np.diff(signal.times) > 0).all()


def test_a_straight_line_keeps_no_inner_breakpoints():
    assert len(read({"points": [[n, 0.1 * n] for n in range(9)]}).signal(Period(None, 7.5)).times) == 1


def test_demands_share_their_pattern():
    (a, one), (b, other) = (
        read({"value": v, "pattern": [1, 2], "pattern_step": 60}, "flow").factored() for v in (3, 4)
    )
    assert (a, b, one, hash(one)) == (3, 4, other, hash(other))
    assert one.whole() == (1, 2)


def test_switches_and_speeds():
    signal = read({"points": [[0, True], ["1 h", False]]}, "switch").signal(Period(None, DAY))
    assert (signal.at(HOUR - 1), signal.at(HOUR)) == (1, 0)
    assert read({"pattern": [True, 0], "pattern_step": "1 h"}, "switch").whole() == (0, 1)
    assert read({"points": [[0, 0], ["1 h", "1450 rpm"]]}, "speed").in_rpm
    assert not read(0.9, "speed").in_rpm
    assert read({"value": "68 degF", "offset": "9 degF"}, "temperature").constant == pytest.approx(25)


def test_schedules_in_files(write):
    states = read({"file": write("time (h),pump\n0,on\n5,off\n6,on\n")}, "switch")
    prices = read({"file": write("time (h),price (EUR/MWh)\n0,100\n6,200\n", "tariff.csv")}, "price")
    assert states.signal(Period(None, 6 * HOUR)).at(5.5 * HOUR) == 0
    assert prices.whole() == (0.1, 0.2)


def test_a_file_travels_with_its_input(write, tmp_path):
    (tmp_path / "Данные").mkdir()
    path = write(DAILY, "Данные/River.csv")
    varying = read({"file": "данные\\RIVER.CSV", "offset": "60 m"}, folder=tmp_path)
    path.unlink()
    copy = pickle.loads(pickle.dumps(varying))
    assert (copy, hash(copy), copy.file, copy.span) == (varying, hash(varying), path, (APRIL, datetime(2024, 4, 3)))
    assert copy.signal(Period(datetime(2024, 4, 1, 12), DAY)).extremes(DAY) == pytest.approx((61.5, 62))
    assert copy.signal(Period(), DAY / 4).at(0.0) == 61.25


def test_a_file_is_read_again_only_when_it_changes(write):
    path = write(DAILY)
    first = read({"file": path})
    assert read({"file": path}).readings is first.readings
    write(DAILY.replace("200", "300"))
    os.utime(path, (1, 1))
    assert read({"file": path}).whole() == (1, 3)


def test_a_file_must_cover_the_period(write):
    linear, step = (read({"file": write(DAILY), "interpolation": how}) for how in ("linear", "step"))
    with pytest.raises(InputError, match=r"2024-04-01T00:00:00 to 2024-04-03T00:00:00.* to 2024-04-04T00:00:00"):
        linear.signal(Period(APRIL, 3 * DAY))
    assert step.signal(Period(APRIL, 3 * DAY)).at(2.9 * DAY) == 1.5
    for period in (Period(APRIL, 3.1 * DAY), Period(datetime(2024, 3, 31), DAY)):
        with pytest.raises(InputError, match="covers"):
            step.signal(period)


def test_a_start_with_an_offset_meets_a_record_in_utc(write):
    varying = read({"file": write("time,level (m)\n2024-04-01T00:00Z,0\n2024-04-01T10:00Z,10\n")})
    assert varying.signal(Period(parse_time("2024-04-01T05:00+03:00"), HOUR)).at(0.0) == pytest.approx(2)


def test_only_faults_within_the_period_are_warned_of(write):
    days = {day: 0 if day == 20 else 5 for day in range(1, 31) if day not in (10, 11)}
    varying = read({"file": write("date,level (m)\n" + "".join(f"2024-04-{d:02},{v}\n" for d, v in days.items()))})
    assert not varying.signal(Period(APRIL, 8 * DAY)).notices
    gap, outlier = varying.signal(Period(datetime(2024, 4, 11), 15 * DAY)).notices
    assert (gap.code, gap.first_time, gap.duration_h) == ("gap", "2024-04-11T00:00:00", 24)
    assert (outlier.code, outlier.first_time) == ("outlier", "2024-04-20T00:00:00")


def test_valid_is_in_the_unit_of_the_readings_and_comes_before_the_offset(write):
    assert read({"file": write(DAILY), "valid": [100, 150], "offset": "10 m"}).whole() == (11, 11.5)


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ({"pionts": []}, 'Did you mean "points"'),
        ({"value": 1, "points": [[0, 1]]}, "exactly one"),
        ({"value": 1, "pattern": [1]}, "needs pattern_step"),
        ({"value": 1, "column": 2}, "needs file"),
        ({"value": 1, "interpolation": "stepp"}, 'Did you mean "step"'),
        ({"value": 1, "pattern": [1, -1], "pattern_step": "1 h"}, "at least 0 m, but it reaches -1 m"),
        ({"value": 1, "unit": "cm", "offset": 60}, '"60 m"'),
        ({"points": [["2 h", 1], ["1 h", 2]]}, "point 2.*later"),
        ({"points": [["1 h", "2 kW"]]}, "point 1.*measures a power"),
        ({"file": "gauge.cvs"}, 'Did you mean "gauge.csv"'),
        ({"file": "gauge.csv", "valid": [1, 2]}, "drops every reading"),
        ({"file": "gauge.csv", "offset": "-2 m"}, "gauge.csv.*at least 0"),
        ("gauge.csv", "file = "),
    ],
)
def test_refused(write, table, says):
    with pytest.raises(InputError, match=says):
        read(table, folder=write(DAILY).parent, ge=0)


def test_a_pattern_of_too_many_steps_is_refused():
    with pytest.raises(InputError, match="limit"):
        Varying(1.0, pattern=(1.0, 2.0), pattern_step=0.01).signal(Period(None, 365 * DAY))


def test_a_depth_down_to_the_water_is_not_taken_for_a_level(write):
    folder = write("date,Depth to water (m)\n2024-04-01,2\n2024-04-02,5\n").parent
    with pytest.raises(InputError, match="Give scale = -1"):
        read({"file": "gauge.csv", "offset": "100 m"}, folder=folder)
    assert read({"file": "gauge.csv", "offset": "100 m", "scale": -1}, folder=folder).whole() == (95, 98)
