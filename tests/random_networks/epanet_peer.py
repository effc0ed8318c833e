"""The same network solved by EPANET, from an input file that is written here and not by the product."""

import tempfile
import warnings
from pathlib import Path

from epanet import toolkit

from tests.random_networks.sameness import anchored
from tests.random_networks.state import State
from tests.random_networks.tables import NODES, parts, ports, value_at

_VALVES = {"downstream_pressure": "PRV", "upstream_pressure": "PSV", "flow": "FCV", "head_loss": "PBV"}
# EPANET works in feet, and takes this many litres a second for one cubic foot.
_LITRES = 28.317 / 0.3048**3


def _valve(name, table):
    """Its line, and its status if that is fixed."""
    holds, opening = table.get("holds"), value_at(table.get("opening", 1.0))
    start = f"{name} {table['from']} {table['to']} {table.get('diameter', 0.3) * 1e3}"
    if holds is None:
        return f"{start} TCV {table['loss'] / (opening or 1) ** 2} 0", None if opening else "CLOSED"
    setting = value_at(table["setting"]) * (_LITRES if holds == "flow" else 1)
    status = None if value_at(table.get("active", 1)) else "OPEN"
    return f"{start} {_VALVES[holds]} {setting} {table.get('loss', 0)}", status


def inp(data):
    """The text of the file; None if EPANET has nothing like one of the parts."""
    exponents = {table.get("exponent", 0.5) for _, _, table in parts(data, "emitter")} or {0.5}
    if len(exponents) > 1 or any(table.keys() & {"losses", "capacities"} for _, _, table in parts(data, "valve")):
        return None
    lines = {key: [] for key in ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "CURVES")}
    lines |= {key: [] for key in ("DEMANDS", "EMITTERS", "STATUS")}
    for kind, name, table in parts(data):
        ends, status = " ".join(ports(table)), None
        if kind == "junction":
            lines["JUNCTIONS"].append(f"{name} {table['elevation']}")
        elif kind == "reservoir":
            lines["RESERVOIRS"].append(f"{name} {value_at(table['level'])}")
        elif kind == "basin":
            level, top = (table[key] - table["bottom"] for key in ("initial_level", "top"))
            spills = "YES" if table.get("overflow", True) else "NO"
            lines["TANKS"].append(f"{name} {table['bottom']} {level} 0 {top} 10 0 * {spills}")
        elif kind == "pipe":
            state = "CLOSED" if not value_at(table.get("open", 1)) else "CV" if table.get("check_valve") else "OPEN"
            wall = table.get("hazen_williams") or max(table["roughness"] * 1e3, 1e-9)
            size = f"{table['length']} {table['diameter'] * 1e3}"
            lines["PIPES"].append(f"{name} {ends} {size} {wall} {table.get('loss', 0)} {state}")
        elif kind == "pump":
            speed = value_at(table.get("speed", 1.0))
            lines["PUMPS"].append(f"{name} {ends} HEAD {table['curve']} SPEED {speed}")
            status = None if value_at(table.get("on", 1)) and speed else "CLOSED"
        elif kind == "valve":
            line, status = _valve(name, table)
            lines["VALVES"].append(line)
        elif kind == "offtake":
            lines["DEMANDS"].append(f"{ends} {value_at(table['flow']) * _LITRES}")
        else:
            lines["EMITTERS"].append(f"{ends} {table['flow'] * _LITRES / table['pressure'] ** min(exponents)}")
        if status:
            lines["STATUS"].append(f"{name} {status}")
    for name, curve in data.get("curve", {}).items():
        rows = [row[:2] for row in curve["rows"]]
        if len(rows) > 1 and rows[0][0] > 0:  # EPANET would shut the pump at the first head listed
            (q0, h0), (q1, h1) = rows[:2]
            rows.insert(0, (0.0, h0 + (h0 - h1) * q0 / (q1 - q0)))
        lines["CURVES"] += [f"{name} {flow * _LITRES} {head}" for flow, head in rows]
    law = "H-W" if any("hazen_williams" in table for _, _, table in parts(data, "pipe")) else "D-W"
    lines["OPTIONS"] = ["UNITS LPS", f"HEADLOSS {law}", "ACCURACY 1e-8", "TRIALS 500", "HEADERROR 1e-5"]
    lines["OPTIONS"].append(f"EMITTER EXPONENT {min(exponents)}")
    return "".join(f"[{key}]\n" + "".join(f"{line}\n" for line in rows) for key, rows in lines.items()) + "[END]\n"


def heads(text, nodes):
    """None if EPANET refuses the network or cannot balance it."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        path, report, project = Path(folder) / "n.inp", Path(folder) / "n.rpt", toolkit.createproject()
        path.write_text(text)
        try:
            toolkit.open(project, str(path), str(report), "")
            toolkit.openH(project)
            toolkit.initH(project, 0)
            toolkit.runH(project)
            found = {
                node: toolkit.getnodevalue(project, toolkit.getnodeindex(project, node), toolkit.HEAD) for node in nodes
            }
        except Exception:  # the toolkit raises nothing more exact
            return None
        finally:
            toolkit.close(project)
            toolkit.deleteproject(project)
        said = report.read_text().lower()
    return (
        None
        if any(word in said for word in ("unbalanced", "unstable", "disconnected", "cannot deliver flow", "exceeds"))
        else found
    )


def faults(data, point, run):
    if data["title"] != "Invented: mains" or (text := inp(data)) is None:
        return None
    state = State.of_point(data, point)
    # EPANET meets every demand, even through a shut link.
    if any(warning.code == "shortfall" for warning in point.warnings):
        return None
    theirs = heads(text, [name for _, name, _ in parts(data, *NODES)])
    if theirs is None:
        return None
    apart = [node for node in sorted(anchored(state)) if abs(theirs[node] - state.head(node)) > 0.01]
    if apart:
        # EPANET's shut pipes leak a hundred times what ours do, which shows behind a very small pump.
        pipes = {name: table for _, name, table in parts(data, "pipe") if value_at(table.get("open", 1))}
        tight = heads(inp(data | {"pipe": pipes}), apart) or theirs
        apart = [node for node in apart if abs(tight[node] - state.head(node)) > 0.01]
    return [f"{node}: its head is {state.head(node):.4f} m, and EPANET's {theirs[node]:.4f}" for node in apart]
