"""A scenario being drawn up at random: its scales, its varying inputs, its nodes and what is attached to them."""

import math

from tests.random_networks.tables import extremes


def figure(value):
    """To four digits, as someone would type it."""
    return float(f"{value:.4g}")


class Draft:
    """``flow`` and ``head`` are its usual sizes. ``level`` holds about where the water of each node stands."""

    def __init__(self, random, season):
        self.random = random
        self.flow = self.spread(0.002, 30.0)
        self.head = self.spread(2.0, 150.0)
        self.datum = self.pick(0.0, 100.0, round(random.uniform(-30, 2500), 1))
        self.duration = self.pick(2, 6, 24, 24, 72, 240) * 3600.0
        self.restless = 0.4 if season else 0.05
        self.level, self.kind = {}, {}
        self.data = {"format": 1, "site": {"altitude": max(self.datum, 0.0)}}
        if self.chance(0.4):
            self.data["site"]["water_temperature"] = self.varying(lambda: self.between(1, 40))
        self.data["time"] = {"duration": self.duration, "report_step": self.duration / 8}
        if season and self.chance(0.25):
            self.data["time"]["initial"] = "dry"

    # Chance

    def chance(self, share):
        return self.random.randrange(1000) >= 1000 * (1 - share)

    def pick(self, *options):
        return self.random.choice(options)

    def between(self, low, high):
        return figure(low + (high - low) * self.random.randrange(10001) / 10000)

    def spread(self, low, high):
        """Each order of magnitude is as likely as another."""
        return figure(low * (high / low) ** self.between(0, 1))

    def near(self, level, below, above):
        return round(level + self.between(-below, above), 3)

    def some_flow(self):
        return figure(self.flow * self.spread(0.1, 2.0))

    def maybe(self, share, **keys):
        return keys if self.chance(share) else {}

    def varying(self, draw, step=False):
        """A constant, or points in time that ramp or jump."""
        if not self.chance(self.restless):
            return draw()
        marks = sorted({self.random.randrange(1, 96) for _ in range(self.random.randint(1, 5))})
        points = [[f"{self.duration * mark / 96:.0f} s", draw()] for mark in (0, *marks)]
        return {"points": points, "interpolation": "step" if step or self.chance(0.4) else "linear"}

    def on_off(self, share_on):
        return self.varying(lambda: int(self.chance(share_on)), step=True)

    # Tables

    def add(self, kind, table):
        tables = self.data.setdefault(kind, {})
        name = f"{kind}{len(tables) + 1}"
        tables[name], self.kind[name] = table, kind
        return name

    def table(self, name):
        return self.data[self.kind[name]][name]

    def names(self, *kinds):
        return [name for name, kind in self.kind.items() if kind in kinds]

    # Nodes

    def _node(self, kind, table, level):
        name = self.add(kind, table)
        self.level[name] = level
        return name

    def some_level(self):
        if self.level and self.chance(0.15):
            return self.pick(*self.level.values())
        return self.near(self.datum, 0, self.head)

    def reservoir(self, level, swing=None):
        swing = min(0.2 * self.head, 3.0) if swing is None else swing
        given = self.varying(lambda: level if self.chance(0.5) else self.near(level, swing, swing))
        low, high = extremes(given)
        design = self.maybe(0.3, min_level=self.near(low, swing, 0), max_level=self.near(high, 0, swing))
        return self._node("reservoir", {"level": given, **design}, level)

    def basin(self, level, depth=None):
        depth = depth or self.spread(0.5, 10.0)
        bottom = round(level - depth * self.pick(self.between(0.05, 0.95), 0.5, self.between(0.05, 0.95), 0, 1), 3)
        top = round(bottom + depth, 3)
        # It takes from ten minutes to a week to fill.
        area = figure(max(self.flow * self.spread(600, 6e5) / depth, 0.5))
        middle = round((bottom + top) / 2, 3)
        areas = [[bottom, figure(area * self.pick(0.3, 0, 1))], [middle, area], [top, figure(area * self.pick(2, 0.5))]]
        shape = self.pick({"area": area}, {"diameter": figure(math.sqrt(4 * area / math.pi))}, {"areas": areas})
        table = {"bottom": bottom, "top": top, "initial_level": min(max(level, bottom), top), **shape}
        table |= self.maybe(0.3, overflow=False)
        if self.chance(0.25):
            table["evaporation"] = self.varying(lambda: self.between(-1e-7, 2e-7))
        return self._node("basin", table, level)

    def junction(self, level, elevation=True):
        """Now and then it lies above its water."""
        ground = {"elevation": self.near(min(level, self.datum + 0.3 * self.head), 0.5 * self.head, 0.05 * self.head)}
        return self._node("junction", ground if elevation else {}, level)

    def store(self, level):
        return self.basin(level) if self.chance(0.5) else self.reservoir(level)

    # Attachments

    def _demand(self, share):
        size = figure(share * self.some_flow())
        if self.chance(0.3 * self.restless):
            pattern = [self.pick(1, 0, 0.5, 1.6) for _ in range(self.random.randint(2, 6))]
            return {"value": size, "pattern": pattern, "pattern_step": self.duration / self.pick(4, 12, 24)}
        return self.varying(lambda: 0.0 if self.chance(0.1) else figure(size * self.between(0.3, 1.5)))

    def inflow(self, node, share=1.0):
        flow = self._demand(share) if not self.chance(0.1) else self.varying(lambda: self.between(-1, 1) * self.flow)
        return self.add("inflow", {"at": node, "flow": flow})

    def offtake(self, node, share=0.4, **keys):
        table = {"at": node, "flow": self._demand(share), **keys}
        if not keys and "elevation" in self.table(node) and self.chance(0.25):
            full = figure(self.head * self.between(0.1, 0.6))
            table |= {"full_pressure": full, "min_pressure": figure(full * self.pick(0, 0.3))}
            table |= self.maybe(0.4, exponent=self.pick(1.0, 0.7, 2.0))
        return self.add("offtake", table)

    def emitter(self, node, backflow=None):
        table = {"at": node, "flow": figure(0.2 * self.some_flow()), "pressure": figure(0.5 * self.head)}
        table |= self.maybe(0.4, exponent=self.pick(0.45, 1.0, 1.5))
        return self.add("emitter", table | {"backflow": self.chance(0.2) if backflow is None else backflow})
