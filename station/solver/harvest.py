"""From the solver's arrays to named figures and warnings."""

import math
from collections import defaultdict
from operator import itemgetter
from typing import Any

import numpy as np

from station.components.laws import TRICKLE
from station.components.network import Network
from station.components.records import Alarm, Track
from station.errors import Notice
from station.native.marks import Floats
from station.solver.assembly import Assembly
from station.solver.layout import are_flows, columns, records, starts
from station.solver.outcome import Column, Event, History, Snapshot, json_ready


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
    for (name, key, _, labels), value in zip(net.shown, w.v[w.shown].tolist(), strict=True):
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
    values = w.v[w.watched[w.tracks :]].tolist()
    raised = [Notice(a.code, a.owner, _message(a, v)) for a, v in zip(net.alarms, values, strict=True) if v > 0]
    return Snapshot(components, _once_each(net, raised))


def events(assembly: Assembly) -> list[Event]:
    """Empty the solver's list of events."""
    w, logged = assembly.w, assembly.net.logged
    rows = w.event_table[: 3 * w.events].reshape(-1, 3)
    rows, w.events = rows[~np.isnan(rows[:, 2])], 0
    words = np.array([(name, label) for name, _, labels in logged for label in labels], dtype=object).reshape(-1, 2)
    said = words[starts(columns(logged, 3)[2])[rows[:, 1].astype(int)] + rows[:, 2].astype(int)]
    return records(Event, zip(rows[:, 0].tolist(), *said.T.tolist(), strict=True))


def _balance(assembly: Assembly, stored: float) -> dict[str, float]:
    net, w = assembly.net, assembly.w
    total, positive = w.total[assembly.crossing], w.total_positive[assembly.crossing]
    signs = np.array([sign for _, sign in net.boundaries])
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


def _tracks(assembly: Assembly, first: Floats) -> dict[str, dict[str, Track]]:
    net, w = assembly.net, assembly.w
    timed = (w.seconds_positive, w.rises, w.travel)
    statistics = np.array((w.low, w.high, first, w.y0, w.total, w.total_positive, *timed))
    statistics[np.isinf(statistics)] = statistics[-len(timed) :, : w.first_timed] = math.nan
    tracked, (names, keys, _) = statistics[:, assembly.tracked], columns(net.tracked, 3)
    low, high, _, _, total, positive = tracked[:6]
    is_flow = are_flows(keys) == 1
    for extreme in (low, high):
        extreme[is_flow & (np.abs(extreme) < TRICKLE)] = 0.0
    never = is_flow & (low == 0) & (high == 0)
    total[never] = positive[never] = 0.0
    tracks: dict[str, dict[str, Track]] = defaultdict(dict)
    for name, key, track in zip(names, keys, records(Track, zip(*tracked.tolist(), strict=True)), strict=True):
        tracks[name][key] = track
    return tracks


def history(
    assembly: Assembly, first: Floats, stored: float, found: list[Event], seconds: float, failure: str | None
) -> History:
    """``first`` are the watched figures at the start, and ``stored`` is the water then."""
    net, w = assembly.net, assembly.w
    plant, tracks = net.plant, _tracks(assembly, first)
    components = {
        name: json_ready({"kind": part.kind, **net.facts.get(name, {}), **part.summarise(tracks[name], plant)})
        for name, part in plant.components.items()
    }

    raised = []
    for i in (w.tracks + np.flatnonzero(np.isfinite(w.first_positive[w.tracks :]))).tolist():
        alarm, when = net.alarms[i - w.tracks], plant.period.stamp(w.first_positive.item(i))
        message = _message(alarm, w.high.item(i) if w.high[i] > 0 else 0.0)
        raised.append(Notice(alarm.code, alarm.owner, message, when, w.seconds_positive.item(i) / 3600))

    table = w.table[: w.row * w.columns].reshape(w.row, w.columns)
    totals: dict[str, Any] = {}
    for total in net.totals:
        totals |= total(tracks)
    return History(
        times=w.row_time[: w.row],
        columns=records(Column, map(itemgetter(0, 1, 3), net.shown)),
        table=table,
        components=components,
        events=found,
        warnings=_once_each(net, raised),
        balance=_balance(assembly, stored),
        steps=w.steps,
        seconds=seconds,
        failure=failure,
        reached=w.t,
        totals=totals,
    )
