"""Pumping stations and the irrigation canals they feed.

Names are imported when first used, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from station.errors import InputError, SolverError, StationError
from station.version import VERSION as __version__  # noqa: F401

# Each public name and its module. A new one also gets a line below, for editors and type checkers, and in __all__.
_HOMES = {
    "Point": "results.point",
    "Scenario": "scenario.scenario",
    "Season": "results.season",
    "check_cavitation": "analysis.suction",
    "convert": "scenario.epanet.conversion",
    "design": "design",
    "figures": "figures",
    "fish_safety": "analysis.fish",
    "load": "scenario.files",
    "open_results": "results.opening",
    "read_series": "inputs.record",
    "simulate": "results.season",
    "size_axis": "analysis.suction",
    "solve": "results.point",
    "sweep": "analysis.sweep",
}

if TYPE_CHECKING:
    from station import design, figures
    from station.analysis.fish import fish_safety
    from station.analysis.suction import check_cavitation, size_axis
    from station.analysis.sweep import sweep
    from station.inputs.record import read_series
    from station.results.opening import open_results
    from station.results.point import Point, solve
    from station.results.season import Season, simulate
    from station.scenario.epanet.conversion import convert
    from station.scenario.files import load
    from station.scenario.scenario import Scenario

__all__ = [
    "InputError",
    "Point",
    "Scenario",
    "Season",
    "SolverError",
    "StationError",
    "check_cavitation",
    "convert",
    "design",
    "figures",
    "fish_safety",
    "load",
    "open_results",
    "read_series",
    "simulate",
    "size_axis",
    "solve",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'station' has no attribute {name!r}")
    module = import_module(f"station.{_HOMES[name]}")
    globals()[name] = module if _HOMES[name] == name else getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, "__version__"})
