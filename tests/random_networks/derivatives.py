"""The derivatives that each law gives, against finite differences of the law itself, run as plain Python."""

import random

import numpy as np

import station
from station.components.records import Element
from station.solver.model import Model

# How many elements of one component are tried, for a canal has hundreds alike.
_EACH = 4


def _call(element, x):
    d = np.zeros(len(x) + 4)
    return element.law(np.array(element.parameters, dtype=float), x, d), d


def mismatch(element, x, i, scale):
    """(given, found) if the derivative by x[i] is wrong. A step across a kink, where it jumps, is tried shorter."""
    value, d = _call(element, x)
    noise = 1e-15 * (abs(value) + float(np.nansum(np.abs(d[: len(x)] * x))))
    found = None
    for share in (1e-6, 1e-8, 1e-10):
        below, above = x.copy(), x.copy()
        below[i] -= (step := max(share * scale, 8 * np.spacing(abs(x[i]))))
        above[i] += step
        (low, low_d), (high, high_d) = _call(element, below), _call(element, above)
        bend = max(abs(low_d[i] - d[i]), abs(high_d[i] - d[i]))
        if bend > 0.01 * abs(d[i]):
            continue
        # Two kinks close together leave the same derivative on both sides, but spoil only one side's slope.
        sides = (value - low) / (x[i] - below[i]), (high - value) / (above[i] - x[i])
        slope = min((high - low) / (above[i] - below[i]), *sides, key=lambda slope: abs(slope - d[i]))
        slack = bend + 1e-4 * abs(d[i]) + 10 * noise / step
        if abs(slope - d[i]) <= slack:
            # A shorter step may agree only because it is lost in rounding, which clears no miss.
            return found if found and slack > abs(found[0] - found[1]) else None
        found = d[i], slope
    return found


def _unknown(net, slot):
    name, key = net.aliases.get(slot, (None, None))
    return net.unknowns.get(net.published[key].get(name, slot))


def _uses(net, element):
    """Each use of a law, as an element of its own."""
    parts = (np.reshape(part, (element.uses, -1)).tolist() for part in element[2:5])
    return [Element(net.unknowns[use[2][0]].owner, element.law, *use) for use in zip(*parts, strict=True)]


def _shaken(net, element, x, dice):
    """Another state, to reach the regimes that the solved one is not in."""
    x = x.copy()
    for i, slot in enumerate(element.reads):
        if (unknown := _unknown(net, slot)) and dice.random() < 0.7:
            size = 10 ** dice.uniform(-4, 1) if unknown.is_head else unknown.scale * 10 ** dice.uniform(-5, 0.5)
            x[i] = (x[i] if unknown.is_head or dice.random() < 0.5 else 0.0) + size * dice.uniform(-1, 1)
    return x


def faults(data, point, run):
    model = Model(station.Scenario(data).plant)
    model.solve()
    net, owners = model.net, {}
    dice = random.Random(len(net.values))
    for element in (*net.equations, *(store.element for store in net.stores)):
        for use in _uses(net, element):
            owners.setdefault((use.owner, use.law), []).append(use)
    for elements in owners.values():
        for element in dice.sample(elements, min(len(elements), _EACH)):
            solved = np.array([model.value(slot) for slot in element.reads])
            for x in (solved, _shaken(net, element, solved, dice)):
                for i, slot in enumerate(element.reads):
                    unknown = _unknown(net, slot)
                    if unknown and (wrong := mismatch(element, x, i, 1.0 if unknown.is_head else unknown.scale)):
                        law = f"{element.law.__module__.rsplit('.')[-1]}.{element.law.__name__}"
                        yield f"{element.owner}: {law} has d[{i}] {wrong[0]:.6g}, not {wrong[1]:.6g}, at {x.tolist()}"
