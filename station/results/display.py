"""Results as tables for people: by kind of component, for the console and for notebooks."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from station.errors import Notice
from station.units import label, number

Rows = list[dict[str, Any]]
_MOST_ROWS = 40


def plural(kind: str) -> str:
    return kind.replace("_", " ").capitalize() + "s"


def by_kind(components: Mapping[str, Mapping[str, Any]]) -> dict[str, Rows]:
    """For each kind, under its plural, a row for each component. A profile is too long for a cell, and is left out."""
    tables: dict[str, Rows] = {}
    for name, figures in components.items():
        row = {"name": name} | {key: value for key, value in figures.items() if key not in ("kind", "profile")}
        tables.setdefault(plural(figures["kind"]), []).append(row)
    return tables


def profiles(components: Mapping[str, Mapping[str, Any]]) -> Rows:
    """A row for each place along each canal."""
    return [
        {"name": name} | dict(zip(figures["profile"], place, strict=True))
        for name, figures in components.items()
        for place in zip(*figures.get("profile", {}).values(), strict=True)
    ]


def totals(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The figures of a whole season."""
    own = {key: value for key, value in summary.items() if isinstance(value, float)}
    balance = summary["balance"]
    return (
        own
        | {key: balance[key] for key in ("inflow_m3", "outflow_m3") if key in balance}
        | {"balance_error": f"{abs(balance['relative_error'] or 0.0):.0e}"}
    )


def when(warning: Notice) -> str:
    """A warning's first time and duration, if it has them.

    >>> when(Notice("overflow", "pond", "", 1.5, 12.0))
    'First at 1.5 h; 12 h in all.'
    """
    if warning.first_time is None:
        return ""
    first = warning.first_time if isinstance(warning.first_time, str) else f"{warning.first_time:.6g} h"
    return f"First at {first}" + (f"; {number('h', warning.duration_h)} h in all." if warning.duration_h else ".")


def html(title: str, tables: Mapping[str, Sequence[Mapping[str, Any]]], warnings: Iterable[Notice]) -> str:
    """The classes keep a notebook from reading a name that holds $ as mathematics."""
    items = [
        f"<li><b>{escape(w.code)}</b> {escape(w.component or '')}: {escape(w.message)} {escape(when(w))}</li>"
        for w in warnings
    ]
    listed = f"<ul>{''.join(items[:_MOST_ROWS])}</ul>{_more(len(items))}" if items else ""
    body = "".join(_table(heading, rows) for heading, rows in tables.items())
    return f'<div class="tex2jax_ignore mathjax_ignore"><h4>{escape(title)}</h4>{listed}{body}</div>'


def _table(heading: str, rows: Sequence[Mapping[str, Any]]) -> str:
    keys = list(dict.fromkeys(key for row in rows for key, value in row.items() if value is not None))
    head = "".join(f"<th>{escape(label(key))}</th>" for key in keys)
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(number(key, row.get(key)))}</td>" for key in keys) + "</tr>"
        for row in rows[:_MOST_ROWS]
    )
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f"<p><b>{escape(heading)}</b></p>{table}{_more(len(rows))}"


def _more(count: int) -> str:
    return f"<p>… and {count - _MOST_ROWS} more.</p>" if count > _MOST_ROWS else ""
