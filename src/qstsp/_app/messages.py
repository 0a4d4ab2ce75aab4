"""Which input a reader's sentence speaks of, and which places on the map."""

import re
from typing import Any, NamedTuple

from qstsp._app.job import SOURCES
from qstsp._app.titles import QUOTED
from qstsp._app.workspace import ReadInput

_POINT = re.compile(r"(?:longitude |x |at |from |point )(-?\d[\d.]*), (?:latitude |y )?(-?\d+(?:\.\d+)?)")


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

    def without_folders(text: str) -> str:
        for file in (options[key].partition(":")[0] for key in SOURCES if key in options):
            text = text.replace(file, file.partition("/")[2])
        return text

    def places(text: str) -> list[list[float]]:
        named = [sites[own] for own in re.findall(QUOTED, text) if own in sites]
        points = [[float(x.rstrip(".")), float(y)] for x, y in _POINT.findall(text) if x.count(".") < 2]
        west, south, east, north = facts.get("extent", (0, 0, -1, -1))
        slack = max(east - west, north - south)
        return named + [
            [x, y] for x, y in points if west - slack <= x <= east + slack and south - slack <= y <= north + slack
        ]

    messages = [Message(level, without_folders(text), source(text), places(text)) for text, level in levels.items()]
    # Notes are folded away, but one about a site or a place wants a look.
    return [own._replace(level="warning") if own.level == "note" and own.places else own for own in messages]
