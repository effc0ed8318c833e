"""The report of a season: which sections it has, and in what order."""

from collections.abc import Iterator, Mapping
from html import escape
from pathlib import PurePath
from typing import Any

from station.analysis.suction import size_axis
from station.analysis.suction_result import SuctionResult
from station.components.jet_pump import JetPump
from station.components.pump import Pump
from station.report import accounts, canal_section, givens, suction_section
from station.report.canvas import page_settings
from station.report.charts import Chart, Series
from station.report.diagram import network_diagram
from station.report.document import Block, Bullets, Document, Picture, Text, reason
from station.report.duty_figures import LARGE_NETWORK, jet_figure, pump_figure, pump_groups
from station.report.fish_section import fish
from station.report.phrases import in_units, listed, moment, span
from station.report.plots import PAGE_POINTS, page_plot
from station.report.tables import cells_of, chosen, fitted, left_out
from station.report.verdict import REMARKS, Verdict, failing
from station.results.display import plural
from station.results.season import Season
from station.units import System
from station.version import VERSION

# Figures of one sort. Each takes a few tenths of a second.
_MOST_FIGURES = 3
_MOST_LINE_POINTS = 20_000
_SUBJECTS = ("levels", "flows", "pressures", "speeds", "margins", "choking", "shear", "errors", "freeboards", "power")
# Figures that earlier sections give.
_ACCOUNTED = ("energy_kwh", "cost", "max_power_kw", *canal_section.INDICATORS)


def season_page(season: Season, units: System = "si") -> str:
    """The text of report.html. A section that cannot be made says so, and never costs the season."""
    try:
        with page_settings():
            return _Report(season, units).document().html()
    except Exception as error:
        why = escape(f"The full report could not be made. {reason(error)}")
        return f'<!doctype html><meta charset="utf-8"><title>Season report</title><p>{why}</p>{season._repr_html_()}'


class _Report:
    def __init__(self, season: Season, units: System) -> None:
        self.season, self.scenario, self.plant, self.units = season, season.scenario, season.scenario.plant, units
        self.series = Series(season)
        self.warned = {warning.component for warning in season.warnings if warning.component}
        self.suction: SuctionResult | None = None
        self.unchecked = ""
        try:
            if any(map(self._can_cavitate, self.plant.components.values())):
                self.suction = size_axis(self.scenario)
        except Exception as error:
            self.unchecked = f"The design cases could not be checked for cavitation. {reason(error)}"
        self._charts: dict[str, list[Chart]] = {}

    def _can_cavitate(self, part: object) -> bool:
        """Whether there is anything to work out for it."""
        if isinstance(part, Pump):
            curve = part.characteristic(self.plant)
            return bool(curve.required or curve.allowable or part.flooded_at)
        return isinstance(part, JetPump)

    def document(self) -> Document:
        season, scenario, units = self.season, self.scenario, self.units
        page = Document("Partial season report" if season.failure else "Season report", season.title, self._facts())
        page.add("Verdict", self._verdict, lambda: accounts.in_brief(season, units))
        page.add("Network", self._network)
        page.add("Levels and flows", self._reading, lambda: self._plots("levels", "flows", "pressures"))
        page.add("Pumps", self._pumps, lambda: self._plots("speeds"))
        page.add("Cavitation and pump axis", lambda: self._plots("margins", "choking"), self._design_cases)
        page.add(
            canal_section.title(season),
            lambda: canal_section.delivery(season, units),
            lambda: canal_section.drawings(season, units),
            lambda: canal_section.control(season, units),
            lambda: self._plots("errors", "freeboards"),
        )
        page.add("Jet pumps", lambda: self._jets("jet_pump", "measured_jet_pump"))
        page.add("Regulators", lambda: self._jets("regulator"))
        page.add("Fish safety", lambda: fish(season, units), lambda: self._plots("shear"))
        page.add("Energy and cost", lambda: accounts.energy(season, units), lambda: self._plots("power"))
        page.add("Water balance", lambda: accounts.water(season, units))
        page.add("Results by component", self._results)
        page.add("Inputs", lambda: givens.inputs(scenario, units, self.warned))
        page.add("Assumptions", lambda: givens.assumptions(scenario, units), self._method)
        return page

    def _facts(self) -> list[tuple[str, str]]:
        period = self.season.summary["period"]
        dates = f"{moment(period['start'])} to {moment(period['end'])}, " if period["start"] else ""
        return [
            ("Period", dates + span(period["duration_h"]) + ", until the run failed" * bool(self.season.failure)),
            ("Scenario", f"{PurePath(self.scenario.label).name}, fingerprint {givens.fingerprint(self.scenario)}"),
            ("Program", f"station {VERSION}"),
        ]

    def _verdict(self) -> Iterator[Block]:
        return Verdict(self.series, self.suction, self.unchecked, self.units).blocks()

    def _network(self) -> Iterator[Block]:
        too_high = {name for name, pump in (self.suction or {}).items() if pump.verdict == "inadmissible"}
        yield Picture(*network_diagram(self.plant, failing(self.season) | too_high))

    def _reading(self) -> Iterator[Block]:
        times = self.season.history.times
        if len(times) > 1:
            yield Text(
                f"The charts join the rows of series.csv, one every {span(times[1] / 3600)}. The lowest and highest "
                "values in the tables are taken over every solver step, and can lie beyond the lines. On screen, "
                "drag across a chart to zoom, and double-click to go back.",
                small=True,
            )

    def _plots(self, *subjects: str) -> Iterator[Block]:
        if len(self.season.history.times) < 2:
            return
        self._charts = self._charts or {subject: getattr(self.series, subject)() for subject in _SUBJECTS}
        lines = sum(len(chart.traces) for charts in self._charts.values() for chart in charts)
        points = min(PAGE_POINTS // max(lines, 1), _MOST_LINE_POINTS)
        for subject in subjects:
            yield from (page_plot(self.season, chart, self.units, points) for chart in self._charts[subject])

    def _pumps(self) -> Iterator[Block]:
        groups = pump_groups(self.series)
        most = 1 if len(self.plant.components) > LARGE_NETWORK else _MOST_FIGURES + 1
        yield from (Picture(*pump_figure(self.series, names, self.units)) for names in groups[:most])
        yield from _undrawn([name for names in groups[most:] for name in names], "pump_curves")

    def _design_cases(self) -> Iterator[Block]:
        if (result := self.suction) is None:
            return
        yield Text(
            "Whatever this season did, each pump is also tried at the lowest and highest design levels, with each set "
            "of running pumps. The worst case fixes the highest admissible axis. station axis --out writes the working."
        )
        yield from suction_section.axis_table(result, self.units)
        groups = suction_section.alike(result)
        for names in groups[: _MOST_FIGURES - 1]:
            yield from suction_section.drawings(result, names, self.units)
        yield from _undrawn([name for names in groups[_MOST_FIGURES - 1 :] for name in names], "npsh")

    def _jets(self, *kinds: str) -> Iterator[Block]:
        names = [name for name, part in self.plant.components.items() if part.kind in kinds]
        names.sort(key=lambda name: name not in self.warned)
        yield from (Picture(*jet_figure(self.series, name, self.units)) for name in names[:_MOST_FIGURES])
        yield from _undrawn(names[_MOST_FIGURES:], "characteristic")

    def _results(self) -> Iterator[Block]:
        components = self.season.summary["components"]
        kinds: dict[str, list[str]] = {}
        for name, figures in components.items():
            kinds.setdefault(figures["kind"], []).append(name)
        for kind, every in kinds.items():
            ranked = sorted(every, key=lambda name: _weight(components[name]))
            kept = set(chosen(ranked, self.warned))
            names = [name for name in every if name in kept]
            own = {name: {k: v for k, v in components[name].items() if k not in _ACCOUNTED} for name in names}
            cells = {name: cells_of(figures, self.units, kind) for name, figures in own.items()}
            if any(cells.values()):
                note = left_out(len(names), len(every), "summary.json")
                note += " Those with warnings come first, then low pressures and large volumes." * bool(note)
                yield from fitted(f"{plural(kind)}.", cells, note)

    def _method(self) -> Iterator[Block]:
        steps = f"The season took {self.season.summary['solver']['steps']} implicit steps of the solver's own choosing."
        notes = [warning.message for warning in self.season.warnings if warning.code in REMARKS][:20]
        notes += self.suction.notes[:12] if self.suction else ()
        yield Bullets([steps, *(in_units(note, self.units) for note in notes)])


def _weight(figures: Mapping[str, Any]) -> float:
    """Least for the components that a shortened table should keep."""
    if figures.get("min_pressure_m") is not None:
        return float(figures["min_pressure_m"]) - 1e6
    return -abs(float(figures.get("volume_m3") or figures.get("demand_m3") or 0.0))


def _undrawn(names: list[str], function: str) -> Iterator[Block]:
    if names:
        yield Text(f"Not drawn here: {listed(names)}. station.figures.{function} draws any of them.", small=True)
