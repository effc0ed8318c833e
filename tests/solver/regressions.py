"""Random networks that once failed, reduced to what made them fail."""

from pathlib import Path

import station

NETWORKS = Path(__file__).parent / "networks"


def network(name, changes=None):
    return station.load(NETWORKS / f"{name}.toml", changes)


def flows(result):
    """Every flow of a point, or every volume passed in a season."""
    keys = ("flow_m3s", "inflow_m3s", "volume_m3", "inflow_m3", "delivered_m3")
    return {(name, key): result[name][key] for name in result for key in keys if key in result[name]}
