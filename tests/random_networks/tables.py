"""Reading a generated scenario, which is a dict shaped like the TOML file with every figure in SI."""

from bisect import bisect_right

NODES = ("reservoir", "basin", "junction")
JETS = ("jet_pump", "measured_jet_pump")
LINKS = ("pipe", "valve", "pump", "weir", "gate", "canal", "regulator", *JETS)
ATTACHMENTS = ("inflow", "offtake", "emitter")
CONTROLS = ("rule", "controller")
KINDS = (*NODES, *LINKS, *ATTACHMENTS, *CONTROLS)
PORTS = ("from", "motive", "suction", "to", "at")


def parts(data, *kinds):
    """(kind, name, table) of each component of these kinds, or of all."""
    return [(kind, name, table) for kind in kinds or KINDS for name, table in data.get(kind, {}).items()]


def ports(table):
    return [table[key] for key in PORTS if key in table]


def value_at(given, seconds=0.0):
    """An input at a moment."""
    if not isinstance(given, dict):
        return given
    if "pattern" in given:
        return given["value"] * given["pattern"][int(seconds // given["pattern_step"]) % len(given["pattern"])]
    times, values = zip(*((float(time.split()[0]), value) for time, value in given["points"]), strict=True)
    i = max(bisect_right(times, seconds) - 1, 0)
    if given.get("interpolation") == "step" or i == len(times) - 1 or seconds <= times[0]:
        return values[i]
    return values[i] + (values[i + 1] - values[i]) * (seconds - times[i]) / (times[i + 1] - times[i])


def extremes(given):
    """The least and greatest value that an input ever has."""
    if not isinstance(given, dict):
        return given, given
    values = [given["value"] * m for m in given["pattern"]] if "pattern" in given else [v for _, v in given["points"]]
    return min(values), max(values)


def driven(data):
    """The names of the components that a switch, a rule or a controller acts on."""
    names = {name for _, name, pump in parts(data, "pump") if "switch" in pump}
    names |= {name for _, _, rule in parts(data, "rule") for name in rule["then"]}
    return names | {controller["drives"] for _, _, controller in parts(data, "controller")}


def beds(data):
    """For each node at the end of a canal, the lowest bed there."""
    found = {}
    for _, _, canal in parts(data, "canal"):
        for node, bed in zip(ports(canal), canal["bed"], strict=True):
            found[node] = min(bed, found.get(node, bed))
    return found


def reach(starts, steps):
    """Every node that these (from, to) steps lead to from the starts."""
    onward, found = {}, set(starts)
    for start, end in steps:
        onward.setdefault(start, []).append(end)
    queue = list(found)
    for node in queue:
        fresh = set(onward.get(node, ())) - found
        found |= fresh
        queue += fresh
    return found
