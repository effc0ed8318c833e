"""Fitting the losses of one jet apparatus to its measured points, by weighted least squares."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from station.design.rig import Point
from station.errors import InputError
from station.physics import jet

# An error is taken relative to the measured value, but to no less than this share of the largest one.
FLOOR = 0.1


@dataclass(frozen=True)
class Apparatus:
    """``leaving`` is a regulator's exit loss, and None for a jet pump. ``area`` is the throat's."""

    area_ratio: float
    area: float
    retracted: bool
    leaving: float | None

    def law(self, losses: Mapping[str, float]) -> jet.JetLaw:
        """A jet pump's ``throat_loss`` is here that of throat and diffuser together."""
        mixed = losses["throat_loss"] + (self.leaving or 0.0)
        return jet.momentum(self.area_ratio, losses["nozzle_loss"], losses["suction_loss"], mixed, self.retracted)

    def predict(self, losses: Mapping[str, float], point: Point) -> float:
        law = self.law(losses)
        v1 = 1.0 if point.quantity == "head_ratio" else point.motive_flow / (self.area_ratio * self.area)
        v0 = v1 * law.velocity_ratio(point.flow_ratio)
        rise, drive = law.rise(v1, v0), law.drive(v1, v0)
        if point.quantity == "head_ratio":
            return rise / max(drive if self.leaving is None else drive - rise, 1e-9)
        return rise if point.quantity == "head_rise_m" else drive


class Fit(NamedTuple):
    """``errors`` hold each point's relative error: before the fit, after it, and when fitted without its row."""

    losses: dict[str, float]
    standard_errors: dict[str, float]
    spread: float  # standard errors in half a 95 % interval
    errors: dict[str, list[float]]


def _solve(
    rig: Apparatus, start: Mapping[str, float], names: Sequence[str], points: Sequence[tuple[Point, float]]
) -> tuple[dict[str, float], Any]:
    from scipy.optimize import least_squares

    def losses(x: Any) -> dict[str, float]:
        return {**start, **dict(zip(names, map(float, x), strict=True))}

    def residuals(x: Any) -> list[float]:
        return [(rig.predict(losses(x), point) - point.measured) / scale for point, scale in points]

    first = [max(start[name], 0.01) for name in names]
    found = least_squares(residuals, first, bounds=(0.0, math.inf), jac="3-point", xtol=1e-13, ftol=1e-13, gtol=1e-13)
    return losses(found.x), found


def fit(rig: Apparatus, start: Mapping[str, float], names: Sequence[str], points: Sequence[Point]) -> Fit:
    import numpy as np
    from scipy.special import stdtrit

    lines = sorted({point.line for point in points})
    which = f"the area ratio {rig.area_ratio:g}"
    if len(lines) <= len(names):
        raise InputError(
            f"too few points: {which} has {len(lines)}, and fitting {' and '.join(names)} takes at least "
            f"{len(names) + 1}. Measure more, or fit fewer coefficients with --fit."
        )
    largest = {key: max(abs(p.measured) for p in points if p.quantity == key) for key in {p.quantity for p in points}}
    if not all(largest.values()):
        raise InputError(f"every head measured for {which} is zero. Check the columns.")
    weighted = [(point, max(abs(point.measured), FLOOR * largest[point.quantity])) for point in points]
    losses, found = _solve(rig, start, names, weighted)
    _, singular, directions = np.linalg.svd(found.jac, full_matrices=False)
    if singular[-1] <= 1e-6 * max(singular[0], 1e-3):
        raise InputError(
            f"the points of {which} do not determine {' and '.join(names)}. Measure at several flow ratios, "
            "measure the motive head too if the nozzle's loss is wanted, or fit fewer coefficients with --fit."
        )
    losses |= {name: 0.0 for name in names if losses[name] < 1e-9}
    freedom = len(points) - len(names)
    variances = 2.0 * found.cost / freedom * ((directions / singular[:, None]) ** 2).sum(axis=0)
    without = {line: _solve(rig, losses, names, [w for w in weighted if w[0].line != line])[0] for line in lines}
    errors = {
        "before": [(rig.predict(start, point) - point.measured) / scale for point, scale in weighted],
        "after": [float(error) for error in found.fun],
        "left_out": [(rig.predict(without[point.line], point) - point.measured) / scale for point, scale in weighted],
    }
    standard = dict(zip(names, np.sqrt(variances).tolist(), strict=True))
    return Fit(losses, standard, float(stdtrit(freedom, 0.975)), errors)
