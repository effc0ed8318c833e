"""The same network written another way, which must have the same answer."""

import copy
import random
from typing import NamedTuple

from tests.random_networks.tables import KINDS, PORTS, driven, parts

_LEVELS = ("level", "min_level", "max_level", "bottom", "top", "initial_level", "elevation", "axis", "crest", "sill")
_LEVELS += ("bed", "weir_crest", "on_below", "off_above", "on_above", "off_below")
_FOOT, _GALLON = 0.3048, 231 * 0.0254**3
_UNITS = {
    **dict.fromkeys((*_LEVELS, "length", "width", "bottom_width", "depth", "weir_width"), ("ft", _FOOT)),
    **dict.fromkeys(("diameter", "throat_diameter", "throat_side"), ("in", 0.0254)),
    **dict.fromkeys(("area", "nozzle_area", "throat_area", "outlet_area"), ("ft2", _FOOT**2)),
    **dict.fromkeys(("seepage", "evaporation"), ("mm/d", 1e-3 / 86400)),
    "flow": ("gpm", _GALLON / 60),
    "motive_flow": ("m3/h", 1 / 3600),
    "roughness": ("mm", 1e-3),
    "power": ("kW", 1e3),
}


class Disguise(NamedTuple):
    """A scenario, and how to read its answer: the new names, the rise of the datum, and the pipes drawn backwards."""

    data: dict
    names: dict
    rise: float = 0.0
    turned: frozenset = frozenset()


def plain(data):
    return Disguise(copy.deepcopy(data), {name: name for _, name, _ in parts(data)})


def _mapped(given, change):
    """A figure, a list of figures or a varying input, with each value changed."""
    if isinstance(given, list):
        return [change(value) for value in given]
    if not isinstance(given, dict):
        return change(given)
    if "points" in given:
        return given | {"points": [[time, change(value)] for time, value in given["points"]]}
    return given | {"value": change(given["value"])}


def renamed(disguise):
    """Other names, which sort another way, in another order."""
    data, dice = disguise.data, random.Random(len(disguise.names))
    new = dict(zip(disguise.names, (f"n{i}" for i in dice.sample(range(9999), len(disguise.names))), strict=True))
    for _, _, table in parts(data):
        for inner in (table, table.get("switch", {}), table.get("when", {})):
            inner.update(
                {k: new.get(inner[k], inner[k]) for k in (*PORTS, "node", "of", "measure", "drives") if k in inner}
            )
        table.update({side: {new[k]: v for k, v in table[side].items()} for side in ("then", "else") if side in table})
        if "feedforward" in table:
            table["feedforward"] = [new[name] for name in table["feedforward"]]
    for kind in set(KINDS) & set(data):
        data[kind] = dict(sorted(((new[name], table) for name, table in data[kind].items()), key=lambda item: item[0]))
    return disguise._replace(data=dict(reversed(data.items())), names=new, turned=disguise.turned)


def raised(disguise, rise=731.25):
    """On another datum, at the same altitude."""
    data = disguise.data

    def lift(level):
        return round(level + rise, 9)

    for kind, _, table in parts(data):
        for inner in (table, table.get("switch", {}), *table.get("then", {}).values(), *table.get("else", {}).values()):
            inner.update({key: _mapped(inner[key], lift) for key in _LEVELS if key in inner})
        keys, inner = [], table
        if "areas" in table:
            table["areas"] = [[lift(level), area] for level, area in table["areas"]]
        elif kind == "rule" and table["when"]["measure"] == "level":
            keys, inner = ["above", "below"], table["when"]
        elif kind == "controller":
            keys += ["target"] * (table["measure"] != table["drives"])
            keys += ["min", "max"] * (table["drives"] in data.get("weir", ()))
        inner.update({key: lift(inner[key]) for key in keys if key in inner})
    return disguise._replace(rise=rise)


def in_other_units(disguise):
    for _, _, table in parts(disguise.data):
        for key in table.keys() & _UNITS.keys():
            unit, size = _UNITS[key]
            table[key] = _mapped(table[key], lambda value, unit=unit, size=size: f"{value / size!r} {unit}")
    for curve in disguise.data.get("curve", {}).values():
        curve["columns"][:2] = "Q [L/s]", "H [ft]"
        curve["rows"] = [[flow * 1e3, head / _FOOT, *rest] for flow, head, *rest in curve["rows"]]
    return disguise


def turned(disguise):
    """Pipes, weirs and gates drawn the other way."""
    names, controlled = set(), driven(disguise.data)
    for _, name, table in parts(disguise.data, "pipe", "weir", "gate"):
        if not table.get("check_valve") and name not in controlled:
            table["from"], table["to"] = table["to"], table["from"]
            names.add(name)
    return disguise._replace(turned=frozenset(names))


# In the order in which they can be put on, one over another.
WAYS = {"direction": turned, "datum": raised, "units": in_other_units, "names": renamed}


def disguised(data, *ways):
    disguise = plain(data)
    for way in ways:
        disguise = WAYS[way](disguise)
    return disguise
