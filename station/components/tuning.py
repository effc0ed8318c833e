"""Tuning controllers on the network's own response, linearised about steady flow at the mean demand."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, cast

import numpy as np

from station.components import control_layout as layout
from station.components import controller_laws as laws
from station.components.base import Link
from station.components.control_settings import read_target
from station.components.network import Network
from station.components.plant import Plant
from station.errors import InputError, SolverError
from station.inputs.varying import Varying
from station.physics import loop_shaping
from station.physics.loop_shaping import Tuning

# Shares of the mean demand at which loops are tuned: the first at which the target can be met.
_DEMANDS = (1.0, 0.5, 0.15)
# The inputs that take their mean, by kind.
_MEANS = {"offtake": "flow", "inflow": "flow", "reservoir": "level"}
# The inputs that shut a link at zero, by kind.
_SHUTS = {"gate": "opening", "valve": "opening", "pipe": "open", "pump": "on"}


class Loop(NamedTuple):
    """What tuning needs of a controller. ``loads`` holds the factor of each flow that it feeds forward."""

    name: str
    actor: int
    measure: str
    driven: str
    target: Varying
    limits: tuple[float, float]
    given: Tuning
    auto: bool
    loads: Mapping[str, float]
    lacks_start: bool  # it is to start at its steady output, but the canals start dry


class _Found(NamedTuple):
    tuning: Tuning
    per_flow: float  # the output that passes one more m³/s
    per_link_flow: float  # as much of that as is safe for flows that the outputs themselves change
    pool: Mapping[str, float]
    rank: int  # 0 on target, 1 off it, 2 dry


def tune_at_start(net: Network, loop: Loop) -> None:
    """Have what is open in a loop worked out once the start is solved. All loops share that work."""
    if net.pinned and not net.duration:
        return
    tuner = next((hook for hook in net.after_start if isinstance(hook, _Tuner)), None)
    if tuner is None:
        net.after_start.append(tuner := _Tuner(net))
    tuner.loops.append(loop)


class _Tuner:
    def __init__(self, net: Network) -> None:
        self.net = net
        self.loops: list[Loop] = []
        self.found: dict[str, _Found] | None = None

    def __call__(self, model: Any) -> None:
        net = self.net
        if self.found is None:
            self.found = self._tune(type(model))
        if lacking := [loop for loop in self.loops if loop.lacks_start]:
            with suppress(SolverError):
                steady = type(model)(_untuned(net.plant, self.loops), net.at, net.pinned)
                steady.solve()
                for loop in lacking:
                    model.parameters(loop.actor)[laws.FIRST] = steady.figure(loop.name, "output")
        for loop in self.loops:
            if loop.name in self.found:
                self._apply(loop, self.found[loop.name], model.parameters(loop.actor))
            elif (loop.auto or loop.loads) and net.duration:
                key, remedy = ("gain", "give a number") if loop.auto else ("feedforward", "leave this out")
                raise InputError(
                    f'{net.plant.label}: {net.plant.title(loop.name)}: {key}: "{loop.measure}" does not answer to '
                    f'"{loop.driven}" in steady flow, so it cannot be tuned. '
                    f"Check measure, drives and target, and that water reaches them; or {remedy}."
                )

    def _apply(self, loop: Loop, found: _Found, p: Any) -> None:
        facts, tuning = self.net.facts[loop.name], found.tuning
        if loop.auto:
            p[laws.GAIN], p[laws.RESET] = tuning.gain, tuning.interval / tuning.integral_time
            facts |= {"gain": tuning.gain, "integral_time_s": tuning.integral_time, **found.pool}
        if loop.loads:
            p[laws.PER_FLOW], p[laws.PER_LINK_FLOW] = found.per_flow, found.per_link_flow
            facts["feedforward_gain"] = found.per_flow
        if any(self.net.plant.components[name].role == "link" for name in loop.loads):
            facts["link_feedforward_gain"] = found.per_link_flow

    def _tune(self, make: Any) -> dict[str, _Found]:
        found: dict[str, _Found] = {}
        wanted = [loop.name for loop in self.loops if loop.auto or loop.loads]
        pumps = [loop.driven for loop in self.loops if self.net.plant.components[loop.driven].kind == "pump"]
        for plant in self._design_plants() if wanted else ():
            model = make(plant, self.net.at, self.net.pinned | {(pump, "on"): 1.0 for pump in pumps})
            with suppress(SolverError):
                model.solve()
                for name, new in _tune_about(model, self.loops).items():
                    if name not in found or new.rank < found[name].rank:
                        found[name] = new
            if all(name in found and not found[name].rank for name in wanted):
                break
        return found

    def _design_plants(self) -> Iterator[Plant]:
        """The plant as it starts; and then, for the loops that get no water so, with what is shut opened."""
        plant = self.net.plant
        yield from self._at_ever_less_demand(plant)
        if changes := _openings(plant, {loop.driven for loop in self.loops}):
            yield from self._at_ever_less_demand(_changed(plant, changes))

    def _at_ever_less_demand(self, plant: Plant) -> Iterator[Plant]:
        """The plant with its targets met at ever less demand; and at last with every output in mid range."""

        @cache
        def shape_mean(shape: Varying) -> float:
            signal = shape.signal(plant.period, 0.0 if plant.period.duration else self.net.at)
            if not plant.period.duration:
                return float(signal.values[0])
            spans = np.diff(signal.times, append=plant.period.duration)
            return float(spans @ (signal.values + 0.5 * signal.slopes * spans)) / plant.period.duration

        def mean(varying: Varying) -> float:
            scale, shape = varying.factored()
            return scale * shape_mean(shape)

        for share, between in (*((share, None) for share in _DEMANDS), (1.0, 0.5), (1.0, 0.9)):
            changes: dict[str, dict[str, Any]] = {}
            for name, part in plant.components.items():
                if key := _MEANS.get(part.kind):
                    value = mean(getattr(part, key)) * (share if part.kind == "offtake" else 1.0)
                    changes[name] = {key: Varying.of(value)}
            for loop in self.loops:
                target, (low, high) = mean(loop.target), loop.limits
                own = None if between is None else Varying.of(low + between * (high - low))
                changes[loop.driven] = {plant.components[loop.driven].controlled or "": own}
                changes[loop.name] = {"target": read_target(target, None), "min": low, "max": high}
                if plant.components[loop.measure].kind == "basin":
                    changes[loop.measure] = {"initial_level": target}
            yield _changed(_untuned(plant, self.loops), changes)


def _openings(plant: Plant, driven: set[str]) -> dict[str, dict[str, Varying]]:
    """For each link that is ever shut or off, and has no controller: its widest own setting, or else a usual one."""
    changes = {}
    for name, part in plant.components.items():
        key = _SHUTS.get(part.kind, "")
        if name not in driven and (own := getattr(part, key, None)) is not None and own.whole()[0] <= 0.0:
            usual = layout.natural_range(cast(Link, part), plant)[1] / 3 if part.kind == "gate" else 1.0
            changes[name] = {key: Varying.of(own.whole()[1] or usual)}
    return changes


def _changed(plant: Plant, changes: Mapping[str, Mapping[str, Any]]) -> Plant:
    changed = {name: plant.components[name].model_copy(update=keys) for name, keys in changes.items()}
    return replace(plant, components={**plant.components, **changed})


def _untuned(plant: Plant, loops: list[Loop]) -> Plant:
    """The plant with nothing left to tune. Its operating point is the same."""
    return _changed(plant, {loop.name: {"gain": 0.0, "feedforward": None} for loop in loops})


def _tune_about(model: Any, loops: list[Loop]) -> dict[str, _Found]:
    """The loops that answer in the model's present state: each tuned with the others held, then all eased together."""
    grid = loop_shaping.frequencies(min(loop.given.interval for loop in loops))
    measured, passed, echoed = _responses(model, loops, grid)
    alone = (_tune_one(model, loop, grid, measured[i, i], passed[i, i], len(loops) > 1) for i, loop in enumerate(loops))
    found = {i: one for i, one in enumerate(alone) if one}
    if not (live := [i for i, one in found.items() if not one.rank]):
        return {loops[i].name: one for i, one in found.items()}

    own = loop_shaping.up_to_nyquist(grid, max(loops[i].given.interval for i in live))
    per_flow = np.array([found[i].per_flow for i in live])
    feedback, feedforward = (
        np.stack([loop_shaping.sampled(grid, of[live, i], loops[i].given.interval, own).T for i in live], axis=-1)
        for of in (measured, echoed)
    )

    def eased(i: int, share: float) -> Tuning:
        tuning = found[i].tuning
        if not loops[i].auto:
            return tuning
        time = min(tuning.integral_time / share, loops[i].given.integral_time)
        return tuning._replace(gain=tuning.gain * share, integral_time=time)

    def open_loops(share: float, link_share: float) -> Any:
        controls = np.column_stack([eased(i, share).response(own) for i in live]) / per_flow
        return (controls[:, :, None] * feedback - link_share * feedforward) * per_flow

    share, link_share = loop_shaping.ease(open_loops)
    for i in live:
        found[i] = found[i]._replace(tuning=eased(i, share), per_link_flow=link_share * found[i].per_flow)
    return {loops[i].name: one for i, one in found.items()}


def _tune_one(model: Any, loop: Loop, grid: Any, measured: Any, passed: Any, coupled: bool) -> _Found | None:
    plant: Plant = model.net.plant
    span, is_level, interval = loop.limits[1] - loop.limits[0], loop.measure in model.net.nodes, loop.given.interval
    answers = np.abs(measured).max() * span > 1e-6
    if not (np.abs(passed).max() * span > 1e-6 and (answers or not loop.auto)):
        return None
    tuning = loop_shaping.tune(grid, measured, loop.given, coupled and is_level) if loop.auto else loop.given
    delay, pool = 0.0, {}
    if answers and (loop.measure in plant.beds or plant.components[loop.measure].kind == "basin"):
        delay, area = loop_shaping.delay_and_storage(grid, measured / passed, interval)
        pool = {"delay_s": delay, "storage_area_m2": area}
    slope = float(np.interp(0.5 * math.pi / (delay + 0.5 * interval), grid, np.abs(passed)))
    per_flow = (-1.0 if plant.components[loop.driven].kind == "weir" else 1.0) / slope

    error, target = (model.figure(loop.name, f"{key}_{'m' if is_level else 'm3s'}") for key in ("error", "target"))
    floor = layout.floor(loop.measure, plant) if is_level else None
    dry = floor is not None and target - error - floor < 0.2 * (target - floor)
    met = abs(error) <= 0.01 * (1.0 if is_level else abs(target))
    return _Found(tuning, per_flow, 0.5 * per_flow, pool, 0 if met else 2 if dry else 1)


def _responses(model: Any, loops: list[Loop], grid: Any) -> Any:
    """How each loop's measure, the flow of its driven link, and the link flows that it feeds forward answer to each
    output: three arrays, by loop, output and frequency.
    """
    from scipy.sparse import diags_array, lil_array
    from scipy.sparse.linalg import splu

    net: Network = model.net
    linears = [model.linearised(net.published["held"][loop.name]) for loop in loops]
    jacobian, mass, _, place = linears[0]
    links = [{n: f for n, f in loop.loads.items() if net.plant.components[n].role == "link"} for loop in loops]
    sums = [*({loop.measure: 1.0} for loop in loops), *({loop.driven: 1.0} for loop in loops), *links]
    picks = lil_array((len(sums), len(mass)))
    for row, parts in enumerate(sums):
        for name, factor in parts.items():
            for slot, sign in layout.unknowns_of(name, net):
                if slot in net.unknowns:
                    picks[row, place(slot)] += factor * sign
    # Rows differ in size by many orders, which would mislead the choice of pivots.
    rows = 1.0 / np.maximum(abs(jacobian).max(axis=1).toarray().ravel(), 1e-300)
    stiffness, inertia = (diags_array(rows) @ jacobian).tocsc(), diags_array(rows * mass, format="csc")
    forcing, pick = np.column_stack([rows * linear.forcing for linear in linears]).astype(complex), picks.tocsr()
    responses = np.zeros((len(sums), len(loops), len(grid)), dtype=complex)
    for i, frequency in enumerate(grid):
        with suppress(RuntimeError):  # singular: nothing answers
            responses[:, :, i] = pick @ splu((1j + loop_shaping.DAMPING) * frequency * inertia - stiffness).solve(
                forcing
            )
    return np.split(responses, 3)
