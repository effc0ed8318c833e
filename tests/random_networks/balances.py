"""Water is neither made nor lost, and nothing but a pump adds energy."""

import math
from collections import defaultdict

import numpy as np

from tests.random_networks.state import BAND, TRICKLE, G
from tests.random_networks.tables import ATTACHMENTS, JETS, LINKS, parts, ports


def continuity_faults(state):
    gains = defaultdict(list)
    for kind, name, table in parts(state.data, *LINKS):
        shown, draws = state.figures[name], state.draws(kind, name, table)
        for node, flow in draws:
            gains[node].append(-flow)
            basin = state.data.get("basin", {}).get(node)
            if basin and state.steady and flow > state.spill and basin["initial_level"] <= basin["bottom"]:
                yield f"{name}: draws from an empty basin, {flow:.4g} m³/s"
        if kind in JETS or (kind == "canal" and state.steady):
            gains[name] = [flow for _, flow in draws] + [-shown.get(key, 0) for key in ("spill_m3s", "seepage_m3s")]
    for kind, name, table in parts(state.data, *ATTACHMENTS):
        gains[table["at"]].append(state.figures[name]["flow_m3s"] * (1 if kind == "inflow" else -1))
    for _, name, _ in parts(state.data, "junction", "canal", *JETS):
        flows = gains[name]
        if abs(math.fsum(flows)) > TRICKLE * (len(flows) + sum(map(abs, flows))) + (0 if state.steady else state.spill):
            yield f"{name}: gains water, {math.fsum(flows):.4g} m³/s of {max(map(abs, flows)):.4g}"


def _passive(kind, table):
    """A measured jet pump has the head of its test, and a valve that holds a loss keeps it in reverse flow too."""
    return kind not in ("pump", "measured_jet_pump") and table.get("holds") != "head_loss"


def energy_faults(state):
    for kind, name, table in parts(state.data, *LINKS):
        flows = [flow for _, flow in state.draws(kind, name, table)]
        if not _passive(kind, table) or any(state.head(node) is None for node in ports(table)):
            continue
        heads = [state.head(node) for node in ports(table)]
        if kind != "canal" and any(state.lies_dry(node) for node in ports(table)):
            continue
        if kind == "canal":
            if flows[0] * flows[1] >= 0 or not state.steady:
                continue
            # A junction's head is the water level, so what enters from one brings its velocity head besides.
            inlet = int(flows[0] < 0)
            depth = max(heads[inlet] - table["bed"][inlet], 1e-6)
            area = (max(table["bottom_width"], 1e-3) + table["side_slope"] * depth) * depth
            moving = ports(table)[inlet] in state.data.get("junction", ())
            gain = heads[1 - inlet] - heads[inlet] - moving * (flows[inlet] / area) ** 2 / (2 * G) - BAND
        else:
            size = sum(map(abs, flows)) / 2
            gain = -sum(flow * (head - heads[-1]) for flow, head in zip(flows, heads, strict=True)) / (size or 1)
            gain = gain if size > state.spill else 0.0
        if gain > state.slack:
            yield f"{name}: adds energy, {gain:.4g} m"


def _stored(basin, level):
    if "areas" not in basin:
        return (basin.get("area") or math.pi / 4 * basin["diameter"] ** 2) * (level - basin["bottom"])
    levels, areas = zip(*basin["areas"], strict=True)
    marks = [*(mark for mark in levels if mark < level), level]
    return float(np.trapezoid(np.interp(marks, levels, np.maximum(areas, 1e-3)), marks))


def volume_faults(data, season):
    """The balance of a season: as stated, and worked out again from the volumes in its summary."""
    shown, balance = season.summary["components"], season.summary["balance"]
    if not balance["relative_error"] <= 1e-8:
        yield f"balance: its stated error is {balance['relative_error']:.3g}"
    gains, crossing = defaultdict(list), []
    for kind, name, table in parts(data, *LINKS):
        moved = shown[name]
        gains[table["to"]].append(moved["volume_m3"])
        if kind in JETS:
            gains[table["motive"]].append(-moved["motive_volume_m3"])
            gains[table["suction"]].append(-moved["suction_volume_m3"])
        else:
            gains[table["from"]].append(-moved.get("inflow_m3", moved["volume_m3"]))
    for kind, name, table in parts(data, *ATTACHMENTS):
        volume = shown[name]["delivered_m3" if kind == "offtake" else "volume_m3"] * (1 if kind == "inflow" else -1)
        gains[table["at"]].append(volume)
        crossing.append(volume)
    crossing += [-shown[name]["volume_m3"] for name in data.get("reservoir", ())]
    crossing += [-moved.get(key, 0) for moved in shown.values() for key in ("spill_m3", "seepage_m3", "evaporation_m3")]
    # Links whose flow is never shown report no volume, though they leak.
    unseen = TRICKLE * data["time"]["duration"]
    allowed = 1e-8 * (balance["initial_storage_m3"] + balance["inflow_m3"])
    error = balance["initial_storage_m3"] + math.fsum(crossing) - balance["final_storage_m3"]
    if abs(error) > allowed + unseen * len(crossing):
        yield f"balance: the volumes of the summary leave {error:.4g} m³ of {allowed * 1e8:.4g}"
    for kind, name, table in parts(data, "junction", "basin", "reservoir"):
        kept, doubt = shown[name].get("volume_m3", 0.0), 0.0
        if kind == "basin":
            level = shown[name]["final_level_m"]
            kept = _stored(table, level) - _stored(table, table["initial_level"])
            kept += shown[name]["spill_m3"] + shown[name]["evaporation_m3"]
            if not table["bottom"] < level < table["top"]:  # the level is shown as no further than these
                doubt = BAND * _stored(table, table["top"]) / (table["top"] - table["bottom"]) * 3
        error = math.fsum(gains[name]) - kept
        if abs(error) > allowed + 1e-8 * sum(map(abs, gains[name])) + unseen * len(gains[name]) + doubt:
            yield f"{name}: gains water, {error:.4g} m³ of {sum(map(abs, gains[name])):.4g}"
