"""``station cavitation`` and ``station axis``."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from station.cli.options import File, Json, Sets, Sheet, Units, open_scenario
from station.cli.output import print_json, print_table, print_warnings, progress_bar
from station.units import System, number, unit

if TYPE_CHECKING:
    from station.analysis.suction_result import SuctionResult

_MOST_CASES = 40
_TERMS = ("suction_level_m", "air_head_m", "vapour_head_m", "suction_loss_m", "npsh_allowable_m", "cavitation_axis_m")


def register(app: typer.Typer) -> None:
    app.command()(cavitation)
    app.command()(axis)


def cavitation(file: File, sets: Sets = None, out: Sheet = None, units: Units = "si", json: Json = False) -> None:
    """Check every pump at every combination of design levels and running pumps. Exits 1 if one is set too high."""
    from station.analysis.suction import check_cavitation

    scenario = open_scenario(file, sets)
    with progress_bar("Cases") as progress:
        result = check_cavitation(scenario, progress=progress)
    if not json:
        keys = ("verdict", "npsh_margin_m", "set_axis_m", "axis_m", "limited_by", "regime", "flow_k_m3s")
        print_table("Each pump at its worst", _rows(result, keys), units, "pump")
        _print_working(result, units)
        _print_cases(result, units)
    _finish(result, out, units, json)
    if not result.admissible:
        raise typer.Exit(1)


def axis(
    file: File,
    whole_curve: Annotated[
        bool, typer.Option("--whole-curve", help="Be safe at every flow of the maker's table.")
    ] = False,
    reliability: Annotated[
        str | None, typer.Option(metavar="SHARE", help="Be safe in this share of a long record's years, such as 95%.")
    ] = None,
    sets: Sets = None,
    out: Sheet = None,
    units: Units = "si",
    json: Json = False,
) -> None:
    """Find the highest admissible axis elevation of each pump."""
    from station.analysis.suction import size_axis

    scenario = open_scenario(file, sets)
    with progress_bar("Cases") as progress:
        result = size_axis(scenario, whole_curve=whole_curve, reliability=reliability, progress=progress)
    if not json:
        keys = ("axis_m", "limited_by", "suction_lift_m", "handbook_axis_m", "handbook_full_axis_m", "priming_axis_m")
        judged = ("verdict",) * any(pump.set_axis_m is not None for pump in result.values())
        title = "Highest admissible axis" + ", at any flow of the maker's table" * whole_curve
        title += f", safe in {result._safe_in}" if result.reliability else ""
        print_table(title, _rows(result, (*keys, "set_axis_m", *judged, "flow_k_m3s")), units, "pump")
        _print_working(result, units)
        if result.reliability:
            years = result.reliability["years"]
            rows = [{"year": year["year"], **{f"{n} axis_m": v for n, v in year["axis_m"].items()}} for year in years]
            print_table("Highest axis in each year", rows, units)
    _finish(result, out, units, json)


def _rows(result: "SuctionResult", keys: tuple[str, ...]) -> list[dict[str, Any]]:
    headings = {"axis_m": "highest_axis_m", "set_axis_m": "axis_as_set_m", "flow_k_m3s": "flow_at_K_m3s"}
    return [{"pump": name} | {headings.get(k, k): getattr(pump, k) for k in keys} for name, pump in result.items()]


def _levels(levels: dict[str, float], units: System, first: str | None = None) -> str:
    names = sorted(levels, key=lambda name: name != first)
    shown = ", ".join(f"{name} {number('level_m', levels[name], units)}" for name in names[:4])
    return shown + (", …" if names[4:] else "")


def _names(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if names[6:] else "") or "none"


def _inputs(inputs: dict[str, float]) -> str | None:
    return ", ".join([f"{key} {value:.4g}" for key, value in inputs.items()][:3] + ["…"] * (len(inputs) > 3)) or None


def _print_working(result: "SuctionResult", units: System) -> None:
    rows = [
        {
            "pump": name,
            "running": _names(case.running),
            f"levels ({unit('level_m', units)[0]})": _levels(dict(case.levels), units, pump.suction_node),
            "other inputs (SI)": _inputs(dict(case.inputs)),
            "speed": case.speed,
            "flow_m3s": case.flow_m3s,
            "npsh_required_m": pump.npsh_required_m,
        }
        for name, pump in result.items()
        if (case := pump.governing)
    ]
    if rows:
        air = f"{number('air_kpa', result.air_pressure_kpa, units)} {unit('air_kpa', units)[0]}"
        water = f"{number('water_degc', result.water_temperature_degc, units)} {unit('water_degc', units)[0]}"
        print_table(f"Governing case, with water at {water} and air at {air}", rows, units, "pump")
        print_table(
            "Level + air head − vapour head − suction loss − allowable NPSH = axis", _rows(result, _TERMS), units
        )


def _print_cases(result: "SuctionResult", units: System) -> None:
    cases = list(result.cases or ())

    def least(case: Any) -> float:
        return min((m for p in case["components"].values() if (m := p["npsh_margin_m"]) is not None), default=1e9)

    title = "Margins in each case"
    if len(cases) > _MOST_CASES:
        title = f"Margins in the worst {_MOST_CASES} of {len(cases)} cases; --json lists all"
        cases = sorted(cases, key=least)[:_MOST_CASES]
    rows = []
    for case in cases:
        row = {
            f"levels ({unit('level_m', units)[0]})": _levels(case["levels"], units),
            "running": _names(case["running"]),
        }
        if len(result) > 6:
            margins = {"least_margin_m": least(case) if least(case) < 1e9 else None}
        else:
            margins = {f"{name} margin_m": case["components"].get(name, {}).get("npsh_margin_m") for name in result}
        rows.append(row | {"other inputs (SI)": _inputs(case["inputs"])} | margins)
    if any(least(case) < 1e9 for case in cases):
        print_table(title, rows, units)


def _finish(result: "SuctionResult", out: Path | None, units: System, json: bool) -> None:
    if out is not None:
        typer.echo(f"Wrote the calculation sheet {result.save(out, units)}", err=True)
    if json:
        print_json(result.to_dict())
    else:
        print("\n".join(textwrap.fill(note, 100) for note in result.notes), flush=True)
    print_warnings(result.warnings, units, result.scenario)
