"""A jet pump, from its geometry and its losses.

Its laws read (motive flow, suction flow, motive head, suction head, discharge head, axis, head above vapour, and the
suction node's own level). That level is above the suction head only at an empty basin or a dry canal.
There the suction lets in air: the jet works against that level, and no vacuum builds up.
Their parameters are the nine of ``JetLaw``, then the areas of the nozzle and of the suction annulus.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from station.components.base import Figures
from station.components.fish_limits import FishLimits
from station.components.jet_link import JetLink
from station.components.laws import LEAK, TRICKLE, WEIGHT
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Suction, Track
from station.errors import InputError, Notice
from station.inputs.quantity import Level, Loss, Quantity
from station.native.marks import Floats, kernel
from station.physics import jet
from station.physics.jet import drive, efficiency, rise, velocity_head

STATES = ("at rest", "motive off", "motive reversed", "choked", "backflow", "no suction", "pumping")
_TOO_DEEP_TO_CHOKE = -1e9
_LOSS_KEYS = ("nozzle_loss", "suction_loss", "throat_loss", "diffuser_loss")

Width = Annotated[float, Quantity("length", ge=1e-4, bare_max=8.0, likely="mm")]
Phi = Annotated[float, Quantity("number", ge=0.5, le=1)]


@kernel
def _nozzle(p: Floats, x: Floats, d: Floats) -> float:
    head, by_v1, by_v0 = drive(x[0] / p[9], x[1] / p[10], p[4], p[5])
    d[0] = -by_v1 / p[9]
    d[1] = -by_v0 / p[10]
    d[2] = 1.0
    # Air at the suction cannot push back through the nozzle what the discharge does not.
    suction = 7 if x[7] <= x[4] else 4
    suction = 3 if x[3] >= x[suction] else suction
    d[suction] = -1.0
    return float(x[2] - x[suction] - head)


@kernel
def _throat(p: Floats, x: Floats, d: Floats) -> float:
    """The lesser of the head that the mixing has to spare and the head that the suction has over boiling."""
    head, by_v1, by_v0 = rise(x[0] / p[9], x[1] / p[10], p[0], p[1], p[2], p[3], p[6], p[8] > 0.0)
    spare = head - (x[4] - x[3])
    suction = 3 if x[3] >= x[7] else 7
    room = x[6] + x[suction] - x[5]
    needed, slope = velocity_head(x[1] / p[10])
    margin = room - p[7] * needed
    # Boiling never drives water backwards, through the suction or through the throat.
    stopped = WEIGHT * (LEAK * room - x[1] - min(x[0], 0.0))
    if stopped <= margin < spare:
        d[1] = -p[7] * slope / p[10]
        d[suction] = 1.0
        return float(margin)
    if margin < stopped < spare:
        d[0] = -WEIGHT if x[0] < 0.0 else 0.0
        d[1] = -WEIGHT
        d[suction] = WEIGHT * LEAK
        return float(stopped)
    d[0] = by_v1 / p[9]
    d[1] = by_v0 / p[10]
    d[3] = 1.0
    d[4] = -1.0
    return float(spare)


@kernel
def _figures(p: Floats, x: Floats, out: Floats) -> float:
    """Flow ratio, head ratio, efficiency, velocity difference, margin, state and the head needed against choking;
    then, positive while they hold: choked, backflow, motive flow reversed, outside Sokolov's range.
    """
    driven, drawing = abs(x[0]) > TRICKLE, abs(x[1]) > TRICKLE
    v1, v0 = x[0] / p[9] if driven else 0.0, x[1] / p[10] if drawing else 0.0
    level = max(x[3], x[7])
    out[0] = out[1] = out[2] = out[4] = out[6] = math.nan
    if v1 > 0.0:
        out[0] = x[1] / x[0] if drawing else 0.0
        if x[2] - level > 1e-9:
            out[1] = (x[4] - level) / (x[2] - level)
            if v0 >= 0.0 and 0.0 <= out[1] < 1.0:
                out[2] = efficiency(out[0], out[1])
    out[3] = v1 - v0
    out[7] = -1.0
    if v1 > 0.0 or v0 > 0.0:
        out[6] = p[7] * velocity_head(max(v0, 0.0))[0]
        if not math.isnan(x[5]):
            margin = x[6] + level - x[5] - out[6]
            spare = rise(v1, v0, p[0], p[1], p[2], p[3], p[6], p[8] > 0.0)[0] - (x[4] - x[3])
            out[7] = spare - margin
            out[4] = 0.0 if out[7] > 0.0 and abs(margin) < 1e-3 else margin
    if not driven:
        out[5] = 1.0 if drawing else 0.0
    elif v1 < 0.0:
        out[5] = 2.0
    elif v0 < 0.0:
        out[5] = 4.0
    elif out[7] > 0.0:
        out[5] = 3.0
    else:
        out[5] = 6.0 if drawing else 5.0
    out[8] = -x[1] - TRICKLE
    out[9] = -x[0] - TRICKLE
    out[10] = max(-v0, v0 - v1) - 1e-6
    return 0.0


class JetPump(JetLink):
    """A jet that draws water along with it. Give the throat's size, and the nozzle's."""

    kind = "jet_pump"

    axis: Level | None = Field(None, description="Elevation of the throat's entry; without it, choking is not checked.")
    nozzle: Literal["central", "annular"] = Field("central", description="In the middle, or a ring round the suction.")
    retracted: bool = Field(False, description="Whether the nozzle is set back from the throat.")
    throat_diameter: Width | None = Field(None, description="Of a round mixing chamber.")
    throat_side: Width | None = Field(None, description="Of a square mixing chamber.")
    area_ratio: Annotated[float, Quantity("ratio", gt=0)] | None = Field(
        None, description="The nozzle's area over the throat's."
    )
    nozzle_diameter: Width | None = Field(None, description="In place of the ratio; of the same area, if annular.")
    nozzle_loss: Loss | None = Field(None, description="Kn: 0.05 for a central nozzle, 0.2 for an annular one.")
    suction_loss: Loss | None = Field(None, description="Ks: 0.1 by default.")
    throat_loss: Loss | None = Field(None, description="Kt: 0.1 by default.")
    diffuser_loss: Loss | None = Field(None, description="Kd, on the throat's velocity head: 0.1 by default.")
    law: Literal["momentum", "sokolov"] = Field("momentum", description="The momentum balance, or Sokolov and Zinger.")
    phi: tuple[Phi, Phi, Phi, Phi] | None = Field(
        None, description="Sokolov's velocity coefficients of nozzle, chamber, diffuser and chamber entry."
    )
    sigma: Annotated[float, Quantity("number", ge=0.5, le=100)] | None = Field(
        None, description="Choking coefficient: 1.35, or 1/φ₄² with Sokolov's law."
    )
    fish: FishLimits | None = Field(None, description="The fish that it carries; turns on the checks of their safety.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        faults = [
            f"give one of {first} and {second}."
            for first, second in (("throat_diameter", "throat_side"), ("area_ratio", "nozzle_diameter"))
            if (getattr(self, first) is None) == (getattr(self, second) is None)
        ]
        if faults:
            raise InputError(*faults)
        ratio = self.ratio
        given = f"area_ratio is {ratio:g}" if self.area_ratio else f"nozzle_diameter makes an area ratio of {ratio:.3g}"
        if self.nozzle_diameter and self.nozzle_diameter >= self.width:
            faults.append(
                f"nozzle_diameter ({self.nozzle_diameter:g} m) must be less than the throat ({self.width:g} m)."
            )
        elif ratio >= 1.0:
            faults.append(f"{given}. It is the nozzle's area over the throat's, and must be under 1.")
        elif self.law == "sokolov" and ratio > jet.MAX_SOKOLOV_RATIO:
            faults.append(f"{given}, and Sokolov's law holds only up to 0.5. Use the momentum law.")
        elif self.retracted and ratio > jet.MAX_RETRACTED_RATIO:
            faults.append(f"{given}, and the law of a retracted nozzle holds only up to 0.6. Remove retracted.")
        if self.law == "sokolov":
            unused = [key for key in _LOSS_KEYS if getattr(self, key) is not None]
            faults += [f"{key} has no part in Sokolov's law, whose losses are in phi. Remove it." for key in unused]
        elif self.phi is not None:
            faults.append('phi goes with law = "sokolov". Add that, or give the losses in its place.')
        if faults:
            raise InputError(*faults)
        return self

    @property
    def width(self) -> float:
        return self.throat_diameter or self.throat_side or 0.0

    @property
    def area(self) -> float:
        """Of the throat."""
        return self.width**2 if self.throat_side else jet.circle_area(self.width)

    @property
    def ratio(self) -> float:
        return self.area_ratio or jet.circle_area(self.nozzle_diameter or 0.0) / self.area

    @property
    def passage(self) -> float:
        """What a fish must get through: the suction pipe inside an annular nozzle, or the gap round a central one."""
        if self.nozzle == "annular":
            return self.width * math.sqrt(1.0 - self.ratio)
        return max(self.width - jet.circle_diameter(self.ratio * self.area), 0.0) / 2.0

    def coefficients(self) -> jet.JetLaw:
        if self.law == "sokolov":
            return jet.sokolov(self.ratio, self.phi or jet.PHI, self.sigma)
        given = (self.nozzle_loss, self.suction_loss, self.throat_loss, self.diffuser_loss)
        kn, ks, kt, kd = (
            usual if own is None else own for own, usual in zip(given, jet.LOSSES[self.nozzle], strict=True)
        )
        return jet.momentum(self.ratio, kn, ks, kt + kd, self.retracted, self.sigma or jet.SIGMA)

    def build(self, name: str, net: Network) -> None:
        law = self.coefficients()
        areas = (law.ratio * self.area, (1.0 - law.ratio) * self.area)
        ports = self.join(name, net, 10.0 * areas[0], 10.0 * areas[0] * law.flow_ratio(0.0) / 3.0)
        axis = net.input(name, "axis", self.axis)
        parameters = (*map(float, law), *areas)
        node, bed = net.nodes[self.suction], net.plant.beds.get(self.suction)
        reads = (*ports, axis, net.water.above_vapour, node.head if node.still or bed is None else net.constant(bed))
        has_axis = self.axis is not None or (name, "axis") in net.pinned
        solved = reads if has_axis else (*ports, net.constant(_TOO_DEEP_TO_CHOKE), *reads[6:])
        net.equation(ports.motive_flow, _nozzle, parameters, solved)
        net.equation(ports.suction_flow, _throat, parameters, solved)

        slots = net.derive(name, _figures, parameters, reads, 11)
        keys = ("flow_ratio", "head_ratio", "efficiency", "velocity_difference_ms", "cavitation_margin_m")
        for key, slot in zip(keys, slots, strict=False):
            net.show(name, key, slot)
        difference, margin, state, needed, choked, backflow, reverse, outside = slots[3:]
        net.show(name, "state", state, STATES)
        net.log(name, state, STATES)
        for key, slot in ((keys[3], difference), (keys[4], margin), ("choked", choked), ("backflow", backflow)):
            net.track(name, key, slot, timed=slot in (choked, backflow))
        net.suctions[name] = Suction(self.suction, ports.suction, ports.suction_flow, needed, needed)

        message = "It is choked: water boils at the throat's entry, which caps the suction flow. Lower its axis."
        net.warn(name, "cavitation", choked, message)
        net.warn(name, "backflow", backflow, "Up to {:.3g} m³/s runs back out of the suction.".format)
        net.warn(name, "motive_reversed", reverse, "Up to {:.3g} m³/s runs back through the nozzle.".format)
        if self.law == "sokolov":
            message = "Its suction flow is reversed or outruns the jet. Sokolov's law ends there, and is extended."
            net.warn(name, "beyond_curve", outside, message)
        if has_axis:
            net.needs_air_pressure()
        else:
            message = "It has no axis, so nothing checks whether it chokes: its suction flow may be too high."
            net.notices.append(Notice("axis_missing", name, message))
        if self.fish:
            self.fish.watch(name, net, self.passage, (ports.suction_flow, difference, ports.suction, axis, margin))

    def describe(self, figures: Figures, plant: Plant) -> Figures:
        return figures | {"pressure_risk": self.fish.worst_risk(figures["pressure_ratio"])} if self.fish else figures

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        return {
            **super().summarise(tracks, plant),
            "max_velocity_difference_ms": tracks["velocity_difference_ms"].high,
            "min_cavitation_margin_m": tracks["cavitation_margin_m"].low,
            "hours_cavitating": tracks["choked"].seconds_positive / 3600,
            "hours_backflow": tracks["backflow"].seconds_positive / 3600,
            **(self.fish.summarise(tracks) if self.fish else {}),
        }
