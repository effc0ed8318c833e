"""Sizing a jet pump with a central nozzle: its cavitation limit and its best area ratio (Sokolov and Zinger's law)."""

import math
from collections.abc import Sequence
from typing import Any

from station.design import given
from station.design.common import note_air, put_diffuser
from station.design.given import Site, Value
from station.design.record import Design, Worksheet, written
from station.physics import jet
from station.physics.water import G
from station.units import rounded_up

SOURCE = "Central-nozzle method (Sokolov and Zinger; Lyamaev)"
THROAT_LENGTH = 6.0
_FIGURES = (
    *("area_ratio", "diameter_ratio", "flow_ratio", "efficiency", "motive_flow_m3s", "suction_flow_m3s"),
    *("discharge_m3s", "jet_velocity_ms", "suction_velocity_ms", "nozzle_diameter_m", "throat_diameter_m"),
    *("throat_length_m", "outlet_diameter_m", "diffuser_length_m", "jet_power_kw", "cavitation_margin_m", "limited_by"),
)


def jet_pump(
    *,
    motive_head: Value,
    suction_head: Value,
    discharge_head: Value,
    flow: Value,
    margin: float = 0.05,
    phi: Sequence[float] = jet.PHI,
    altitude: Value = 0.0,
    temperature: Value = 20.0,
) -> Design:
    """Size the most efficient pump that draws ``flow`` without cavitating. Heads are gauge heads over the axis.

    The area ratio stays the share ``margin`` under the one at which cavitation starts, which ``limit`` describes.

    >>> design = jet_pump(motive_head=126.83, suction_head=-7, discharge_head=15.885, flow="40 m3/h")
    >>> round(design.limit["area_ratio"], 3), design.limited_by
    (0.131, 'cavitation')
    """
    site = Site.read(altitude, temperature)
    motive = given.quantity("motive_head", motive_head, "head")
    suction = given.quantity("suction_head", suction_head, "head")
    discharge = given.quantity("discharge_head", discharge_head, "head")
    if discharge < suction + 1e-3:
        raise given.fault("discharge_head", discharge_head, f"must be above the suction head, {suction:g} m.")
    if motive <= discharge:
        raise given.fault("motive_head", motive_head, f"must be above the discharge head, {discharge:g} m.")
    if site.head_above_vapour + suction <= 0.0:
        boiling = rounded_up(-site.head_above_vapour, 2)
        remedy = f"water boils there. Lower the axis until the suction head is above {boiling} m."
        raise given.fault("suction_head", suction_head, remedy)
    if isinstance(phi, str) or not isinstance(phi, Sequence) or len(phi) != 4:
        raise given.fault("phi", phi, "give four: for the nozzle, the chamber, the diffuser and the chamber's entry.")
    phis = tuple(given.number("phi", item, 0.5, 1.0) for item in phi)
    inputs = {
        "motive_head_m": motive,
        "suction_head_m": suction,
        "discharge_head_m": discharge,
        "flow_m3s": given.quantity("flow", flow, "flow"),
        "margin": given.number("margin", margin, 0.0, 0.9, "0.05 is 5 %"),
        "phi": list(phis),
        **site.inputs(),
    }
    sheet = Worksheet("jet-pump", "Jet pump with a central nozzle", inputs, SOURCE)
    h = sheet.put(
        "head_ratio",
        (discharge - suction) / (motive - suction),
        "h = (Hd − Hs) / (Hm − Hs)",
        "({} − {}) / ({} − {})",
        *(discharge, suction, motive, suction),
    )
    air = note_air(sheet, site)
    x = sheet.put(
        "pressure_ratio",
        (motive - suction) / (air + suction),
        "X = (Hm − Hs) / (Ha + Hs)",
        "({} − {}) / ({} + {})",
        *(motive, suction, air, suction),
    )
    limit = _limit(sheet, h, x, phis)
    widest = jet.sokolov(jet.MAX_SOKOLOV_RATIO, phis)
    if h >= widest.head_ratio(0.0):
        needed = suction + (discharge - suction) / widest.head_ratio(0.0)
        return sheet.give_up(
            f"The discharge head is out of reach: it takes a head ratio of {h:.3f}, and no nozzle gives over "
            f"{widest.head_ratio(0.0):.3f}. Raise the motive head well above {needed:.1f} m.",
            *_FIGURES,
        )
    # The narrowest nozzle that reaches the head at all: 2φ₂·m − c·m² = h/φ₁².
    least = (phis[1] - math.sqrt(phis[1] ** 2 - widest.c * h * widest.d)) / widest.c
    most = min(math.inf if limit is None else (1.0 - margin) * limit * (1.0 - 1e-7), jet.MAX_SOKOLOV_RATIO)
    if limit is not None and most <= least * (1.0 + 1e-6):
        return sheet.give_up(
            f"Cavitation starts at an area ratio of {limit:.4f}, and under {least:.4f} the jet cannot reach the "
            f"discharge head: that leaves no room for a margin of {margin:g}. Lower the axis, lower the motive head, "
            f"or take a margin well under {1.0 - least / limit:.3f}.",
            *_FIGURES,
        )
    ratio = _most_efficient(h, phis, least, most)
    sheet.put("area_ratio", ratio, "m of the highest η, up to (1 − margin)·m₁ and 0.5")
    _dimensions(sheet, jet.sokolov(ratio, phis), site)
    stop = "area_ratio" if most == jet.MAX_SOKOLOV_RATIO else "cavitation"
    sheet.figures["limited_by"] = stop if ratio == most else None
    return sheet.finish(_tables(sheet, site))


def choking_slip(pressure_ratio: float, phi: Sequence[float]) -> float:
    """v₀/v₁ at which cavitation starts: φ₄/(φ₁√X)."""
    return phi[3] / (phi[0] * math.sqrt(pressure_ratio))


def _limit(sheet: Worksheet, h: float, x: float, phi: tuple[float, ...]) -> float | None:
    """The left root of the parabola D(m) = h(u_k, m) − h, if it is an area ratio."""
    slip = choking_slip(x, phi)
    sheet.note("choking_velocity_ratio", slip, "s = φ₄ / (φ₁·√X)", "{} / ({} × √{})", phi[3], phi[0], x)
    mixed, entry = 2.0 - phi[2] ** 2, 2.0 * phi[1] - 1.0 / phi[3] ** 2
    a = mixed * (1.0 - slip) ** 2
    b = 2.0 * phi[1] - entry * slip**2 - 2.0 * mixed * slip * (1.0 - slip)
    c = (mixed - entry) * slip**2 + h / phi[0] ** 2
    sheet.figures["limit"] = None
    if b <= 0.0 or b * b < 4.0 * a * c:
        return None
    root = 2.0 * c / (b + math.sqrt(b * b - 4.0 * a * c))
    if root >= 1.0:
        return None
    sheet.note(
        "limit_area_ratio",
        root,
        "m₁ = 2C / (B + √(B² − 4AC)), the left root of D(m)/φ₁² = −A·m² + B·m − C",
        "2 × {} / ({} + √({}² − 4 × {} × {}))",
        *(c, b, b, a, c),
        source=f"{SOURCE}, eqs. 4 and 6 corrected",
    )
    u = sheet.note("limit_flow_ratio", slip * (1.0 / root - 1.0), "u_k = s·(1/m₁ − 1)", "{} × (1/{} − 1)", slip, root)
    sheet.figures["limit"] = {
        "area_ratio": root,
        "diameter_ratio": root**-0.5,
        "flow_ratio": u,
        "efficiency": jet.efficiency(u, h),
    }
    return root


def _most_efficient(h: float, phi: tuple[float, ...], least: float, most: float) -> float:
    from scipy.optimize import minimize_scalar

    def shortfall(ratio: float) -> float:
        return -jet.sokolov(ratio, phi).flow_ratio(h)

    inner = float(minimize_scalar(shortfall, bounds=(least, most), method="bounded", options={"xatol": 1e-10}).x)
    return most if shortfall(most) <= shortfall(inner) else inner


def _dimensions(sheet: Worksheet, law: jet.JetLaw, site: Site) -> None:
    ratio, h, flow = law.ratio, sheet.figures["head_ratio"], sheet.inputs["flow_m3s"]
    suction, phi = sheet.inputs["suction_head_m"], sheet.inputs["phi"]
    head = sheet.inputs["motive_head_m"] - suction
    spread = sheet.put("diameter_ratio", ratio**-0.5, "d = 1 / √m", "1 / √{}", ratio)
    formula = "u, the root of h = φ₁²·m·[2φ₂ + (2φ₂ − 1/φ₄²)·m·u²/(1 − m) − (2 − φ₃²)·m·(1 + u)²]"
    u = sheet.put("flow_ratio", law.flow_ratio(h), formula, source=f"{SOURCE}, eq. 4 corrected")
    sheet.put("efficiency", jet.efficiency(u, h), "η = u·h / (1 − h)", "{} × {} / (1 − {})", u, h, h)
    motive = sheet.put("motive_flow_m3s", flow / u, "Q₁ = Q₀ / u", "{} / {}", flow, u)
    sheet.figures["suction_flow_m3s"] = flow
    sheet.put("discharge_m3s", motive + flow, "Q₂ = Q₁ + Q₀", "{} + {}", motive, flow)
    v1 = phi[0] * math.sqrt(2.0 * G * head)
    sheet.put("jet_velocity_ms", v1, "v₁ = φ₁·√(2g·(Hm − Hs))", "{} × √(2 × {} × {})", phi[0], G, head)
    v0 = v1 * law.velocity_ratio(u)
    sheet.put("suction_velocity_ms", v0, "v₀ = v₁·u·m / (1 − m)", "{} × {} × {} / (1 − {})", v1, u, ratio, ratio)
    nozzle = jet.circle_diameter(motive / v1)
    sheet.put("nozzle_diameter_m", nozzle, "d_n = √(4·Q₁ / (π·v₁))", "√(4 × {} / (π × {}))", motive, v1)
    throat = sheet.put("throat_diameter_m", spread * nozzle, "d_t = d·d_n", "{} × {}", spread, nozzle)
    rule = "A usual proportion; the method gives none"
    sheet.put("throat_length_m", THROAT_LENGTH * throat, "l_t = 6·d_t", "6 × {}", throat, source=rule)
    put_diffuser(sheet, motive + flow, throat)
    parts = (site.density, G, motive, head)
    sheet.put("jet_power_kw", math.prod(parts) / 1e3, "N = ρ·g·Q₁·(Hm − Hs)", "{} × {} × {} × {} / 1000", *parts)
    sheet.put(
        "cavitation_margin_m",
        site.head_above_vapour + suction - law.sigma * v0**2 / (2.0 * G),
        "margin = Ha + Hs − v₀² / (φ₄²·2g)",
        "{} + {} − {}² / ({}² × 2 × {})",
        *(site.head_above_vapour, suction, v0, phi[3], G),
    )


def _tables(sheet: Worksheet, site: Site) -> dict[str, Any]:
    heads = {"supply": "motive_head_m", "sump": "suction_head_m", "outfall": "discharge_head_m"}
    pump = {
        "motive": "supply",
        "suction": "sump",
        "to": "outfall",
        "axis": "0 m",
        "law": "sokolov",
        "phi": sheet.inputs["phi"],
        "throat_diameter": written(sheet.figures["throat_diameter_m"], "m"),
        "area_ratio": round(sheet.figures["area_ratio"], 12),
    }
    pools = {name: {"level": written(sheet.inputs[key], "m")} for name, key in heads.items()}
    return {"site": site.table(), "reservoir": pools, "jet_pump": {"J": pump}}
