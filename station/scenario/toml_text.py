"""TOML as people type it, and TOML as we write it."""

import json
import re
import tomllib
from collections.abc import Mapping
from datetime import date, time
from typing import Any

from station.errors import InputError
from station.inputs.limits import MAX_COMPONENTS, MAX_NESTING

TOO_DEEP = f"tables and lists lie inside one another too deeply. The limit is {MAX_NESTING} levels."
TOO_MANY = f"there are too many components. The limit is {MAX_COMPONENTS}."

_BARE = re.compile(r"[A-Za-z0-9_-]+")
_WINDOWS_PATH = re.compile(r'(\bfile[ \t]*+=[ \t]*+")([^"\n\\]*+\\[^"\n]*+)"')
_ESCAPED = re.compile(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*+")
# The parser's time grows with the square of the length of a dotted key.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,999}+"|'[^'\n]{0,999}+')[ \t]*+){100}""")
_TABLE = re.compile(r"^\[\w+\.[^.\]\n]+\]", re.MULTILINE)
_TOKEN = re.compile(
    r'''(?P<kept>"""(?s:.*?)(?:"""|\Z)|\'\'\'(?s:.*?)(?:\'\'\'|\Z)|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|\#.*)'''
    r"|(?P<word>[\w№-]++)(?P<key>(?=[ \t\xa0]*+[=.\]]))?|\xa0"
)
_HINTS = (
    (r"[“”«»„‘’]", 'Use straight quotes, as in "600 mm".'),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"=\s*\d\d?[./]\d\d?[./]\d{2,4}", "Write a date year first, as 2024-04-01."),
    (r"=\s*\d{4}-\d\d-\d\d[ T]\d\d?:\d\d(?!:)", "Give the seconds too, as in 2024-04-01T06:30:00."),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write a bare number with a decimal point."),
    (r"=\s*[-+]?[\d.,]+\s*[^\d\s.,#}\]:eT-]", 'A quantity with a unit goes in quotes, as in "600 mm".'),
    (r"=\s*(?!true|false|nan|inf)[^\W\d]", 'Text goes in quotes, as in to = "canal".'),
    (r'"[^"]*\\', "Put text that holds a backslash in 'single quotes'."),
    (r"^\s*\[[^\"'\],]*\w \w", 'A name with a space goes in quotes, as in [pump."Pump 1"].'),
)


def parse(text: str) -> tuple[dict[str, Any], str]:
    """The data of a text, and the text as strict TOML.

    Beyond TOML, it takes a file's name with single backslashes, and names in any alphabet without quotes.

    >>> parse('[pump.Н1]\\nfile = "data\\\\new.csv"')[0]
    {'pump': {'Н1': {'file': 'data\\\\new.csv'}}}
    """
    if _LONG_KEY.search(text):
        raise InputError(TOO_DEEP)
    if text.count("\n[") >= MAX_COMPONENTS and len(_TABLE.findall(text)) > MAX_COMPONENTS:
        raise InputError(TOO_MANY)
    if "\\" in text:
        text = _WINDOWS_PATH.sub(_literal_path, text)
    try:
        try:
            return tomllib.loads(text), text
        except tomllib.TOMLDecodeError:
            if text.isascii():
                raise
            text = _TOKEN.sub(_strict_token, text)
            return tomllib.loads(text), text
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_fault(str(error), text)) from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except ValueError:
        raise InputError("a number has too many digits. Shorten it.") from None


def _literal_path(match: re.Match[str]) -> str:
    return match[0] if _ESCAPED.fullmatch(match[2]) else match[1] + match[2].replace("\\", "\\\\") + '"'


def _strict_token(match: re.Match[str]) -> str:
    if match["key"] is not None and not match["word"].isascii():
        return f'"{match["word"]}"'
    return " " if match[0] == "\xa0" else match[0]


def _syntax_fault(message: str, text: str) -> str:
    reason, _, place = message.rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    if not found:
        return "the text ends in the middle of something. Look for a quote or a bracket that is not closed."
    line = "".join(text.split("\n")[int(found[1]) - 1 : int(found[1])]).strip()[:200]
    if "twice" in reason or "overwrite" in reason.lower():
        remedy = "This is given twice. Keep one, or give it another name."
    else:
        other = f"This is not TOML ({reason[:1].lower()}{reason[1:200]}). Lines are [KIND.NAME] or key = value."
        remedy = next((hint for pattern, hint in _HINTS if re.search(pattern, line.split(" #")[0])), other)
    return f"line {found[1]}: {line[:100]}: {remedy}"


def key_text(key: str) -> str:
    return key if _BARE.fullmatch(key) else value_text(key)


def value_text(value: Any) -> str:
    """A value on one line.

    >>> value_text({"points": [["0 h", 1.5]], "on": True})
    '{ points = [["0 h", 1.5]], on = true }'
    """
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key_text(str(key))} = {value_text(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(value_text, value)) + "]"
    if isinstance(value, int) and value.bit_length() > 1000:
        return "inf"
    return "nan" if value is None else repr(value)


def long_value_text(value: Any) -> str:
    """A value, with a long list of rows broken into lines."""
    text = value_text(value)
    if len(text) > 90 and isinstance(value, list) and all(isinstance(row, list | dict) for row in value):
        return "[\n" + "".join(f"  {value_text(row)},\n" for row in value) + "]"
    return text
