"""GeoJSON to RFC 7946: a point for each node and a line for each leg; on ducts, the spurs and unused ducts too."""

from typing import Any

from qstsp._reports import palette
from qstsp._reports.facts.answer import Answer
from qstsp._reports.gis.features import Feature, Features, nested


def feature_collection(answer: Answer) -> dict[str, Any]:
    source = Features(answer)

    def written(feature: Feature, style: dict[str, Any]) -> dict[str, Any]:
        properties: dict[str, Any] = feature.properties
        if answer.problem.network is not None or answer.rules is not None:
            # The simplestyle convention, by which web viewers tell the kinds of line, and the rings, apart.
            properties = {"kind": feature.kind} | properties | style
        return {"type": "Feature", "geometry": _geometry(feature), "properties": properties}

    def line(feature: Feature, colour: str, width: int) -> dict[str, Any]:
        return written(feature, {"stroke": colour, "stroke-width": width})

    features = [written(site, marker) for site, marker in zip(source.sites(), _markers(answer), strict=True)]
    # Viewers draw in the file's order, and the rings belong on top.
    features += [line(duct, palette.DUCT_ON_IMAGERY, 1) for duct in source.unused_ducts()]
    for course, widening in nested(answer.drawn):
        features += [line(leg, course.colour, 4 + widening) for leg in source.legs(course)]
    features += [line(spur, palette.SPUR, 3) for spur in source.spurs()]
    return {"type": "FeatureCollection", "features": features}


def _markers(answer: Answer) -> list[dict[str, str]]:
    """For each site. Only a network's have a style."""
    if answer.rules is None:
        return [{}] * len(answer.problem.nodes)
    colours = {i: course.colour for course in answer.drawn if not course.backbone for i in course.nodes}
    looks = {i: (colour, "medium") for i, colour in colours.items()} | dict.fromkeys(
        answer.hubs, (palette.BACKBONE, "large")
    )
    sites = (looks.get(i, (palette.LINK, "small")) for i in range(len(answer.problem.nodes)))
    return [{"marker-color": colour, "marker-size": size} for colour, size in sites]


def _geometry(feature: Feature) -> dict[str, Any]:
    if feature.kind == "site":
        return {"type": "Point", "coordinates": feature.parts[0][0]}
    if len(feature.parts) == 1:
        return {"type": "LineString", "coordinates": feature.parts[0]}
    return {"type": "MultiLineString", "coordinates": feature.parts}
