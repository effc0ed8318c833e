"""When a refusal is right, told from the scenario alone."""

from tests.random_networks.tables import beds, driven, extremes, parts, ports, reach


def _sure_steps(data, forward_only):
    """(from, to) of the links that pass any flow at any time, given head enough."""
    steps, controlled = [], driven(data)
    for kind, name, table in parts(data, "pipe", "valve", "pump", "weir", "gate", "regulator"):
        may_shut = any(extremes(table.get(key, 1))[0] <= 0 for key in ("open", "opening", "on", "speed"))
        if may_shut or (name in controlled and kind != "weir") or kind in forward_only:
            continue
        start, end = ports(table)
        holds = table.get("holds", "")
        if holds not in ("flow", "downstream_pressure") and not (forward_only and holds == "upstream_pressure"):
            steps.append((start, end))
        if kind != "pump" and not table.get("check_valve") and not holds.endswith("pressure"):
            steps.append((end, start))
    return steps


def stranded(data):
    """The inflows at junctions that may be left without a way out, or without the water that they are to draw."""
    junctions = set(data.get("junction", ())) - set(beds(data))
    rivers = set(data.get("reservoir", ()))
    sinks = rivers | {name for _, name, basin in parts(data, "basin") if basin.get("overflow", True)}
    sinks |= (set(beds(data)) - set(data.get("basin", ()))) | {table["at"] for _, _, table in parts(data, "emitter")}
    drained = reach(sinks, [(end, start) for start, end in _sure_steps(data, ()) if start in junctions])
    # Water does not climb over a crest or a sill, however hard it is drawn.
    fed = reach(rivers, [step for step in _sure_steps(data, ("weir", "gate", "regulator")) if step[1] in junctions])
    found = []
    for _, name, inflow in parts(data, "inflow"):
        low, high = extremes(inflow["flow"])
        if inflow["at"] in junctions and (
            (high > 0 and inflow["at"] not in drained) or (low < 0 and inflow["at"] not in fed)
        ):
            found.append(name)
    return found


def may_chatter(data):
    """The pumps whose switch watches a junction, where the head may jump past both levels as the pump starts."""
    junctions = data.get("junction", ())
    return [name for _, name, pump in parts(data, "pump") if pump.get("switch", {}).get("node") in junctions]


def untunable(data, message):
    """Whether a controller that is to find its own gain says that its link has no hold on what it measures.

    Only the answer tells whether that is so, and the soak counts these apart.
    """
    automatic = [name for _, name, table in parts(data, "controller") if table["gain"] == "auto"]
    return "cannot be tuned" in message and any(f'"{name}"' in message for name in automatic)


def rightly_refused(data, message):
    """Whether the message names a part for which there may indeed be no answer."""
    return any(f'"{name}"' in message for name in (*stranded(data), *may_chatter(data)))
