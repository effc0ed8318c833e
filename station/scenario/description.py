"""What a scenario holds, as the program has understood it."""

from dataclasses import dataclass
from typing import Any

from station.components.controller import Controller
from station.components.pump import Pump
from station.errors import Notice
from station.scenario.records import check_records, unrepeated_tariffs, varying_inputs
from station.scenario.scenario import Scenario
from station.version import FORMAT


@dataclass(frozen=True)
class Description:
    figures: dict[str, Any]
    warnings: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        return self.figures | {"warnings": [warning.to_dict() for warning in self.warnings]}


def describe(scenario: Scenario) -> Description:
    """Refuses a scenario whose records do not cover its period. Figures are in SI."""
    plant, period = scenario.plant, scenario.plant.period
    warnings = [*scenario.notices, *check_records(plant), *unrepeated_tariffs(plant)]
    components: dict[str, dict[str, Any]] = {
        name: {"kind": part.kind, **part.ports()} for name, part in plant.components.items()
    }
    for name, (low, high) in plant.design_levels.items():
        components[name] |= {"min_level_m": low, "max_level_m": high}
    for name, part in plant.components.items():
        if isinstance(part, Controller):
            components[name] |= {"measure": part.measure, "drives": part.driven}
        if isinstance(part, Pump) and part.switch:
            warnings += part.switch.notices(name, plant)
        if part.role == "node" and name not in plant.attached and len(plant.components) > 1:
            warnings.append(Notice("unconnected", name, "Nothing is joined to it."))
    inputs = []
    for name, key, varying in varying_inputs(plant):
        low, high = plant.extremes(varying)
        source = varying.file.name if varying.file else "points" if varying.readings else "pattern"
        inputs.append({"input": f"{name}.{key}", "source": source, "min": low, "max": high})
    curves = {}
    for name, curve in plant.curves.items():
        flows, heads = curve.points["head"]
        curves[name] = {
            "columns": ["flow", *curve.points],
            "points": len(flows),
            "min_flow_m3s": float(flows.min()),
            "max_flow_m3s": float(flows.max()),
            "min_head_m": float(heads.min()),
            "max_head_m": float(heads.max()),
            "speed_rpm": curve.speed,
        }
    time = None
    if plant.time and period.duration:
        time = {
            "start": period.stamp(0.0) if period.start else None,
            "end": period.stamp(period.duration) if period.start else None,
            "duration_h": period.duration / 3600,
            "report_step_h": plant.time.report_step / 3600,
        }
    site = {
        "altitude_m": plant.altitude if plant.site.pressure is None else None,
        "altitude_assumed": plant.altitude_assumed,
        # The standard atmosphere ends; a level beyond it matters only to NPSH figures.
        "air_pressure_kpa": plant.air_pressure / 1000 if plant.altitude < 2e4 else None,
    }
    figures = {"format": FORMAT, "title": scenario.title, "site": site, "period": time}
    return Description(figures | {"components": components, "curves": curves, "inputs": inputs}, tuple(warnings))
