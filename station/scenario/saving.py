"""Writing a scenario as TOML."""

import os
import tomllib
from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

from station.errors import InputError
from station.inputs.text import locate
from station.scenario.atomic import write_file
from station.scenario.tables import SINGLE, Data, tables_in
from station.scenario.toml_text import key_text, long_value_text, value_text

# Past this many characters a file is taken to be a program's work: editing it in place would be slow.
_LONGEST_EDITED = 300_000


def save(data: Data, text: str | None, folder: Path, path: Path) -> Path:
    """``text`` is the file that the data came from, if any, and ``folder`` that from which its files are found."""
    if path.suffix.lower() == ".inp":
        raise InputError(f'{path}: a scenario is saved as TOML. Name it .toml; "station convert" writes EPANET files.')
    home = Path(os.path.realpath(path.parent))
    if home != Path(os.path.realpath(folder)):
        data = {key: _moved(group, folder, home) for key, group in data.items()}
    edited = _edited(text, data) if text and len(text) < _LONGEST_EDITED else None
    return write_file(path, edited or scenario_text(data))


def scenario_text(data: Data) -> str:
    lines = [f"{key} = {value_text(data[key])}" for key in ("format", "title") if key in data]
    for (kind, name), table in tables_in(data):
        lines += ["", f"[{kind}]" if kind in SINGLE else f"[{kind}.{key_text(name)}]"]
        lines += [f"{key_text(key)} = {long_value_text(value)}" for key, value in table.items()]
    return "\n".join(lines) + "\n"


def _moved(value: Any, old: Path, new: Path) -> Any:
    """The value with each relative file named from the new folder."""
    if isinstance(value, list):
        return [_moved(item, old, new) for item in value]
    if not isinstance(value, dict):
        return value
    moved = {key: item if key == "where" else _moved(item, old, new) for key, item in value.items()}
    if isinstance(name := value.get("file"), str) and not Path(name).is_absolute():
        try:
            file = locate(name, old)
        except InputError:  # gone since it was read
            file = old / name
        file = Path(os.path.realpath(file.parent)) / file.name
        moved["file"] = Path(os.path.relpath(file, new) if file.anchor == new.anchor else file).as_posix()
    return moved


def _edited(text: str, data: Data) -> str | None:
    """The text with the changes made in place, provided that it reads back as the data."""
    import tomlkit
    from tomlkit.exceptions import TOMLKitError

    try:
        document = tomlkit.parse(text)
        _update(document, tomllib.loads(text), data, 2)
        edited = tomlkit.dumps(document)
        return edited if _same(tomllib.loads(edited), data) else None
    except (TOMLKitError, ValueError, KeyError):
        return None


def _update(document: MutableMapping[str, Any], old: Data, new: Data, levels: int) -> None:
    """``levels`` of tables lie between the document and the keys that hold values."""
    import tomlkit

    for key in old.keys() - new.keys():
        del document[key]
    for key, value in new.items():
        if key in old and _same(old[key], value):
            continue
        if levels and isinstance(value, dict):
            inner = 0 if levels == 2 and key in SINGLE else levels - 1
            if key not in old:
                document[key] = tomlkit.table(is_super_table=bool(inner))
            _update(document[key], old.get(key, {}), value, inner)
        else:
            document[key] = tomlkit.value(long_value_text(value))


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(item, other[key]) for key, item in one.items())
    return value_text(one) == value_text(other)
