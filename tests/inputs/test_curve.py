import pickle
from math import nan

import pytest

from station.inputs.curve import Curve
from station.inputs.curve_columns import column_kind

QH = ["flow (L/s)", "head (m)"]


def test_each_column_has_its_own_points_in_si():
    columns = ["Q (gpm)", "H (ft)", "eta", "P2 (kW)", "Δh доп (м)"]
    curve = Curve(columns=columns, rows=[[1000, 100, 80, 24, nan], [0, 120, nan, 12, "2,5"]], speed="1750 rpm")
    points = {kind: [list(part) for part in pair] for kind, pair in curve.points.items()}
    flow = pytest.approx(0.0630901964)
    assert points == {
        "head": [[0, flow], pytest.approx([36.576, 30.48])],
        "efficiency": [[flow], [0.8]],
        "power": [[0, flow], [12000, 24000]],
        "npsh_allowable": [[0], [2.5]],
    }
    assert curve.speed == 1750


def test_a_curve_travels_without_its_file(write):
    path = write("pump,Q (L/s),H (m)\nA,0,9\nA,100,5\nB,0,30\nB,200,20\n", "pumps.csv")
    curve = Curve.model_validate({"file": "pumps.csv", "where": {"pump": "B"}}, context={"folder": path.parent})
    path.unlink()
    copy = pickle.loads(pickle.dumps(curve))
    assert (copy, hash(copy), copy.file, list(copy.points["head"][1])) == (curve, hash(curve), path, [30, 20])


@pytest.mark.parametrize(
    ("kind", "headings"),
    [
        ("flow", "Q;Capacity (gpm);Discharge (cfs);Débit;Подача;Flow rate"),
        ("head", "H;TDH (ft);Total head;Discharge head (m);Напор"),
        ("efficiency", "Eff. (%);η;К.П.Д.;Pump efficiency"),
        ("power", "P (kW);N, кВт;Shaft power;BHP"),
        ("npsh", "NPSHr;NPSH3 [m];NPSH req;Δh;Net positive suction head (m)"),
        ("npsh_allowable", "npsh_allowable (m);Δh доп;Допускаемый кавитационный запас"),
        (None, "NPSHa (m);NPSH available;Motor efficiency;System head;n (rpm);Hвак (м);Quality;Speed"),
    ],
)
def test_spellings(kind, headings):
    assert {heading: column_kind(heading) for heading in headings.split(";")} == dict.fromkeys(
        headings.split(";"), kind
    )


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ({}, "either columns and rows, or file"),
        ({"columns": QH, "rows": [[1, 5]]}, "at least 2 points"),
        ({"columns": QH, "rows": [[1, 5], [1, 4]]}, "repeats 1"),
        ({"columns": QH, "rows": [[1, 5], [2]]}, "row 2 has 1 cells"),
        ({"columns": QH, "rows": [[-1, 5], [2, 4]]}, "negative"),
        ({"columns": QH, "rows": [[1, 5], [2, 4], [nan, 3]]}, "no flow"),
        ({"columns": QH, "rows": [[1, 5], [2, 4], [3, 1]], "interpolation": "power"}, "first at zero flow"),
        ({"columns": ["flow", "head (m)"], "rows": [[1, 5], [2, 4]]}, "names no unit"),
        ({"columns": ["flow (m)", "head (m)"], "rows": [[1, 5], [2, 4]]}, "a flow is needed"),
        ({"columns": ["flow (L/s)", "haed (m)"], "rows": [[1, 5]]}, 'Did you mean "head"'),
        ({"columns": [*QH, "H (ft)"], "rows": [[1, 5, 9], [2, 4, 8]]}, "both give head"),
        ({"columns": [*QH, "eta (%)"], "rows": [[1, 5, 120], [2, 4, 80]]}, "at most 100 %"),
        ({"columns": [*QH, "eta (%)"], "rows": [[1, 5, 0.7], [2, 4, 0.8]]}, "fractions"),
    ],
)
def test_refused(table, says):
    with pytest.raises(ValueError, match=says):
        Curve.model_validate(table)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("Q (L/s),H (m)\n0,9\n1OO,8\n200,5\n", 'line 3.*"1OO"'),
        ("Q (L/s),H (m)\n0,9\nl00,8\n200,5\n", "line 3"),
        ("Q (L/s),H (m)\n0,9\n100,about 8\n200,5\n", 'line 3.*"about 8"'),
        ("Q (L/s),H (m)\n0,9,5\n100,8,5\n", "more cells"),
        ("Q (L/s);H (m)\n0;9\n100;8\n\nQ (m3/h);H (m)\n0;19\n100;18\n", "several curves"),
        ("Pump A\nQ (L/s);H (m)\n0;9\n100;8\n\nPump B\nQ (L/s);H (m)\n150;30\n250;18\n", "several curves"),
        ("0,9\n100,8\n", "Name them"),
    ],
)
def test_a_file_is_not_read_in_part(write, content, says):
    with pytest.raises(ValueError, match=f"pump.csv: .*{says}"):
        Curve(file=write(content, "pump.csv"))


@pytest.mark.parametrize(
    ("heading", "kind"),
    [
        ("Input power P1 (kW)", None),
        ("Electrical power (kW)", None),
        ("КПД агрегата, %", None),
        ("Pump power input (kW)", "power"),
        ("Head P1 (m)", "head"),
        ("Wydajność Q [m3/h]", "flow"),
        ("Wysokość podnoszenia H [m]", "head"),
        ("Cost per h (EUR)", None),
    ],
)
def test_the_motors_figures_are_not_the_pumps_and_a_symbol_names_a_column(heading, kind):
    assert column_kind(heading) == kind


def test_cells_formatted_as_per_cent(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["Portata", "Head", "Efficiency"], ["mc/h", "m", "%"], [0, 40, 0], [360, 30, 0.84]):
        book.active.append(row)
    book.active["C4"].number_format = "0%"
    book.save(tmp_path / "pump.xlsx")
    flows, efficiencies = Curve(file=tmp_path / "pump.xlsx").points["efficiency"]
    assert [flows[-1], efficiencies[-1]] == pytest.approx([0.1, 0.84])


def test_impellers_under_one_heading_are_named(write):
    with pytest.raises(ValueError, match=r'400 mm" and .*360 mm" both give head'):
        Curve(file=write("Flow (L/s),Head (m),\n,400 mm,360 mm\n0,40,32\n100,30,24\n"))
