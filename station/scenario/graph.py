"""Checks of how the components are joined."""

from collections.abc import Collection, Iterator, Mapping

from station.components.base import Component
from station.errors import suggest

_MOST_NAMED = 12


def port_faults(ports: Mapping[str, str], components: Mapping[str, Component]) -> Iterator[tuple[str, str]]:
    """(key, remedy) for each port that is not at a node, or is at the same one as another."""
    seen: dict[str, str] = {}
    for key, node in ports.items():
        if node not in components:
            nodes = [name for name, part in components.items() if part.role == "node"]
            if len(nodes) > 1000:
                nodes = [name for name in nodes if name[:1].lower() == node[:1].lower()][:1000] or nodes[:1000]
            yield key, f"there is no such node. {suggest(node, nodes)}"
        elif components[node].role != "node":
            yield key, f"that is a {components[node].kind}, not a node. Put a [junction.NAME] between the two."
        elif node in seen:
            yield key, f'"{seen[node]}" is this node too. Each end needs a node of its own.'
        seen[node] = key


def dry_parts(
    components: Mapping[str, Component], ports: Mapping[str, Mapping[str, str]], broken: Collection[str]
) -> Iterator[str]:
    """A fault for each connected part of the network that water cannot come from."""
    neighbours: dict[str, list[str]] = {name: list(ports[name].values()) for name in components}
    for name in components:
        for node in ports[name].values():
            neighbours[node].append(name)
    seen: set[str] = set()
    for first, component in components.items():
        if first in seen or component.role != "node":
            continue
        part = [first]
        seen.add(first)
        for name in part:
            fresh = [other for other in dict.fromkeys(neighbours[name]) if other not in seen]
            seen.update(fresh)
            part += fresh
        if any(components[name].is_source for name in part):
            continue
        fed = any(components[name].kind == "inflow" for name in part)
        beds = (
            name in broken or components[name].bed_at(node) is not None
            for name in part
            for node in ports[name].values()
        )
        if not (fed and any(beds)):
            yield _dry(part, components, fed)


def _dry(part: list[str], components: Mapping[str, Component], fed: bool) -> str:
    names = ", ".join(f'{components[name].kind} "{name}"' for name in part[:_MOST_NAMED])
    if len(part) == 1:
        return f"{names}: nothing is joined to it. Name it in the from or to of a link, or remove it."
    if len(part) > _MOST_NAMED:
        names += f" and {len(part) - _MOST_NAMED} more"
    lack = "has an inflow, but no water surface to set its heads" if fed else "has no source of water"
    return f"{names}: this part of the network {lack}. Join it to a reservoir or a basin, or remove it."
