"""XML, element by element. Entities are refused, never expanded, and nothing outside the text is loaded."""

from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from xml.parsers import expat

from qstsp._formats import limits
from qstsp._model.errors import InputError

_BLOCK = 1 << 16


def elements(text: str, place: str) -> Iterator[tuple[Element, list[Element]]]:
    """Each element as it ends, with its ancestors. Tags lose their namespaces. The caller clears what it has used."""
    text = text.lstrip()
    parser: Any = XMLPullParser(("start", "end"))
    path: list[Element] = []
    tags: dict[str, str] = {}
    try:
        refuse_entities(_blocks(text), place, "write their text out")
        for block in _blocks(text):
            parser.feed(block)
            for event, element in parser.read_events():
                if event == "end":
                    yield path.pop(), path
                    continue
                element.tag = tags.get(element.tag) or tags.setdefault(element.tag, element.tag.rpartition("}")[2])
                path.append(element)
                if len(path) > limits.NESTING:
                    raise InputError(
                        f"{place} is nested deeper than the limit of {limits.NESTING} levels; check its tags."
                    )
        parser.close()
    except (ParseError, expat.ExpatError, UnicodeError) as error:
        raise InputError(f"{place} is not valid XML ({error}); correct it, or check that it is not cut off.") from None


def _blocks(text: str) -> Iterator[str]:
    """They grow with a large text, since expat scans an unfinished tag or comment anew with each."""
    size = max(_BLOCK, len(text) // 200)
    return (text[first : first + size] for first in range(0, len(text), size))


def refuse_entities(blocks: Iterable[str | bytes], place: str, remedy: str) -> None:
    """Entities can be declared only before the first element, so the rest is left to the quicker parser."""

    def refuse(*_: object) -> None:
        raise InputError(f"{place} declares XML entities, which are never expanded; {remedy}.")

    begun: list[str] = []
    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = lambda tag, _: begun.append(tag)
    for block in blocks:
        parser.Parse(block)
        if begun:
            return
