"""One zone of a plant on a test bench: solved case by case, with what each pump's suction then reads."""

import math
from typing import NamedTuple

from station.analysis.factors import Key, Plan
from station.components.laws import ABYSS, TRICKLE
from station.components.pump import Pump
from station.errors import SolverError
from station.solver.model import Model

# A position for each factor.
Case = tuple[float, ...]
# A canal within this of its floor has been drawn down, m.
_DRY = 1e-3
# Failing is slow. After this many failures and no success, the rest are not tried.
_HOPELESS = 8


class Reading(NamedTuple):
    """A pump that runs and has water, in one case. ``level`` is that of its free surface; NaN if it has none."""

    flow: float
    head: float
    required: float
    allowable: float
    level: float
    speed: float

    @property
    def reach(self) -> float:
        """Its highest axis, less the head of the air over vapour. Without NPSH data, the inlet head stands in."""
        return self.head if math.isnan(self.allowable) else self.head - self.allowable


class Bench:
    """``solved`` keeps every case tried. A pump that is at rest or cut off has no reading in it."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.plant = plan, plan.plant
        pins = plan.held | {key: 1.0 for factor in plan.factors for key in factor.keys if key[1] == "on"}
        self.model = Model(self.plant, pinned=pins)
        net = self.model.net
        self.factors = [factor for factor in plan.factors if any(key in net.pins for key in factor.keys)]
        self.unvaried = [key for factor in plan.factors for key in factor.keys if key not in net.pins]
        self.surfaces = {name: self.plant.surface_above(name, found.node) for name, found in net.suctions.items()}
        given = self.plant.design_levels
        self.floors = {node: self._floor(node) for node in self.surfaces.values() if node and node not in given}
        # Jet pumps, which work whenever they are driven.
        self.passive = net.suctions.keys() - {name for unit in plan.units for name in unit}
        named = [(i, factor.kind, [name for name, _ in factor.keys]) for i, factor in enumerate(self.factors)]
        self._units = [(i, names) for i, kind, names in named if kind == "pumps"]
        self._speeds = [
            (i, [unit for unit, own in self._units if own[0] in names]) for i, kind, names in named if kind == "speed"
        ]
        self.solved: dict[Case, dict[str, Reading]] = {}
        self.failed: dict[Case, str] = {}
        # The pumps that drew a canal down to its floor in some case, though it was being fed.
        self.starved: set[str] = set()
        self._set: Case | None = None

    def _floor(self, node: str) -> float:
        """How far a canal can be drawn down: to its bed, or to where switches stop every pump that draws from it."""
        bed, drawing = self.plant.beds[node], (name for name, own in self.surfaces.items() if own == node)
        switches = [getattr(self.plant.components[name], "switch", None) for name in drawing]
        return max(bed, min(s.off_below if s and s.node == node and s.off_below is not None else bed for s in switches))

    def setting(self, case: Case) -> dict[Key, float]:
        """The value of every pinned input in a case."""
        found = dict(self.plan.held)
        for factor, position in zip(self.factors, case, strict=True):
            found |= factor.values(position)
        return found

    def running(self, case: Case) -> list[str]:
        return sorted(name for i, names in self._units if case[i] for name in names[: int(case[i])])

    def _tidy(self, case: Case) -> Case:
        """The same case with the speeds of pumps at rest left at their first position."""
        for i, units in self._speeds:
            if case[i] and not any(case[unit] for unit in units):
                case = (*case[:i], 0, *case[i + 1 :])
        return case

    def read(self, case: Case) -> dict[str, Reading]:
        if (known := self.solved.get(case := self._tidy(case))) is not None or case in self.failed:
            return known or {}
        if len(self.failed) >= _HOPELESS and not any(self.solved.values()):
            return {}
        running = set(self.running(case))
        names = [name for name in sorted(running | self.passive) if self.plan.supply.reaches(name, running)]
        try:
            if names:
                self.go_to(case)
        except SolverError as error:
            self.failed[case] = str(error)
            return {}
        self.solved[case] = {name: reading for name in names if (reading := self._reading(name, running))}
        return self.solved[case]

    def delivering(self, name: str) -> list[Case]:
        """The cases so far in which a pump delivers."""
        return [case for case, found in self.solved.items() if name in found and found[name].flow > 0]

    def reach(self, name: str, case: Case) -> float:
        reading = self.read(case).get(name)
        return reading.reach if reading else math.inf

    def go_to(self, case: Case) -> None:
        """Leave the model solved at this case."""
        for i, (factor, position) in enumerate(zip(self.factors, case, strict=True)):
            if self._set is None or self._set[i] != position:
                for key, value in factor.values(position).items():
                    self.model.pin(*key, value)
        self._set = case
        self.model.solve()

    def _reading(self, name: str, running: set[str]) -> Reading | None:
        net, value = self.model.net, self.model.value
        suction, surface = net.suctions[name], self.surfaces[name]
        level = math.nan if surface is None else value(net.nodes[surface].head)
        if level < self.floors.get(surface or "", -math.inf) + _DRY:
            feeders = self.plan.supply.feeders[name]
            if not feeders or running.intersection(feeders):
                self.starved.add(name)
            return None
        flow, head = value(suction.flow), value(suction.head)
        speed = value(net.pins[name, "speed"]) if (name, "speed") in net.pins else math.nan
        if head < self.plant.lowest_level - 0.5 * ABYSS:
            return None
        if flow <= 10 * TRICKLE:
            # Held shut by the head against it, a pump still has water at its inlet. One that stands at just its
            # shut-off head has a closed pipe on one side, and the heads there mean nothing.
            part = self.plant.components[name]
            if not isinstance(part, Pump):
                return None
            flow, against = 0.0, value(net.nodes[part.to].head) - head
            if not against > part.characteristic(self.plant).head_at(0.0, speed) + 1e-3:
                return None
        return Reading(flow, head, value(suction.required), value(suction.allowable), level, speed)
