"""What operating points and seasons have in common: figures by component, and warnings."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from station.errors import InputError, Notice, suggest
from station.scenario.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd


class UnknownName(InputError, KeyError):
    """A component or a figure that a result does not have."""


def check_arguments(scenario: object, tolerance: object) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError('this needs a scenario. Read one with station.load("FILE.toml").')
    if not isinstance(tolerance, Real):
        raise InputError(
            f"tolerance = {tolerance!r}: it must be a number. 1 is the usual one, and 0.1 is ten times tighter."
        )


class Figures(Mapping[str, Any]):
    """The figures of one component, as attributes or by key. One that does not apply is None."""

    __slots__ = ("_figures", "_name")

    def __init__(self, name: str, figures: Mapping[str, Any]) -> None:
        self._name, self._figures = name, figures

    def __getitem__(self, key: str) -> Any:
        if key not in self._figures:
            raise UnknownName(f'"{self._name}" has no figure "{key}". {suggest(str(key), self._figures)}')
        return self._figures[key]

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        try:
            return self[key]
        except UnknownName as error:
            raise AttributeError(str(error)) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __dir__(self) -> list[str]:
        return list(self._figures)

    def __repr__(self) -> str:
        return f"<{self._name}: {', '.join(f'{key}={value!r}' for key, value in self._figures.items())}>"


class Result:
    """``result["P1"]`` gives the figures of a component; iterating gives the names."""

    def __init__(self, components: Mapping[str, Mapping[str, Any]], warnings: tuple[Notice, ...]) -> None:
        self._components = components
        self.warnings = warnings

    def __getitem__(self, name: str) -> Figures:
        if name not in self._components:
            raise UnknownName(f'there is no component "{name}". {suggest(str(name), self._components)}')
        return Figures(name, self._components[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._components)

    def __len__(self) -> int:
        return len(self._components)

    def __contains__(self, name: object) -> bool:
        return name in self._components

    def _ipython_key_completions_(self) -> list[str]:
        return list(self._components)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each component, and a column for each figure."""
        import pandas as pd

        return pd.DataFrame(list(self._components.values()), index=pd.Index(list(self._components), name="name"))
