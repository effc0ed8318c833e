"""A pump set at the axis that is sized for it has no margin to spare, and none lacking."""

import copy

import station
from tests.random_networks.tables import parts

_TITLE = "Invented: pumping station"


def _sized(data):
    """The scenario with each pump at its highest axis, and what limits that."""
    data = copy.deepcopy(data)
    found = station.size_axis(station.Scenario(data))
    limits = {name: found[name].limited_by for _, name, _ in parts(data, "pump") if found[name].axis_m is not None}
    for name in limits:
        data["pump"][name]["axis"] = found[name].axis_m
    return data, limits


def margin_faults(data, point, run):
    if data["title"] != _TITLE or "pump" not in data:
        return None
    sized, limits = _sized(data)
    checked, faults = station.check_cavitation(station.Scenario(sized)), []
    for name, limit in limits.items():
        margin = checked[name].npsh_margin_m
        if margin is not None and (margin < -1e-3 or (margin > 1e-3 and limit != "priming")):
            faults.append(f"{name}: has a margin of {margin:.4f} m at its highest axis")
        if checked[name].verdict == "inadmissible":
            faults.append(f"{name}: is inadmissible at its highest axis")
    return faults + list(_lacking(run(sized), limits, "npsh_margin_m"))


def _behind_pumps(plant, node):
    reached = {node}
    for _ in plant.components:
        links = [(plant.components[name], end) for end in reached for name in plant.attached[end]]
        reached |= {above for link, end in links if link.kind != "pump" for above in link.upstream_of(end)}
    return not reached & set(plant.design_levels)


def _lacking(result, limits, key):
    """No axis helps a pump whose sump has run dry, or a booster that its feeders cut off."""
    if any(warning.code == "empty" for warning in result.warnings):
        return
    stalled = {warning.component for warning in result.warnings if warning.code == "no_delivery"}
    plant = result.scenario.plant
    for name in limits:
        if name in stalled and _behind_pumps(plant, plant.components[name].from_):
            continue
        margin = getattr(result[name], key)
        if margin is not None and margin < -2e-3:
            yield f"{name}: cavitates at its highest axis, by {-margin:.4f} m"


def season_faults(data, season, run):
    if data["title"] != _TITLE or "pump" not in data:
        return None
    sized, limits = _sized(data)
    season = run(sized)
    for _, name, basin in parts(data, "basin"):
        low, high = basin.get("min_level", basin["bottom"]), basin.get("max_level", basin["top"])
        if season[name].min_level_m < low or season[name].max_level_m > high:
            return None
    return _lacking(season, limits, "min_npsh_margin_m")
