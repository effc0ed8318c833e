"""Calculation sheets: the inputs, each formula with its numbers and its source, the result, and the drawing."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

from station.analysis.suction_result import SuctionResult
from station.design import Design
from station.report import givens, suction_section
from station.report.canvas import page_settings
from station.report.document import Banner, Block, Bullets, Document, Heading, Table, Text, pictures
from station.report.jet_figures import design_figures
from station.report.phrases import amount, clipped, figure, heading, in_units, listed, percent
from station.report.tables import chosen, facts, fitted, left_out
from station.report.verdict import meaning, plain_findings
from station.results.steps import Step
from station.results.writing import write_folder
from station.units import System, label, unit
from station.version import VERSION

_MOST_WORKED, _MOST_DRAWN, _MOST_CASES = 40, 6, 64
_FIT = (
    "The law now misses the {4} measured values by {0} on average and {1} at the worst; before, by {2} on average. "
    "A value left out of the fit is missed by {3} on average"
)
_PARTS = {
    "limit": "Where cavitation starts.",
    "lowest_lift": "At the lowest lift.",
    "would_need": "Any one of these would allow a design.",
    "round": "The round chamber.",
    "square": "The square chamber of equal area.",
    "coefficients": "The losses, for a scenario.",
}
# The figures that a design's first lines give, where it has them.
_LEADING = (
    "throat_diameter_m",
    "nozzle_diameter_m",
    "suction_diameter_m",
    "motive_head_m",
    "motive_flow_m3s",
    "motor_power_kw",
    "max_flow_m3s",
    "min_flow_m3s",
)


def _write(sheet: Document, folder: str | Path, name: str) -> Path:
    return write_folder(folder, {name: sheet.html()}) / name


def _working(caption: str, steps: Sequence[Step], units: System, kind: str) -> Iterator[Block]:
    """The formulas are in SI on any sheet; in US units the result is given in both."""

    def row(step: Step) -> list[str]:
        values = dict.fromkeys(amount(step.key, step.value, system, kind) for system in ("si", units))
        words = heading(step.key).removesuffix(f" ({unit(step.key)[0]})")
        return [words, step.formula + f"\n= {step.numbers}" * bool(step.numbers), "\n".join(values), step.source]

    if steps:
        header = ["Quantity", "Formula, and its numbers in SI", "Result", "Source"]
        yield Table(caption, header, [row(step) for step in steps], (0, 1, 3), style="steps")


def write_design_sheet(result: Design, folder: str | Path, units: System = "si") -> Path:
    """Write METHOD.html, such as fish-bypass.html, whole or not at all."""
    kind = "regulator" if "regulator" in (result.method, result.inputs.get("kind")) else "jet_pump"
    command = "station " + "design " * (result.method != "calibrate") + result.method
    sheet = Document("Calculation sheet", result.title, [("Command", command), ("Program", f"station {VERSION}")])
    with page_settings():
        sheet.add("Result", lambda: _design_result(result, units, kind))
        sheet.add("Inputs", lambda: facts("As given, or by default.", result.inputs, units, kind))
        sheet.add("Working", lambda: _working("Step by step.", result.steps, units, kind))
        sheet.add("Measurements", lambda: _measurements(result, units, kind))
        sheet.add("Drawings", lambda: pictures(design_figures(result, units)))
    return _write(sheet, folder, f"{result.method}.html")


def _leading(key: str, figures: Mapping[str, Any], units: System, kind: str) -> str:
    """The supply and its motor must serve both lifts, so the larger figure leads."""
    value, where = figures[key], ""
    if (at_lowest := (figures.get("lowest_lift") or {}).get(key, value)) > value:
        value, where = at_lowest, " at the lowest lift"
    return f"{label(key).split(' (')[0]} {amount(key, value, units, kind)}{where}"


def _design_result(design: Design, units: System, kind: str) -> Iterator[Block]:
    figures = design._by_lift()
    if not design.feasible:
        why = " ".join(in_units(w.message, units, kind) for w in design.warnings if w.code == "no_design")
        yield Banner("fail", "No design meets the limits.", why)
    else:
        text = "; ".join(_leading(key, figures, units, kind) for key in _LEADING if figures.get(key) is not None)
        if design.method == "calibrate":
            keys = ("mean_error", "max_error", "mean_error_before", "leave_one_out_error")
            text = _FIT.format(*(percent(figures.pop(key)) for key in keys), figures.pop("points"))
        done = "The losses are fitted" if design.method == "calibrate" else "The calculation is complete"
        text = f"{text[:1].upper()}{text[1:]}."
        if any(meaning(warning.code).grade == "fail" for warning in design.warnings):
            yield Banner("fail", "This design breaks a limit.", text)
        elif design.warnings:
            yield Banner("caution", f"{done}, with cautions.", text)
        else:
            yield Banner("pass", f"{done}.", text)
    yield from plain_findings([warning for warning in design.warnings if warning.code != "no_design"], units, kind)
    if binding := figures.pop("binding", None):
        figures["limited_by"] = " and ".join(binding)
    yield from facts(f"The figures{', at the highest lift' * bool(figures.get('lowest_lift'))}.", figures, units, kind)
    for key, caption in _PARTS.items():
        yield from facts(caption, figures.get(key) or {}, units, kind)
    if fits := figures.get("fits"):
        rows = [
            [
                f"{fit['area_ratio']:g}",
                heading(name),
                *(f"{loss[key]:.4f}" for key in ("start", "value", "standard_error")),
                "{:.3f} to {:.3f}".format(*loss["interval_95"]),
            ]
            for fit in fits
            for name, loss in fit["fitted"].items()
        ]
        header = ["Area ratio", "Coefficient", "Before", "Fitted", "Standard error", "95 % interval"]
        yield Table("The fitted losses.", header, rows, (0, 1))


def _measurements(design: Design, units: System, kind: str) -> Iterator[Block]:
    if columns := design.figures.get("columns"):
        rows = [[heading(role), str(column)] for role, column in columns.items()]
        yield Table("How the file was read.", ["Quantity", "Column"], rows, (0, 1))
    if residuals := design.figures.get("residuals"):
        rows = [
            [str(row["line"]), figure("", row["area_ratio"]), figure("", row["flow_ratio"])]
            + [label(row["quantity"], units, kind)]
            + [figure(row["quantity"], row[key], units, kind) for key in ("measured", "fitted")]
            + [percent(row[key]) for key in ("error_before", "error", "leave_one_out_error")]
            for row in residuals[:2000]
        ]
        header = ["Line", "Area ratio", "Flow ratio", "Quantity", "Measured", "Fitted", "Error before", "Error"]
        note = left_out(len(rows), len(residuals), "--json")
        yield Table("Each point against the law.", [*header, "Error if left out"], rows, (0, 3), note)


def write_suction_sheet(result: SuctionResult, folder: str | Path, units: System = "si") -> Path:
    """Write cavitation.html for a check, or axis.html for a sizing, whole or not at all."""
    scenario, checks = result.scenario, result.cases is not None
    name = "cavitation" if checks else "axis"
    sheet = Document(
        f"Calculation sheet: {'cavitation check' if checks else 'highest admissible pump axis'}",
        scenario.title,
        [
            ("Scenario", f"{PurePath(scenario.label).name}, fingerprint {givens.fingerprint(scenario)}"),
            ("Air", amount("a_kpa", result.air_pressure_kpa, units)),
            ("Water", f"{amount('a_degc', result.water_temperature_degc, units)}, the warmest"),
            ("Program", f"station {VERSION}"),
        ],
    )
    with page_settings():
        sheet.add("Result", lambda: _suction_result(result, units))
        sheet.add("Working", lambda: _suction_working(result, units))
        sheet.add("Cases", lambda: _cases(result, result.cases or (), units))
        sheet.add("Years", lambda: _years(result, units))
        sheet.add("Inputs", lambda: givens.inputs(scenario, units, result))
        notes = [in_units(note, units) for note in result.notes[:40]]
        sheet.add("Assumptions", lambda: [Bullets(notes)], lambda: givens.assumptions(scenario, units))
    return _write(sheet, folder, f"{name}.html")


def _suction_result(result: SuctionResult, units: System) -> Iterator[Block]:
    too_high = [name for name, pump in result.items() if pump.verdict == "inadmissible"]
    unknown = [name for name, pump in result.items() if pump.verdict == "unknown"]
    limits = [
        f"{amount('a_m', axis, units)} for {listed(names)}"
        for names in suction_section.alike(result)
        if (axis := result[names[0]].axis_m) is not None
    ]
    text = f"The highest admissible axis is {'; '.join(limits[:6])}{'; …' * (len(limits) > 6)}." * bool(limits)
    if any(note.startswith("Whole curve") for note in result.notes):
        text += " It holds at any flow of the maker's table."
    if years := result.reliability:
        text += f" That is safe in {result._safe_in}, going by a record of {len(years['years'])} years."
    if too_high:
        yield Banner("fail", f"The axis is set too high at {listed(too_high)}.", text)
    elif lacking := [name for name in unknown if result.cases is not None or result[name].cavitation_axis_m is None]:
        yield Banner("caution", f"Cavitation could not be judged at {listed(lacking)}.", text)
    else:
        yield Banner("pass", "The axes are sized." if unknown else "Every axis as set is admissible.", text)
    yield from suction_section.axis_table(result, units)
    yield from plain_findings(result.warnings, units, "pump")


def _suction_working(result: SuctionResult, units: System) -> Iterator[Block]:
    groups = [names for names in suction_section.alike(result) if result[names[0]].steps]
    for place, names in enumerate(groups[:_MOST_WORKED]):
        pump = result[names[0]]
        yield Heading(listed(names, 12))
        yield Text(f"{suction_section.governing_case(pump, units)} {suction_section.point_k(pump, units)}")
        if pump.governing and (varied := list(pump.governing.inputs.items())):
            yield Text(f"Other inputs then, in SI: {listed([f'{key} = {value:.5g}' for key, value in varied])}.", True)
        yield from _working(f"The axis of {clipped(names[0])}, term by term.", pump.steps, units, pump.kind)
        if place < _MOST_DRAWN:
            yield from suction_section.drawings(result, names, units)
    if rest := [name for names in groups[_MOST_WORKED:] for name in names]:
        yield Text(f"Not worked here: {listed(rest)}. Their terms are in the output of --json.", small=True)


def _cases(result: SuctionResult, cases: Sequence[Mapping[str, Any]], units: System) -> Iterator[Block]:
    def worst(case: Mapping[str, Any]) -> tuple[float, str]:
        margins = ((own.get("npsh_margin_m"), name) for name, own in case["components"].items())
        return min(((1e9 if margin is None else margin, name) for margin, name in margins), default=(1e9, ""))

    rows = []
    for case in sorted((case for case in cases if case["components"]), key=worst)[:_MOST_CASES]:
        name = worst(case)[1]
        own = case["components"][name]
        setting = [f"{node} {figure('a_m', level, units)}" for node, level in case["levels"].items()]
        setting += [f"{key} = {value:.4g}" for key, value in case.get("inputs", {}).items()]
        figures = (
            figure(key, own.get(key), units, "pump") for key in ("flow_m3s", "cavitation_axis_m", "npsh_margin_m")
        )
        rows.append(
            [
                "; ".join(setting[:6]) + "; …" * (len(setting) > 6),
                listed(case["running"]) or "none",
                clipped(name),
                *figures,
            ]
        )
    if rows:
        header = [heading("levels_m", units), "Running", "Worst pump", heading("flow_m3s", units, "pump")]
        header += [heading("cavitation_limit_m", units), heading("npsh_margin_m", units)]
        note = left_out(len(rows), sum(bool(case["components"]) for case in cases), "--json")
        yield Table(
            "The cases tried, the worst first. Inputs other than levels are in SI.", header, rows, (0, 1, 2), note
        )


def _years(result: SuctionResult, units: System) -> Iterator[Block]:
    if result.reliability:
        names, length = chosen(list(result))[:12], unit("a_m", units)[0]
        cells = {
            str(year["year"]): {f"{clipped(n, 24)} ({length})": figure("a_m", year["axis_m"][n], units) for n in names}
            for year in result.reliability["years"]
        }
        yield Text(f"The axes above are to be safe in {100 * result.reliability['share']:g}\xa0% of years.")
        yield from fitted("The highest admissible axis in each year of the record.", cells, first="Year")
