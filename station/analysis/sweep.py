"""Many seasons: a grid of variants, each perhaps in every year of a long record."""

import json
import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from station.analysis.grid import MOST_RUNS, numbers_of, values_of
from station.analysis.journal import Fingerprints, Journal, journal_beside
from station.analysis.layout import varying_inputs
from station.analysis.runs import Figures, failure
from station.analysis.workers import Cluster, Done, Task, on_this_machine, shared
from station.analysis.years import years_of
from station.components.plant import Plant
from station.errors import InputError, Notice
from station.results.figures import check_arguments
from station.results.writing import csv_text, write_file
from station.scenario.scenario import Scenario
from station.solver.outcome import json_ready
from station.units import System

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Sweep:
    """A row for each run, in grid order: the last input changes fastest, and the year faster still.

    ``varied`` holds the values of each input, with those of ``year`` last. ``resumed`` counts rows from an earlier try.
    """

    rows: tuple[Mapping[str, Any], ...] = field(repr=False)
    varied: Mapping[str, Sequence[Any]]
    warnings: tuple[Notice, ...]
    resumed: int
    scenario: Scenario

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        warnings = [warning.to_dict() for warning in self.warnings]
        return {"format": 1, "rows": json_ready(self.rows), "resumed": self.resumed, "warnings": warnings}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows))

    def save(self, path: str | Path, units: System = "si") -> Path:
        """Write the table as FILE.csv, and its plot as FILE.png."""
        from station.report.sweep_figures import sweep_png

        path = _checked_path(path, self.scenario.plant)
        write_file(path, csv_text(list(self.rows[0]), (list(row.values()) for row in self.rows)))
        write_file(path.with_suffix(".png"), sweep_png(self, units))
        return path


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Any] | None = None,
    *,
    years: bool = False,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    units: System = "si",
    progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Run the season for every combination of values, on all cores or on the Dask cluster of a ``scheduler``.

    ``vary`` gives each NAME.key a list of values, or a text such as "40 m:70 m:4" or "900 mm,1000 mm". With ``years``,
    each variant runs in every year of the long records. With ``out``, the table and its plot (in ``units``) are
    saved, and a sweep that was interrupted resumes. A run that fails is a row with its ``error``.
    """
    check_arguments(scenario, 1.0)
    if workers is not None and (type(workers) is not int or not 1 <= workers <= 1024 or scheduler is not None):
        raise InputError(f"workers = {workers}: give a number from 1 to 1024; with a scheduler, leave it out.")
    grid = _grid(scenario, vary or {}, years)
    sound = _first_sound(scenario, grid)
    if not sound.period.duration:
        raise InputError(f"{scenario.label}: a sweep needs a [time] table, with start and end, or with duration.")
    calendar = years_of(sound) if years else None
    varied: dict[str, list[Any]] = grid | ({"year": list(calendar.seasons)} if calendar else {})
    if (count := math.prod(map(len, varied.values()))) > MOST_RUNS:
        raise InputError(f"{scenario.label}: that makes {count} runs, past the limit of {MOST_RUNS}. Use fewer values.")

    with ExitStack() as stack:
        path = None if out is None else _checked_path(out, scenario.plant)
        cluster = None if scheduler is None else stack.enter_context(closing(Cluster(scheduler)))
        journal = None if path is None else stack.enter_context(journal_beside(path))
        table = _Table(count, journal, progress)
        tasks = table.tasks(scenario, grid, varied.get("year") if calendar else None)
        runs = shared(tasks, count, cluster) if cluster else on_this_machine(tasks, count, workers)
        for task, figures in stack.enter_context(closing(cast(Generator[Done, None, None], runs))):
            table.enter(task.row, figures or failure("its worker died, perhaps for lack of memory."))
            if journal and figures:
                journal.add(task.key, figures)
        rows = _rows(varied, table.figures)
        warnings = [*scenario.notices, *(calendar.warnings if calendar else ())]
        if errors := [row["error"] for row in rows if row["error"]]:
            warnings.append(Notice("run_failed", None, f"{len(errors)} of {count} runs failed. The first: {errors[0]}"))
        shown = {key: [_written(value) for value in values] for key, values in varied.items()}
        result = Sweep(rows, shown, tuple(warnings), table.resumed, scenario)
        if path is not None:
            result.save(path, units)
    return result


class _Table:
    """The figures by row, as they come in."""

    def __init__(self, count: int, journal: Journal | None, progress: Callable[[float], None] | None) -> None:
        self._count, self._journal, self._progress = count, journal, progress
        self.figures: dict[int, Figures] = {}
        self.resumed = 0

    def enter(self, row: int, figures: Figures) -> None:
        self.figures[row] = figures
        if self._progress:
            self._progress(len(self.figures) / self._count)

    def tasks(self, scenario: Scenario, grid: Mapping[str, list[Any]], years: list[int] | None) -> Iterator[Task]:
        """The runs still to do. Variants are made here, where their files are, and only as they are needed."""
        prints = Fingerprints(scenario.plant) if self._journal else None
        plants = (
            p
            for values in product(*grid.values())
            for p in _plants(scenario, dict(zip(grid, values, strict=True)), years)
        )
        for row, plant in enumerate(plants):
            if isinstance(plant, str):
                self.enter(row, failure(plant.replace(f"{scenario.label}: ", "")))
                continue
            key = prints.of(plant) if prints else ""
            if self._journal and key in self._journal.found:
                self.resumed += 1
                self.enter(row, self._journal.found[key])
            else:
                yield Task(row, key, plant)


def _plants(scenario: Scenario, changes: Mapping[str, Any], years: list[int] | None) -> list[Plant | str]:
    """A variant in each year; or in its place, why there is none."""
    try:
        plant = scenario.set(changes).plant
        if years is None:
            return [plant]
        own = years_of(plant)
    except InputError as error:
        return [str(error)] * len(years or [0])
    return [
        own.plant_in(plant, y) if y in own.seasons else f"the records do not cover its season in {y}." for y in years
    ]


def _grid(scenario: Scenario, vary: Mapping[str, Any], years: bool) -> dict[str, list[Any]]:
    if not isinstance(vary, Mapping) or not (vary or years):
        raise InputError(
            f'{scenario.label}: say what to vary, as NAME.key with values such as "40 m:70 m:4"; or ask for years.'
        )
    grid, faults = {}, []
    for key, given in vary.items():
        try:
            grid[str(key).strip()] = values_of(given)
        except InputError as error:
            faults.append(f"{scenario.label}: cannot vary {key}: {error}")
    if faults:
        raise InputError(*faults)
    return grid


def _first_sound(scenario: Scenario, grid: Mapping[str, list[Any]]) -> Plant:
    """A variant that is valid. If there is none, the fault lies with the sweep, and is bad input."""
    tries: list[Mapping[str, Any]] = [{key: values[end] for key, values in grid.items()} for end in (0, -1)]
    # Each input at the first value that is valid by itself; then the grid from its start.
    alone = ({k: next((v for v in vs if _valid(scenario, {k: v})), vs[0]) for k, vs in grid.items()} for _ in range(1))
    rest = (dict(zip(grid, values, strict=True)) for values in islice(product(*grid.values()), 500))
    for group in (tries, alone, rest):
        for changes in group:
            if _valid(scenario, changes):
                return scenario.set(changes).plant
    return scenario.set(tries[0]).plant


def _valid(scenario: Scenario, changes: Mapping[str, Any]) -> bool:
    return isinstance(_plants(scenario, changes, None)[0], Plant)


def _checked_path(out: str | Path, plant: Plant) -> Path:
    path = Path(out)
    if path.suffix.lower() != ".csv" or path.is_dir():
        raise InputError(f"{path}: the table of a sweep is a CSV file. Name one, such as sweep.csv.")
    records = [varying.file for *_, varying in varying_inputs([("site", plant.site), *plant.components.items()])]
    curves = [curve.file for curve in plant.curves.values()]
    if path.resolve() in {Path(file).resolve() for file in (*records, *curves) if file}:
        raise InputError(f"{path}: the scenario reads this file, and the table would replace it. Name another.")
    return path


def _written(value: Any) -> Any:
    """A value as one cell."""
    if isinstance(value, Mapping | list | tuple):
        return json.dumps(value, default=str, ensure_ascii=False)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _rows(varied: Mapping[str, list[Any]], figures: Mapping[int, Figures]) -> tuple[dict[str, Any], ...]:
    """The values as written, the figures, and last each quantity again as a plain number, for spreadsheets."""
    written, plain = [], []
    for key, values in varied.items():
        written.append([{key: _written(value)} for value in values])
        found = numbers_of(values)
        plain.append([{f"{key} ({found[1]})": n} for n in found[0]] if found and found[1] else [{}] * len(values))
    cells = enumerate(zip(product(*written), product(*plain), strict=True))
    return tuple({k: v for part in (*a, figures[row], *b) for k, v in part.items()} for row, (a, b) in cells)
