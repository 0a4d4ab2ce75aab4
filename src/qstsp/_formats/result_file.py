"""The parts of a saved result, or of a tour file, that `check` and `--start` need."""

import os
import re
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import MISSING, dataclass, fields
from typing import Any

from qstsp._formats.json_text import parse_json, versioned
from qstsp._formats.text import decode, read_bytes
from qstsp._formats.tsplib.solution import RouteList, is_solution, parse_solution
from qstsp._formats.tsplib.tour import Tour, is_tour, parse_tour
from qstsp._model import validation
from qstsp._model.built import BuiltRing
from qstsp._model.design import DESIGN_FORMAT, DesignSetting
from qstsp._model.duct_keys import point_from, points_from
from qstsp._model.errors import InputError
from qstsp._model.places import Places
from qstsp._model.result import RESULT_FORMAT, Alternative, Setting, Statistics, Status, TracePoint, plain_rule
from qstsp._model.rules.weighted import read_rule


@dataclass(frozen=True)
class SavedResult:
    """What a result file claims. Only `format` and `ring` must be in it; a part that is absent is None or empty."""

    ring: list[str] | None
    objective: float | None
    status: Status | None
    bound: float | None
    setting: Setting | None
    alternatives: list[Alternative]
    route: list[str] | None = None
    tour: Tour | None = None  # where the file is TSPLIB's or OPLib's
    places: Places | None = None
    dig: float | None = None


@dataclass(frozen=True)
class SavedRing:
    """One ring of a network. Only `ring` must be in the file."""

    ring: list[str]
    route: list[str] | None
    indices: list[int] | None
    figures: dict[str, float]  # those that the file gives


@dataclass(frozen=True)
class SavedDesign:
    """What a network's result file claims. Only `format` and `rings` must be in it."""

    rings: list[SavedRing] | None
    backbone: SavedRing | None
    unserved: list[str] | None
    objective: float | None
    status: Status | None
    bound: float | None
    setting: DesignSetting | None
    places: Places | None = None
    solution: RouteList | None = None  # where the file is CVRPLIB's
    dig: float | None = None


def read_result(
    path: str | os.PathLike[str], nodes: Sequence[str] = (), hubs: Sequence[str] = ()
) -> SavedResult | SavedDesign:
    """A CVRPLIB solution names no node and no hub, so it needs the problem's."""
    text = decode(read_bytes(path), str(path))
    if not re.match(r"\s*[\[{]", text):
        if is_solution(text):
            solution = parse_solution(text, str(path), nodes, hubs)
            rings = [SavedRing(ring, None, None, {}) for ring in solution.rings]
            return SavedDesign(rings, None, None, None, None, None, None, solution=solution)
        if is_tour(text):
            tour = parse_tour(text, str(path))
            return SavedResult(tour.ring, None, None, None, None, [], tour=tour)
        if not str(path).lower().endswith(".json"):
            raise InputError(
                f"{path} holds no ring in a form that can be read; give a result in JSON, a TSPLIB tour with a "
                "TOUR_SECTION, an OPLib solution with a NODE_SEQUENCE_SECTION, or a CVRPLIB solution."
            )
    content = parse_json(text, str(path))
    if isinstance(content, list):
        raise InputError(f"{path} holds a list, as a sweep writes; give a file with one result.")
    network = isinstance(content, dict) and str(content.get("format")).startswith(DESIGN_FORMAT.rstrip("0123456789"))
    keys = versioned(content, str(path), DESIGN_FORMAT if network else RESULT_FORMAT, "result file")
    try:
        return _design(keys) if network else _result(keys)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_course_of_search(path: str) -> dict[str, Any]:
    """The `message`, `seconds` and `statistics` of a file that `read_result` has read. Only the reports need them."""

    def by_name(key: str, convert: Callable[[object, str], Any]) -> dict[str, Any]:
        given = _object(figures[key], f"statistics.{key}", [])
        return {name: convert(value, f"statistics.{key}[{name!r}]") for name, value in given.items()}

    def point(value: object, place: str) -> TracePoint:
        own = _object(value, place, list(TracePoint.__dataclass_fields__))
        seconds, objective, bound = (_amount(own[key], f"{place}.{key}") for key in ("seconds", "objective", "bound"))
        return TracePoint(seconds or 0.0, objective, bound or 0.0, validation.text(own["source"], f"{place}.source"))

    content = parse_json(decode(read_bytes(path), path), path)
    try:
        keys = _object(content, "the result", ["message", "seconds", "statistics"])
        figures = _object(keys["statistics"], "statistics", list(Statistics.__dataclass_fields__))
        trace = _list(figures["trace"], "statistics.trace", "points")
        statistics = Statistics(
            method=validation.text(figures["method"], "statistics.method"),
            subproblems=validation.whole_number(figures["subproblems"], "statistics.subproblems"),
            lp_solves=validation.whole_number(figures["lp_solves"], "statistics.lp_solves"),
            root_bound=_amount(figures["root_bound"], "statistics.root_bound"),
            cuts=by_name("cuts", validation.whole_number),
            seconds=by_name("seconds", validation.number),
            counts=by_name("counts", validation.whole_number),
            trace=[point(item, f"statistics.trace[{k}]") for k, item in enumerate(trace)],
        )
        message, seconds = validation.text(keys["message"], "message"), validation.number(keys["seconds"], "seconds")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return {"message": message, "seconds": seconds, "statistics": statistics}


def _result(keys: dict[str, Any]) -> SavedResult:
    ring = _object(keys, "the result", ["ring"])["ring"]
    alternatives = _list(keys.get("alternatives"), "alternatives", "rings with their objectives")
    return SavedResult(
        ring=None if ring is None else _labels(ring, "ring"),
        objective=_amount(keys.get("objective"), "objective"),
        status=_status(keys.get("status")),
        bound=_amount(keys.get("bound"), "bound"),
        setting=None if keys.get("problem") is None else _setting(keys["problem"]),
        alternatives=[_alternative(item, f"alternatives[{k}]") for k, item in enumerate(alternatives)],
        route=None if keys.get("route") is None else _labels(keys["route"], "route"),
        places=_places(keys.get("places")),
        dig=_amount(keys.get("dig"), "dig"),
    )


def _design(keys: dict[str, Any]) -> SavedDesign:
    given = _object(keys, "the result", ["rings"])["rings"]
    rings = [_ring(item, f"rings[{k}]") for k, item in enumerate(_list(given, "rings", "rings"))]
    return SavedDesign(
        rings=None if given is None else rings,
        backbone=None if keys.get("backbone") is None else _ring(keys["backbone"], "backbone"),
        unserved=None if keys.get("unserved") is None else _labels(keys["unserved"], "unserved"),
        objective=_amount(keys.get("objective"), "objective"),
        status=_status(keys.get("status")),
        bound=_amount(keys.get("bound"), "bound"),
        setting=None if keys.get("problem") is None else _design_setting(keys["problem"]),
        places=_places(keys.get("places")),
        dig=_amount(keys.get("dig"), "dig"),
    )


def _ring(value: object, place: str) -> SavedRing:
    keys = _object(value, place, ["ring"])
    if keys["ring"] is None:
        raise InputError(f"{place}.ring is null; give its labels, or leave the ring out.")
    names = ("objective", "profit", "revenue", "cost", "length", "load", "traffic")
    figures = {key: _amount(keys.get(key), f"{place}.{key}") for key in names}
    return SavedRing(
        ring=_labels(keys["ring"], f"{place}.ring"),
        route=None if keys.get("route") is None else _labels(keys["route"], f"{place}.route"),
        indices=None if keys.get("indices") is None else _positions(keys["indices"], f"{place}.indices"),
        figures={key: figure for key, figure in figures.items() if figure is not None},
    )


def _places(value: object) -> Places | None:
    if value is None:
        return None
    keys = _object(value, "places", ["junctions"])
    if not isinstance(junctions := keys["junctions"], dict):
        raise InputError(f"places.junctions is {reprlib.repr(junctions)}; give {{label: [x, y]}}.")
    bends = []
    for k, row in enumerate(_list(keys.get("bends"), "places.bends", "[from, to, points]")):
        if not isinstance(row, list) or len(row) != 3:
            raise InputError(f"places.bends[{k}] is {reprlib.repr(row)}; give [from, to, [[x, y], ...]].")
        bends.append([*_labels(row[:2], f"places.bends[{k}]"), points_from(row[2], f"places.bends[{k}][2]").tolist()])
    return Places({name: [*point_from(at, f"places.junctions[{name!r}]")] for name, at in junctions.items()}, bends)


def _object(value: object, place: str, needed: list[str]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place} is {reprlib.repr(value)}; give an object with the keys {', '.join(needed)}.")
    for key in needed:
        if key not in value:
            raise InputError(f"{place} lacks the key {key!r}; add it, or save the result again.")
    return value


def _list(value: object, place: str, what: str) -> list[Any]:
    return [] if value is None else validation.items(value, place, what)


def _labels(value: object, place: str) -> list[str]:
    return [validation.label(item, f"{place}[{k}]") for k, item in enumerate(_list(value, place, "labels"))]


def _positions(value: object, place: str) -> list[int]:
    return [validation.whole_number(item, f"{place}[{k}]") for k, item in enumerate(_list(value, place, "positions"))]


def _amount(value: object, place: str) -> float | None:
    # A ring's value is a sum of products, so it may pass the size that one coefficient is held to.
    if value is None or (isinstance(value, float) and abs(value) < float("inf")):
        return value
    return validation.number(value, place)


def _status(value: object) -> Status | None:
    if value is not None and value not in list(Status):
        raise InputError(f"status is {reprlib.repr(value)}; give one of {', '.join(Status)}.")
    return None if value is None else Status(str(value))


def _alternative(value: object, place: str) -> Alternative:
    keys = _object(value, place, ["ring", "objective"])
    objective = _amount(keys["objective"], f"{place}.objective")
    if objective is None or keys["ring"] is None:
        raise InputError(f"{place} has null for its ring or its objective; give both.")
    return Alternative(
        ring=_labels(keys["ring"], f"{place}.ring"),
        indices=_positions(keys.get("indices"), f"{place}.indices"),
        objective=objective,
        route=None if keys.get("route") is None else _labels(keys["route"], f"{place}.route"),
    )


def _setting(value: object) -> Setting:
    keys = _object(value, "problem", _without_default(Setting))

    def optional(key: str, convert: Any) -> Any:
        return None if keys.get(key) is None else convert(keys[key], f"problem.{key}")

    links = _list(keys["required_links"], "problem.required_links", "pairs of labels")
    rules = _list(keys.get("rules"), "problem.rules", "rules")
    return Setting(
        name=validation.text(keys["name"], "problem.name"),
        fingerprint=validation.text(keys["fingerprint"], "problem.fingerprint"),
        cost_per_length=optional("cost_per_length", validation.number),
        max_length=optional("max_length", validation.limit),
        max_nodes=optional("max_nodes", validation.whole_number),
        min_nodes=optional("min_nodes", validation.whole_number),
        max_link_length=optional("max_link_length", validation.limit),
        required=_labels(keys["required"], "problem.required"),
        excluded=_labels(keys["excluded"], "problem.excluded"),
        required_links=[_labels(link, f"problem.required_links[{k}]") for k, link in enumerate(links)],
        max_load=optional("max_load", validation.limit),
        max_traffic=optional("max_traffic", validation.limit),
        dig_per_length=optional("dig_per_length", validation.number),
        rules=[plain_rule(read_rule(rule, f"problem.rules[{k}]", None)) for k, rule in enumerate(rules)] or None,
    )


def _without_default(setting: type[Setting]) -> list[str]:
    return [item.name for item in fields(setting) if item.default is MISSING]


def _design_setting(value: object) -> DesignSetting:
    keys = _object(value, "problem", _without_default(DesignSetting))
    flags = {key: keys.get(key, False) for key in ("require_all", "dual_homing", "backbone", "single_site_rings")}
    for key, flag in flags.items():
        if not isinstance(flag, bool):
            raise InputError(f"problem.{key} is {reprlib.repr(flag)}; give true or false.")
    most, given = keys["max_rings"], _list(keys.get("kept"), "problem.kept", "rings")
    kept = [_ring(item, f"problem.kept[{k}]") for k, item in enumerate(given)]
    return DesignSetting(
        **_setting(keys),
        **flags,
        max_rings=None if most is None else validation.whole_number(most, "problem.max_rings"),
        ring_cost=validation.number(keys["ring_cost"], "problem.ring_cost"),
        hubs=_labels(keys["hubs"], "problem.hubs"),
        min_rings=validation.whole_number(keys.get("min_rings", 0), "problem.min_rings"),
        gateways=validation.whole_number(keys.get("gateways", 1), "problem.gateways"),
        kept=[BuiltRing(own.ring, own.route) for own in kept] or None,
    )
