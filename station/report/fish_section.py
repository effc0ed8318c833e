"""Fish safety in the report: each figure against its limit, with the limit's source."""

from collections.abc import Iterator

from station.analysis.fish import Check, carriers, fish_safety
from station.report.document import Block, Table, Text
from station.report.phrases import amount, clipped, listed, moment, percent, span
from station.results.season import Season
from station.units import System, label

_MOST_PUMPS, _MOST_STOPS = 6, 12
_WORDS = {"suction_flow_m3s": "Least suction flow", "stopped_h": "Time stopped", "pressure_risk": "Risk from the drop"}


def _row(check: Check, units: System) -> list[str]:
    def shown(value: float | None) -> str:
        if value is None or check.key == "pressure_risk":
            return percent(value, 2)
        return amount(check.key, value, units, "jet_pump")

    words = _WORDS.get(check.key) or label(check.key).split(" (")[0].capitalize()
    words += f": {clipped(check.species)}" if check.species else ""
    verdict = check.verdict.upper() if check.verdict == "broken" else check.verdict
    return [words, shown(check.value), shown(check.limit), verdict.replace(" ", "\xa0"), check.source]


def fish(season: Season, units: System) -> Iterator[Block]:
    if not (pumps := carriers(season)):
        return
    safety = fish_safety(season)
    broken = list(dict.fromkeys(check.component for check in safety.checks if check.verdict == "broken"))
    yield Text(f"A limit for fish is broken at {listed(broken)}." if broken else "No limit for fish is broken.")
    names = sorted(pumps, key=lambda name: name not in broken)
    for name in names[:_MOST_PUMPS]:
        checks, note = [check for check in safety.checks if check.component == name], ""
        if not pumps[name].species:
            risks = [check for check in checks if check.key == "pressure_risk"]
            worst = max(risks, key=lambda check: check.value or 0.0, default=None)
            checks = [check for check in checks if check not in risks or check is worst]
            note = "No species is named, so the risk is that of the most sensitive one on record."
        header = ["Figure", "At its worst", "Limit", "Verdict", "Source"]
        rows = [_row(check, units) for check in checks]
        yield Table(f"Fish safety at {clipped(name)}.", header, rows, (0, 3, 4), note)
    if rest := names[_MOST_PUMPS:]:
        yield Text(f"For {listed(rest)}, see station.fish_safety.", small=True)
    if stops := safety.stops:
        shown = stops[:_MOST_STOPS]
        rows = [[clipped(s["component"]), moment(s["start"]), moment(s["end"]), span(s["duration_h"])] for s in shown]
        note = f"The first {len(shown)} of {len(stops)}; events.csv has them all." * (len(stops) > len(shown))
        yield Table("Stops of the bypass.", ["Jet pump", "From", "To", "Lasting"], rows, (0, 1, 2), note)
