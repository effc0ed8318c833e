"""From the solver's arrays to named figures and warnings."""

import math
from typing import Any

import numpy as np

from station.components.laws import TRICKLE
from station.components.network import Network
from station.components.records import Alarm, Track
from station.errors import Notice
from station.solver.assembly import Assembly
from station.solver.outcome import Column, Event, History, Snapshot
from station.solver.workspace import FIRST_POSITIVE, HIGH, LOW, TOTAL, TOTAL_POSITIVE, TRACK


def _plain(figures: dict[str, Any]) -> dict[str, Any]:
    """With None for NaN, and no negative zero."""
    return {
        key: (value + 0.0 if math.isfinite(value) else None) if isinstance(value, float) else value
        for key, value in figures.items()
    }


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
        name: _plain({"kind": part.kind} | part.describe(_plain(shown[name]), net.plant) | net.facts.get(name, {}))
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
    happened = zip(rows[:, 0].tolist(), *rows[:, 1:].astype(int).T.tolist(), strict=True)
    return [Event(time, logged[i][0], logged[i][2][label]) for time, i, label in happened]


def _balance(assembly: Assembly, stored: float) -> dict[str, float]:
    net, w = assembly.net, assembly.w
    tracks = w.statistics.reshape(-1, TRACK)
    places = assembly.places(slot for slot, _ in net.boundaries).tolist()
    mine = tracks[[assembly.track_of[place] for place in places]]
    signs = np.array([sign for _, sign in net.boundaries])
    entered = np.where(signs > 0, mine[:, TOTAL_POSITIVE], mine[:, TOTAL_POSITIVE] - mine[:, TOTAL]) @ np.abs(signs)
    net_inflow = float(mine[:, TOTAL] @ signs)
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


def history(assembly: Assembly, stored: float, found: list[Event], seconds: float, failure: str | None) -> History:
    net, w = assembly.net, assembly.w
    plant = net.plant
    statistics = w.statistics.reshape(-1, TRACK).copy()
    statistics[np.isinf(statistics)] = math.nan
    places = assembly.places(slot for _, _, slot in net.tracked).tolist()
    tracked = statistics[[assembly.track_of[place] for place in places]]
    is_flow = np.array([key.endswith("_m3s") for _, key, _ in net.tracked], dtype=bool)
    for extreme in (LOW, HIGH):
        tracked[is_flow & (np.abs(tracked[:, extreme]) < TRICKLE), extreme] = 0.0
    tracked[is_flow & (tracked[:, LOW] == 0) & (tracked[:, HIGH] == 0), TOTAL : TOTAL_POSITIVE + 1] = 0.0
    tracks: dict[str, dict[str, Track]] = {name: {} for name in plant.components}
    for (name, key, _), row in zip(net.tracked, tracked.tolist(), strict=True):
        tracks.setdefault(name, {})[key] = Track(*row)
    components = {
        name: _plain({"kind": part.kind} | net.facts.get(name, {}) | part.summarise(tracks[name], plant))
        for name, part in plant.components.items()
    }

    raised = []
    for i in np.flatnonzero(statistics[w.tracks :, FIRST_POSITIVE] >= 0).tolist():
        alarm, track = net.alarms[i], Track(*statistics[w.tracks + i].tolist())
        when = plant.period.stamp(track.first_positive)
        raised.append(Notice(alarm.code, alarm.owner, _message(alarm, track.high), when, track.seconds_positive / 3600))

    table = w.table[: w.row * w.columns].reshape(w.row, w.columns)
    totals: dict[str, Any] = {}
    for total in net.totals:
        totals |= total(tracks)
    return History(
        times=w.row_time[: w.row],
        columns=[Column(name, key, labels) for name, key, _, labels in net.shown],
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
