"""What the cavitation check and the sizing of axes give back."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from station.errors import InputError, Notice, suggest
from station.results import display
from station.results.steps import Step
from station.units import System

if TYPE_CHECKING:
    import pandas as pd

    from station.analysis.bench import Reading
    from station.analysis.suction_terms import Air
    from station.scenario.scenario import Scenario

Verdict = Literal["admissible", "over_deep", "inadmissible", "unknown"]
Regime = Literal["exact", "deeper_than_needed", "inadmissible"]

# Axes are shown to the millimetre, so one copied from a table may lie this much too high, m.
_ROUNDING = 5e-4 + 1e-9
_OVER_DEEP = 1.0
_EXACT = 0.01


@dataclass(frozen=True)
class Governing:
    """A pump's worst case. ``inputs`` holds whatever else was varied, by NAME.key, in SI."""

    levels: Mapping[str, float]
    running: list[str]
    flow_m3s: float
    speed: float | None = None
    inputs: Mapping[str, float] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Any:
        return asdict(self)[key]


class CurvePoint(NamedTuple):
    """The NPSH at one flow in the governing case, m. The available is this ``head_above_vapour`` less the axis."""

    flow: float
    head_above_vapour: float
    required: float
    allowable: float


@dataclass(frozen=True)
class PumpSuction:
    """One pump at its worst. A figure that does not apply is None.

    ``axis_m`` is the highest admissible axis, and ``set_axis_m`` the one in the scenario. The margin, the verdict and
    the regime are those of the axis as set. So is ``flow_k_m3s``, point K; or of the highest axis, if none is set.
    """

    kind: str
    axis_m: float | None = None
    limited_by: Literal["cavitation", "priming"] | None = None
    suction_lift_m: float | None = None
    handbook_axis_m: float | None = None
    handbook_full_axis_m: float | None = None
    cavitation_axis_m: float | None = None
    priming_axis_m: float | None = None
    set_axis_m: float | None = None
    npsh_margin_m: float | None = None
    verdict: Verdict = "unknown"
    regime: Regime | None = None
    flow_k_m3s: float | None = None
    suction_node: str | None = None
    suction_level_m: float | None = None
    air_head_m: float | None = None
    vapour_head_m: float | None = None
    suction_loss_m: float | None = None
    npsh_available_m: float | None = None
    npsh_required_m: float | None = None
    npsh_allowable_m: float | None = None
    governing: Governing | None = None
    steps: tuple[Step, ...] = field(default=(), repr=False)
    # For the figures: the NPSH against flow, the flows of the maker's table, and the extremes of the suction level.
    _curve: tuple[CurvePoint, ...] = field(default=(), repr=False)
    _published: tuple[float, float] | None = field(default=None, repr=False)
    _levels: tuple[float, float] | None = field(default=None, repr=False)
    # What it was worked out from.
    _given: "tuple[Air, Reading | None] | None" = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        found = {item.name: getattr(self, item.name) for item in fields(self) if item.repr}
        return found | {"governing": self.governing and asdict(self.governing)}


def verdict(axis: float | None, highest: float | None, has_npsh: bool) -> Verdict:
    """Without NPSH data only the priming limit is known, which can rule an axis out but never in.

    >>> verdict(3.0, 3.7, True), verdict(2.0, 3.7, True), verdict(4.0, 3.7, False), verdict(3.0, 3.7, False)
    ('admissible', 'over_deep', 'inadmissible', 'unknown')
    """
    if axis is None or highest is None:
        return "unknown"
    if axis > highest + _ROUNDING:
        return "inadmissible"
    return "unknown" if not has_npsh else "over_deep" if axis < highest - _OVER_DEEP else "admissible"


def regime(margin: float) -> Regime:
    """Whether point K lies at the operating point, to its right or to its left."""
    return "inadmissible" if margin < -_ROUNDING else "exact" if margin <= _EXACT else "deeper_than_needed"


@dataclass(frozen=True, eq=False)
class SuctionResult(Mapping[str, PumpSuction]):
    """Every pump by name. ``notes`` says how the worst cases were sought, and what the check leaves out."""

    components: Mapping[str, PumpSuction]
    warnings: tuple[Notice, ...]
    notes: tuple[str, ...]
    air_pressure_kpa: float
    water_temperature_degc: float
    scenario: "Scenario" = field(repr=False)
    # Only from ``check_cavitation``.
    cases: tuple[Mapping[str, Any], ...] | None = field(default=None, repr=False)
    # Only from ``size_axis`` with a reliability.
    reliability: Mapping[str, Any] | None = field(default=None, repr=False)

    def __getitem__(self, name: str) -> PumpSuction:
        if name not in self.components:
            raise UnknownPump(f'there is no pump "{name}". {suggest(str(name), self.components)}')
        return self.components[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.components)

    def __len__(self) -> int:
        return len(self.components)

    @property
    def admissible(self) -> bool:
        """False if any pump is set too high."""
        return all(pump.verdict != "inadmissible" for pump in self.components.values())

    @property
    def _safe_in(self) -> str:
        """The share of years that the record bears out, which a short one keeps under the share asked for."""
        years = self.reliability
        return f"{100 * min(years['share'], years['supported_share']):.4g} % of years" if years else ""

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return {
            "format": 1,
            "components": {name: pump.to_dict() for name, pump in self.components.items()},
            "air_pressure_kpa": self.air_pressure_kpa,
            "water_temperature_degc": self.water_temperature_degc,
            **({} if self.cases is None else {"cases": list(self.cases)}),
            **({} if self.reliability is None else {"reliability": self.reliability}),
            "notes": list(self.notes),
            "warnings": [warning.to_dict() for warning in self.warnings],
        }

    def save(self, folder: str | Path, units: System = "si") -> Path:
        """Write the calculation sheet, cavitation.html or axis.html, and give its path."""
        from station.report.sheet import write_suction_sheet

        return write_suction_sheet(self, folder, units)

    def _repr_html_(self) -> str:
        keys = ("axis_m", "limited_by", "suction_lift_m", "set_axis_m", "npsh_margin_m", "verdict")
        rows = [{"name": name} | {key: getattr(pump, key) for key in keys} for name, pump in self.components.items()]
        return display.html(self.scenario.title, {"Each pump at its worst": rows}, self.warnings)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each pump."""
        import pandas as pd

        rows = {
            name: {key: value for key, value in pump.to_dict().items() if key != "governing"}
            | {"flow_m3s": pump.governing and pump.governing.flow_m3s}
            for name, pump in self.components.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")


class UnknownPump(InputError, KeyError):
    """Bad input that ``in`` and ``get`` also understand."""
