"""A scenario made ready to solve: its operating point, or its season."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from station.components.lists import Records
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Slot
from station.errors import InputError, SolverError
from station.inputs.limits import MAX_OUTPUT_CELLS, MAX_OUTPUT_ROWS
from station.inputs.period import span_text
from station.native.garbage import collecting
from station.native.loader import Program, preparing
from station.native.marks import Floats
from station.solver import harvest, march
from station.solver.assembly import Assembly
from station.solver.diagnosis import explain
from station.solver.outcome import Event, History, Snapshot
from station.solver.workspace import DONE, PAUSED, Workspace

# Unknowns evaluated between two pauses, for the progress bar and Ctrl-C: about a tenth of a second.
_WORK = 2_000_000


class Linear(NamedTuple):
    """mass·dx/dt = jacobian·x + forcing·u, for small changes x of the unknowns and u of one known slot."""

    jacobian: Any
    mass: Floats
    forcing: Floats
    place: Callable[[Slot], int]


class Model:
    """See ``Network`` for ``at`` and ``pinned``. ``tolerance`` scales the tolerances of time steps."""

    @collecting(False)
    def __init__(
        self,
        plant: Plant,
        at: float = 0.0,
        pinned: Mapping[tuple[str, str], float] | None = None,
        tolerance: float = 1.0,
        times: Floats | None = None,
    ) -> None:
        if not 1e-4 <= tolerance <= 100:
            raise InputError(f"tolerance = {tolerance}: it must lie between 0.0001 and 100; 1 is the usual one.")
        self._times = np.zeros(0) if times is None else times
        self.net = Network(plant, at, float(self._times.max(initial=0.0)), pinned)
        with preparing(march.program, Workspace):
            self._assembly = Assembly(self.net, tolerance)
        w = self._w = self._assembly.w
        w.row_time = np.append(self._times, math.inf)
        w.table = np.empty(len(self._times) * w.columns)
        w.event_room = 4 * w.logs + 4096
        w.event_table, w.last_logged = np.zeros(3 * w.event_room), np.zeros(w.logs)
        self._program = Program(march.program, Workspace, w)
        self._fresh, self._fresh_parameters = w.v.copy(), w.parameters.copy()

    def pin(self, name: str, key: str, value: float) -> None:
        if (name, key) in self.net.pins:
            self._fresh[self._assembly.place[self.net.pins[name, key]]] = value

    def solve(self) -> None:
        """The operating point. It starts from the same guess each time, so it never depends on an earlier one."""
        self._w.v[:], self._w.parameters[:], self._w.chosen[:] = self._fresh, self._fresh_parameters, 0
        if (status := self._program(march.START)) != DONE:
            raise SolverError(explain(self._assembly, status))
        for hook in self.net.after_start:
            hook(self)

    def value(self, slot: Slot) -> float:
        return float(self._w.v[self._assembly.place[slot]])

    def figure(self, name: str, key: str) -> float:
        return self.value(self.net.published[key][name])

    def snapshot(self) -> Snapshot:
        return harvest.snapshot(self._assembly)

    def parameters(self, actor: int) -> Floats:
        w = self._w
        return w.parameters[w.first_parameter[w.first_actor + actor] : w.first_parameter[w.first_actor + actor + 1]]

    def linearised(self, slot: Slot) -> Linear:
        """About the present state, as it would be once the season runs."""
        from scipy.sparse import csc_array

        w, place = self._w, self._assembly.place
        kept = w.v.copy()
        w.v[w.starting] = 0.0
        nudge, sides = 1e-6 * (1.0 + abs(w.v[place[slot]])), []
        for side in (-1.0, 1.0, 0.0):
            w.v[place[slot]] = kept[place[slot]] + side * nudge
            self._program(march.EVALUATE)
            sides.append(w.f.copy())
        w.v[:] = kept
        mass = np.zeros(w.n)
        mass[w.store_row] = w.capacity
        entries = w.by_column[: w.size]
        jacobian = csc_array((w.matrix[entries], w.rows[entries], w.column_start.copy()), shape=(w.n, w.n))
        return Linear(jacobian, mass, (sides[1] - sides[0]) / (2 * nudge), lambda slot: int(place[slot]))

    def run(self, progress: Callable[[float], None] | None, began: float) -> History:
        """March from the solved start through the given times."""
        w = self._w
        w.end = self.net.duration
        w.longest, w.steer_floor = w.end / 100, min(w.end / 50, 7200.0)
        w.h, w.bracket, w.opening = min(10.0, w.longest), math.inf, math.inf
        w.last_logged[:] = w.v[w.logged]
        w.low[:], w.high[:], w.first_positive[:], w.last[:] = np.inf, -np.inf, np.inf, np.nan
        status = self._program(march.BEGIN)
        first, w.rises[:] = w.y0.copy(), 0.0
        stored = float(w.q0[w.water == 1].sum())
        events: Records[Event] = Records(Event)
        while status in (DONE, PAUSED):
            w.pause_at = w.evaluations + _WORK // (w.n + 20) + 1
            status = self._program(march.MARCH)
            harvest.take_events(self._assembly, events)
            if progress:
                progress(w.t / w.end)
            if status == DONE:
                break
        failure = None if status == DONE else explain(self._assembly, status)
        if failure:
            w.content[:] = w.q0
        else:
            self._program(march.EVALUATE)
        with collecting(False):
            history = harvest.history(self._assembly, first, stored, events, time.perf_counter() - began, failure)
        if failure:
            error = SolverError(failure)
            error.partial = history if w.row else None
            raise error
        return history


def run_season(
    plant: Plant, progress: Callable[[float], None] | None = None, tolerance: float = 1.0, rows: bool = True
) -> History:
    """Without ``rows`` the series has only its first and last row, which changes no other result."""
    duration = plant.period.duration
    if plant.time is None or not duration:
        raise InputError(f"{plant.label}: a season needs a [time] table, with start and end, or with duration.")
    step = plant.time.report_step if rows else duration
    count = math.ceil(duration / step - 1e-9)
    too_many = f"{plant.label}: time: report_step = {span_text(step)}: that makes {count + 1} rows"
    if count >= MAX_OUTPUT_ROWS:
        raise InputError(f"{too_many}, past the limit of {MAX_OUTPUT_ROWS}. Use a longer report_step.")
    if count * len(plant.components) * 3 > MAX_OUTPUT_CELLS:
        raise InputError(f"{too_many}, which pass the limit of {MAX_OUTPUT_CELLS} cells. Use a longer report_step.")
    # A short run frees its network before the garbage collector is back on. A long one lets it on at the first pause.
    with ExitStack() as short:
        short.enter_context(collecting(False))

        def paused(share: float) -> None:
            if share < 1.0:
                short.close()
            if progress:
                progress(share)

        return _season(plant, paused, tolerance, np.append(np.arange(max(count, 1)) * step, duration))


def _season(plant: Plant, progress: Callable[[float], None], tolerance: float, times: Floats) -> History:
    model = Model(plant, tolerance=tolerance, times=times)
    began = time.perf_counter()
    model.solve()
    return model.run(progress, began)
