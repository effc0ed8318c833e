"""Draws the README's picture from the intake example: ``make docs``."""

from pathlib import Path

import station

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    season = station.simulate(station.load(ROOT / "scenarios" / "intake.toml"))
    figure = station.figures.series(season, "river.level_m", "P1.npsh_margin_m")
    level, margin = figure.axes
    level.set_title("As the river falls, pump P1 runs short of NPSH", loc="left", fontweight="bold")
    margin.axhspan(margin.get_ylim()[0], 0, color="#c43c00", alpha=0.15, linewidth=0, label="cavitation")
    margin.margins(y=0)
    margin.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8.5)
    figure.set_figheight(3.6)
    figure.savefig(ROOT / "docs" / "images" / "intake.png", dpi=110)
