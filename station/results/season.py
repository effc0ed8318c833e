"""A scenario run through its period."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from station.errors import InputError, Notice, SolverError
from station.results import display, series
from station.results.figures import Result, check_arguments
from station.results.writing import json_text, write_folder
from station.scenario.records import check_records, data_files, unrepeated_tariffs
from station.scenario.scenario import Scenario
from station.solver.outcome import History, json_ready
from station.units import System
from station.version import FORMAT, VERSION

if TYPE_CHECKING:
    import pandas as pd

FILES = ("summary.json", "series.csv", "events.csv", "report.html")


class Season(Result):
    """Totals and extremes by component (``season["P1"].energy_kwh``), the series, and the events.

    ``summary`` is what summary.json holds. ``failure`` is None, or says why a partial season stopped.
    """

    def __init__(self, summary: dict[str, Any], history: History, scenario: Scenario | None) -> None:
        keys = ("code", "component", "message", "first_time", "duration_h")
        super().__init__(summary["components"], tuple(Notice(*map(w.get, keys)) for w in summary["warnings"]))
        self.summary = summary
        self.history = history
        self.title: str = summary["title"]
        self.failure: str | None = summary.get("failure")
        start = summary["period"]["start"]
        self._start = datetime.fromisoformat(start) if start else None
        self._scenario = scenario

    @property
    def scenario(self) -> Scenario:
        if self._scenario is None:
            raise InputError("results opened from a folder do not hold their scenario. Read it with station.load.")
        return self._scenario

    @cached_property
    def series(self) -> "pd.DataFrame":
        """Columns ``NAME.quantity``, indexed by ``time``: dates, or elapsed hours without a start."""
        return series.series_frame(self.history, self._start)

    @cached_property
    def events(self) -> "pd.DataFrame":
        """Starts, stops and other changes of state: ``time``, ``component`` and ``event``."""
        return series.events_frame(self.history, self._start)

    def to_dict(self) -> dict[str, Any]:
        """What ``station run --json`` prints: a copy of the summary."""
        copy: dict[str, Any] = json_ready(self.summary)
        return copy

    def save(self, folder: str | Path, *, report: bool = True, units: System = "si") -> Path:
        """Write summary.json, series.csv, events.csv and report.html: all of them, or none.

        Results opened from a folder are saved without the report, which needs the scenario.
        """
        page = None
        if self._scenario is not None:
            self._spare_inputs([Path(folder) / name for name in FILES])
            if report:
                from station.report.page import season_page

                page = season_page(self, units)
        history, start = self.history, self._start
        contents = json_text(self.summary), series.series_csv(history, start), series.events_csv(history, start), page
        return write_folder(folder, dict(zip(FILES, contents, strict=True)))

    def to_workbook(self, path: str | Path) -> Path:
        """Write an Excel workbook: totals, a sheet for each kind of component, warnings, series and events."""
        from station.results.workbook import write_workbook

        if self._scenario is not None:
            self._spare_inputs([Path(path)])
        summary = self.summary
        facts = {key: value for key, value in summary.items() if not isinstance(value, dict | list)}
        facts |= summary["period"] | {f"balance.{key}": value for key, value in summary["balance"].items()}
        frames = {"Series": self.series.reset_index(), "Events": self.events}
        return write_workbook(path, facts, self._components, self.warnings, frames)

    def _spare_inputs(self, targets: list[Path]) -> None:
        existing = [target for target in targets if target.is_file()]
        for file in data_files(self.scenario.plant) if existing else ():
            for target in existing:
                with suppress(OSError):
                    if target.samefile(file):
                        raise InputError(f"{target}: the scenario reads this file. Name another place for the results.")

    def _heading(self) -> str:
        return f"{self.title} (PARTIAL: the run failed)" if self.failure else self.title

    def __repr__(self) -> str:
        counts = f"{len(self)} components, {len(self.history.times)} rows, {len(self.warnings)} warnings"
        return f"<Season of {self._heading()!r}: {counts}>"

    def _repr_html_(self) -> str:
        tables = {"Totals": [display.totals(self.summary)], **display.by_kind(self._components)}
        return display.html(self._heading(), tables, self.warnings)


def simulate(scenario: Scenario, *, progress: Callable[[float], None] | None = None, tolerance: float = 1.0) -> Season:
    """Run a scenario through its period.

    ``progress`` is called with the share done, from 0 to 1. ``tolerance`` scales the solver's own. If there is no
    solution, the ``partial`` of the ``SolverError`` is the season up to then.
    """
    check_arguments(scenario, tolerance)
    from station.solver.model import run_season

    try:
        history = run_season(scenario.plant, progress, tolerance)
    except InputError:
        check_records(scenario.plant)  # names every record that falls short, not only the first
        raise
    except SolverError as error:
        if isinstance(error.partial, History):
            error.partial = season_of(scenario, error.partial)
        raise
    return season_of(scenario, history)


def season_of(scenario: Scenario, history: History) -> Season:
    period = scenario.plant.period
    components = history.components
    covered = float(max(history.reached, history.times[-1] if len(history.times) else 0.0))
    warnings = [*scenario.notices, *history.warnings, *unrepeated_tariffs(scenario.plant)]
    summary: dict[str, Any] = {"format": FORMAT, "title": scenario.title, "version": VERSION}
    summary["partial"] = history.failure is not None
    if history.failure is not None:
        summary["failure"] = history.failure
        warnings.insert(0, Notice("partial", None, f"These results stop before the end. {history.failure}"))
    summary["period"] = {
        "start": period.start.isoformat() if period.start else None,
        "end": period.stamp(covered) if period.start else None,
        "duration_h": covered / 3600,
    }
    pumps = {name: figures for name, figures in components.items() if "energy_kwh" in figures}
    for key, code, lack in (("energy_kwh", "energy_incomplete", "efficiency"), ("cost", "cost_incomplete", "tariff")):
        # A pump that never ran used nothing, whatever is known of it.
        known = [figures[key] for figures in pumps.values() if figures.get(key) is not None]
        summary[key] = float(sum(known)) if known else None if pumps or key == "cost" else 0.0
        for name, figures in pumps.items():
            told = key == "cost" and figures["energy_kwh"] is None
            if known and figures.get(key) is None and figures.get("hours_on") != 0 and not told:
                message = f"It has no {lack}, so the total {key.removesuffix('_kwh')} leaves it out."
                warnings.append(Notice(code, name, message, period.stamp(0.0), figures.get("hours_on")))
    summary |= json_ready(history.totals)
    summary["components"] = components
    summary["balance"] = json_ready(history.balance)
    summary["solver"] = {"steps": int(history.steps), "seconds": float(history.seconds)}
    summary["warnings"] = json_ready([warning.to_dict() for warning in warnings])
    return Season(summary, history, scenario)
