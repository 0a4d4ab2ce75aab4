"""What the name of a sheet says about its content."""

import re

from qstsp._formats.tables.headers import word_and_unit

# A sheet that is called just this holds the content, whatever is in it.
_USUAL = {
    "sites": "site|node|location|city|cities|station|stop|pop",
    "demands": "demand|traffic|od",
    "revenues": "revenue",
    "links": "link|duct|edge|distance|length",
}
# These, and the usual words among others, count only where the cells agree.
_RELATED = {
    "sites": "town|place|exchange|standort|standorte|knoten",
    "demands": "flow|trip|volume|bedarf|verkehr|trafic|demande",
    "revenues": "income|earning",
    "links": "route|cable|fibre|fiber|span|segment|conduit|trench|trenches|connection|road|arc|network|topology|km",
}
_SET_ASIDE = re.compile(
    "old|older|former|previous|obsolete|archived?|backup|bak|copy|draft|scratch|unused|ignored?|not|no|removed|deleted|"
    "retired|decommissioned|closed|excluded|forbidden|blocked|failed|required|example|sample|template|test|"
    "results?|solution|output|answer|ring|tour|legs|chosen|selected|notes?|remarks?|comments?"
)


def is_named_for(name: str, content: str) -> bool:
    """Such as `Links`, `Site list` or `Traffic 2030`."""
    nouns = "junction|manhole|chamber" if content == "junctions" else _USUAL[content]
    usual = rf"\d*(?:{nouns})s?(?:list|table|matrix|data)?\d*"
    return bool(re.fullmatch(usual, word_and_unit(name)[0]))


def mentioned(name: str) -> set[str]:
    """The contents that a name such as `Existing ducts` or `TrafficForecast` has a word for."""
    words = _words(name)
    usual, related = (
        {content for content, nouns in known.items() if any(re.fullmatch(f"(?:{nouns})s?", word) for word in words)}
        for known in (_USUAL, _RELATED)
    )
    return usual if usual - {"sites"} else usual | related  # `Network traffic` is traffic


def ends_in_content(name: str) -> bool:
    """`Existing ducts` are ducts, while `Duct faults` are faults."""
    return any(mentioned(word) for word in _words(name)[-1:])


def is_set_aside(name: str) -> bool:
    """Whether a name such as `Old ducts` or `Result` says that the sheet is no input."""
    return any(map(_SET_ASIDE.fullmatch, _words(name)))


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?i)\bo[-/ ]d\b", "od", name))
    return re.findall(r"[^\W\d_]+", spaced.casefold())
