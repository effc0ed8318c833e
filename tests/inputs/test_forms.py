"""One clean record and one clean pump table, saved in every form, must read the same."""

import zipfile
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pytest
import xlwt

from station.inputs.curve import Curve
from station.inputs.record import read_series

TIMES = [datetime(2024, 4, 11) + timedelta(hours=6 * n) for n in range(14)]
LEVELS = [round(1100.25 + 0.015 * n, 3) for n in range(14)]
HEADER = ["time", "level (m)"]


def rows(date="%Y-%m-%d %H:%M", number=str, header=HEADER):
    """A | in the date's format starts a new cell."""
    spell = date if callable(date) else lambda time: time.strftime(date)
    return [header, *([*spell(time).split("|"), number(level)] for time, level in zip(TIMES, LEVELS, strict=True))]


def text(table, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in table)


def comma(level):
    return str(level).replace(".", ",")


def serial(time):
    return f"{(time - datetime(1899, 12, 30)) / timedelta(days=1):.5f}"


def shifted(time):
    """Summer time from the fifth row on."""
    return (time + timedelta(hours=1), 1) if time >= TIMES[4] else (time, 0)


CLEAN = text(rows())
BODY = rows()[1:]
RUSSIAN = text(rows("%d.%m.%Y %H:%M", comma, ["Дата", "Уровень воды, м"]), ";")
APART = ["Date", "Time", "Level (m)"]

FORMS = {
    "clean": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": RUSSIAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-16, big end": CLEAN.encode("utf-16-be"),
    "cp1251": RUSSIAN.encode("cp1251"),
    "cp1251 with only the unit in Russian": CLEAN.replace("(m)", "(м)").encode("cp1251"),
    "cp866": RUSSIAN.encode("cp866"),
    "cp1252": text(rows(header=["Datum", "Wasserhöhe [m ü. NN]"]), ";").encode("cp1252"),
    "windows lines": text(rows(), end="\r\n"),
    "mac lines": text(rows(), end="\r"),
    "doubled returns": text(rows(), end="\r\r\n"),
    "no last line end": CLEAN.strip(),
    "end of file mark": CLEAN + "\x1a",
    "semicolons": text(rows(), ";"),
    "tabs": text(rows(), "\t"),
    "bars": "".join(f"| {' | '.join(row)} |\n" for row in [HEADER, ["---", "---:"], *BODY]),
    "spaces": text(rows(), " "),
    "spaces, date and time apart": text(rows(header=APART), " "),
    "spaces, a heading of three words": text(rows(header=["Date", "Water level (m)"]), " "),
    "spaces, two names and three words": text(rows(header=["Date", "Time", "Water level, m"]), " "),
    "spaces and decimal commas": text(rows(number=comma), " "),
    "spaces, a commented header": "# " + text(rows("%Y-%m-%dT%H:%M"), " "),
    "aligned": "".join(f"{a:<20}{b:>16}\n" for a, b in rows(header=["Date and time", "Water level (m)"])),
    "aligned, with a row of units": "".join(f"{a:<20}{b:>10}\n" for a, b in [["Date", "Level"], ["", "m"], *BODY]),
    "space after the comma": text(rows(), ", "),
    "all quoted": text([[f'"{cell}"' for cell in row] for row in rows()]),
    "decimal commas": text(rows(number=comma), ";"),
    "decimal commas and tabs": text(rows(number=comma), "\t"),
    "decimal commas in quotes": text(rows(number=lambda level: f'"{comma(level)}"')),
    "thousands commas": text(rows(number=lambda level: f'"{level:,}"')),
    "thousands points": text(rows(number=lambda level: "1." + comma(level)[1:]), ";"),
    "thousands spaces": text(rows(number=lambda level: "1\u00a0" + comma(level)[1:]), ";"),
    "exponents": text(rows(number=lambda level: f"{level:.8E}")),
    "units in the cells": text(rows(number=lambda level: f"{level} m", header=["time", "level"])),
    "flags in the cells": CLEAN.replace("1100.28\n", "1100.28 E\n").replace("1100.31\n", "1100.31*\n"),
    "centimetres": text(rows(number=lambda level: f"{level * 100:.1f}", header=["Дата", "Уровень (см)"])),
    "feet": text(rows(number=lambda level: repr(level / 0.3048), header=["DATE", "STAGE_FT"])),
    "a line for Excel": "sep=;\n" + text(rows(), ";"),
    "title": "River gauge 7, spring 2024\n\n" + CLEAN,
    "comments": "# gauge 7, 2024\n# zero: 100 m\n" + CLEAN.replace("2024-04-12 00", "# checked, 1, 2\n2024-04-12 00"),
    "commented header": "# gauge 7\n#" + CLEAN,
    "details above": "Station,Upper\nExported,2024-05-01 10:00\nZero,12 ft\nRows,14\n" + CLEAN,
    "a table above": "id,x,y,since\n7,52.1,4.3,1990-01-01\n8,52.2,4.4,1991-01-01\n\n" + CLEAN,
    "a dated table above": "date,correction (cm)\n2023-01-01,3\n2023-06-01,4\n\n" + CLEAN,
    "a table below": CLEAN + "\nmonth,mean (m)\n4,1100.3\n",
    "a row of units": text([["time", "level"], ["", "m"], *BODY]),
    "a row of formats and units": text([["time", "level"], ["yyyy-mm-dd", "[m]"], *BODY]),
    "a row of groups": text([["When", "Upper gauge"], *rows()]),
    "a heading of two lines": CLEAN.replace("level (m)", '"level\n(m)"'),
    "capitals": CLEAN.upper(),
    "empty rows": CLEAN.replace("\n", "\n\n,\n  \n"),
    "thousands of bare separators": CLEAN + ",\n" * 5000,
    "footers": CLEAN + "Total,15404.9\nMean,1100.3\n\nProvisional data, subject to revision\n",
    "a subtotal": CLEAN.replace("2024-04-12 00", "Mean,1100.3,4\n2024-04-12 00"),
    "a note among the rows": CLEAN.replace("2024-04-12 00", "Logger restarted, see the log\n2024-04-12 00"),
    "the header again": CLEAN.replace("2024-04-12 00", "Page 2\ntime,level (m)\n2024-04-12 00"),
    "trailing separators": text(rows(), end=",\n"),
    "empty first column": text([["", *row] for row in rows()]),
    "columns reversed": text([row[::-1] for row in rows()]),
    "row numbers": text([[str(n or ""), *row] for n, row in enumerate(rows())]),
    "row numbers without a heading": text([HEADER, *([str(n), *row] for n, row in enumerate(BODY, 1))]),
    "codes and flags": text([["station", *HEADER, "quality"], *(["4711", *row, "10"] for row in BODY)]),
    "stray quotes": text([[*HEADER, "note"], *([*row, '"'] for row in BODY)]),
    "a remark of two lines": text([[*HEADER, "note"], [*BODY[0], '"new\nstaff, 2 m"'], *BODY[1:]]),
    "newest first": text([HEADER, *BODY[::-1]]),
    "out of order": text([HEADER, *BODY[5:], *BODY[:5]]),
    "repeated": text([HEADER, *BODY[:9], *BODY[4:]]),
    "missing marks": CLEAN
    + "".join(f"2024-05-0{n + 1},{m}\n" for n, m in enumerate(["", "NaN", "-9999", "#N/A", "ice", "—"])),
    "date and time apart": text(rows("%d/%m/%Y|%H:%M:%S", header=APART)),
    "time before date": text(rows("%H:%M|%Y-%m-%d", header=["Time", "Date", "Level (m)"])),
    "12 hours": text(rows("%m/%d/%Y %I:%M %p")),
    "12 hours apart": text(rows("%m/%d/%y|%I:%M:%S %p", header=APART)),
    "12 hours and spaces": text(rows("%m/%d/%y|%I:%M %p", header=APART), " "),
    "am and pm apart": text(rows("%m/%d/%Y|%I:%M|%p", header=["Date", "Time", "", "Level (m)"])),
    "no leading zeros": text(rows(lambda t: f"{t.month}/{t.day}/{t.year} {t.hour}:00")),
    "times as 0600": text(rows(lambda t: f"{t:%Y%m%d}|{t.hour * 100}", header=APART)),
    "times as hours": text(rows("%Y-%m-%d|%H", header=["Date", "Hour", "Level (m)"])),
    "times with points": text(rows("%d.%m.%Y|%H.%M", header=APART), ";"),
    "times as fractions": text(rows(lambda t: f"{serial(t)[:5]}|{t.hour / 24}", header=APART)),
    "24:00": text(rows(lambda t: f"{t:%Y-%m-%d %H:%M}" if t.hour else f"{t - timedelta(1):%Y-%m-%d} 24:00")),
    "date once a day": text(rows(lambda t: f"|{t:%H:%M}" if t.hour else f"{t:%Y-%m-%d|%H:%M}", header=APART)),
    "midnight left out": text(rows(lambda t: f"{t:%Y-%m-%d %H:%M}".removesuffix(" 00:00"))),
    "year, month, day, hour": text(rows("%Y|%m|%d|%H", header=["Year", "Month", "Day", "Hour", "Level (m)"])),
    "year, month, day, clock": text(rows("%d|%m|%Y|%H:%M", header=["День", "Месяц", "Год", "Время", "H (м)"])),
    "serial numbers": text(rows(serial)),
    "serial numbers with commas": text(rows(lambda t: serial(t).replace(".", ","), comma), ";"),
    "unix time": text(rows(lambda t: str(int((t - datetime(1970, 1, 1)).total_seconds())))),
    "russian months": text(rows("%d апреля %Y г. %H:%M"), ";"),
    "offsets": text(rows(lambda t: f"{shifted(t)[0].isoformat()}+0{shifted(t)[1]}:00")),
    "zone names": text(rows(lambda t: f"{shifted(t)[0]:%Y-%m-%d %H:%M} {['CET', 'CEST'][shifted(t)[1]]}")),
    "a column of zones": text(
        rows(lambda t: f"{shifted(t)[0]:%Y-%m-%d %H:%M}|{['PST', 'PDT'][shifted(t)[1]]}", header=["t", "tz", "h (m)"])
    ),
} | {
    spelling: text(rows(spelling), ";")
    for spelling in (
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y/%m/%d %H:%M:%S",
        "%Y.%m.%d %H:%M",
        "%d.%m.%y %H:%M",
        "%d-%m-%Y %H:%M",
        "%d %b %Y %H:%M",
        "%d-%b-%y %H:%M",
        "%d%b%Y %H%M",
        "%B %d, %Y %I:%M %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%H:%M %d.%m.%Y",
        "%Y%m%d %H%M",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M",
        "%Y-%m-%d %H",
    )
}


def assert_clean(record):
    frame = record.to_frame()
    assert list(frame.index) == TIMES
    assert list(frame["value"]) == pytest.approx(LEVELS, abs=1e-9)
    assert not record.warnings


@pytest.mark.parametrize("form", FORMS)
def test_a_record_in_any_form(tmp_path, form):
    content = FORMS[form]
    (tmp_path / "gauge.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert_clean(read_series(tmp_path / "gauge.csv"))
    assert_clean(read_series(tmp_path / "gauge.csv", as_level=True))


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(path)


def write_xls(path, sheets):
    book = xlwt.Workbook()
    dates, plain = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"), xlwt.easyxf()
    for name, table in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(table):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, plain if isinstance(cell, str | float | int | None) else dates)
    book.save(path)


def write_ods(path, sheets):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        if isinstance(value, float | int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if not hasattr(value, "year"):
            return f'<table:table-cell office:value-type="time" office:time-value="PT{value:%HH%MM%SS}"/>'
        return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'

    padding = '<table:table-row table:number-rows-repeated="1048000">'
    padding += '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    body = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in table)
        + f"{padding}</table:table>"
        for name, table in sheets.items()
    )
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        content = f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{content}</office:document-content>")


WRITERS = {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods}
TYPED = [HEADER, *map(list, zip(TIMES, LEVELS, strict=True))]
BOOKS = {
    "plain": {"Data": TYPED},
    "notes first": {"About": [["Gauge", 7], ["Zero", 100.0]], "Empty": [], "Data": TYPED},
    "title and margin": {"Data": [["Upper gauge"], [None], *([None, *row] for row in TYPED), [None, "Mean", 1100.3]]},
    "date and time apart": {"Data": [APART, *([time.date(), time.time(), level] for time, level in TYPED[1:])]},
    "all text": {"Data": rows("%d.%m.%Y %H:%M", comma)},
    "serial numbers": {"Data": [HEADER, *([float(serial(time)), level] for time, level in TYPED[1:])]},
    "a CSV in one column": {"Data": [[line] for line in CLEAN.splitlines()]},
}


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("book", BOOKS)
def test_a_record_in_a_spreadsheet(tmp_path, suffix, book):
    WRITERS[suffix](tmp_path / f"gauge.{suffix}", BOOKS[book])
    assert_clean(read_series(tmp_path / f"gauge.{suffix}"))


def test_content_decides_the_format_and_not_the_suffix(tmp_path):
    write_xlsx(tmp_path / "gauge.csv", BOOKS["plain"])
    (tmp_path / "gauge.xls").write_text(FORMS["tabs"])
    assert_clean(read_series(tmp_path / "gauge.csv"))
    assert_clean(read_series(tmp_path / "gauge.xls"))


def test_one_of_two_sheets_must_be_picked(tmp_path):
    write_xlsx(tmp_path / "two.xlsx", {"Lower": [HEADER, *([t, 5.0] for t in TIMES[:4])], "Upper": TYPED})
    with pytest.raises(ValueError, match=r"Upper.*Lower.*sheet"):
        read_series(tmp_path / "two.xlsx")
    with pytest.raises(ValueError, match='Did you mean "Upper"'):
        read_series(tmp_path / "two.xlsx", sheet="Uper")
    for sheet in ("upper", 2, "2"):
        assert_clean(read_series(tmp_path / "two.xlsx", sheet=sheet))


NAMES = ["Q (m3/h)", "H (m)", "Efficiency (%)", "NPSHr (m)"]
PUMP = [["0", "40.5", "", ""], ["720", "38", "", "3.5"], ["1080", "34.25", "84", ""], ["1440", "28", "", "5"]]
COMMAS = [[cell.replace(".", ",") for cell in row] for row in PUMP]
CURVES = {
    "clean": text([NAMES, *PUMP]),
    "russian": text([["Подача Q, м³/ч", "Напор H, м", "КПД, %", "Δh, м"], *COMMAS], ";"),
    "russian symbols": text([["Q, м3/ч", "Н, м", "η, %", "Кавитационный запас, м"], *COMMAS], "\t"),
    "german": text([["Förderstrom [m³/h]", "Förderhöhe [m]", "Eta [%]", "NPSH3 [m]"], *COMMAS], ";"),
    "snake case": text([["flow_m3h", "head_m", "efficiency_pct", "npsh_m"], *PUMP]),
    "slashes": text([["Q / m3/h", "H / m", "eta / %", "NPSH / m"], *PUMP]),
    "row of units": text([["Pump", "Omega"], ["Q", "H", "eta", "NPSH"], ["m3/h", "m", "%", "m"], *PUMP]),
    "title and footer": "Pump 300-400\nSpeed,1450,Impeller,345\n\n"
    + text([NAMES, *PUMP])
    + "Total,140.75\nTo ISO 9906\n",
    "duty point above": "Flow (m3/h),Head (m)\n1000,35\n\n" + text([NAMES, *PUMP]),
    "dashes": text([[cell or "-" for cell in row] for row in [NAMES, *PUMP]], " "),
    "single spaces": text([NAMES, *PUMP], " "),
    "aligned": "".join("".join(f"{cell:>16}" for cell in row).rstrip() + "\n" for row in [NAMES, *PUMP]),
    "aligned left": "".join("".join(f"{cell:<16}" for cell in row).rstrip() + "\n" for row in [NAMES, *PUMP]),
    "falling flows": text([NAMES, *PUMP[::-1]]),
    "columns reversed": text([row[::-1] for row in [NAMES, *PUMP]]),
    "other columns": text([["No", *NAMES, "Remarks"], *([str(n), *row, "test"] for n, row in enumerate(PUMP, 1))]),
    "two units of flow": text([["Q (L/s)", *NAMES], *([f"{float(row[0]) / 3.6:g}", *row] for row in PUMP)]),
    "thousands points": text([NAMES, *COMMAS], ";").replace("1080", "1.080").replace("1440", "1.440"),
    "thousands commas": text([NAMES, *PUMP], "\t").replace("1080", "1,080").replace("1440", "1,440"),
    "turned": text(list(zip(NAMES, *PUMP, strict=True))),
    "turned, units apart": "Q;m3/h;0;720;1080;1440\nH;m;40,5;38;34,25;28\neta;%;;;84;\nNPSH;m;;3,5;;5\n",
    "a flow for each column": "Q (m3/h),H (m),Q (m3/h),eta (%),Q (L/s),NPSH (m)\n"
    "0,40.5,1080,84,200,3.5\n720,38,,,400,5\n1080,34.25\n1440,28\n",
    "two tables": text([row[:3] for row in [NAMES, *PUMP]]) + "\nQ (L/s),NPSHr (m)\n200,3.5\n400,5\n",
}


def assert_pump(curve):
    expected = {
        "head": ([0, 0.2, 0.3, 0.4], [40.5, 38, 34.25, 28]),
        "efficiency": ([0.3], [0.84]),
        "npsh": ([0.2, 0.4], [3.5, 5]),
    }
    assert curve.points.keys() == expected.keys()
    for kind, points in expected.items():
        np.testing.assert_allclose(curve.points[kind], points, rtol=1e-12)


@pytest.mark.parametrize("form", CURVES)
def test_a_curve_in_any_form(tmp_path, form):
    (tmp_path / "pump.csv").write_text(CURVES[form], encoding="utf-8")
    assert_pump(Curve(file=tmp_path / "pump.csv"))


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_curve_in_a_spreadsheet(tmp_path, suffix):
    table = [["Pump 300-400"], NAMES, *([float(cell) if cell else None for cell in row] for row in PUMP)]
    WRITERS[suffix](tmp_path / f"pump.{suffix}", {"Curve": table})
    assert_pump(Curve(file=tmp_path / f"pump.{suffix}"))
