"""Whether two answers are the same, in what the network determines."""

from tests.random_networks import disguises
from tests.random_networks.state import CREEP, State
from tests.random_networks.tables import ATTACHMENTS, LINKS, extremes, parts, ports, reach


def anchored(state):
    """The nodes whose head is determined. Behind shut links, still water may stand at any level."""
    data, steps = state.data, []
    for kind, name, table, ends in state.links():
        flows = [flow for _, flow in state.draws(kind, name, table)]
        plain = kind == "pipe" and not table.get("check_valve") and state.at(table.get("open", 1))
        moving = min(map(abs, flows)) > 1e-6 and kind != "measured_jet_pump" and "holds" not in table
        if all(low == high for low, high in ends) and (moving or (plain and name not in state.driven)):
            steps += [(a, b) for a in ports(table) for b in ports(table)]
    return reach([name for _, name, _ in parts(data, "reservoir", "basin")], steps)


def _several_answers(state):
    """The jet law has several solutions with its motive flow reversed, or its suction flow round a wide nozzle."""
    for _, name, table in parts(state.data, "jet_pump"):
        shown = state.figures[name]
        if shown["motive_flow_m3s"] < 0 or (shown["suction_flow_m3s"] < 0 and table["area_ratio"] >= 0.6):
            return True
    return False


def _undone(disguise, components):
    """The figures of a disguised network, as the plain one would show them."""
    found = {}
    for name, alias in disguise.names.items():
        found[name] = shown = dict(components[alias])
        for key, value in shown.items():
            if value is not None and key.endswith(("level_m", "head_m")) and shown["kind"] not in LINKS:
                shown[key] = value - disguise.rise
            elif name in disguise.turned and key in ("flow_m3s", "volume_m3"):
                shown[key] = -value
    return found


def point_differences(data, first, disguise, second):
    one = State.of_point(data, first)
    other = State(data, _undone(disguise, second.to_dict()["components"]))
    if _several_answers(one) or _several_answers(other):
        return
    for _, name, table in parts(data, *LINKS, *ATTACHMENTS):
        a, b = one.figures[name]["flow_m3s"], other.figures[name]["flow_m3s"]
        if abs(a - b) > 100 * one.spill + 1e-4 * abs(a) + 0.1 * CREEP * table.get("diameter", 0) ** 2:
            yield f"{name}: its flow is {a:.7g} or {b:.7g} m³/s"
    for node in sorted(anchored(one) & anchored(other)):
        a, b = one.head(node), other.head(node)
        if abs(a - b) > 1e-4:
            yield f"{node}: its head is {a:.7g} or {b:.7g} m"


def _steers_by_still_water(data):
    """Whether a controller measures a junction that a gate shuts off in front of a weir, where any head is right."""
    for _, _, controller in parts(data, "controller"):
        links = [(kind, table) for kind, _, table in parts(data, *LINKS) if controller["measure"] in ports(table)]
        shut = [kind == "gate" and extremes(table.get("opening", 0))[0] <= 0 for kind, table in links]
        stops = all(closes or kind == "weir" for closes, (kind, _) in zip(shut, links, strict=True))
        if controller["measure"] in data.get("junction", ()) and any(shut) and stops:
            return True
    return False


def season_differences(data, first, disguise, second):
    """Volumes within 1 % of the largest, and the extremes of stores within 1 cm or 1 % of their depth.

    A final level is left out: it hangs on the moment of the last switch.
    """
    if _steers_by_still_water(data):
        return
    one, other = first.summary["components"], _undone(disguise, second.summary["components"])
    keys = ("volume_m3", "delivered_m3", "spill_m3")
    largest = max(abs(shown.get(key, 0)) for shown in one.values() for key in keys)
    for kind, name, table in parts(data):
        limits = dict.fromkeys(keys, 0.01 * largest + 1e-6 * data["time"]["duration"])
        if kind == "basin":
            limits |= dict.fromkeys(("min_level_m", "max_level_m"), 0.01 * max(table["top"] - table["bottom"], 1))
        for key in limits:
            if key in one[name] and abs(one[name][key] - other[name][key]) > limits[key]:
                yield f"{name}: its {key} is {one[name][key]:.7g} or {other[name][key]:.7g}"


def _compare(result):
    return season_differences if hasattr(result, "summary") else point_differences


def invariance_faults(data, result, run):
    """Under every disguise at once; then under each alone, to name the one that matters."""
    for ways in (tuple(disguises.WAYS), *((way,) for way in disguises.WAYS)):
        disguise = disguises.disguised(data, *ways)
        try:
            found = list(_compare(result)(data, result, disguise, run(disguise.data)))
        except Exception as error:
            found = [f"{type(error).__name__}: {error}"]
        if len(ways) > 1:
            if not (together := found):
                return []
        elif found:
            return [f"by {ways[0]}, {found[0]}"]
    return [f"by all together, {together[0]}"]


def tolerance_faults(data, result, run):
    return _compare(result)(data, result, disguises.plain(data), run(data, tolerance=0.03))


def report_step_faults(data, season, run):
    """The report step changes nothing at all."""
    other = run(data | {"time": data["time"] | {"report_step": data["time"]["duration"] / 37.3}})
    for name, shown in season.summary["components"].items():
        for key, value in shown.items():
            if other.summary["components"][name][key] != value:
                yield f"{name}: its {key} is {value} or {other.summary['components'][name][key]}"
