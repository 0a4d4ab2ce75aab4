"""What a column holds, from the words of its header."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from qstsp._formats.tables.grid import Cell, label
from qstsp._formats.wording import option, quoted
from qstsp._model import validation
from qstsp._model.errors import InputError


def _compounds(firsts: str, seconds: str) -> str:
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


def _end(words: str) -> str:
    nouns = "site node city station stop name id siteid nodeid sitename nodename"
    return f"{words} {_compounds(words, nouns)}"


_PLACES = "city town location place station stop"

# The usual headers of each role, without case, spaces or units. An earlier group is preferred to a later one.
_WORDS = {
    "name": (
        "name sitename nodename",
        "site node label pop " + _compounds(_PLACES + " pop", "name"),
        _PLACES + " sites nodes",
        "id code identifier " + _compounds("site node pop " + _PLACES, "id code no number"),
    ),
    "lat": ("lat latitude",),
    "lon": ("lon lng long longitude",),
    "x": ("x xcoord xcoordinate coordx xpos posx easting",),
    "y": ("y ycoord ycoordinate coordy ypos posy northing",),
    "profit": ("profit profits siteprofit nodeprofit", "prize score"),
    "required": ("required isrequired mandatory mustvisit",),
    "excluded": ("excluded isexcluded forbidden",),
    "from": (_end("from source src origin orig"), _end("start") + " sitea nodea aend enda site1 node1 u i"),
    "to": (
        _end("to target dst dest destination"),
        _end("end") + " sink siteb sitez nodeb bend zend endb site2 node2 v j",
    ),
    "demand": ("demand demands demandvalue traffic", "volume flow trips passengers bandwidth", "value amount weight"),
    "revenue": ("revenue revenues income", "profit earnings", "value amount weight"),
    "length": (
        "length distance dist len linklength",
        "km kilometres kilometers miles",
        "traveltime time duration",
        "weight",
    ),
    "cost": ("cost costs linkcost buildcost", "price capex"),
}
_RANKS = {
    role: {word: k for k, group in enumerate(groups) for word in group.split()} for role, groups in _WORDS.items()
}

ROLES = {
    "sites": ("name", "lat", "lon", "x", "y", "profit", "required", "excluded"),
    "demands": ("from", "to", "demand"),
    "revenues": ("from", "to", "revenue"),
    "links": ("from", "to", "length", "cost"),
}

UNITS = frozenset(
    [
        "km",
        "m",
        "mi",
        "miles",
        "metres",
        "meters",
        "ft",
        "min",
        "mins",
        "minutes",
        "h",
        "hours",
        "s",
        "sec",
        "seconds",
        "ms",
        "deg",
        "degrees",
        "dd",
        "wgs84",
        "eur",
        "usd",
        "gbp",
        "chf",
        "keur",
        "mbps",
        "gbps",
        "kbps",
        "mbit/s",
        "gbit/s",
        "mb/s",
        "gb/s",
    ]
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


@lru_cache(maxsize=4096)
def word_and_unit(header: Cell) -> tuple[str, str | None]:
    """`Travel_Time (min)` is ("traveltime", "min"), and `length_km` is ("length", "km")."""
    text = unicodedata.normalize("NFKC", label(header)[:200])
    unit = bracketed[1].strip() or None if (bracketed := _BRACKETS.search(text)) else None
    parts = re.findall(r"[^\W_]+(?:/s\b)?", _BRACKETS.sub(" ", text).casefold())
    if unit is None and len(parts) > 1 and parts[-1] in UNITS:
        unit = parts.pop()
        parts = parts[:-1] if len(parts) > 1 and parts[-1] == "in" else parts
    return "".join(parts), unit


def rank(header: Cell, role: str) -> int | None:
    """How usual a header is for a role, from 0 for the most usual; None if it is not."""
    return _RANKS[role].get(word_and_unit(header)[0])


def matches(headers: list[Cell], chosen: str) -> list[int]:
    """The columns that a caller means by `chosen`: those that have this header, or else one like it."""
    word = word_and_unit(chosen)[0]
    exact = [k for k, header in enumerate(headers) if label(header) == label(chosen)]
    return exact or [k for k, header in enumerate(headers) if word and word_and_unit(header)[0] == word]


def choices(column: Mapping[str, str], content: str) -> dict[str, tuple[str, str]]:
    """The entries of the option `column` for one table, by role, each as its key and its header."""
    found = {}
    for key in sorted(column, key=lambda key: "." in key):  # `links.from` overrides `from`
        table, _, word = key.rpartition(".")
        role = next((role for role in _WORDS if rank(word, role) == 0 or (word, role) == ("id", "name")), None)
        if role is None or (table and role not in ROLES.get(table, ())):
            raise InputError(
                f"{option('column')} names {quoted(key)}, which no table has; use one of {', '.join(_WORDS)}."
                + validation.suggestion(key[:100], _WORDS)
            )
        if role in ROLES[content] and table in ("", content):
            found[role] = key, label(column[key])
    return found


def likeness(row: list[Cell], content: str, column: Mapping[str, str]) -> int:
    """For how many roles a row has a header."""
    chosen = choices(column, content)
    words = {word_and_unit(cell)[0] for cell in row if isinstance(cell, str) and not cell[:1].isdigit()}
    return sum(
        not words.isdisjoint(_RANKS[role]) or (role in chosen and bool(matches(row, chosen[role][1])))
        for role in ROLES[content]
    )
