"""What a column's heading says: its name and its unit."""

import re
import unicodedata
from collections.abc import Iterator

from station.inputs.quantity import fit, price_unit
from station.inputs.unit_table import Unit, usual_unit

# Taken for units only when they stand alone in brackets or after a comma: in running text they are words or symbols.
_ALSO_WORDS = re.compile(
    r"[^mм%]|in|min|mins|mod|af|ac|cv|mi|lt|at|oc|mb|pa|um|deg|rad|mca|мин|год|года|ат|дн|день|дня|days?|years?|hours?",
    re.IGNORECASE,
)
# In "1000 m3/d" and "zero at 12.5 m" the unit is not that of the column.
_AMOUNT = re.compile(
    r"(?i)(?:(?<![^\s×x*])[\d.^]+|10\^?-?\d|thousands?|millions?|тыс\.?|млн\.?)(?: of)? +"
    r"(?:[cm]?[mм]|ft|feet|l|gal|cfs|[cс][mм]|л)(?![^\W\d])"
)
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")


def folded(text: str) -> str:
    """Text as it is compared: in small letters, with single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("ё", "е").split())


def _candidates(heading: str) -> Iterator[str]:
    """Stretches of a heading that may be its unit, the likeliest first."""
    heading = unicodedata.normalize("NFKC", heading[:300])
    heading = re.sub(r"(?<=\d),(?=\d)", ".", heading)
    rest = _BRACKETS.sub(",", heading)
    parts = [part for group in _BRACKETS.findall(heading) for part in re.split(r"[,;:=]", group)]
    parts += re.split(r"[,;:]| / | - ", rest)[1:]
    if any(re.fullmatch(r" ?[x×*] ?10+(\^?-?\d)? ?", part) for part in parts):
        return
    yield from (part.strip() for part in parts)
    # "cm t.o.v. NAP", "Stand in cm", "flow_m3_s": runs of words, the longest first.
    for part, skip in [*((part, 0) for part in parts), (re.split(r"[,;:]", rest)[0], 1)]:
        if _AMOUNT.search(part) or re.search(r"(^|\s)[x×*] ?10", part):
            continue
        words = re.split(r"[\s_+]+|(?<=[a-z]{3})\.(?=\w)", part.strip())[skip:][:12]
        # "Q/m3/s" has its unit after the first stroke, but "Q m3/s" has the stroke in its unit.
        if skip and "/" in part and not any("/" in word and usual_unit(word) for word in words):
            yield part.partition("/")[2].strip()
        for length in range(min(len(words), 4), 0, -1):
            for start in range(len(words) - length + 1):
                run = words[start : start + length]
                if length == 2 and not any("/" in word for word in run):
                    yield "/".join(run)
                if not _ALSO_WORDS.fullmatch(text := " ".join(run)):
                    yield text
    if (words := re.split(r"[\s_]+", heading.strip()))[1:] and words[-1] in ("h", "s", "d", "min", "in", "C", "F", "W"):
        yield words[-1]
    if re.fullmatch(r"m|м|\S{2,8}", heading) and not _ALSO_WORDS.fullmatch(heading):
        yield heading


def heading_unit(heading: str, dimension: str | None = None) -> tuple[str, Unit] | None:
    """The unit that a heading names, as a name and as a measure. One that suits the dimension is preferred.

    >>> [heading_unit(text)[0] for text in ("Stand (cm t.o.v. NAP)", "Q, м³/ч", "Discharge, cubic feet per second")]
    ['cm', 'м3/ч', 'cubic feet per second']
    """
    first = None
    for name in _candidates(heading):
        if unit := price_unit(name) or usual_unit(name):
            if dimension is None or fit(unit, dimension):
                return name, unit
            if unit.dimension not in ("time", "ratio", "angle"):
                return name, unit
            first = first or (name, unit)
    return first


def plainly_named(unit: str, heading: str) -> bool:
    """Whether a heading has this unit alone in brackets or after a comma, where it can be nothing else."""
    return (len(unit) > 1 or unit in "mм") and bool(re.search(rf"[(\[,] ?{re.escape(unit)} ?([)\](,]|$)", heading))


def heading_name(heading: str) -> str:
    """A heading without its unit, in small letters.

    >>> heading_name("Throat_loss (m)"), heading_name("flow_m3s")
    ('throat loss', 'flow')
    """
    heading = unicodedata.normalize("NFKC", heading[:300])
    name = _BRACKETS.sub(" ", heading)
    if name == heading and (found := heading_unit(heading)):
        name = re.sub(r"[\s_/]+".join(map(re.escape, re.split(r"[\s/]+", found[0]))) + r"\s*$", "", name)
    return folded(name.replace("_", " ")).strip(" ,;:/-") or folded(heading)
