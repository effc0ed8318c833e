"""How well offtakes are served: adequacy, dependability and equity (after Molden and Gates), and where water went.

With r the delivery over the demand, every figure counts only the time in which there is a demand. The lack, 1 − r, is
what is tracked, so that full service gives exactly 1 and 0.
"""

import math
from collections.abc import Mapping
from statistics import fmean

from station.components.base import Figures
from station.components.network import Network
from station.components.records import Slot, Track
from station.native.marks import Floats, kernel

# No component has this name, so the tracks of the whole network go under it.
_WHOLE = ""
# A smaller lack is the solver's rounding.
_ROUNDING = 1e-6


@kernel
def _asks(p: Floats, x: Floats, out: Floats) -> float:
    out[0] = 1.0 if x[0] > 0.0 else 0.0
    return 0.0


@kernel
def _lacks(p: Floats, x: Floats, out: Floats) -> float:
    """Whether any offtake asks, the variation of r over those that do, and each one's lack and squared lack.

    Reads (share met, whether it asks) for each of p[0] offtakes.
    """
    count, total, squares = 0.0, 0.0, 0.0
    for i in range(int(p[0])):
        lack = min(1.0 - x[2 * i], 1.0) * x[2 * i + 1]
        if lack < _ROUNDING:
            lack = 0.0
        elif lack > 1.0 - _ROUNDING:
            lack = 1.0
        out[2 * i + 2], out[2 * i + 3] = lack, lack * lack
        count, total, squares = count + x[2 * i + 1], total + lack, squares + lack * lack
    out[0] = min(count, 1.0)
    out[1] = _variation(total / count, squares / count) if total > 0.0 else 0.0
    return 0.0


@kernel
def _variation(lack: float, square: float) -> float:
    """The coefficient of variation of r, from the means of the lack and of its square. Zero if nothing is delivered.

    >>> _variation(0.5, 0.5)
    1.0
    """
    variance = square - lack * lack
    return math.sqrt(variance) / (1.0 - lack) if variance > 1e-12 * square and lack < 1.0 - _ROUNDING else 0.0


class _Ledger:
    """All the offtakes of a network, followed by one law."""

    def __init__(self, net: Network) -> None:
        self.net = net
        self.offtakes: dict[str, tuple[Slot, Slot]] = {}
        self.asking: dict[Slot, Slot] = {}
        net.totals.append(self)
        net.after_build.append(self._build)

    def _build(self) -> None:
        net, count = self.net, len(self.offtakes)
        reads = [slot for pair in self.offtakes.values() for slot in pair]
        asks, spread, *lacks = net.derive(_WHOLE, _lacks, (float(count),), reads, 2 + 2 * count)
        net.track(_WHOLE, "asks", asks)
        net.track(_WHOLE, "spread", spread)
        for name, lack, square in zip(self.offtakes, lacks[::2], lacks[1::2], strict=True):
            net.track(name, "asks", self.offtakes[name][1])
            net.track(name, "lack", lack)
            net.track(name, "lack squared", square)

    def __call__(self, tracks: Mapping[str, Mapping[str, Track]]) -> Figures:
        def total(*keys: str) -> float:
            return math.fsum(own[key].total for own in tracks.values() for key in keys if key in own)

        served = [figures for name in self.offtakes if (figures := service(tracks[name]))["adequacy"] is not None]
        whole = tracks[_WHOLE]
        return {
            "demand_m3": math.fsum(tracks[name]["demand_m3s"].total for name in self.offtakes),
            "delivered_m3": math.fsum(tracks[name]["flow_m3s"].total for name in self.offtakes),
            "spill_m3": total("spill_m3s"),
            "lost_m3": total("seepage_m3s", "evaporation_m3s"),
            **{key: fmean(own[key] for own in served) if served else None for key in ("adequacy", "dependability")},
            "equity": whole["spread"].total / whole["asks"].total if served else None,
        }


def follow_service(name: str, net: Network, met: Slot, demand: Slot, scale: float) -> None:
    """Follow an offtake through a season. It gets the share ``met`` of scale × ``demand``."""
    if not net.duration:
        return
    ledger = net.shared(_Ledger)
    if scale and demand not in ledger.asking:
        ledger.asking[demand] = net.derive(name, _asks, (), (demand,), 1)[0]
    if scale:
        ledger.offtakes[name] = met, ledger.asking[demand]


def service(tracks: Mapping[str, Track]) -> Figures:
    """The indicators of one offtake; None for one that never asks for water."""
    seconds = tracks["asks"].total if "asks" in tracks else 0.0
    if not seconds > 0:
        return {"adequacy": None, "dependability": None}
    lack = tracks["lack"].total / seconds
    return {"adequacy": 1.0 - lack, "dependability": _variation(lack, tracks["lack squared"].total / seconds)}
