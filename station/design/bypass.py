"""Sizing a fish bypass: a jet pump with an annular nozzle round an open suction pipe."""

import math
from collections.abc import Sequence
from typing import Any

from station.design import bypass_search as search
from station.design import given
from station.design.common import ANNULAR, note_air, put_diffuser
from station.design.given import Site, Value
from station.design.record import Design, Worksheet, written
from station.physics import fish, jet
from station.physics.water import G
from station.units import rounded_up

_LOSS_KEYS = ("nozzle_loss", "suction_loss", "throat_loss", "diffuser_loss")
_FIGURES = (
    *("area_ratio", "flow_ratio", "head_ratio", "motive_head_m", "motive_flow_m3s", "suction_flow_m3s"),
    *("discharge_m3s", "throat_area_m2", "throat_diameter_m", "suction_diameter_m", "nozzle_gap_m", "throat_length_m"),
    *("outlet_diameter_m", "diffuser_length_m", "jet_velocity_ms", "suction_velocity_ms", "throat_velocity_ms"),
    *("velocity_difference_ms", "strain_rate_per_s", "max_fish_length_m", "max_fish_width_m", "cavitation_margin_m"),
    *("efficiency", "fish_efficiency", "jet_power_kw", "motor_power_kw", "limited_by", "binding", "lowest_lift"),
)


def fish_bypass(
    *,
    lift: Value | Sequence[Value],
    flow: Value,
    area_ratio: float | None = None,
    flow_ratio: float | None = None,
    head_ratio: float | None = None,
    max_velocity_difference: Value = fish.MAX_VELOCITY_DIFFERENCE,
    fish_length: Value | None = None,
    fish_width: Value | None = None,
    submergence: Value = 0.0,
    nozzle_loss: float = 0.2,
    suction_loss: float = 0.1,
    throat_loss: float = 0.1,
    diffuser_loss: float = 0.1,
    pump_efficiency: float = 0.7,
    fish_concentration: float = 0.4,
    altitude: Value = 0.0,
    temperature: Value = 20.0,
) -> Design:
    """Size the jet pump that lifts ``flow`` of fish-laden water by ``lift``.

    A ratio that is left out is chosen for the least power within the limits of the fish and of cavitation. With two
    lifts, one pump under one motive head passes ``flow`` at the higher and does not choke at the lower.

    >>> design = fish_bypass(lift="3 m", flow="190 m3/h", area_ratio=0.25, flow_ratio=0.7)
    >>> round(design.throat_diameter_m, 3), round(design.motor_power_kw, 1)
    (0.166, 11.8)
    """
    site = Site.read(altitude, temperature)
    listed = list(lift) if isinstance(lift, Sequence) and not isinstance(lift, str) else [lift]
    lifts = [given.quantity("lift", item, "head") for item in listed]
    if not lifts or min(lifts) < 0.0 or max(lifts) < 1e-3:
        shown = listed[lifts.index(min(lifts))] if lifts else lift
        raise given.fault("lift", shown, "must be above zero: without a lift the bypass runs by gravity.")
    depth = given.quantity("submergence", submergence, "head")
    if site.head_above_vapour + depth <= 0.0:
        raise given.fault("submergence", submergence, f"water cannot be drawn up over {site.head_above_vapour:.2f} m.")
    losses = list(map(given.loss, _LOSS_KEYS, (nozzle_loss, suction_loss, throat_loss, diffuser_loss)))
    duty = search.Duty(
        lift=max(lifts),
        lowest_lift=min(lifts),
        flow=given.quantity("flow", flow, "flow"),
        max_velocity_difference=given.quantity("max_velocity_difference", max_velocity_difference, "velocity"),
        fish_length=given.optional("fish_length", fish_length, "size"),
        fish_width=given.optional("fish_width", fish_width, "size"),
        suction_head=site.head_above_vapour + depth,
        losses=(losses[0], losses[1], losses[2] + losses[3]),
        area_ratio=None if area_ratio is None else given.area_ratio_of(area_ratio),
        flow_ratio=None if flow_ratio is None else given.number("flow_ratio", flow_ratio, 0.001, 100.0),
    )
    if head_ratio is not None:
        head_ratio = given.number("head_ratio", head_ratio, 0.001, 0.999)
        if area_ratio is None or flow_ratio is None:
            raise given.fault("head_ratio", head_ratio, "give --area-ratio and --flow-ratio with it.")
    inputs = {
        "lift_m": duty.lift,
        "lowest_lift_m": duty.lowest_lift if duty.lowest_lift < duty.lift else None,
        "flow_m3s": duty.flow,
        "area_ratio": duty.area_ratio,
        "flow_ratio": duty.flow_ratio,
        "head_ratio": head_ratio,
        "max_velocity_difference_ms": duty.max_velocity_difference,
        "fish_length_m": duty.fish_length,
        "fish_width_m": duty.fish_width,
        "submergence_m": depth,
        **dict(zip(_LOSS_KEYS, losses, strict=True)),
        "pump_efficiency": given.number("pump_efficiency", pump_efficiency, 0.01, 1.0, "0.7 is 70 %"),
        "fish_concentration": given.number("fish_concentration", fish_concentration, 0.0, 1.0),
        **site.inputs(),
    }
    inputs = {key: value for key, value in inputs.items() if value is not None}
    sheet = Worksheet("fish-bypass", "Fish bypass with an annular nozzle", inputs, ANNULAR)

    binding: list[str] = []
    if duty.area_ratio is not None and duty.flow_ratio is not None:
        pair = duty.area_ratio, duty.flow_ratio
        if search.merit(duty, (duty.area_ratio, 0.0)) <= 0.0:
            most = duty.law(duty.area_ratio).flow_ratio(0.0)
            remedy = f"an area ratio of {duty.area_ratio:g} lifts nothing at a flow ratio above {most:.3g}."
            raise given.fault("flow_ratio", flow_ratio, remedy)
    elif pump := search.least_power(duty):
        pair, binding = search.ratios(duty, pump), search.binding(duty, pump)
    else:
        return sheet.give_up(_what_must_give(sheet, duty), *_FIGURES)
    _flows(sheet, duty, *pair, head_ratio)
    _dimensions(sheet, duty)
    _fish(sheet, duty)
    _power(sheet, site)
    sheet.figures |= {"limited_by": binding[0] if binding else None, "binding": binding, "lowest_lift": None}
    _cavitation(sheet, duty, site)
    return sheet.finish(_tables(sheet, duty, site))


def _flows(sheet: Worksheet, duty: search.Duty, ratio: float, q: float, head_ratio: float | None) -> None:
    law = duty.law(ratio)
    sheet.put("area_ratio", ratio, "R, given" if duty.area_ratio else "R, searched for the least power")
    sheet.put("flow_ratio", q, "q, given" if duty.flow_ratio else "q, searched for the least power")
    slip = sheet.note(
        "velocity_ratio", law.velocity_ratio(q), "s = q·R / (1 − R)", "{} × {} / (1 − {})", q, ratio, ratio
    )
    if head_ratio is None:
        h = sheet.put(
            "head_ratio",
            law.head_ratio(q),
            "h = [2R + (2(1 − R) − (1 + Ks))·s² − (1 + Kt + Kd)·R²·(1 + q)²] / [(1 + Kn) − (1 + Ks)·s²]",
            "[{} + ({} − {}) × {}² − {} × {}² × {}²] / [{} − {} × {}²]",
            *(law.a, law.b, law.f, slip, law.c, ratio, 1.0 + q, law.d, law.e, slip),
            source=f"{ANNULAR}, eq. 14",
        )
    else:
        h = sheet.put("head_ratio", head_ratio, "h, given")
        if abs(h / law.head_ratio(q) - 1.0) > 1e-4:
            sheet.warn(
                "head_ratio_given",
                f"The law gives a head ratio of {law.head_ratio(q):.4f}, not the {h:g} given: solved in a network, "
                "this pump will not pass the same flow.",
            )
    sheet.put("motive_head_m", duty.lift / h, "Hm = H / h", "{} / {}", duty.lift, h)
    motive = sheet.put("motive_flow_m3s", duty.flow / q, "Q₁ = Q₀ / q", "{} / {}", duty.flow, q)
    sheet.figures["suction_flow_m3s"] = duty.flow
    sheet.put("discharge_m3s", motive + duty.flow, "Q₂ = Q₁ + Q₀", "{} + {}", motive, duty.flow)


def _dimensions(sheet: Worksheet, duty: search.Duty) -> None:
    ratio, head, motive = (sheet.figures[key] for key in ("area_ratio", "motive_head_m", "motive_flow_m3s"))
    law, drawn = duty.law(ratio), duty.flow
    area = sheet.put(
        "throat_area_m2",
        math.sqrt((law.d * (motive / ratio) ** 2 - law.e * (drawn / (1.0 - ratio)) ** 2) / (2.0 * G * head)),
        "A = √([(1 + Kn)·(Q₁/R)² − (1 + Ks)·(Q₀/(1 − R))²] / (2g·Hm))",
        "√([{} × ({}/{})² − {} × ({}/{})²] / (2 × {} × {}))",
        *(law.d, motive, ratio, law.e, drawn, 1.0 - ratio, G, head),
        source=f"{ANNULAR}, eq. 13",
    )
    throat = sheet.put("throat_diameter_m", jet.circle_diameter(area), "d_t = √(4A / π)", "√(4 × {} / π)", area)
    bore = throat * math.sqrt(1.0 - ratio)
    sheet.put("suction_diameter_m", bore, "d_s = d_t·√(1 − R)", "{} × √(1 − {})", throat, ratio)
    sheet.put("nozzle_gap_m", (throat - bore) / 2.0, "δ = (d_t − d_s) / 2", "({} − {}) / 2", throat, bore)
    sheet.put("throat_length_m", 4.0 * throat, "l_t = 4·d_t", "4 × {}", throat)
    put_diffuser(sheet, motive + drawn, throat)
    sheet.put("jet_velocity_ms", motive / (ratio * area), "v₁ = Q₁ / (R·A)", "{} / ({} × {})", motive, ratio, area)
    rest = 1.0 - ratio
    sheet.put(
        "suction_velocity_ms", drawn / (rest * area), "v₀ = Q₀ / ((1 − R)·A)", "{} / ({} × {})", drawn, rest, area
    )
    sheet.put("throat_velocity_ms", (motive + drawn) / area, "v₂ = Q₂ / A", "{} / {}", motive + drawn, area)


def _fish(sheet: Worksheet, duty: search.Duty) -> None:
    v1, v0, bore = (sheet.figures[key] for key in ("jet_velocity_ms", "suction_velocity_ms", "suction_diameter_m"))
    shear = sheet.put("velocity_difference_ms", v1 - v0, "Δv = v₁ − v₀", "{} − {}", v1, v0)
    rate = fish.strain_rate(shear)
    sheet.put("strain_rate_per_s", rate, "e = Δv / 18 mm", "{} / 0.018", shear, source=fish.SOURCES["strain"])
    length = sheet.put("max_fish_length_m", fish.LENGTH_FACTOR * bore, "l_fish = 1.8·d_s", "1.8 × {}", bore)
    width = sheet.put("max_fish_width_m", fish.WIDTH_FACTOR * bore, "b_fish = 0.8·d_s", "0.8 × {}", bore)
    if shear > duty.max_velocity_difference:
        sheet.warn(
            "fish_shear",
            f"The jet is {shear:.2f} m/s faster than the water that carries the fish; the limit is "
            f"{duty.max_velocity_difference:g} m/s. Leave the ratios out to search for a pump within it.",
        )
    for word, asked, passes in (("long", duty.fish_length, length), ("wide", duty.fish_width, width)):
        if asked and asked > passes:
            sheet.warn("fish_size", f"Fish pass up to {passes:.3f} m {word}, but they are {asked:g} m {word}.")


def _power(sheet: Worksheet, site: Site) -> None:
    q, h, head, motive = (sheet.figures[k] for k in ("flow_ratio", "head_ratio", "motive_head_m", "motive_flow_m3s"))
    share, pump = sheet.inputs["fish_concentration"], sheet.inputs["pump_efficiency"]
    sheet.put("efficiency", jet.efficiency(q, h), "η = q·h / (1 − h)", "{} × {} / (1 − {})", q, h, h)
    sheet.put("fish_efficiency", share * q * h, "η_fish = c·q·h", "{} × {} × {}", share, q, h)
    parts = (site.density, G, motive, head)
    power = sheet.put("jet_power_kw", math.prod(parts) / 1e3, "N = ρ·g·Q₁·Hm", "{} × {} × {} × {} / 1000", *parts)
    sheet.put("motor_power_kw", power / pump, "N_motor = N / η_pump", "{} / {}", power, pump)


def _cavitation(sheet: Worksheet, duty: search.Duty, site: Site) -> None:
    """The margin at the lowest lift, where the suction flow is fastest."""
    figures = sheet.figures
    law, v0 = duty.law(figures["area_ratio"]), figures["suction_velocity_ms"]
    if duty.lowest_lift < duty.lift:
        head, area = figures["motive_head_m"], figures["throat_area_m2"]
        q = law.flow_ratio(duty.lowest_lift / head)
        slip = law.velocity_ratio(q)
        v1 = math.sqrt(head / law.drive(1.0, slip))
        v0 = sheet.note("suction_velocity_at_lowest_lift_ms", slip * v1, "v₀ from eqs. 13 and 14, under the same Hm")
        figures["lowest_lift"] = {
            "lift_m": duty.lowest_lift,
            "flow_ratio": q,
            "head_ratio": duty.lowest_lift / head,
            "motive_flow_m3s": v1 * law.ratio * area,
            "suction_flow_m3s": v0 * (1.0 - law.ratio) * area,
            "velocity_difference_ms": v1 - v0,
            "motor_power_kw": figures["motor_power_kw"] * v1 / figures["jet_velocity_ms"],
        }
    margin = sheet.put(
        "cavitation_margin_m",
        duty.suction_head - law.sigma * v0**2 / (2.0 * G),
        "margin = Ha + submergence − σ·v₀² / 2g",
        "{} + {} − {} × {}² / (2 × {})",
        *(note_air(sheet, site), sheet.inputs["submergence_m"], law.sigma, v0, G),
        source="Cunningham's choking limit",
    )
    if margin < 0.0:
        sheet.warn(
            "cavitation",
            f"The pump chokes at a lift of {duty.lowest_lift:g} m, and cannot pass the flow shown. "
            f"Set it {rounded_up(-margin, 2)} m deeper, or lower the flow ratio.",
        )


def _what_must_give(sheet: Worksheet, duty: search.Duty) -> str:
    """Each change that alone would admit a design, rounded to the safe side."""
    needs: dict[str, float] = {}
    ways = []
    for name in duty.limits():
        factor = search.least_load(duty, name)
        if factor is None or factor <= 1.0:
            continue
        factor *= 1.002
        if name == "velocity_difference":
            needs["max_velocity_difference_ms"] = value = math.ceil(100 * factor * duty.max_velocity_difference) / 100
            ways.append(f"allow a velocity difference of {value:g} m/s, not {duty.max_velocity_difference:g}")
        elif name == "cavitation":
            deeper = (factor - 1.0) * duty.suction_head
            needs["submergence_m"] = value = math.ceil(100 * (sheet.inputs["submergence_m"] + deeper)) / 100
            ways.append(f"give a submergence of {value:g} m against cavitation")
        else:
            needs[f"{name}_m"] = value = math.floor(1e4 * getattr(duty, name) / factor) / 1e4
            ways.append(f"accept a {name.replace('_', ' ')} of {value:g} m")
    share = search.highest_lift_share(duty)
    if share is None:
        return "No jet pump lifts any water at the ratio given. Lower it, or leave it out."
    if value := math.floor(998 * share * duty.lift) / 1000:
        needs["lift_m"] = value
        both = " and the lowest in proportion" if duty.lowest_lift < duty.lift else ""
        ways.append(f"lower the lift to {value:g} m{both}, or lift in stages")
    sheet.figures["would_need"] = needs
    names = ", ".join(name.replace("_", " ") for name in duty.limits())
    remedy = f"One of these would do: {'; '.join(ways)}." if ways else "More than one of them would have to give."
    return f"No jet pump meets the limits ({names}) at a lift of {duty.lift:g} m. {remedy}"


def _tables(sheet: Worksheet, duty: search.Duty, site: Site) -> dict[str, Any]:
    limits = {"max_velocity_difference": written(duty.max_velocity_difference, "m/s")}
    limits |= {
        key: written(size, "m") for key, size in (("length", duty.fish_length), ("width", duty.fish_width)) if size
    }
    river: dict[str, Any] = {"level": written(duty.lift, "m")}
    if duty.lowest_lift < duty.lift:
        river["level"] = {"points": [["0 d", duty.lift], ["1 d", duty.lowest_lift]], "unit": "m"}
    pump = {
        "motive": "supply",
        "suction": "screen",
        "to": "river",
        "nozzle": "annular",
        "axis": written(-sheet.inputs["submergence_m"], "m"),
        "throat_diameter": written(sheet.figures["throat_diameter_m"], "m"),
        "area_ratio": round(sheet.figures["area_ratio"], 10),
        **{key: sheet.inputs[key] for key in _LOSS_KEYS},
        "fish": limits,
    }
    supply = {"level": written(sheet.figures["motive_head_m"], "m")}
    pools = {"supply": supply, "screen": {"level": "0 m"}, "river": river}
    return {"site": site.table(), "reservoir": pools, "jet_pump": {"J": pump}}
