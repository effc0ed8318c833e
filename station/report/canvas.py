"""Where figures meet matplotlib's output. Importing this module is slow, so it is imported only to draw."""

import base64
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

_UNUSED = re.compile(r'(?<=<g) id="[^"]*"| xmlns(:xlink)?="[^"]*"|font-family: [^;"]*;? ?')
_SHAPES = re.compile(r'\b(d|x|y)="[^"]*"')
_DIGITS = re.compile(r"(?<=\.\d\d)\d+")
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_TAG = re.compile(r"<[^>]*>")


class NotebookFigure(Figure):
    """A figure that a notebook shows even where pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()


@contextmanager
def page_settings() -> Iterator[None]:
    """Matplotlib's own defaults, so that a page is the same whatever the user's settings, with text kept as text."""
    defaults = matplotlib.rcParamsDefault
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcParams.update({key: defaults[key] for key in defaults if not key.startswith("backend")})
        matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "station"})
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def svg_element(figure: Figure, prefix: str) -> str:
    """The figure as an element of an HTML page. ``prefix`` keeps its ids apart from those of other figures."""

    def tidy(found: re.Match[str]) -> str:
        tag = _SHAPES.sub(lambda shape: " ".join(_DIGITS.sub("", shape[0]).split()), _UNUSED.sub("", found[0]))
        return re.sub(r'( id="|url\(#|href="#)', rf"\g<1>{prefix}", tag)

    buffer = io.StringIO()
    # Unlike savefig, this draws once and not twice.
    FigureCanvasSVG(figure).print_svg(buffer, metadata=_NO_METADATA)  # type: ignore[no-untyped-call]
    text = re.sub(r"<style.*?</style>", "", buffer.getvalue(), flags=re.DOTALL)
    return _TAG.sub(tidy, re.sub(r">\s*\n\s*<", "><", text[text.index("<svg") :]))


def png_element(figure: Figure) -> str:
    """For a figure with too many strokes to keep as SVG."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=150)
    return f'<img alt="" src="data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}">'
