"""Scenarios and readers that the report's tests share."""

import json
import re
from html.parser import HTMLParser

import station
from tests.support import case, pipe, scenario

CURVE = {
    "columns": ["flow (m3/s)", "head (m)", "efficiency (%)", "NPSHr (m)"],
    "rows": [[0.0, 40, 0, 2.0], [0.1, 37, 60, 2.5], [0.2, 30, 80, 4.0], [0.3, 18, 65, 7.0]],
}


def lift(axis=101.0, title="Lift", pump="P1", river="river", pond="pond", **tables):
    """One pump between a river that falls from 100 to 98 m and a pond at 124 m."""
    level = {"points": [["0 h", 100], ["48 h", 98]], "unit": "m"}
    return scenario(
        **{
            "title": title,
            "site": {"altitude": 0, "tariff": 0.1},
            "time": {"start": "2024-06-01", "duration": "48 h"},
            "reservoir": {river: {"level": level}, pond: {"level": 124}},
            "junction": {"outlet": {}},
            "curve": {"maker": CURVE},
            "pump": {pump: {"from": river, "to": "outlet", "curve": "maker", "axis": axis}},
            "pipe": {"main": pipe("outlet", pond, length=200.0)},
        }
        | tables
    )


def season_of(name, hours=6):
    """A scenario of tests/cases, run for a few hours."""
    return station.simulate(case(name, {"time.duration": f"{hours} h"}))


def partial(season, rows):
    """The season as it would be had the solver failed after so many rows."""
    from dataclasses import replace

    from station.results.season import season_of

    whole = season.history
    history = replace(whole, times=whole.times[:rows], table=whole.table[:rows], failure="No solution at the weir.")
    return season_of(season.scenario, history)


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tags, self.words, self._hidden = set(), [], False

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self._hidden = tag in ("script", "style")

    def handle_data(self, data):
        if not self._hidden:
            self.words.append(data)


def _read(html):
    reader = _Reader()
    reader.feed(html)
    return reader


def text_of(html):
    """What a reader sees, with single plain spaces and hyphens for minus signs."""
    return " ".join(" ".join(_read(html).words).replace("\u202f", "").replace("−", "-").split())


def tags_of(html):
    return _read(html).tags


def sections_of(html):
    return re.findall(r"<h2><span>\d+</span> (.*?)</h2>", html)


def charts_of(html):
    return [json.loads(text) for text in re.findall(r'<script type="application/json">(.*?)</script>', html)]


def whole(html):
    """The page, after making sure that no part of it failed."""
    assert "could not be" not in text_of(html), re.findall(r"[^.>]*could not be[^<]*", html)
    return html
