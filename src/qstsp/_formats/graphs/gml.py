"""The Graph Modelling Language, as NetworkX, igraph and the Internet Topology Zoo write it."""

import html
import re
from typing import Any

from qstsp._formats import limits
from qstsp._formats.graphs.graph_file import Attributes, GraphFile
from qstsp._formats.wording import quoted
from qstsp._model.errors import InputError
from qstsp._model.network import refuse_too_large

_GAP = r"(?>(?:\s++|#.*+)*)"
_ENTRY = re.compile(
    rf'{_GAP}(?:(?P<key>[A-Za-z_][\w.:-]*+){_GAP}(?:(?P<open>\[)|"(?P<text>[^"]*+)"|(?P<whole>[-+]?[0-9]{{1,100}}+)'
    r'(?![^\s\]])|(?P<word>[^\s\[\]"]++))|(?P<close>\])|(?P<end>\Z)|(?P<other>\S++))'
)
_REAL = re.compile(r"(?i)[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?|inf|nan)")
_ENTITY = re.compile(r"&#?\w{1,30};")


def parse_gml(text: str, place: str) -> GraphFile:
    refuse_too_large(text.count("node ["), text.count("edge ["), place)
    found, graphs = GraphFile(place), 0
    outer: list[tuple[str, Attributes]] = []  # each open list's key, and the list that holds it
    current: Attributes = {}
    for entry in _ENTRY.finditer(text):
        kind, key = entry.lastgroup, entry["key"]
        value: Any
        if kind == "open":
            outer.append((key, current))
            current = {}
            limits.refuse_too_deep(len(outer), place, "brackets")
            continue
        if kind == "whole":
            value = int(entry[kind])
        elif kind == "text":
            value = _ENTITY.sub(lambda code: html.unescape(code[0]), entry[kind])
        elif kind == "word" and _REAL.fullmatch(entry[kind]):
            value = float(entry[kind])
        elif kind == "close" and outer:
            value, (key, current) = current, outer.pop()
            if len(outer) == 1 and outer[0][0] == "graph" and key in ("node", "edge"):
                _add(found, key, value)
                continue
            if not outer and key == "graph":
                found.graph, found.directed, graphs = value, value.get("directed") == 1, graphs + 1
        elif kind == "end":
            break
        else:
            line = text.count("\n", 0, entry.end()) + 1
            raise InputError(
                f"{place}, line {line}, has {quoted(entry[kind or 0])}; in GML, follow each key by a number, a text in "
                "double quotes or a list in square brackets, and check that the file is not cut off."
            )
        if key not in current:
            current[key] = value
        elif isinstance(current[key], list):  # a key that repeats is a list, as NetworkX writes `pos`
            current[key].append(value)
        else:
            current[key] = [current[key], value]
    if outer:
        raise InputError(f"{place} ends inside {quoted(outer[-1][0])}: it seems cut off, so save or copy it again.")
    if graphs > 1:
        raise InputError(f"{place} has several graphs; give one.")
    return found.checked()


def _add(found: GraphFile, kind: str, attributes: Attributes) -> None:
    def taken(key: str) -> str | None:
        return str(value) if isinstance(value := attributes.pop(key, None), int | str) else None

    if kind == "edge":
        found.add_edge(taken("source"), taken("target"), attributes)
    else:
        found.add_node(taken("id"), attributes)
