"""A scenario as the text of an EPANET ``.inp`` file."""

from typing import TYPE_CHECKING

from station.components.inflow import Inflow
from station.components.offtake import Offtake
from station.components.pipe import Pipe
from station.components.pump import Pump
from station.components.reservoir import Reservoir
from station.components.rule import Rule
from station.errors import InputError, Notice
from station.inputs.varying import Varying
from station.physics import water
from station.scenario.epanet.settings import EpanetSettings
from station.scenario.epanet.sheet import Sheet, hours
from station.scenario.epanet.units import DENSITY, VISCOSITY, Units, tidy
from station.scenario.epanet.write_links import friction_law, pump_pattern, write_pipe, write_pumps, write_valves
from station.scenario.epanet.write_nodes import write_nodes
from station.scenario.epanet.write_rules import write_rules, write_states
from station.scenario.patterns import Pattern

if TYPE_CHECKING:
    from station.scenario.scenario import Scenario

_KINDS = ("reservoir", "basin", "junction", "pipe", "pump", "valve", "inflow", "offtake", "emitter", "rule")
_STEP = 300.0
_MOST_FAULTS = 100


def inp_text(scenario: "Scenario") -> tuple[str, list[Notice]]:
    """The text, and notes on what it leaves out or approximates. What would change the network is refused."""
    plant, data = scenario.plant, scenario.to_dict()
    if strangers := [name for name, part in plant.components.items() if part.kind not in _KINDS]:
        reasons = (
            f"{plant.title(name)}: EPANET has no {plant.components[name].kind.replace('_', ' ')}." for name in strangers
        )
        remedy = "Nothing was written. Remove these or replace them with pipes, pumps, valves and rules."
        raise InputError(*(f"{plant.label}: {line}" for line in [*list(reasons)[:_MOST_FAULTS], remedy]))
    settings = EpanetSettings.model_validate(data.get("epanet", {}))
    # EPANET 2.3.5 misreads a power in kW, but not one in hp.
    by_power = any(isinstance(part, Pump) and part.power for part in plant.components.values())
    units = Units(
        settings.units or ("GPM" if by_power else "LPS"), None, tidy((plant.site.density or DENSITY) / DENSITY)
    )
    named = {name: Pattern.model_validate(table) for name, table in data.get("pattern", {}).items()}
    sheet = Sheet(plant, units, {tuple(map(tidy, pattern.multipliers)): name for name, pattern in named.items()})
    sheet.choose_step(_patterned(sheet))
    law, viscosity = friction_law(sheet), _viscosity(sheet)

    sheet.sections["TITLE"].append(" ".join(scenario.title.replace(";", ",").split()).lstrip("[ ")[:200])
    for option in (("UNITS", units.flow_name), ("HEADLOSS", law), ("SPECIFIC GRAVITY", units.specific_gravity)):
        sheet.row("OPTIONS", *option)
    sheet.row("OPTIONS", "VISCOSITY", viscosity / VISCOSITY)
    sheet.sections["OPTIONS"] += settings.options
    start_clock = _write_times(sheet, settings)
    for name, part in plant.components.items():
        if isinstance(part, Pipe):
            write_pipe(sheet, name, part, law, viscosity)
    write_nodes(sheet)
    write_pumps(sheet)
    write_valves(sheet)
    write_states(sheet)
    write_rules(sheet, start_clock)
    if not sheet.sections["JUNCTIONS"]:  # EPANET needs one
        node = next(name for name, part in plant.components.items() if part.role == "node")
        sheet.stub(sheet.ids[node], "junction", plant.lowest_level)
    joined = {node for part in plant.components.values() for node in part.ports().values()}
    for name in (name for name, part in plant.components.items() if part.role == "node" and name not in joined):
        sheet.stub(sheet.ids[name], f"{name}_end", plant.lowest_level)
    if sheet.faults:
        raise InputError(*sheet.faults[:_MOST_FAULTS])
    return sheet.text(), list(dict.fromkeys(sheet.notices))


def _patterned(sheet: Sheet) -> list[Varying]:
    """The inputs that become patterns."""
    found = [sheet.plant.site.tariff]
    for part in sheet.plant.components.values():
        if isinstance(part, Reservoir):
            found.append(part.level)
        elif isinstance(part, Offtake | Inflow):
            found.append(part.flow)
        elif isinstance(part, Pump):
            found += [part.tariff, pump_pattern(sheet, part)]
    return [varying for varying in found if varying is not None]


def _viscosity(sheet: Sheet) -> float:
    site = sheet.plant.site
    low, high = sheet.plant.extremes(site.water_temperature)
    if low != high and site.viscosity is None:
        sheet.note("approximated", None, f"EPANET has one water temperature: {(low + high) / 2:.1f} °C is taken.")
    return site.viscosity or water.viscosity((low + high) / 2)


def _write_times(sheet: Sheet, settings: EpanetSettings) -> float:
    """Gives the time of day at the start."""
    plant, start = sheet.plant, sheet.plant.period.start
    rules = (part for part in plant.components.values() if isinstance(part, Rule))
    clocks = (r.start_clock for r in rules if any(test.measure == "clock" for group in r.when for test in group))
    clock = next(clocks, settings.start_clock or 0.0)
    if start is not None:
        clock = start.hour * 3600.0 + start.minute * 60 + start.second
        sheet.note("left_out", None, f"EPANET has no dates. Its hour 0 is {start.isoformat()}.")
    times = {
        "DURATION": sheet.duration,
        "HYDRAULIC TIMESTEP": settings.hydraulic_step or _STEP,
        "RULE TIMESTEP": settings.rule_step,
        "PATTERN TIMESTEP": sheet.step,
        "PATTERN START": sheet.pattern_start,
        "REPORT TIMESTEP": max(plant.time.report_step, 1.0) if plant.time else None,
        "START CLOCKTIME": clock,
    }
    for key, seconds in times.items():
        if seconds is not None:
            sheet.row("TIMES", key, hours(seconds))
    return clock
