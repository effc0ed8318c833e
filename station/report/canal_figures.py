"""The figures of a canal's season: long profiles, levels against targets, gate movements, demand against delivery."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from station.components.base import Link
from station.components.canal import Canal
from station.components.controller import Controller
from station.components.plant import Plant
from station.errors import InputError, suggest
from station.native.marks import Floats
from station.report import style
from station.report.charts import thinned
from station.results.season import Season
from station.results.series import moments
from station.units import System, label, number
from station.units import unit as shown_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS, _MOST_PROFILES, _MOST_NAMES, _POINTS = 10, 4, 14, 1200
_STRUCTURES = ("gate", "weir", "regulator")
_MILE = 1609.344
# By kind: what a figure calls the input that moves, and its column.
_MOVES = {
    "gate": ("opening_m", "opening_m"),
    "weir": ("crest_level_m", "crest_m"),
    "regulator": ("crest_level_m", ""),
    "valve": ("opening", "opening"),
    "pump": ("speed_ratio", "speed"),
}


def canal_figures(season: Season, units: System = "si") -> list[tuple[str, "Figure"]]:
    """(caption, figure) for each figure that applies to the season."""
    found = []
    lines = chains(season.scenario.plant)
    for count, chain in enumerate(lines[:_MOST_PROFILES], 1):
        span = chain[0] if len(chain) == 1 else f"{chain[0]} to {chain[-1]}"
        rest = f" The {count} longest of {len(lines)} lines are drawn." * (count == _MOST_PROFILES < len(lines))
        caption = f"Long profile of {span}, with the lowest and highest water of every solver step.{rest}"
        found.append((caption, long_profile(season, chain[0], units)))
    for caption, names, draw in (
        (
            "What each controller measures, against its target. The largest error may fall between two rows.",
            _controllers(season),
            levels_against_targets,
        ),
        ("Movements of gates, and of whatever else controllers drive.", list(_moving(season)), gate_movements),
        ("Demand against delivery; a shortfall is shaded.", _offtakes(season), demand_against_delivery),
    ):
        if names and len(season.history.times) > 1:
            rest = f" {_MOST_PANELS} of {len(names)} are drawn, the worst among them." * (len(names) > _MOST_PANELS)
            found.append((caption + rest, draw(season, units)))
    return found


def chains(plant: Plant) -> list[list[str]]:
    """Lines of reaches and the structures between them, in the direction of flow: the longest first, no reach twice."""
    import networkx as nx

    parts = {n: p for n, p in plant.components.items() if isinstance(p, Link) and p.kind in ("canal", *_STRUCTURES)}
    graph: nx.DiGraph[str] = nx.DiGraph()
    for name, part in sorted(parts.items()):
        # Edges carry the length of the link that they lead to, so a line starts from a node of its own.
        length = part.length if isinstance(part, Canal) else 1e-3
        graph.add_edge(f"\0{name}", name, weight=length)
        for above in sorted(plant.attached[part.from_]) if plant.components[part.from_].kind != "reservoir" else ():
            if above in parts and parts[above].to == part.from_:
                graph.add_edge(above, name, weight=length)
    while not nx.is_directed_acyclic_graph(graph):
        graph.remove_edge(*nx.find_cycle(graph)[-1][:2])
    found = []
    while any(isinstance(parts.get(name), Canal) for name in graph):
        found.append([name for name in nx.dag_longest_path(graph) if name in parts])
        graph.remove_nodes_from(found[-1])
    return found


def long_profile(season: Season, name: str, units: System = "si") -> "Figure":
    """Bed, banks and the envelope of levels along the line of reaches that holds this one."""
    plant = season.scenario.plant
    chain = next((chain for chain in chains(plant) if name in chain), None)
    if chain is None:
        reaches = [other for other, part in plant.components.items() if isinstance(part, Canal)]
        raise InputError(f'there is no canal "{name}". {suggest(name, reaches)}')
    profiles = {link: season[link].profile for link in chain if isinstance(plant.components[link], Canal)}
    total = sum(profile["distance_m"][-1] for profile in profiles.values())
    far, size = ("mi", _MILE) if units == "us" else ("km", 1000.0)
    if total < 2 * size:
        far, size = ("ft", 0.3048) if units == "us" else ("m", 1.0)

    def joined(key: str) -> Any:
        return style.shown("level_m", np.concatenate([profile[key] for profile in profiles.values()]), units)

    starts, reached = {}, 0.0
    for link in chain:
        starts[link] = reached
        reached += profiles[link]["distance_m"][-1] / size if link in profiles else 0.0
    x = np.concatenate([starts[link] + np.array(own["distance_m"]) / size for link, own in profiles.items()])
    bed, bank, low, high = (joined(key) for key in ("bed_m", "bank_m", "min_level_m", "max_level_m"))
    top = max(bank.max(), np.nanmax(high))
    bottom = bed.min() - 0.08 * (top - bed.min())

    figure, (axes,) = style.panels(height=4.0)
    axes.fill_between(x, bottom, bed, color=style.GROUND, linewidth=0)
    axes.fill_between(x, bed, low, color=style.WATER, linewidth=0)
    axes.plot(x, bank, color=style.GREY, linewidth=1.1, linestyle=(0, (5, 1.5)), label="bank")
    axes.fill_between(x, low, high, facecolor=style.SKY, edgecolor=style.BLUE, lw=0.7, label="lowest to highest water")
    axes.plot(x, bed, color=style.INK, linewidth=1.3, label="bed")
    if (high > bank).any():
        axes.fill_between(x, bank, high, where=high > bank, interpolate=True, color=style.RED, label="over the bank")
    places: dict[str, float] = {}
    for link in chain:
        part, start = plant.components[link], starts[link]
        if isinstance(part, Canal):
            places |= {part.from_: start, part.to: start + part.length / size}
            if part.length > total / _MOST_NAMES * 0.9:
                middle = start + 0.5 * part.length / size
                level = np.interp(middle, x, bed) + 0.03 * (top - bottom)
                axes.text(middle, level, style.plain(link, 12), ha="center", va="bottom", fontsize=style.FONT - 1.5)
            continue
        here = np.isclose(x, start)
        axes.plot([start, start], [bed[here].min(), bank[here].max()], color=style.INK, linewidth=1.8)
        if len(chain) - len(profiles) <= _MOST_NAMES:
            look = {"xytext": (2 * (start == 0), 3), "textcoords": "offset points", "fontsize": style.FONT - 1.5}
            side = "left" if start == 0 else "right" if here[-1] else "center"
            axes.annotate(style.plain(link, 12), (start, bank[here].max()), ha=side, **look)
    for controller in _controllers(season):
        if (measure := _controller(season, controller).measure) in places:
            aims = style.shown("level_m", _column(season, controller, "target_m"), units)
            mark = {"marker": "v", "markersize": 5, "color": style.ORANGE, "linestyle": "none", "clip_on": False}
            axes.plot([places[measure]] * 2, [aims.min(), aims.max()], label="target", **mark)
    axes.set(xlim=(0, x[-1]), ylim=(bottom, top + 0.06 * (top - bottom)), xlabel=f"distance along the canal ({far})")
    style.label_axes(axes, None, "level_m", units)
    style.legend(figure, columns=5)
    return figure


def levels_against_targets(season: Season, units: System = "si") -> "Figure":
    """A panel for each controller: the level or the flow that it measures, and its target."""

    def draw(axes: Any, name: str, plot: Callable[..., None]) -> str:
        unit = "m" if "max_error_m" in season[name] else "m3s"
        key, target = "level_m" if unit == "m" else "flow_m3s", _column(season, name, f"target_{unit}")
        plot(key, target - _column(season, name, f"error_{unit}"), color=style.BLUE, label="measured")
        plot(key, target, color=style.ORANGE, linestyle=(0, (5, 1.5)), label="target")
        miss = f"{number(key, season[name][f'max_error_{unit}'], units)} {shown_unit(key, units)[0]}"
        return f"{style.plain(_controller(season, name).measure, 16)}: largest error {miss}"

    names = _worst(_controllers(season), lambda name: season[name].mae or 0.0)
    return _small_multiples(season, names, units, draw, "controller")


def gate_movements(season: Season, units: System = "si") -> "Figure":
    """A panel for each gate or crest that moves, and for each valve or pump that a controller drives."""
    moving = _moving(season)

    def draw(axes: Any, name: str, plot: Callable[..., None]) -> str:
        plot(_MOVES[season[name].kind][0], moving[name], color=style.BLUE)
        return style.plain(name, 36)

    names = _worst(list(moving), lambda name: float(np.abs(np.diff(moving[name])).sum()))
    return _small_multiples(season, names, units, draw, "gate that moves")


def demand_against_delivery(season: Season, units: System = "si") -> "Figure":
    """A panel for each offtake; without canals or controllers, for each that falls short."""

    def draw(axes: Any, name: str, plot: Callable[..., None]) -> str:
        demand, delivered = (_column(season, name, key) for key in ("demand_m3s", "flow_m3s"))
        plot("flow_m3s", delivered, color=style.BLUE, label="delivered")
        plot("flow_m3s", demand, color=style.ORANGE, linestyle=(0, (3, 2)), label="demand", down_to=delivered)
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
        return f"{style.plain(name, 20)}: adequacy {math.floor(1000 * season[name].adequacy) / 1000:.3f}"

    names = _worst(_offtakes(season), lambda name: -season[name].adequacy)
    return _small_multiples(season, names, units, draw, "offtake to show")


def _small_multiples(
    season: Season, names: Sequence[str], units: System, draw: Callable[[Any, str, Callable[..., None]], str], what: str
) -> "Figure":
    """Panels on one axis of time. ``draw`` fills one, through the function that it is given, and gives its title."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    if not names:
        raise InputError(f"this season has no {what}, so there is nothing to draw.")
    start, seconds = season.scenario.plant.period.start, season.history.times
    in_days = start is None and seconds[-1] > 10 * 86400
    times = seconds / 86400 if in_days else moments(seconds, start)
    columns = 1 if len(names) < 4 else 2
    rows = math.ceil(len(names) / columns)
    # Fixed margins: a layout engine would take seconds over so many axes of dates.
    tall = 1.0 + (1.9 if columns == 1 else 1.4) * rows
    margins = {
        "left": 0.11,
        "right": 0.975,
        "bottom": 0.85 / tall,
        "top": 1 - 0.3 / tall,
        "wspace": 0.3,
        "hspace": 0.34,
    }
    figure, panels = style.panels(rows, columns, height=tall, sharex=True, gridspec_kw=margins)
    figure.set_layout_engine("none")
    for axes, name in zip(panels, names, strict=False):

        def plot(key: str, values: Floats, down_to: Floats | None = None, axes: Any = axes, **look: Any) -> None:
            kept = thinned(values, _POINTS)
            if down_to is not None and (values - down_to > 1e-4 * values).any():
                kept = np.union1d(kept, thinned(down_to, _POINTS))
                edges = (style.shown(key, edge[kept], units) for edge in (down_to, values))
                axes.fill_between(times[kept], *edges, color=style.RED, alpha=0.35, linewidth=0, label="shortfall")
            axes.plot(times[kept], style.shown(key, values[kept], units), linewidth=1.0, **look)
            axes.set_ylabel(label(key, units))

        style.title(axes, draw(axes, name, plot))
        axes.margins(x=0)
        # Rounding must never look like movement.
        low, high = axes.get_ylim()
        least = 0.02 if abs(high) > 2 else 0.01 * abs(high)
        if high - low < least:
            axes.set_ylim((low + high - least) / 2, (low + high + least) / 2)
    for spare in panels[len(names) :]:
        spare.remove()
    for axes in panels[len(names) - columns : len(names)]:
        axes.tick_params(labelbottom=True)
        axes.set_xlabel("date" if start else f"time since the start ({'days' if in_days else 'h'})")
    if start is not None:
        panels[0].xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))  # type: ignore[no-untyped-call]
        panels[0].xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    style.legend(figure)
    return figure


def _column(season: Season, name: str, key: str) -> Floats:
    place = next(i for i, column in enumerate(season.history.columns) if column[:2] == (name, key))
    return season.history.table[:, place]


def _controller(season: Season, name: str) -> Controller:
    part = season.scenario.plant.components[name]
    assert isinstance(part, Controller)
    return part


def _controllers(season: Season) -> list[str]:
    return [name for name, part in season.scenario.plant.components.items() if isinstance(part, Controller)]


def _moving(season: Season) -> dict[str, Floats]:
    found = {_controller(season, name).driven: _column(season, name, "output") for name in _controllers(season)}
    for name, part in season.scenario.plant.components.items():
        movable = part.kind in ("gate", "weir") and name not in found and len(season.history.times)
        if movable and np.ptp(values := _column(season, name, _MOVES[part.kind][1])) > 0:
            found[name] = values
    return found


def _offtakes(season: Season) -> list[str]:
    """All that ask for water, where there are canals or controllers; else those that fall short."""
    plant = season.scenario.plant
    served = {name: season[name].adequacy for name, part in plant.components.items() if part.kind == "offtake"}
    every = bool(plant.beds or _controllers(season))
    return [name for name, adequacy in served.items() if adequacy is not None and (every or adequacy < 1)]


def _worst(names: list[str], badness: Callable[[str], float]) -> list[str]:
    """As many as there is room for, in the scenario's order."""
    kept = set(sorted(names, key=badness, reverse=True)[:_MOST_PANELS])
    return [name for name in names if name in kept]
