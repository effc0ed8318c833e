"""A network at one moment, as its reported figures show it."""

import math
from functools import cache

from chemicals.iapws import iapws95_Psat, iapws95_rho
from chemicals.viscosity import mu_IAPWS
from fluids.atmosphere import ATMOSPHERE_1976

from tests.random_networks.tables import JETS, LINKS, beds, driven, parts, ports, value_at

G = 9.80665
# The product's conventions: flows under TRICKLE are shown as zero, losses turn linear under CREEP, and a store's
# flows fade over its last BAND.
TRICKLE, CREEP, BAND = 5e-8, 1e-3, 1e-3
FAR, LEAK = 1e5, 1e-11


@cache
def _water(celsius):
    kelvin = celsius + 273.15
    density = iapws95_rho(kelvin, 101325.0)
    return density, mu_IAPWS(kelvin, density) / density, iapws95_Psat(kelvin)


class State:
    """``slack`` is the error allowed in a head, m; ``spill`` is that in a flow, m³/s."""

    def __init__(self, data, figures, seconds=0.0, steady=True):
        self.data, self.figures, self.seconds, self.steady = data, figures, seconds, steady
        self.beds, self.driven, site = beds(data), driven(data), data["site"]
        self.gravity = site.get("gravity", G)
        self.density, viscosity, vapour = _water(self.at(site.get("water_temperature", 20.0)))
        self.viscosity = site.get("viscosity", viscosity)
        self.above_vapour = (ATMOSPHERE_1976(site["altitude"]).P - vapour) / (self.density * self.gravity)
        flows = [abs(value or 0) for shown in figures.values() for key, value in shown.items() if key.endswith("_m3s")]
        # Shut links leak enough to show beside a dry junction, and more against a pump of constant power.
        self.leak = TRICKLE * (100 if any("power" in pump for _, _, pump in parts(data, "pump")) else 3)
        self.leak += LEAK * max(abs(shown.get("head_m") or 0.0) for shown in figures.values())
        self.slack = 1e-5 if steady else 2e-3
        self.spill = 5 * TRICKLE + (1e-7 if steady else 1e-4) * max(flows, default=0.0)

    @classmethod
    def of_point(cls, data, point):
        return cls(data, point.to_dict()["components"])

    @classmethod
    def at_end(cls, data, season):
        figures, history = {name: {} for _, name, _ in parts(data)}, season.history
        for column, value in zip(history.columns, history.table[-1].tolist(), strict=True):
            figures[column.name][column.key] = None if math.isnan(value) else value
        return cls(data, figures, data["time"]["duration"] - 1e-6, steady=False)

    def at(self, given):
        return value_at(given, self.seconds)

    def head(self, node):
        """None at a junction that has no water."""
        shown = self.figures[node]
        return shown["level_m"] if "level_m" in shown else shown["head_m"]

    def seen(self, node, drawn):
        """The range of the head that a link meets where it draws this flow.

        An empty store or a dry bed holds back what would leave, and a full store that cannot spill what would enter.
        """
        head = self.head(node)
        if head is None:
            return -FAR, min(self.head(name) for name in self.figures if "level_m" in self.figures[name]) - 200
        basin = self.data.get("basin", {}).get(node)
        floor = basin["bottom"] + BAND if basin else self.beds[node] + 1e-9 if self._canal_junction(node) else -FAR
        full = basin and not basin.get("overflow", True) and head >= basin["top"] - BAND
        return -FAR if head <= floor and (drawn >= 0 or not basin) else head, FAR if full and drawn <= 0 else head

    def lies_dry(self, node):
        """Such a junction reports its canal's bed, though the pipes that meet there may be at a lower head."""
        return self._canal_junction(node) and self.head(node) <= self.beds[node] + 1e-9

    def _canal_junction(self, node):
        return node in self.beds and node in self.data.get("junction", ())

    def draws(self, kind, name, table):
        """(node, the flow that this link takes from it) for each of its ports."""
        shown = self.figures[name]
        if kind in JETS:
            taken = {"motive": shown["motive_flow_m3s"], "suction": shown["suction_flow_m3s"], "to": -shown["flow_m3s"]}
            return [(table[port], flow) for port, flow in taken.items()]
        return list(zip(ports(table), (shown.get("inflow_m3s", shown["flow_m3s"]), -shown["flow_m3s"]), strict=True))

    def links(self, *kinds):
        """(kind, name, table, the range of the head at each port) for each link of these kinds."""
        for kind, name, table in parts(self.data, *(kinds or LINKS)):
            yield kind, name, table, [self.seen(*draw) for draw in self.draws(kind, name, table)]
