"""What a result rests on: the scenario's inputs as written, its data files, and the assumptions."""

import hashlib
import json
import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from pathlib import PurePath
from typing import Any, get_args

from pydantic import BaseModel

from station.inputs.quantity import DIMENSIONS, Quantity
from station.inputs.varying import Varying
from station.report.document import Block, Bullets, Table, Text
from station.report.phrases import amount, clipped, figure, heading, listed
from station.report.tables import chosen, fitted, left_out
from station.results.display import plural
from station.scenario.records import data_files
from station.scenario.scenario import Scenario
from station.units import System, unit

# For each dimension that has a US unit, a key that is shown in it.
_KEYS = {"length": "a_m", "head": "a_m", "area": "a_m2", "volume": "a_m3", "flow": "a_m3s", "pressure": "a_pa"}
_IS_US = re.compile(r"(ft|feet|in|inch|gpm|cfs|mgd|psi|acre|mi|gal)\w*\W*$", re.IGNORECASE)
_MOST_CURVES, _MOST_ROWS, _MOST_ITEMS = 6, 25, 24
# A default counts only beside one of the first keys, and never beside the second.
_NEEDS = {
    "friction": ("roughness",),
    "diffuser_loss": ("outlet_area",),
    "min_pressure": ("full_pressure",),
    "exponent": ("full_pressure",),
}
_GIVES_WAY_TO = {
    "nozzle_loss": "pipe",
    "suction_loss": "duct",
    "throat_loss": "throat",
    "weir_coefficient": "return_pipe",
}
_METHODS = {
    "pipe": "Pipes run full, in steady flow at each moment: water hammer is not modelled. Heads are total heads.",
    "pump": "Pumps start and stop at once, have a non-return valve, and follow the affinity laws at other speeds. "
    "Cavitation is reported, but does not lessen a pump's flow.",
    "jet_pump": "Jet pumps follow a one-dimensional momentum law. Unless its losses were fitted to measurements, it "
    "can be 15 to 33 % too hopeful at the highest flow ratios.",
    "canal": "Canals follow the Saint-Venant equations with Manning friction. Hydraulic jumps are not placed.",
    "weir": "Weirs ignore the velocity of approach.",
    "gate": "Gates ignore the velocity of approach.",
}


def fingerprint(scenario: Scenario) -> str:
    """Changes with any input in the scenario's own file or set on top of it."""
    return hashlib.sha256(json.dumps(scenario.to_dict(), default=str).encode()).hexdigest()[:12]


def _dimension(model: BaseModel, name: str) -> str:
    def search(hint: Any) -> Iterator[Quantity]:
        if isinstance(hint, Quantity):
            yield hint
        for inner in get_args(hint):
            if not isinstance(inner, list):
                yield from search(inner)

    field = type(model).model_fields[name]
    found = {quantity.dimension for hint in (*field.metadata, field.annotation) for quantity in search(hint)}
    if name == "setting" and getattr(model, "holds", None) == "flow":
        return "flow"
    return found.pop() if len(found) == 1 else ""


def _as_written(value: Any, key: str = "") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        joints = {name: "." if isinstance(item, Mapping) and len(item) == 1 else " = " for name, item in value.items()}
        return "; ".join(f"{name}{joints[name]}{_as_written(item, name)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        more = f", … ({len(value)} in all)" * (len(value) > _MOST_ITEMS)
        return f"[{', '.join(_as_written(item) for item in value[:_MOST_ITEMS])}{more}]"
    if isinstance(value, date):
        return value.isoformat().replace("T", " ")
    return f"{value:.10g}" if isinstance(value, float) else PurePath(value).name if key == "file" else str(value)


def _cell(written: Any, value: Any, dimension: str, units: System, kind: str, key: str = "") -> str:
    """As written, with the unit that a bare number stands for; on a US page, with its US value too."""
    if isinstance(value, BaseModel) and isinstance(written, Mapping):
        return "\n".join(f"{name} = {text}" for name, text in _cells(value, written, units, kind).items()) or "yes"
    value = value.constant if isinstance(value, Varying) else value
    if isinstance(value, tuple | list) and isinstance(written, list) and len(value) == len(written) <= 4 and dimension:
        return ", ".join(_cell(*pair, dimension, units, kind) for pair in zip(written, value, strict=True))
    text = _as_written(written, key)
    if not dimension or not isinstance(value, float) or isinstance(written, bool | Mapping):
        return text
    bare = not isinstance(written, str)
    text = (f"{text} {DIMENSIONS[dimension][1]}" if bare else text).strip().replace(" ", "\xa0")
    if units == "us" and dimension in _KEYS and not _IS_US.search(text):
        name, size = unit(_KEYS[dimension], units, kind)
        name, size = ("in", 0.0254) if key.endswith(("diameter", "roughness")) and value < 3 else (name, size)
        shown = f"{value / size:.{7 if name == 'ft' and abs(value) > 3 else 4}g}"
        shown = f"{round(float(shown), 3):.10g}" if abs(float(shown)) > 1 else shown
        return f"{shown}\xa0{name}" if bare else f"{shown}\xa0{name} ({text})"
    return text


def _cells(model: BaseModel, written: Mapping[str, Any], units: System, kind: str = "") -> dict[str, str]:
    names = {field.alias or name: name for name, field in type(model).model_fields.items()}
    return {
        key: clipped(_cell(written[key], getattr(model, name), _dimension(model, name), units, kind, key), 600)
        for key, name in names.items()
        if key in written
    }


def inputs(scenario: Scenario, units: System, first: Collection[str] = ()) -> Iterator[Block]:
    """``first`` names the components that a table too long to be whole must still show."""
    plant, data = scenario.plant, scenario.to_dict()
    yield Text("As written in the scenario, with any changes set on top of it. All levels are on one datum.")
    general = [
        (f"{table}.{key}", text)
        for table, model in (("site", plant.site), ("time", plant.time))
        if model
        for key, text in _cells(model, data.get(table, {}), units).items()
    ]
    if general:
        yield Table("Site and period.", ["Key", "Value"], general, (0, 1))
    kinds: dict[str, list[str]] = {}
    for name, part in plant.components.items():
        kinds.setdefault(part.kind, []).append(name)
    for kind, every in kinds.items():
        names = chosen(every, first)
        cells = {name: _cells(plant.components[name], data[kind][name], units, kind) for name in names}
        if any(cells.values()):
            yield from fitted(f"{plural(kind)}.", cells, left_out(len(names), len(every), "the scenario"), words=True)
    if patterns := data.get("pattern"):
        cells = {name: {key: _as_written(v) for key, v in patterns[name].items()} for name in chosen(list(patterns))}
        yield from fitted("Patterns.", cells, left_out(len(cells), len(patterns), "the scenario"), words=True)
    yield from _curves(scenario, units)
    yield from _files(scenario)


def _curves(scenario: Scenario, units: System) -> Iterator[Block]:
    curves = scenario.plant.curves
    for name, curve in list(curves.items())[:_MOST_CURVES]:
        columns = {kind: dict(zip(q.tolist(), v.tolist(), strict=True)) for kind, (q, v) in curve.points.items()}
        every = sorted({flow for column in columns.values() for flow in column})
        flows = every[:: -(-len(every) // _MOST_ROWS)]
        shown = {kind: {"efficiency": ("", 100.0), "power": ("_kw", 1e-3)}.get(kind, ("_m", 1.0)) for kind in columns}
        header = [heading(kind + end, units) + " (%)" * (not end) for kind, (end, _) in shown.items()]
        rows = [
            [figure("flow_m3s", flow, units, "pump")]
            + [figure(end, columns[kind].get(flow, float("nan")) * size, units) for kind, (end, size) in shown.items()]
            for flow in flows
        ]
        speed = f" at {curve.speed:g} rpm" if curve.speed else ""
        caption = f"Curve {clipped(name)}{speed}, as read; interpolation is {curve.interpolation}."
        note = left_out(len(flows), len(every), "its source")
        yield Table(caption, [heading("flow_m3s", units, "pump"), *header], rows, (), note)
    if len(curves) > _MOST_CURVES:
        yield Text(f"The scenario has {len(curves) - _MOST_CURVES} more curves.", small=True)


def _files(scenario: Scenario) -> Iterator[Block]:
    files = data_files(scenario.plant)
    rows = []
    for file in files[:_MOST_ROWS]:
        try:
            with file.open("rb") as handle:
                rows.append([file.name, hashlib.file_digest(handle, "sha256").hexdigest()[:16]])
        except OSError:
            rows.append([file.name, "the file is no longer there"])
    if rows:
        note = left_out(len(rows), len(files), "the scenario")
        yield Table("Data files, as they were when this was written.", ["File", "SHA-256 begins"], rows, (0, 1), note)


def assumptions(scenario: Scenario, units: System) -> Iterator[Block]:
    plant = scenario.plant
    site, kinds = plant.site, {part.kind for part in plant.components.values()}
    lines = []
    if kinds & {"pump", "jet_pump"}:
        pressure = f"The air pressure is {amount('a_kpa', plant.air_pressure / 1e3, units)}"
        altitude = f", by the standard atmosphere at {amount('a_m', plant.altitude, units)}"
        guessed = ". No altitude is given, so that is the lowest water level" * plant.altitude_assumed
        lines.append(f"{pressure}{', as given' if site.pressure else altitude}{guessed}.")
    degrees = dict.fromkeys(figure("a_degc", float(value), units) for value in plant.extremes(site.water_temperature))
    warmth = f"{' to '.join(degrees)} {unit('a_degc', units)[0]}"
    unsaid = ", since no temperature is given" * ("water_temperature" not in site.model_fields_set)
    given = [key for key in ("density", "viscosity") if getattr(site, key) is not None]
    own = f", but for the {listed(given)} given" * bool(given)
    lines.append(f"The water is at {warmth}{unsaid}. Its properties follow IAPWS{own}. g is {site.gravity:g} m/s².")
    lines += [text for kind, text in _METHODS.items() if kind in kinds]
    yield Bullets(lines)
    if defaults := list(_defaults(scenario, units)):
        yield Table("Defaults, taken where the scenario is silent.", ["For", "Values"], defaults, (0, 1))


def _defaults(scenario: Scenario, units: System) -> Iterator[tuple[str, str]]:
    taken: dict[str, dict[str, str]] = {}
    shapes = {(part.kind, frozenset(part.model_fields_set)): part for part in scenario.plant.components.values()}
    for part in shapes.values():
        for name, field in type(part).model_fields.items():
            if name in part.model_fields_set or not _bears(part, name):
                continue
            value = getattr(part, name)
            value = value.constant if isinstance(value, Varying) else value
            if isinstance(value, float | str) and (dimension := _dimension(part, name)) != "switch":
                taken.setdefault(part.kind, {})[name] = f"{name} = {_cell(value, value, dimension, units, part.kind)}."
            elif value is None and name.endswith(("_loss", "coefficient", "sigma", "friction")):
                taken.setdefault(part.kind, {})[name] = f"{name}: {field.description}"
    for kind, values in taken.items():
        yield plural(kind), "\n".join(values.values())


def _bears(part: BaseModel, name: str) -> bool:
    """Whether the default of this key has any part in the result."""
    given = part.model_fields_set
    if name.endswith("_loss") and getattr(part, "law", "") == "sokolov":
        return False
    needs = {key for key in _NEEDS.get(name, ()) if key in type(part).model_fields}
    return (not needs or bool(needs & given)) and _GIVES_WAY_TO.get(name) not in given
