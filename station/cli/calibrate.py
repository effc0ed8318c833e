"""``station calibrate``: loss coefficients from measurements."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli.design import OutletRatio, Write, amount, figure, run
from station.cli.options import Json, Sheet, Units
from station.cli.output import percent, print_table
from station.errors import InputError
from station.units import System, label, number

if TYPE_CHECKING:
    from station.design import Design


def calibrate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Measured points: CSV, text or Excel.", readable=False)],
    kind: Annotated[str | None, typer.Option(metavar="jet_pump|regulator", help="What was measured.")] = None,
    throat_diameter: Annotated[str | None, amount("Of the mixing chamber.")] = None,
    throat_area: Annotated[str | None, amount("In place of its diameter.")] = None,
    area_ratio: Annotated[float | None, figure("Nozzle area over throat area, unless a column gives it.")] = None,
    nozzle_diameter: Annotated[str | None, amount("In place of the area ratio.")] = None,
    nozzle_area: Annotated[str | None, amount("In place of the area ratio.")] = None,
    nozzle: Annotated[
        str | None,
        typer.Option(metavar="central|annular", help="Sets the usual losses, and the passage for fish (central)."),
    ] = None,
    retracted: Annotated[bool, typer.Option("--retracted", help="The nozzle is set back from the throat.")] = False,
    outlet_ratio: OutletRatio = None,
    nozzle_loss: Annotated[float | None, figure("Kn before the fit.")] = None,
    suction_loss: Annotated[float | None, figure("Ks before the fit.")] = None,
    throat_loss: Annotated[float | None, figure("Kt before the fit.")] = None,
    diffuser_loss: Annotated[float | None, figure("Kd before the fit.")] = None,
    fit: Annotated[
        list[str] | None,
        typer.Option(metavar="LOSS", help="nozzle_loss, suction_loss or throat_loss; may be repeated."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="QUANTITY=NAME", help="Such as motive_flow=Q1; may be repeated."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Of a workbook.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="K=V", help="Keep the rows whose column K holds V.")
    ] = None,
    write: Write = None,
    out: Sheet = None,
    as_json: Json = False,
    units: Units = "si",
) -> None:
    """Fit the loss coefficients of a jet pump or a regulator to measured points."""
    run("calibrate", {**locals(), "columns": _pairs("--column", columns), "where": _pairs("--where", where)})


def _pairs(flag: str, texts: list[str] | None) -> dict[str, str] | None:
    if faults := [f'{flag} "{text}": write it as KEY=VALUE.' for text in texts or [] if "=" not in text]:
        raise InputError(*faults)
    return {key.strip(): value.strip() for key, _, value in (text.partition("=") for text in texts or [])} or None


def show(result: "Design", units: System) -> None:
    columns = [{"quantity": label(role), "column": heading} for role, heading in result.columns.items()]
    print_table(result.title, columns)
    rows = [
        {key: row[key] for key in ("line", "area_ratio", "flow_ratio")}
        | {"quantity": label(row["quantity"], units)}
        | {key: number(row["quantity"], row[key], units) for key in ("measured", "before", "fitted")}
        | {key: percent(row[key]) for key in ("error_before", "error", "leave_one_out_error")}
        for row in result.residuals
    ]
    print_table("Residuals, over the measured value or a tenth of the largest", rows)
    rows = [
        {"area_ratio": one["area_ratio"], "coefficient": label(name), **fitted}
        for one in result.fits
        for name, fitted in one["fitted"].items()
    ]
    print_table("Coefficients", [row | {"interval_95": "{:.3f} to {:.3f}".format(*row["interval_95"])} for row in rows])
    keys = ("mean_error_before", "mean_error", "leave_one_out_error")
    wholes = [*result.fits, *([{"area_ratio": "all", **result.figures}] if len(result.fits) > 1 else [])]
    rows = [{k: one[k] for k in ("area_ratio", "points")} | {k: percent(one[k]) for k in keys} for one in wholes]
    print_table("Errors", rows)
    for one in result.fits:
        nozzle = f" ({result.inputs['nozzle']} nozzle)" if "nozzle" in result.inputs else ""
        print(f"# For the scenario, at an area ratio of {one['area_ratio']:g}{nozzle}")
        print("".join(f"{key} = {value:.4g}\n" for key, value in one["coefficients"].items()))


def register(app: typer.Typer) -> None:
    app.command()(calibrate)
