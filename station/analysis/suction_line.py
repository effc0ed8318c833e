"""A pump's suction side by itself: the head at its inlet for any flow that it may draw."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np

from station.analysis.bench import Bench, Case, Reading
from station.analysis.factors import Key
from station.analysis.layout import still_water, upstream, with_components
from station.components.base import Component
from station.components.inflow import Inflow
from station.components.pump import Pump
from station.errors import SolverError
from station.inputs.varying import Varying
from station.solver.model import Model

# Models of suction sides, by their components: the pumps of one station share theirs.
Models = dict[frozenset[str], Model]


def _tap(node: str) -> str:
    return f"\0{node}"


class SuctionLine:
    """Everything between a pump and the free surfaces upstream of it, as in one case.

    What leaves that pipework through other pumps keeps its flow; pumps that feed it follow their curves.
    """

    def __init__(self, bench: Bench, name: str, case: Case, models: Models) -> None:
        self._bench, self._name = bench, name
        plant, self._part = bench.plant, bench.plant.components[name]
        bench.go_to(case)
        net, value = bench.model.net, bench.model.value
        self.inlet, self._flow = net.suctions[name].node, value(net.suctions[name].flow)
        self._allowable = value(net.suctions[name].allowable)
        surfaces = plant.design_levels.keys() | plant.beds.keys()
        nodes = upstream(plant, self.inlet, surfaces, lambda link: link != name)
        self._pipework = nodes - surfaces
        near = {link for node in self._pipework for link in plant.attached[node]}
        self._links = {link for link in near - {name} if nodes.issuperset(plant.components[link].ports().values())}

        self.setting = {key: v for key, v in bench.setting(case).items() if key[0] in self._links or key[0] == name}
        self.setting |= {key: bench.model.figure(*key) for key in plant.driven if key[0] in self._links}
        self.setting |= {(node, "level"): value(net.nodes[node].level) for node in nodes & surfaces}
        # What the links that are left out bring to each node, by link.
        self._brought: dict[str, dict[str, float]] = {}
        for node in {node for link in near - self._links for node in plant.components[link].ports().values()}:
            if node in self._pipework:
                brought = self._brought[node] = {}
                for slot, sign in net.nodes[node].flows:
                    if slot in net.unknowns and (owner := net.unknowns[slot].owner) not in self._links:
                        brought[owner] = brought.get(owner, 0.0) + sign * value(slot)
        self._model = self._shared_model(nodes, models) if self._pipework else None

    def _shared_model(self, nodes: set[str], models: Models) -> Model:
        key = frozenset(nodes | self._links)
        if key not in models:
            plant = self._bench.plant
            parts: dict[str, Component] = {name: plant.components[name] for name in self._pipework | self._links}
            parts |= {node: still_water(*[self.setting[node, "level"]] * 2) for node in nodes - self._pipework}
            parts |= {_tap(node): Inflow.model_construct(at=node, flow=Varying.of(0.0)) for node in self._brought}
            models[key] = Model(with_components(plant, parts), pinned=self.setting | self._taps({}))
        return models[key]

    def _taps(self, flows: Mapping[str, float]) -> dict[Key, float]:
        """The net flow into each node, with these pumps drawing these flows in place of their own."""
        taps = {node: sum(brought.values()) for node, brought in self._brought.items()}
        for name, flow in flows.items():
            part = self._bench.plant.components[name]
            start = part.from_ if isinstance(part, Pump) else self.inlet
            more = flow - (self._flow if name == self._name else -self._brought[start].get(name, 0.0))
            for node, sign in ((start, -1.0), (part.ports()["to"], 1.0)):
                if node in taps:
                    taps[node] += sign * more
        return {(_tap(node), "flow"): flow for node, flow in taps.items()}

    def head(self, flow: float, others: Mapping[str, float] | None = None) -> float:
        """The head at the inlet while the pump draws this flow; NaN if the suction side cannot give it."""
        if self._model is None:
            return self.setting[self.inlet, "level"]
        pins = self._model.net.pins
        for key, value in (self.setting | self._taps({**(others or {}), self._name: flow})).items():
            if key in pins and self._model.value(pins[key]) != value:
                self._model.pin(*key, value)
        try:
            self._model.solve()
        except SolverError:
            return math.nan
        return self._model.figure(self.inlet, "head_m")

    def needs(self, flow: float) -> tuple[float, float]:
        """The required and the allowable NPSH at a flow. A jet pump's go with the square of its suction flow."""
        if isinstance(self._part, Pump):
            return self._part.npsh_at(self._bench.plant, flow, self.setting[self._name, "speed"])
        return (self._allowable * (flow / self._flow) ** 2,) * 2

    def published(self, name: str) -> tuple[float, float] | None:
        """The flows that a centrifugal pump's table covers, at the speed that it has here."""
        part = self._bench.plant.components[name]
        if not isinstance(part, Pump) or part.curve is None:
            return None
        speed = self.setting.get((name, "speed"), self._bench.plan.held[name, "speed"])
        low, high = part.characteristic(self._bench.plant).published
        return low * speed, high * speed

    def sharing(self) -> list[str]:
        """The other centrifugal pumps that draw from the same pipework, and do not feed this one."""
        names = sorted({name for brought in self._brought.values() for name in brought} - {self._name})
        parts = ((name, self._bench.plant.components[name]) for name in names)
        return [name for name, p in parts if isinstance(p, Pump) and p.curve and p.from_ in self._pipework]

    def feeding(self) -> list[str]:
        """The pumps that run in the suction side."""
        return [name for (name, key), on in self.setting.items() if key == "on" and on and name in self._links]

    def whole_curve(self, lowest: Mapping[str, float]) -> Reading | None:
        """Move to the worst flow of the published range, with the pumps that share the pipework doing the same.

        ``lowest`` holds the lowest level of each free surface. None if the pump has no published NPSH.
        """
        plant, name = self._bench.plant, self._name
        self.setting |= {(node, "level"): level for node, level in lowest.items() if (node, "level") in self.setting}
        self.setting[name, "speed"] = speed = self._bench.plan.held.get((name, "speed"), 1.0)
        span = self.published(name)
        if span is None or not isinstance(self._part, Pump) or math.isnan(self.needs(span[1])[1]):
            return None
        spans = {other: self.published(other) or span for other in self.sharing()}

        def others(flow: float) -> dict[str, float]:
            share = (flow - span[0]) / (span[1] - span[0])
            return {other: low + share * (high - low) for other, (low, high) in spans.items()}

        def reach(flow: float) -> float:
            found = self.head(flow, others(flow)) - self.needs(flow)[1]
            return math.inf if math.isnan(found) else found

        for factor in self._bench.factors:
            if factor.kind in ("flow", "setting", "speed") and any(key[0] in self._links for key in factor.keys):
                tries = []
                for position in (0, 1):
                    self.setting |= {key: v for key, v in factor.values(position).items() if key[0] in self._links}
                    tries.append((reach(span[1]), position, dict(self.setting)))
                self.setting = min(tries)[2]
        knots = [speed * flow for flows, _ in plant.curves[self._part.curve or ""].points.values() for flow in flows]
        flows = {float(flow) for flow in (*knots, *np.linspace(*span, 13)) if span[0] <= flow <= span[1]}
        if math.isinf(reach(span[1])):
            raise SolverError(
                f"{plant.label}: {plant.title(name)}: its suction side cannot pass {span[1]:.4g} m³/s, the end of its "
                "curve, so no axis is safe over the whole curve. Check the valves and pumps that feed it."
            )
        flow = min(sorted(flows, reverse=True), key=reach)
        for other, drawn in others(flow).items():
            self._hold(other, drawn)
        level = self.setting.get((self._bench.surfaces[name] or "", "level"), math.nan)
        return Reading(flow, self.head(flow), *self.needs(flow), level, speed)

    def _hold(self, name: str, flow: float) -> None:
        for key, sign in (("from", -1.0), ("to", 1.0)):
            if (node := self._bench.plant.components[name].ports()[key]) in self._brought:
                self._brought[node][name] = sign * flow


def crossing(margin: Callable[[float], float], known: Mapping[float, float], flow: float) -> float | None:
    """Q_K: the flow nearest to the operating one at which the margin is zero.

    It lies to the right if the margin there is positive, and else to the left. ``known`` holds margins by flow.
    """
    if abs(known[flow]) < 1e-6:
        return flow
    right = known[flow] > 0
    for a, b in pairwise(sorted((q for q in known if q == flow or (q > flow) == right), reverse=not right)):
        at_a, at_b = known[a], known[b]
        if at_a * at_b <= 0:
            for _ in range(40):  # regula falsi, in the Illinois form
                new = b - at_b * (b - a) / (at_b - at_a)
                if not abs(at_new := margin(new)) > 1e-6:
                    break
                a, at_a = (b, at_b) if at_new * at_b < 0 else (a, at_a / 2)
                b, at_b = new, at_new
            return new
    return None
