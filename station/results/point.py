"""The operating point of a scenario."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

from station.errors import InputError
from station.inputs.period import parse_time
from station.results import display
from station.results.figures import Result, check_arguments
from station.scenario.scenario import Scenario
from station.solver.outcome import Snapshot, json_ready
from station.version import FORMAT


class Point(Result):
    """Flows and heads at one moment: ``point["P1"].flow_m3s``."""

    def __init__(self, scenario: Scenario, snapshot: Snapshot) -> None:
        super().__init__(json_ready(snapshot.components), (*scenario.notices, *snapshot.warnings))
        self.scenario = scenario

    def to_dict(self) -> dict[str, Any]:
        """What ``station point --json`` prints."""
        warnings = [warning.to_dict() for warning in self.warnings]
        return {"format": FORMAT, "components": json_ready(self._components), "warnings": json_ready(warnings)}

    def to_workbook(self, path: str | Path) -> Path:
        """Write an Excel workbook, with a sheet for each kind of component."""
        from station.results.workbook import write_workbook

        return write_workbook(path, {"title": self.scenario.title}, self._components, self.warnings)

    def __repr__(self) -> str:
        return f"<Point of {self.scenario.title!r}: {len(self)} components, {len(self.warnings)} warnings>"

    def _repr_html_(self) -> str:
        return display.html(self.scenario.title, display.by_kind(self._components), self.warnings)


def solve(scenario: Scenario, at: str | float | date | timedelta | None = None, *, tolerance: float = 1.0) -> Point:
    """The operating point, with basins at their initial level and canals in steady flow.

    Varying inputs are read at the start, or ``at`` a date or a span after it. ``tolerance`` scales the solver's own.
    """
    check_arguments(scenario, tolerance)
    if at is not None and scenario.plant.time is None and _is_date(at):
        scenario = scenario.set({"time.start": at, "time.duration": 1e-3})
    seconds = 0.0 if at is None else _seconds(scenario, at)
    from station.solver.model import Model

    model = Model(scenario.plant, at=seconds, tolerance=tolerance)
    model.solve()
    return Point(scenario, model.snapshot())


def _is_date(at: object) -> bool:
    try:
        return isinstance(parse_time(at), date)
    except InputError:
        return False


def _seconds(scenario: Scenario, at: object) -> float:
    period = scenario.plant.period
    try:
        seconds = period.seconds(at)
        if seconds < 0 and period.start is None:
            raise InputError("this is before the start. Give a span of zero or more.")
        period.stamp(seconds)
    except InputError as error:
        raise InputError(f"{scenario.label}: at = {str(at)[:60]}: {error}") from None
    return seconds
