"""How the pumps of a plant stand to each other: which share pipes, which feed which, and which are alike."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any

from station.components.base import Component
from station.components.jet_pump import JetPump
from station.components.plant import Plant
from station.components.pump import Pump
from station.components.reservoir import Reservoir
from station.inputs.varying import Varying


def inlet(part: Component) -> str | None:
    """The node from which a component that can cavitate draws; None for any other."""
    return part.from_ if isinstance(part, Pump) else part.suction if isinstance(part, JetPump) else None


def zones(plant: Plant) -> list[list[str]]:
    """The parts that hold a pump and that meet only at reservoirs and basins, each with those at its edge.

    With those levels fixed, nothing in one part can change a flow in another.
    """
    found: list[list[str]] = []
    done: set[str] = set()
    for first in sorted(name for name, part in plant.components.items() if inlet(part)):
        if first in done:
            continue
        zone, waiting = {first}, [first]
        while waiting:
            for node in set(plant.components[waiting.pop()].ports().values()) - zone:
                zone.add(node)
                if node not in plant.design_levels:
                    waiting += (others := set(plant.attached[node]) - zone)
                    zone |= others
        done |= zone
        found.append(sorted(zone))
    return found


def still_water(low: float, high: float) -> Reservoir:
    """A stand-in for a free surface, whose level the check sets."""
    return Reservoir.model_construct(level=Varying.of(low), min_level=low, max_level=high)


def with_components(plant: Plant, components: Mapping[str, Component]) -> Plant:
    return Plant(plant.site, plant.time, plant.curves, components, plant.label)


def upstream(plant: Plant, node: str, ends: Collection[str], passes: Callable[[str], bool]) -> set[str]:
    """The nodes from which water can reach this one through links that pass, itself included, as far as the ends."""
    seen, waiting = {node}, [node]
    while waiting:
        here = waiting.pop()
        for link in () if here in ends else plant.attached.get(here, ()):
            if passes(link):
                waiting += (above := set(plant.components[link].upstream_of(here)) - seen)
                seen |= above
    return seen


class Supply:
    """Where each pump of a plant gets its water: straight from a free surface, or only from other pumps."""

    def __init__(self, plant: Plant) -> None:
        pumps = {name: part for name, part in plant.components.items() if isinstance(part, Pump)}
        self.feeders: dict[str, list[str]] = {}
        # The pumps that draw from its own suction pipework.
        self.sharing: dict[str, list[str]] = {}
        self._direct: set[str] = set()
        for name, part in plant.components.items():
            if node := inlet(part):
                nodes = upstream(plant, node, plant.design_levels, lambda link: link not in pumps)
                pipework = nodes - plant.design_levels.keys()
                self.feeders[name] = [other for other, pump in pumps.items() if other != name and pump.to in pipework]
                self.sharing[name] = [other for other, pump in pumps.items() if pump.from_ in pipework]
                if pipework != nodes or pipework & plant.beds.keys() or not self.feeders[name]:
                    self._direct.add(name)

    def reaches(self, name: str, running: Collection[str], behind: tuple[str, ...] = ()) -> bool:
        """Whether water can get to it while these pumps run."""
        return name in self._direct or any(
            feeder in running and feeder not in behind and self.reaches(feeder, running, (*behind, name))
            for feeder in self.feeders[name]
        )

    def chain(self, name: str) -> set[str]:
        """The pumps that feed it, and those that feed them."""
        found, waiting = set[str](), [name]
        while waiting:
            waiting += (new := set(self.feeders[waiting.pop()]) - found)
            found |= new
        return found - {name}


def identical_units(plant: Plant, speed_of: Callable[[str], Hashable], varied: Collection[str]) -> list[list[str]]:
    """The centrifugal pumps in groups: the same pump with the same pipes of its own, between the same two nodes.

    ``varied`` names the components with an input that the check varies; a unit that has one stands alone.
    """
    groups: dict[Hashable, list[str]] = {}
    for name, pump in sorted(plant.components.items()):
        if isinstance(pump, Pump):
            ends = tuple(_branch(plant, name, node, varied) for node in (pump.from_, pump.to))
            key = (repr(pump.characteristic(plant)), pump.npsh_factor, pump.npsh_reserve, speed_of(name), ends)
            groups.setdefault(key, []).append(name)
    return list(groups.values())


def _branch(plant: Plant, link: str, node: str, varied: Collection[str]) -> tuple[Any, ...]:
    """The pipes and valves that serve this link alone on one side, and the node at which they meet others."""
    found: list[Any] = []
    while node not in plant.design_levels and len(others := set(plant.attached[node]) - {link}) == 1:
        link = others.pop()
        part = plant.components[link]
        if part.kind not in ("pipe", "valve") or link in varied or getattr(part, "holds", None):
            break
        ports = part.ports()
        found.append((part.kind, ports["from"] == node, _settings(part)))
        node = ports["to"] if ports["from"] == node else ports["from"]
    return (*found, node)


def _settings(part: Component) -> tuple[Any, ...]:
    values = (value for key, value in vars(part).items() if key not in ("from_", "to"))
    return tuple(repr(value) if isinstance(value, list) else value for value in values)


def varying_inputs(tables: Iterable[tuple[str, Any]]) -> Iterable[tuple[str, str, Varying]]:
    """(name, key, input) for each input of these tables that is not constant."""
    for name, table in tables:
        for key, value in vars(table).items():
            if isinstance(value, Varying) and value.constant is None:
                yield name, key, value
