import math
from typing import Annotated

import pint
import pytest
from pydantic import Field, ValidationError

from station.errors import InputError
from station.inputs.model import Table
from station.inputs.quantity import WATER_WEIGHT, Area, Bore, Level, Quantity, parse
from station.inputs.varying import Varying
from station.physics.water import G, density


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("600 mm", "length", 0.6),
        ("0,6 м", "length", 0.6),
        ("0,600m", "length", 0.6),
        ("−1,5 m", "length", -1.5),
        ("1 255,5 m", "length", 1255.5),
        ("1,255.5 m", "length", 1255.5),
        ("1,255,000 m3", "volume", 1255000),
        ('24"', "length", 0.6096),
        ("1 furlong", "length", 201.1684023368),
        ("1800 м³/ч", "flow", 0.5),
        ("350 л/с", "flow", 0.35),
        ("2 куб. м/с", "flow", 2),
        ("2 m3 s-1", "flow", 2),
        ("86.4 ML/d", "flow", 1),
        ("5 mL/s", "flow", 5e-6),
        ("86,4 тыс. м3/сут", "flow", 1),
        ("8.64 mm/d", "velocity", 1e-7),
        ("68 °F", "temperature", 20),
        ("293.15 K", "temperature", 20),
        (20, "temperature", 20),
        ("10 м вод. ст.", "head", 10),
        ("10 mH2O", "pressure", 98066.5),
        ("1 bar", "head", 1e5 / 998.206 / 9.80665),
        ("1 кгс/см2", "pressure", 98066.5),
        ("1 л.с.", "power", 735.49875),
        ("1450 об/мин", "rotation", 1450),
        (1.5, "angle", 1.5),
        ("80 %", "ratio", 0.8),
        (True, "switch", 1),
        ("off", "switch", 0),
        ("120 EUR/MWh", "price", 0.12),
        ("12 ct/kWh", "price", 0.12),
        ("5,2 руб/кВт·ч", "price", 5.2),
        ("1450 rpm", "speed", 1450),
    ],
)
def test_quantities(text, dimension, value):
    assert parse(text, dimension) == pytest.approx(value, rel=1e-10)


def test_the_table_of_units_agrees_with_pint():
    registry = pint.UnitRegistry()
    for dimension, base, names in (
        ("length", "m", "cm km ft in yd mile"),
        ("area", "m**2", "ha ft^2 km^2"),
        ("volume", "m**3", "L gal ft^3 impgal=imperial_gallon"),
        ("flow", "m**3/s", "gpm=gal/min cfs=ft^3/s mgd=Mgal/day L/min m^3/day igpm=imperial_gallon/min"),
        ("time", "s", "min h d week year"),
        ("pressure", "Pa", "kPa MPa bar mbar psi atm mmHg inHg"),
        ("power", "W", "kW MW hp"),
    ):
        for name in names.split():
            ours, _, theirs = name.partition("=")
            assert parse(f"1 {ours}", dimension) == pytest.approx(registry(theirs or ours).to(base).m, rel=1e-9), name


def test_the_weight_of_water_is_that_at_20_degrees():
    assert pytest.approx(density(20.0) * G, rel=1e-6) == WATER_WEIGHT


@pytest.mark.parametrize(
    ("value", "dimension", "says"),
    [
        ("1,255 ft", "length", '"1255 ft" or "1.255 ft"'),
        ("900 L/s", "length", "measures a flow"),
        ("10 m", "time", "measures a length"),
        ("2 * 3 m", "length", "one number and one unit"),
        ("9**9**9 m", "length", "one number and one unit"),
        ("5 ft 6 in", "length", "one number and one unit"),
        ("5 mtres", "length", "no such unit"),
        ("1.2.3 m", "length", "not a number"),
        ("1e999 m", "length", "finite"),
        (10**400, "length", "finite"),
        (math.nan, "length", "finite"),
        ("nan", "length", "not a length"),
        (1e30, "length", "too large"),
        (True, "length", "not a length"),
        ([1], "length", "not a length"),
        (0.5, "switch", "true or false"),
        (1450, "speed", '"1450 rpm"'),
        ("50 Hz", "speed", "1450 rpm"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refused(value, dimension, says):
    with pytest.raises(InputError, match=says):
        parse(value, dimension)


class Sample(Table):
    source: str = Field("a", alias="from")
    diameter: Bore = 1.0
    top: Level | None = None
    areas: tuple[tuple[Level, Area], ...] = ()
    opening: Annotated[Varying, Quantity("ratio", ge=0, le=1)] = Varying.of(1.0)


def test_markers_work_inside_other_types():
    sample = Sample.model_validate({"top": "10 ft", "areas": [[1, "2 ha"]], "opening": "50 %"})
    assert (sample.top, sample.areas, sample.opening.constant) == (3.048, ((1, 20000),), 0.5)


def test_all_faults_come_at_once():
    with pytest.raises(ValidationError) as caught:
        Sample.model_validate({"diameter": 550, "form": "b", "tpo": 1, "areas": [[1, 0]], "opening": 50})
    assert {fault["loc"][0]: str(fault["ctx"]["error"]) for fault in caught.value.errors()} == {
        "diameter": 'is read as 550 m. Did you mean "550 mm"?',
        "areas": "it must be above 0 m2.",
        "opening": 'is read as a ratio of 50. Did you mean "50 %"?',
        "form": 'unknown key. Did you mean "from"?',
        "tpo": 'unknown key. Did you mean "top"?',
    }


def test_json_schema():
    keys = Sample.model_json_schema()["properties"]
    assert keys["diameter"]["type"] == ["number", "string"]
    assert "points" in keys["opening"]["anyOf"][1]["properties"]
    assert keys["opening"].get("default", 1.0) == 1.0
