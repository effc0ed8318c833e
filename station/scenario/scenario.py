"""A scenario: its data as written, and the plant that the data describes."""

from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any, NoReturn

from station.components.plant import Plant
from station.errors import InputError, Notice
from station.scenario import overrides
from station.scenario.tables import Data, plain
from station.scenario.validation import Checked, refusal, validate


class Scenario:
    """A validated scenario. It never changes: ``set`` gives a new one.

    ``data`` is shaped like the TOML file. Data files are found from ``folder``, and messages name it by ``label``.

    >>> lake = Scenario({"format": 1, "reservoir": {"lake": {"level": "100 m"}}})
    >>> lake.set({"lake.level": "98 m"}).to_dict()["reservoir"]
    {'lake': {'level': '98 m'}}
    """

    plant: Plant
    folder: Path
    label: str
    notices: tuple[Notice, ...]
    _data: Data
    _checked: Checked
    # The file that it came from, whose comments are kept when it is saved.
    _text: str | None

    def __init__(self, data: Mapping[str, Any], folder: str | Path = ".", label: str = "scenario") -> None:
        if not isinstance(data, Mapping):
            raise InputError(f"{label}: a scenario is a dict shaped like its TOML file. To read a file, use load.")
        self._fill(_copied(data, label), {}, Path(folder).absolute(), label, (), None, {})

    @classmethod
    def _from_file(
        cls, data: Data, changes: Mapping[str, Any], path: Path, notices: Iterable[Notice], text: str | None
    ) -> "Scenario":
        made = cls.__new__(cls)
        made._fill(_copied(data, str(path)), changes, path.parent.absolute(), str(path), tuple(notices), text, {})
        return made

    def _fill(
        self,
        data: Data,
        changes: Mapping[str, Any],
        folder: Path,
        label: str,
        notices: tuple[Notice, ...],
        text: str | None,
        earlier: Checked,
    ) -> None:
        if not isinstance(changes, Mapping):
            raise InputError(f'{label}: give the changes as a dict, such as {{"P1.axis": "101 m"}}.')
        data, faults = overrides.apply(data, changes)
        unmade = refusal(label, faults)
        try:
            plant, checked = validate(data, folder, label, earlier)
        except InputError as error:
            raise InputError(*(unmade.faults if unmade else ()), *error.faults) from None
        if unmade:
            raise unmade
        vars(self).update(
            plant=plant, folder=folder, label=label, notices=notices, _data=data, _checked=checked, _text=text
        )

    @property
    def title(self) -> str:
        """Its title, or else the name of its file."""
        return self._data.get("title") or Path(self.label).stem

    def to_dict(self) -> dict[str, Any]:
        """A copy of its data, shaped like the TOML file."""
        return _copied(self._data, self.label)

    def set(self, changes: Mapping[str, Any]) -> "Scenario":
        """The scenario with these inputs changed. Keys are ``NAME.key``; a value of None removes the key."""
        made = type(self).__new__(type(self))
        made._fill(self._data, changes, self.folder, self.label, self.notices, self._text, self._checked)
        return made

    def save(self, path: str | Path) -> Path:
        """Write it as TOML, with the comments of its own file. Its data files are named from the new folder."""
        from station.scenario.saving import save

        return save(self._data, self._text, self.folder, Path(path))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError('A scenario cannot be changed. set({"NAME.key": value}) gives a new one.')

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        """Scenarios are equal if they describe the same plant, in whatever units."""
        return isinstance(other, Scenario) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(frozenset(self.plant.components))

    def _content(self) -> tuple[object, ...]:
        return self.plant.site, self.plant.time, self.plant.curves, self.plant.components

    def _contents(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name, component in self.plant.components.items():
            found.setdefault(component.kind, []).append(name)
        return found

    def __repr__(self) -> str:
        counts = (f"{len(names)} {kind}{'s' * (len(names) > 1)}" for kind, names in self._contents().items())
        return f"<Scenario {self.title!r}: {', '.join(counts)}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{kind}</th><td>{len(names)}</td>"
            f'<td style="text-align:left">{escape(", ".join(names[:20]))}{", …" * (len(names) > 20)}</td></tr>'
            for kind, names in self._contents().items()
        )
        return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(self.title)}</b><table>{rows}</table></div>'


def _copied(data: Mapping[str, Any], label: str) -> Data:
    try:
        copy: Data = plain(data)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    return copy
