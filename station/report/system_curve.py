"""The system curve of a pump at one moment of a season: the head that the rest of the network asks for at each flow."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from station.analysis.layout import still_water, with_components
from station.components.base import Component
from station.components.inflow import Inflow
from station.components.plant import Plant
from station.errors import SolverError
from station.inputs.varying import Varying
from station.native.marks import Floats
from station.report.charts import Series
from station.solver.model import Model

# The pump gives way to a flow that is drawn at its inlet and fed at its outlet. No name in a scenario holds a tab.
_DRAWN, _FED = "\tdrawn", "\tfed"
# A curve counts only if it meets the season's own operating point within this share of the head.
_AGREES = 0.01


class SystemCurve(NamedTuple):
    """``beside`` names the other pumps that run in the same pipework."""

    flows: Floats
    heads: Floats
    beside: list[str]


def system_curve(series: Series, name: str, row: int, flows: Floats) -> SystemCurve | None:
    """With water levels, demands, valves and the other pumps as at this row. None where there is no such curve."""
    plant, now = series.plant, partial(_value, series, row)
    inlet, outlet = plant.components[name].ports().values()
    parts, pinned = _surroundings(plant, name), {(_DRAWN, "flow"): 0.0, (_FED, "flow"): 0.0}
    beside = []
    for other, part in parts.items():
        if other in plant.design_levels or other in plant.beds:
            level = now(other, "level_m" if other in plant.design_levels else "head_m")
            parts[other] = still_water(level, level)
        elif part.kind == "pump":
            runs = now(other, "flow_m3s") > 0
            pinned |= {(other, "on"): float(runs), (other, "speed"): now(other, "speed")}
            beside += [other] * runs
    for other, key in plant.driven:
        if other in parts and (other, key) not in pinned:
            shown = now(other, key)
            if not np.isnan(shown) or key in ("open", "opening"):
                pinned[other, key] = float(now(other, "flow_m3s") != 0) if np.isnan(shown) else shown
    for stand_in, node in ((_DRAWN, inlet), (_FED, outlet)):
        parts[stand_in] = Inflow.model_construct(at=node, flow=Varying.of(0.0))
    site = plant.site.model_copy(update={"pressure": plant.air_pressure, "altitude": None})
    model = Model(replace(with_components(plant, parts), site=site), float(series.season.history.times[row]), pinned)

    def head(flow: float) -> float:
        model.pin(_DRAWN, "flow", -flow)
        model.pin(_FED, "flow", flow)
        try:
            model.solve()
        except SolverError:
            return np.nan
        return model.value(model.net.nodes[outlet].head) - model.value(model.net.nodes[inlet].head)

    own, given = now(name, "flow_m3s"), now(name, "head_m")
    if not abs(head(own) - given) <= _AGREES * abs(given) + 0.01:
        return None
    flows = np.union1d(flows, [own])
    heads = np.array([head(flow) for flow in flows.tolist()])
    heads[np.abs(heads) > 20 * abs(given) + 100] = np.nan
    return SystemCurve(flows, heads, beside) if np.isfinite(heads).sum() > 2 else None


def _value(series: Series, row: int, name: str, key: str) -> float:
    column = series.column(name, key)
    return np.nan if column is None else float(column[row])


def _surroundings(plant: Plant, name: str) -> dict[str, Component]:
    """What is joined to the pump as far as the nearest free water surfaces, without the pump itself."""
    waiting = list(plant.components[name].ports().values())
    found = {name, *waiting}
    while waiting:
        node = waiting.pop()
        for link in () if node in plant.design_levels or node in plant.beds else plant.attached[node]:
            nodes = set(plant.components[link].ports().values()) - found
            found |= {link, *nodes}
            waiting += nodes
    return {other: part for other, part in plant.components.items() if other in found and other != name}
