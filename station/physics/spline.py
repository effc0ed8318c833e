"""Piecewise cubics in a flat table that compiled code can read."""

from collections.abc import Sequence
from typing import NamedTuple

from station.native.marks import Floats, kernel


class Piece(NamedTuple):
    """a + b·t + c·t² + d·t³, t being the distance from ``start``. It holds up to the next piece."""

    start: float
    a: float
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0


def hermite(x0: float, y0: float, slope0: float, x1: float, y1: float, slope1: float) -> Piece:
    """The cubic through two points with the given slopes."""
    span = x1 - x0
    chord = (y1 - y0) / span
    return Piece(x0, y0, slope0, (3 * chord - 2 * slope0 - slope1) / span, (slope0 + slope1 - 2 * chord) / span**2)


def through(xs: Sequence[float], ys: Sequence[float], smooth: bool) -> tuple[list[Piece], float]:
    """Pieces through two or more points, and the slope at the last.

    Smooth pieces are the monotone cubic of Fritsch and Butland, which never overshoots the points.
    """
    if smooth and len(xs) > 2:
        from scipy.interpolate import PchipInterpolator

        slopes = [float(slope) for slope in PchipInterpolator(xs, ys)(xs, 1)]
        pieces = [hermite(xs[i], ys[i], slopes[i], xs[i + 1], ys[i + 1], slopes[i + 1]) for i in range(len(xs) - 1)]
        return pieces, slopes[-1]
    pieces = [Piece(xs[i], ys[i], (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i])) for i in range(len(xs) - 1)]
    return pieces, pieces[-1].b


def pack(pieces: Sequence[Piece]) -> list[float]:
    """The table that ``evaluate`` reads: the number of pieces, then the pieces."""
    return [float(len(pieces)), *(number for piece in pieces for number in piece)]


@kernel
def evaluate(table: Floats, x: float) -> tuple[float, float]:
    """Value and slope. The first and the last piece carry on outward.

    >>> evaluate(pack(through([0.0, 1.0, 3.0], [0.0, 2.0, 3.0], smooth=False)[0]), 2.0)
    (2.5, 0.5)
    """
    low, high = 0, int(table[0])
    while high - low > 1:
        middle = (low + high) >> 1
        if x >= table[5 * middle + 1]:
            low = middle
        else:
            high = middle
    i = 5 * low + 1
    t = x - table[i]
    b, c, d = table[i + 2], table[i + 3], table[i + 4]
    return table[i + 1] + t * (b + t * (c + t * d)), b + t * (2.0 * c + 3.0 * t * d)
