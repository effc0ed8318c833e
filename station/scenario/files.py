"""Reading a scenario from a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from station.errors import InputError
from station.inputs.text import locate, read_text
from station.scenario import toml_text
from station.scenario.scenario import Scenario
from station.scenario.validation import refusal


def load(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario from TOML, or from an EPANET ``.inp``.

    ``overrides`` are as for ``Scenario.set``, but are made before validation, so they can mend or complete a file.
    """
    path = locate(path)
    if path.suffix.lower() == ".inp":
        from station.scenario.epanet import read_inp

        data, notices = read_inp(path)
        return Scenario._from_file(data, overrides or {}, path, notices, None)
    text, _ = read_text(path)
    try:
        data, text = toml_text.parse(text)
    except InputError as error:
        raise refusal(str(path), list(error.faults)) or error from None
    return Scenario._from_file(data, overrides or {}, path, (), text)
