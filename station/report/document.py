"""A report or a calculation sheet as sections of blocks, and the one HTML file that it makes."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from station.errors import StationError
from station.report.phrases import clipped
from station.version import VERSION

if TYPE_CHECKING:
    from jinja2 import Environment
    from matplotlib.figure import Figure

Grade = Literal["fail", "caution", "pass"]
_TEMPLATES = Path(__file__).parent / "templates"
# Characters of SVG: a larger figure becomes a bitmap, and past the total no more are shown.
_FIGURE_SIZE, _ALL_FIGURES = 400_000, 1_600_000


@dataclass(frozen=True)
class Block:
    """Its class names the macro of ``document.html`` that shows it. All text in a block is escaped there."""


@dataclass(frozen=True)
class Text(Block):
    text: str
    small: bool = False


@dataclass(frozen=True)
class Heading(Block):
    text: str


@dataclass(frozen=True)
class Bullets(Block):
    lines: Sequence[str]


@dataclass(frozen=True)
class Banner(Block):
    grade: Grade
    headline: str
    text: str = ""


@dataclass(frozen=True)
class Finding(Block):
    """Something that is wrong. Each of ``lines`` has its own label, such as "When"."""

    grade: Grade
    headline: str
    lines: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table(Block):
    """The columns numbered in ``words`` are set to the left. Without a ``header`` it is a list of facts."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)
    note: str = ""
    style: Literal["", "totalled", "steps"] = ""


@dataclass(frozen=True)
class Picture(Block):
    caption: str
    figure: "Figure"


@dataclass(frozen=True)
class Drawing(Block):
    """A picture that has been turned into markup."""

    caption: str
    markup: str


@dataclass(frozen=True)
class Plot(Block):
    """A time series for ``charts.js``. ``legend`` has a row for each line."""

    caption: str
    data: Mapping[str, Any]
    legend: Sequence[Mapping[str, str]]


@dataclass(frozen=True)
class Lapse(Block):
    """Stands where a part of the document could not be made."""

    text: str


@dataclass
class Document:
    """``kind`` says what it is, and ``facts`` stand under its title."""

    kind: str
    title: str
    facts: Sequence[tuple[str, str]]
    sections: list[tuple[str, list[Block]]] = field(default_factory=list)
    _drawn: int = 0

    def add(self, title: str, *parts: Callable[[], Iterable[Block]]) -> None:
        """Add a section, unless it is empty. A part that fails says so in its place, and the others stand."""
        blocks: list[Block] = []
        for part in parts:
            try:
                for block in part():
                    blocks.append(self._draw(block) if isinstance(block, Picture) else block)
            except Exception as error:
                blocks.append(Lapse(f"This part could not be completed. {reason(error)}"))
        if blocks:
            self.sections.append((title, blocks))

    def _draw(self, picture: Picture) -> Block:
        from station.report.canvas import png_element, svg_element

        if self._drawn < _ALL_FIGURES:
            markup = svg_element(picture.figure, f"f{self._drawn}")
            markup = png_element(picture.figure) if len(markup) > _FIGURE_SIZE else markup
            self._drawn += len(markup)
            return Drawing(picture.caption, markup)
        return Text(f"Left out to keep the file small; station.figures draws it. {picture.caption}", small=True)

    def html(self) -> str:
        lapses = [title for title, blocks in self.sections if any(isinstance(block, Lapse) for block in blocks)]
        plotted = any(isinstance(block, Plot) for _, blocks in self.sections for block in blocks)
        style, script = ((_TEMPLATES / name).read_text("utf-8") for name in ("document.css", "charts.js"))
        return (
            _environment()
            .get_template("document.html")
            .render(
                document=self,
                lapses=lapses,
                style=style,
                script=script if plotted else "",
                version=VERSION,
                figures=count(1),
                tables=count(1),
            )
        )


def pictures(figures: Iterable[tuple[str, "Figure"]]) -> Iterator[Block]:
    return (Picture(caption, figure) for caption, figure in figures)


def reason(error: Exception) -> str:
    """Why a side analysis failed. An error that is not raised on purpose is also logged with its traceback."""
    if isinstance(error, StationError):
        return clipped(str(error), 600)
    logging.getLogger("station.report").debug("A part of the page failed.", exc_info=error)
    return f"That is a fault in the program ({type(error).__name__}: {clipped(str(error), 300)})."


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # No text of a user's, however long, can swell the page.
        finalize=lambda value: clipped(value, 1500) if type(value) is str else value,
    )
    environment.filters |= {"kind": lambda block: type(block).__name__, "next": next}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
