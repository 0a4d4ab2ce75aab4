"""Figures inside a page."""

from collections.abc import Callable

from matplotlib.figure import Figure

from qstsp._reports.answer import Answer
from qstsp._reports.images import house_style, inline_svg
from qstsp._reports.map import map_figure
from qstsp._reports.markup import Html, tag
from qstsp._reports.scene import scene_of

# In inches, which come out near 96 pixels each. A wide figure shrunk to a phone could not be read.
_WIDTHS = {"wide": 8.5, "narrow": 3.9}


def drawing(name: str, description: str, draw: Callable[[float], Figure], caption: str = "") -> Html:
    """The figure at both widths; the style sheet shows the one that fits."""
    with house_style():
        both = [tag("div", Html(inline_svg(draw(width), name + css)), css=css) for css, width in _WIDTHS.items()]
    picture = tag("div", *both, role="img", aria_label=description)
    return tag("figure", picture, tag("figcaption", caption) if caption else "")


def map_drawing(answer: Answer, name: str = "map") -> Html:
    scene = scene_of(answer.problem, answer.indices)
    caption = "Sites are named where there is room, those on the ring first." * (len(answer.problem.nodes) > 35)
    return drawing(name, "Map of the sites", lambda width: map_figure(answer, scene, width, titled=False), caption)
