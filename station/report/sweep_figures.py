"""The plot of a sweep: each result against the input with the most values."""

import io
import math
from itertools import product
from typing import TYPE_CHECKING

from station.analysis.grid import numbers_of
from station.analysis.sweep import Sweep
from station.report import style
from station.units import System, label, unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RESULTS = ("energy_kwh", "cost", "min_npsh_margin_m", "shortfall_m3", "spill_m3")
# More lines than this are told apart by one input's colour alone.
_MOST_LINES = 8


def sweep_figure(sweep: Sweep, units: System = "si") -> "Figure":
    """A panel for each result, and a line for each combination of the other inputs. Failed runs leave gaps."""
    import numpy as np
    from matplotlib import colormaps
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    keys, shape = list(sweep.varied), [len(values) for values in sweep.varied.values()]
    across = keys[shape.index(max(shape))]
    others = [key for key in keys if key != across and len(sweep.varied[key]) > 1]
    numbers, measure = numbers_of(sweep.varied[across]) or (None, "")
    x = np.array(numbers or range(max(shape)))
    order = np.argsort(x, kind="stable")
    # No line passes through a year that was left out.
    breaks = 1 + np.flatnonzero(np.diff(x[order]) > 1) if across == "year" else np.zeros(0, dtype=int)
    xs = np.append(np.insert(x[order].astype(float), breaks, np.nan), np.nan)
    is_failed = np.array([bool(row["error"]) for row in sweep.rows]).reshape(shape)
    failed_at = x[np.moveaxis(is_failed, keys.index(across), -1).reshape(-1, len(x)).any(axis=0)]

    lines = list(product(*(range(len(sweep.varied[key])) for key in others)))
    named = others if len(lines) <= _MOST_LINES else others[:1]
    groups = list(dict.fromkeys(line[: len(named)] for line in lines))
    colours = dict(zip(groups, colormaps["viridis"](np.linspace(0.0, 0.85, len(groups))), strict=True))

    shown = [key for key in _RESULTS if any(row[key] is not None for row in sweep.rows)] or ["energy_kwh"]
    tiers = math.ceil(len(shown) / 2)
    figure, panels = style.panels(tiers, min(len(shown), 2), 1.0 + 2.5 * tiers)
    for spare in panels[len(shown) :]:
        spare.remove()
    for axes, key in zip(panels, shown, strict=False):
        values = np.array([row[key] for row in sweep.rows], dtype=float).reshape(shape) / unit(key, units)[1]
        table = np.moveaxis(values, keys.index(across), -1).reshape(len(lines), -1)[:, order]
        for group, colour in colours.items():
            # One artist for all the lines of a colour, parted by NaN.
            mine = table[[line[: len(named)] == group for line in lines]]
            ys = np.insert(mine, [*breaks, len(x)], np.nan, axis=1).ravel()
            sizes = {"linewidth": 1.4 if len(mine) == 1 else 0.5, "markersize": 4 if len(sweep.rows) <= 300 else 1.5}
            axes.plot(np.tile(xs, len(mine)), ys, "o-" if numbers else "o", color=colour, **sizes)
        if len(failed_at):
            foot = {"transform": axes.get_xaxis_transform(), "clip_on": False}
            axes.plot(failed_at, np.zeros(len(failed_at)), "x", color=style.RED, **foot)
        if key == "min_npsh_margin_m":
            axes.axhline(0.0, color=style.RED, linewidth=0.8)
        elif not np.nanmax(np.abs(values), initial=0.0) > 0.5:
            axes.set_ylim(-0.05, 1.0)
        axes.set_xlabel(f"{across} ({measure})" if measure else across, parse_math=False)
        axes.set_ylabel(label(key, units))
        if numbers is None:
            step = math.ceil(len(x) / 12)
            texts = [str(value)[:24] for value in sweep.varied[across][::step]]
            axes.set_xticks(x[::step], texts, parse_math=False, rotation=20, ha="right")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=across == "year"))

    failed = int(is_failed.sum())
    title = f"{sweep.scenario.title[:70]}: {len(sweep.rows)} runs" + (
        f", of which {failed} failed (\N{MULTIPLICATION SIGN})" if failed else ""
    )
    figure.suptitle(title, parse_math=False)
    if named:
        listed = [groups[round(i)] for i in np.linspace(0, len(groups) - 1, min(len(groups), 10))]
        handles = [Line2D([], [], color=colours[group], marker="o") for group in listed]
        texts = [", ".join(str(sweep.varied[key][i])[:24] for key, i in zip(named, g, strict=True)) for g in listed]
        heading = ", ".join(named) + (f" (a line for each {', '.join(others[1:])})" if named != others else "")
        legend = figure.legend(
            handles, texts, title=heading, loc="outside lower center", ncols=5 if len(named) == 1 else 3, frameon=False
        )
        for text in (*legend.get_texts(), legend.get_title()):
            text.set_parse_math(False)
    return figure


def sweep_png(sweep: Sweep, units: System = "si") -> bytes:
    buffer = io.BytesIO()
    sweep_figure(sweep, units).savefig(buffer, format="png", dpi=130)
    return buffer.getvalue()
