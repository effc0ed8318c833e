"""The largest discharge of a round and of a square mixing chamber, side by side."""

import math
from typing import Any

from station.design import given
from station.design.given import Site, Value
from station.design.record import Design, Worksheet, written
from station.errors import InputError
from station.physics import chamber as law
from station.physics import jet
from station.physics.water import G

SOURCE = "Maleev and Kholosha"
_SIZE = {"round": "diameter", "square": "side"}
_FORMULAS = {
    "round": ("Q = Q₁ / (1 − 16·κ·c·l²/d²)", "{} / (1 − 16 × {} × {} × {}²/{}²)", "eq. 14"),
    "square": ("Q = Q₁ / (1 − 8π·κ·c·l²/a²)", "{} / (1 − 8π × {} × {} × {}²/{}²)", "eq. 16"),
}
_SIDE_OVER_DIAMETER = math.sqrt(math.pi) / 2.0


def chamber(
    *,
    motive_flow: Value,
    length: Value,
    diameter: Value | None = None,
    side: Value | None = None,
    altitude: Value = 0.0,
    temperature: Value = 20.0,
) -> Design:
    """The largest discharge of a chamber given by its ``diameter`` or its ``side``, and of its twin of equal area.

    >>> round(chamber(motive_flow="25 m3/h", length="80 mm", diameter="40 mm").max_flow_m3s * 3600, 1)
    29.7
    """
    site = Site.read(altitude, temperature)
    flow, span = given.quantity("motive_flow", motive_flow, "flow"), given.quantity("length", length, "size")
    if diameter is not None and side is None:
        shape, size = "round", given.quantity("diameter", diameter, "size")
    elif side is not None and diameter is None:
        shape, size = "square", given.quantity("side", side, "size")
    else:
        raise InputError("Give either --diameter or --side. The other shape is shown beside it, at the same area.")
    if span >= law.longest(shape) * size:
        raise given.fault(
            "length",
            length,
            f"that is {span / size:.2f} {_SIZE[shape]}s, and past {law.longest(shape):.2f} the formula turns negative. "
            f"Take a length under {law.longest(shape) * size:.4g} m, or use a measured characteristic.",
        )
    inputs = {"motive_flow_m3s": flow, "length_m": span, f"{_SIZE[shape]}_m": size, **site.inputs()}
    sheet = Worksheet("chamber", "Largest discharge of a mixing chamber", inputs, SOURCE)
    if shape == "round":
        bore, edge = size, sheet.note("side_m", size * _SIDE_OVER_DIAMETER, "a = d·√π / 2", "{} × √π / 2", size)
    else:
        bore, edge = sheet.note("diameter_m", size / _SIDE_OVER_DIAMETER, "d = 2a / √π", "2 × {} / √π", size), size
    twins = {"round": _one(sheet, "round", bore), "square": _one(sheet, "square", edge)}
    own = twins[shape]
    sheet.figures |= {"shape": shape, "max_flow_m3s": own["max_flow_m3s"], "max_flow_ratio": own["max_flow_ratio"]}
    sheet.figures["square_gain"] = None
    if square := twins["square"]["max_flow_m3s"]:
        circle = twins["round"]["max_flow_m3s"]
        sheet.put("square_gain", square / circle - 1.0, "gain = Q_square / Q_round − 1", "{} / {} − 1", square, circle)
    sheet.figures |= {"measured_gain": list(law.MEASURED_GAIN), **twins}
    low, high = law.MEASURED_LENGTHS
    if not low * (1.0 - 1e-9) <= span / bore <= high * (1.0 + 1e-9):
        gain = sheet.figures["square_gain"]
        sheet.warn(
            "outside_measured_range",
            f"A square chamber was measured to pass 10 to 27 % more than a round one. The formulas give that only at "
            f"{low} to {high} diameters of length; at {span / bore:.2f} they give "
            + ("no figure." if gain is None else f"{100 * gain:.0f} %."),
        )
    return sheet.finish(_tables(sheet, site, shape, size, edge**2))


def _one(sheet: Worksheet, shape: str, size: float) -> dict[str, Any]:
    flow, span = sheet.inputs["motive_flow_m3s"], sheet.inputs["length_m"]
    figures = {f"{_SIZE[shape]}_m": size, "length_ratio": span / size, "max_length_m": law.longest(shape) * size}
    if span >= figures["max_length_m"]:
        sheet.warn(
            "beyond_formula", f"The {shape} chamber of equal area is too long for its formula: it has no figure."
        )
        return {**figures, "max_flow_m3s": None, "max_flow_ratio": None}
    formula, numbers, equation = _FORMULAS[shape]
    parts = (flow, law.KAPPA, law.SPREAD, span, size)
    largest = law.largest_discharge(flow, span, size, shape)
    sheet.note(f"{shape}_max_flow_m3s", largest, formula, numbers, *parts, source=f"{SOURCE}, {equation}")
    if largest > law.TRUSTED_MULTIPLE * flow:
        sheet.warn(
            "beyond_formula",
            f"The {shape} chamber's figure is {largest / flow:.1f} times the motive flow. Past 3 the formula climbs "
            "without bound: do not build on it.",
        )
    return {**figures, "max_flow_m3s": largest, "max_flow_ratio": largest / flow - 1.0}


def _tables(sheet: Worksheet, site: Site, shape: str, size: float, area: float) -> dict[str, Any]:
    """The chamber at no lift, with the central nozzle for which the momentum law gives the same discharge."""
    nozzle, suction, throat, diffuser = jet.LOSSES["central"]
    flow, wanted = sheet.inputs["motive_flow_m3s"], sheet.figures["max_flow_ratio"]
    ratio, high = 1e-3, 0.99
    for _ in range(50):
        middle = (ratio + high) / 2.0
        too_much = jet.momentum(middle, nozzle, suction, throat + diffuser).flow_ratio(0.0) > wanted
        ratio, high = (middle, high) if too_much else (ratio, middle)
    needed = jet.SIGMA * (flow * wanted / ((1.0 - ratio) * area)) ** 2 / (2.0 * G)
    pump = {
        "motive": "drive",
        "suction": "sump",
        "to": "outfall",
        "axis": written(min(math.floor(site.head_above_vapour - 1.05 * needed), 0), "m"),
        f"throat_{_SIZE[shape]}": written(size, "m"),
        "area_ratio": round(ratio, 10),
    }
    return {
        "site": site.table(),
        "reservoir": {"sump": {"level": "0 m"}, "outfall": {"level": "0 m"}},
        "junction": {"drive": {}},
        "inflow": {"supply": {"at": "drive", "flow": written(flow, "m3/s")}},
        "jet_pump": {"J": pump},
    }
