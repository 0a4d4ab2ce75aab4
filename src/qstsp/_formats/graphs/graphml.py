"""GraphML, as NetworkX, OSMnx, igraph, Gephi and yEd write it."""

from contextlib import suppress
from xml.etree.ElementTree import Element

from qstsp._formats.graphs.graph_file import Attributes, GraphFile
from qstsp._formats.wording import quoted
from qstsp._formats.xml_text import elements
from qstsp._model.errors import InputError
from qstsp._model.network import refuse_too_large

_NUMERIC = {"int": int, "long": int, "float": float, "double": float}


def parse_graphml(text: str, place: str) -> GraphFile:
    refuse_too_large(text.count("<node "), text.count("<edge "), place)
    found, keys, graphs = GraphFile(place), _Keys(place), 0
    for element, path in elements(text, place):
        tag = element.tag
        if tag == "edge":
            found.add_edge(element.get("source"), element.get("target"), keys.attributes(element))
            element.clear()
        elif tag == "node":
            found.add_node(element.get("id"), keys.attributes(element))
            element.clear()
        elif tag == "key":
            keys.add(element)
        elif tag == "graph" and len(path) == 1:
            found.graph, found.directed = keys.attributes(element), element.get("edgedefault") == "directed"
            graphs += 1
        if graphs > 1 or tag == "hyperedge":
            raise InputError(f"{place} has {'several graphs' if graphs > 1 else 'hyperedges'}; give one plain graph.")
    return found.checked()


class _Keys:
    """The declared attributes."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._declared: dict[str | None, tuple[str | None, type | None]] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}

    def add(self, key: Element) -> None:
        title = key.get("attr.name") or (None if key.get("yfiles.type") else key.get("id"))
        self._declared[key.get("id")] = title, number = title, _NUMERIC.get(key.get("attr.type", ""))
        if title and (default := key.findtext("default")):
            for tag, defaults in self._defaults.items():
                if key.get("for", "all") in (tag, "all"):
                    defaults[title] = _value(default, number)

    def attributes(self, element: Element) -> Attributes:
        found = self._defaults[element.tag].copy()
        for data in element:
            if data.tag != "data":
                continue
            if (declared := self._declared.get(data.get("key"))) is None:
                raise InputError(
                    f"{self._place} has data with the key {quoted(data.get('key'))}, which no <key> before it "
                    "declares; declare it."
                )
            if declared[0] and not len(data):
                found[declared[0]] = _value(data.text or "", declared[1])
            elif element.tag == "node" and (drawn := data.findtext(".//NodeLabel", "").strip()):
                found.setdefault("label", drawn)
        return found


def _value(text: str, number: type | None) -> object:
    """A value that is not of its declared type stays text, and is a fault only if it is used."""
    if number is not None and "_" not in text:
        with suppress(ValueError):
            return number(text)
    return text
