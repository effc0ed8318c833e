"""The gain and integral time of a sampled controller, from the frequency response of what it controls."""

import math
from collections.abc import Callable
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

# Responses are taken at s = (i + DAMPING)·ω, which makes a resonance wide enough for the grid to find.
DAMPING = 0.03
_PER_DECADE, _SLOWEST = 30, 2 * math.pi / (60 * 86400)
# Images of the response that sampling folds in from either side. Anything quicker counts as instant.
_IMAGES = 2
# The gain as a share of that at which the loop would oscillate: alone, and among other loops.
_SHARE, _SHARE_AMONG = 0.25, 0.18
# The greatest amplification allowed of a disturbance, and of a change of target.
_SENSITIVITY, _OVERSHOOT = 1.6, 1.2


class Tuning(NamedTuple):
    """Times are in seconds; an integral time may be infinite."""

    gain: float
    integral_time: float
    derivative_time: float
    interval: float

    def response(self, frequencies: Any) -> Any:
        change = 1 - np.exp(-1j * frequencies * self.interval)
        lead, reset = self.derivative_time / self.interval, self.interval / self.integral_time
        return self.gain * (1 + lead * change + reset / change)


def frequencies(interval: float) -> Any:
    """The angular frequencies at which ``tune`` needs the response, for this interval or a longer one."""
    highest = (2 * _IMAGES + 1) * math.pi / interval
    lowest = min(_SLOWEST, 1e-4 * highest)
    return np.geomspace(lowest, highest, math.ceil(_PER_DECADE * math.log10(highest / lowest)))


def sampled(grid: Any, response: Any, interval: float, frequencies: Any) -> Any:
    """The response (along the last axis) of a plant whose input is held between samples, up to Nyquist's frequency."""
    nyquist = math.pi / interval
    logarithm = np.log(np.abs(response) + 1e-300) + 1j * np.unwrap(np.angle(response))

    def at(frequency: Any) -> Any:
        place = np.interp(np.log(np.abs(frequency)), np.log(grid), np.arange(len(grid)))
        before = np.minimum(place.astype(int), len(grid) - 2)
        value = np.exp(logarithm[..., before] + (place - before) * np.diff(logarithm)[..., before])
        return np.where(frequency > 0, value, np.conj(value))

    # What acts at once, and a store with no delay, are sampled exactly; only the rest is summed over the images.
    highest = (2 * _IMAGES + 1) * nyquist
    quickest, back = at(np.array([highest])), np.exp(-1j * frequencies * interval)
    rise = np.where(np.ptp(logarithm.imag, axis=-1, keepdims=True) < math.pi, -quickest.imag * highest, 0.0)
    images = (frequencies + 2 * k * nyquist for k in range(-_IMAGES, _IMAGES + 1))
    rest = sum((at(image) - quickest.real - rise / (1j * image)) / (1j * image * interval) for image in images)
    return quickest.real * back + rise * interval * back / (1 - back) + (1 - back) * rest


def up_to_nyquist(grid: Any, interval: float) -> Any:
    return np.append(grid[grid < math.pi / interval], math.pi / interval)


def _sign(grid: Any, response: Any) -> float:
    """At slow changes the phase is a right angle for each power of the frequency; what is left is the sign."""
    power = math.log(abs(response[1] / response[0])) / math.log(grid[1] / grid[0])
    return math.copysign(1.0, (response[0] * np.exp(-0.5j * math.pi * power)).real)


def delay_and_storage(grid: Any, response: Any, interval: float) -> tuple[float, float]:
    """A pool's delay (s) and storage area (m²), from the response of its level to a flow.

    >>> grid = frequencies(60.0)
    >>> delay, area = delay_and_storage(grid, np.exp(-600j * grid) / (1000j * grid), 60.0)
    >>> round(delay), round(area)
    (600, 1000)
    """
    response = response * _sign(grid, response)
    lags = np.maximum.accumulate(-np.unwrap(np.angle(response)))
    delay, last = 0.0, min(3 * math.pi, lags[-1])
    if last > 1.1 * math.pi:
        delay = float((last - math.pi) / np.ptp(np.interp([math.pi, last], lags, grid)))
    i = int(np.searchsorted(grid, 0.5 / (delay + 0.5 * interval)))
    return delay, float(1 / (grid[i] * abs(response[i])))


def tune(grid: Any, response: Any, given: Tuning, may_integrate: bool = False) -> Tuning:
    """A quarter of the gain at which the loop would oscillate, and the shortest integral time that keeps it calm.

    With ``may_integrate`` it is gentler, and must also be calm on a pool that has only delay and storage, which is
    what a pool becomes when other controllers hold its flows. A finite integral time is kept, and the gain lowered
    to suit.

    A store of 1000 m² behind a delay of 600 s oscillates at a gain of π/2 · 1000/(600 + 30) = 2.49:

    >>> grid = frequencies(60.0)
    >>> round(tune(grid, np.exp(-600j * grid) / (1000j * grid), Tuning(0.0, math.inf, 0.0, 60.0)).gain, 2)
    0.62
    """
    sign, own = _sign(grid, response), up_to_nyquist(grid, given.interval)
    plant = sampled(grid, sign * response, given.interval, own)
    crossing, size = _crossing(own, plant)
    lag, rise = 0.5 * math.pi / crossing, size * crossing
    plants = np.array([plant, rise * np.exp(-1j * own * lag) / (1j * own)] if may_integrate else [plant])
    led = plant * given._replace(gain=1.0, integral_time=math.inf).response(own)
    crossing, size = _crossing(own, led)
    share = _SHARE_AMONG if may_integrate else _SHARE
    gain, time = share / np.abs(led)[own > crossing].max(initial=size), given.integral_time

    def unrest(gain: float, time: float) -> float:
        loops = plants * given._replace(gain=gain, integral_time=time).response(own)
        return float(np.max(np.maximum(1 / _SENSITIVITY, np.abs(loops) / _OVERSHOOT) / np.abs(1 + loops)))

    while unrest(gain, math.inf) > 0.9:  # a resonance just short of half a turn
        gain /= 1.1
    # Both searches set out from a loop that is surely stable, and so cannot pass unnoticed into instability.
    if math.isinf(time):
        time = 30.0 * max(lag, 1 / (gain * rise))
        while time > 0.2 * given.interval and unrest(gain, time / 1.05) <= 1:
            time /= 1.05
    else:
        gains = gain * np.geomspace(1e-3, 1.0, 100)
        unrests = np.maximum([unrest(trial, time) for trial in gains], 1.0)
        stable = np.cumprod(unrests < 3 * unrests[0]) == 1
        gain = gains[stable & (unrests == unrests[stable].min())][-1]
    return given._replace(gain=sign * float(gain), integral_time=float(time))


def ease(loops: Callable[[float, float], Any]) -> tuple[float, float]:
    """The shares of their own gains, and then of the feedforward between them, at which loops stay calm together.

    ``loops`` gives the open loops at those two shares: a matrix for each frequency, in units of flow. Their spread
    is the most that a disturbance grows from one loop to another.
    """

    def spread(feedback: float, feedforward: float) -> float:
        matrices = loops(feedback, feedforward)
        own = np.eye(matrices.shape[-1])
        return float((np.abs(np.linalg.inv(own + matrices)) / np.where(own, 1.1 * _SENSITIVITY, 1.0)).max())

    # Errors grow with the spread and shrink with the gains. Past a steep rise of the spread lies instability.
    shares = np.geomspace(0.1, 1.0, 23)
    spreads = np.maximum([spread(share, 0.0) for share in shares], 1.0)
    stable = np.cumprod(spreads < 3 * np.minimum.accumulate(spreads)) == 1
    best = int(np.argmin(np.where(stable, spreads / shares**0.75, math.inf)))
    feedback, most = float(shares[best]), 1.2 * spreads[best]
    calm = takewhile(lambda share: spread(feedback, share) <= most, np.linspace(0.0, 1.0, 21).tolist())
    return feedback, [*calm][-1]


def _crossing(grid: Any, plant: Any) -> tuple[float, float]:
    """The first frequency at which the response lags by half a turn, or else the last; and its size there."""
    lags = -np.unwrap(np.angle(plant))
    past = np.flatnonzero(lags >= math.pi)
    crossing = grid[-1]
    if len(past) and past[0]:
        crossing = np.interp(math.pi, lags[past[0] - 1 : past[0] + 1], grid[past[0] - 1 : past[0] + 1])
    return float(crossing), float(np.interp(crossing, grid, np.abs(plant)))
