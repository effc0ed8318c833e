"""An injection regulator: a pipe outlet that throttles itself when the pool below it rises."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from station.components import regulator_laws
from station.components.base import Faults, Figures, Link
from station.components.network import Network
from station.components.plant import Plant
from station.components.records import Track
from station.components.weir import Width
from station.errors import InputError
from station.inputs.model import Table
from station.inputs.quantity import Bore, Length, Level, Loss, Quantity
from station.inputs.varying import Varying
from station.physics import jet, regulator
from station.physics.weir import SHARP, weir_factor

Section = Annotated[float, Quantity("area", ge=1e-8, bare_max=50.0, likely="cm2")]
Roughness = Annotated[float, Quantity("length", ge=0, bare_max=0.02, likely="mm")]
# A crest this far under the axis is a slip, m. One just under it draws air, which is warned of.
_FAR_UNDER = 5.0
_NO_CONDUIT = (0.0, 0.0, 1.0, 0.0, 0.0)


class Conduit(Table):
    """A length with friction, by Altshul's λ or a fixed one."""

    length: Length = Field(description="Along the flow.")
    roughness: Roughness | None = Field(None, description="Equivalent sand roughness.")
    darcy: Annotated[float, Quantity("number", gt=0, le=10)] | None = Field(None, description="A fixed Darcy λ.")

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if (self.roughness is None) == (self.darcy is None):
            raise InputError('give one of roughness and darcy, such as roughness = "1 mm".')
        return self

    def parameters(self, diameter: float, speed_ratio: float, loss: float = 0.0) -> tuple[float, ...]:
        """As ``regulator_laws`` takes a conduit."""
        slender = self.length / diameter
        if self.roughness is None:
            return speed_ratio, 0.0, diameter, 0.0, loss + (self.darcy or 0.0) * slender
        return speed_ratio, slender, diameter, self.roughness / diameter, loss


class Barrel(Conduit):
    """A pipe of any section, which counts as a round one of the same area."""

    diameter: Bore | None = Field(None, description="Inside.")
    area: Section | None = Field(None, description="In place of the diameter.")

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.diameter is None) == (self.area is None):
            raise InputError("give one of diameter and area.")
        return self

    @property
    def section(self) -> float:
        return self.area or jet.circle_area(self.diameter or 0.0)

    def carrying(self, area: float, loss: float = 0.0) -> tuple[float, ...]:
        """Its parameters, for a velocity that is given over another area."""
        return self.parameters(jet.circle_diameter(self.section), area / self.section, loss)


class OutletPipe(Barrel):
    """The pipe from the upper pool to the nozzle."""

    entry_loss: Loss = Field(0.5, description="ζ of its entry.")
    edge_loss: Loss = Field(0.5, description="ζ′ of the nozzle's inlet edge: 0.5 for a square one, less if rounded.")


class ReturnPipe(Barrel):
    """A pipe from the lower pool to the suction, in place of weir and chamber."""

    loss: Loss = Field(0.0, description="Sum of its local loss coefficients.")


class Duct(Table):
    """The short passage from the control chamber to the jet."""

    area: Section = Field(description="Its section.")
    entry_loss: Loss = Field(0.5, description="ζ of its entry.")
    expansion_loss: Loss = Field(0.0, description="ζ of its widening into the mixing chamber.")


class Regulator(Link):
    """From the upper pool to the lower. What spills from the lower pool over a weir is drawn back into the jet."""

    kind = "regulator"
    controlled = "weir_crest"

    axis: Level = Field(description="Elevation of the mixing chamber's axis.")
    nozzle_area: Section | None = Field(None, description="Without it there is no nozzle: the jet is the pipe's.")
    throat_area: Section = Field(description="Of the mixing chamber.")
    nozzle_loss: Loss | None = Field(None, description="Kn: 0.15 by default.")
    suction_loss: Loss | None = Field(None, description="Ks: 0.11 by default.")
    throat_loss: Loss | None = Field(None, description="Kt: 0.1 by default.")
    pipe: OutletPipe | None = Field(None, description="The outlet pipe, from which Kn follows.")
    duct: Duct | None = Field(None, description="The suction duct, from which Ks follows.")
    throat: Conduit | None = Field(None, description="The mixing chamber's length and wall, from which Kt follows.")
    outlet_area: Section | None = Field(None, description="At the end of a diffuser.")
    diffuser_loss: Loss | None = Field(None, description="Kd, on the throat's velocity head: 0.1 by default.")
    weir_crest: Annotated[Varying, Quantity("length", ge=-2e4, le=2e4)] | None = Field(
        None, description="The level of the lower pool at which throttling starts."
    )
    weir_width: Width | None = Field(None, description="The wider, the closer the level is held.")
    weir_coefficient: Annotated[float, Quantity("number", gt=0, le=1.5)] | None = Field(
        None, description="Of a sharp weir: 0.62 by default."
    )
    return_pipe: ReturnPipe | None = Field(None, description="In place of the weir.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        pairs = (("nozzle_loss", "pipe"), ("suction_loss", "duct"), ("throat_loss", "throat"))
        faults = [
            f"give {loss} or {part}, from which it follows, but not both."
            for loss, part in pairs
            if getattr(self, loss) is not None and getattr(self, part) is not None
        ]
        if self.nozzle_area is None and self.pipe is None:
            faults.append("nozzle_area is missing. Give it, or give pipe for an outlet without a nozzle.")
        elif self.jet_area >= self.throat_area:
            what = "nozzle_area" if self.nozzle_area else "the pipe's area"
            faults.append(f"{what} ({self.jet_area:g} m²) must be less than throat_area ({self.throat_area:g} m²).")
        elif self.pipe and self.jet_area > 1.005 * self.pipe.section:
            faults.append(f"nozzle_area must be no more than the pipe's area ({self.pipe.section:.4g} m²).")
        if self.outlet_area is None and self.diffuser_loss is not None:
            faults.append("diffuser_loss goes with outlet_area. Give the area at the diffuser's end.")
        if self.outlet_area is not None and self.outlet_area < self.throat_area:
            faults.append(f"outlet_area must be at least throat_area ({self.throat_area:g} m²): a diffuser widens.")
        weir = [key for key in ("weir_crest", "weir_width", "weir_coefficient") if getattr(self, key) is not None]
        if self.return_pipe and weir:
            faults.append(f"return_pipe takes the place of the weir. Remove it, or remove {' and '.join(weir)}.")
        if not self.return_pipe and self.weir_width is None:
            faults.append("weir_width is missing. Give weir_crest and weir_width, or a return_pipe.")
        if faults:
            raise InputError(*faults)
        return self

    def faults(self, name: str, plant: Plant) -> Faults:
        driven = (name, "weir_crest") in plant.driven
        if self.return_pipe and driven:
            yield "return_pipe", "a controller drives its weir, but it has a return pipe in place of one."
        if not self.return_pipe and self.weir_crest is None and not driven:
            yield "weir_crest", "it is missing. Give the level of the lower pool at which throttling is to start."
        if self.weir_crest is not None and self.weir_crest.whole()[1] < self.axis - _FAR_UNDER:
            yield "weir_crest", f"it lies far under the axis, {self.axis:g} m. It is a level, not a height."

    @property
    def jet_area(self) -> float:
        return self.nozzle_area or (self.pipe.section if self.pipe else 0.0)

    def coefficients(self) -> jet.JetLaw:
        """The law without the friction of pipe and throat, which follows the flow."""
        given = (self.nozzle_loss, self.suction_loss, self.throat_loss)
        kn, ks, kt = (usual if own is None else own for own, usual in zip(given, regulator.LOSSES, strict=True))
        if self.pipe:
            kn = regulator.nozzle_loss(self.jet_area / self.pipe.section, self.pipe.entry_loss, self.pipe.edge_loss)
        if duct := self.duct:
            ks = regulator.suction_loss(
                self.jet_area, self.throat_area, duct.area, duct.entry_loss, duct.expansion_loss
            )
        leaving = 1.0
        if self.outlet_area:
            kd = regulator.DIFFUSER_LOSS if self.diffuser_loss is None else self.diffuser_loss
            leaving = regulator.exit_loss(self.throat_area / self.outlet_area, kd)
        return jet.momentum(self.jet_area / self.throat_area, kn, ks, (0.0 if self.throat else kt) + leaving)

    def parameters(self) -> tuple[float, ...]:
        """As ``regulator_laws`` takes them."""
        annulus, bore = self.throat_area - self.jet_area, jet.circle_diameter(self.throat_area)
        return (
            *self.coefficients()[:7],
            self.jet_area,
            annulus,
            self.axis + bore / 2.0,
            weir_factor(SHARP, self.weir_coefficient or regulator.WEIR_COEFFICIENT, self.weir_width or 0.0),
            *(self.pipe.carrying(self.jet_area) if self.pipe else _NO_CONDUIT),
            *(self.throat.parameters(bore, 1.0) if self.throat else _NO_CONDUIT),
            *(self.return_pipe.carrying(annulus, self.return_pipe.loss) if self.return_pipe else _NO_CONDUIT),
        )

    def build(self, name: str, net: Network) -> None:
        flow, upper, lower = self.join(name, net, 4.0 * self.jet_area, guess=3.0 * self.jet_area)
        rough = any(part and part.roughness is not None for part in (self.pipe, self.throat, self.return_pipe))
        crest = net.input(name, "weir_crest", self.weir_crest, 0.0)
        reads = (flow, upper, lower, crest, net.water.viscosity if rough else net.constant(0.0))
        parameters = self.parameters()
        net.equation(flow, regulator_laws.outlet, parameters, reads)

        levels = (net.nodes[self.from_].level, net.nodes[self.to].level)
        slots = net.derive(name, regulator_laws.figures, parameters, (*reads, *levels), 9)
        for key, slot in zip(("injected_flow_m3s", "chamber_level_m", "flow_ratio", "head_ratio"), slots, strict=False):
            net.show(name, key, slot)
        state, air, backflow, throttled, wide_open = slots[4:]
        net.show(name, "state", state, regulator_laws.STATES)
        net.log(name, state, regulator_laws.STATES)
        tracked = {"injected": slots[0], "chamber": slots[1], "air": air, "throttled": throttled, "open": wide_open}
        for key, slot in tracked.items():
            net.track(name, key, slot, timed=True)
        net.warn(name, "air_entrainment", air, _draws_air)
        net.warn(name, "backflow", backflow, "Up to {:.3g} m³/s runs back to the upper pool.".format)
        message = "It is at the end of its range, and throttles no further however the lower pool rises."
        net.warn(name, "regulator_throttled", throttled, f"{message} Spill the surplus, or add a gate.")
        net.warn(name, "regulator_open", wide_open, _open)

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        return {
            **super().summarise(tracks, plant),
            "injected_volume_m3": tracks["injected"].total,
            "min_chamber_level_m": tracks["chamber"].low,
            "hours_open": tracks["open"].seconds_positive / 3600,
            "hours_fully_throttled": tracks["throttled"].seconds_positive / 3600,
            "hours_drawing_air": tracks["air"].seconds_positive / 3600,
        }


def _draws_air(lack: float) -> str:
    return (
        "The water falls to the crown of the mixing chamber, so it draws air and loses its suction. "
        f"Keep both pools up, or lower its axis by more than {lack:.2f} m."
    )


def _open(depth: float) -> str:
    return f"It is at the open end of its range: the lower pool is up to {depth:.3f} m under the weir's crest."
