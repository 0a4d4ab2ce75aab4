"""SNDlib's XML. Entities are refused, never expanded."""

import io
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from qstsp._formats import limits
from qstsp._formats.sndlib.records import Records
from qstsp._formats.wording import quoted
from qstsp._model.errors import InputError


def parse_xml(text: str, file: str) -> Records:
    records = Records()
    path: list[str] = []
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), events=("start", "end")):
            if event == "end":
                _add(records, tuple(path[-2:]), element, file)
                path.pop()
                continue
            element.tag = element.tag.rpartition("}")[2]  # files come with and without SNDlib's namespace
            path.append(element.tag)
            if path[0] != "network":
                raise InputError(f"{file} is XML that starts with {quoted(path[0])}; give an SNDlib <network>.")
            if len(path) > limits.NESTING:
                raise InputError(f"{file} is nested deeper than the limit of {limits.NESTING} levels; check its tags.")
    except DefusedXmlException:
        raise InputError(f"{file} declares XML entities, which are never expanded; write their text out.") from None
    except (ElementTree.ParseError, UnicodeError) as error:
        raise InputError(f"{file} is not valid XML ({error}); correct it, or check that it is not cut off.") from None
    if not records.nodes:
        raise InputError(f"{file} has no <node> inside <nodes>; give an SNDlib network.")
    return records


def _add(records: Records, tags: tuple[str, ...], element: Element, file: str) -> None:
    def field(path: str) -> str:
        found = element.findall(path)
        value = "".join(found[0].itertext()).strip() if len(found) == 1 else ""
        if not value:
            raise InputError(f"{place} needs one <{path}> with a value; correct it.")
        return value

    if tags[-1] == "nodes" and (kind := element.get("coordinatesType", "").strip().lower()):
        if kind not in ("geographical", "pixel"):
            raise InputError(f"{file} has coordinatesType {quoted(kind)}; give 'geographical' or 'pixel'.")
        records.geographic = kind == "geographical"
    if tags not in (("nodes", "node"), ("links", "link"), ("demands", "demand")):
        return
    label = element.get("id", "").strip()
    place = f"{file}, {element.tag} {quoted(label)},"
    if element.tag == "link":
        records.links.append((place, field("source"), field("target")))
    elif element.tag == "demand":
        unit = field("routingUnit") if element.findtext("routingUnit", "").strip() else "1"
        records.demands.append((place, field("source"), field("target"), unit, field("demandValue")))
    elif not label:
        raise InputError(f"{file}: node {len(records.nodes) + 1} has no id; give it one.")
    else:
        point = None if element.find("coordinates") is None else (field("coordinates/x"), field("coordinates/y"))
        records.nodes.append((place, label, point))
    element.clear()
