"""A ring in TSPLIB's `.tour` form, or in OPLib's `.sol` form."""

import re
from dataclasses import dataclass

from qstsp._formats.plain_number import plain_number
from qstsp._formats.tsplib.syntax import Section, split
from qstsp._model.errors import InputError

_SECTIONS = ("TOUR_SECTION", "NODE_SEQUENCE_SECTION")


@dataclass(frozen=True)
class Tour:
    """`score` and `length` are what an OPLib solution claims. `further` counts the tours after the first."""

    ring: list[str]
    score: float | None
    length: float | None
    further: int


def is_tour(text: str) -> bool:
    return bool(re.search(rf"(?mi)^[ \t]*({'|'.join(_SECTIONS)})\b", text[:20_000]))


def parse_tour(text: str, place: str) -> Tour:
    values, sections = split(text, place, (*_SECTIONS, "DEPOT_SECTION"))
    found = [sections[name] for name in _SECTIONS if name in sections]
    if len(found) != 1:
        raise InputError(f"{place} needs one {' or '.join(_SECTIONS)} before its EOF; correct it.")
    *tours, unclosed = _tours(found[0])
    if not tours and not re.search(r"(?mi)^[ \t]*EOF\b", text):
        raise InputError(f"{found[0].place} does not end with -1; add it, or check that the file is not cut off.")
    first, *others = *tours, unclosed

    def claim(key: str) -> float | None:
        return plain_number(values[key], f"{place}, {key},") if values.get(key) else None

    return Tour(first, claim("ROUTE_SCORE"), claim("ROUTE_COST"), sum(map(bool, others)))


def _tours(section: Section) -> list[list[str]]:
    """The nodes before each -1, and then those after the last."""
    tours: list[list[str]] = [[]]
    for place, words in section.lines():
        for word in words:
            node = plain_number(word, place)
            if node == -1:
                tours.append([])
            elif node >= 0 and node.is_integer():
                tours[-1].append(str(int(node)))
            else:
                raise InputError(f"{place} has {node:.15g}; give a node's number, or -1 to end the tour.")
    return tours
