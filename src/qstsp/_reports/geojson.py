"""GeoJSON to RFC 7946: a point for each node and a line for each leg; on ducts, the spurs and unused ducts too."""

from collections.abc import Sequence
from typing import Any

from qstsp._model.problem import Problem
from qstsp._reports import palette
from qstsp._reports.course import Course
from qstsp._reports.features import Feature, Features


def feature_collection(problem: Problem, courses: Sequence[Course]) -> dict[str, Any]:
    source = Features(problem)

    def written(feature: Feature, colour: str | None = None, width: int = 1) -> dict[str, Any]:
        properties: dict[str, Any] = feature.properties
        if problem.network is not None:
            # The simplestyle convention, by which web viewers tell the three kinds of line apart.
            style = {"stroke": colour, "stroke-width": width} if colour else {}
            properties = {"kind": feature.kind} | properties | style
        return {"type": "Feature", "geometry": _geometry(feature), "properties": properties}

    features = [written(site) for site in source.sites(courses)]
    # Viewers draw in the file's order, and the ring belongs on top.
    features += [written(duct, palette.DUCT_ON_IMAGERY) for duct in source.unused_ducts(courses)]
    for course in courses:
        features += [written(leg, course.colour, 4) for leg in source.legs(course)]
        features += [written(spur, palette.SPUR, 3) for spur in source.spurs(course)]
    return {"type": "FeatureCollection", "features": features}


def _geometry(feature: Feature) -> dict[str, Any]:
    if feature.kind == "site":
        return {"type": "Point", "coordinates": feature.parts[0][0]}
    if len(feature.parts) == 1:
        return {"type": "LineString", "coordinates": feature.parts[0]}
    return {"type": "MultiLineString", "coordinates": feature.parts}
