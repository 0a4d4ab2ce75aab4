"""The parts of a saved result, or of a tour file, that `check` and `--start` need."""

import os
import re
import reprlib
from dataclasses import dataclass, fields
from typing import Any

from qstsp._formats.json_text import parse_json, versioned
from qstsp._formats.text import decode, read_bytes
from qstsp._formats.tsplib.tour import Tour, is_tour, parse_tour
from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.result import RESULT_FORMAT, Alternative, Setting, Status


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


def read_result(path: str | os.PathLike[str]) -> SavedResult:
    text = decode(read_bytes(path), str(path))
    if not re.match(r"\s*[\[{]", text):
        if is_tour(text):
            tour = parse_tour(text, str(path))
            return SavedResult(tour.ring, None, None, None, None, [], tour=tour)
        if not str(path).lower().endswith(".json"):
            raise InputError(
                f"{path} holds no ring in a form that can be read; give a result in JSON, a TSPLIB tour with a "
                "TOUR_SECTION, or an OPLib solution with a NODE_SEQUENCE_SECTION."
            )
    content = parse_json(text, str(path))
    if isinstance(content, list):
        raise InputError(f"{path} holds a list, as a sweep writes; give a file with one result.")
    keys = versioned(content, str(path), RESULT_FORMAT, "result file")
    try:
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
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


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
    indices = _list(keys.get("indices"), f"{place}.indices", "positions")
    objective = _amount(keys["objective"], f"{place}.objective")
    if objective is None or keys["ring"] is None:
        raise InputError(f"{place} has null for its ring or its objective; give both.")
    return Alternative(
        ring=_labels(keys["ring"], f"{place}.ring"),
        indices=[validation.whole_number(index, f"{place}.indices[{k}]") for k, index in enumerate(indices)],
        objective=objective,
        route=None if keys.get("route") is None else _labels(keys["route"], f"{place}.route"),
    )


def _setting(value: object) -> Setting:
    keys = _object(value, "problem", [item.name for item in fields(Setting)])

    def optional(key: str, convert: Any) -> Any:
        return None if keys[key] is None else convert(keys[key], f"problem.{key}")

    links = _list(keys["required_links"], "problem.required_links", "pairs of labels")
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
    )
