"""Where pumps, jet pumps and regulators worked during a season, on their curves."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from station.components.jet_pump import JetPump
from station.components.measured_jet_pump import MeasuredJetPump
from station.components.pump import Pump
from station.components.regulator import Regulator
from station.native.marks import Floats
from station.physics.pump import PREFERRED
from station.report import style
from station.report.charts import Series
from station.report.phrases import listed, moment
from station.report.system_curve import system_curve
from station.units import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_MARKED = 6
# Components past which a system curve takes about a second.
LARGE_NETWORK = 1000


def pump_groups(series: Series) -> list[list[str]]:
    """The pumps that share a curve, with those that have warnings first and then those that move most water."""
    season, groups = series.season, dict[object, list[str]]()
    warned = {warning.component for warning in season.warnings}
    for name, part in series.plant.components.items():
        if isinstance(part, Pump):
            groups.setdefault(part.curve or part.power, []).append(name)
    return sorted(groups.values(), key=lambda g: (warned.isdisjoint(g), -sum(season[n].volume_m3 or 0.0 for n in g)))


def _distinct(x: Floats, y: Floats, cells: int = 60) -> Any:
    """One of the points in each cell of a grid over them all, and the outermost ones."""
    place = [np.round((v - v.min()) / (np.ptp(v) or 1.0) * cells).astype(int) for v in (x, y)]
    kept = np.unique(place[0] * (cells + 1) + place[1], return_index=True)[1]
    if len(kept) > 250:
        return _distinct(x, y, cells * 2 // 3)
    return np.union1d(kept, [x.argmin(), x.argmax(), y.argmin(), y.argmax()])


def _scatter(axes: Any, x: Floats, y: Floats, place: int, text: str) -> None:
    known = np.isfinite(x) & np.isfinite(y)
    if known.any():
        kept = _distinct(x[known], y[known])
        colour = (style.ORANGE, style.GREEN, style.PURPLE, style.SKY, style.RED, style.GREY)[place % 6]
        look = {"marker": style.MARKERS[place % 6], "mfc": "none", "mec": colour, "mew": 0.8, "linestyle": ""}
        size = max(7.5 - 1.5 * place, 3.0)
        axes.plot(x[known][kept], y[known][kept], markersize=size, label=text, zorder=3 + place / 10, **look)


def _column(series: Series, name: str, key: str) -> Floats:
    found = series.column(name, key)
    return np.full(len(series.season.history.times), np.nan) if found is None else found


def pump_figure(series: Series, names: Sequence[str], units: System) -> tuple[str, "Figure"]:
    """Pumps that share a curve: its head and efficiency, their operating points, and two system curves."""
    plant, pump = series.plant, series.plant.components[names[0]]
    assert isinstance(pump, Pump)
    curve = pump.characteristic(plant)
    flows = {name: _column(series, name, "flow_m3s") for name in names}
    flows = {name: np.where(flow > 0, flow, np.nan) for name, flow in flows.items() if (flow > 0).any()}
    speeds = np.concatenate([_column(series, name, "speed")[flows[name] > 0] for name in flows] or [np.ones(1)])
    slow, fast = float(speeds.min()), float(speeds.max())
    most = max((float(np.nanmax(flow)) for flow in flows.values()), default=0.0)
    last = max(curve.published.high * fast, 1.08 * most) if pump.curve else 1.6 * most or curve.usual_flow
    grid = np.linspace(0.0, last, 121)

    rated = bool(curve.work) and pump.efficiency is None
    figure, panels = style.panels(1, 1 + rated, 3.9, width_ratios=(5, 3)[: 1 + rated])
    axes = panels[0]

    def x(values: Any) -> Any:
        return style.shown("flow_m3s", values, units, "pump")

    def y(values: Any) -> Any:
        return style.shown("head_m", values, units)

    for speed, width in ((fast, 2.0), (slow, 1.0))[: 1 + (fast - slow > 0.005)]:
        heads = y([curve.head_at(flow, speed) for flow in grid.tolist()])
        inside = (grid >= curve.published.low * speed) & (grid <= curve.published.high * speed * (1 + 1e-9))
        text = "pump" if slow == fast == 1 else f"pump at {100 * speed:.0f} % speed"
        axes.plot(x(grid), np.where(inside, heads, np.nan), color=style.BLUE, linewidth=width, label=text)
        if ((heads > 0) & ~inside).any():
            axes.plot(x(grid), heads, ":", color=style.BLUE, linewidth=1, label="beyond the maker's table")
    worked = [float(np.nanmax(_column(series, name, "head_m"))) for name in flows]
    top = max([curve.head_at(0.0, fast) if pump.curve else 2 * curve.head_at(last / 2), *worked])
    said = _system_curves(axes, series, flows, last, units)
    for place, name in enumerate(flows):
        text = style.plain(name, 24) if place < _MOST_MARKED else "other pumps"
        _scatter(axes, x(flows[name]), y(_column(series, name, "head_m")), min(place, _MOST_MARKED), text)
    axes.set(xlim=(0, x(last)), ylim=(0, y(1.12 * top)))
    style.label_axes(axes, "flow_m3s", "head_m", units, "pump")
    if rated:
        right = panels[1]
        table = grid[1:] / fast
        right.plot(x(table), [100 * curve.efficiency_at(flow) for flow in table.tolist()], color=style.BLUE)
        if curve.best_flow > 0:
            ends = x([share * curve.best_flow for share in PREFERRED])
            right.axvspan(*ends, color=style.GRID, alpha=0.7, linewidth=0, zorder=0, label="preferred range")
        for place, name in enumerate(list(flows)[:_MOST_MARKED]):
            shares = 100 * _column(series, name, "efficiency")
            _scatter(right, x(flows[name] / _column(series, name, "speed").clip(1e-9)), shares, place, "")
        right.set(xlim=(0, None), ylim=(0, 100), ylabel="efficiency (%)")
        right.locator_params(axis="x", nbins=4)
        style.label_axes(right, "flow_m3s" if slow == fast == 1 else "flow_at_full_speed_m3s", None, units, "pump")
    style.legend(figure)
    points = "the operating points of the series' rows" if flows else "no operating point: no row has any flow"
    return f"{listed(names)}: the curve of one pump, with {points}.{said}", figure


def _system_curves(axes: Any, series: Series, flows: dict[str, Floats], last: float, units: System) -> str:
    """Draw those of the least and the greatest flow, and give the words that explain them."""
    if not flows:
        return ""
    least, most = min(flows, key=lambda n: np.nanmin(flows[n])), max(flows, key=lambda n: np.nanmax(flows[n]))
    moments = {"least": (least, int(np.nanargmin(flows[least]))), "greatest": (most, int(np.nanargmax(flows[most])))}
    if np.nanmin(flows[least]) > 0.995 * np.nanmax(flows[most]):
        del moments["least"]
    grid = np.linspace(0.0, last, 7 if len(series.plant.components) > LARGE_NETWORK else 25)
    words = []
    for (which, (name, row)), dashes in zip(moments.items(), style.DASHES[1::2], strict=False):
        when = moment(series.plant.period.stamp(series.season.history.times[row]))
        if found := system_curve(series, name, row, grid):
            x, y = style.shown("flow_m3s", found.flows, units, "pump"), style.shown("head_m", found.heads, units)
            text = f"system at the {which} flow" if len(moments) > 1 else "system"
            axes.plot(x, y, color=style.INK, linewidth=1, linestyle=(0, dashes), label=text)
            others = f"with {listed(found.beside, 3)} running" if found.beside else "alone"
            words.append(f"{listed([name])} {others} at {when}")
    if not words:
        return " No system curve is drawn: the demand, a control or a lack of water sets the flow."
    return f" A system curve is the head that one pump must give as things then stood: {'; '.join(words)}."


def jet_figure(series: Series, name: str, units: System) -> tuple[str, "Figure"]:
    """The characteristic of a jet pump or a regulator, with its operating points."""
    part = series.plant.components[name]
    if isinstance(part, MeasuredJetPump):
        figure, words = _measured(series, name, part, units), ""
    elif isinstance(part, Regulator):
        figure, words = _regulator(series, name, part, units), " As more is injected, less passes."
    else:
        assert isinstance(part, JetPump)
        figure, words = _by_law(series, name, part), " Any point under the curve is choked."
    style.legend(figure)
    return f"{listed([name])}: its characteristic, with the operating points of the series' rows.{words}", figure


def _measured(series: Series, name: str, part: MeasuredJetPump, units: System) -> "Figure":
    figure, (axes,) = style.panels(height=3.2)
    flows = np.linspace(0.0, (part.head / part.resistance) ** (1 / part.exponent), 100)
    heads = style.shown("head_m", part.head - part.resistance * flows**part.exponent, units)
    axes.plot(style.shown("flow_m3s", flows, units, part.kind), heads, color=style.BLUE, label="as measured")
    worked = style.shown("flow_m3s", _column(series, name, "flow_m3s"), units, part.kind)
    _scatter(axes, worked, style.shown("head_m", _column(series, name, "head_m"), units), 0, style.plain(name, 24))
    style.label_axes(axes, "discharge_m3s", "head_m", units, part.kind)
    return figure


def _regulator(series: Series, name: str, part: Regulator, units: System) -> "Figure":
    law, text = part.coefficients(), style.plain(name, 24)
    ratios = np.linspace(0.0, law.flow_ratio(0.0), 100)
    lifts = np.array([law.head_ratio(ratio) for ratio in ratios.tolist()])
    figure, (left, right) = style.panels(1, 2, 3.2)
    law_text = "the law" + ", without wall friction" * bool(part.pipe or part.throat)
    left.plot(ratios, lifts / (1.0 - lifts), color=style.BLUE, label=law_text)
    _scatter(left, _column(series, name, "flow_ratio"), _column(series, name, "head_ratio"), 0, text)
    left.set(xlabel="flow ratio, injected over net (–)", ylabel="head ratio (–)")
    flows = (style.shown(key, _column(series, name, key), units) for key in ("injected_flow_m3s", "flow_m3s"))
    _scatter(right, next(flows), next(flows), 0, text)
    style.label_axes(right, "injected_flow_m3s", "net_flow_m3s", units)
    return figure


def _by_law(series: Series, name: str, part: JetPump) -> "Figure":
    text = style.plain(name, 24)
    law = part.coefficients()
    ratios = np.linspace(0.0, min(law.flow_ratio(0.0), 1.0 / law.ratio - 1.0), 100)
    lifts = np.array([law.head_ratio(ratio) for ratio in ratios.tolist()])
    figure, (left, right) = style.panels(1, 2, 3.2)
    left.plot(ratios, lifts, color=style.BLUE, label="the law, without choking")
    right.plot(ratios, 100 * ratios * lifts / (1.0 - lifts), color=style.BLUE)
    worked = _column(series, name, "flow_ratio")
    near = np.where(np.abs(worked) < 3 * ratios[-1] + 1, worked, np.nan)  # without a motive flow it has no bound
    _scatter(left, near, _column(series, name, "head_ratio"), 0, text)
    _scatter(right, near, 100 * _column(series, name, "efficiency"), 0, text)
    left.set(xlabel="flow ratio, suction over motive (–)", ylabel="lift over motive head (–)")
    right.set(xlabel="flow ratio, suction over motive (–)", ylabel="efficiency (%)")
    return figure
