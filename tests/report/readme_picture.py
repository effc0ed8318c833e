"""Draws the README's picture from the intake example: ``make docs``."""

from pathlib import Path

import station
from station.report import style

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    season = station.simulate(station.load(ROOT / "scenarios" / "intake.toml"))
    figure = station.figures.series(season, "river.level_m", "P1.npsh_margin_m")
    level, margin = figure.axes
    style.title(level, "As the river falls, pump P1 runs short of NPSH")
    margin.lines[0].set(color=style.SKY, label="P1, each hour")
    daily = season.series["P1.npsh_margin_m"].rolling("3D", center=True).min()
    margin.plot(daily, color=style.BLUE, label="lowest in 3 days")
    margin.axhspan(-0.6, 0, color=style.RED, alpha=0.15, linewidth=0, label="cavitation")
    margin.set_ylim(bottom=-0.6)
    margin.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=style.FONT - 0.5)
    figure.set_figheight(3.6)
    figure.savefig(ROOT / "docs" / "images" / "intake.png", dpi=110)
