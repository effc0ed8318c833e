"""What can go wrong: errors that stop the work, and warnings that go with a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any


class StationError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(StationError, ValueError):
    """Bad input. ``faults`` holds one line for each thing to mend."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class SolverError(StationError):
    """The network has no solution. ``partial`` is what a failed season had computed, if anything."""

    partial: Any = None


@dataclass(frozen=True)
class Notice:
    """A warning. In a season it carries its first time (ISO, or elapsed hours) and its total duration."""

    code: str
    component: str | None
    message: str
    first_time: str | float | None = None
    duration_h: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None or key == "component"}


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else the list.

    >>> suggest("diamter", ["length", "diameter"])
    'Did you mean "diameter"?'
    """
    names = {name.lower(): name for name in sorted(known)}
    if near := get_close_matches(word.lower()[:100], names, n=1):
        return f'Did you mean "{names[near[0]]}"?'
    shown = list(names.values())
    return f"Known: {', '.join(shown[:25])}{', …' if len(shown) > 25 else ''}." if shown else "There is none."
