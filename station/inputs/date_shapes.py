"""The spellings of dates and times. A cell is known by its shape: its text with every digit made 0."""

import re
from functools import lru_cache

_ZEROS = str.maketrans("123456789", "000000000")
_MONTHS = (
    "january janvier januar jänner januari enero gennaio janeiro январь января",
    "february février fevrier februar februari febrero febbraio fevereiro февраль февраля",
    "march mars märz mrz maart mrt marzo março март марта",
    "april avril abril aprile апрель апреля",
    "may mai mei mayo maggio maio май мая",
    "june juin juni junio giugno junho июнь июня",
    "july juillet juli julio luglio julho июль июля",
    "august août aout augustus agosto август августа",
    "september septembre septiembre settembre setembro сентябрь сентября",
    "october octobre oktober octubre ottobre outubro октябрь октября",
    "november novembre noviembre novembro ноябрь ноября",
    "december décembre decembre dezember diciembre dicembre dezembro декабрь декабря",
)
# Hours east of Greenwich. Where a name has two meanings, only its difference from its summer name matters.
ZONES = {
    name: hours
    for hours, names in {
        0: "z utc gmt ut wet",
        1: "bst west cet mez met wat",
        2: "cest mesz mest eet oez sast cat",
        3: "eest oesz msk мск eat",
        4: "msd",
        5: "pkt uzt",
        8: "awst",
        9: "jst kst",
        9.5: "acst",
        10: "aest",
        10.5: "acdt",
        11: "aedt",
        12: "nzst",
        13: "nzdt",
        -2.5: "ndt",
        -3: "adt brt",
        -3.5: "nst",
        -4: "edt ast",
        -5: "est cdt",
        -6: "cst mdt",
        -7: "mst pdt",
        -8: "pst akdt",
        -9: "akst",
        -10: "hst",
    }.items()
    for name in names.split()
}

_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DATES = (
    r"(?P<year>0000)(?:[-./ ]|年|\. )(?P<month>00?)(?:[-./ ]|月|\. )(?P<day>00?)[日.]?",
    r"(?P<a>00?)(?:[-/]|\. ?)(?P<b>00?)(?:[-/]|\. ?)(?P<year>0000|00)\.?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]?(?:de )?{_NAME}[-/ ,]*(?:de )?(?P<year>0000|00)",
    rf"{_NAME}[-/ ](?P<day>00?)(?:st|nd|rd|th)?[-/ ,]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_MONTHLY = (r"(?P<year>0000)[-/](?P<month>00)", r"(?P<month>00?)[-/](?P<year>0000)", rf"{_NAME}[-/ ](?P<year>0000)")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_SECONDS = r"(?P<second>00?)(?:[.,](?P<fraction>0{1,6})0*)?"
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\.?)"
_ZONE = (
    r"(?: ?\(?(?P<zone>[a-zмск]{1,5})??(?: ?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?\)?)"
    r"(?:\[[\w/]+\])?"
)
_CLOCK = rf"(?P<hour>00?)(?:[:.h時-]?(?P<minute>00)(?:[:.-]?{_SECONDS})?)?{_HALF}?(?: ?uhr|[時分])?{_ZONE}?"
_COLONS = rf"(?P<hour>0{{1,5}})[:h](?P<minute>00?)(?::{_SECONDS})?{_HALF}?(?: ?uhr)?{_ZONE}?"
_STAMPS = [
    *(rf"{_WEEKDAY}{date}(?: ?г\.?)?(?:(?:[t_:]|,? +(?:at |- )?|,){_CLOCK}|z)?" for date in _DATES),
    *(rf"{_COLONS},? +{date}" for date in _DATES),
    rf"{_DATES[2]}(?P<hour>00)(?:(?P<minute>00)(?P<second>00)?)?",
    rf"{_DATES[2]}[/-](?P<hour>00)(?P<minute>00)(?P<second>00)?",
    *_MONTHLY,
]


def shape(cell: str) -> str:
    return cell.translate(_ZEROS)


@lru_cache(maxsize=256)
def month_number(name: str) -> int | None:
    """A month by its name or the beginning of it, in English, Russian or a western European language."""
    found = [n for n, names in enumerate(_MONTHS, 1) if any(word.startswith(name) for word in names.split())]
    return found[0] if len(found) == 1 else None


def _plain(shaped: str) -> str:
    """Small letters and plain spaces, each character staying in its place."""
    return re.sub(r"\s", " ", shaped.replace("İ", "i").lower())


@lru_cache(maxsize=4096)
def match_stamp(shaped: str) -> re.Match[str] | None:
    """The fields of a date, with or without a time. ``a`` and ``b`` are day and month in unknown order."""
    if not 6 <= len(shaped) <= 60 or "00" not in shaped:
        return None
    for pattern in _STAMPS:
        match = re.fullmatch(pattern, _plain(shaped))
        if match and ("name" not in match.re.groupindex or month_number(match["name"])):
            return match
    return None


@lru_cache(maxsize=4096)
def match_clock(shaped: str, loosely: bool = False) -> re.Match[str] | None:
    """The fields of a time of day. ``loosely`` takes 0830 and 8.30 too."""
    if len(shaped) > 30 or not shaped.startswith("0"):
        return None
    match = re.fullmatch(_COLONS, _plain(shaped))
    other = None if match else re.fullmatch(_CLOCK, _plain(shaped))
    return match or (other if other and (loosely or other["half"]) else None)


def zone_offset(text: str) -> float | None:
    """Seconds east of Greenwich, from "EDT", "UTC+3" or "-06:00"."""
    match = re.fullmatch(r"([a-zмск]{1,5})? ?(?:([-+])(\d\d?)(?::?(\d\d))?)?", text.strip().lower())
    if not match or not any(match.groups()) or (match[1] and match[1] not in ZONES):
        return None
    shift = int(match[3] or 0) * 3600 + int(match[4] or 0) * 60
    return ZONES.get(match[1], 0) * 3600.0 + (-shift if match[2] == "-" else shift)
