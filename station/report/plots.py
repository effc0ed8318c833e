"""A chart of time series, for the page's script or as a matplotlib figure."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from station.report import style
from station.report.charts import Chart, Trace, thinned
from station.report.document import Plot
from station.report.phrases import amount, clipped, figure
from station.results.season import Season
from station.results.series import moments
from station.units import System, label, unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Points of all the page's lines together, at about ten bytes each; and of one line in a figure.
PAGE_POINTS, _FIGURE_POINTS = 150_000, 4000
_EPOCH = datetime(1970, 1, 1)


def page_plot(season: Season, chart: Chart, units: System, points: int) -> Plot:
    """``points`` is the most that one line may have."""
    times, start = season.history.times, season.scenario.plant.period.start
    name, size = unit(chart.key, units, chart.kind)
    largest = max(max(abs(trace.low), abs(trace.high)) for trace in chart.traces) / size
    is_length = chart.key.endswith("_m")
    digits = 4 if is_length or not largest else 4 - math.floor(math.log10(largest))
    lines, legend, starred = [], [], False
    for place, trace in enumerate(chart.traces):
        rows = thinned(trace.values, points)
        values = [None if v != v else v for v in (np.round(trace.values[rows] / size, digits) + 0.0).tolist()]
        dashes = " ".join(f"{2 * length:g}" for length in style.DASHES[place % len(style.DASHES)])
        look = {"colour": style.line(place)["color"], "dashes": dashes or "none"}
        lines.append(
            {"name": clipped(trace.title, 60), "skips": np.diff(rows, prepend=0).tolist(), "values": values, **look}
        )
        text = _range(season, trace, units, chart.kind)
        starred |= "*" in text
        legend.append({"name": clipped(trace.title, 60), "range": text, **look})
    for text, level in (limit for limit in chart.limits if limit[0]):
        legend.append({"name": text, "range": amount(chart.key, level, units), "colour": style.RED, "dashes": "16 4"})
    data = {
        "start": None if start is None else (start - _EPOCH).total_seconds(),
        "step": float(times[1]),
        "end": float(times[-1]),
        "label": label(chart.key, units, chart.kind),
        "unit": name,
        # The least that the axis spans, so that rounding never looks like movement.
        "least": 0.02 if is_length else 0.01 * largest or 1.0,
        "limits": [(text, level / size) for text, level in chart.limits],
        "lanes": chart.lanes,
        "lines": lines,
    }
    caption = chart.caption + f" {len(chart.traces)} of {chart.among} are shown." * (chart.among > len(chart.traces))
    return Plot(caption + " * Reached between two rows, so the line stops short of it." * starred, data, legend)


def _range(season: Season, trace: Trace, units: System, kind: str) -> str:
    """Its extremes: those of every solver step where the summary has them, with a star if no row holds them."""
    figures, ends = season.summary["components"].get(trace.name, {}), []
    for prefix, pick, own in (("min", min, trace.low), ("max", max, trace.high)):
        # A controller's largest error has no sign, so it is neither end of the line.
        known = None if kind == "controller" else figures.get(f"{prefix}_{trace.key}")
        value = own if known is None else pick(own, known)
        ends.append((value, "*" * (figure(trace.key, value, units) != figure(trace.key, own, units))))
    (low, low_star), (high, high_star) = ends
    first, last = figure(trace.key, low, units, kind), amount(trace.key, high, units, kind)
    return last if first == figure(trace.key, high, units, kind) else f"{first}{low_star} to {last}{high_star}"


def chart_figure(season: Season, charts: Sequence[Chart], units: System) -> "Figure":
    """The charts one under another, on one axis of time."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    charts = [replace(c, traces=t) for c in charts for t in ([[one] for one in c.traces] if c.lanes else [c.traces])]
    start, seconds = season.scenario.plant.period.start, season.history.times
    in_days = start is None and seconds[-1] > 10 * 86400
    times = seconds / 86400 if in_days else moments(seconds, start)
    drawn, panels = style.panels(len(charts), height=1.2 + 1.5 * len(charts), sharex=True)
    for axes, chart in zip(panels, charts, strict=True):
        for place, trace in enumerate(chart.traces):
            rows = thinned(trace.values, _FIGURE_POINTS)
            values = style.shown(chart.key, trace.values[rows], units, chart.kind)
            look = style.line(place) | ({"marker": ".", "markersize": 1.0} if np.isnan(values).any() else {})
            if np.nansum(np.abs(np.diff(values))) > 25 * (np.nanmax(values) - np.nanmin(values)):
                look |= {"linestyle": "-", "linewidth": 0.6}  # it swings too often for dashes
            axes.plot(times[rows], values, label=style.plain(trace.title, 24), **look)
        for text, level in chart.limits:
            if text:
                at = float(style.shown(chart.key, level, units, chart.kind))
                axes.axhline(at, color=style.RED, linewidth=0.9, linestyle=(0, (8, 3)), label=text)
            else:
                axes.update_datalim([(0.0, level)], updatex=False)
                axes.autoscale_view()
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=style.FONT - 0.5)
        axes.margins(x=0)
        style.label_axes(axes, None, chart.key, units, chart.kind)
    if start is not None:
        panels[-1].xaxis.set_major_locator(locator := AutoDateLocator())  # type: ignore[no-untyped-call]
        panels[-1].xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    panels[-1].set_xlabel("date" if start else f"time since the start ({'days' if in_days else 'h'})")
    return drawn
