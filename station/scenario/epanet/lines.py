"""The text of an ``.inp`` file, cut into sections, lines and words."""

import math
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple, NoReturn

from station.errors import InputError, suggest
from station.inputs.limits import MAX_COMPONENTS

HYDRAULIC = (
    *("TITLE", "OPTIONS", "TIMES", "PATTERNS", "CURVES", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS"),
    *("VALVES", "DEMANDS", "EMITTERS", "LEAKAGE", "STATUS", "ENERGY", "CONTROLS", "RULES"),
)
QUALITY = ("QUALITY", "SOURCES", "REACTIONS", "MIXING")
MAP = ("COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS")
# EPANET reads nothing from [ROUGHNESS], and [REPORT] changes no result.
_IDLE = ("REPORT", "ROUGHNESS")
_WORD = re.compile(r'"([^"]*)"?|(\S+)')
_MOST_FAULTS = 50
_MOST_LINES = 5 * MAX_COMPONENTS
_SPANS = {"SEC": 1.0, "MIN": 60.0, "HOU": 3600.0, "DAY": 86400.0}


class Line(NamedTuple):
    section: str
    row: int
    words: list[str]

    @property
    def place(self) -> str:
        return f"line {self.row}, [{self.section}] {' '.join(self.words[:8])[:70]}"

    def word(self, index: int, what: str) -> str:
        if index >= len(self.words):
            raise InputError(f"{what} is missing.")
        return self.words[index]

    def number(self, index: int, what: str, default: float | None = None, least: float = -math.inf) -> float:
        if default is not None and index >= len(self.words):
            return default
        word = self.word(index, what)
        try:
            value = math.nan if "_" in word else float(word)
        except ValueError:
            value = math.nan
        if not abs(value) < 1e15:
            remedy = "Write it with a decimal point and no commas." if "," in word else "Mend it."
            raise InputError(f'{what} is "{word[:40]}", which is not a usable number. {remedy}')
        if value < least:
            raise InputError(f"{what} must be at least {least:g}.")
        return value

    def positive(self, index: int, what: str) -> float:
        if (value := self.number(index, what)) < 1e-15:
            raise InputError(f"{what} must be above zero.")
        return value

    def keyword(self, index: int, what: str, known: Iterable[str]) -> str:
        """The known word that this one stands for. As in EPANET, its start is enough: that is given in capitals.

        >>> Line("TIMES", 1, ["Duration", "24"]).keyword(0, "the key", ["DURAtion"])
        'DURATION'
        """
        word, known = self.word(index, what).upper(), list(known)
        for name in known:
            if word.startswith(name.rstrip("abcdefghijklmnopqrstuvwxyz")):
                return name.upper()
        raise InputError(f'"{word[:40]}" is not supported as {what}. {suggest(word, map(str.upper, known))}')

    def says(self, index: int, start: str) -> bool:
        return index < len(self.words) and self.words[index].upper().startswith(start)

    def seconds(self, index: int) -> float:
        """A time in hours, as h:mm:ss, with a unit after it, or with AM or PM.

        >>> [Line("", 1, text.split()).seconds(0) for text in ("1.5", "1:30", "90 MINUTES", "12:30 AM", "1 pm")]
        [5400.0, 5400.0, 5400.0, 1800.0, 46800.0]
        """
        parts = Line(self.section, self.row, self.word(index, "the time").split(":")[:4])
        hours = sum(parts.number(i, "the time", least=0) / 60**i for i in range(len(parts.words)))
        if index + 1 >= len(self.words):
            return float(round(hours * 3600))
        unit = self.keyword(index + 1, "a unit of time", ("SEConds", "MINutes", "HOUrs", "DAYs", "AM", "PM"))
        if unit in ("AM", "PM"):
            if hours >= 13:
                raise InputError(f"a time with {unit} is under 13:00.")
            return float(round((hours % 12 + 12 * (unit == "PM")) * 3600))
        if len(parts.words) > 1 and unit != "HOURS":
            raise InputError("write a time either with a colon or with a unit.")
        return float(round(hours * _SPANS[unit[:3]]))


class Source:
    """A file's lines by section, and the faults found in them."""

    def __init__(self, text: str, label: str) -> None:
        self.label = label
        self.faults: list[str] = []
        self.sections: dict[str, list[Line]] = {name: [] for name in HYDRAULIC}
        # The sections with something in them that are not read.
        self.passed: list[str] = []
        self._split(text)

    def _split(self, text: str) -> None:
        section, lines, count = "", None, 0
        for row, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
            content = match[0].partition(";")[0].strip()
            if not content:
                continue
            if header := content[0] == "[" and re.match(r"\[\s*([\w -]*?)\s*\](?:\s|$)", content[:80]):
                if (section := header[1].upper()) == "END":
                    break
                lines = self.sections.get(section)
            elif lines is not None:
                if (count := count + 1) > _MOST_LINES:
                    self._stop(f"the file has too many lines of data. The limit is {_MOST_LINES}.")
                quoted = '"' in content and section != "TITLE"
                words = [a or b for a, b in _WORD.findall(content)] if quoted else content.split()
                lines.append(Line(section, row, words))
            elif section and section not in self.passed:
                self.passed.append(section)
                if section not in (*QUALITY, *MAP, *_IDLE):
                    hint = suggest(section, HYDRAULIC + QUALITY + MAP)
                    remedy = hint if hint.startswith("Did") else "Remove it if the hydraulics do not rest on it."
                    self.fault(f"line {row}: the section [{section}] is not supported. {remedy}")
        if {"SUBCATCHMENTS", "CONDUITS", "XSECTIONS"} & set(self.passed):
            self.faults = []
            self._stop("this is a SWMM model. Only EPANET's .inp files can be read.")

    def fault(self, message: str) -> None:
        self.faults.append(message)
        if len(self.faults) >= _MOST_FAULTS:
            self._stop("there are more faults. Mend these first.")

    def _stop(self, *last: str) -> NoReturn:
        lines = (f"{self.label}: {fault}" for fault in (*self.faults, *last))
        raise InputError(*(re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", line) for line in lines))

    def each(self, section: str, read: Callable[[Line], None]) -> None:
        """Read every line of a section, noting the faults."""
        for line in self.sections[section]:
            try:
                read(line)
                continue
            except InputError as error:
                fault = str(error)
            except ArithmeticError:
                fault = "its figures are too large or too small to work with."
            self.fault(f"{line.place}: {fault}")

    def check(self) -> None:
        if self.faults:
            self._stop()
