"""The diagram of a network: a schematic with every name where that fits a page, and otherwise a plan of its links."""

from collections.abc import Collection, Mapping
from itertools import pairwise
from math import nan
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from station.components.plant import Plant
from station.report import style
from station.report.placing import AGAIN, Schematic, Spot, schematic, spread

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Place = tuple[float, float]

# A schematic's columns across the page, before it goes on in a new band; then the heights of a row and of the page.
_COLUMNS, _ROW, _PAGE = 12, 0.5, 8.6
_MOST_PARTS = 220
_BOW_TIE = [(-1, -0.7), (1, 0.7), (1, -0.7), (-1, 0.7), (-1, -0.7)]
_TROUGH = [(-1, 0.45), (1, 0.45), (0.55, -0.45), (-0.55, -0.45), (-1, 0.45)]
_SLAB = [(-0.25, -1), (0.25, -1), (0.25, 1), (-0.25, 1), (-0.25, -1)]
# Marker, size and colour.
_SYMBOLS: dict[str, tuple[Any, float, str]] = {
    "reservoir": ("v", 13, style.SKY),
    "basin": ("s", 12, style.SKY),
    "junction": ("o", 4, style.INK),
    "pipe": (">", 4.5, style.GREY),
    "pump": ("o", 13, style.ORANGE),
    "jet_pump": ("D", 10, style.ORANGE),
    "measured_jet_pump": ("d", 11, style.ORANGE),
    "regulator": ("h", 12, style.GREEN),
    "valve": (_BOW_TIE, 12, "white"),
    "canal": (_TROUGH, 20, style.WATER),
    "gate": (_SLAB, 14, style.INK),
    "weir": ("^", 10, style.GROUND),
    "inflow": ("P", 9, style.BLUE),
    "offtake": (">", 9, style.GREEN),
}
_OTHER = ("p", 9, style.PURPLE)


def network_diagram(plant: Plant, failing: Collection[str] = ()) -> tuple[str, "Figure"]:
    """The diagram and its caption. ``failing`` names the components to ring."""
    if len(plant.components) <= _MOST_PARTS and (drawn := _schematic(plant, schematic(plant), failing)):
        return drawn
    return _plan(plant, failing)


def _sheet(height: float) -> tuple["Figure", Any]:
    figure = style.new_figure(height)
    axes = figure.subplots()
    axes.set_axis_off()
    axes.set(xticks=[], yticks=[])
    return figure, axes


def _schematic(plant: Plant, layout: Schematic, failing: Collection[str]) -> tuple[str, "Figure"] | None:
    first, last = min(layout.column.values()), max(layout.column.values())
    first -= first % 2 if last - first > _COLUMNS else 0
    count = max(-(-(last - first) // _COLUMNS), 1)
    across = last - first if count == 1 else 2 * -(-(last - first) // (2 * count))
    bands: list[dict[Spot, Place]] = []
    depth = 0.0
    for start in range(first, max(last, first + 1), max(across, 1)):
        spots = [spot for spot, at in layout.column.items() if start <= at <= start + across]
        top = min(layout.row[spot] for spot in spots)
        bands.append({spot: (layout.column[spot] - start, depth + layout.row[spot] - top) for spot in spots})
        depth = max(y for _, y in bands[-1].values()) + 1.5
    if depth * _ROW > _PAGE:
        return None
    figure, axes = _sheet(depth * _ROW + 0.45)
    lines: list[Place] = []
    for band in bands:
        for (x, y), (_, to) in ((band[a], band[b]) for a, b in layout.lines if a in band and b in band):
            lines += [(x, y), (x + 0.12, y), (x + 0.88, to), (x + 1, to), (nan, nan)]
    axes.plot(*np.array(lines).reshape(-1, 2).T, color=style.GREY, linewidth=1.1)
    placed = [
        (spot.removesuffix(AGAIN), place) for band in bands for spot, place in band.items() if isinstance(spot, str)
    ]
    _symbols(axes, plant, placed, failing, 1.0)
    room = min(240 / (across + 2), 36)
    for name, place in placed:
        part = plant.components[name]
        rise = (_SYMBOLS.get(part.kind, _OTHER)[1] if part.kind != "canal" else 9) / 2 + 3 + 4 * (name in failing)
        above = part.role == "node"
        wide = fmean(1.0 if char.islower() or char.isdigit() else 1.5 for char in name)
        _name(axes, style.plain(name, int(room / wide)), place, rise if above else -rise, above or part.kind != "pipe")
    for upper, lower in pairwise(bands):
        for spot in (spot for spot in upper if spot in lower and not isinstance(spot, str)):
            ends = (end.removesuffix(AGAIN) for end in spot[:2])
            node = next(end for end in ends if plant.components[end].role == "node")
            for band in (upper, lower):
                _name(axes, style.plain(node, int(room / 1.5)), band[spot], 2, strong=False)
    axes.set(xlim=(-1, across + 1), ylim=(depth - 0.8, -0.7))
    style.legend(figure, 7)
    caption = "The network, not to scale. Links run from left to right unless they close a loop."
    caption += " A reservoir that water returns to is shown twice." * any(str(s).endswith(AGAIN) for s in layout.row)
    return caption + " Each band goes on in the one below." * (len(bands) > 1), figure


def _name(axes: Any, text: str, place: Place, rise: float, strong: bool = True) -> None:
    axes.annotate(
        text,
        place,
        (0, rise),
        textcoords="offset points",
        ha="center",
        va="bottom" if rise > 0 else "top",
        fontsize=7.5,
        color=style.INK if strong else style.GREY,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.4, "alpha": 0.85},
    ).set_in_layout(False)


def _symbols(axes: Any, plant: Plant, placed: list[tuple[str, Place]], failing: Collection[str], scale: float) -> None:
    kinds: dict[str, list[Place]] = {}
    for name, place in placed:
        kinds.setdefault(plant.components[name].kind, []).append(place)
    for kind, places in kinds.items():
        marker, size, colour = _SYMBOLS.get(kind, _OTHER)
        look = {"marker": marker, "mfc": colour, "mec": style.INK, "mew": 0.7, "linestyle": ""}
        axes.plot(*zip(*places, strict=True), markersize=size * scale, **look)
        axes.plot([], [], markersize=min(size, 9), label=kind.replace("_", " "), **look)
    if ringed := [place for name, place in placed if name in failing][:2000]:
        look = {"marker": "o", "mfc": "none", "mec": style.RED, "mew": 1.8 * scale, "linestyle": ""}
        axes.plot(*zip(*ringed, strict=True), markersize=21 * scale, **look)
        axes.plot([], [], markersize=10, label="fails", **look)


def _plan(plant: Plant, failing: Collection[str]) -> tuple[str, "Figure"]:
    nodes = {name: i for i, name in enumerate(name for name, part in plant.components.items() if part.role == "node")}
    ends = {name: [nodes[node] for node in part.ports().values()] for name, part in plant.components.items()}
    pairs = np.array([(other, own[-1]) for own in ends.values() for other in own[:-1]], dtype=int).reshape(-1, 2)
    points = spread(len(nodes), pairs)
    size = np.maximum(np.ptp(points, axis=0), 1.0)
    height = float(np.clip(style.WIDTH * size[1] / size[0], 2.5, 6.5))
    points = (points - points.min(0)) / size * (style.WIDTH, height)
    figure, axes = _sheet(height + 0.5)
    strokes = np.concatenate((points[pairs], np.full((len(pairs), 1, 2), nan)), axis=1).reshape(-1, 2)
    axes.plot(*strokes.T, color=style.GREY, linewidth=0.6)
    notable = {
        name: (float(x), float(y))
        for name, part in plant.components.items()
        if part.role != "control"
        and (name in failing or part.kind not in ("junction", "pipe", "offtake", "emitter", "inflow", "canal"))
        for x, y in [points[ends[name] or [nodes[name]]].mean(0)]
    }
    _symbols(axes, plant, list(notable.items()), failing, 0.55)
    for name in _with_room(notable, failing):
        _name(axes, style.plain(name, 16), notable[name], 6)
    axes.set(xlim=(-0.6, style.WIDTH + 0.6), ylim=(-0.2, height + 0.3))
    style.legend(figure, 7)
    return "The network, laid out by its connections: not a map. Names are given where there is room.", figure


def _with_room(places: Mapping[str, Place], first: Collection[str]) -> list[str]:
    """Names that neither touch each other nor hide a symbol. Places are in inches."""
    taken: list[str] = []
    every = np.array(list(places.values()))
    for name in sorted(places, key=lambda name: name not in first)[:400]:
        (x, y), half = places[name], 0.04 * min(len(name), 16)
        hides = (np.abs(every - (x, y + 0.17)) < (half + 0.04, 0.1)).all(1).any()
        near = (other for other in taken if abs(places[other][1] - y) < 0.18)
        if not hides and all(abs(places[other][0] - x) > half + 0.04 * min(len(other), 16) + 0.1 for other in near):
            taken.append(name)
    return taken[:60]
