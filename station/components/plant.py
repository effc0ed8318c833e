"""Everything that a scenario holds, validated: what components see of each other, and what the solver is given."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from station.components.base import Component
from station.components.site import Site, Time
from station.inputs.curve import Curve
from station.inputs.period import Period
from station.inputs.varying import Varying


@dataclass(frozen=True)
class Plant:
    site: Site
    time: Time | None
    curves: Mapping[str, Curve]
    components: Mapping[str, Component]
    # How messages name the scenario: its file, as a rule.
    label: str = "scenario"

    @cached_property
    def period(self) -> Period:
        return self.time.period() if self.time else Period(None, None)

    @cached_property
    def attached(self) -> Mapping[str, list[str]]:
        """For each node, the components that have a port there."""
        found: dict[str, list[str]] = {}
        for name, component in self.components.items():
            for node in component.ports().values():
                found.setdefault(node, []).append(name)
        return found

    @cached_property
    def driven(self) -> Mapping[tuple[str, str], list[str]]:
        """For each input that controls set, as (name, key), the names of those controls."""
        found: dict[tuple[str, str], list[str]] = {}
        for name, component in self.components.items():
            for target in component.drives(self):
                found.setdefault(target, []).append(name)
        return found

    @cached_property
    def beds(self) -> Mapping[str, float]:
        """For each node where canals end, the lowest of their beds."""
        found: dict[str, float] = {}
        for component in self.components.values():
            for node in component.ports().values():
                if (bed := component.bed_at(node)) is not None:
                    found[node] = min(bed, found.get(node, bed))
        return found

    @cached_property
    def design_levels(self) -> Mapping[str, tuple[float, float]]:
        """The lowest and highest design level of each reservoir and basin."""
        nodes = ((name, part) for name, part in self.components.items() if part.role == "node")
        return {name: levels for name, part in nodes if (levels := part.design_levels(self)) is not None}

    @cached_property
    def lowest_level(self) -> float:
        """The lowest water level in the scenario."""
        return min([low for low, _ in self.design_levels.values()] or self.beds.values(), default=0.0)

    @property
    def altitude(self) -> float:
        """The site's altitude; where none is given, the lowest water level."""
        return self.lowest_level if self.site.altitude is None else self.site.altitude

    @property
    def altitude_assumed(self) -> bool:
        return self.site.altitude is None and self.site.pressure is None

    @cached_property
    def air_pressure(self) -> float:
        from station.physics.water import air_pressure

        return air_pressure(self.altitude) if self.site.pressure is None else self.site.pressure

    def extremes(self, varying: Varying) -> tuple[float, float]:
        """The least and greatest value of an input over the period, or over all its data if there is no period."""
        if varying.constant is not None:
            return varying.constant, varying.constant
        if self.period.duration is None:
            return varying.whole()
        return varying.signal(self.period).extremes(self.period.duration)

    def surface_above(self, name: str, node: str) -> str | None:
        """The nearest free water surface from which water reaches a component that draws from this node.

        Of equally near ones, that with the lowest water.
        """
        seen, ring = {node}, [node]
        while ring:
            lows = [(self.design_levels[n][0], n) for n in ring if n in self.design_levels]
            if lows := lows + [(self.beds[n], n) for n in ring if n in self.beds and n not in self.design_levels]:
                return min(lows)[1]
            links = ((self.components[link], n) for n in ring for link in self.attached.get(n, ()) if link != name)
            ring = list({above for link, n in links for above in link.upstream_of(n)} - seen)
            seen.update(ring)
        return None

    def title(self, name: str) -> str:
        """How messages name a component."""
        return f'{self.components[name].kind} "{name}"' if name in self.components else name
