"""Styles for QGIS, as it keeps them in a GeoPackage's table `layer_styles`."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

from qstsp._reports import palette
from qstsp._reports.facts.answer import Answer

_LANE, _LANES = 0.55, 5  # millimetres between rings that share a duct, and how many places they take in turn


def layer_styles(answer: Answer) -> dict[str, str]:
    rings = [c for c in answer.drawn if not c.backbone]
    middle = (min(len(rings), _LANES) - 1) / 2
    lines = {c.name: _lane(c.colour, (k % _LANES - middle) * _LANE) for k, c in enumerate(rings)}
    lines |= {c.name: _line(c.colour, 0.5, line_style="dash") for c in answer.drawn if c.backbone}
    dots = {"Hub": _dot(palette.BACKBONE, 4, "square")} if answer.hubs else {}
    dots |= {c.name: _dot(c.colour, 2.6) for c in rings} | {"Not served": _dot("#ffffff", 1.8)}
    width = f'0.9 + {_LANE} * min("cables", {_LANES})'
    trenches = {
        "New trench": _line(palette.NEW_TRENCH, 2, width),
        "Existing duct": _line(palette.EXISTING_DUCT, 2, width),
    }
    return {
        "sites": _style('"group"', dots, labels="name"),
        "rings": _style('"ring"', lines),
        "spurs": _style("'Spur (unprotected)'", {"Spur (unprotected)": _line(palette.SPUR, 0.5)}),
        "ducts": _style("if(\"new\", 'New trench', 'Existing duct')", trenches),
    }


def _style(expression: str, symbols: Mapping[str, Element], labels: str = "") -> str:
    """The expression gives each feature the name of its symbol."""
    root = Element("qgis", version="3.22", styleCategories="Symbology|Labeling", labelsEnabled=str(int(bool(labels))))
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=expression)
    categories, listed = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for k, (name, symbol) in enumerate(symbols.items()):
        SubElement(categories, "category", value=name, label=name, symbol=str(k), render="true")
        symbol.set("name", str(k))
        listed.append(symbol)
    if labels:
        settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
        text = SubElement(
            settings, "text-style", fieldName=labels, fontSize="8", textColor=_rgb(palette.INK), textOpacity="1"
        )
        SubElement(
            text, "text-buffer", bufferDraw="1", bufferSize="0.7", bufferColor="255,255,255,255", bufferOpacity="0.8"
        )
        SubElement(settings, "placement", placement="0", dist="1.8")
        SubElement(settings, "rendering", drawLabels="1", obstacle="1")
    return tostring(root, encoding="unicode")


def _line(colour: str, width: float, width_by: str = "", **more: object) -> Element:
    options = {"line_color": _rgb(colour), "line_width": width, "capstyle": "round", "joinstyle": "round", **more}
    symbol = _symbol("line", "SimpleLine", options)
    if width_by:
        rule = {"outlineWidth": {"active": True, "type": 3, "expression": width_by}}
        _add_options(SubElement(symbol[0], "data_defined_properties"), {"type": "collection", "properties": rule})
    return symbol


def _lane(colour: str, offset: float) -> Element:
    """Segment by segment: from the offset of a whole line, QGIS drops the parts that come near each other."""
    symbol = _symbol(
        "line", "GeometryGenerator", {"SymbolType": "Line", "geometryModifier": "segments_to_lines($geometry)"}
    )
    symbol[0].append(_line(colour, 0.5, offset=offset))
    return symbol


def _dot(colour: str, size: float, shape: str = "circle") -> Element:
    options = {"name": shape, "color": _rgb(colour), "size": size, "outline_color": _rgb(palette.INK)}
    return _symbol("marker", "SimpleMarker", options)


def _symbol(kind: str, drawn_as: str, options: Mapping[str, object]) -> Element:
    symbol = Element("symbol", type=kind, alpha="1")
    _add_options(SubElement(symbol, "layer", {"class": drawn_as, "enabled": "1"}), options)
    return symbol


def _add_options(parent: Element, value: object, name: str = "") -> None:
    option = SubElement(parent, "Option", {"name": name} if name else {})
    if isinstance(value, Mapping):
        option.set("type", "Map")
        for key, inner in value.items():
            _add_options(option, inner, key)
    else:
        option.attrib |= (
            {"type": "bool", "value": "true"} if value is True else {"type": "QString", "value": str(value)}
        )


def _rgb(colour: str) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), 255]))
