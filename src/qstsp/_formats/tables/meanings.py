"""What the entries of a table of pairs mean as links, as demands and as revenues."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qstsp._formats.draft import Draft
from qstsp._formats.network import demand_revenue, link_matrix, measure_links, pair_count
from qstsp._formats.tables.entries import Pairs
from qstsp._formats.wording import counted, named, option, quoted
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats

# Two directions that a spreadsheet computed apart may differ in their last digits.
_AGREEMENT = 1e-12


def apply_links(pairs: Pairs, labels: Sequence[str], draft: Draft) -> None:
    real = pairs.start != pairs.end
    start, end = pairs.start[real], pairs.end[real]
    if "length" in pairs.values:
        _refuse_negative(pairs, "length", "give 0 or more")
        draft.keys["length"] = length = _agreed(pairs, "length", real, labels)
        if pairs.titles is None:
            _refuse_marks_for_lengths(pairs, draft)
            _refuse_zero_for_no_link(pairs, length, labels)
        draft.unit = pairs.units["length"]
        lengths = "lengths" if pairs.titles is None else f"the lengths in column {quoted(pairs.titles['length'])}"
        lengths += f", in {draft.unit}" if draft.unit else ", in no stated unit"
    elif any((draft.keys | draft.changes).get(key) is not None for key in ("length", "coordinates")):
        lengths = measure_links(draft, start, end)
    elif not len(start):
        draft.keys["length"], lengths = link_matrix(len(labels), start, end, np.empty(0)), "no lengths"
    else:
        raise InputError(
            f"{pairs.place} has no column of lengths, and the sites have no coordinates; add one or the other, or "
            f"choose the column with {option('column', 'length=HEADER')}."
        )
    if "cost" in pairs.values and draft.changes.get("cost_per_length") is not None:
        draft.notes.append(f"The costs in {pairs.place} are left unused, since a cost per length is given.")
    elif "cost" in pairs.values:
        draft.keys |= {"cost": _agreed(pairs, "cost", real, labels), "cost_per_length": None}
        lengths += ", and their own costs"

    linked = np.isfinite(draft.keys["length"])
    draft.notes.append(f"Read {counted(pair_count(linked), 'link')} from {pairs.place}, with {lengths}.")
    if loops := [labels[k] for k in np.unique(pairs.start[~real]).tolist()]:
        draft.notes.append(f"Left out links from a site to itself, at the {named('site', loops)}.")
    if lonely := [labels[k] for k in np.flatnonzero(linked.sum(axis=1) == 1).tolist()]:
        draft.notes.append(f"No link reaches the {named('site', lonely)}.")


def revenue_from_demands(pairs: Pairs, labels: Sequence[str], draft: Draft) -> Floats:
    _refuse_negative(pairs, "demand", f"give 0 or more, or give money of either sign as {option('revenues')}")
    return demand_revenue(draft, pairs.place, len(labels), pairs.start, pairs.end, pairs.values["demand"])


def revenue_from_revenues(pairs: Pairs, labels: Sequence[str], draft: Draft) -> Floats:
    earning = pairs.values["revenue"] != 0
    for k in np.flatnonzero(earning & (pairs.start == pairs.end))[:1]:
        raise InputError(
            f"{pairs.at(k)}, gives {quoted(labels[pairs.start[k]])} a revenue with itself; "
            "put what a site earns alone in the sites' column profit."
        )
    counts = pairs.start != pairs.end
    if pairs.titles is None:
        # A square may have zeros for one triangle, as the problem file may. Its rows come in any order of sites.
        order = np.full(len(labels), len(pairs.start))
        np.minimum.at(order, pairs.start, np.arange(len(pairs.start)))
        upper = order[pairs.start] < order[pairs.end]
        if not (earning & upper).any() or not (earning & ~upper).any():
            counts &= earning
    remedy = f"make them equal, or give traffic that adds up as {option('demands')}"
    revenue = np.nan_to_num(_agreed(pairs, "revenue", counts, labels, remedy), posinf=0, copy=False)
    draft.notes.append(
        f"Read revenues for {counted(pair_count(revenue != 0), 'pair')} from {pairs.place}; each counts once."
    )
    return revenue


def _refuse_negative(pairs: Pairs, role: str, remedy: str) -> None:
    for k in np.flatnonzero(pairs.values[role] < 0)[:1].tolist():
        raise InputError(f"{pairs.at(k)}, has the {role} {pairs.values[role][k]:.12g}; {remedy}.")


def _agreed(
    pairs: Pairs,
    role: str,
    counts: NDArray[np.bool_],
    labels: Sequence[str],
    remedy: str = "make them equal, or keep one",
) -> Floats:
    """The symmetric matrix of the entries that count, with infinity where there is none. Repeats must agree."""
    entries = np.flatnonzero(counts)
    start, end, values = pairs.start[entries], pairs.end[entries], pairs.values[role][entries]
    keys = np.minimum(start, end) * len(labels) + np.maximum(start, end)
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    for k in np.flatnonzero(~np.isclose(values, values[first[pair]], rtol=_AGREEMENT, atol=0))[:1]:
        earlier = first[pair[k]]
        other = pairs.at(int(entries[earlier])).removeprefix(f"{pairs.place}, ")
        raise InputError(
            f"{pairs.at(int(entries[k]))}, gives {quoted(labels[start[k]])} to {quoted(labels[end[k]])} the {role} "
            f"{values[k]:.15g}, but {other}, gives that pair "
            f"{values[earlier]:.15g}; {remedy}."
        )
    return link_matrix(len(labels), start[first], end[first], values[first])


def _refuse_marks_for_lengths(pairs: Pairs, draft: Draft) -> None:
    if draft.keys.get("coordinates") is not None and np.isin(pairs.values["length"], (0, 1)).all():
        raise InputError(
            f"{pairs.place} has no values but 0 and 1, which may mark links rather than measure them; list the links "
            "in rows, as from,to to measure them between the coordinates, or as from,to,length."
        )


def _refuse_zero_for_no_link(pairs: Pairs, length: Floats, labels: Sequence[str]) -> None:
    """Many squares write 0 for no link. A true 0 joins two sites at one place, equally far from all the others."""
    for k in np.flatnonzero((pairs.values["length"] == 0) & (pairs.start != pairs.end)).tolist():
        i, j = pairs.start[k], pairs.end[k]
        if not np.array_equal(length[i], length[j]):
            raise InputError(
                f"{pairs.at(k)}, is 0, which may mean no link or a link of no length between {quoted(labels[i])} and "
                f"{quoted(labels[j])}; leave it blank for no link, or list the links in rows as from,to,length."
            )
