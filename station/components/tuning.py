"""Tuning controllers on the network's own response, linearised about steady flow at the mean demand."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from station.components import control_layout as layout
from station.components import controller_laws as laws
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


class Loop(NamedTuple):
    """What tuning needs of a controller. A gain or an integral time of None is open."""

    name: str
    actor: int
    measure: str
    driven: str
    target: Varying
    low: float
    high: float
    gain: float | None
    interval: float
    integral_time: float | None
    derivative_time: float
    feeds_forward: bool
    lacks_start: bool  # it is to start at its steady output, but the canals start dry

    @property
    def needs_tuning(self) -> bool:
        return self.gain is None or self.feeds_forward


class _Found(NamedTuple):
    tuning: Tuning
    per_flow: float  # the output that passes one more m³/s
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
            elif loop.needs_tuning and net.duration:
                key, remedy = ("gain", "give a number") if loop.gain is None else ("feedforward", "leave this out")
                raise InputError(
                    f'{net.plant.label}: {net.plant.title(loop.name)}: {key}: "{loop.measure}" does not answer to '
                    f'"{loop.driven}" in steady flow, so it cannot be tuned. '
                    f"Check measure, drives and target, or {remedy}."
                )

    def _apply(self, loop: Loop, found: _Found, p: Any) -> None:
        facts, tuning = self.net.facts[loop.name], found.tuning
        if loop.gain is None:
            p[laws.GAIN], p[laws.RESET] = tuning.gain, loop.interval / tuning.integral_time
            facts |= {"gain": tuning.gain, "integral_time_s": tuning.integral_time, "delay_s": tuning.delay}
            if loop.measure in self.net.plant.beds or self.net.plant.components[loop.measure].kind == "basin":
                facts["storage_area_m2"] = 1.0 / (tuning.rise * abs(found.per_flow))
        if loop.feeds_forward:
            p[laws.PER_FLOW] = facts["feedforward_gain"] = found.per_flow

    def _tune(self, make: Any) -> dict[str, _Found]:
        found: dict[str, _Found] = {}
        loops = [loop for loop in self.loops if loop.needs_tuning]
        pumps = [loop.driven for loop in self.loops if self.net.plant.components[loop.driven].kind == "pump"]
        for plant in self._design_plants():
            if not (loops := [loop for loop in loops if loop.name not in found or found[loop.name].rank]):
                break
            model = make(plant, self.net.at, self.net.pinned | {(pump, "on"): 1.0 for pump in pumps})
            with suppress(SolverError):
                model.solve()
                for name, new in _tune_about(model, loops, len(self.loops) > 1).items():
                    if name not in found or new.rank < found[name].rank:
                        found[name] = new
        return found

    def _design_plants(self) -> Iterator[Plant]:
        """The plant with its targets met at ever less demand; and at last with every output in mid range."""
        plant = self.net.plant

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
                target = mean(loop.target)
                own = None if between is None else Varying.of(loop.low + between * (loop.high - loop.low))
                changes[loop.driven] = {plant.components[loop.driven].controlled or "": own}
                changes[loop.name] = {"target": read_target(target, None), "min": loop.low, "max": loop.high}
                if plant.components[loop.measure].kind == "basin":
                    changes[loop.measure] = {"initial_level": target}
            yield _changed(_untuned(plant, self.loops), changes)


def _changed(plant: Plant, changes: Mapping[str, Mapping[str, Any]]) -> Plant:
    changed = {name: plant.components[name].model_copy(update=keys) for name, keys in changes.items()}
    return replace(plant, components={**plant.components, **changed})


def _untuned(plant: Plant, loops: list[Loop]) -> Plant:
    """The plant with nothing left to tune. Its operating point is the same."""
    return _changed(plant, {loop.name: {"gain": 0.0, "feedforward": None} for loop in loops})


def _tune_about(model: Any, loops: list[Loop], coupled: bool) -> dict[str, _Found]:
    """Each loop that answers in the model's present state, tuned with the other outputs held."""
    net: Network = model.net
    frequencies = loop_shaping.frequencies(min(loop.interval for loop in loops))
    found = {}
    for loop, (measured, passed) in zip(loops, _responses(model, loops, frequencies), strict=True):
        span, is_level = loop.high - loop.low, loop.measure in net.nodes
        unit = "m" if is_level else "m3s"
        if not (np.abs(passed).max() * span > 1e-6 and (loop.gain is not None or np.abs(measured).max() * span > 1e-6)):
            continue
        tuning, frequency = Tuning(0.0, math.inf, 0.0, 0.0), math.pi / loop.interval
        if loop.gain is None:
            times = (loop.interval, loop.integral_time, loop.derivative_time)
            tuning = loop_shaping.tune(frequencies, measured, *times, may_integrate=coupled and is_level)
            frequency = 0.5 * math.pi / (tuning.delay + 0.5 * loop.interval)
        slope = float(np.interp(frequency, frequencies, np.abs(passed)))
        opens = -1.0 if net.plant.components[loop.driven].kind == "weir" else 1.0

        error, target = (model.figure(loop.name, f"{key}_{unit}") for key in ("error", "target"))
        floor = layout.floor(loop.measure, net.plant) if is_level else None
        dry = floor is not None and target - error - floor < 0.2 * (target - floor)
        met = abs(error) <= 0.01 * (1.0 if is_level else abs(target))
        found[loop.name] = _Found(tuning, opens / slope, 0 if met else 2 if dry else 1)
    return found


def _responses(model: Any, loops: list[Loop], frequencies: Any) -> Any:
    """By loop and frequency: how its measure, and the flow of its driven link, answer to its output."""
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import splu

    net: Network = model.net
    linears = [model.linearised(net.published[loop.name, "held"]) for loop in loops]
    jacobian, mass, _, place = linears[0]
    forcing = np.column_stack([linear.forcing for linear in linears]).astype(complex)
    picks = np.zeros((len(loops), 2, len(mass)))
    for pair, loop in zip(picks, loops, strict=True):
        for pick, name in zip(pair, (loop.measure, loop.driven), strict=True):
            for slot, factor in layout.unknowns_of(name, net):
                if slot in net.unknowns:
                    pick[place(slot)] = factor
    # Rows differ in size by many orders, which would mislead the choice of pivots.
    rows = 1.0 / np.maximum(abs(jacobian).max(axis=1).toarray().ravel(), 1e-300)
    stiffness, inertia = (diags_array(rows) @ jacobian).tocsc(), diags_array(rows * mass, format="csc")
    responses = np.zeros((len(loops), 2, len(frequencies)), dtype=complex)
    for i, frequency in enumerate(frequencies):
        with suppress(RuntimeError):  # singular: nothing answers
            factors = splu((1j + loop_shaping.DAMPING) * frequency * inertia - stiffness)
            responses[:, :, i] = np.einsum("lkn,nl->lk", picks, factors.solve(rows[:, None] * forcing))
    return responses
