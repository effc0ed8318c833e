"""The look that all figures share. Figures are made without pyplot, so they leave a user's own plots alone."""

from typing import TYPE_CHECKING, Any

import numpy as np

from station.report.phrases import clipped
from station.units import System, label, unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# After Okabe and Ito's colours for colour-blind readers. In grey, the dashes and markers tell the lines apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#c43c00", "#cc79a7", "#56b4e9"
INK, GREY, GRID, WATER, GROUND = "#222222", "#777777", "#e4e4e4", "#dcecf8", "#e6dccb"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, INK, SKY, RED, GREY)
DASHES: tuple[tuple[float, ...], ...] = ((), (5, 1.5), (1.5, 1.2), (6, 1.5, 1.5, 1.5))
MARKERS = "os^DvP<X"
WIDTH = 8.0  # inches; the page shows a figure at about this size
FONT = 9.0


def new_figure(height: float = 3.6, width: float = WIDTH) -> "Figure":
    """An empty figure with constrained layout, which a notebook shows as it is."""
    from station.report.canvas import NotebookFigure

    return NotebookFigure(figsize=(width, height), layout="constrained")


def panels(rows: int = 1, columns: int = 1, height: float = 3.6, **options: Any) -> tuple["Figure", list[Any]]:
    """A figure and its axes, row by row. ``options`` are those of ``Figure.subplots``, such as ``sharex``."""
    figure = new_figure(height)
    every = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for axes in every:
        axes.grid(color=GRID, linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=FONT - 0.5)
        axes.ticklabel_format(useOffset=False, scilimits=(-5, 7))
        axes.xaxis.label.set_size(FONT)
        axes.yaxis.label.set_size(FONT)
    return figure, every


def line(index: int) -> dict[str, Any]:
    """Colour and dashes of the line with this number: ``axes.plot(x, y, **line(0))``."""
    dashes = DASHES[index % len(DASHES)]
    return {"color": PALETTE[index % len(PALETTE)], "linestyle": (0, dashes) if dashes else "-", "linewidth": 1.4}


def shown(key: str, values: Any, units: System = "si", kind: str = "") -> Any:
    """Stored values in the unit in which their key is shown. None becomes NaN.

    >>> shown("level_m", [0.3048, None], "us").tolist()
    [1.0, nan]
    """
    return np.asarray(values, dtype=float) / unit(key, units, kind)[1]


def label_axes(axes: Any, x: str | None, y: str | None, units: System = "si", kind: str = "") -> None:
    """Label the axes from keys that carry their unit, such as ``flow_m3s`` and ``water_level_m``."""
    if x:
        axes.set_xlabel(label(x, units, kind))
    if y:
        axes.set_ylabel(label(y, units, kind))


def plain(text: str, most: int = 48) -> str:
    r"""A user's text for a figure: never mathematics, never left out of a legend, and cut in the middle if long.

    >>> plain("$5 to $6"), plain("_spare"), plain("a very long name", 9)
    ('\\$5 to \\$6', '\u200b_spare', 'a ve…name')
    """
    text = clipped(" ".join("".join(char if char.isprintable() else " " for char in text).split()), most)
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def legend(figure: "Figure", columns: int = 4) -> None:
    """One legend under the figure, where it hides nothing. Entries with the same label are shown once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, text in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(text, handle)
    if entries:
        fitting = max(int(figure.get_figwidth() / (0.52 + 0.062 * max(map(len, entries)))), 1)
        options: dict[str, Any] = {"ncols": min(columns, fitting), "frameon": False, "fontsize": FONT - 0.5}
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", **options)


def title(axes: Any, text: str) -> None:
    """The heading of one panel. Pass names through ``plain`` first."""
    axes.set_title(text, loc="left", fontsize=FONT + 0.5, fontweight="bold")
