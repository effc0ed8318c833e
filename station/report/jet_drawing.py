"""A jet pump in section, with its dimensions. The throat's entry is at x = 0, and the axis at y = 0."""

from typing import TYPE_CHECKING, Any

from station.design import Design
from station.report.style import FONT, GREY, INK, WATER, new_figure
from station.units import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_JET = "#f8e0c4"
_TEXT: dict[str, Any] = {"fontsize": FONT, "color": INK}


def _size(metres: float, units: System) -> str:
    if units == "us":
        return f"{metres / 0.0254:.2f} in"
    return f"{1e3 * metres:.1f} mm" if metres < 0.1 else f"{1e3 * metres:.0f} mm"


def _body(axes: Any, x: list[float], radius: list[float], colour: str) -> None:
    axes.fill_between(x, [-r for r in radius], radius, color=colour, linewidth=0)
    for side in (1, -1):
        axes.plot(x, [side * r for r in radius], color="black", linewidth=1.3)


def _arrow(axes: Any, start: tuple[float, float], end: tuple[float, float]) -> None:
    style = {"arrowstyle": "<->", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7}
    axes.annotate("", end, start, arrowprops=style)


def _callout(axes: Any, text: str, at: tuple[float, float], place: tuple[float, float]) -> None:
    """``place`` is x as a share of the drawing's width, and y in metres."""
    line = {"arrowstyle": "-", "linewidth": 0.5, "color": GREY, "shrinkB": 0}
    axes.annotate(text, at, place, textcoords=("axes fraction", "data"), ha="center", arrowprops=line, **_TEXT)


def pump_drawing(design: Design, units: System = "si") -> "Figure":
    bore, outlet, throat = design.throat_diameter_m, design.outlet_diameter_m, design.throat_length_m
    end, back = throat + design.diffuser_length_m, -2.2 * bore
    span = end - back
    widest = max(outlet / 2, 0.95 * bore)
    figure = new_figure(min(7.6 * (2 * widest / span + 0.21) / 1.1 + 0.2, 6.0))
    axes = figure.subplots()
    annular = design.method == "fish-bypass"
    outer, inner = (_JET, WATER) if annular else (WATER, _JET)
    _body(axes, [back, -bore, 0.0], [0.95 * bore, 0.95 * bore, bore / 2], outer)
    _body(axes, [0.0, throat, end], [bore / 2, bore / 2, outlet / 2], WATER)
    tip = design.suction_diameter_m if annular else design.nozzle_diameter_m
    pipe = tip if annular else min(2.0 * tip, 1.2 * bore)
    _body(axes, [back - 0.3 * bore, -bore, 0.0], [pipe / 2, pipe / 2, tip / 2], inner)
    axes.plot([back - 0.5 * bore, end + 0.02 * span], [0, 0], color=GREY, linewidth=0.5, linestyle="-.")

    above, below = widest + 0.04 * span, -widest - 0.035 * span
    measures = [("throat", throat / 2, bore, 0.42), ("outlet", end, outlet, 0.93)]
    measures.append(("suction", -1.5 * bore, tip, 0.07) if annular else ("nozzle", 0.0, tip, 0.12))
    for name, x, diameter, place in measures:
        _arrow(axes, (x, -diameter / 2), (x, diameter / 2))
        _callout(axes, f"{name}\n⌀ {_size(diameter, units)}", (x, diameter / 2), (place, above))
    if annular:
        _callout(axes, f"nozzle gap\n{_size(design.nozzle_gap_m, units)}", (0.0, (bore + tip) / 4), (0.24, above))
    for name, start, stop in (("throat", 0.0, throat), ("diffuser, 4° half-angle", throat, end)):
        if stop > start:
            _arrow(axes, (start, below), (stop, below))
            text = f"{_size(stop - start, units)}\n{name}"
            axes.text((start + stop) / 2, below - 0.008 * span, text, ha="center", va="top", **_TEXT)
    for x, radius in ((0.0, bore / 2), (throat, bore / 2), (end, outlet / 2)):
        axes.plot([x, x], [-radius, below - 0.006 * span], color=GREY, linewidth=0.5)
    for colour, name in ((_JET, "motive water"), (WATER, "water with fish" if annular else "water drawn")):
        axes.fill([], [], color=colour, label=name)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8.5)
    axes.set(xlim=(back - 0.07 * span, end + 0.05 * span), ylim=(below - 0.06 * span, above + 0.06 * span))
    axes.set_aspect("equal")
    axes.set_axis_off()
    return figure
