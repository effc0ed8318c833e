"""Fish safety: each jet pump that carries fish, held against limits that name their sources."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

from station.components.fish_limits import BYPASS_EVENTS, FishLimits
from station.components.jet_pump import JetPump
from station.errors import InputError, Notice
from station.physics import fish
from station.results.point import Point
from station.results.season import Season
from station.version import FORMAT

if TYPE_CHECKING:
    import pandas as pd

_CODES = ("fish_shear", "fish_size", "fish_pressure", "fish_no_data", "bypass_stopped", "cavitation")


@dataclass(frozen=True)
class Check:
    """One figure of one pump. ``key`` carries the unit of ``value`` and ``limit``.

    ``verdict`` is ``ok``, ``broken``, ``caution`` (over a published figure, but within the scenario's own limit),
    ``no limit`` or ``no data``.
    """

    component: str
    key: str
    species: str | None
    value: float | None
    limit: float | None
    verdict: str
    source: str


@dataclass(frozen=True)
class FishSafety:
    """``stops`` lists each spell of a season in which a bypass was stopped or reversed, as component, start and end."""

    checks: tuple[Check, ...]
    stops: tuple[Mapping[str, Any], ...]
    warnings: tuple[Notice, ...]

    @property
    def safe(self) -> bool:
        """Whether no limit is broken. A species without data breaks none."""
        return all(check.verdict != "broken" for check in self.checks)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "safe": self.safe,
            "checks": [asdict(check) for check in self.checks],
            "stops": [dict(stop) for stop in self.stops],
            "warnings": [warning.to_dict() for warning in self.warnings],
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each check."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.checks), columns=[field.name for field in fields(Check)])


def carriers(result: Point | Season) -> dict[str, FishLimits]:
    """The jet pumps that have a ``fish`` table."""
    parts = result.scenario.plant.components
    return {name: part.fish for name, part in parts.items() if isinstance(part, JetPump) and part.fish}


def fish_safety(result: Point | Season) -> FishSafety:
    """Shear, size, pressure drop and stops of every jet pump that has a ``fish`` table; in a season, at their worst."""
    if not isinstance(result, Point | Season):
        raise InputError("fish_safety takes a result. Give it station.solve(scenario) or station.simulate(scenario).")
    pumps = carriers(result)
    if not pumps:
        raise InputError(
            f"{result.scenario.label}: no jet pump carries fish. Give one a fish table, such as fish = {{}}."
        )
    warnings = tuple(w for w in result.warnings if w.component in pumps and w.code in _CODES)
    checks: list[Check] = []
    stops: list[Mapping[str, Any]] = []
    for name, limits in pumps.items():
        figures = _worst(result[name]) if isinstance(result, Season) else result[name]
        stopped = any(w.code == "bypass_stopped" and w.component == name for w in warnings)
        checks += [Check(name, *row) for row in (*_passage(figures, limits, stopped), *_pressure(figures, limits))]
        stops += _stops(result, name) if isinstance(result, Season) else ()
    return FishSafety(tuple(checks), tuple(stops), warnings)


def _worst(figures: Mapping[str, Any]) -> dict[str, Any]:
    """A season's extremes, under the keys of a point."""
    highest = {key: figures[f"max_{key}"] for key in ("strain_rate_per_s", "pressure_drop_kpa", "pressure_ratio")}
    return {**figures, **highest, "suction_flow_m3s": figures["min_suction_flow_m3s"]}


Row = tuple[str, str | None, float | None, float | None, str, str]


def _verdict(value: float | None, limit: float | None) -> str:
    return "no data" if value is None else "no limit" if limit is None else "broken" if value > limit else "ok"


def _passage(figures: Mapping[str, Any], limits: FishLimits, stopped: bool) -> Iterator[Row]:
    rate, allowed = figures["strain_rate_per_s"], limits.max_velocity_difference
    shear = rate * fish.SHEAR_LENGTH
    own = "" if allowed == fish.MAX_VELOCITY_DIFFERENCE else "The scenario's own limit. "
    yield "velocity_difference_ms", None, shear, allowed, _verdict(shear, allowed), own + fish.SOURCES["velocity"]
    verdict = "ok" if rate <= fish.MAX_STRAIN_RATE else "broken" if shear > allowed else "caution"
    yield "strain_rate_per_s", None, rate, fish.MAX_STRAIN_RATE, verdict, fish.SOURCES["strain"]
    if shear >= fish.CHINOOK_INJURY_VELOCITY:
        limit = fish.CHINOOK_INJURY_VELOCITY
        yield "velocity_difference_ms", "Chinook salmon", shear, limit, "caution", fish.SOURCES["chinook"]
    for key, size in (("fish_length_m", limits.length), ("fish_width_m", limits.width)):
        yield key, None, size, figures[f"max_{key}"], _verdict(size, figures[f"max_{key}"]), fish.SOURCES["size"]
    verdict = "broken" if stopped else "ok"
    yield "suction_flow_m3s", None, figures["suction_flow_m3s"], limits.min_flow, verdict, fish.SOURCES["stop"]
    if "hours_stopped" in figures:
        yield "stopped_h", None, figures["hours_stopped"], 0.0, verdict, fish.SOURCES["stop"]


def _pressure(figures: Mapping[str, Any], limits: FishLimits) -> Iterator[Row]:
    drop, ratio = figures["pressure_drop_kpa"], figures["pressure_ratio"]
    yield "pressure_drop_kpa", None, drop, None, _verdict(drop, None), "At the throat's entry, by the choking limit"
    limit = limits.max_pressure_risk if limits.species else None
    for species, pair in (limits.coefficients() or fish.SPECIES).items():
        risk = fish.pressure_risk(ratio, *pair) if pair and ratio is not None else None
        source = fish.SOURCES["pressure"] if pair else "There are no data on this species"
        yield "pressure_risk", species, risk, limit, _verdict(risk, limit), source


def _stops(season: Season, name: str) -> list[Mapping[str, Any]]:
    stamp, history = season.scenario.plant.period.stamp, season.history
    began = 0.0 if season[name].stopped_at_start else None
    spells = []
    for event in (event for event in history.events if event.component == name and event.event in BYPASS_EVENTS):
        if event.event == BYPASS_EVENTS[1]:
            began = event.seconds if began is None else began
        elif began is not None:
            spells.append((began, event.seconds))
            began = None
    spells += [] if began is None else [(began, float(history.times[-1]))]
    return [
        {"component": name, "start": stamp(start), "end": stamp(end), "duration_h": (end - start) / 3600}
        for start, end in spells
    ]
