"""The less usual keys of each kind, put on a network once it is laid out."""

import math

from tests.random_networks.draft import figure
from tests.random_networks.tables import driven, value_at


def _controller(draft, table):
    link = draft.table(table["drives"])
    if draft.chance(0.3):  # it then starts at the output that meets its target
        del link[next(key for key in ("opening", "crest", "speed") if key in link)]
    if draft.chance(0.25):
        table["gain"] = "auto"
        del table["integral_time"]
    table |= draft.maybe(0.3, max_rate=figure((table["max"] - table["min"]) / table["interval"] / 10))
    table |= draft.maybe(0.15, derivative_time=0.3 * table["interval"])
    if table["measure"] != table["drives"]:
        table |= draft.maybe(0.2, deadband=0.01)
        loads = [name for name in draft.names("offtake") if draft.table(name)["at"] == table["measure"]]
        table |= draft.maybe(0.4, feedforward=loads) if loads else {}


def _regulator(draft, table):
    if "nozzle_loss" not in table and draft.chance(0.3):
        bore = math.sqrt(4 * table["throat_area"] / math.pi)
        table["pipe"] = {"length": figure(12 * bore), "area": figure(1.5 * table["nozzle_area"]), "darcy": 0.025}
        table["throat"] = {"length": figure(5 * bore), "darcy": 0.02}


def _basin(draft, table):
    if draft.chance(0.15):
        depth = table["top"] - table["bottom"]
        table["min_level"] = round(min(table["bottom"] + 0.08 * depth, table["initial_level"]), 3)
        table["max_level"] = round(max(table["top"] - 0.08 * depth, table["initial_level"]), 3)


def _pump(draft, table):
    """EPANET's curves of one point and of three."""
    if "curve" in table and draft.chance(0.1):
        curve = draft.data["curve"][table["curve"]]
        rows = [row[:2] for row in curve["rows"]]
        three = rows[0][0] == 0 and len(rows) == 6 and rows[0][1] > rows[3][1] and draft.chance(0.5)
        if len(curve["columns"]) < 4:
            chosen = [rows[0], rows[3], rows[5]] if three else [rows[len(rows) // 2]]
            curve.update(columns=curve["columns"][:2], rows=chosen, interpolation="power")


def _jet_pump(draft, table):
    table |= draft.maybe(0.3, fish={"max_velocity_difference": 9.0})


def _watch_a_flow(draft):
    """A rule that shuts or opens a pipe by the flow in another link, which may well undo its own cause."""
    free = [name for name in draft.names("pipe") if name not in driven(draft.data)]
    watched = draft.names("pump", "pipe", "gate", "weir")
    if free:
        pipe, opens = draft.pick(*free), draft.chance(0.5)
        draft.table(pipe)["open"] = value_at(draft.table(pipe).get("open", 1))
        when = {"measure": "absolute_flow", "of": draft.pick(*watched), "above": figure(0.5 * draft.some_flow())}
        draft.add("rule", {"when": when, "then": {pipe: {"open": opens}}})


_BY_KIND = {"controller": _controller, "regulator": _regulator, "basin": _basin, "pump": _pump, "jet_pump": _jet_pump}


def vary(draft):
    for name in draft.names(*_BY_KIND):
        _BY_KIND[draft.kind[name]](draft, draft.table(name))
    if "rule" in draft.data and draft.chance(0.3):
        _watch_a_flow(draft)
