"""Makes a failing scenario small, by dropping what the failure does not need."""

import copy
import time

from tests.random_networks.tables import NODES, parts, ports, value_at

_OPTIONAL = (
    *("switch", "speed", "on", "open", "check_valve", "evaporation", "seepage", "overflow", "capacities", "losses"),
    *("active", "min_level", "max_level", "motor_efficiency", "coefficient", "axis", "fish", "feedforward"),
    *("max_rate", "deadband", "derivative_time"),
)


def _mentions(kind, table):
    if kind == "rule":
        return [*table["then"], *([table["when"]["of"]] if "of" in table["when"] else [])]
    if kind == "controller":
        return [table["measure"], table["drives"], *table.get("feedforward", ())]
    return ports(table) + ([table["switch"]["node"]] if "switch" in table else [])


def without(data, name):
    """Without a component, what depends on it, and what is then left unused."""
    data, gone = copy.deepcopy(data), {name}
    for _ in range(3):
        gone |= {other for kind, other, table in parts(data) if gone.intersection(_mentions(kind, table))}
    used = {node for kind, other, table in parts(data) if other not in gone for node in _mentions(kind, table)}
    for kind, other, _ in parts(data):
        if other in gone or (kind in NODES and other not in used):
            del data[kind][other]
    curves = {pump.get("curve") for _, _, pump in parts(data, "pump")}
    data["curve"] = {key: curve for key, curve in data.get("curve", {}).items() if key in curves}
    return {key: tables for key, tables in data.items() if tables != {}}


def _merged(data, link):
    """With a link shrunk to nothing, its junction joined to the node at its other end."""
    ends = next((ports(table) for _, name, table in parts(data) if name == link), [])
    lost = next((node for node in reversed(ends) if node in data.get("junction", ())), None)
    if len(ends) != 2 or lost is None:
        return None
    data, kept = copy.deepcopy(data), ends[ends[0] == lost]
    for _, name, table in parts(data):
        table.update({key: kept for key, node in table.items() if node == lost and name != link})
    return without(data, lost)


def _plainer(data, kind, name, key):
    table = data.get(kind, {}).get(name, {})
    given = table.get(key)
    varies = isinstance(given, dict) and ("points" in given or "pattern" in given)
    if not varies and not (key in _OPTIONAL and key in table):
        return None
    data = copy.deepcopy(data)
    if varies:
        data[kind][name][key] = value_at(given)
    else:
        del data[kind][name][key]
    return data


def reduced(data, fails, patience=20.0):
    """The smallest scenario found for which ``fails`` still holds, within about so many seconds."""
    deadline = time.process_time() + patience
    while True:
        before = data
        moves = [(move, name) for move in (without, _merged) for _, name, _ in parts(data)]
        moves += [(_plainer, kind, name, key) for kind, name, table in parts(data) for key in table]
        for move, *where in moves:
            if time.process_time() > deadline:
                return data
            smaller = move(data, *where)
            if smaller and parts(smaller) and repr(smaller) != repr(data) and fails(smaller):
                data = smaller
        if data is before:
            return data
