"""Hydraulics written apart from the product, for expected values."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

G = 9.80665


def resistance(length=100.0, diameter=0.3, darcy=0.02, loss=0.0):
    """k of a pipe's loss k·Q². The defaults are those of ``support.pipe``."""
    return (darcy * length / diameter + loss) / (2 * G * (math.pi / 4 * diameter**2) ** 2)


def _either_way(law):
    def flow(first, second, *sizes):
        upper, lower = max(first, second), max(min(first, second), 0.0)
        return math.copysign(law(upper, lower, *sizes), first - second) if upper > 0 else 0.0

    return flow


@_either_way
def sharp(upper, lower, width=2.0, c=0.62):
    return 2 / 3 * c * width * math.sqrt(2 * G) * upper**1.5 * (1 - (lower / upper) ** 1.5) ** 0.385


@_either_way
def notch(upper, lower, degrees=60.0, c=0.58):
    free = 8 / 15 * c * math.tan(math.radians(degrees / 2)) * math.sqrt(2 * G) * upper**2.5
    return free * (1 - (lower / upper) ** 2.5) ** 0.385


@_either_way
def broad(upper, lower, width=2.0, c=0.9):
    depth = max(lower, 2 / 3 * upper)
    return c * width * depth * math.sqrt(2 * G * (upper - depth))


@_either_way
def gate(upper, lower, opening=0.3, width=2.0, c=0.61):
    gap = min(opening, upper)
    return c * width * gap * math.sqrt(2 * G * (upper - max(lower, c * gap)))


@dataclass(frozen=True)
class Reach:
    """A trapezoid whose bed ends at the level 100 m."""

    length: float = 3000.0
    width: float = 3.0
    side: float = 1.5
    n: float = 0.02
    slope: float = 0.0004
    bank: float = 3.0

    @property
    def bed(self):
        return [100 + self.slope * self.length, 100.0]

    def table(self, start="head", end="tail", **keys):
        section = {"bottom_width": self.width, "side_slope": self.side, "depth": self.bank}
        return {"from": start, "to": end, "length": self.length, "manning": self.n, "bed": self.bed, **section, **keys}

    def area(self, y):
        return y * (self.width + self.side * y)

    def perimeter(self, y):
        return self.width + 2 * y * math.hypot(1, self.side)

    def velocity_head(self, flow, y):
        return (flow / self.area(y)) ** 2 / (2 * G)

    def froude2(self, flow, y):
        return flow**2 * (self.width + 2 * self.side * y) / (G * self.area(y) ** 3)

    def friction(self, flow, y):
        return (self.n * flow / self.area(y)) ** 2 * (self.perimeter(y) / self.area(y)) ** (4 / 3)

    def normal(self, flow):
        return brentq(lambda y: self.friction(flow, y) - self.slope, 1e-6, 50)

    def critical(self, flow):
        return brentq(lambda y: self.froude2(flow, y) - 1, 1e-6, 50)

    def backwater(self, flow, tail_depth):
        """Depth against distance from the head, in gradually varied flow. A low tail is a free overfall."""

        def rise(_, y):
            return (self.slope - self.friction(flow, y)) / (1 - self.froude2(flow, y))

        last = max(tail_depth, 1.0001 * self.critical(flow))
        curve = solve_ivp(rise, (self.length, 0), [last], "LSODA", dense_output=True, rtol=1e-9, atol=1e-11)
        return lambda distance: curve.sol(distance)[0]

    def from_lake(self, energy, tail_depth):
        """The flow that a lake, so high over the bed at the head, drives down a mild reach."""

        def excess(flow):
            depth = self.backwater(flow, tail_depth)(0)
            return depth + self.velocity_head(flow, depth) - energy

        low, high = 1e-3, 2e-3
        while excess(high) < 0:
            low, high = high, 2 * high
        return brentq(excess, low, high, xtol=1e-8)

    def draw_down(self, energy, before, after, seconds, cells=300):
        """Depths at the tail of a lake-fed reach, so long after its offtake steps up. By characteristics."""

        def excess(tail):
            first = self.backwater(before, tail)(0)
            return first + self.velocity_head(before, first) - energy

        def celerity(y):
            return np.sqrt(G * self.area(y) / (self.width + 2 * self.side * y))

        x = np.linspace(0, self.length, cells + 1)
        y = self.backwater(before, brentq(excess, 1.2 * self.critical(before), self.bank))(x)
        v, tails = before / self.area(y), [y[-1]]
        dt = 0.9 * x[1] / (v + celerity(y)).max()
        while dt * (len(tails) - 1) < max(seconds):
            c, lines = celerity(y), []
            pull = G * dt * (self.slope - np.sign(v) * self.friction(v * self.area(y), y))
            for sign in (1, -1):
                # Along dx/dt = v ± c: v = a − k·y.
                depth, speed, wave, gain = (np.interp(x - (v + sign * c) * dt, x, f) for f in (y, v, c, pull))
                lines += [speed + gain + sign * G / wave * depth, sign * G / wave]
            a, k, b, m = lines
            last, first = y[-1], y[0]
            y = (a - b) / (k - m)
            for _ in range(20):
                last = (a[-1] - after / self.area(last)) / k[-1]
                first = energy - max(b[0] - m[0] * first, 0) ** 2 / (2 * G)
            y[0], y[-1] = first, last
            v = np.append(b[:-1] - m[:-1] * y[:-1], after / self.area(last))
            tails.append(last)
        return np.interp(seconds, dt * np.arange(len(tails)), tails)
