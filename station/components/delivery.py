"""How well offtakes are served: adequacy, dependability and equity (after Molden and Gates), and where water went.

With r the delivery over the demand, every figure counts only the time in which there is a demand. The lack, 1 − r, is
what is tracked, so that full service gives exactly 1 and 0.
"""

import math
from collections.abc import Collection, Mapping
from functools import partial
from statistics import fmean

import numpy as np

from station.components.base import FigureArrays, Figures
from station.components.lists import interleaved
from station.components.network import Network
from station.components.records import Slot
from station.components.tracks import Tracks
from station.native.marks import Floats, kernel

# No component has this name, so the tracks of the whole network go under it.
_WHOLE = ""
# A smaller lack is the solver's rounding.
_ROUNDING = 1e-6

# The share that an offtake gets of its demand, and that demand as a slot and its factor.
Service = tuple[Slot, Slot, float]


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


def follow_service(offtakes: Mapping[str, Service], net: Network) -> None:
    """Follow all the offtakes of a network through a season, by one law."""
    if not net.duration:
        return
    names, met = list(offtakes), [share for share, _, _ in offtakes.values()]
    demands = [demand if scale else net.constant(0.0) for _, demand, scale in offtakes.values()]
    distinct = list(dict.fromkeys(demands))
    asking = dict(zip(distinct, *net.derive_each(_asks, [()] * len(distinct), (distinct,), 1), strict=True))
    asks = [asking[demand] for demand in demands]
    any_asks, spread, *lacks = net.derive(_WHOLE, _lacks, (len(names),), interleaved(met, asks), 2 + 2 * len(names))
    net.track(_WHOLE, "any asks", any_asks)
    net.track(_WHOLE, "spread", spread)
    for key, slots in (("asks", asks), ("lack", lacks[::2]), ("lack squared", lacks[1::2])):
        net.track_each(names, key, slots)
    net.totals.append(partial(_totals, names))


def service(names: Collection[str], tracks: Tracks) -> FigureArrays:
    """The indicators of these offtakes; NaN for one that never asks for water."""
    seconds, lacks, squares = (tracks.each(key, names).total for key in ("asks", "lack", "lack squared"))
    seconds[~(seconds > 0)] = math.nan
    lacks, squares = lacks / seconds, squares / seconds
    spread = np.array(list(map(_variation, lacks.tolist(), squares.tolist())))
    return {"adequacy": 1.0 - lacks, "dependability": np.where(np.isnan(seconds), math.nan, spread)}


def _totals(names: list[str], tracks: Tracks, summaries: Mapping[str, Figures]) -> Figures:
    def total(*keys: str) -> float:
        return math.fsum(tracks.one(name, key).total for key in keys for name in tracks.tracked.get(key, ()))

    offtakes = [summaries[name] for name in names]
    served = [own for own in offtakes if own["adequacy"] is not None]
    return {
        **{key: math.fsum([own[key] for own in offtakes]) for key in ("demand_m3", "delivered_m3")},
        "spill_m3": total("spill_m3s"),
        "lost_m3": total("seepage_m3s", "evaporation_m3s"),
        **{key: fmean([own[key] for own in served]) if served else None for key in ("adequacy", "dependability")},
        "equity": total("spread") / total("any asks") if served else None,
    }
