"""Jet pumps and regulators, written apart from the product."""

import math

from tests.random_networks.open_laws import ROUNDED, over_weir
from tests.random_networks.state import BAND, G


def _heads(ratio, coefficients, v1, v0):
    """Hm − Hs and Hd − Hs."""
    a, b, c, d, e, f = coefficients
    v2 = ratio * v1 + (1 - ratio) * v0
    rise = a * max(v1, 0) ** 2 + b * max(v0, 0) ** 2 - f * v0 * abs(v0) - c * v2 * abs(v2)
    return (d * v1 * abs(v1) - e * v0 * abs(v0)) / (2 * G), rise / (2 * G)


def _momentum(ratio, kn, ks, mixed, retracted=False):
    return 2 * ratio, 2 * (1 - ratio), 1 + mixed, 1 + kn, 0.0 if retracted else 1 + ks, 1 + ks


def _differ(state, actual, wanted, size):
    return abs(actual - wanted) > state.slack + max(1e-4, state.slack) * abs(size)


def _jet_pump(state, name, table, motive, suction, discharge):
    shown, ratio = state.figures[name], table["area_ratio"]
    area = table["throat_side"] ** 2 if "throat_side" in table else math.pi / 4 * table["throat_diameter"] ** 2
    v1, v0 = shown["motive_flow_m3s"] / (ratio * area), shown["suction_flow_m3s"] / ((1 - ratio) * area)
    if sokolov := table.get("law") == "sokolov":
        law, sigma = (1.95 * ratio, 1.95 * (1 - ratio), 2 - 0.9**2, 0.95**-2, 0.0, (1 - ratio) / 0.925**2), 0.925**-2
    else:
        kn = table.get("nozzle_loss", 0.2 if table.get("nozzle") == "annular" else 0.05)
        mixed = table.get("throat_loss", 0.1) + table.get("diffuser_loss", 0.1)
        law, sigma = _momentum(ratio, kn, table.get("suction_loss", 0.1), mixed, table.get("retracted")), 1.35
    drive, rise = _heads(ratio, law, v1, v0)
    size = max(v1**2, v0**2) / (2 * G)
    if _differ(state, motive - suction, drive, size):
        yield f"{name}: its nozzle has {motive - suction:.7g} m, where its law gives {drive:.7g}"
    room = state.above_vapour + suction - table.get("axis", -math.inf) - sigma * max(v0, 0) ** 2 / (2 * G)
    # What is drawn back through the nozzle must come from somewhere, choked or not.
    if v0 > 0 and shown["flow_m3s"] > state.spill and room < -5e-3:
        yield f"{name}: draws past its choking limit, by {-room:.4g} m"
    choked = room < 5e-3 and v0 >= 0 and discharge - suction < rise
    if not choked and (not sokolov or 0 <= v0 <= v1) and _differ(state, discharge - suction, rise, size):
        yield f"{name}: lifts {discharge - suction:.7g} m, where its law gives {rise:.7g}"


def _measured(state, name, table, motive, suction, discharge):
    shown, asked = state.figures[name], state.at(table["motive_flow"])
    driving, flow = shown["motive_flow_m3s"], shown["flow_m3s"]
    least = asked if motive - suction > 10 * BAND else 0.0
    if not least - state.spill <= driving <= asked + state.spill:
        yield f"{name}: its motive flow is {driving:.7g} m³/s, not {asked:.7g}"
    lift = table["head"] - table["resistance"] * abs(flow) ** table["exponent"]
    largest = (table["head"] / table["resistance"]) ** (1 / table["exponent"])
    if flow > driving > 0.01 * largest and _differ(state, discharge - suction, lift, table["head"]):
        yield f"{name}: lifts {discharge - suction:.7g} m, where its law gives {lift:.7g}"


def _friction(conduit, area):
    return conduit["darcy"] * conduit["length"] / math.sqrt(4 * area / math.pi)


def _regulator(state, name, table, upper, lower):
    shown, nozzle, throat = state.figures[name], table["nozzle_area"], table["throat_area"]
    crown = table["axis"] + math.sqrt(throat / math.pi)
    upper, lower, chamber, injected = (
        max(upper, crown),
        max(lower, crown),
        shown["chamber_level_m"],
        shown["injected_flow_m3s"],
    )
    leaving = table["diffuser_loss"] + (throat / table["outlet_area"]) ** 2 if "outlet_area" in table else 1.0
    losses = table.get("nozzle_loss", 0.15), table.get("suction_loss", 0.11), table.get("throat_loss", 0.1) + leaving
    if pipe := table.get("pipe"):
        share, barrel = nozzle / pipe["area"], table["throat"]
        kn = (0.5 + _friction(pipe, pipe["area"])) * share**2 + 0.5 * (1 - share) ** 0.75
        losses = kn, losses[1], _friction(barrel, throat) + leaving
    v1, v0 = shown["flow_m3s"] / nozzle, injected / (throat - nozzle)
    drive, rise = _heads(nozzle / throat, _momentum(nozzle / throat, *losses), v1, v0)
    if _differ(state, upper - chamber, drive, drive):
        yield f"{name}: its nozzle has {upper - chamber:.7g} m, where its law gives {drive:.7g}"
    draws_air = chamber <= crown + state.slack and rise >= lower - chamber
    if not draws_air and _differ(state, lower - chamber, rise, drive):
        yield f"{name}: lifts {lower - chamber:.7g} m, where its law gives {rise:.7g}"
    if back := table.get("return_pipe"):
        speed = injected / (math.pi / 4 * back["diameter"] ** 2)
        loss = (back["loss"] + back["darcy"] * back["length"] / back["diameter"]) * speed * abs(speed) / (2 * G)
        if _differ(state, lower - chamber, loss, drive):
            yield f"{name}: its return pipe loses {lower - chamber:.7g} m, where its law gives {loss:.7g}"
    else:
        crest, weir = state.at(table["weir_crest"]), {"width": table["weir_width"]}
        slack = state.slack + ROUNDED * abs(lower - crest)
        low, high = (over_weir(weir, lower - crest + e, chamber - crest - e) for e in (-slack, slack))
        if not low - state.spill <= injected <= high + state.spill:
            yield f"{name}: its weir passes {injected:.7g} m³/s, where its law gives {low:.7g} to {high:.7g}"


_LAWS = {"jet_pump": _jet_pump, "measured_jet_pump": _measured, "regulator": _regulator}


def faults(state):
    """One at a store that holds it back is left out: the head that it meets there is not reported."""
    for kind, name, table, ends in state.links(*_LAWS):
        if all(low == high for low, high in ends):
            yield from _LAWS[kind](state, name, table, *(low for low, _ in ends))
