"""Time and memory to read a long record, beside ``pandas.read_csv`` told the format.

python tests/benchmarks/reader.py [ROWS]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

# Each reader runs in a process of its own, and prints its rows, its seconds and the growth of its peak memory in MB.
_MEASURE = """
import re, sys, time
{imports}
def peak():
    try:
        return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
    except OSError:
        return float("nan")
path, before, start = sys.argv[1], peak(), time.process_time()
rows = {call}
print(rows, time.process_time() - start, peak() - before)
"""
_OURS = ("from station.inputs.record import read_series", "len(read_series(path).readings.times)")
_PANDAS = {
    "ISO dates, commas": "len(pandas.read_csv(path, parse_dates=[0]))",
    "day first, decimal commas": (
        "len(pandas.read_csv(path, sep=';', decimal=',', parse_dates=[0], date_format='%d.%m.%Y %H:%M'))"
    ),
}


def write(path, rows, form):
    times = (np.datetime64("2000-01-01T00:00") + np.arange(rows) * np.timedelta64(10, "m")).astype(str).tolist()
    levels = (100 + 2 * np.sin(np.arange(rows) / 5000)).tolist()
    if form.startswith("ISO"):
        lines = [f"{time},{level:.3f}" for time, level in zip(times, levels, strict=True)]
        path.write_text("\n".join(["time,level (m)", *lines]))
    else:
        pairs = zip(times, (f"{level:.3f}".replace(".", ",") for level in levels), strict=True)
        lines = [f"{t[8:10]}.{t[5:7]}.{t[:4]} {t[11:]};{level}" for t, level in pairs]
        path.write_text("\n".join(["time;level (m)", *lines]))


def measure(imports, call, path, rows):
    script = _MEASURE.format(imports=imports, call=call)
    output = subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True).stdout
    count, seconds, megabytes = map(float, output.split())
    assert count == rows
    return seconds, megabytes


def main(most=1_000_000):
    print(f"{'form':<27}{'rows':>9}{'CPU s':>8}{'MB':>6}{'pandas s':>10}{'MB':>6}{'time ratio':>12}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "record.csv"
        for form, call in _PANDAS.items():
            for rows in (most // 4, most // 2, most):
                write(path, rows, form)
                ours, theirs = measure(*_OURS, path, rows), measure("import pandas", call, path, rows)
                figures = f"{ours[0]:8.2f}{ours[1]:6.0f}{theirs[0]:10.2f}{theirs[1]:6.0f}{ours[0] / theirs[0]:12.1f}"
                print(f"{form:<27}{rows:>9}{figures}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
