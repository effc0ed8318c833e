"""From the solver's arrays to named figures and warnings."""

import math
from operator import getitem
from typing import Any

import numpy as np

from station.components.laws import TRICKLE
from station.components.lists import Records, columns
from station.components.network import Network
from station.components.records import Alarm
from station.components.tracks import OwnTracks, Tracks
from station.errors import Notice
from station.native.marks import Floats
from station.solver.assembly import Assembly
from station.solver.outcome import Event, History, Snapshot, json_ready


def _message(alarm: Alarm, worst: float) -> str:
    return alarm.message if isinstance(alarm.message, str) else alarm.message(worst)


def _once_each(net: Network, raised: list[Notice]) -> tuple[Notice, ...]:
    """One warning for a code and a component: that which lasts longest."""
    found: dict[tuple[str, str | None], Notice] = {}
    for notice in sorted(raised, key=lambda notice: -(notice.duration_h or 0.0)):
        found.setdefault((notice.code, notice.component), notice)
    return (*dict.fromkeys(net.notices), *sorted(found.values(), key=lambda n: (n.component or "", n.code)))


def snapshot(assembly: Assembly) -> Snapshot:
    net, w = assembly.net, assembly.w
    shown: dict[str, dict[str, Any]] = {name: {} for name in net.plant.components}
    for (name, key, labels), value in zip(net.columns, w.v[w.shown].tolist(), strict=True):
        if labels:
            shown[name][key] = None if math.isnan(value) else labels[int(value)]
        else:
            shown[name][key] = 0.0 if key.endswith("_m3s") and abs(value) < TRICKLE else value
    components = {
        name: json_ready(
            {"kind": part.kind} | part.describe(json_ready(shown[name]), net.plant) | net.facts.get(name, {})
        )
        for name, part in net.plant.components.items()
    }
    values = w.v[w.watched[w.tracks : w.watches]].tolist()
    raised = [Notice(a.code, a.owner, _message(a, v)) for a, v in zip(net.alarms, values, strict=True) if v > 0]
    return Snapshot(components, _once_each(net, raised))


def take_events(assembly: Assembly, events: Records[Event]) -> None:
    """Empty the solver's list of events into this one."""
    w, logged = assembly.w, assembly.net.logged
    rows, w.events = w.event_table[: 3 * w.events].reshape(-1, 3), 0
    rows = rows.compress(~np.isnan(rows[:, 2]), axis=0)
    logs, states = rows[:, 1:].T.astype(int).tolist()
    names, labels = [name for name, _, _ in logged], [labels for _, _, labels in logged]
    events.extend(
        rows[:, 0].tolist(), map(names.__getitem__, logs), map(getitem, map(labels.__getitem__, logs), states)
    )


def _balance(assembly: Assembly, stored: float) -> dict[str, float]:
    net, w = assembly.net, assembly.w
    slots, signs = map(np.array, columns(net.boundaries, 2))
    crossing = w.track_of[slots.astype(int)]
    total, positive = w.total[crossing], w.total_positive[crossing]
    entered = np.where(signs > 0, positive, positive - total) @ np.abs(signs)
    net_inflow = float(total @ signs)
    final = float(w.content[w.water == 1].sum())
    error = stored + net_inflow - final
    return {
        "initial_storage_m3": stored,
        "final_storage_m3": final,
        "inflow_m3": float(entered),
        "outflow_m3": float(entered) - net_inflow,
        "error_m3": error,
        # Where there is next to no water, the error is set against 1 m³.
        "relative_error": abs(error) / max(stored + float(entered), 1.0),
    }


def _tracks(assembly: Assembly, first: Floats) -> Tracks:
    w = assembly.w
    timed = (w.seconds_positive, w.rises, w.travel)
    statistics = np.array((w.low, w.high, first, w.y0, w.total, w.total_positive, *timed))[:, : w.tracks]
    statistics[-len(timed) :, : w.first_timed] = math.nan
    return Tracks(dict(assembly.net.tracked), statistics, w.track_of)


def _listed(figures: Floats) -> list[Any]:
    """As ``json_ready`` would, but quicker."""
    listed: list[Any] = (figures + 0.0).tolist()
    return listed if math.isfinite(sum(listed)) else [figure if math.isfinite(figure) else None for figure in listed]


def _summaries(net: Network, tracks: Tracks) -> dict[str, Any]:
    plant = net.plant
    summaries: dict[str, Any] = dict.fromkeys(plant.components)
    for kind, parts in net.kinds:
        if (arrays := kind.summarise_each(parts, tracks, plant)) is not None:
            blank = {"kind": kind.kind, **dict.fromkeys(arrays)}
            rows: list[dict[str, Any]] = [blank.copy() for _ in parts]
            for key, column in zip(arrays, map(_listed, arrays.values()), strict=True):
                for row, figure in zip(rows, column, strict=True):
                    row[key] = figure
            summaries.update(zip(parts, rows, strict=True))
        else:
            for name, part in parts.items():
                figures = part.summarise(OwnTracks(tracks, name), plant)
                summaries[name] = json_ready({"kind": kind.kind, **net.facts.get(name, {}), **figures})
    return summaries


def history(
    assembly: Assembly, first: Floats, stored: float, found: Records[Event], seconds: float, failure: str | None
) -> History:
    """``first`` are the watched figures at the start, and ``stored`` is the water then."""
    net, w = assembly.net, assembly.w
    plant, tracks = net.plant, _tracks(assembly, first)
    summaries = _summaries(net, tracks)

    raised = []
    for i in (w.tracks + np.flatnonzero(np.isfinite(w.first_positive[w.tracks :]))).tolist():
        alarm, when = net.alarms[i - w.tracks], plant.period.stamp(w.first_positive.item(i))
        message = _message(alarm, w.high.item(i) if w.high[i] > 0 else 0.0)
        raised.append(Notice(alarm.code, alarm.owner, message, when, w.seconds_positive.item(i) / 3600))

    table = w.table[: w.row * w.columns].reshape(w.row, w.columns)
    totals: dict[str, Any] = {}
    for total in net.totals:
        totals |= total(tracks, summaries)
    return History(
        times=w.row_time[: w.row],
        columns=net.columns,
        table=table,
        components=summaries,
        events=found,
        warnings=_once_each(net, raised),
        balance=_balance(assembly, stored),
        steps=w.steps,
        seconds=seconds,
        failure=failure,
        reached=w.t,
        totals=totals,
    )
