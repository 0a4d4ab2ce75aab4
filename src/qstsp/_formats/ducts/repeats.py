"""Tell a duct that is listed twice, or once for each direction, from two ducts between the same junctions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.plan import leads
from qstsp._formats.network import Positions
from qstsp._formats.tables.entries import Pairs, differ, listed_pairs
from qstsp._formats.tables.repeats import goes_by_direction, merged_directions
from qstsp._formats.wording import counted


def distinct_ducts(ducts: Pairs, labels: Sequence[str], draft: Draft) -> Pairs:
    """Entries with one pair and one length are one duct, at the lowest of their costs. The order is kept."""
    keys, length, cost = ducts.keys(len(labels)), ducts.values["length"], ducts.values["cost"]
    order = np.lexsort([length, keys])
    first = leads(keys[order])
    if first.all():
        return ducts
    by_direction = goes_by_direction(ducts, len(labels)) or draft.options.asymmetric is not None
    first[1:] |= differ(length[order][1:], length[order][:-1])
    starts, backward = np.flatnonzero(first), (ducts.start > ducts.end)[order]
    kept = np.minimum.reduceat(order, starts)
    two_way = np.logical_or.reduceat(backward, starts) & ~np.logical_and.reduceat(backward, starts)
    cost = cost.copy()
    cost[kept], dearest = np.fmin.reduceat(cost[order], starts), np.fmax.reduceat(cost[order], starts)
    if len(kept) < len(order):
        lowest = ", at the lowest of its costs" * bool((dearest > cost[kept]).any())
        draft.notes.append(
            f"In {ducts.place}, a pair that comes again with the same length is one duct{lowest}: "
            f"{counted(len(order) - len(kept), 'repeat')}."
        )
    ducts = _with_marks_merged(replace(ducts, values={"length": length, "cost": cost}), order, np.cumsum(first))
    ducts = _with_directions_merged(ducts, kept, two_way, labels, draft) if by_direction else ducts.only(np.sort(kept))

    order = np.argsort(keys := ducts.keys(len(labels)), kind="stable")
    if len(second := np.sort(order[~leads(keys[order])])):
        draft.notes.append(
            f"In {ducts.place}, ducts between the same junctions that differ in length are taken to lie apart, so a "
            f"ring may use both: {listed_pairs(ducts.start[second], ducts.end[second], labels)}."
        )
    return ducts


def _with_marks_merged(ducts: Pairs, entries: Positions, duct: Positions) -> Pairs:
    """`duct` numbers, from 1, the duct that each of these entries is."""
    groups = -np.arange(len(ducts.start))
    groups[entries] = duct
    return replace(ducts, marks=ducts.marks and ducts.marks.merged(groups))


def _with_directions_merged(
    ducts: Pairs, kept: Positions, two_way: np.ndarray, labels: Sequence[str], draft: Draft
) -> Pairs:
    """Among a pair's entries that have no equal the other way, the k-th shortest there and back are one duct."""
    keys, backward = ducts.keys(len(labels))[kept], (ducts.start > ducts.end)[kept]
    side = np.where(two_way, 2, backward)
    order = np.lexsort([side, keys])  # stable, so still by length
    first = leads(keys[order], side[order])
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.flatnonzero(first)[np.cumsum(first) - 1]
    order = np.lexsort([rank, two_way, keys])
    duct = np.cumsum(leads(keys[order], two_way[order], rank[order]))
    # A missing cost is no difference between the directions.
    cost = ducts.values["cost"].copy()
    either = np.fmax.reduceat(cost[kept[order]], np.flatnonzero(leads(duct)))[duct - 1]
    cost[kept[order]] = np.where(np.isnan(cost[kept[order]]), np.nan_to_num(either, nan=-1), cost[kept[order]])
    ducts = _with_marks_merged(replace(ducts, values=ducts.values | {"cost": cost}), kept[order], duct)
    merged = merged_directions(ducts, kept[order], duct, labels, draft)
    cost = merged.values["cost"]
    return replace(merged, values=merged.values | {"cost": np.where(cost < 0, np.nan, cost)})
