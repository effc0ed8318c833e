"""One zone of a plant on a test bench: solved case by case, with what each pump's suction then reads."""

import math
from typing import NamedTuple

from station.analysis.factors import Factor, Key, Plan
from station.components.laws import ABYSS, TRICKLE
from station.errors import SolverError
from station.solver.model import Model

# A position for each factor.
Case = tuple[float, ...]
# A canal with less water than this at a pump's intake has been drawn dry, m.
_DRY = 1e-3


class Reading(NamedTuple):
    """A pump that delivers, in one case. ``level`` is that of its free surface; NaN if it has none."""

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
    """``solved`` keeps every case tried. A pump that is at rest, cut off or shut out has no reading in it."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.plant = plan, plan.plant
        pins = plan.held | {key: 1.0 for factor in plan.factors for key in factor.keys if key[1] == "on"}
        self.model = Model(self.plant, pinned=pins)
        net = self.model.net
        self.factors = [factor for factor in plan.factors if any(key in net.pins for key in factor.keys)]
        self.unvaried = [key for factor in plan.factors for key in factor.keys if key not in net.pins]
        self.surfaces = {name: self.plant.surface_above(name, found.node) for name, found in net.suctions.items()}
        self.solved: dict[Case, dict[str, Reading]] = {}
        self.failed: dict[Case, str] = {}
        # The pumps that drew a canal dry in some case, though it was being fed.
        self.starved: set[str] = set()
        self._set: Case | None = None

    def setting(self, case: Case) -> dict[Key, float]:
        """The value of every pinned input in a case."""
        found = dict(self.plan.held)
        for factor, position in zip(self.factors, case, strict=True):
            found |= factor.values(position)
        return found

    def running(self, case: Case) -> list[str]:
        groups = ((factor, at) for factor, at in zip(self.factors, case, strict=True) if factor.kind == "pumps")
        return sorted(name for factor, at in groups for name, _ in factor.keys[: int(at)])

    def tidy(self, case: Case) -> Case:
        """The same case with the speeds of pumps at rest left at their first position."""
        running = set(self.running(case))

        def idle(factor: Factor) -> bool:
            return factor.kind == "speed" and not any(name in running for name, _ in factor.keys)

        return tuple(0 if idle(factor) else at for factor, at in zip(self.factors, case, strict=True))

    def read(self, case: Case) -> dict[str, Reading]:
        case = self.tidy(case)
        if case not in self.solved and case not in self.failed:
            running = set(self.running(case))
            passive = self.model.net.suctions.keys() - {name for unit in self.plan.units for name in unit}
            names = [name for name in sorted(running | passive) if self.plan.supply.reaches(name, running)]
            try:
                if names:
                    self.go_to(case)
                found = ((name, self._reading(name, running)) for name in names)
                self.solved[case] = {name: reading for name, reading in found if reading}
            except SolverError as error:
                self.failed[case] = str(error)
        return self.solved.get(case, {})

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
        if surface is not None and surface not in self.plant.design_levels and level < self.plant.beds[surface] + _DRY:
            feeders = self.plan.supply.feeders[name]
            if not feeders or running.intersection(feeders):
                self.starved.add(name)
            return None
        flow, head = value(suction.flow), value(suction.head)
        if flow <= 10 * TRICKLE or head < self.plant.lowest_level - 0.5 * ABYSS:
            return None
        speed = value(net.pins[name, "speed"]) if (name, "speed") in net.pins else math.nan
        return Reading(flow, head, value(suction.required), value(suction.allowable), level, speed)
