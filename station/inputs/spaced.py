"""Tables whose cells are set apart by spaces, where a heading may have several words and a cell may be blank."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, islice

from station.errors import InputError
from station.inputs.cells import TIME_WORD, kind
from station.inputs.limits import MAX_TABLE_CELLS
from station.inputs.unit_table import usual_unit

_WORD = re.compile(r'"[^"]*"|\S+')
# A date with its time, or a date with the name of a month, kept as one cell.
_CLOCK = r"\d\d?:\d\d[\d:.+Z-]*(?: [AaPp][Mm]\b)?"
_NAMED = r"(?:\d\d? [^\W\d]{3,9}\.?|[^\W\d]{3,9} \d\d?,) \d{4}\b"
_APART = re.compile(rf'"[^"]*"|{_NAMED}|{_CLOCK}(?!\S)|\S+')
_JOINED = re.compile(rf'"[^"]*"|(?:{_NAMED}|\d+[-./]\w+[-./]\d+)(?: +{_CLOCK})?(?!\S)|{_CLOCK}(?!\S)|\S+')
_WIDE = re.compile(r"\S+(?: \S+)*")
_HEADING = re.compile(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]]|(?<=,) \S+)?|[(\[][^)\]]*[)\]]|\S+')
Spans = list[tuple[int, int]]


def words(line: str, joined: bool = False) -> list[str]:
    return _cells(_JOINED if joined else _APART, line)


def _cells(pattern: re.Pattern[str], line: str) -> list[str]:
    cells = pattern.findall(line)
    return [cell.strip('"') for cell in cells] if '"' in line else cells


def _is_data(line: str) -> bool:
    kinds = [kind(word) for word in words(line[:2000])]
    typed = len(kinds) - kinds.count("text") - kinds.count("blank")
    return typed > 1 and typed >= kinds.count("text") - 2 * ("date" in kinds) and not re.match(r"\s*#|\D*[:=] ", line)


def spaced_rows(lines: Iterator[str]) -> Iterator[list[str]]:
    """Rows are cut so that they have as many cells as the header has headings, if any way of cutting gives that."""
    head = list(islice(lines, 3000))
    data = [number for number, line in enumerate(head) if _is_data(line)]
    if not data:
        yield from ([line] for line in chain(head, lines))
        return
    lead = Counter(kind(words(head[number])[0]) for number in data).most_common(1)[0][0]
    data = [number for number in data if kind(words(head[number])[0]) == lead]
    above = [line for line in head[: data[0]] if re.search(r"\w", line)][-3:]
    body = [head[number] for number in data[:300]]
    pattern, width = _cutting(above, body)
    spans = _spans(pattern, width, body, above)
    for number, line in enumerate(chain(head, lines), 1):
        if number * width > MAX_TABLE_CELLS:
            raise InputError(f"it has more than the limit of {MAX_TABLE_CELLS} cells. Keep only the part needed.")
        cells = _cells(pattern, line) if number > data[0] else []
        if cells and (kind(cells[0]) != "text" or _is_data(line)):
            yield cells if len(cells) >= width else _placed(pattern, line, spans, number)
        else:
            yield _headings(line, spans, line in above or number > data[0])


def _heading_cuts(line: str) -> Iterator[list[str]]:
    line = line.lstrip("# ")
    yield _cells(_WIDE, line)
    cells = _cells(_HEADING, line)
    # "Q m3/h H m": a unit belongs to the name before it.
    merged: list[str] = []
    for cell in cells:
        if merged and cell not in ("H", "N", "Н") and (unit := usual_unit(cell)) and unit.dimension != "time":
            merged[-1] += f" {cell}"
        else:
            merged.append(cell)
    yield cells if usual_unit(cells[0] if cells else "") else merged
    yield cells


def _cutting(above: list[str], body: list[str]) -> tuple[re.Pattern[str], int]:
    counts = {pattern: Counter(len(pattern.findall(line)) for line in body) for pattern in (_APART, _JOINED, _WIDE)}
    tests: tuple[Callable[[Counter[int], int], bool], ...] = (
        lambda found, width: max(found) == width,
        lambda found, width: found.most_common(1)[0][0] == width,
    )
    for test in tests:
        for line in reversed(above):
            for cut in _heading_cuts(line):
                for pattern, found in counts.items():
                    if len(cut) > 1 and test(found, len(cut)) and _suits(cut, pattern, body[0]):
                        return pattern, len(cut)
    # Single spaces, with nothing between two of them for a blank.
    pieces = {line.count(" ") + 1 for line in body}
    if (
        above
        and len(pieces) == 1
        and pieces <= {len(cut) for cut in _heading_cuts(above[-1])}
        and any("  " in b for b in body)
    ):
        return _APART, pieces.pop()
    two_names = bool(above) and sum(bool(TIME_WORD.search(word.lower())) for word in above[-1].split()) > 1
    pattern = _APART if two_names else _JOINED
    wide = [len(cut) for line in above[-1:] if len(cut := _cells(_WIDE, line)) > 1]
    return pattern, max([*counts[pattern], *wide])


def _suits(headings: list[str], pattern: re.Pattern[str], line: str) -> bool:
    """A time of day cannot stand under "Water" of "Date Water level"."""
    pairs = zip(headings, _cells(pattern, line), strict=False)
    named = any(TIME_WORD.search(heading.lower()) for heading in headings)
    return not named or all(kind(cell) != "clock" or TIME_WORD.search(name.lower()) for name, cell in pairs)


def _spans(pattern: re.Pattern[str], width: int, body: list[str], above: list[str]) -> Spans:
    """Where each column lies in a line, from the full rows, or else from the header."""
    full = [found for line in body if len(found := [match.span() for match in pattern.finditer(line)]) == width]
    full = full or [found for line in above if len(found := [m.span() for m in _WIDE.finditer(line)]) == width]
    if not full:
        return [(0, 0)] * width
    return [(min(a for a, _ in column), max(b for _, b in column)) for column in zip(*full, strict=True)]


def _column(span: tuple[int, int], spans: Spans) -> int:
    return max(range(len(spans)), key=lambda n: min(span[1], spans[n][1]) - max(span[0], spans[n][0]))


def _placed(pattern: re.Pattern[str], line: str, spans: Spans, number: int) -> list[str]:
    """A short row. Its blanks show as doubled spaces, or by where its cells stand; else they are at its end."""
    cells = _cells(pattern, line)
    matches = list(pattern.finditer(line))
    starts = [0, *(match.end() + 1 for match in matches)]
    gaps = [match.start() - start for match, start in zip(matches, starts, strict=False)]
    if not any(gaps[1:]) and gaps[0] <= spans[0][1]:
        return cells
    if len(cells) + sum(gaps) + len(line) - matches[-1].end() == len(spans):
        return [text for cell, gap in zip(cells, gaps, strict=True) for text in [""] * gap + [cell]]
    places = [_column(match.span(), spans) for match in matches]
    if len(set(places)) < len(places):
        if not _is_data(line):
            return [line]
        raise InputError(f"line {number} lacks a cell, and the spaces do not show which. Put a - in each blank cell.")
    row = dict(zip(places, cells, strict=True))
    return [row.get(place, "") for place in range(len(spans))]


def _headings(line: str, spans: Spans, near: bool) -> list[str]:
    """A line of text as a heading for each column if it can be one, or else as one cell."""
    if not near or not line.strip() or re.match(r"[^:=]*\w ?[:=] ", line):
        return [line]
    cuts = list(_heading_cuts(line))
    if fitting := [cut for cut in cuts if len(cut) == len(spans)]:
        return fitting[0]
    if "  " in line.strip() or line.startswith("   "):
        row = [""] * len(spans)
        for match in _WIDE.finditer(line):
            place = _column(match.span(), spans)
            row[place] = f"{row[place]} {match[0]}".strip()
        return row
    cells = cuts[-1]
    if len(cells) > len(spans) > 1 and all(TIME_WORD.search(cell.lower()) for cell in cells[: len(spans) - 1]):
        return [*cells[: len(spans) - 1], " ".join(cells[len(spans) - 1 :])]
    # "Date Water level (m) Flow (m3/s)": each heading ends with its unit.
    if cells and TIME_WORD.search(cells[0].lower()):
        cells = [cells[0], *re.findall(r"\s*([^(\[]+[(\[][^)\]]*[)\]]|\S.*)", " ".join(cells[1:]))]
    else:
        cells = re.findall(r"\s*([^(\[]+[(\[][^)\]]*[)\]]|\S.*)", line)
    return cells if len(cells) == len(spans) else [line]
