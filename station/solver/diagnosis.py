"""Why there is no solution, in the engineer's terms."""

import numpy as np

from station.solver.assembly import Assembly
from station.solver.workspace import CHATTER, NO_STEADY_FLOW, STALLED

# A head this far from the lowest water is running away, m.
_RUNAWAY = 3000.0


def explain(assembly: Assembly, status: int) -> str:
    net, w = assembly.net, assembly.w
    plant = net.plant
    stamp = plant.period.stamp(net.at + w.t)
    when = f"at {stamp}" if isinstance(stamp, str) else f"after {stamp:.6g} h" if stamp else "at the start"
    return f"{plant.label}: no solution {when}: {_cause(assembly, status)}"


def _cause(assembly: Assembly, status: int) -> str:
    net, w = assembly.net, assembly.w
    title = net.plant.title
    if status == CHATTER:
        return (
            f"{title(net.actors[w.culprit][0].owner)} chatters: what it switches at once undoes the reason for "
            "switching. Set its two levels further apart, or let it watch a basin."
        )
    if status == STALLED:
        return f"the steps have shrunk to nothing at {title(assembly.owner(w.culprit))}. Check its sizes."
    over = np.where(w.relative == 0.0, w.anchor - net.plant.lowest_level, 0.0)
    if np.abs(over).max(initial=0.0) > _RUNAWAY:
        rising = over.max() > _RUNAWAY
        owners = {assembly.owner(i) for i in np.flatnonzero((over if rising else -over) > _RUNAWAY).tolist()}
        feeds = {name for node in owners for name in net.plant.attached.get(node, ())}
        parts = net.plant.components
        blamed = (name for name in feeds if (parts[name].forces_water if rising else parts[name].role == "attachment"))
        named = sorted(blamed) or sorted(owners)
        who = ", ".join(title(name) for name in named[:8])
        if rising:
            return f"the water of {who} has nowhere to go: every way out is shut or full. Give it an outlet."
        return f"no water can reach {who}: every way in is shut or empty. An offtake takes only what is there."
    worst = title(assembly.owner(w.worst))
    if status == NO_STEADY_FLOW:
        return f'no steady flow is found, the worst place being {worst}. Check its levels, or set time.initial = "dry".'
    return f"the flows and heads cannot be balanced, the worst place being {worst}. Check it and its neighbours."
