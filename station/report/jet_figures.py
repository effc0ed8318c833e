"""The figures of a design: each is a function of the design and the units, and gives a matplotlib ``Figure``."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from station.design import Design
from station.design.central import choking_slip
from station.design.injection import law_of
from station.physics import chamber, jet, regulator
from station.physics.water import G
from station.report.jet_drawing import pump_drawing
from station.report.style import BLUE, GREY, ORANGE, RED, panels
from station.units import System, label, unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _finish(axes: Any, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, fontsize=8.5)


def characteristic(design: Design, units: System = "si") -> "Figure":
    """Lift against suction flow under the design's motive head, with the duty and the choking limit."""
    inputs = design.inputs
    if design.method == "fish-bypass":
        mixed = inputs["throat_loss"] + inputs["diffuser_loss"]
        law = jet.momentum(design.area_ratio, inputs["nozzle_loss"], inputs["suction_loss"], mixed)
        head, depth = design.motive_head_m, inputs["submergence_m"]
    else:
        law = jet.sokolov(design.area_ratio, tuple(inputs["phi"]))
        head, depth = inputs["motive_head_m"] - inputs["suction_head_m"], inputs["suction_head_m"]
    room = depth + next(step.value for step in design.steps if step.key == "head_above_vapour_m")
    annulus = (1.0 - law.ratio) * jet.circle_area(design.throat_diameter_m)
    ratios = np.linspace(0.0, min(law.flow_ratio(0.0), 1.0 / law.ratio - 1.0), 300)
    slips = np.array([law.velocity_ratio(q) for q in ratios])
    flows = annulus * slips * np.sqrt(head / np.array([law.drive(1.0, slip) for slip in slips]))
    heights = np.array([law.head_ratio(q) for q in ratios])
    limit = annulus * np.sqrt(2.0 * G * room / law.sigma)
    per_flow, per_head = unit("flow_m3s", units)[1], unit("lift_m", units)[1]

    figure, (left, right) = panels(1, 2)
    free = flows <= limit
    duty = design.suction_flow_m3s / per_flow
    for axes, values, own in (
        (left, heights * head / per_head, design.head_ratio * head / per_head),
        (right, 100 * ratios * heights / (1.0 - heights), 100 * design.efficiency),
    ):
        axes.plot(flows[free] / per_flow, values[free], color=BLUE)
        if not free.all():
            axes.plot(flows[~free] / per_flow, values[~free], color=GREY, linestyle=":")
            axes.axvline(limit / per_flow, color=RED, linewidth=1, label="chokes")
        axes.plot(duty, own, "o", color=ORANGE, label="duty", clip_on=False, zorder=5)
        axes.set(xlim=(0, None), ylim=(0, None))
    if low := design.figures.get("lowest_lift"):
        spot = low["suction_flow_m3s"] / per_flow, low["lift_m"] / per_head
        left.plot(*spot, "s", color=ORANGE, label="lowest lift", clip_on=False, zorder=5)
    _finish(left, label("suction_flow_m3s", units), label("lift_m", units))
    right.set(xlabel=label("suction_flow_m3s", units), ylabel="efficiency (%)")
    return figure


def cavitation_limit(design: Design, units: System = "si") -> "Figure":
    """Efficiency against area ratio at the design's heads, and the most that cavitation allows."""
    phi, h = tuple(design.inputs["phi"]), design.head_ratio
    ratios = np.linspace(0.005, jet.MAX_SOKOLOV_RATIO, 400)
    gain = 100 * h / (1.0 - h)
    unchoked = gain * np.array([jet.sokolov(ratio, phi).flow_ratio(h) for ratio in ratios])
    choked = gain * choking_slip(design.pressure_ratio, phi) * (1.0 / ratios - 1.0)
    figure, (axes,) = panels(1, 1)
    axes.plot(ratios, unchoked, color=BLUE, label="without cavitation")
    axes.plot(ratios, choked, color=RED, linewidth=1, label="at the onset of cavitation")
    if design.limit and design.limit["area_ratio"] <= ratios[-1]:
        axes.axvspan(design.limit["area_ratio"], ratios[-1], color=RED, alpha=0.06, label="cavitates")
    if design.feasible:
        axes.plot(design.area_ratio, 100 * design.efficiency, "o", color=ORANGE, label="design")
    axes.set(xlim=(0, ratios[-1]), ylim=(0, max(1.5 * unchoked.max(), 1.0)))
    _finish(axes, "area ratio, nozzle over throat", "efficiency (%)")
    return figure


def chamber_flows(design: Design, units: System = "si") -> "Figure":
    """The largest discharge of both shapes against the chamber's length."""
    motive, per_flow, per_length = design.inputs["motive_flow_m3s"], unit("a_m3s", units)[1], unit("a_m", units)[1]
    bore = design.round["diameter_m"]
    figure, (axes,) = panels(1, 1)
    top = max(1.2 * chamber.TRUSTED_MULTIPLE * motive, 1.1 * design.max_flow_m3s) / per_flow
    for shape, key, colour in (("round", "diameter_m", BLUE), ("square", "side_m", ORANGE)):
        own = design.figures[shape]
        lengths = np.linspace(0.0, 0.999 * own["max_length_m"], 400)
        flows = [chamber.largest_discharge(motive, length, own[key], shape) / per_flow for length in lengths]
        axes.plot(lengths / per_length, flows, color=colour, label=shape)
        if own["max_flow_m3s"]:
            axes.plot(design.inputs["length_m"] / per_length, own["max_flow_m3s"] / per_flow, "o", color=colour)
    low, high = (ratio * bore / per_length for ratio in chamber.MEASURED_LENGTHS)
    axes.axvspan(low, high, color=GREY, alpha=0.15, label="gain as measured, 10 to 27 %")
    axes.axhline(chamber.TRUSTED_MULTIPLE * motive / per_flow, color=RED, linewidth=1, label="not to be trusted above")
    axes.set(xlim=(0, None), ylim=(0, top))
    _finish(axes, label("chamber_length_m", units), label("largest_discharge_m3s", units))
    return figure


def regulator_range(design: Design, units: System = "si") -> "Figure":
    """The net flow against the injected flow; and the least flow that other area ratios would reach."""
    law, head, per_flow = law_of(design.inputs, design.area_ratio), design.inputs["head_m"], unit("a_m3s", units)[1]
    ratios = np.linspace(0.0, design.max_flow_ratio, 100)
    flows = design.nozzle_area_m2 * np.array([regulator.jet_velocity(law, q, head) for q in ratios]) / per_flow
    figure, (left, right) = panels(1, 2)
    left.axhspan(flows[-1], flows[0], color=BLUE, alpha=0.1, label=f"range: {100 * design.turndown:.0f} to 100 %")
    left.plot(ratios * flows, flows, color=BLUE)
    left.set(xlim=(0, None), ylim=(0, 1.08 * flows[0]))
    _finish(left, label("injected_flow_m3s", units), label("net_flow_m3s", units))
    others = [law_of(design.inputs, ratio) for ratio in np.linspace(0.02, 0.98, 97)]
    others = [other for other in others if 0.0 < other.head_ratio(0.0) < 1.0]
    right.plot([o.ratio for o in others], [100 * regulator.working_range(o).turndown for o in others], color=BLUE)
    right.plot(design.area_ratio, 100 * design.turndown, "o", color=ORANGE, label="design")
    right.set(xlim=(0, 1), ylim=(0, 108))
    _finish(right, "area ratio, nozzle over throat", "least flow (% of full flow)")
    return figure


def calibration_residuals(design: Design, units: System = "si") -> "Figure":
    """The law against the measurements, and each point's error, before the fit and after it."""
    key = design.residuals[0]["quantity"]
    figure, (left, right) = panels(1, 2)
    size = unit(key, units)[1]
    own = [row for row in design.residuals if row["quantity"] == key]
    for value, error, name, style in (
        ("before", "error_before", "before", {"color": GREY, "markerfacecolor": "none"}),
        ("fitted", "error", "fitted", {"color": BLUE, "markersize": 4.5}),
    ):
        left.plot([row["measured"] / size for row in own], [row[value] / size for row in own], "o", label=name, **style)
        rows = design.residuals
        right.plot([row["flow_ratio"] for row in rows], [100 * row[error] for row in rows], "o", **style)
    left.axline((0, 0), slope=1, color="black", linewidth=0.7)
    right.axhline(0, color="black", linewidth=0.7)
    _finish(left, f"measured {label(key, units)}", f"computed {label(key, units)}")
    _finish(right, "flow ratio", "error (%)")
    return figure


_Figures = list[tuple[str, Callable[[Design, System], "Figure"]]]
_PUMP: _Figures = [
    ("The pump in section, to scale. What has no dimension is only sketched.", pump_drawing),
    ("Its characteristic under the design's motive head, with the duty marked.", characteristic),
]
_FIGURES: dict[str, _Figures] = {
    "fish-bypass": _PUMP,
    "jet-pump": [*_PUMP, ("The choice of the area ratio.", cavitation_limit)],
    "chamber": [("The largest discharge of a round and a square chamber of equal area.", chamber_flows)],
    "regulator": [("How far the regulator can throttle, at a constant drop from pool to pool.", regulator_range)],
    "calibrate": [("The law against the measurements, before the fit and after it.", calibration_residuals)],
}


def design_figures(design: Design, units: System = "si") -> list[tuple[str, "Figure"]]:
    """Every figure of a design, with its caption. Where no design exists, there is no pump to draw."""
    drawn = [entry for entry in _FIGURES[design.method] if design.feasible or entry not in _PUMP]
    return [(caption, draw(design, units)) for caption, draw in drawn]
