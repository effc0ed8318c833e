"""Random links, each sized for the flow and the levels of its draft."""

import math

from tests.random_networks.draft import figure

G = 9.80665
FRICTIONS = ("colebrook", "altshul", "swamee_jain", "hazen_williams", "manning", "darcy")


def _bore(draft, flow=None):
    return figure(min(max(math.sqrt(4 * (flow or draft.some_flow()) / math.pi / draft.spread(0.4, 3.0)), 0.015), 5.0))


def pipe(draft, start, end, friction=None, flow=None, plain=False, short=False):
    """A ``plain`` one is always open, both ways."""
    bore = _bore(draft, flow)
    table = {
        "from": start,
        "to": end,
        "length": figure(bore * draft.spread(5, 60 if short else 8000)),
        "diameter": bore,
    }
    friction = friction or draft.pick(*FRICTIONS)
    ranges = {"hazen_williams": (70, 150), "manning": (0.009, 0.02), "darcy": (0.01, 0.05)}
    if friction in ranges:
        table[friction] = draft.between(*ranges[friction])
    else:
        table |= {"roughness": 0.0 if draft.chance(0.05) else draft.spread(2e-6, 2e-3), "friction": friction}
    table |= draft.maybe(0.5, loss=draft.spread(0.2, 3 if short else 20))
    if not plain:
        table |= draft.maybe(0.15, check_valve=True)
        table |= draft.maybe(0.15, open=draft.on_off(0.4))
    return draft.add("pipe", table)


def valve(draft, start, end, to_new_node=False):
    """One with no loss only leads to a new junction: between two free surfaces nothing would limit its flow."""
    table = {"from": start, "to": end, "diameter": _bore(draft), "loss": draft.spread(0.2, 30)}
    free = to_new_node and draft.kind[end] == "junction"
    holds = draft.pick(None, "flow", "downstream_pressure", "upstream_pressure", None, "head_loss" if free else None)
    held = {"downstream_pressure": end, "upstream_pressure": start}.get(holds)
    if held and "elevation" not in draft.table(held):
        holds = None
    if holds is None:
        table["opening"] = draft.varying(lambda: draft.pick(1.0, draft.between(0.02, 1), draft.between(0.02, 1), 0.0))
        table |= draft.maybe(0.15, capacities=[[0.3, 0.1], [0.7, 0.6]])
        flow = draft.some_flow()
        table |= draft.maybe(0.1, losses=[[flow, figure(0.05 * draft.head)], [2 * flow, figure(0.2 * draft.head)]])
        return draft.add("valve", table)
    size = {"flow": draft.flow, "head_loss": 0.2 * draft.head}.get(holds, draft.head)
    table["holds"] = holds
    table["setting"] = draft.varying(lambda: 0.0 if draft.chance(0.05) else figure(size * draft.between(0.05, 1.2)))
    if free and draft.chance(0.4):
        del table["loss"], table["diameter"]
    return draft.add("valve", table | draft.maybe(0.1, active=draft.on_off(0.5)))


def curve(draft, flow, head, shape=None, npsh=None):
    """A maker's table round a best point: whole, or with a hump, a dip, a flat top, no shut-off, or one efficiency."""
    shape = shape or draft.pick("whole", "whole", "hump", "no shut-off", "best only", "flat", "dip", "two points")
    shares = {"no shut-off": (0.6, 0.8, 1.0, 1.25), "two points": (0.7, 1.2)}.get(shape, (0, 0.3, 0.6, 1.0, 1.2, 1.45))
    rise, best, needed = draft.between(0.1, 0.6), draft.between(55, 90), draft.between(1.5, 8)
    heads = [1 + rise * (1 - share**2) for share in shares]
    if shape in ("hump", "flat"):
        heads[0] = heads[1] * (0.93 if shape == "hump" else 1.0)
    if shape == "dip":
        heads[1] = 0.95 * heads[2]
    columns = {"flow [m3/s]": [flow * share for share in shares], "head [m]": [head * h for h in heads]}
    if shape == "best only":
        columns["efficiency [%]"] = [best if share == 1 else math.nan for share in shares]
    elif not draft.chance(0.15):
        columns["efficiency [%]"] = [best * share * (2 - share) for share in shares]
    if npsh or draft.chance(0.6):
        column = "npsh_allowable [m]" if draft.chance(0.2) else "npsh [m]"
        least = draft.pick(0.0, 0.0, 0.7)  # the need of some pumps rises again toward shut-off
        columns[column] = [needed * (0.6 + 0.5 * (share - least) ** 2) if share else math.nan for share in shares]
    rows = [[figure(cell) for cell in row] for row in zip(*columns.values(), strict=True)]
    tables = draft.data.setdefault("curve", {})
    name = f"curve{len(tables) + 1}"
    tables[name] = {"columns": list(columns), "rows": rows, "interpolation": draft.pick("smooth", "smooth", "linear")}
    return name


def pump(draft, start, end, table=None):
    lift = max(draft.level[end] - draft.level[start], 0.3 * draft.head) * draft.spread(0.7, 2.5)
    if table is None and draft.chance(0.05):
        keys = {"power": figure(9800 * draft.some_flow() * lift), "efficiency": 0.75}
    else:
        keys = {"curve": table or curve(draft, draft.some_flow(), lift)}
    keys |= draft.maybe(0.6, axis=draft.near(draft.level[start], 3, 4))
    keys |= draft.maybe(0.3, speed=draft.varying(lambda: 0.0 if draft.chance(0.05) else draft.between(0.5, 1.2)))
    keys |= draft.maybe(0.25, on=draft.on_off(0.5))
    return draft.add("pump", {"from": start, "to": end, **keys} | draft.maybe(0.3, motor_efficiency=0.93))


def usual_depth(draft):
    return figure(0.9 * draft.flow**0.35)


def weir(draft, start, end):
    depth = usual_depth(draft)
    table = {"from": start, "to": end, "crest": draft.varying(lambda: draft.near(draft.level[start], 0.6 * depth, 0.1))}
    if draft.chance(0.05):
        table["crest"] = draft.level[start]
    table["shape"] = draft.pick("sharp", "broad", "v_notch")
    if table["shape"] == "v_notch":
        return draft.add("weir", table | {"angle": f"{draft.pick(90, 30, 60, 120)} deg"})
    table["width"] = figure(depth * draft.spread(0.5, 8))
    return draft.add("weir", table | draft.maybe(0.2, coefficient=draft.between(0.5, 1.0)))


def gate(draft, start, end):
    depth = usual_depth(draft)
    opening = draft.varying(lambda: 0.0 if draft.chance(0.1) else figure(depth * draft.spread(0.05, 2)))
    table = {"from": start, "to": end, "sill": draft.near(draft.level[start] - depth, 0.3 * depth, 0.5 * depth)}
    return draft.add("gate", table | {"width": figure(depth * draft.spread(0.5, 4)), "opening": opening})


def canal(draft, start, end, length=None):
    """Its bed lies about a usual depth under the water at each end, or above it."""
    depth = usual_depth(draft)
    bed = [draft.near(draft.level[node] - depth, 0.1 * depth, 0.1 * depth) for node in (start, end)]
    if draft.chance(0.15):
        side = draft.pick(1, 1, 0)
        bed[side] = draft.near(bed[side], 0, 2 * depth)
    if draft.chance(0.07):
        bed[1] = bed[0]
    length = length or depth * draft.spread(50, 5000)
    width, slope = draft.pick((2, 1.5), (3, 0), (1, 1), (0, 2), (8, 2))
    table = {"from": start, "to": end, "length": figure(max(length, 10 * abs(bed[0] - bed[1]))), "bed": bed}
    table |= {"bottom_width": figure(width * depth), "side_slope": slope, "manning": draft.between(0.012, 0.04)}
    table["depth"] = figure(depth * draft.between(1.1, 2.5))
    if draft.chance(0.3):
        table["seepage"] = draft.varying(lambda: draft.spread(2e-8, 3e-6))
    return draft.add("canal", table)


def regulator(draft, start, end):
    drop = max(draft.level[start] - draft.level[end], 0.2)
    nozzle = figure(min(draft.some_flow() / math.sqrt(2 * G * drop), 6.0))
    throat = figure(nozzle * draft.between(1.4, 4))
    bore = math.sqrt(4 * throat / math.pi)
    table = {"from": start, "to": end, "nozzle_area": nozzle, "throat_area": throat}
    table["axis"] = draft.near(draft.level[end] - bore, 1.5 * drop, 0.5 * bore)
    table |= draft.maybe(0.3, outlet_area=figure(2 * throat), diffuser_loss=0.15)
    table |= draft.maybe(0.3, nozzle_loss=0.08, suction_loss=0.2, throat_loss=0.05)
    if draft.chance(0.2):
        table["return_pipe"] = {"length": figure(10 * bore), "diameter": figure(0.7 * bore), "darcy": 0.02, "loss": 1.5}
    else:
        table["weir_crest"] = draft.varying(lambda: draft.near(draft.level[end], 0.3 * usual_depth(draft), 0.1))
        table["weir_width"] = figure(bore * draft.spread(1, 15))
    return draft.add("regulator", table)


def jet_pump(draft, motive, suction, end):
    drive = max(draft.level[motive] - draft.level[suction], 0.3 * draft.head)
    form = draft.pick({}, {"nozzle": "annular"}, {"retracted": True}, {"law": "sokolov"})
    ratio = draft.between(0.05, 0.5 if "law" in form else 0.6 if "retracted" in form else 0.75)
    area = draft.some_flow() / math.sqrt(2 * G * drive) / ratio
    size = draft.pick({"throat_diameter": figure(math.sqrt(4 * area / math.pi))}, {"throat_side": figure(area**0.5)})
    table = {"motive": motive, "suction": suction, "to": end, "area_ratio": ratio, **size, **form}
    if "law" not in form:
        table |= draft.maybe(0.3, nozzle_loss=0.1, suction_loss=0.3, throat_loss=0.15, diffuser_loss=0.2)
    return draft.add("jet_pump", table | draft.maybe(0.75, axis=draft.near(draft.level[suction], 3, 7)))


def measured_jet_pump(draft, motive, suction, end):
    flow, head, exponent = draft.some_flow(), figure(draft.head * draft.between(0.1, 0.5)), draft.pick(1, 1.5, 2)
    table = {"motive": motive, "suction": suction, "to": end, "head": head, "exponent": exponent}
    table["motive_flow"] = draft.varying(lambda: 0.0 if draft.chance(0.1) else figure(flow * draft.between(0.2, 0.5)))
    return draft.add("measured_jet_pump", table | {"resistance": figure(head / (2 * flow) ** exponent)})
