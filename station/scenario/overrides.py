"""Changing single inputs: ``NAME.key = VALUE``."""

import re
from collections.abc import Mapping
from typing import Any

from station.components.kinds import KINDS
from station.errors import InputError, suggest
from station.scenario import toml_text
from station.scenario.tables import MODELS, NAMED, SINGLE, Data, keys_of, plain

Path = tuple[str, ...]

# Components come before the curves and patterns that may share their names.
_SEARCHED = tuple(KINDS | NAMED)
# Ways to say one thing. Setting a key of one way removes those of the others, in a table that knows them all.
_ALTERNATIVES = (
    ("altitude", "pressure"),
    ("end", "duration"),
    ("area", "diameter", "areas"),
    ("roughness friction", "hazen_williams", "manning", "darcy"),
    ("curve", "power"),
    ("columns rows", "file sheet where"),
    ("width", "angle"),
    ("throat_diameter", "throat_side"),
    ("area_ratio", "nozzle_diameter"),
    ("weir_crest weir_width weir_coefficient", "return_pipe"),
)
# The same for the tables inside a table: varying inputs and switches.
_INNER_ALTERNATIVES = (
    ("value", "points", "file column sheet where date_order"),
    ("on_below off_above", "on_above off_below"),
)
_VARYING_KEYS = frozenset(("value", "points", "file", "unit", "pattern", "pattern_step", "scale", "offset"))
# Keys that go with one way, but do not choose it.
_FOLLOWERS = frozenset(("friction", "column", "sheet", "where", "date_order"))


def read_value(text: str) -> Any:
    """A value from the command line: TOML if it can be, else text. ``null`` removes the key.

    >>> [read_value(text) for text in ("0.9", "false", "600 mm", "[1, 2]", "null")]
    [0.9, False, '600 mm', [1, 2], None]
    """
    text = text.strip()
    if text == "null":
        return None
    try:
        # In a list, so that what follows a # or a line break cannot be dropped in silence.
        data, _ = toml_text.parse(f"value = [{text}]")
    except InputError:
        return text
    whole = len(data) == 1 and len(data["value"]) == 1 and not text.endswith(",")
    return data["value"][0] if whole else text


def apply(data: Data, changes: Mapping[str, Any]) -> tuple[Data, list[str]]:
    """The changed data, which shares every untouched table with the old, and the changes that could not be made."""
    data = dict(data)
    faults: list[str] = []
    made: set[Path] = set()
    for target, value in changes.items():
        try:
            path = _path(str(target).strip(), data, value)
            data = _changed(data, path, 0, None if value is None else plain(value, len(path)), made)
            made.add(path)
        except InputError as error:
            faults.append(f"cannot set {str(target)[:100]}: {error}")
    return data, faults


def _names(data: Data, kind: str) -> Mapping[str, Any]:
    group = data.get(kind)
    return group if isinstance(group, dict) else {}


def _path(target: str, data: Data, value: Any) -> Path:
    """The keys from the top of the file down to the target. Of names that hold dots, the longest is meant."""
    words = [word.strip('"') for word in re.findall(r'"[^"]*"|[^.]+', target)]
    if not 0 < len(words) <= 30:
        raise InputError("write it as NAME.key, such as main.diameter.")
    if words[0] in SINGLE and not any(".".join(words[:-1]) in _names(data, kind) for kind in KINDS):
        return tuple(words)
    if words in (["title"], ["format"]):
        return tuple(words)
    found: list[Path] = []
    for cut in range(len(words), 0, -1):
        name, rest = ".".join(words[:cut]), words[cut:]
        found += [(kind, name, *rest) for kind in _SEARCHED if name in _names(data, kind)]
        if words[0] in NAMED and (name := ".".join(words[1:cut])) in _names(data, words[0]):
            found.append((words[0], name, *rest))
    whole = value is None or isinstance(value, Mapping)
    for path in found:
        if path[2] in keys_of(NAMED[path[0]]) if len(path) > 2 else whole:
            return path
    if words[0] in NAMED and len(words) > 1 and value is not None and (len(words) > 2 or whole):
        known = len(words) > 2 and words[2] in keys_of(NAMED[words[0]])
        if known or not found:
            return tuple(words)  # a new table
    if found and len(found[0]) == 2:
        raise InputError(f"name a key too. {suggest('', keys_of(NAMED[found[0][0]]))}")
    if found:
        for kind in _SEARCHED:
            for name in _names(data, kind):
                if name.casefold() == found[0][1].casefold() and found[0][2] in keys_of(NAMED[kind]):
                    raise InputError(f'"{found[0][1]}" is a {found[0][0]}. Did you mean the {kind} "{name}"?')
        return found[0]
    names = [
        *(kind for kind in SINGLE if kind != "epanet" or kind in data),
        *(name for kind in NAMED for name in _names(data, kind)),
    ]
    name = words[1] if words[0] in NAMED and len(words) > 1 else words[0]
    raise InputError(f'there is no component "{name[:100]}". {suggest(name, names)}')


def _changed(table: Data, path: Path, depth: int, value: Any, made: set[Path]) -> Data:
    table, key = dict(table), path[depth]
    own = 1 if path[0] in SINGLE else 2
    if depth == own and value is None and key not in keys_of(MODELS[path[0]]) and key not in table:
        raise InputError(f"unknown key. {suggest(key, keys_of(MODELS[path[0]]))}")
    if depth == len(path) - 1:
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
    elif value is not None or key in table:
        inner = table.get(key, {})
        if not isinstance(inner, dict):
            if depth < own or isinstance(inner, list) or path[depth + 1] not in _VARYING_KEYS:
                raise InputError(f"{key} is not a table of keys. Set {key} as a whole.")
            inner = {"value": inner}
        table[key] = _changed(inner, path, depth + 1, value, made)
    if value is not None and depth >= own and key not in _FOLLOWERS:
        known = keys_of(MODELS[path[0]]) if depth == own else None
        for rival in _rivals(key, known):
            if not any(other[: depth + 1] == (*path[:depth], rival) for other in made):
                table.pop(rival, None)
    return table


def _rivals(key: str, known: Mapping[str, str] | None) -> list[str]:
    for group in _INNER_ALTERNATIVES if known is None else _ALTERNATIVES:
        ways = [way.split() for way in group]
        if any(key in way for way in ways) and (known is None or all(way[0] in known for way in ways)):
            return [rival for way in ways if key not in way for rival in way]
    return []
