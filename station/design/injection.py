"""Sizing an injection regulator, and the range over which it can throttle."""

from typing import Any

from station.design import given
from station.design.given import Site, Value
from station.design.record import Design, Worksheet, written
from station.physics import jet
from station.physics import regulator as physics
from station.physics.water import G
from station.physics.weir import SHARP, weir_factor, weir_flow

SOURCE = "Snezhko and Kobozev 2023"
# How far under the level at which it would draw air a written design is set, m.
_COVER = 0.1


def regulator(
    *,
    flow: Value,
    head: Value,
    area_ratio: float = 0.5,
    nozzle_loss: float = physics.LOSSES[0],
    suction_loss: float = physics.LOSSES[1],
    throat_loss: float = physics.LOSSES[2],
    outlet_ratio: float | None = None,
    diffuser_loss: float | None = None,
    level_rise: Value = 0.1,
    altitude: Value = 0.0,
    temperature: Value = 20.0,
) -> Design:
    """Size the regulator that passes ``flow`` with nothing injected, under a drop ``head`` from pool to pool.

    ``outlet_ratio``, the outlet's area over the throat's, adds a diffuser. The weir is made so wide that the
    regulator is fully throttled when the lower pool stands ``level_rise`` over the crest.

    >>> design = regulator(flow="0.6738 m3/s", head="1 m")
    >>> round(design.nozzle_area_m2, 3), round(design.turndown, 2)
    (0.125, 0.82)
    """
    site = Site.read(altitude, temperature)
    inputs = {
        "flow_m3s": given.quantity("flow", flow, "flow"),
        "head_m": given.quantity("head", head, "drop"),
        "area_ratio": given.area_ratio_of(area_ratio),
        "nozzle_loss": given.loss("nozzle_loss", nozzle_loss),
        "suction_loss": given.loss("suction_loss", suction_loss),
        "throat_loss": given.loss("throat_loss", throat_loss),
        **diffuser(outlet_ratio, diffuser_loss),
        "level_rise_m": given.quantity("level_rise", level_rise, "drop"),
        **site.inputs(),
    }
    law = law_of(inputs, area_ratio)
    if law.head_ratio(0.0) <= 1e-6:
        remedy = (
            f"with these losses the jet draws nothing in at a ratio of {2.0 / law.c:.3f} or more. Take a lower one."
        )
        raise given.fault("area_ratio", area_ratio, remedy)
    if law.head_ratio(0.0) >= 1.0 - 1e-6:
        raise given.fault("nozzle_loss", nozzle_loss, "with so little loss nothing limits the flow. Give some.")
    sheet = Worksheet("regulator", "Injection regulator", inputs, SOURCE)
    _size(sheet, law)
    _range(sheet, law)
    return sheet.finish(_tables(sheet, site))


def diffuser(outlet_ratio: float | None, diffuser_loss: float | None) -> dict[str, float]:
    """The inputs that describe a diffuser; none for a plain outlet."""
    if outlet_ratio is None:
        if diffuser_loss is not None:
            raise given.fault("diffuser_loss", diffuser_loss, "give --outlet-ratio with it, or leave it out.")
        return {}
    loss = physics.DIFFUSER_LOSS if diffuser_loss is None else given.loss("diffuser_loss", diffuser_loss)
    why = "it is the outlet's area over the throat's"
    return {"outlet_ratio": given.number("outlet_ratio", outlet_ratio, 1.0, 100.0, why), "diffuser_loss": loss}


def law_of(inputs: Any, area_ratio: float) -> jet.JetLaw:
    """The law that a design's inputs give at an area ratio."""
    leaving = physics.exit_loss(1.0 / inputs.get("outlet_ratio", 1.0), inputs.get("diffuser_loss", 0.0))
    return jet.momentum(area_ratio, inputs["nozzle_loss"], inputs["suction_loss"], inputs["throat_loss"] + leaving)


def _size(sheet: Worksheet, law: jet.JetLaw) -> None:
    flow, head, ratio, kt = (sheet.inputs[key] for key in ("flow_m3s", "head_m", "area_ratio", "throat_loss"))
    widening = sheet.inputs.get("outlet_ratio")
    if widening:
        parts = (kt, sheet.inputs["diffuser_loss"], widening)
        sheet.note("outlet_coefficient", law.c, "c = 1 + Kt + Kd + (ω₂/ω_out)²", "1 + {} + {} + (1/{})²", *parts)
    else:
        sheet.note("outlet_coefficient", law.c, "c = 1 + Kt + 1", "1 + {} + 1", kt)
    v1 = sheet.put(
        "jet_velocity_ms",
        physics.jet_velocity(law, 0.0, head),
        "v₁ = √(2g·H / (1 + Kn − 2R + c·R²))",
        "√(2 × {} × {} / ({} − 2 × {} + {} × {}²))",
        *(G, head, law.d, ratio, law.c, ratio),
    )
    nozzle = sheet.put("nozzle_area_m2", flow / v1, "ω₁ = Q₁ / v₁", "{} / {}", flow, v1)
    throat = sheet.put("throat_area_m2", nozzle / ratio, "ω₂ = ω₁ / R", "{} / {}", nozzle, ratio)
    sheet.put("nozzle_diameter_m", jet.circle_diameter(nozzle), "d₁ = √(4ω₁ / π)", "√(4 × {} / π)", nozzle)
    sheet.put("throat_diameter_m", jet.circle_diameter(throat), "d₂ = √(4ω₂ / π)", "√(4 × {} / π)", throat)
    sheet.figures |= {"outlet_area_m2": None, "area_ratio": ratio}
    if widening:
        sheet.put("outlet_area_m2", widening * throat, "ω_out = n·ω₂", "{} × {}", widening, throat)


def _range(sheet: Worksheet, law: jet.JetLaw) -> None:
    flow, head, rise = (sheet.inputs[key] for key in ("flow_m3s", "head_m", "level_rise_m"))
    ends, nozzle, bore = physics.working_range(law), sheet.figures["nozzle_area_m2"], sheet.figures["throat_diameter_m"]
    suck = law.a - law.c * law.ratio**2
    formula = "h̄ = (2R − c·R²) / (1 + Kn − 2R + c·R²), at Q₀ = 0"
    sheet.put("max_head_ratio", ends.max_head_ratio, formula, "{} / ({} − {})", suck, law.d, suck)
    formula = "u, the root of 2R + (2(1 − R) − (1 + Ks))·s² − c·R²·(1 + u)² = 0, with s = u·R/(1 − R); at H₂ = 0"
    most = sheet.put("max_flow_ratio", ends.max_flow_ratio, formula)
    sheet.put(
        "turndown",
        ends.turndown,
        "t = √((1 + Kn − 2R + c·R²) / (1 + Kn − (1 + Ks)·s²))",
        "√({} / ({} − {} × {}²))",
        *(law.d - suck, law.d, law.e, law.velocity_ratio(most)),
    )
    sheet.figures["max_flow_m3s"] = flow
    least = sheet.put("min_flow_m3s", ends.turndown * flow, "Q₁,min = t·Q₁", "{} × {}", ends.turndown, flow)
    sheet.put("max_injected_flow_m3s", most * least, "Q₀,max = u·Q₁,min", "{} × {}", most, least)
    fall = sheet.put("chamber_drawdown_m", ends.max_head_ratio * head, "H₂ = h̄·H", "{} × {}", ends.max_head_ratio, head)
    sheet.put("min_axis_depth_m", fall + bore / 2.0, "depth under the crest = H₂ + d₂/2", "{} + {} / 2", fall, bore)

    end = physics.END_SHARE * ends.max_head_ratio
    ratio = law.flow_ratio(end / (1.0 + end))
    injected = ratio * nozzle * physics.jet_velocity(law, ratio, head)
    sheet.note("injected_flow_when_throttled_m3s", injected, "Q₀ where H₂ is down to 5 % of its largest")
    per_width = weir_flow(rise, rise - end * head, weir_factor(SHARP, physics.WEIR_COEFFICIENT, 1.0), SHARP)[0]
    sheet.put(
        "weir_width_m",
        injected / per_width,
        "b = Q₀ / ((2/3)·C·√(2g)·z^1.5·(1 − ((z − H₂)/z)^1.5)^0.385), z being the level's rise",
        "{} / ((2/3) × {} × √(2 × {}) × {}^1.5 × (1 − ({}/{})^1.5)^0.385)",
        *(injected, physics.WEIR_COEFFICIENT, G, rise, max(rise - end * head, 0.0), rise),
        source="Sharp weir, drowned by Villemonte's factor",
    )


def _tables(sheet: Worksheet, site: Site) -> dict[str, Any]:
    figures, inputs = sheet.figures, sheet.inputs
    outlet = {
        "from": "upper",
        "to": "lower",
        "axis": written(round(-figures["min_axis_depth_m"] - _COVER, 2), "m"),
        **{key: written(figures[f"{key}_m2"], "m2") for key in ("nozzle_area", "throat_area")},
        **{
            key: inputs[key] for key in ("nozzle_loss", "suction_loss", "throat_loss", "diffuser_loss") if key in inputs
        },
        **({"outlet_area": written(figures["outlet_area_m2"], "m2")} if figures["outlet_area_m2"] else {}),
        "weir_crest": "0 m",
        "weir_width": written(figures["weir_width_m"], "m"),
    }
    pools = {"upper": {"level": written(inputs["head_m"], "m")}, "lower": {"level": "0 m"}}
    return {"site": site.table(), "reservoir": pools, "regulator": {"R": outlet}}
