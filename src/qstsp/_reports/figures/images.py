"""Turn figures into PNG or SVG, the same whatever the user's Matplotlib settings, and without a window."""

import contextlib
import io
import logging
import re
import warnings
from collections.abc import Iterator

import matplotlib
import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from qstsp._reports import palette
from qstsp._reports.figures.fonts import families_for

PNG_DPI = 150


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.style.context("default"), warnings.catch_warnings():
        matplotlib.rcParams.update(
            {
                # Text stays text in SVG: it can be searched, and the viewer's fonts draw any script.
                "svg.fonttype": "none",
                "font.sans-serif": ["DejaVu Sans", "Verdana"],
                "text.parse_math": False,
                "text.color": palette.INK,
                "axes.labelcolor": palette.MUTED,
                "axes.edgecolor": palette.LINK,
                "xtick.color": palette.MUTED,
                "ytick.color": palette.MUTED,
            }
        )
        # Matplotlib warns once a glyph; `image` says it once, with the remedy.
        warnings.filterwarnings("ignore", message=r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        # It also logs each fallback font that has no bold face, though the regular one will do.
        fonts = logging.getLogger("matplotlib.font_manager")
        level = fonts.level
        fonts.setLevel(logging.ERROR)
        try:
            yield
        finally:
            fonts.setLevel(level)


def image(figure: Figure, kind: str, name: str = "qstsp") -> bytes:
    """Call inside `house_style`. Drawings that share a page need different names, from which their ids are made."""
    if kind == "png" and (missing := families_for(text.get_text() for text in figure.findobj(Text))[1]):
        warnings.warn(
            f"No installed font has {''.join(sorted(missing)[:8])}, so the PNG shows boxes instead; "
            "write .svg or .html, or install a font such as Noto Sans CJK.",
            stacklevel=2,
        )
    buffer = io.BytesIO()
    metadata = {"Software": None} if kind == "png" else dict.fromkeys(["Date", "Creator", "Format", "Type"])
    with matplotlib.rc_context({"svg.hashsalt": name}):
        figure.savefig(buffer, format=kind, dpi=PNG_DPI, metadata=metadata)
    return re.sub(rb"<!DOCTYPE[^>]*>\s*", b"", buffer.getvalue(), count=1) if kind == "svg" else buffer.getvalue()


def inline_svg(figure: Figure, name: str) -> str:
    """An `<svg>` element that takes the width of its place in a page, and leaves the page's ids and styles alone."""
    text = image(figure, "svg", name).decode()
    opening, _, body = text[text.index("<svg") :].partition(">")
    body = re.sub(r"<style[^>]*>[^<]*</style>", "", re.sub(r'<g id="[^"]*"', "<g", body), count=1)
    box = re.findall(r'viewBox="[^"]*"', opening)[0]
    return f'<svg {box} style="width:100%;height:auto;stroke-linejoin:round">{body}'
