"""Input past the limits, and input that is no table, gets an InputError and nothing else."""

import contextlib
import os
import random
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from station.errors import InputError
from station.inputs import limits
from station.inputs.curve_columns import curve_points
from station.inputs.curve_file import read_curve_columns
from station.inputs.period import Period
from station.inputs.quantity import DIMENSIONS, Quantity, parse
from station.inputs.record import read_series
from station.inputs.text import read_text
from station.inputs.varying_table import read_varying

fuzz = settings(
    derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck)
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_text_from_notepad(write, encoding):
    text = 'title = "Насосная станция"\nlevel = "0,6 м"\n'
    assert read_text(write(text.replace("\n", "\r\n").encode(encoding)))[0] == text


def test_western_accents_are_not_taken_for_russian(write):
    assert read_text(write("Höhe à Genève, größer; 20 °C".encode("cp1252"))) == (
        "Höhe à Genève, größer; 20 °C",
        "cp1252",
    )


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (bytes(1000), "binary"),
        (random.Random(1).randbytes(5000), "binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08", "binary"),
        (b"PK\x03\x04 not an archive", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"1" * (limits.MAX_LINE_LENGTH + 1), "line is longer"),
        (b"1," * 3_000_000, "line is longer"),
        (b"1\n" * (limits.MAX_TABLE_ROWS + 1), "rows"),
        (b"1," * (limits.MAX_TABLE_COLUMNS + 1), "columns"),
        (b"words\n" * (limits.MAX_TEXT_LINES + 1), "not rows of a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else len(value),
)
def test_refused(write, content, says):
    with pytest.raises(InputError, match=f"gauge.csv: .*{says}"):
        read_series(write(content))


def test_a_huge_file_and_a_folder_are_refused_unread(write):
    path = write("x")
    os.truncate(path, limits.MAX_TABLE_BYTES + 1)
    with pytest.raises(InputError, match="250 MB"):
        read_series(path)
    with pytest.raises(InputError, match="folder"):
        read_series(path.parent)


def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="row 1048576 and column 16384"):
        read_series(tmp_path / "far.xlsx")


def test_a_cell_repeated_over_a_whole_sheet(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="16384" office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile(tmp_path / "full.ods", "w") as archive:
        archive.writestr(
            "content.xml", f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
        )
    with pytest.raises(InputError, match="limit"):
        read_series(tmp_path / "full.ods")


def test_a_spreadsheet_too_large_when_unpacked(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as part,
    ):
        for _ in range(limits.MAX_TABLE_BYTES // 10**6 + 1):
            part.write(bytes(10**6))
    with pytest.raises(InputError, match="unpacked"):
        read_series(tmp_path / "big.xlsx")


PIECES = st.sampled_from([*"0159.,-+e/^*% ()", "m", "м", "s", "ft", "kWh", "°", "²", "nan", "e400", "rpm", "deg", "Δ"])
SCALARS = st.lists(PIECES, max_size=7).map("".join) | st.floats() | st.integers() | st.booleans() | st.text(max_size=8)


@fuzz
@given(SCALARS, st.sampled_from(sorted(DIMENSIONS)))
def test_any_quantity_is_finite_or_refused(value, dimension):
    with contextlib.suppress(InputError):
        assert np.isfinite(parse(value, dimension))


VALUES = st.recursive(SCALARS | st.sampled_from([1, 2, "1 h", "m"]) | st.datetimes(), st.lists, max_leaves=5)
KEYS = st.sampled_from(["value", "points", "file", "unit", "scale", "offset", "valid", "pattern", "column", "where"])
BASES = [{"value": 1}, {"points": [[0, 1], ["1 h", 2]]}, {"file": "gauge.csv"}]
BASES += [{"value": 1, "pattern": [1, 2], "pattern_step": 60}]


@fuzz
@given(st.sampled_from(BASES), st.dictionaries(KEYS, VALUES, max_size=2))
def test_any_varying_input_is_finite_or_refused(write, base, changes):
    folder = write("time (h),level (m)\n0,1\n1,2\n").parent
    with contextlib.suppress(InputError):
        signal = read_varying(base | changes, Quantity("length"), folder).signal(Period(None, 3600.0))
        assert np.isfinite(signal.extremes(3600.0)).all()


CELLS = st.sampled_from(
    [
        *["", "date", "time", "Year", "Month", "Day", "Hour", "tz", "unit", "station", "level (m)", "Q (L/s)", "H (m)"],
        *["time (h)", "m", "#", "# x", "Total", "a:", '"', '"a,b"', "-", "EST", "PM", "0", "1", "2", "-999", "1,5"],
        *["1.234", "1,234", "1e308", "2024", "45383.5", "20240101", "3 m", "3 h", "2024-01-01", "2024-01-02 10:00"],
        *["01/02/03", "31.02.2024", "9999-99-99", "10:00", "99:99", "1 Jan 2024", "2024-01-03T00:00+99:00"],
        *["１２", "٣", "²", "İ"],
    ]
)
TABLES = [
    [["date", "time", "level (m)"], ["2024-01-01", "10:00", "1"], ["2024-01-02", "11:00", "2"]],
    [["Year", "Month", "Day", "Hour", "level (m)"], ["2024", "1", "1", "2", "1"], ["2024", "1", "2", "2", "2"]],
    [["Q (L/s)", "H (m)", "time (h)"], ["0", "2", "0"], ["1", "1", "1"]],
    [],
]
EDITS = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 4), CELLS, st.booleans()), max_size=12)


@settings(fuzz, max_examples=300)
@given(st.sampled_from(TABLES), EDITS, st.sampled_from([",", ";", "\t", " ", "   "]))
def test_any_table_is_read_or_refused(write, table, edits, separator):
    rows = [list(row) for row in table] + [[] for _ in range(6 - len(table))]
    for row, column, cell, replace in edits:
        rows[row][column : column + replace] = [cell]
    path = write("\n".join(separator.join(row) for row in rows))
    with contextlib.suppress(InputError):
        record = read_series(path)
        assert record.to_dict()["rows"] == len(record.readings.times) > 0
        assert np.isfinite(record.readings.values).all()
        assert (np.diff(record.readings.times) > 0).all()
    with contextlib.suppress(InputError):
        assert "head" in [kind for kind, _, _ in curve_points(read_curve_columns(path, None, None, None), "smooth")]
