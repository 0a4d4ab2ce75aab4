"""The problem's keys for ducts, as plain data, to a `Network` and its `Entries`, and back."""

from __future__ import annotations

import dataclasses
import math
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats
from qstsp._model.network import Entries, Network, refuse_too_large
from qstsp._model.risk_keys import plain_risks, risks_from
from qstsp._model.spellings import Spellings

NETWORK_KEYS = ("ducts", "junctions", "bends", "shared_risks", "avoided_ducts")
ENTRY_KEYS = ("entries", "spur_bends")

Point = tuple[float, float]


def network_from(ducts: object, junctions: object, bends: object, shared_risks: object, avoided: object) -> Network:
    """A reader may give a finished network as `ducts`."""
    if isinstance(ducts, Network):
        return ducts if avoided is None else _avoiding(ducts, avoided)
    if hasattr(ducts, "columns") or hasattr(ducts, "adj"):
        raise InputError("ducts is a table or a graph; give it to qstsp.read, or give a list of [from, to, length].")
    rows = validation.items(ducts, "ducts", "[from, to, length]")
    refuse_too_large(0, len(rows), "The network")
    positions: dict[str, int] = {}
    ends, length, cost, dig = [], [], [], []
    for k, given in enumerate(rows):
        row = given if type(given) in (list, tuple) else validation.items(given, f"ducts[{k}]", "3 to 5 values")
        if len(row) not in (3, 4, 5):
            raise InputError(
                f"ducts[{k}] is {reprlib.repr(row)}; give [from, to, length] or [from, to, length, cost], "
                "or [from, to, length, cost, dig]."
            )
        for side in (0, 1):
            label = row[side]
            if type(label) is not str or label not in positions:
                label = validation.label(label, f"ducts[{k}][{side}]")
            ends.append(positions.setdefault(label, len(positions)))
        length.append(validation.number(row[2], f"ducts[{k}][2]"))
        cost.append(math.nan if len(row) == 3 or row[3] is None else validation.number(row[3], f"ducts[{k}][3]"))
        dig.append(math.nan if len(row) < 5 or row[4] is None else validation.number(row[4], f"ducts[{k}][4]"))

    places = {
        positions.setdefault(label, len(positions)): point_from(point, f"junctions[{label!r}]")
        for label, point in _by_label(junctions, "junctions", "{label: [x, y]}").items()
    }
    points = np.full((len(positions), 2), np.nan)
    points[list(places)] = np.reshape(list(places.values()), (-1, 2))
    network = Network.of(list(positions), ends, length, cost, points, own_dig=dig)
    if bends is not None:
        network = dataclasses.replace(network, bends=_duct_bends(bends, network))
    if shared_risks is not None:
        network = dataclasses.replace(network, risks=risks_from(shared_risks, network))
    return network if avoided is None else _avoiding(network, avoided)


def _avoiding(network: Network, value: object) -> Network:
    rows = [
        validation.items(row, f"avoided_ducts[{k}]", "2 junctions")
        for k, row in enumerate(validation.items(value, "avoided_ducts", "[from, to]"))
    ]
    ends = [
        [network.positions.get(validation.label(end, f"avoided_ducts[{k}]"), -1) for end in row]
        if len(row) == 2
        else [-1, -1]
        for k, row in enumerate(rows)
    ]
    ducts = network.drawn.ducts_between(*np.reshape(ends, (-1, 2)).T)
    for k in np.flatnonzero(ducts < 0)[:1].tolist():
        raise InputError(
            f"avoided_ducts[{k}] is {reprlib.repr(rows[k])}, which is no duct; name each by its two junctions."
        )
    return network.avoiding(ducts)


def _duct_bends(value: object, network: Network) -> dict[int, Floats]:
    found = {}
    for k, given in enumerate(validation.items(value, "bends", "[from, to, points]")):
        row = validation.items(given, f"bends[{k}]", "3 values")
        if len(row) != 3:
            raise InputError(f"bends[{k}] is {reprlib.repr(row)}; give [from, to, [[x, y], ...]].")
        start, end = (network.positions.get(validation.label(row[s], f"bends[{k}][{s}]"), -1) for s in (0, 1))
        if (duct := int(network.ducts_between(start, end))) < 0 or duct in found:
            raise InputError(f"bends[{k}] is from {row[0]!r} to {row[1]!r}; name each of the ducts at most once.")
        points = points_from(row[2], f"bends[{k}][2]")
        found[duct] = points if network.ends[duct, 0] == start else points[::-1]
    return {duct: points for duct, points in found.items() if len(points)}


def entries_from(entries: object, spur_bends: object, nodes: Mapping[str, int], network: Network) -> Entries:
    """A reader may give finished entries."""
    if isinstance(entries, Entries):
        return entries
    given = _by_node(entries, "entries", "{node: [junction, spur]}", nodes)
    junction, spur = np.empty(len(nodes), dtype=np.int32), np.zeros(len(nodes))
    spellings = Spellings(network.positions)
    for node, k in nodes.items():
        place = f"entries[{node!r}]"
        row = validation.items(given[node], place, "a junction and a spur") if node in given else [node, 0]
        if len(row) != 2:
            raise InputError(f"{place} is {reprlib.repr(row)}; give [junction, spur].")
        label = validation.label(row[0], f"{place}[0]")
        found = spellings.find(label)
        if found is None and (node not in given or label != node):
            fault = f"{place} names {label!r}, which" if node in given else f"The node {node!r} has no entry, and"
            nearest = validation.suggestion(label, network.junctions) if len(network.junctions) < 20_000 else ""
            raise InputError(f"{fault} is no junction; give the node a junction of the ducts in entries.{nearest}")
        junction[k] = -1 if found is None else network.positions[found]
        spur[k] = validation.number(row[1], f"{place}[1]", at_least=0) + 0.0
    bends = {
        nodes[node]: points_from(points, f"spur_bends[{node!r}]")
        for node, points in _by_node(spur_bends, "spur_bends", "{node: [[x, y], ...]}", nodes).items()
    }
    return Entries(junction, spur, {node: points for node, points in bends.items() if len(points)})


def refuse_places_off_the_globe(network: Network, entries: Entries) -> None:
    remedy = "give [longitude, latitude] in degrees, with latitudes from -90 to 90, or set geographic to false."
    if network.places is not None:
        for k in np.flatnonzero((np.abs(network.places) > (360, 90)).any(axis=1))[:1]:
            raise InputError(f"junctions[{network.junctions[k]!r}] is {network.places[k].tolist()}; {remedy}")
    for key, bends in (("bends", network.bends), ("spur_bends", entries.bends)):
        points = np.concatenate([np.empty((0, 2)), *bends.values()])
        for point in points[(np.abs(points) > (360, 90)).any(axis=1)][:1]:
            raise InputError(f"{key} holds the point {point.tolist()}; {remedy}")


def default_nodes(entries: object, network: Network) -> Sequence[str]:
    """Where nothing else says how many nodes there are."""
    return network.junctions if entries is None else list(_by_label(entries, "entries", "{node: [junction, spur]}"))


def network_keys(network: Network) -> dict[str, Any]:
    avoided, network = network.avoided.tolist(), network.drawn
    names, ends = network.junctions, network.ends.tolist()
    costs, digs = (
        [None] * len(ends) if own is None else np.where(np.isnan(own), None, own).tolist()  # type: ignore[call-overload]
        for own in (network.own_cost, network.own_dig)
    )
    places = [] if network.places is None else network.places.tolist()
    return {
        "ducts": tuple(
            (names[a], names[b], length, cost, dig)[: 5 if dig is not None else 3 if cost is None else 4]
            for (a, b), length, cost, dig in zip(ends, network.length.tolist(), costs, digs, strict=True)
        ),
        "junctions": {names[k]: (x, y) for k, (x, y) in enumerate(places) if not math.isnan(x)} or None,
        "bends": tuple((names[ends[k][0]], names[ends[k][1]], _plain(at)) for k, at in network.bends.items()) or None,
        "shared_risks": None if network.risks is None else plain_risks(network.risks, network),
        "avoided_ducts": tuple((names[ends[k][0]], names[ends[k][1]]) for k in avoided) or None,
    }


def entry_keys(entries: Entries, nodes: Sequence[str], network: Network) -> dict[str, Any]:
    rows = zip(nodes, entries.junction.tolist(), entries.spur.tolist(), strict=True)
    return {
        "entries": {node: (network.junctions[k] if k >= 0 else node, spur) for node, k, spur in rows},
        "spur_bends": {nodes[k]: _plain(points) for k, points in entries.bends.items()} or None,
    }


def _plain(points: Floats) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in points.tolist())


def _by_label(value: object, key: str, form: str) -> dict[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{key} is {reprlib.repr(value)}; give {form}.")
    found: dict[str, Any] = {}
    for name, item in (value or {}).items():
        if (label := validation.label(name, f"A key of {key}")) in found:
            raise InputError(f"{key} has {label!r} twice; give each label once.")
        found[label] = item
    return found


def _by_node(value: object, key: str, form: str, nodes: Mapping[str, int]) -> dict[str, Any]:
    given = _by_label(value, key, form)
    found = dict(zip(validation.known_labels(list(given), key, nodes), given.values(), strict=True))
    if len(found) < len(given):
        raise InputError(f"{key} names a node twice, in two spellings; give each node once.")
    return found


def point_from(value: Any, place: str) -> Point:
    pair = value if type(value) in (list, tuple) else validation.items(value, place, "x and y")
    if len(pair) != 2:
        raise InputError(f"{place} is {reprlib.repr(value)}; give [x, y].")
    return validation.number(pair[0], place), validation.number(pair[1], place)


def points_from(value: object, place: str) -> Floats:
    points = [point_from(point, f"{place}[{k}]") for k, point in enumerate(validation.items(value, place, "[x, y]"))]
    return np.reshape(points, (-1, 2)).astype(float)
