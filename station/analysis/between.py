"""A pump's worst case part of the way from one year's to another's."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, replace

import numpy as np

from station.analysis.bench import Reading
from station.analysis.suction_result import CurvePoint, PumpSuction
from station.analysis.suction_terms import Air, work_out
from station.components.plant import Plant


def are_alike(one: PumpSuction, other: PumpSuction) -> bool:
    """Whether the same limit and the same pumps govern both. Between unlike cases there is none."""
    marks = [(p.limited_by, p.cavitation_axis_m is None, p.governing and p.governing.running) for p in (one, other)]
    return marks[0] == marks[1]


def between(plant: Plant, name: str, low: PumpSuction, high: PumpSuction, share: float) -> PumpSuction:
    """Of two that ``are_alike``. Every term is interpolated, so the axis, the lift and the margin agree."""

    def mix(one: float, other: float) -> float:
        return one + share * (other - one)

    def mix_each(one: Iterable[float], other: Iterable[float]) -> list[float]:
        return list(map(mix, one, other))

    def mix_named(one: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
        return {key: mix(value, other.get(key, value)) for key, value in one.items()}

    assert low._given and high._given
    (air, reading), (other_air, other_reading) = low._given, high._given
    pressure, altitude, temperature, weight, _ = mix_each(astuple(air), astuple(other_air))
    air = Air(pressure, altitude, temperature, weight, air.pressure_given)
    reading = reading and other_reading and Reading(*mix_each(reading, other_reading))
    levels = (
        low._levels and high._levels and (mix(low._levels[0], high._levels[0]), mix(low._levels[1], high._levels[1]))
    )
    pump = work_out(plant.components[name], plant, air, reading, levels)
    pump = replace(pump, suction_node=low.suction_node, _published=low._published)
    if (case := low.governing) and (other := high.governing):
        case = replace(case, levels=mix_named(case.levels, other.levels), inputs=mix_named(case.inputs, other.inputs))
        speed = case.speed and other.speed and mix(case.speed, other.speed)
        pump = replace(pump, governing=replace(case, flow_m3s=mix(case.flow_m3s, other.flow_m3s), speed=speed))
    if low.flow_k_m3s is not None and high.flow_k_m3s is not None:
        pump = replace(pump, flow_k_m3s=mix(low.flow_k_m3s, high.flow_k_m3s))
    if low._curve and high._curve:
        flows, *columns = np.array(high._curve).T
        # Only as far as both were drawn.
        points = [point for point in low._curve if point.flow <= flows[-1]]
        others = (
            [point.flow, *(np.interp(point.flow, flows, column).item() for column in columns)] for point in points
        )
        pump = replace(pump, _curve=tuple(CurvePoint(*point) for point in map(mix_each, points, others)))
    return pump
