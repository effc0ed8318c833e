"""The water's properties as slots of the network, following its temperature."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from station.components.records import Slot
from station.inputs.signal import Signal
from station.physics import water

if TYPE_CHECKING:
    from station.components.network import Network

# Properties are taken as straight between temperatures this far apart, which errs by under 0.1 mm of vapour head.
_KELVINS = 0.25


class Water:
    """Each property is worked out when it is first asked for."""

    def __init__(self, net: "Network", temperature: Signal) -> None:
        self._net, self._temperature = net, temperature
        self._slots: dict[str, Slot] = {}

    def _of(self, key: str, law: Callable[[float], float]) -> Slot:
        """Readings just under 0 °C count as 0."""
        if key not in self._slots:
            self._slots[key] = self._net.signal(
                _mapped(self._temperature, lambda t: law(max(t, 0.0)), self._net.duration)
            )
        return self._slots[key]

    def _weight(self, temperature: float) -> float:
        site = self._net.plant.site
        return (site.density or water.density(temperature)) * site.gravity

    @property
    def weight(self) -> Slot:
        """ρg, N/m³."""
        return self._of("weight", self._weight)

    @property
    def viscosity(self) -> Slot:
        """Kinematic, m²/s."""
        return self._of("viscosity", lambda t: self._net.plant.site.viscosity or water.viscosity(t))

    @property
    def above_vapour(self) -> Slot:
        """(air pressure − vapour pressure)/ρg, m."""
        air = self._net.plant.air_pressure
        return self._of("above_vapour", lambda t: (air - water.vapour_pressure(t)) / self._weight(t))


def water_of(net: "Network") -> Water:
    pinned = net.pinned.get(("site", "water_temperature"))
    if pinned is not None:
        return Water(net, Signal(np.zeros(1), np.array([pinned]), np.zeros(1), ()))
    return Water(net, net.read("site", "water_temperature", net.plant.site.water_temperature))


def _mapped(signal: Signal, law: Callable[[float], float], duration: float) -> Signal:
    """law(signal), with each ramp cut into pieces short enough to be straight."""
    if len(signal.times) == 1 and (signal.slopes[0] == 0 or duration == 0):
        return Signal(np.zeros(1), np.array([law(float(signal.values[0]))]), np.zeros(1), ())
    spans = np.maximum(np.diff(signal.times, append=duration), 0.0)
    pieces = np.maximum(np.ceil(np.abs(signal.slopes) * spans / _KELVINS), 1).astype(int)
    owner = np.repeat(np.arange(len(spans)), pieces)
    span = (spans / pieces)[owner]
    elapsed = (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]) * span
    first = signal.values[owner] + signal.slopes[owner] * elapsed
    last = first + signal.slopes[owner] * span
    low, high = min(first.min(), last.min()), max(first.max(), last.max())
    grid = np.linspace(low, high, int((high - low) / _KELVINS) + 2)
    table = [law(temperature) for temperature in grid.tolist()]
    start, end = np.interp(first, grid, table), np.interp(last, grid, table)
    return Signal(signal.times[owner] + elapsed, start, (end - start) / np.where(span > 0, span, 1.0), ())
