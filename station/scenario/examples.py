"""The scenarios that come with the package."""

import re
import tomllib
from importlib.resources import files
from pathlib import Path

from station.errors import InputError, suggest
from station.scenario.atomic import write_file

_DATA_FILE = re.compile(r"""\bfile\s*=\s*["']([^"'\n]+)["']""")


def titles() -> dict[str, str]:
    """The title of each example, by its name."""
    entries = sorted(files("station.scenarios").iterdir(), key=lambda entry: entry.name)
    return {
        entry.name.removesuffix(".toml"): tomllib.loads(entry.read_text("utf-8")).get("title", "")
        for entry in entries
        if entry.name.endswith(".toml")
    }


def copy_example(name: str, folder: str | Path = ".") -> list[Path]:
    """Copy an example and its data files into a folder. Gives their paths, the scenario first.

    A file that is already there is never replaced: unless it is the same, nothing is copied.
    """
    name, home = name.removesuffix(".toml"), files("station.scenarios")
    if name not in (known := titles()):
        raise InputError(f'there is no example "{name}". {suggest(name, known)}')
    data = [file for file in _DATA_FILE.findall((home / f"{name}.toml").read_text("utf-8")) if (home / file).is_file()]
    contents = {Path(folder) / file: (home / file).read_bytes() for file in (f"{name}.toml", *data)}
    there = [path for path in contents if path.exists() or path.is_symlink()]
    if differing := [path for path in there if not path.is_file() or path.read_bytes() != contents[path]]:
        remedy = "is already here, and differs from the example. Nothing was copied. Rename it, or use another folder."
        raise InputError(*(f"{path} {remedy}" for path in differing))
    for path, content in contents.items():
        if path not in there:
            write_file(path, content)
    return list(contents)
