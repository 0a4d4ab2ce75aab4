"""Figures inside a page."""

from collections.abc import Callable, Iterator

from matplotlib.figure import Figure

from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.legs import station_names
from qstsp._reports.facts.scene import scene_of
from qstsp._reports.figures.images import house_style, inline_svg
from qstsp._reports.maps.key import Key
from qstsp._reports.maps.map import MOST_LABELLED, map_for_page, names_sparingly
from qstsp._reports.pages.markup import Html, joined, tag
from qstsp._reports.wording import listed

# In inches, which come out near 96 pixels each. A wide figure shrunk to a phone could not be read.
_WIDTHS = {"wide": 8.5, "narrow": 3.9}


def drawing(name: str, description: str, draw: Callable[[float], Figure], caption: str = "") -> Html:
    with house_style():
        return _figure({css: _picture(draw(width), name + css, description) for css, width in _WIDTHS.items()}, caption)


def map_drawing(answer: Answer, name: str = "map") -> Html:
    scene, versions = scene_of(answer.problem, answer.laid), {}
    with house_style():
        for css, width in _WIDTHS.items():
            figure, key = map_for_page(answer, scene, width)
            versions[css] = joined([_picture(figure, name + css, "Map of the sites"), _key(key) if key else ""])
    return _figure(versions, _map_caption(answer))


def _map_caption(answer: Answer) -> str:
    count, sentences = len(answer.problem.nodes), []
    if len(answer.courses) > 1:
        sentences.append(f"A number on a line is that of its {answer.member_noun}.")
    if answer.problem.has_digging and len(answer.laid) > 1:
        sentences.append(
            "Each line in a trench is one cable, and a count such as 4\N{MULTIPLICATION SIGN} is that of its cables."
        )
    if names_sparingly(answer):
        sentences.append("Not every site is named here; the table below lists them all.")
    elif answer.site_count > MOST_LABELLED:
        sentences.append("The ring has too many sites to name on a map.")
    elif count > 35 and (answer.rules is None or answer.site_count < count):
        sentences.append("Sites left out are named where there is room.")
    return " ".join([*_guesses(answer), *sentences])


def _guesses(answer: Answer) -> Iterator[str]:
    """Which places are made up, those on the ring first, and what rests on them."""
    problem = answer.problem
    if not (guessed := problem.origin.guessed):
        return
    stations = station_names(problem)
    used = {*(answer.served or ()), *(stations[k] for course in answer.laid for k in course.walk)}
    on, off = ([label for label in guessed if (label in used) == wanted] for wanted in (True, False))
    groups = [f"{listed(names)}, {where} the {answer.noun}" for names, where in ((on, "on"), (off, "off")) if names]
    yield f"The input gives no place for {'; or for '.join(groups)}. The map guesses each from its neighbours."
    if not problem.origin.guessed_lengths:
        yield "No length comes from such a place."
    else:
        yield f"Lengths to such a place are guesses too{f', and so is the length of this {answer.noun}' * bool(on)}."


def _figure(versions: dict[str, Html], caption: str) -> Html:
    """The figure at both widths; the style sheet shows the one that fits."""
    both = (tag("div", version, css=css) for css, version in versions.items())
    return tag("figure", *both, tag("figcaption", caption) if caption else "")


def _picture(figure: Figure, name: str, description: str) -> Html:
    return tag("div", Html(inline_svg(figure, name)), role="img", aria_label=description)


def _key(key: Key) -> Html:
    entries = (tag("li", tag("span", number), " ", name, css="" if number else "group") for number, name in key.entries)
    return joined([tag("p", key.heading, css="aside"), tag("ul", *entries, css="key")])
