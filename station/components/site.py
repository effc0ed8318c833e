"""The ``[site]`` and ``[time]`` tables."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from station.errors import InputError
from station.inputs.model import Table
from station.inputs.period import Period, parse_time
from station.inputs.quantity import Duration, Quantity
from station.inputs.varying import Varying
from station.physics.water import G


class Site(Table):
    """The air and the water at the site, and the price of energy."""

    altitude: Annotated[float, Quantity("length", ge=-500, le=6000)] | None = Field(
        None, description="Height over the sea, for the air pressure. With no pressure either, the lowest water level."
    )
    pressure: Annotated[float, Quantity("pressure", ge=30e3, le=120e3)] | None = Field(
        None, description="Absolute air pressure, in place of the altitude."
    )
    water_temperature: Annotated[Varying, Quantity("temperature", ge=-2, lt=100)] = Field(
        Varying.of(20.0), description="Sets density, viscosity and vapour pressure."
    )
    tariff: Annotated[Varying, Quantity("price")] | None = Field(None, description="Price of a kWh.")
    gravity: Annotated[float, Quantity("number", ge=9.7, le=9.9)] = Field(
        G, description="In m/s², for pipes, valves and pumps; only to match another program."
    )
    density: Annotated[float, Quantity("number", ge=500, le=2500)] | None = Field(
        None, description="In kg/m³, in place of that of pure water."
    )
    viscosity: Annotated[float, Quantity("number", gt=0, le=1e-2)] | None = Field(
        None, description="Kinematic, in m²/s, in place of that of pure water."
    )

    @model_validator(mode="after")
    def _one_air_pressure(self) -> Self:
        if self.altitude is not None and self.pressure is not None:
            raise InputError("give altitude or pressure, not both.")
        return self


def _date(value: Any) -> datetime:
    moment = parse_time(value)
    if not isinstance(moment, datetime):
        raise InputError("this must be a date, such as 2024-04-01. For a span, use duration.")
    return moment


Date = Annotated[datetime, BeforeValidator(_date), WithJsonSchema({"type": "string"})]


class Time(Table):
    """The period of a season."""

    start: Date | None = Field(None, description="The first moment.")
    end: Date | None = Field(None, description="The last moment; needs a start.")
    duration: Duration | None = Field(None, description="In place of the end.")
    report_step: Duration = Field(3600.0, description="Time between rows of the series. It changes no result.")
    initial: Literal["steady", "dry"] = Field("steady", description="How canals start.")

    @model_validator(mode="after")
    def _one_period(self) -> Self:
        if (self.end is None) == (self.duration is None):
            raise InputError("give start and end, or duration with or without start.")
        if self.end is not None and self.start is None:
            raise InputError("end needs a start. Give one, or give duration in place of end.")
        try:
            period = self.period()
            period.stamp(period.duration or 0.0)
        except OverflowError:
            raise InputError("the period runs past the year 9999. Shorten it.") from None
        if self.start and self.end and (period.duration or 0.0) <= 0:
            raise InputError(f"end ({self.end.isoformat()}) must come after start ({self.start.isoformat()}).")
        return self

    def period(self) -> Period:
        if self.end is None:
            return Period(self.start, self.duration)
        return Period(self.start, Period(self.start, None).seconds(self.end))
