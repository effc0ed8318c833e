"""Finding a user's file and decoding it, however it was saved."""

import codecs
import re
import stat
import unicodedata
from pathlib import Path

from station.errors import InputError, suggest
from station.inputs.limits import MAX_SCENARIO_BYTES, MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_SAMPLE = 65536


def locate(name: str | Path, folder: Path | None = None) -> Path:
    """The file that a name means, with either kind of slash and in any letter case."""
    try:
        path = (folder or Path()) / name
        if path.exists():
            return path
        path = (folder or Path()) / str(name).replace("\\", "/")
        found = Path(path.anchor)
        for part in path.parts[1 if path.anchor else 0 :]:
            if not (found / part).exists():
                entries = [entry.name for entry in found.iterdir()]
                alike = [entry for entry in entries if _folded(entry) == _folded(part)]
                if len(alike) != 1:
                    hint = suggest(part, entries)
                    remedy = hint if hint.startswith("Did") else "Check the name and the folder."
                    raise InputError(f"{path}: there is no such file. {remedy}")
                part = alike[0]
            found /= part
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else "Not a file name"
        raise InputError(f"{str(name)[:200]!r}: {reason}. Check the name and the folder.") from None
    return found


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def read_bytes(path: Path, limit: int, first: int = -1) -> bytes:
    """The bytes of an ordinary file no larger than the limit, or only the first so many."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is {'a folder' if path.is_dir() else 'a device or a pipe'}. Name a file.")
        if status.st_size > limit:
            raise InputError(
                f"{path}: the file is too large: {status.st_size / MEGABYTE:.1f} MB, and the limit is "
                f"{limit // MEGABYTE} MB. Keep only the part that is needed."
            )
        with path.open("rb") as file:
            return file.read(first)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None


def read_text(path: Path, limit: int = MAX_SCENARIO_BYTES) -> tuple[str, str]:
    """The text of a file, with every line ending as ``\\n``, and the name of its encoding."""
    head = read_bytes(path, limit, _SAMPLE)
    encoding = _wide_encoding(head)
    sample = head.decode(encoding or "latin-1", "ignore")
    if sample[:1] == "\0" or len(_CONTROL.findall(sample.rstrip("\0"))) > 3 + len(sample) / 50:
        remedy = "Save it as plain text."
        if path.suffix.lower() == ".net":
            remedy = "If it is an EPANET project, write an .inp with File > Export > Network."
        raise InputError(f"{path}: this is a binary file, not text. {remedy}")
    data = read_bytes(path, limit)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        encoding = encoding or _code_page(data)
        text = data.decode(encoding, "replace")
    del data
    # DOS ends a file with Ctrl-Z, and loggers pad their cells and files with zeros.
    text = text.replace("\ufeff", "").rstrip("\0\x1a").replace("\0", " ")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, (encoding or "utf-8").replace("-sig", " with BOM")


def _wide_encoding(head: bytes) -> str | None:
    """The encoding that a byte order mark gives, or UTF-16 known by the zero halves of its digits."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= len(head) / 200:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """Cyrillic or Western. Accents stand inside Latin words; Cyrillic letters make words of their own."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 1, 0) if first else 0
    sample = data[start : start + 4 * _SAMPLE]
    damaged = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", damaged)) > 2 * damaged.count("\ufffd"):
        return "utf-8"
    if len(re.findall(rb"[\x80-\xaf]{3}", sample)) > len(re.findall(rb"[\xc0-\xdf\xf0-\xff]", sample)):
        return "cp866"
    western = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample))
    cyrillic = len(
        re.findall(rb"[\xc0-\xff](?=[\xc0-\xff])|(?<![A-Za-z])[\xc7\xcd\xeb\xec\xf1\xf7](?![A-Za-z])", sample)
    )
    return "cp1251" if cyrillic > western else "cp1252"
