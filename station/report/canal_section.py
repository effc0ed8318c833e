"""Canals, control and delivery in the report."""

from collections.abc import Iterator

from station.report.canal_figures import canal_figures
from station.report.document import Block, Text, pictures
from station.report.phrases import amount, figure, heading, listed, part_of
from station.report.tables import chosen, fitted, left_out
from station.results.season import Season
from station.units import System

_SUBJECTS = (("canal", "canals"), ("controller", "control"), ("offtake", "delivery"))
_RELATIVE = {"mae": "MAE (%)", "iae": "IAE (%)", "ste": "StE (%)"}
_KEY = (
    "After the ASCE canal benchmark. MAE, IAE and StE are the largest error, the mean error and that of the last two "
    "hours, relative to the target depth or flow. IAW and IAQ are the travel of output and flow past the net change."
)
# Figures of a controller that this section gives, so that the table of results need not.
INDICATORS = ("max_error_m", "max_error_m3s", *_RELATIVE, "iaw", "iaw_m", "iaq_m3s", "hours_at_limit")


def title(season: Season) -> str:
    kinds = {figures["kind"] for figures in season.summary["components"].values()}
    return listed([word for kind, word in _SUBJECTS if kind in kinds] or ["gates"]).capitalize()


def drawings(season: Season, units: System) -> Iterator[Block]:
    return pictures(canal_figures(season, units))


def control(season: Season, units: System) -> Iterator[Block]:
    every = {name: own for name, own in season.summary["components"].items() if own["kind"] == "controller"}
    cells: dict[str, dict[str, str]] = {}
    for name in chosen(list(every), {warning.component or "" for warning in season.warnings}):
        row = cells[name] = {}
        for key, value in ((key, every[name][key]) for key in INDICATORS if every[name].get(key) is not None):
            words = _RELATIVE.get(key) or heading(key, units).replace("Iaw", "IAW").replace("Iaq", "IAQ")
            row[words] = f"{100 * value:.2f}" if key in _RELATIVE else figure(key, value, units)
    if cells:
        note = f"{_KEY} {left_out(len(cells), len(every), 'summary.json')}"
        yield from fitted("How closely each controller holds its target.", cells, note)


def delivery(season: Season, units: System) -> Iterator[Block]:
    """Only where there is something to tell: canals, or a demand that is not met."""
    summary = season.summary
    if summary.get("adequacy") is None or (summary["adequacy"] == 1 and not season.scenario.plant.beds):
        return
    demand, delivered = summary["demand_m3"], summary["delivered_m3"]
    spread = "; ".join(
        f"{key} {summary[key]:.3f}" for key in ("dependability", "equity") if summary.get(key) is not None
    )
    yield Text(
        f"The offtakes asked for {amount('a_m3', demand, units)} and got {amount('a_m3', delivered, units)}. "
        f"After Molden and Gates: adequacy {part_of(summary['adequacy'])}; {spread}. Adequacy is the mean share of "
        "the demand that was met. The others are its variation in time and between offtakes, and are best at 0."
    )
