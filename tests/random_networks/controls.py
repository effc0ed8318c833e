"""Random switches, rules and controllers. Each link gets at most one, so none conflict."""

import math

from tests.random_networks.draft import figure
from tests.random_networks.links import usual_depth
from tests.random_networks.tables import beds, driven, extremes, value_at


def _within(draft, basin, *shares):
    table = draft.table(basin)
    return [round(table["bottom"] + share * (table["top"] - table["bottom"]), 3) for share in shares]


def switch(draft, pump, node, fills):
    if draft.kind[node] == "basin":
        low, high = _within(draft, node, draft.pick(0.3, 0.1, 0), draft.pick(0.7, 0.9, 1))
    else:
        low, high = draft.near(draft.level[node] - 0.05, 0.5, 0), draft.near(draft.level[node] + 0.05, 0, 0.5)
    levels = {"on_below": low, "off_above": high} if fills else {"on_above": high, "off_below": low}
    draft.table(pump).update(switch={"node": node, **levels}, on=draft.chance(0.5))


def rule(draft, link):
    table, kind = draft.table(link), draft.kind[link]
    if kind == "valve":
        key, values = ("active", (False, True)) if "holds" in table else ("opening", (0.0, draft.between(0.1, 1)))
    elif kind == "gate":
        key, values = "opening", (0.0, figure(usual_depth(draft) * draft.between(0.1, 1)))
    elif kind == "weir":
        key, values = "crest", [draft.near(value_at(table["crest"]), 0.2, 0.2) for _ in range(2)]
    else:
        key, values = "open" if kind == "pipe" else "on", (False, True)
    if key in table:
        table[key] = value_at(table[key])
    first, second = values if draft.chance(0.5) else values[::-1]
    if (basins := draft.names("basin")) and draft.chance(0.6):
        basin = draft.pick(*basins)
        low, high = _within(draft, basin, draft.between(0.1, 0.4), draft.between(0.6, 0.9))
        draft.add("rule", {"when": {"measure": "level", "of": basin, "below": low}, "then": {link: {key: first}}})
        draft.add("rule", {"when": {"measure": "level", "of": basin, "above": high}, "then": {link: {key: second}}})
    else:
        when = draft.pick({"measure": "time", "above": round(draft.duration * draft.between(0.1, 0.9))}, _NIGHT)
        draft.add("rule", {"when": dict(when), "then": {link: {key: first}}, "else": {link: {key: second}}})


_NIGHT = {"measure": "clock", "below": "05:10"}


def controller(draft, link):
    """It holds the level on one side of its link, or the link's flow, with a gain of the right sign."""
    table, kind, depth = draft.table(link), draft.kind[link], usual_depth(draft)
    if "holds" in table:
        return
    key = {"gate": "opening", "valve": "opening", "weir": "crest", "pump": "speed"}[kind]
    start = extremes(table.get(key, 1.0))[1]
    low, high = {"gate": (0.0, 2 * depth), "valve": (0.0, 1.0), "pump": (0.4, 1.2)}.get(kind) or (
        round(start - depth, 3),
        round(start + depth, 3),
    )
    table[key] = min(max(start, low), high)
    opens = -1 if kind == "weir" else 1
    sides = [(table[port], sign) for port, sign in (("to", 1), ("from", -1)) if draft.kind[table[port]] != "reservoir"]
    measure, sign = draft.pick(*sides, (link, 1))
    if measure == link:
        target, error = figure(0.5 * draft.some_flow()), 4 * draft.flow
    else:
        target, error = draft.level[measure], depth if kind in ("gate", "weir") else draft.head
        table = draft.table(measure)
        floor = max(table.get("bottom", -math.inf), beds(draft.data).get(measure, -math.inf))
        target = round(max(target, floor + 0.1 * depth), 3)
        if not floor < target < table.get("top", math.inf):
            return
    interval = draft.duration / draft.pick(48, 96, 288)
    keys = {"measure": measure, "target": target, "drives": link, "min": low, "max": high, "interval": interval}
    keys["gain"] = figure(opens * sign * (high - low) / error * draft.spread(0.02, 0.3))
    keys["integral_time"] = interval * draft.pick(4, 10, 30)
    draft.add("controller", keys)


def scatter(draft, share):
    """Put controls on about this share of the links."""
    for link in draft.names("pump", "pipe", "valve", "gate", "weir"):
        kind = draft.kind[link]
        if link in driven(draft.data) or not draft.chance(share * (0.3 if kind == "pipe" else 1)):
            continue
        if kind == "pump" and draft.chance(0.6):
            node = draft.pick(*(draft.names("basin") if not draft.chance(0.1) else ()) or draft.level)
            switch(draft, link, node, fills=draft.level[node] > draft.level[draft.table(link)["from"]])
        elif kind == "pipe" or draft.chance(0.5):
            rule(draft, link)
        else:
            controller(draft, link)
