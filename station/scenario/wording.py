"""Faults of a table in the user's words: the key, the value as written, and the remedy."""

import re
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from station.errors import InputError, suggest
from station.scenario.toml_text import value_text

_REMEDIES = {
    "string": "this must be text, in quotes.",
    "path": "this must be the name of a file, in quotes.",
    "bool": "this must be true or false.",
    "int": "this must be a whole number.",
    "float": "this must be a number.",
    "finite": "this must be a finite number.",
    "list": "this must be a list, in [square brackets].",
    "tuple": "this must be a list, in [square brackets].",
    "dict": "this must be a table, as in { key = value }.",
    "model": "this must be a table, as in { key = value }.",
    "datetime": "this must be a date, such as 2024-04-01.",
}
_BOUNDS = {
    "gt": "it must be above {}.",
    "ge": "it must be at least {}.",
    "lt": "it must be below {}.",
    "le": "it must be at most {}.",
    "min_length": "too few items: it needs at least {}.",
    "max_length": "too many items: the limit is {}.",
}


def about(key: str, value: Any, remedy: str) -> str:
    """A remedy after its key, and after the value too if that is short.

    >>> about("length", "-5 m", "it must be above 0 m.")
    'length = "-5 m": it must be above 0 m.'
    """
    if not key:
        return remedy
    if value is not None and not isinstance(value, dict) and len(text := value_text(value)) <= 60:
        key = f"{key} = {text}"
    return f"{key}{' ' if remedy.startswith('is read') else ': '}{remedy}"


def as_written(remedy: str, table: Any) -> str:
    """A key that a remedy quotes in SI is given in the user's own unit.

    >>> as_written("top (3.048 m) must lie above bottom (4 m).", {"top": "10 ft", "bottom": 4})
    'top (10 ft) must lie above bottom (4 m).'
    """

    def own(found: re.Match[str]) -> str:
        written = table.get(found[1])
        return f"{found[1]} ({written})" if isinstance(written, str) else found[0]

    return re.sub(r"\b(\w+) \([-+.\de]+ m²?\)", own, remedy)


def reworded(error: ValidationError, table: Any) -> Iterator[str]:
    """One line for each fault. Where a key takes several forms, the faults of the forms are told as one."""
    found: dict[str, tuple[Any, list[str], list[str]]] = {}
    for fault in error.errors(include_url=False):
        key, value = _locate(fault["loc"], table, fault["type"] == "missing")
        _, own, general = found.setdefault(key, (value, [], []))
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, Exception):
            own += cause.faults if isinstance(cause, InputError) else [str(cause)]
        else:
            general.append(_remedy(fault))
    for key, (value, own, general) in found.items():
        for remedy in dict.fromkeys(own or general[:1]):
            yield about(key, None if remedy.startswith("unknown key.") else value, as_written(remedy, table))


def _locate(path: tuple[int | str, ...], value: Any, missing: bool) -> tuple[str, Any]:
    """The key as the user knows it, and its value. Steps that only name a form of a union are passed over."""
    key = ""
    for number, step in enumerate(path, 1):
        absent = missing and number == len(path)
        if isinstance(step, int) and isinstance(value, list) and (absent or step < len(value)):
            key, value = f"{key}, item {step + 1}", None if absent else value[step]
        elif isinstance(value, dict) and (absent or step in value):
            key, value = f"{key}.{step}" if key else str(step)[:100], value.get(step)
    return key, value


def _remedy(fault: Any) -> str:
    context = fault.get("ctx", {})
    if fault["type"] == "missing":
        return "this is missing. Give it."
    if "expected" in context:
        choices = re.findall(r"'([^']*)'", context["expected"]) or re.findall(r"[\w.]+(?<!or)", context["expected"])
        hint = suggest(str(fault["input"]), choices) if isinstance(fault["input"], str) else ""
        listed = " or ".join(f'"{choice}"' for choice in choices)
        return f"this must be {listed}. {hint if hint.startswith('Did') else ''}".strip()
    for bound, remedy in _BOUNDS.items():
        if bound in context:
            return remedy.format(context[bound])
    return _REMEDIES.get(fault["type"].split("_")[0], "this is not a value that the key takes.")
