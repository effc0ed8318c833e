"""Invented readings, laid out as agencies and loggers export theirs."""

import pytest

from station.inputs.record import read_series

FOOT = 0.3048
# Name: the file, the options, the first time, and the readings in SI.
EXPORTS = {
    "codes described in comments": (
        "# TS parameter Description\n#  555  00060  Discharge, cubic feet per second\n"
        "#  556  00065  Gage height, feet\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t555_00060\t555_00060_cd\t556_00065\t556_00065_cd\n"
        "5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n"
        "X\t0123\t2023-11-05 01:30\tEDT\tIce\tP\t3.0\tP\nX\t0123\t2023-11-05 01:00\tEST\t90\tP\t3.1\tP\n"
        "X\t0123\t2023-11-05 01:30\tEST\t91\tP\t3.2\tP\n",
        {"as_level": True},
        "2023-11-05T01:30:00",
        [3.0 * FOOT, 3.1 * FOOT, 3.2 * FOOT],
    ),
    "a table for each site": (
        "".join(
            f"# Site {n}\n#  {n}1  00060  00003  Discharge, cubic feet per second (Mean)\n"
            f"agency_cd\tsite_no\tdatetime\t{n}1_00060_00003\t{n}1_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
            f"X\t0{n}\t2023-01-01\t{n}0\tA\nX\t0{n}\t2023-01-02\t{n}1\tA\n"
            for n in (7, 8)
        ),
        {"where": {"site_no": 8}},
        "2023-01-01T00:00:00",
        [80 * FOOT**3, 81 * FOOT**3],
    ),
    "unit in a comment, no time of day": (
        "# Catchment area (km²):  42.0\n# Altitude (m ASL): 8.0\n# missing values are indicated by -999.000\n"
        "# Unit of measure:   m³/s\n#     Value   - original (provided) data\n# DATA\nYYYY-MM-DD;hh:mm; Value\n"
        "2000-01-01;--:--;    12.000\n2000-01-02;--:--;    13.000\n2000-01-03;--:--;  -999.000\n",
        {},
        "2000-01-01T00:00:00",
        [12, 13],
    ),
    "a unit under each channel": (
        "Serial_number:\n2000001\nLocation:\nSump\nLEVEL\nUNIT: cm\nOffset: 0.000000 m\nTEMPERATURE\nUNIT: °C\n"
        "Date,Time,ms,LEVEL,TEMPERATURE\n2025/06/28,05:30:00 pm,0,96.5,21.9\n2025/06/28,06:30:00 pm,0,97,21.8\n",
        {"as_level": True},
        "2025-06-28T17:30:00",
        [0.965, 0.97],
    ),
    "settings above and a last line": (
        "Data file for DataLogger.\n=========\n[Logger settings]\n  Location   =well 3\n  Sample period =T60\n"
        "[Channel 1]\n  Range =1750,0 cm\n\nDate/time;Pressure[cm];Temperature[°C]\n"
        "2021/03/01 10:00:00;1102,300;9,100\n2021/03/01 11:00:00;1102,500;9,120\nEND OF DATA FILE\n",
        {"column": "pressure"},
        "2021-03-01T10:00:00",
        [11.023, 11.025],
    ),
    "four rows of header": (
        '"TOA5","Intake","CR300","1234","Std.10","CPU:level.CR300","5","Hourly"\n"TIMESTAMP","RECORD","Lvl_Avg","BattV"\n'
        '"TS","RN","meters","Volts"\n"","","Avg","Min"\n"2022-07-01 01:00:00",0,1.25,12.9\n'
        '"2022-07-01 02:00:00",1,"NAN",12.9\n"2022-07-01 03:00:00",2,1.27,12.8\n',
        {},
        "2022-07-01T01:00:00",
        [1.25, 1.27],
    ),
    "a column of units": (
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
        "AAA,E,1,RIV STG,20260114 1800,20260114 1800,13.31, ,FEET\nAAA,E,1,RIV STG,20260114 2200,,---, ,FEET\n"
        "AAA,E,1,RIV STG,20260115 0000,20260115 0000,13.27, ,FEET\n",
        {},
        "2026-01-14T18:00:00",
        [13.31 * FOOT, 13.27 * FOOT],
    ),
    "two languages": (
        " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,Discharge / Débit (cms),Grade\n"
        "01AA001,2018-07-01T00:55:00-05:00,302.273,,,1,62.2,\n01AA001,2018-07-01T01:00:00-05:00,302.274,,,1,62.3,\n",
        {"column": "débit"},
        "2018-07-01T00:55:00",
        [62.2, 62.3],
    ),
    "all details as comments": (
        "#Station Name,Weir\n#Station Number,410000\n#Unit Name,cubic meter per second\n#Rows,2\n"
        "#Timestamp,Value,Quality Code,Interpolation Type\n"
        "2020-01-01T00:00:00.000+10:00,5.5,10,102\n2020-01-02T00:00:00.000+10:00,5.6,140,102\n",
        {},
        "2020-01-01T00:00:00",
        [5.5, 5.6],
    ),
    "quantities stacked": (
        "Site,Sampled,Analysis,Result,Unit\n"
        "W1,13/02/2020 10:00,Level,9.789,kPa\nW1,13/02/2020 10:00,Temperature,11,°C\n"
        "W1,13/02/2020 11:00,Level,19.578,kPa\nW1,13/02/2020 11:00,Temperature,12,°C\n",
        {"where": {"analysis": "level"}, "as_level": True},
        "2020-02-13T10:00:00",
        [1.0, 2.0],
    ),
    "no header": (
        "PORT,2009-04-20 00:00,5.251\nPORT,2009-04-20 00:01,5.257\n",
        {"unit": "m"},
        "2009-04-20T00:00:00",
        [5.251, 5.257],
    ),
    "no header, year first": (
        "01013500 1980 01 01   655.00 A\n01013500 1980 01 02   640.00 A:e\n01013500 1980 01 03  -999.00 M\n",
        {"unit": "cfs"},
        "1980-01-01T00:00:00",
        [655 * FOOT**3, 640 * FOOT**3],
    ),
    "details with colons, then bare rows": (
        "Messstelle:  ;Brücke\nExportzeitraum: ;01.01.1976 00:00:00 bis 01.01.2021 00:00:00\nEinheit:   ;cm\nWerte:\n"
        "01.01.1976 00:00:00  ;     123,0 \n02.01.1976 00:00:00  ;     125,5 \n03.01.1976 00:00:00  ;     Lücke \n",
        {},
        "1976-01-01T00:00:00",
        [1.23, 1.255],
    ),
    "sections of details": (
        "file,timestamp,2024-01-05T10:00:00\nstation,id,39000\nstation,name,River at Town\ndataType,units,m3/s\n"
        "data,first,1990-01-01\ndata,last,1990-01-03\n1990-01-01,60.1\n1990-01-02,61\n1990-01-03,62.5,E\n",
        {},
        "1990-01-01T00:00:00",
        [60.1, 61, 62.5],
    ),
    "spaces, with commented names and units": (
        "#YY  MM DD hh mm WVHT  TIDE\n#yr  mo dy hr mn    m    ft\n"
        "2021 05 01 00 06 99.00  1.50\n2021 05 01 00 12 99.00  1.60\n",
        {"column": "tide"},
        "2021-05-01T00:06:00",
        [1.5 * FOOT, 1.6 * FOOT],
    ),
    "exchange format": (
        "#ZRXPVERSION2300.100|*|TZUTC+1|*|\n#SANR1|*|CUNITcm|*|RINVAL-777|*|\n#LAYOUT(timestamp,value)|*|\n"
        "20200101000000 120\n20200101001500 121\n20200101003000 -777\n",
        {"unit": "cm"},
        "2020-01-01T00:00:00",
        [1.2, 1.21],
    ),
    "stations as headings": (
        "Date,4711,4712\n2020-01-01,1.5,7.5\n2020-01-02,1.6,7.6\n",
        {"column": "4712", "unit": "m"},
        "2020-01-01T00:00:00",
        [7.5, 7.6],
    ),
    "merged headings": (
        "Date;Level, cm;;Flow, m3/s\n;min;max;\n13.01.2020;100;110;5\n14.01.2020;101;111;6\n",
        {"column": "max"},
        "2020-01-13T00:00:00",
        [1.1, 1.11],
    ),
    "begin and end": (
        "From;To;Level (m)\n2020-01-01 00:00;2020-01-01 01:00;1\n2020-01-01 01:00;2020-01-01 02:00;2\n",
        {},
        "2020-01-01T00:00:00",
        [1, 2],
    ),
    "a grade beside each reading, notes beside the rows": (
        "Time,410000,,410000,\nand,100.00,,141.00,\nDate,Level (Metres),,Discharge (ML/day),\n"
        ",Mean,Qual,Mean,Qual,Sites:\n00:00:00 13/01/2020,1.2,130,864,130,410000 - RIVER AT TOWN\n"
        "00:00:00 14/01/2020,1.3,130,900,130,\n",
        {"column": "level"},
        "2020-01-13T00:00:00",
        [1.2, 1.3],
    ),
    "a datum's year in the description": (
        "#  9  62614  Lake surface elevation above NGVD 1929, feet\ndatetime\t9_62614\n2020-01-01\t1000.5\n",
        {},
        "2020-01-01T00:00:00",
        [1000.5 * FOOT],
    ),
    "other figures without units": (
        "Date Time, Water Level, Sigma, F, R, L, Quality\n2020-01-01 00:00,1.2,0.003,0,0,0,v\n",
        {"unit": "m"},
        "2020-01-01T00:00:00",
        [1.2],
    ),
    "a dated history of the gauge's zero above the readings": (
        "Messstelle: ;Au\nPegelnullpunkt:\n gültig seit: ;Höhe [m ü.A.]:\n 01.01.1976 ;194,00\n 01.01.1996 ;194,02\n"
        "Einheit: ;[cm]\nWerte:\n" + "".join(f"0{n}.04.2024 00:00:00;  20{n},5\n" for n in range(1, 6)),
        {"as_level": True},
        "2024-04-01T00:00:00",
        [2.015, 2.025, 2.035, 2.045, 2.055],
    ),
    "a dated history, and no unit": (
        "valid from;zero (m)\n01.01.1976;194,00\nValues:\n01.04.2024 08:00;201\n02.04.2024 08:00;202\n",
        {"unit": "cm"},
        "2024-04-01T08:00:00",
        [2.01, 2.02],
    ),
    "a labelled note among the first rows": (
        "Date,Level (m)\n2024-04-01,1\n2024-04-02,2\nNote: sensor cleaned\n2024-04-03,3\n",
        {},
        "2024-04-01T00:00:00",
        [1, 2, 3],
    ),
    "hours under a merged heading": (
        "Дата;Уровень, см;;Расход, м3/с\n;8 ч;20 ч;\n01.04.24;201;202;7\n02.04.24;203;204;8\n",
        {"column": "20 ч"},
        "2024-04-01T00:00:00",
        [2.02, 2.04],
    ),
    "unit in a table of parameters": (
        "Parameternamn;Beskrivning;Enhet\nVattenföring (Dygn);dygnsmedel;m³/s\n\n"
        "Datum;Vattenföring (Dygn);Kvalitet\n2024-04-01;1.5;G\n2024-04-02;2.5;G\n",
        {},
        "2024-04-01T00:00:00",
        [1.5, 2.5],
    ),
    "a column of units with a compound name": (
        "Parametereinheit;Zeitstempel;Wert\nm ü.M.;2024-04-01;501.5\nm ü.M.;2024-04-02;501.6\n",
        {},
        "2024-04-01T00:00:00",
        [501.5, 501.6],
    ),
    "a unit with a stroke and no brackets": ("Date,Flow l/s\n2024-04-01,500\n", {}, "2024-04-01T00:00:00", [0.5]),
    **{
        f"whole hours as {word}": (
            f"Datum;{word};H [cm]\n01.04.2024;6;100\n01.04.2024;7;110\n",
            {},
            "2024-04-01T06:00:00",
            [1, 1.1],
        )
        for word in ("Stunde", "Godzina", "Uur", "Kl.")
    },
    "a stroke before the time": (
        "20240401/0630 1.5\n20240401/0730 2\n",
        {"unit": "m"},
        "2024-04-01T06:30:00",
        [1.5, 2],
    ),
    "Japanese hours": ("日時,水位(m)\n2024年4月1日 6時,1\n2024年4月1日 7時30分,2\n", {}, "2024-04-01T06:00:00", [1, 2]),
    "day of the year": ("Year,DOY,Level (m+NN)\n2024,61,1\n2024,62,2\n", {}, "2024-03-01T00:00:00", [1, 2]),
    "months": ("Month,Demand (ML/d)\n2020-01,86.4\n2020-02,172.8\n", {}, "2020-01-01T00:00:00", [1, 2]),
    "elapsed hours": ("time (h),flow (L/s)\n0.5,100\n1.5,200\n", {}, 0.5, [0.1, 0.2]),
    "elapsed days": ("Day,Flow (m3/s)\n0,1\n1,2\n", {}, 0.0, [1, 2]),
    "elapsed clock": ("time,flow (m3/s)\n0:00,1\n36:30,2\n", {}, 0.0, [1, 2]),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_export(tmp_path, name):
    content, options, first, values = EXPORTS[name]
    (tmp_path / "export.txt").write_text(content, encoding="utf-8")
    record = read_series(tmp_path / "export.txt", **options)
    assert record.to_dict()["first"] == first
    assert list(record.readings.values) == pytest.approx(values, rel=1e-5)
