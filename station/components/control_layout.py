"""Where a control loop lies in the network: which way it acts, the pool that it holds, and the room that it has."""

import math
from collections.abc import Iterable

from station.components.base import Link
from station.components.basin import Basin
from station.components.canal import Canal
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Slot

# A crest with no bed beside it may be lowered so far under the lowest water, m.
_CREST_ROOM = 2.0


def ends(name: str, plant: Plant) -> tuple[str, str]:
    """The nodes from which and to which a link's flow runs."""
    ports = list(plant.components[name].ports().values())
    return ports[0], ports[-1]


def _hops(start: str, plant: Plant, without: str) -> dict[str, int]:
    """How many links lie between a node and each that feels it. Nothing is felt across a reservoir."""
    found, queue = {start: 0}, [start]
    for node in queue:
        if node != start and plant.components[node].kind == "reservoir":
            continue
        for link in plant.attached.get(node, ()):
            for other in plant.components[link].ports().values() if link != without else ():
                if other not in found:
                    found[other] = found[node] + 1
                    queue.append(other)
    return found


def _toward(link: str, hops: dict[str, int], plant: Plant) -> float:
    """1 if a link's flow runs toward the node from which hops are counted, −1 if away from it."""
    start, end = (hops.get(node, math.inf) for node in ends(link, plant))
    if start == end:
        return -1.0 if plant.components[ends(link, plant)[1]].kind == "reservoir" else 1.0
    return 1.0 if end < start else -1.0


def _watched_node(measure: str, drives: str, plant: Plant) -> tuple[str, float]:
    """A node whose level goes with the measure (1) or against it (−1), as the drive changes them."""
    if plant.components[measure].role == "node":
        return measure, 1.0
    start, end = ends(measure, plant)
    if measure == drives:
        return end, 1.0
    hops = _hops(start, plant, measure), _hops(end, plant, measure)
    near = [node for node in ends(drives, plant) if plant.components[node].kind != "reservoir"]
    above, below = (min((side.get(node, math.inf) for node in near), default=math.inf) for side in hops)
    return (start, 1.0) if above <= below else (end, -1.0)


def sense(measure: str, drives: str, plant: Plant) -> float:
    """1 if raising the driven input raises the measure, −1 if it lowers it, as far as the layout tells."""
    node, along = _watched_node(measure, drives, plant)
    opens = -1.0 if plant.components[drives].kind == "weir" else 1.0
    return opens * along * _toward(drives, _hops(node, plant, drives), plant)


def load_signs(names: Iterable[str], measure: str, drives: str, plant: Plant) -> dict[str, float]:
    """For each flow, 1 if the driven link must pass more as it rises, and −1 if less."""
    hops = _hops(_watched_node(measure, drives, plant)[0], plant, drives)
    feeds = _toward(drives, hops, plant)

    def brings(name: str) -> float:
        part = plant.components[name]
        return _toward(name, hops, plant) if part.role == "link" else 1.0 if part.kind == "inflow" else -1.0

    return {name: -feeds * brings(name) for name in names}


def pool(node: str, plant: Plant) -> list[str]:
    """The reaches that share a water surface with a node, with no structure between."""
    reaches: dict[str, None] = {}
    nodes = [node]
    for here in nodes:
        for name in plant.attached.get(here, ()) if plant.components[here].kind != "reservoir" else ():
            if isinstance(reach := plant.components[name], Canal) and name not in reaches:
                reaches[name] = None
                nodes += [end for end in reach.ports().values() if end not in nodes]
    return list(reaches)


def floor(node: str, plant: Plant) -> float | None:
    """The level from which depth at a node is measured."""
    part = plant.components[node]
    return part.bottom if isinstance(part, Basin) else plant.beds.get(node, getattr(part, "elevation", None))


def brim(node: str, plant: Plant) -> float | None:
    """The highest water at a node, if it has a free surface."""
    if isinstance(basin := plant.components[node], Basin):
        return basin.top
    if node in plant.design_levels:
        return plant.design_levels[node][1]
    reaches = (plant.components[name] for name in plant.attached.get(node, ()))
    return max((reach.bed_at(node) + reach.depth for reach in reaches if isinstance(reach, Canal)), default=None)


def natural_range(link: Link, plant: Plant) -> tuple[float, float]:
    """The outputs beyond which moving the driven input can do no more."""
    if link.kind in ("pump", "valve"):
        return 0.0, 1.0
    top = brim(link.from_, plant)
    if top is None:
        nodes = (name for name, part in plant.components.items() if part.role == "node")
        top = max(level for node in nodes if (level := brim(node, plant)) is not None)
    if (sill := getattr(link, "sill", None)) is not None:
        return 0.0, top - sill if top > sill else getattr(link, "width", 1.0)
    floors = [level for node in (link.from_, link.to) if (level := floor(node, plant)) is not None]
    low = getattr(link, "axis", max(floors, default=plant.lowest_level - _CREST_ROOM))
    return low, top if top > low else low + _CREST_ROOM


def unknowns_of(name: str, net: Network) -> list[tuple[Slot, float]]:
    """A node's level or a link's flow as a sum of factor × slot that equations may read."""
    if name in net.nodes:
        return [(net.nodes[name].head, 1.0)]
    entering = net.nodes[ends(name, net.plant)[1]].flows
    return [(slot, sign) for slot, sign in entering if slot in net.unknowns and net.unknowns[slot].owner == name]


def guess_level(node: str, level: float, net: Network) -> None:
    """Let the search for steady flow set out from a pool that stands at this level."""
    reaches = pool(node, net.plant) if node in net.plant.beds else []
    junctions = {end for reach in reaches for end in ends(reach, net.plant) if not net.nodes[end].still}
    owners = junctions.union(reaches)
    for slot, unknown in net.unknowns.items() if owners else ():
        if unknown.is_head and unknown.owner in owners:
            net.values[slot] = max(net.values[slot], level)
