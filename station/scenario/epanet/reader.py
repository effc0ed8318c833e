"""An EPANET ``.inp`` file as the data of a scenario."""

from pathlib import Path
from typing import Any

from station.errors import Notice
from station.inputs.text import read_text
from station.scenario.epanet.draft import Draft, span
from station.scenario.epanet.lines import MAP, QUALITY, Source
from station.scenario.epanet.read_links import read_links
from station.scenario.epanet.read_nodes import read_nodes, read_outflows
from station.scenario.epanet.read_rules import RuleReader
from station.scenario.epanet.units import DENSITY, GRAVITY, VISCOSITY, tidy


def read_inp(path: str | Path) -> tuple[dict[str, Any], list[Notice]]:
    """The data, shaped like a TOML scenario and in the file's own units, and notes on what was passed over."""
    return parse_inp(read_text(Path(path))[0], str(path))


def parse_inp(text: str, label: str) -> tuple[dict[str, Any], list[Notice]]:
    source = Source(text, label)
    draft = Draft(source)
    read_nodes(draft)
    if not draft.nodes:
        source.fault("there are no nodes. An EPANET file lists them under [JUNCTIONS], [RESERVOIRS] and [TANKS].")
        source.check()
    devices = read_links(draft)
    RuleReader(draft, devices).read()
    read_outflows(draft)
    source.check()

    data: dict[str, Any] = {"format": 1}
    if title := source.sections["TITLE"]:
        data["title"] = " ".join(title[0].words)[:200]
    # A viscosity this small is the figure itself, and not a multiple of that of water.
    given = draft.values["VISCOSITY"]
    data["site"] = {
        "gravity": GRAVITY,
        "density": tidy(DENSITY * draft.units.specific_gravity),
        "viscosity": tidy(given * (VISCOSITY if given > 1e-3 else draft.units.metres**2)),
        **draft.tables.pop("site", {}).get("site", {}),
    }
    if duration := draft.times.get("DURATION"):
        step = draft.times.get("REPORT TIMESTEP", 3600.0) or draft.pattern_step
        data["time"] = {"duration": span(duration), "report_step": span(step)}
    data["epanet"] = _settings(draft)
    for what, sections in (("water quality", QUALITY), ("the map", MAP)):
        if passed := [f"[{section}]" for section in sections if section in source.passed]:
            draft.note("passed_over", f"The sections on {what} are passed over: {', '.join(passed)}.")
    first = {kind: draft.tables[kind] for kind in ("pattern", "curve", "reservoir", "basin") if kind in draft.tables}
    return data | first | draft.tables, draft.notices


def _settings(draft: Draft) -> dict[str, Any]:
    times = draft.times
    step = min(times.get("HYDRAULIC") or 3600.0, draft.pattern_step)
    spans = {"hydraulic_step": step, "rule_step": times.get("RULE"), "start_clock": times.get("START", 0.0) % 86400}
    kept = {key: span(seconds) for key, seconds in spans.items() if seconds}
    return {"units": draft.units.flow_name, **kept, "options": draft.iteration}
