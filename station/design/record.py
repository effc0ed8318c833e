"""What every sizing method returns, and the worksheet on which it is built up."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from station.errors import InputError, Notice
from station.results.steps import Step, fill
from station.version import FORMAT


@dataclass(frozen=True)
class Design:
    """A finished design. Each of its ``figures`` is an attribute too: ``design.throat_diameter_m``.

    When ``feasible`` is false, the figures that have no value are ``None`` and a warning says what would have to give.
    """

    method: str
    title: str
    inputs: Mapping[str, Any]
    figures: Mapping[str, Any]
    steps: list[Step] = field(repr=False)
    warnings: list[Notice]
    feasible: bool
    _tables: Mapping[str, Any] | None = field(repr=False)

    def __getattr__(self, name: str) -> Any:
        figures = self.__dict__.get("figures", {})
        if name not in figures:
            raise AttributeError(f"This design has no figure {name!r}. It has: {', '.join(figures)}.")
        return figures[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.figures]

    def _by_lift(self) -> dict[str, Any]:
        """The figures as they are shown: the cavitation margin stands with the lift that it belongs to."""
        figures = dict(self.figures)
        if lowest := figures.get("lowest_lift"):
            figures["lowest_lift"] = {**lowest, "cavitation_margin_m": figures.pop("cavitation_margin_m")}
        return figures

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        head = {"format": FORMAT, "method": self.method, "feasible": self.feasible}
        warnings = [warning.to_dict() for warning in self.warnings]
        return copy.deepcopy({**head, **self.figures, "inputs": dict(self.inputs), "warnings": warnings})

    def write(self, file: str | os.PathLike[str]) -> None:
        """Save a scenario that holds this design at its duty. A failed write leaves an earlier file whole."""
        import tomlkit

        from station.scenario.atomic import write_file

        path = Path(file)
        if self._tables is None:
            raise InputError(f"{path}: not written, because no design meets the limits.")
        if path.suffix.lower() != ".toml":
            raise InputError(f'{path}: a scenario is a TOML file. Name it "{path.stem or "design"}.toml".')
        write_file(path, tomlkit.dumps({"format": FORMAT, "title": self.title, **_inline(self._tables)}))


def _inline(tables: Mapping[str, Any], depth: int = 0) -> Any:
    """Tables inside a component go on one line, as people write them."""
    import tomlkit

    table = tomlkit.inline_table() if depth > 2 else {}
    table.update({key: _inline(item, depth + 1) if isinstance(item, dict) else item for key, item in tables.items()})
    return table


def written(value: float, unit: str) -> str:
    """A quantity for a scenario file.

    >>> written(0.16627560123, "m")
    '0.166275601 m'
    """
    return f"{value:z.9g} {unit}"


class Worksheet:
    """Gathers the steps, figures and warnings of one calculation."""

    def __init__(self, method: str, title: str, inputs: Mapping[str, Any], source: str) -> None:
        self.method, self.title, self.inputs, self.source = method, title, inputs, source
        self.figures: dict[str, Any] = {}
        self.steps: list[Step] = []
        self.warnings: list[Notice] = []

    def note(self, key: str, value: float, formula: str, numbers: str = "", *parts: float, source: str = "") -> float:
        """Record a step on the way; ``numbers`` has a ``{}`` for each of ``parts``."""
        self.steps.append(Step(key, formula, fill(numbers, *parts), float(value), source or self.source))
        return value

    def put(self, key: str, value: float, formula: str, numbers: str = "", *parts: float, source: str = "") -> float:
        """Record a step whose value is one of the design's figures."""
        self.figures[key] = float(value)
        return self.note(key, value, formula, numbers, *parts, source=source)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, None, message))

    def finish(self, tables: Mapping[str, Any]) -> Design:
        """``tables`` are those of the scenario that the design writes."""
        tables = {"time": {"duration": "1 d"}, **tables}
        return Design(self.method, self.title, self.inputs, self.figures, self.steps, self.warnings, True, tables)

    def give_up(self, message: str, *keys: str) -> Design:
        """No design exists. ``keys`` are the figures that one would have had."""
        self.warn("no_design", message)
        figures = dict.fromkeys(keys) | self.figures
        return Design(self.method, self.title, self.inputs, figures, self.steps, self.warnings, False, None)
