"""Headers that are not the usual ones for a role, yet speak of it, such as `Route length`."""

import re

from qstsp._formats.tables import units
from qstsp._formats.tables.grid import Cell

_ALONG = "route routed cable duct fibre fiber trench trenching road driving track span segment section path link edge"
_DIRECT = "straight air aerial crow haversine geodesic euclidean"
_NOUNS = {
    "length": "length lengths leng len distance distances dist mileage",
    "cost": "cost costs price capex",
    "demand": "demand demands traffic",
    "revenue": "revenue revenues income",
    "profit": "profit profits",
}
ROLES = tuple(_NOUNS)
_QUALIFIERS = f"{_ALONG} {_DIRECT} total".replace(" ", "|")
_SPEAKS_OF = {role: re.compile(rf"(?:{_QUALIFIERS})?(?:{nouns.replace(' ', '|')})") for role, nouns in _NOUNS.items()}

# With one of these, a column says something about the quantity rather than giving it.
_ABOUT = re.compile("id|code|no|type|class|category|units?|year|rank|centre|center|source|limit|max|maximum")
# With no other words than these, a header leaves no doubt.
_PLAIN = {
    *f"{_ALONG} total actual in of per line unit rate build construction installation civil".split(),
    *units.METRES,
    *units.CURRENCIES,
}


def speaks_of(header: Cell, role: str) -> bool:
    words = units.words(header)
    has_noun = any(map(_SPEAKS_OF[role].fullmatch, words))
    if units.rate(header):
        money = re.search(units.CURRENCY_SIGN, str(header)) or not units.CURRENCIES.isdisjoint(words)
        joined = "".join(words).startswith(("costper", "priceper", "rateper", "ratekm"))
        return role == "cost" and bool(has_noun or money or joined)
    if any(map(_ABOUT.fullmatch, words[1:] if role == "cost" and words[:1] == ["unit"] else words)):
        return False
    if role == "length" and not has_noun and units.length_unit(header):  # `Weg (km)`, `Duct (m)`, but not `Depth (m)`
        far = units.METRES.get(words[-1], 0) >= 1000
        return far or all(word in units.METRES for word in words) or any(re.fullmatch(_QUALIFIERS, w) for w in words)
    return has_noun


def plainly_is(header: Cell, role: str) -> bool:
    """Whether a header that speaks of a role can only mean a link's own length, or its cost per length."""
    words = units.words(header)
    if role == "length":
        unit_alone = all(word in units.METRES for word in words)
        return not unit_alone and all(word in _PLAIN or _SPEAKS_OF[role].fullmatch(word) for word in words)
    if role != "cost" or not units.rate(header):
        return False
    return all(word in _PLAIN or _SPEAKS_OF[role].match(word) or word in ("length", "distance") for word in words)
