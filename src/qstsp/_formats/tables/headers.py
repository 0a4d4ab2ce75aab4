"""What a column holds, from the words of its header."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from qstsp._formats.tables import rivals, units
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
_SITES = "site node pop " + _PLACES


def _coordinate(words: str) -> str:
    return _compounds(_SITES + " point gps geo wgs84", words)


# The usual headers of each role, without case, spaces or units. An earlier group is preferred to a later one.
_WORDS = {
    "name": (
        "name sitename nodename",
        "site node label pop " + _compounds(_PLACES + " pop", "name"),
        _PLACES + " sites nodes",
        "id identifier " + _compounds(_SITES, "id"),
        "code " + _compounds(_SITES, "code"),
        _compounds(_SITES, "no number"),
    ),
    "lat": ("lat latitude", _coordinate("lat latitude")),
    "lon": ("lon lng long longitude", _coordinate("lon lng long longitude")),
    "x": ("x xcoord xcoordinate coordx xpos posx easting", _coordinate("x")),
    "y": ("y ycoord ycoordinate coordy ypos posy northing", _coordinate("y")),
    "profit": ("profit profits siteprofit nodeprofit", "prize score"),
    "load": ("load loads siteload nodeload",),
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
    "dig": ("dig",),
}
_RANKS = {
    role: {word: k for k, group in enumerate(groups) for word in group.split()} for role, groups in _WORDS.items()
}

# Any other header of an end has a mark among nouns, as in `Node Z`, `A-End Site` and `from_stop_id`.
_END_NOUNS = "(?:{})*".format(
    f"{_SITES} end side point loc zone vertex junction terminal office clli name label id code no number".replace(
        " ", "|"
    )
)
_ENDS = {
    role: re.compile(
        rf"{_END_NOUNS}(?:{marks}){_END_NOUNS}|(?:{_SITES.replace(' ', '|')}|end|endpoint){_END_NOUNS}{digit}"
    )
    for role, marks, digit in (
        ("from", "from|source|src|origin|orig|start|a", 1),
        ("to", "to|target|dst|dest|destination|z|b", 2),
    )
}
_LAST_RESORT = 9
_REVERSE = "reverse|reversed|rev|r|backward|back|return"
_ID_KINDS = ("id", "code", "no", "number")

ROLES = {
    "sites": ("name", "lat", "lon", "x", "y", "profit", "required", "excluded"),
    "demands": ("from", "to", "demand"),
    "revenues": ("from", "to", "revenue"),
    "links": ("from", "to", "length", "cost"),
    "junctions": ("name", "lat", "lon", "x", "y"),
}
# A caller may also choose a column for these. They tell nothing about where a header is, or what a table holds.
_CHOOSABLE = ROLES | {"sites": (*ROLES["sites"], "load"), "links": (*ROLES["links"], "dig")}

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
_FLATTENED = re.compile(r"^[A-Za-z]+/0/")  # as in `nodes/0/name`, of the Open Fibre Data Standard
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


@lru_cache(maxsize=4096)
def word_and_unit(header: Cell) -> tuple[str, str | None]:
    """`Travel_Time (min)` is ("traveltime", "min"), and `length_km` is ("length", "km")."""
    text = _FLATTENED.sub("", unicodedata.normalize("NFKC", label(header)[:200]))
    unit = bracketed[1].strip() or None if (bracketed := _BRACKETS.search(text)) else None
    parts = re.findall(r"[^\W_]+(?:/s\b)?", _BRACKETS.sub(" ", text).casefold())
    if unit is None and len(parts) > 1 and parts[-1] in UNITS:
        unit = parts.pop()
        parts = parts[:-1] if len(parts) > 1 and parts[-1] == "in" else parts
    return "".join(parts), unit


@lru_cache(maxsize=4096)
def _ranks(header: Cell) -> dict[str, int]:
    word = word_and_unit(header)[0]
    found = {role: ranks[word] for role, ranks in _RANKS.items() if word in ranks}
    if not found and len(word) > 1:
        if word.startswith("end") and not _ENDS["from"].fullmatch(word) and re.fullmatch(_END_NOUNS, word):
            return {"to": _LAST_RESORT}  # `end` is a mark where there is no other
        return {role: _LAST_RESORT for role, pattern in _ENDS.items() if pattern.fullmatch(word)}
    if found.keys() & {"length", "cost"} and units.rate(header):  # `$/km` is no length, and a whole cost comes first
        return {"cost": _LAST_RESORT} if "cost" in found else {}
    return found


def rank(header: Cell, role: str) -> int | None:
    """How usual a header is for a role, from 0 for the most usual; None if it is not."""
    return _ranks(header).get(role)


def lettered_ends(row: list[Cell], content: str) -> dict[str, int]:
    """The columns called just A and Z, or A and B. Those are more often sites, unless a header of values is there."""
    if content in ("sites", "junctions") or ("A" not in row and "a" not in row):
        return {}
    letters = {str(cell).casefold(): k for k, cell in enumerate(row) if cell in ("A", "a", "B", "b", "Z", "z")}
    values = (
        rank(cell, role) is not None or rivals.speaks_of(cell, role) for cell in row for role in ROLES[content][2:]
    )
    return {"from": letters.pop("a"), "to": letters.popitem()[1]} if len(letters) == 2 and any(values) else {}


def is_reverse(header: Cell, forward: Cell) -> bool:
    """Whether a header is that of the way back, as `reverse_cost` is to `cost`."""
    word = re.escape(word_and_unit(forward)[0].removeprefix("forward").removesuffix("forward"))
    if word and label(header).casefold() == f"reverse_{word}"[: units.SHAPEFILE_NAME]:
        return True
    return bool(word and re.fullmatch(rf"(?:{_REVERSE}){word}|{word}(?:{_REVERSE})", word_and_unit(header)[0]))


def is_id(header: Cell) -> bool:
    last = "".join(units.words(header)[-1:])
    return last in (*_ID_KINDS, "osmid", "objectid", "fid", "gid", "uid") or (
        rank(header, "name") is not None and _kind(header) in _ID_KINDS
    )


def _kind(header: Cell) -> str:
    word = word_and_unit(header)[0].replace("identifier", "id").replace("label", "name")
    return next((kind for kind in (*_ID_KINDS, "name") if word.endswith(kind)), "")


def kinship(end: Cell, names: Cell) -> int:
    """How clearly the header of a pair's end points to a column of the sites, as `from_node_id` does to `id`."""
    kind, word = _kind(end), word_and_unit(names)[0]
    if kind != _kind(names):
        return int(bool(kind) and (kind in _ID_KINDS) == (_kind(names) in _ID_KINDS))
    return 2 * bool(kind) + (len(word) if word in word_and_unit(end)[0] else 0)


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
        table = "links" if table == "ducts" else table
        role = next((role for role in _WORDS if rank(word, role) == 0 or (word, role) == ("id", "name")), None)
        if role is None or (table and role not in _CHOOSABLE.get(table, ())):
            raise InputError(
                f"{option('column')} names {quoted(key)}, which no table has; use one of {', '.join(_WORDS)}."
                + validation.suggestion(key[:100], _WORDS)
            )
        if role in _CHOOSABLE[content] and table in ("", content):
            found[role] = key, label(column[key])
    return found


def likeness(row: list[Cell], content: str, column: Mapping[str, str]) -> int:
    """For how many roles a row has a header."""
    chosen = choices(column, content)
    found = {role for cell in row if isinstance(cell, str) and not cell[:1].isdigit() for role in _ranks(cell)}
    found.update(lettered_ends(row, content))
    return sum(role in found or (role in chosen and bool(matches(row, chosen[role][1]))) for role in ROLES[content])
