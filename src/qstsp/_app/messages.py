"""Which input a reader's sentence speaks of, and which places on the map."""

import re
from typing import Any, NamedTuple

from qstsp._app.job import SOURCES
from qstsp._app.workspace import ReadInput

_POINT = re.compile(r"(?:longitude |x |at |from |point )(-?\d[\d.]*), (?:latitude |y )?(-?\d+(?:\.\d+)?)")
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""")


class Message(NamedTuple):
    level: str  # "error", "warning" or "note"
    text: str
    source: str  # one of SOURCES
    places: list[list[float]]


def messages_of(reading: ReadInput) -> list[Message]:
    facts: dict[str, Any] = reading.facts or {"notes": [], "warnings": [], "sites": []}
    levels = dict.fromkeys(filter(None, [reading.error]), "error") | dict.fromkeys(facts["warnings"], "warning")
    levels |= {note: "note" for note in facts["notes"] if note not in levels}
    options = reading.job.options if reading.job else {}
    sites = {repr(site["name"]): site["place"] for site in facts["sites"]}

    def source(text: str) -> str:
        names = {key: (options[key], options[key].partition(":")[0]) for key in SOURCES if key in options}
        found = [(k, text.find(name), key) for key, own in names.items() for k, name in enumerate(own) if name in text]
        return min(found)[2] if found else "ducts" if "ducts" in names and re.search("duct|spur|dig", text) else "input"

    def places(text: str) -> list[list[float]]:
        # The blank before a quote tells it from an apostrophe.
        quoted = (_QUOTED.match(text, start.end()) for start in re.finditer(r"(?:^|[ (])(?=['\"])", text))
        named = [sites[own[0]] for own in quoted if own and own[0] in sites]
        points = [[float(x.rstrip(".")), float(y)] for x, y in _POINT.findall(text) if x.count(".") < 2]
        west, south, east, north = facts.get("extent", (0, 0, -1, -1))
        slack = max(east - west, north - south)
        return named + [
            [x, y] for x, y in points if west - slack <= x <= east + slack and south - slack <= y <= north + slack
        ]

    return [Message(level, text, source(text), places(text)) for text, level in levels.items()]
