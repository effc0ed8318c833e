"""Calibration: the loss coefficients of a jet pump or a regulator, from measurements."""

import math
import os
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from station.design import given
from station.design.fitting import Apparatus, Fit
from station.design.fitting import fit as fit_points
from station.design.given import Value
from station.design.injection import diffuser
from station.design.record import Design, Worksheet, written
from station.design.rig import Point, read_points
from station.errors import InputError, suggest
from station.physics import jet, regulator

_LOSSES = ("nozzle_loss", "suction_loss", "throat_loss")
# Stands in for a throat that is not given, where the points are ratios and no size matters, m².
_ANY_AREA = 0.01
# Leaving each point out in turn costs a fit for each.
MAX_POINTS = 400
POOR_FIT = 0.1


def calibrate(
    file: str | os.PathLike[str],
    *,
    kind: str = "jet_pump",
    throat_diameter: Value | None = None,
    throat_area: Value | None = None,
    area_ratio: float | None = None,
    nozzle_diameter: Value | None = None,
    nozzle_area: Value | None = None,
    nozzle: str = "central",
    retracted: bool = False,
    outlet_ratio: float | None = None,
    nozzle_loss: float | None = None,
    suction_loss: float | None = None,
    throat_loss: float | None = None,
    diffuser_loss: float | None = None,
    fit: Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    where: Mapping[str, Any] | None = None,
) -> Design:
    """Fit the momentum law's losses to a table of measured points; one fit for each area ratio in it.

    The losses given are those that the fit starts from, and that it keeps for what it does not ``fit``. Each entry of
    the result's ``fits`` has ``coefficients``, under the keys of a scenario.
    """
    kind = str(kind).replace("-", "_")
    for name, value, known in (("kind", kind, ("jet_pump", "regulator")), ("nozzle", nozzle, tuple(jet.LOSSES))):
        if value not in known:
            raise given.fault(name, value, f"there is no such {name}. {suggest(str(value), known)}")
    if kind == "regulator" and (retracted or nozzle != "central"):
        raise InputError("--nozzle and --retracted describe a jet pump. Leave them out for a regulator.")
    if kind == "jet_pump" and outlet_ratio is not None:
        raise InputError("--outlet-ratio describes a regulator. Give --kind regulator, or leave it out.")
    usual = (*regulator.LOSSES, 0.0) if kind == "regulator" else jet.LOSSES[nozzle]
    own = zip((*_LOSSES, "diffuser_loss"), (nozzle_loss, suction_loss, throat_loss, diffuser_loss), usual, strict=True)
    start = {key: default if value is None else given.loss(key, value) for key, value, default in own}
    leaving, outlet = None, {}
    if kind == "regulator":
        del start["diffuser_loss"]
        outlet = diffuser(outlet_ratio, diffuser_loss)
        leaving = regulator.exit_loss(1.0 / outlet.get("outlet_ratio", 1.0), outlet.get("diffuser_loss", 0.0))

    area = _area("throat", throat_diameter, throat_area)
    ratio = _ratio(area_ratio, _area("nozzle", nozzle_diameter, nozzle_area), area)
    points, headings, skipped = read_points(file, columns or {}, sheet, where)
    if area is None and "motive_flow" in headings:
        raise InputError("Measured flows need the throat's size. Give --throat-diameter or --throat-area.")
    names = _names(fit, "motive_head" in headings)
    inputs = {"file": os.path.basename(file), "kind": kind, "throat_area_m2": area, **start, **outlet}
    if kind == "jet_pump":
        inputs |= {"nozzle": nozzle, "retracted": bool(retracted)}
    inputs = {key: value for key, value in inputs.items() if value is not None}
    work = Worksheet("calibrate", f"Calibration of a {kind.replace('_', ' ')}", inputs, "Weighted least squares")
    if skipped:
        lines = ", ".join(map(str, skipped[:10])) + (", …" if len(skipped) > 10 else "")
        work.warn("gap", f"Rows with a blank cell were left out: line {lines}.")

    first = {**start, "throat_loss": start["throat_loss"] + start.get("diffuser_loss", 0.0)}
    fits, residuals, tables = [], [], dict[str, Any]()
    try:
        groups = _groups(points, ratio, "area_ratio" in headings)
        for number, (own_ratio, group) in enumerate(groups.items(), 1):
            if retracted and own_ratio > jet.MAX_RETRACTED_RATIO:
                raise InputError(f"the law of a retracted nozzle holds up to an area ratio of 0.6, not {own_ratio:g}.")
            rig = Apparatus(own_ratio, area or _ANY_AREA, bool(retracted), leaving)
            found = fit_points(rig, first, names, group)
            fits.append(_describe(work, rig, first, found, len(group)))
            residuals += _residuals(rig, first, found, group)
            _add_tables(tables, str(number) if len(groups) > 1 else "", work, rig, found, fits[-1], group)
    except InputError as error:
        raise InputError(*(f"{os.fspath(file)}: {fault}" for fault in error.faults)) from None
    work.figures["points"] = len(residuals)
    for key, column, words in (
        ("mean_error_before", "error_before", "with the losses given"),
        ("mean_error", "error", "with the losses fitted"),
        ("leave_one_out_error", "leave_one_out_error", "each point predicted by a fit to the others"),
    ):
        formula = f"mean |law − measured| / max(|measured|, a tenth of the largest), {words}"
        work.put(key, fmean(abs(row[column]) for row in residuals), formula)
    work.figures["max_error"] = max(abs(row["error"]) for row in residuals)
    work.figures |= {"columns": headings, "fits": fits, "residuals": residuals}
    return work.finish({"site": {"altitude": "0 m"}, **tables})


def _area(part: str, diameter: Value | None, area: Value | None) -> float | None:
    if diameter is not None and area is not None:
        raise InputError(f"Give --{part}-diameter or --{part}-area, not both.")
    if diameter is not None:
        return jet.circle_area(given.quantity(f"{part}_diameter", diameter, "size"))
    return given.optional(f"{part}_area", area, "area")


def _ratio(area_ratio: float | None, nozzle: float | None, throat: float | None) -> float | None:
    if nozzle is None:
        return None if area_ratio is None else given.area_ratio_of(area_ratio)
    if area_ratio is not None or throat is None:
        raise InputError("Give either --area-ratio, or the sizes of both the nozzle and the throat.")
    if nozzle >= throat:
        raise InputError(f"The nozzle ({nozzle:.4g} m²) must be smaller than the throat ({throat:.4g} m²).")
    return nozzle / throat


def _names(fit: Sequence[str] | None, has_motive_head: bool) -> list[str]:
    if not fit:
        return list(_LOSSES if has_motive_head else _LOSSES[1:])
    asked = {
        name.strip().replace("-", "_") for item in ([fit] if isinstance(fit, str) else fit) for name in item.split(",")
    }
    for name in sorted(asked - set(_LOSSES)):
        raise given.fault(
            "fit", name, "take nozzle_loss, suction_loss or throat_loss, which stands for the diffuser too."
        )
    return [name for name in _LOSSES if name in asked]


def _groups(points: list[Point], ratio: float | None, listed: bool) -> dict[float, list[Point]]:
    """The points of each apparatus. An area ratio that is given picks among those listed in the file."""
    if not points:
        raise InputError("too few points: no row is complete.")
    if not listed and ratio is None:
        raise InputError("it has no column of the area ratio. Give --area-ratio, or the nozzle's size.")
    groups: dict[float, list[Point]] = {}
    for point in points:
        groups.setdefault(point.area_ratio if listed or ratio is None else ratio, []).append(point)
    if listed and ratio is not None:
        nearest = min(groups, key=lambda own: abs(own - ratio))
        if not math.isclose(nearest, ratio, rel_tol=0.01):
            raise InputError(f"no row has the area ratio {ratio:g}. It has: {', '.join(f'{r:g}' for r in groups)}.")
        groups = {nearest: groups[nearest]}
    if (most := max(len({point.line for point in group}) for group in groups.values())) > MAX_POINTS:
        raise InputError(f"{most} points are too many for one fit. Average each steady run, to {MAX_POINTS} at most.")
    return dict(sorted(groups.items()))


def _describe(work: Worksheet, rig: Apparatus, first: Mapping[str, float], found: Fit, count: int) -> dict[str, Any]:
    which, fitted = f"area ratio {rig.area_ratio:g}", {}
    for name, error in found.standard_errors.items():
        key = "throat_and_diffuser_loss" if name == "throat_loss" and rig.leaving is None else name
        value, half = found.losses[name], found.spread * error
        interval = [max(value - half, 0.0), value + half]
        fitted[key] = {"start": first[name], "value": value, "standard_error": error, "interval_95": interval}
        work.note(key, value, f"fitted at {which}; ± {half:.2g} at 95 %")
        if value < 1e-6:
            work.warn("loss_at_zero", f"At {which} the points ask for a negative {key}; it is held at zero.")
        elif half > max(value, 0.05):
            work.warn("loss_uncertain", f"At {which} the points say little of {key}: {value:.3g} ± {half:.2g}.")
    means = {key: fmean(map(abs, errors)) for key, errors in found.errors.items()}
    if means["after"] > POOR_FIT:
        work.warn(
            "poor_fit",
            f"At {which} the law still misses by {100 * means['after']:.0f} % on average. Check the throat's size, "
            "the units and the columns, and leave out points at which it was choked.",
        )
    coefficients = {name: found.losses[name] for name in _LOSSES}
    if rig.leaving is None:
        # The measurements see only the sum, which is shared out as the losses given were.
        share = work.inputs["diffuser_loss"] / first["throat_loss"] if first["throat_loss"] else 0.5
        coefficients["diffuser_loss"] = share * coefficients["throat_loss"]
        coefficients["throat_loss"] *= 1.0 - share
    elif "diffuser_loss" in work.inputs:
        coefficients["diffuser_loss"] = work.inputs["diffuser_loss"]
    return {
        "area_ratio": rig.area_ratio,
        "points": count,
        "coefficients": {key: round(value, 6) for key, value in coefficients.items()},
        "fitted": fitted,
        "mean_error_before": means["before"],
        "mean_error": means["after"],
        "leave_one_out_error": means["left_out"],
    }


def _residuals(rig: Apparatus, first: Mapping[str, float], found: Fit, group: list[Point]) -> list[dict[str, Any]]:
    return [
        {
            "line": point.line,
            "area_ratio": rig.area_ratio,
            "flow_ratio": point.flow_ratio,
            "quantity": point.quantity,
            "measured": point.measured,
            "before": rig.predict(first, point),
            "fitted": rig.predict(found.losses, point),
            "error_before": before,
            "error": after,
            "leave_one_out_error": left_out,
        }
        for point, before, after, left_out in zip(group, *found.errors.values(), strict=True)
    ]


def _add_tables(
    tables: dict[str, Any],
    suffix: str,
    work: Worksheet,
    rig: Apparatus,
    found: Fit,
    described: Mapping[str, Any],
    group: list[Point],
) -> None:
    """A jet pump between pools that give it the flows of its first point; a regulator at its full flow there."""
    point, law = group[0], rig.law(found.losses)
    v1 = 5.0 if math.isnan(point.motive_flow) else point.motive_flow / (rig.area_ratio * rig.area)
    v0 = v1 * law.velocity_ratio(point.flow_ratio) if rig.leaving is None else 0.0
    drive, rise, bore = law.drive(v1, v0), law.rise(v1, v0), jet.circle_diameter(rig.area)
    if rig.leaving is None:
        levels = {"supply": drive, "sump": 0.0, "outfall": rise}
        part = {key: pool + suffix for key, pool in zip(("motive", "suction", "to"), levels, strict=True)}
        part |= {key: work.inputs[key] for key in ("nozzle", "retracted")}
        sizes: dict[str, Any] = {"throat_diameter": written(bore, "m"), "area_ratio": rig.area_ratio}
    else:
        levels = {"upper": drive - rise, "lower": 0.0}
        part = {"from": f"upper{suffix}", "to": f"lower{suffix}", "axis": written(math.floor(-rise - bore), "m")}
        part |= {"weir_crest": "0 m", "weir_width": written(round(8.0 * bore, 3), "m")}
        shares = {"nozzle_area": rig.area_ratio, "throat_area": 1.0, "outlet_area": work.inputs.get("outlet_ratio")}
        sizes = {key: written(share * rig.area, "m2") for key, share in shares.items() if share}
    pools = {name + suffix: {"level": written(level, "m")} for name, level in levels.items()}
    tables.setdefault("reservoir", {}).update(pools)
    name = ("J" if rig.leaving is None else "R") + suffix
    tables.setdefault(work.inputs["kind"], {})[name] = part | sizes | described["coefficients"]
