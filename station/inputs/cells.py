"""What one cell of a table holds."""

import re
import unicodedata
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from station.inputs.date_shapes import match_clock, match_stamp, shape
from station.inputs.unit_table import usual_unit

Kind = Literal["blank", "number", "date", "clock", "text"]
Cells = NDArray[Any]  # of STRINGS
STRINGS = np.dtypes.StringDType()

_MISSING = re.compile(
    r"[-–—−_.:*?/ ]*|nan|nat|n\.?/?[ad]\.?|н\.?/?д\.?|null|none|nil|missing|no ?data|нет( данных)?|[-+]?inf(inity)?"
    r"|#[^\s#]{2,10}[!?]|#n/a|#н/д|#nv|##+"
)
# Digits with any marks between them, and what follows: a unit, or an observer's flag.
NUMBER = re.compile(r"([-+]?(?:[0-9]{1,3}(?:[ '’][0-9]{3})+|[.,]?[0-9]+)(?:[.,][0-9]*)*(?:[eE][-+]?[0-9]+)?) ?(.*)")
_ONE_NUMBER = re.compile(r"[-+]?(0*[.,]?0*|0{1,3}([ '’,.]000)+([.,]0*)?)([eE][-+]?0+)?")
TIME_WORD = re.compile(
    r"date|time|datum|zeit|tijd|fecha|\bhora\b|heure|\bdata\b|\bora\b|дата|врем|срок|stamp|yyyy|dd.mm|hh.mm|dato|\btid\b"
    r"|^(t|dt|ts|day|days|hours?|jour|tag|день|сутки|year|epoch)\b"
)


def tidy(cell: str) -> str:
    """A cell with plain digits, signs and spaces."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").replace("\u200b", "")
    return cell.strip().removeprefix("'")


def kind(cell: str) -> Kind:
    """Marks for a missing value count as blank.

    >>> [kind(cell) for cell in ("1 234,5", "31.01.2024 08:00", "8:15 PM", "n/a", "Level (m)")]
    ['number', 'date', 'clock', 'blank', 'text']
    """
    return _kind(shape(cell)) if len(cell) < 200 else "text"


@lru_cache(maxsize=8192)
def _kind(shaped: str) -> Kind:
    shaped = shape(tidy(shaped))
    if _MISSING.fullmatch(shaped.lower()):
        return "blank"
    number = NUMBER.fullmatch(shaped)
    if number and _ONE_NUMBER.fullmatch(number[1]) and not number[2]:
        return "number"
    if match_stamp(shaped):
        return "date"
    if match_clock(shaped):
        return "clock"
    if number and _ONE_NUMBER.fullmatch(number[1]) and usual_unit(number[2].replace("0", "3")):
        return "number"
    return "text"
