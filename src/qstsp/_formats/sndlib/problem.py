"""What an SNDlib network means as a ring problem: lengths from its coordinates, revenue from its demands."""

from collections.abc import Sequence

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.network import Positions, demand_revenue, measure_links, pair_count
from qstsp._formats.plain_number import plain_number
from qstsp._formats.sndlib.markup import parse_xml
from qstsp._formats.sndlib.native import parse_native
from qstsp._formats.sndlib.records import Records
from qstsp._formats.wording import counted, option, quoted
from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats


def read_sndlib(text: str, draft: Draft) -> None:
    options = draft.options
    records = (parse_xml if text.lstrip().startswith("<") else parse_native)(text, draft.place)
    validation.refuse_too_many_nodes(len(records.nodes), draft.place)
    positions: dict[str, int] = {}
    for k, (place, label, _) in enumerate(records.nodes):
        if positions.setdefault(label, k) != k:
            raise InputError(f"{place} lists the node {quoted(label)} a second time; give each node its own name.")
    draft.keys["nodes"] = list(positions)
    draft.used |= {"all_links", "planar"}
    replaced = options.links is not None or options.ducts is not None
    if not replaced or any(point for _, _, point in records.nodes):
        _place_nodes(records, draft)

    start, end = _ends(records.links, positions)
    if options.all_links or replaced:
        draft.notes.append(f"Left unused in {draft.place}: its {counted(len(start), 'link')}.")
    else:
        lengths = measure_links(draft, start, end)
        links = pair_count(np.isfinite(draft.keys["length"]))
        draft.notes.append(
            f"Read {counted(links, 'link')} from {draft.place}, with {lengths}; their capacities and costs are unused."
            if links
            else f"{draft.place} has no links; {option('all_links')} allows every pair."
        )

    start, end = _ends(records.demands, positions)
    demand = np.array(
        [validation.number(plain_number(d[4], d[0]), f"{d[0]} the demand", at_least=0) for d in records.demands]
    )
    if len(demand) and options.demands is None and options.revenues is None:
        demand *= _routing_units(records, draft)
        draft.keys["revenue"] = demand_revenue(draft, draft.place, len(positions), start, end, demand)
    elif len(demand):
        draft.notes.append(f"Left unused in {draft.place}: its {counted(len(demand), 'demand')}.")


def _routing_units(records: Records, draft: Draft) -> Floats:
    """A demand's value counts units of this size."""
    units = np.array([_positive(unit) for *_, unit, _ in records.demands])
    for k in np.flatnonzero(np.isnan(units))[:1]:
        place, *_, unit, _ = records.demands[k]
        draft.warn(f"{place} has the routing unit {quoted(unit)}; any that is no number above 0 is taken as 1.")
    units[np.isnan(units)] = 1
    if scaled := int(np.count_nonzero(units != 1)):
        draft.notes.append(
            f"A demand is its routing unit times its value; the unit is not 1 for {counted(scaled, 'demand')}."
        )
    return units


def _positive(word: str) -> float:
    try:
        number = plain_number(word, "")
    except InputError:
        return np.nan
    return number if number > 0 else np.nan


def _place_nodes(records: Records, draft: Draft) -> None:
    points = np.empty((len(records.nodes), 2))
    for k, (place, label, point) in enumerate(records.nodes):
        if point is None:
            raise InputError(
                f"{place} gives no coordinates for {quoted(label)}; lengths come from them, so give them for all "
                f"nodes, or for none and give {option('links')} with lengths."
            )
        points[k] = [plain_number(word, place) for word in point]
    beyond = (np.abs(points) > (360 if records.geographic else 180, 90)).any(axis=1)
    if draft.options.planar or records.geographic is False:
        geographic, reading = False, "points of a plane"
    elif not beyond.any():
        geographic, reading = True, "degrees"
        if records.geographic is None:
            reading += f", as they can be; {option('planar')} takes them as points of a plane"
    elif records.geographic:
        raise InputError(
            f"{records.nodes[beyond.argmax()][0]} has coordinates that cannot be a longitude and a latitude; "
            f"correct them, or give {option('planar')}."
        )
    else:
        geographic, reading = False, "points of a plane, as they cannot be degrees"
    draft.keys |= {"coordinates": points, "geographic": geographic}
    draft.notes.append(f"Read {counted(len(points), 'site')} from {draft.place}. Coordinates are taken as {reading}.")


def _ends(records: Sequence[tuple[str, ...]], positions: dict[str, int]) -> tuple[Positions, Positions]:
    for place, *ends in records:
        for label in ends[:2]:
            if label not in positions:
                raise InputError(
                    f"{place} names {quoted(label)}, which is no node; use a node's name."
                    + validation.suggestion(label[:100], positions)
                )
    pairs = np.array([(positions[record[1]], positions[record[2]]) for record in records], dtype=np.intp).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]
