"""GeoJSON to RFC 7946: a point for each node and a line for each leg."""

import math
from itertools import pairwise
from typing import Any

from qstsp._reports.answer import Answer
from qstsp._reports.legs import legs_of, shared_ducts

Position = list[float]


def feature_collection(answer: Answer) -> dict[str, Any]:
    problem = answer.problem
    assert problem.coordinates is not None and problem.geographic
    nodes, shared = problem.nodes, set(shared_ducts(answer))
    places = [[_within_half_turn(longitude), latitude] for longitude, latitude in problem.coordinates.tolist()]
    stops = {i: stop for stop, i in enumerate(answer.indices, start=1)}

    features = []
    for i, place in enumerate(places):
        properties = {"name": nodes[i], "on_ring": i in stops, "stop": stops.get(i), "profit": float(problem.profit[i])}
        features.append(_feature("Point", place, properties))
    for number, leg in enumerate(legs_of(answer), start=1):
        properties = {
            "leg": number,
            "from": nodes[leg.route[0]],
            "to": nodes[leg.route[-1]],
            "length": leg.length,
            "cost": leg.cost,
        }
        if problem.routes is not None:
            properties |= {"via": [nodes[i] for i in leg.route[1:-1]], "shares_duct": not shared.isdisjoint(leg.ducts)}
        parts = _cut_at_antimeridian([places[i] for i in leg.route])
        kind, coordinates = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        features.append(_feature(kind, coordinates, properties))
    return {"type": "FeatureCollection", "features": features}


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def _within_half_turn(longitude: float) -> float:
    return longitude if abs(longitude) <= 180 else longitude - math.copysign(360, longitude)


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    """Section 3.1.9: a line that crosses longitude 180 is cut in two there, or it is drawn around the world."""
    parts = [[line[0]]]
    for (x0, y0), (x1, y1) in pairwise(line):
        if abs(x1 - x0) > 180:
            edge = math.copysign(180.0, x0)
            span = x1 + 2 * edge - x0
            latitude = y0 + (y1 - y0) * (edge - x0) / span if span else y0
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append([x1, y1])
    # A site on the antimeridian itself leaves a part of no length.
    return [part for part in parts if any(place != part[0] for place in part)] or parts[:1]
