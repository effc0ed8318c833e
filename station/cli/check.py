"""``station check`` and ``station schema``."""

from typing import Any

import typer

from station.cli.options import File, Json, Sets, Units, open_scenario
from station.cli.output import print_components, print_figures, print_json, print_table, print_text, print_warnings
from station.units import System, number, unit

# A larger network is described by its counts.
_MOST_LISTED = 100
_MEASURES = {
    "level": "a_m",
    "crest": "a_m",
    "weir_crest": "a_m",
    "flow": "a_m3s",
    "motive_flow": "a_m3s",
    "water_temperature": "a_degc",
}


def register(app: typer.Typer) -> None:
    app.command()(check)
    app.command()(schema)


def check(file: File, sets: Sets = None, units: Units = "si", as_json: Json = False) -> None:
    """Validate a scenario and describe it.

    Lists every fault at once, and checks that the records cover the period.
    """
    from collections import Counter

    from station.scenario.description import describe

    scenario = open_scenario(file, sets)
    description = describe(scenario)
    found = description.figures
    if as_json:
        print_json(description.to_dict())
    else:
        facts = found["site"] | (found["period"] or {"period": "none; only station run needs one"})
        print_figures(found["title"], {key: value for key, value in facts.items() if value is not None}, units)
        if len(found["components"]) <= _MOST_LISTED:
            print_components(found["components"], units)
        else:
            counts = Counter(figures["kind"] for figures in found["components"].values())
            print_table("Components", [{"kind": kind, "count": count} for kind, count in counts.items()])
        if curves := [{"name": name, **figures} for name, figures in found["curves"].items()]:
            print_table("Curves", curves, units, "pump")
        if inputs := found["inputs"]:
            shown = f" (the first {_MOST_LISTED} of {len(inputs)})" if len(inputs) > _MOST_LISTED else ""
            print_table(f"Varying inputs{shown}", [_with_unit(row, units) for row in inputs[:_MOST_LISTED]])
        print_text(f"{file} is valid.")
    print_warnings(description.warnings, units, scenario)


def _with_unit(row: dict[str, Any], units: System) -> dict[str, str]:
    """An input whose unit does not follow from its key alone stays in SI."""
    key = _MEASURES.get(row["input"].rpartition(".")[2], "")
    ends = " to ".join(number(key, float(row[end]), units) for end in ("min", "max"))
    name = "per kWh" if row["input"].endswith(".tariff") else unit(key, units)[0] or "(SI)"
    return {"input": row["input"], "source": row["source"], "range": f"{ends} {name}"}


def schema(as_json: Json = False) -> None:
    """Print the JSON Schema of scenario files.

    An editor can use it to complete and check keys. The output is JSON with or without --json.
    """
    from station.scenario.schema import json_schema

    print_json(json_schema())
