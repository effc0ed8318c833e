"""One line of a hand calculation, from which calculation sheets are built."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """A figure and how it was found.

    ``key`` names the figure and carries its SI unit as a suffix (``motive_head_m``). ``formula`` is in symbols
    (``Hm = H / h``), ``numbers`` is its right-hand side with the SI numbers put in (``3 / 0.2675``), and ``source``
    says where the formula comes from. A figure that was given, or found by a search, has no ``numbers``.
    """

    key: str
    formula: str
    numbers: str
    value: float
    source: str


def fill(template: str, *values: float) -> str:
    """A formula with a number at each ``{}``: five digits, and negative ones in brackets.

    >>> fill("{} / {} + {}", 3.0, 0.26754213, -7.0)
    '3 / 0.26754 + (−7)'
    """
    texts = (f"{abs(value):.0f}" if abs(value) >= 1e5 else f"{abs(value):.5g}" for value in values)
    return template.format(*(f"(−{text})" if value < 0 else text for text, value in zip(texts, values, strict=True)))
