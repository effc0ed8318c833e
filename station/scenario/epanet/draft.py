"""A scenario as it grows from an ``.inp`` file: the file's options, patterns and curves, and the tables so far."""

import re
from collections.abc import Collection
from typing import Any

from station.errors import InputError, Notice, suggest
from station.scenario.epanet.lines import Line, Source
from station.scenario.epanet.settings import ITERATION_OPTIONS, OPTION_LINE
from station.scenario.epanet.units import FLOWS, PRESSURES, Units, figure

Table = dict[str, Any]
# Options for EPANET's water quality and its files.
_IDLE_OPTIONS = ("QUALity", "MAP", "VERIfy", "SEGMents", "TOLERance", "DIFFusivity")
_OPTIONS = (
    *("UNITs", "PRESSURE", "HEADLoss", "HYDRaulics", "PATTern", "DEMANd", "BACKflow", "SPECific", "EMITter"),
    *("VISCosity", "MINImum", "REQuired", *_IDLE_OPTIONS, *ITERATION_OPTIONS),
)
_TIMES = ("DURAtion", "HYDRaulic", "QUALity", "RULE", "MINImum", "PATTern", "REPOrt", "STARt", "STATistic")


def span(seconds: float) -> str:
    """
    >>> span(5400.0), span(7200.0)
    ('90 min', '2 h')
    """
    name, size = next((unit for unit in (("h", 3600), ("min", 60)) if seconds % unit[1] == 0), ("s", 1))
    return f"{figure(seconds / size)} {name}"


class Draft:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tables: dict[str, dict[str, Table]] = {}
        self.notices: list[Notice] = []
        # By EPANET's own ID: the kind and the name that each node and link has here.
        self.nodes: dict[str, tuple[str, str]] = {}
        self.links: dict[str, tuple[str, str]] = {}
        # By node ID, in the file's units: what its levels and pressures are measured from.
        self.elevations: dict[str, float] = {}
        self.patterns: dict[str, list[float]] = {}
        self.curves: dict[str, list[tuple[float, float]]] = {}
        self.units = Units()
        self.friction, self.default_pattern = "H-W", "1"
        self.by_pressure, self.backflow = False, True
        self.values = {"VISCOSITY": 1.0, "DEMAND": 1.0, "EMITTER": 0.5, "MINIMUM": 0.0, "PRESSURE": 0.5}
        self.iteration: list[str] = []
        self.times: dict[str, float] = {}
        sections = ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES")
        self._ids = {line.words[0] for section in sections for line in source.sections[section]}
        self._taken = {"site", "time", "epanet"}
        source.each("OPTIONS", self._option)
        source.each("TIMES", self._time)
        source.each("PATTERNS", self._pattern)
        source.each("CURVES", self._curve)
        self.length_unit, self.flow_unit = self.units.length, self.units.flow

    def _option(self, line: Line) -> None:
        key = line.keyword(0, "an option", _OPTIONS)
        if len(line.words) < 2:
            return
        if re.match(OPTION_LINE, kept := " ".join([key, *line.words[1:3]])):
            self.iteration.append(kept)
        elif key == "UNITS":
            name = line.keyword(1, "a flow unit", (*FLOWS, "SI"))
            self.units = self.units._replace(flow_name="LPS" if name == "SI" else name)
        elif key == "PRESSURE" and not line.says(1, "EXP"):
            self.units = self.units._replace(pressure_name=line.keyword(1, "a pressure unit", PRESSURES))
        elif key == "HEADLOSS":
            self.friction = line.keyword(1, "a friction law", ("H-W", "D-W", "C-M"))
        elif key == "PATTERN":
            self.default_pattern = line.words[1]
        elif key == "VISCOSITY":
            self.values[key] = line.positive(1, "the viscosity")
        elif len(line.words) < 3:
            return
        elif key == "HYDRAULICS" and line.says(1, "USE"):
            self.note("passed_over", "The saved hydraulics that the file names are not read: they are solved afresh.")
        elif key == "DEMAND" and line.says(1, "MODEL"):
            self.by_pressure = line.keyword(2, "a demand model", ("DDA", "PDA")) == "PDA"
        elif key == "BACKFLOW" or (key == "EMITTER" and line.says(1, "BACK")):
            self.backflow = line.keyword(2, "an answer", ("YES", "NO")) == "YES"
        elif key == "SPECIFIC":
            self.units = self.units._replace(specific_gravity=line.positive(2, "the specific gravity"))
        elif key in ("MINIMUM", "REQUIRED"):
            self.values[key] = line.number(2, "the pressure", least=0)
        elif key in ("DEMAND", "EMITTER", "PRESSURE"):
            self.values[key] = line.positive(2, "the value")

    def _time(self, line: Line) -> None:
        key = line.keyword(0, "a time option", _TIMES)
        if key in ("PATTERN", "REPORT"):
            key += " " + line.keyword(1, "a time option", ("TIMEstep", "STARt"))
        if key not in ("STATISTIC", "MINIMUM", "QUALITY"):
            first = next((i for i, word in enumerate(line.words) if not word[:1].isalpha()), len(line.words))
            self.times[key] = line.seconds(first)

    def _pattern(self, line: Line) -> None:
        multipliers = self.patterns.setdefault(line.words[0], [])
        multipliers += [line.number(i, "a multiplier") for i in range(1, len(line.words))]

    def _curve(self, line: Line) -> None:
        points = self.curves.setdefault(line.words[0], [])
        point = line.number(1, "the x value"), line.number(2, "the y value")
        if points and point[0] <= points[-1][0]:
            raise InputError("the x values of a curve must rise from point to point.")
        points.append(point)

    @property
    def pattern_step(self) -> float:
        return self.times.get("PATTERN TIMESTEP") or 3600.0

    def note(self, code: str, message: str, component: str | None = None) -> None:
        self.notices.append(Notice(code, component, message))

    def add(self, kind: str, name: str, table: Table, own: bool = False) -> str:
        """Add a table, under its ``own`` ID if that is free, and else under a name that nothing in the file has."""
        if own and name in self._taken:
            name, own = f"{kind}_{name}", False
        stem, number = name, 1
        while not own and (name in self._taken or name in self._ids):
            name = f"{stem}_{(number := number + 1)}"
        self._taken.add(name)
        self.tables.setdefault(kind, {})[name] = table
        return name

    def length(self, number: float) -> str:
        return f"{figure(number)} {self.length_unit}"

    def flow(self, number: float) -> str:
        return f"{figure(number)} {self.flow_unit}"

    def pressure(self, number: float) -> str:
        return self.length(number * self.units.head())

    def find(self, line: Line, index: int, what: str, known: Collection[str]) -> str:
        """The ID at this place in a line, which must be known."""
        if (name := line.word(index, f"the {what}")) not in known:
            hint = suggest(name, known) if len(known) < 2000 else ""
            raise InputError(f'there is no {what} "{name[:40]}". {hint if hint.startswith("Did") else "Define it."}')
        return name

    def varying(self, value: Any, pattern: str | None) -> Any:
        """A value times a pattern of the file, or no value for the multipliers alone."""
        if pattern is None or not (multipliers := self.patterns.get(pattern)):
            return value
        named = self.tables.setdefault("pattern", {})
        if pattern not in named:
            named[pattern] = {"multipliers": multipliers, "step": span(self.pattern_step)}
            if start := self.times.get("PATTERN START"):
                named[pattern]["start"] = span(start)
        return {"pattern": pattern} if value is None else {"value": value, "pattern": pattern}
