"""Converting between EPANET's ``.inp`` and TOML."""

from pathlib import Path

from station.errors import InputError, Notice
from station.scenario.atomic import write_file
from station.scenario.epanet.writer import inp_text
from station.scenario.files import load
from station.scenario.scenario import Scenario


def convert(source: Scenario | str | Path, target: str | Path) -> tuple[Notice, ...]:
    """Write a scenario, or a file of either kind, as ``.toml`` or as EPANET's ``.inp``, by the target's suffix.

    Gives notes on what was passed over, left out or approximated. Where EPANET cannot hold the network, it raises
    ``InputError`` and writes nothing.
    """
    target = Path(target)
    if (suffix := target.suffix.lower()) not in (".inp", ".toml"):
        raise InputError(f"{target}: end this name with .toml for a scenario, or with .inp for EPANET.")
    scenario = source if isinstance(source, Scenario) else load(source)
    origin = scenario.folder / Path(scenario.label).name
    if suffix == ".inp" and target.is_file() and origin.is_file() and target.samefile(origin):
        raise InputError(
            f"{target}: this is the file that is read, and its map and comments would be lost. Name another."
        )
    if suffix == ".toml":
        scenario.save(target)
        return scenario.notices
    text, notices = inp_text(scenario)
    write_file(target, text)
    return (*scenario.notices, *notices)
