"""A season's accounts: its leading figures, its water, its energy and its cost."""

from collections.abc import Iterator, Mapping
from typing import Any

from station.report.document import Block, Table, Text
from station.report.phrases import amount, clipped, figure, heading, listed, part_of
from station.report.tables import chosen, left_out, side_by_side
from station.results.season import Season
from station.units import System, unit

# Figures of the summary that cross the network's boundary: (kind or None for any, key, sign inward, words).
_CROSSINGS = (
    ("reservoir", "volume_m3", -1.0, "Reservoirs, net"),
    ("inflow", "volume_m3", 1.0, "Inflows"),
    (None, "delivered_m3", -1.0, "Offtakes"),
    ("emitter", "volume_m3", -1.0, "Emitters"),
    (None, "spill_m3", -1.0, "Spill"),
    (None, "evaporation_m3", -1.0, "Evaporation"),
    (None, "seepage_m3", -1.0, "Seepage"),
)
_NAMED = 4
_WORST = (
    ("min_npsh_margin_m", "Least NPSH margin", min),
    ("min_freeboard_m", "Least freeboard", min),
    ("max_error_m", "Largest error of level", max),
    ("max_velocity_difference_ms", "Largest velocity difference", max),
)


def in_brief(season: Season, units: System) -> Iterator[Table]:
    """The few figures that stand under the verdict."""
    summary, pairs = season.summary, []

    def known(key: str) -> dict[str, float]:
        return {name: own[key] for name, own in summary["components"].items() if own.get(key) is not None}

    if demand := sum(known("demand_m3").values()):
        delivered = sum(known("delivered_m3").values())
        pairs += [("Water delivered", amount("a_m3", delivered, units))]
        pairs += [("Share of the demand", part_of(delivered / demand))]
    if summary["energy_kwh"]:
        pairs += [("Energy", amount("a_kwh", summary["energy_kwh"], units))]
    if summary["cost"]:
        pairs += [("Cost of energy", _money(summary["cost"]))]
    for key, words, pick in _WORST:
        values = known(key)
        if key == "min_freeboard_m":  # a controller reports that of its pool again
            values = {name: v for name, v in values.items() if summary["components"][name]["kind"] != "controller"}
        if values:
            name = pick(values, key=values.__getitem__)
            pairs += [(f"{words}, at {clipped(name, 24)}", amount(key, values[name], units))]
    return side_by_side("The season in brief.", pairs)


def water_items(season: Season) -> list[tuple[str, float]]:
    """Each way in which water enters (positive) or leaves, with the change in storage. They add up to the error."""
    items = []
    for kind, key, sign, words in _CROSSINGS:
        own = {n: f for n, f in season.summary["components"].items() if kind in (None, f["kind"]) and f.get(key)}
        volumes = {name: sign * figures[key] for name, figures in own.items()}
        if len(volumes) <= _NAMED:
            items += [(f"{words}: {clipped(name)}", volume) for name, volume in volumes.items()]
            continue
        for side in ({n: v for n, v in volumes.items() if v > 0}, {n: v for n, v in volumes.items() if v < 0}):
            items += [(f"{words}: {listed(list(side), 3)}", sum(side.values()))] if side else []
    balance = season.summary["balance"]
    if balance["initial_storage_m3"] or balance["final_storage_m3"]:
        items += [("Stored at the start", balance["initial_storage_m3"])]
        items += [("Stored at the end", -balance["final_storage_m3"])]
    return items


def water(season: Season, units: System) -> Iterator[Block]:
    balance, items = season.summary["balance"], water_items(season)
    if items:
        rows = [
            [words, *(figure("a_m3", abs(volume), units) if side * volume > 0 else "" for side in (1, -1))]
            for words, volume in items
        ]
        totals = (sum((max(side * volume, 0.0) for _, volume in items), 0.0) for side in (1, -1))
        rows.append(["Total", *(figure("a_m3", total, units) for total in totals)])
        header = ["", heading("in_m3", units), heading("out_m3", units)]
        yield Table("Where the water came from, and where it went.", header, rows, style="totalled")
    if not balance["error_m3"]:
        yield Text("The balance closes exactly.")
        return
    name, size = unit("a_m3", units)
    yield Text(
        f"The balance closes to {abs(balance['error_m3']) / size:.1g} {name}, which is "
        f"{balance['relative_error']:.1g} of the water stored at the start and taken in."
    )


def _money(cost: float | None) -> str:
    return "–" if cost is None else f"{cost:,.2f}".replace(",", "\u202f").replace("-", "−")


def energy(season: Season, units: System) -> Iterator[Block]:
    summary = season.summary
    pumps = {name: figures for name, figures in summary["components"].items() if figures.get("energy_kwh") is not None}
    if not pumps:
        return
    cost = "" if summary["cost"] is None else f", which cost {_money(summary['cost'])} in the tariff's currency"
    unknown = [n for n, f in summary["components"].items() if "energy_kwh" in f and n not in pumps and f["hours_on"]]
    lacking = f" That leaves out {listed(unknown)}, for lack of an efficiency." if unknown else ""
    yield Text(f"The pumps drew {amount('energy_kwh', summary['energy_kwh'], units)}{cost}.{lacking}")
    volume, size = unit("a_m3", units)

    def row(name: str, own: Mapping[str, Any]) -> list[str]:
        moved, used = own.get("volume_m3"), own["energy_kwh"]
        return [
            clipped(name),
            *(figure(key, own.get(key), units) for key in ("hours_on", "starts", "volume_m3", "max_power_kw")),
            figure("energy_kwh", used),
            figure("", used / moved * size if moved and moved > 0 else None),
            *([_money(own["cost"])] if cost else []),
        ]

    names = chosen(sorted(pumps, key=lambda name: -pumps[name]["energy_kwh"]))
    rows = [row(name, figures) for name, figures in pumps.items() if name in names]
    if len(pumps) > 1:
        # Pumps in series lift the same water, so volumes are not added up.
        rows.append(row("Total", {key: summary[key] for key in ("energy_kwh", "cost")}))
    header = ["Pump", "Hours on", "Starts", heading("volume_m3", units), heading("peak_power_kw", units)]
    header += ["Energy (kWh)", f"Energy (kWh/{volume})", *(["Cost"] if cost else [])]
    note = left_out(len(names), len(pumps), "summary.json")
    yield Table("Energy by pump.", header, rows, note=note, style="totalled" if len(pumps) > 1 else "")
