"""Every figure of the reports and calculation sheets, as a matplotlib ``Figure`` to show, change or save.

``units`` is "si" or "us". None of them touches pyplot's state: save one with ``figure.savefig("levels.png")``.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

from station.analysis.suction_result import SuctionResult
from station.design import Design
from station.errors import InputError, suggest
from station.report import canal_figures, charts, diagram, duty_figures, jet_figures, plots, suction_figures, verdict
from station.results.season import Season
from station.scenario.scenario import Scenario
from station.units import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from station.analysis.sweep import Sweep

__all__ = [
    "canals",
    "characteristic",
    "design",
    "flows",
    "levels",
    "network",
    "npsh",
    "npsh_margins",
    "power",
    "pump_curves",
    "section",
    "series",
    "sweep",
]

_T = TypeVar("_T")


def _checked(given: object, kind: type[_T], source: str, units: System = "si") -> _T:
    if not isinstance(given, kind):
        raise InputError(f"this figure needs the result of {source}, not a {type(given).__name__}.")
    if units not in ("si", "us"):
        raise InputError(f'units = {units!r}: give "si" or "us".')
    return given


def _series(season: Season, units: System) -> charts.Series:
    return charts.Series(_checked(season, Season, "station.simulate", units))


def _one_of(name: str | None, names: Iterable[str], what: str) -> str:
    """The name, or the first of them if none is given."""
    if not (known := list(names)):
        raise InputError(f"the scenario has no {what}.")
    if name is not None and name not in known:
        raise InputError(f'there is no {what} "{name}". {suggest(str(name), known)}')
    return known[0] if name is None else name


def _in_time(season: Season, found: list[charts.Chart], what: str, units: System) -> "Figure":
    if not found:
        raise InputError(f"this season has no {what} to draw.")
    return plots.chart_figure(season, found, units)


def network(scenario: Scenario | Season) -> "Figure":
    """The diagram of the network. Given a season, it rings the components that fail."""
    if isinstance(scenario, Season):
        return diagram.network_diagram(scenario.scenario.plant, verdict.failing(scenario))[1]
    return diagram.network_diagram(_checked(scenario, Scenario, "station.load").plant)[1]


def levels(season: Season, units: System = "si") -> "Figure":
    """The water levels that move, in time."""
    return _in_time(season, _series(season, units).levels(), "water level", units)


def flows(season: Season, units: System = "si") -> "Figure":
    """The flows of pumps and structures, and what enters and leaves, in time."""
    return _in_time(season, _series(season, units).flows(), "flow", units)


def npsh_margins(season: Season, units: System = "si") -> "Figure":
    """The pumps' NPSH margins in time."""
    return _in_time(season, _series(season, units).margins(), "running pump with an axis and an NPSH curve", units)


def power(season: Season, units: System = "si") -> "Figure":
    """The power that the pumps draw together, in time."""
    return _in_time(season, _series(season, units).power(), "pump with an efficiency", units)


def series(season: Season, *columns: str, units: System = "si") -> "Figure":
    """Any columns of ``season.series``, such as "pond.level_m". Those of one quantity share a panel."""
    found = _series(season, units)
    known = {f"{column.name}.{column.key}": column for column in season.history.columns if not column.labels}
    panels: dict[str, list[charts.Trace]] = {}
    for heading in columns:
        name, key, _ = known[_one_of(heading, known, "column of numbers")]
        if (values := found.column(name, key)) is None:
            raise InputError(f"{heading} has no value in this season.")
        panels.setdefault(key, []).append(charts.Trace(name, key, values, name))
    parts = found.plant.components
    drawn = [charts.Chart("", key, traces, kind=parts[traces[0].name].kind) for key, traces in panels.items()]
    if not drawn:
        raise InputError(f'name at least one column, such as "{next(iter(known))}".')
    return plots.chart_figure(season, drawn, units)


def pump_curves(season: Season, name: str | None = None, units: System = "si") -> "Figure":
    """Pump and system curves with the operating points: of the pump named, or of all that share the main curve."""
    found = _series(season, units)
    groups = duty_figures.pump_groups(found)
    pump = _one_of(name, (one for group in groups for one in group), "pump")
    return duty_figures.pump_figure(found, groups[0] if name is None else [pump], units)[1]


def characteristic(season: Season, name: str | None = None, units: System = "si") -> "Figure":
    """The characteristic of a jet pump or a regulator, with the operating points."""
    found = _series(season, units)
    jets = (one for one, part in found.plant.components.items() if part.kind.endswith(("jet_pump", "regulator")))
    return duty_figures.jet_figure(found, _one_of(name, jets, "jet pump or regulator"), units)[1]


def canals(season: Season, units: System = "si") -> list["Figure"]:
    """As far as they apply: long profiles, levels against targets, gate movements, and demand against delivery."""
    _checked(season, Season, "station.simulate", units)
    return [figure for _, figure in canal_figures.canal_figures(season, units)]


def npsh(result: SuctionResult, name: str | None = None, units: System = "si") -> "Figure":
    """Available and allowable NPSH against flow in a pump's governing case, with points A and K."""
    _checked(result, SuctionResult, "station.size_axis or station.check_cavitation", units)
    return suction_figures.npsh_figure(result, _one_of(name, result, "pump"), units)


def section(result: SuctionResult, name: str | None = None, units: System = "si") -> "Figure":
    """A section through the station, with the water levels, the axis as set and the highest admissible one."""
    _checked(result, SuctionResult, "station.size_axis or station.check_cavitation", units)
    return suction_figures.section_figure(result, _one_of(name, result, "pump"), units)


def design(result: Design, units: System = "si") -> list["Figure"]:
    """The figures of a design or a calibration, in the order of its calculation sheet."""
    _checked(result, Design, "a function of station.design", units)
    return [figure for _, figure in jet_figures.design_figures(result, units)]


def sweep(result: "Sweep", units: System = "si") -> "Figure":
    """The results of a sweep against what was varied."""
    from station.analysis.sweep import Sweep
    from station.report.sweep_figures import sweep_figure

    return sweep_figure(_checked(result, Sweep, "station.sweep", units), units)
