"""Figures of the cavitation check: NPSH against flow, and a section through the station."""

import math
from typing import TYPE_CHECKING

from station.analysis.suction_result import SuctionResult
from station.report import style
from station.units import System, number, unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WATER, _NEED, _GOOD, _INK, _GREY = style.BLUE, style.RED, style.GREEN, style.INK, style.GREY
_CLEAR = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}


def _blank(name: str, title: str) -> tuple["Figure", "Axes"]:
    figure, (axes,) = style.panels(height=3.6)
    style.title(axes, f"{style.plain(name)}: {title}")
    return figure, axes


def _nothing(axes: "Axes", reason: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, ha="center", color=_GREY, transform=axes.transAxes)


def _length(value: float, units: System) -> str:
    return f"{number('level_m', value, units)} {unit('level_m', units)[0]}"


def npsh_figure(result: SuctionResult, name: str, units: System = "si") -> "Figure":
    """Available and allowable NPSH against flow in the governing case, with the operating point A and point K."""
    import numpy as np

    pump = result[name]
    figure, axes = _blank(name, "NPSH in the governing case")
    if not pump._curve or pump.governing is None or pump.axis_m is None:
        _nothing(axes, "No NPSH curve, or no case in which it delivers.")
        return figure
    (length, metre), (discharge, size) = unit("head_m", units), unit("flow_m3s", units, pump.kind)
    flows, heads, required, allowable = np.array(pump._curve).T
    axis = pump.axis_m if pump.set_axis_m is None else pump.set_axis_m
    a, k = pump.governing.flow_m3s, pump.flow_k_m3s
    last = min(flows[-1], 1.1 * max(a, k or 0.0, pump._published[1] if pump._published else 1.3 * a))
    which = "highest axis" if pump.set_axis_m is None else "axis as set"
    axes.plot(flows / size, (heads - axis) / metre, color=_WATER, label=f"available, {which} ({_length(axis, units)})")
    if abs(axis - pump.axis_m) > 0.01:
        label = f"available, highest axis ({_length(pump.axis_m, units)})"
        axes.plot(flows / size, (heads - pump.axis_m) / metre, color=_GOOD, linestyle="--", label=label)
    axes.plot(flows / size, allowable / metre, color=_NEED, label="allowable")
    if (required < allowable).any():
        axes.plot(flows / size, required / metre, color=_NEED, linestyle=":", linewidth=1, label="required")
    if pump._published:
        label = "outside the maker's table"
        for start, end in ((0.0, pump._published[0]), (pump._published[1], last)):
            if end > start:
                axes.axvspan(start / size, end / size, color="#eeeeee", zorder=0, label=label)
                label = ""
    axes.axvline(a / size, color=_GREY, linewidth=0.8)
    together = k is not None and abs(k - a) < 0.004 * last
    points = [("A = K" if together else "A", a), *([("K", k)] if k is not None and not together else [])]
    for letter, flow in points:
        place = (flow / size, (float(np.interp(flow, flows, heads)) - axis) / metre)
        label = f"{letter}: {number('flow_m3s', flow, units, pump.kind)} {discharge}"
        axes.plot(*place, "o", color=_INK, markerfacecolor="white" if letter == "K" else _INK, label=label)
        offset = (7, -13) if letter == "K" else (-5, 7)
        side = "left" if letter == "K" else "right"
        axes.annotate(letter, place, xytext=offset, textcoords="offset points", ha=side, size=style.FONT, bbox=_CLEAR)
    shown = flows <= last
    top = np.nanmax([*(heads[shown] - min(axis, pump.axis_m)), np.interp(last, flows, allowable)])
    bottom = min(0.0, float(np.interp(a, flows, heads)) - axis - 0.5)
    axes.set(xlim=(0, last / size), ylim=(bottom / metre, 1.15 * top / metre), ylabel=f"NPSH ({length})")
    axes.set_xlabel(f"{'Flow' if pump.kind == 'pump' else 'Suction flow'} ({discharge})")
    style.legend(figure, 3)
    return figure


def section_figure(result: SuctionResult, name: str, units: System = "si") -> "Figure":
    """A section, to scale in height only: the suction water's levels, the axis as set and the admissible axis."""
    pump = result[name]
    figure, axes = _blank(name, "section through the station")
    axis = pump.axis_m if pump.set_axis_m is None else pump.set_axis_m
    if axis is None or pump._levels is None:
        _nothing(axes, "No axis, or no free water surface upstream.")
        return figure
    length, metre = unit("level_m", units)
    lines = [
        ("highest admissible axis", pump.axis_m, _GOOD, "--"),
        ("axis as set", pump.set_axis_m, _NEED if pump.verdict == "inadmissible" else _INK, "-."),
        ("cavitation limit", pump.cavitation_axis_m if pump.limited_by == "priming" else None, _GREY, ":"),
        ("priming limit", pump.priming_axis_m if pump.limited_by == "cavitation" else None, _GREY, ":"),
    ]
    marks = sorted((level / metre, text, colour, dashes) for text, level, colour, dashes in lines if level is not None)
    low, high, axis = pump._levels[0] / metre, pump._levels[1] / metre, axis / metre
    least, most = min(low, marks[0][0]), max(high, marks[-1][0])
    room = 0.3 * max(most - least, 2 / metre)
    bed, top = least - 1.3 * room, most + 0.8 * room

    axes.fill_between([0, 3.6], bed, low, color=_WATER, alpha=0.3, linewidth=0)
    axes.fill_between([0, 3.6], low, high, color=_WATER, alpha=0.1, linewidth=0)
    floor = axis - 0.45 * room
    ground = ([0, 3.6, 3.6, 3.9, 3.9, 6.8], [bed, bed, high + 0.3 * room, high + 0.3 * room, floor, floor])
    if floor > high + 0.3 * room:
        ground = ([0, 3.6, 3.6, 6.8], [bed, bed, floor, floor])
    axes.fill_between(ground[0], bed - 0.3 * room, ground[1], color=style.GROUND, edgecolor=_GREY, linewidth=0.6)
    waters = [("lowest", low, "top"), ("highest", high, "bottom")] if high > low + 1e-3 else [("level", low, "bottom")]
    for word, level, side in waters:
        axes.hlines(level, 0, 3.6, color=_WATER)
        text = f"{style.plain(str(pump.suction_node), 20)}, {word}\n{_length(level * metre, units)}"
        offset = (3, 3 if side == "bottom" else -3)
        axes.annotate(
            text, (0, level), xytext=offset, textcoords="offset points", va=side, color=_WATER, size=style.FONT
        )
    mouth = min(low - 0.7 * room, axis)
    axes.plot([3.0, 3.0, 5.4, 5.4], [mouth, axis, axis, top - 0.1 * room], color=_GREY, linewidth=5)
    axes.plot(5.4, axis, "o", markersize=24, color=_INK, markerfacecolor="white", zorder=3)
    axes.plot(5.4, axis, "+", markersize=12, color=_INK, zorder=4)

    place = -math.inf
    for level, text, colour, dashes in marks:
        place = max(level, place + 0.13 * (top - bed))
        axes.plot([4.0, 6.8, 7.1], [level, level, place], color=colour, linestyle=dashes, linewidth=1.2, zorder=5)
        axes.text(7.2, place, f"{text}\n{_length(level * metre, units)}", color=colour, va="center", size=style.FONT)
    axes.set(xlim=(0, 10), ylim=(bed - 0.3 * room, max(top, place + 0.3 * room)), xticks=[])
    axes.set_ylabel(f"Elevation ({length})")
    axes.grid(False)
    axes.spines["bottom"].set_visible(False)
    return figure
