"""The gain and integral time of a sampled controller, from the frequency response of what it controls."""

import math
from typing import Any, NamedTuple

import numpy as np

# Responses are taken at s = (i + DAMPING)·ω, which makes a resonance wide enough for the grid to find.
DAMPING = 0.03
_PER_DECADE, _SLOWEST = 30, 2 * math.pi / (60 * 86400)
# Images of the response that sampling folds in from either side. Anything quicker counts as instant.
_IMAGES = 2
# The gain as a share of that at which the loop would oscillate.
_SHARE = 0.25
# The greatest amplification allowed of a disturbance, and of a change of target.
_SENSITIVITY, _OVERSHOOT = 1.6, 1.2


class Tuning(NamedTuple):
    """``delay`` (s) and ``rise`` (of the measure in a second, for a unit of output) describe the pool."""

    gain: float
    integral_time: float
    delay: float
    rise: float


def frequencies(interval: float) -> Any:
    """The angular frequencies at which ``tune`` needs the response, for this interval or a longer one."""
    highest = (2 * _IMAGES + 1) * math.pi / interval
    lowest = min(_SLOWEST, 1e-4 * highest)
    return np.geomspace(lowest, highest, math.ceil(_PER_DECADE * math.log10(highest / lowest)))


def sampled(grid: Any, response: Any, interval: float) -> tuple[Any, Any]:
    """Frequencies up to Nyquist's, and the response there of a plant whose input is held between samples."""
    nyquist = math.pi / interval
    own = np.append(grid[grid < nyquist], nyquist)
    logarithm = np.log(np.abs(response) + 1e-300) + 1j * np.unwrap(np.angle(response))

    def at(frequency: Any) -> Any:
        value = np.exp(np.interp(np.log(np.abs(frequency)), np.log(grid), logarithm))
        return np.where(frequency > 0, value, np.conj(value))

    instant, back = at((2 * _IMAGES + 1) * nyquist).real, np.exp(-1j * own * interval)
    images = (own + 2 * k * nyquist for k in range(-_IMAGES, _IMAGES + 1))
    return own, instant * back + (1 - back) * sum((at(image) - instant) / (1j * image * interval) for image in images)


def tune(
    grid: Any,
    response: Any,
    interval: float,
    integral_time: float | None = None,
    derivative_time: float = 0.0,
    may_integrate: bool = False,
) -> Tuning:
    """A quarter of the gain at which the loop would oscillate, and the shortest integral time that keeps it calm.

    With ``may_integrate`` it must also be calm on a pool that has only delay and storage, which is what a pool
    becomes when other controllers hold its flows. A given integral time is kept, and the gain lowered to suit.

    A store of 1000 m² behind a delay of 600 s, which would oscillate at a gain of π/2 · 1000/(600 + 30):

    >>> grid = frequencies(60.0)
    >>> found = tune(grid, np.exp(-600j * grid) / (1000j * grid), 60.0)
    >>> round(found.gain, 2), round(found.delay, -1), round(1 / found.rise, -2)
    (0.62, 600.0, 1000.0)
    """
    # At slow changes the phase is a right angle for each power of the frequency; what is left is the sign.
    power = math.log(abs(response[1] / response[0])) / math.log(grid[1] / grid[0])
    sign = math.copysign(1.0, (response[0] * np.exp(-0.5j * math.pi * power)).real)
    own, plant = sampled(grid, sign * response, interval)
    change = 1 - np.exp(-1j * own * interval)
    lead = 1 + derivative_time / interval * change

    crossing, size = _crossing(own, plant)
    lag, rise = 0.5 * math.pi / crossing, size * crossing
    crossing, size = _crossing(own, plant * lead)
    gain = _SHARE / np.abs(plant * lead)[own > crossing].max(initial=size)
    plants = np.array([plant, rise * np.exp(-1j * own * lag) / (1j * own)] if may_integrate else [plant])

    def unrest(gain: float, time: float) -> float:
        loops = plants * gain * (lead + interval / time / change)
        return float(np.max(np.maximum(1 / _SENSITIVITY, np.abs(loops) / _OVERSHOOT) / np.abs(1 + loops)))

    # Both searches start from a loop that is surely stable, and so cannot pass unnoticed into instability.
    if integral_time is None:
        integral_time = 30.0 * max(lag, 1 / (gain * rise))
        while integral_time > 0.2 * interval and unrest(gain, integral_time / 1.05) <= 1:
            integral_time /= 1.05
    else:
        gains = gain * np.geomspace(1e-3, 1.0, 100)
        unrests = np.maximum([unrest(trial, integral_time) for trial in gains], 1.0)
        stable = np.cumprod(unrests < 3 * unrests[0]) == 1
        gain = gains[stable & (unrests == unrests[stable].min())][-1]
    return Tuning(sign * float(gain), float(integral_time), max(lag - 0.5 * interval, 0.0), rise)


def _crossing(grid: Any, plant: Any) -> tuple[float, float]:
    """The first frequency at which the response lags by half a turn, or else the last; and its size there."""
    lags = -np.unwrap(np.angle(plant))
    past = np.flatnonzero(lags >= math.pi)
    crossing = grid[-1]
    if len(past) and past[0]:
        crossing = np.interp(math.pi, lags[past[0] - 1 : past[0] + 1], grid[past[0] - 1 : past[0] + 1])
    return float(crossing), float(np.interp(crossing, grid, np.abs(plant)))
