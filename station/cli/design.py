"""``station design``: sizing from flags."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from station.cli.options import Json, Sheet, Units
from station.cli.output import print_figures, print_json, print_table, print_warnings
from station.units import System

if TYPE_CHECKING:
    from station.design import Design


def amount(text: str) -> Any:
    return typer.Option(metavar="QUANTITY", help=text)


def figure(text: str) -> Any:
    return typer.Option(metavar="NUMBER", help=text)


Altitude = Annotated[str | None, amount("The site's height over the sea (0 m).")]
Temperature = Annotated[str | None, amount("Of the water (20 degC).")]
Write = Annotated[Path | None, typer.Option("--write", metavar="FILE", help="Save it as a scenario that runs.")]
OutletRatio = Annotated[float | None, figure("A regulator's diffuser: the outlet's area over the throat's.")]

_OUTPUT = ("write", "out", "as_json", "units")


def fish_bypass(
    lift: Annotated[list[str], amount('Such as "3 m". Give it twice for the lowest and the highest lift.')],
    flow: Annotated[str, amount('The flow that carries the fish, such as "190 m3/h".')],
    area_ratio: Annotated[float | None, figure("Nozzle area over throat area (that of least power).")] = None,
    flow_ratio: Annotated[float | None, figure("Fish-laden flow over motive flow (that of least power).")] = None,
    head_ratio: Annotated[float | None, figure("Lift over motive head, in place of the law's.")] = None,
    max_velocity_difference: Annotated[str | None, amount("The most that the jet may outrun the fish (9 m/s).")] = None,
    fish_length: Annotated[str | None, amount("Of the largest fish that must pass.")] = None,
    fish_width: Annotated[str | None, amount("Of the largest fish that must pass.")] = None,
    submergence: Annotated[str | None, amount("Depth of the axis under the lowest suction level (0 m).")] = None,
    nozzle_loss: Annotated[float | None, figure("Kn (0.2).")] = None,
    suction_loss: Annotated[float | None, figure("Ks (0.1).")] = None,
    throat_loss: Annotated[float | None, figure("Kt (0.1).")] = None,
    diffuser_loss: Annotated[float | None, figure("Kd (0.1).")] = None,
    pump_efficiency: Annotated[float | None, figure("Of the pump that drives the jet (0.7).")] = None,
    fish_concentration: Annotated[float | None, figure("Share of fish in the flow, for fish efficiency (0.4).")] = None,
    altitude: Altitude = None,
    temperature: Temperature = None,
    write: Write = None,
    out: Sheet = None,
    as_json: Json = False,
    units: Units = "si",
) -> None:
    """Size a jet pump with an annular nozzle that lifts fish unharmed."""
    run("fish_bypass", locals())


def jet_pump(
    motive_head: Annotated[str, amount("At the nozzle: gauge head over the axis, or a pressure.")],
    suction_head: Annotated[str, amount("Gauge head over the axis; negative for a suction lift.")],
    discharge_head: Annotated[str, amount("Gauge head over the axis.")],
    flow: Annotated[str, amount("The suction flow.")],
    margin: Annotated[float | None, figure("Share by which the area ratio stays under its limit (0.05).")] = None,
    phi: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(metavar="φ1 φ2 φ3 φ4", help="Velocity coefficients (0.95 0.975 0.9 0.925)."),
    ] = None,
    altitude: Altitude = None,
    temperature: Temperature = None,
    write: Write = None,
    out: Sheet = None,
    as_json: Json = False,
    units: Units = "si",
) -> None:
    """Size a jet pump with a central nozzle: its cavitation limit and best area ratio."""
    run("jet_pump", locals())


def chamber(
    motive_flow: Annotated[str, amount("Through the nozzle.")],
    length: Annotated[str, amount("Of the mixing chamber.")],
    diameter: Annotated[str | None, amount("Of a round chamber.")] = None,
    side: Annotated[str | None, amount("Of a square chamber.")] = None,
    altitude: Altitude = None,
    temperature: Temperature = None,
    write: Write = None,
    out: Sheet = None,
    as_json: Json = False,
    units: Units = "si",
) -> None:
    """Compare the largest discharge of a round and a square mixing chamber."""
    run("chamber", locals())


def regulator(
    flow: Annotated[str, amount("The full flow, with nothing injected.")],
    head: Annotated[str, amount("The drop from pool to pool.")],
    area_ratio: Annotated[float | None, figure("Nozzle area over throat area (0.5).")] = None,
    nozzle_loss: Annotated[float | None, figure("Kn (0.15).")] = None,
    suction_loss: Annotated[float | None, figure("Ks (0.11).")] = None,
    throat_loss: Annotated[float | None, figure("Kt (0.1).")] = None,
    outlet_ratio: OutletRatio = None,
    diffuser_loss: Annotated[float | None, figure("Kd of that diffuser (0.1).")] = None,
    level_rise: Annotated[str | None, amount("Of the lower pool, from full flow to least (0.1 m).")] = None,
    altitude: Altitude = None,
    temperature: Temperature = None,
    write: Write = None,
    out: Sheet = None,
    as_json: Json = False,
    units: Units = "si",
) -> None:
    """Size an injection regulator, and show how far it can throttle."""
    run("regulator", locals())


def run(method: str, flags: dict[str, Any]) -> None:
    """Call a function of ``station.design`` with the flags that were given, and put out its result."""
    from station import design

    result = getattr(design, method)(**{k: v for k, v in flags.items() if v is not None and k not in _OUTPUT})
    if flags["write"]:
        if result.feasible:
            result.write(flags["write"])
        typer.echo(f"{'Wrote' if result.feasible else 'There is no design to write to'} {flags['write']}.", err=True)
    if flags["out"]:
        from station.report.sheet import write_design_sheet

        write_design_sheet(result, flags["out"], flags["units"])
        typer.echo(f"Wrote the calculation sheet into {flags['out']}.", err=True)
    if flags["as_json"]:
        print_json(result.to_dict())
    elif method == "calibrate":
        from station.cli.calibrate import show

        show(result, flags["units"])
    else:
        _show(result, flags["units"])
    print_warnings(result.warnings)
    if not result.feasible:
        raise typer.Exit(1)


_PARTS = {"limit": "Where cavitation starts", "lowest_lift": "At the lowest lift", "would_need": "Any one would do"}


def _show(result: "Design", units: System) -> None:
    figures = {key: value for key, value in result._by_lift().items() if value not in (None, []) and key != "binding"}
    if "limited_by" in result.figures and result.feasible:
        names = result.figures.get("binding") or [result.limited_by or "nothing"]
        figures["limited_by"] = " and ".join(names).replace("_", " ")
    heading = result.title + ", at the highest lift" * ("lowest_lift" in figures)
    if plain := {key: value for key, value in figures.items() if not isinstance(value, dict)}:
        print_figures(heading, plain, units)
    for key, title in _PARTS.items():
        if figures.get(key):
            print_figures(title, figures[key], units)
    if result.method == "chamber":
        rows = [{"shape": shape, "diameter_m": None, "side_m": None, **figures[shape]} for shape in ("round", "square")]
        print_table("At equal area", rows, units)


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command in (fish_bypass, jet_pump, chamber, regulator):
        group.command()(command)
    app.add_typer(group, name="design", help="Size a fish bypass, a jet pump, a mixing chamber or a regulator.")
