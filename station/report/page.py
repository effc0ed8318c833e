"""The report of a season."""

from typing import TYPE_CHECKING

from station.units import System

if TYPE_CHECKING:
    from station.results.season import Season


def season_page(season: "Season", units: System = "si") -> str:
    return f'<!doctype html><meta charset="utf-8"><title>Report</title>{season._repr_html_()}'
