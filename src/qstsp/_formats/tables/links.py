"""What the entries of a table of pairs mean as links: their lengths and their costs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.network import link_matrix, measure_links
from qstsp._formats.tables import units
from qstsp._formats.tables.entries import Pairs, no_way
from qstsp._formats.tables.grid import Cell
from qstsp._formats.tables.repeats import one_link_a_pair
from qstsp._formats.wording import counted, named, option, quoted
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats


def apply_links(pairs: Pairs, labels: Sequence[str], draft: Draft) -> None:
    links = pairs.only(pairs.start != pairs.end)
    if links.values:
        draft.used.add("asymmetric")
    lengths = describe_own_lengths(links, labels, draft) if "length" in links.values else _measure(links, labels, draft)
    links = one_link_a_pair(_with_whole_costs(links, draft), labels, draft)
    for role, values in links.values.items():
        draft.keys[role] = link_matrix(len(labels), links.start, links.end, values)
    if "cost" in links.values:
        draft.keys["cost_per_length"] = None
        lengths += ", and their own costs"

    draft.notes.append(f"Read {counted(len(links.start), 'link')} from {pairs.place}, with {lengths}.")
    if loops := [labels[k] for k in np.unique(pairs.start[pairs.start == pairs.end]).tolist()]:
        draft.notes.append(f"Left out links from a site to itself, at the {named('site', loops)}.")
    linked = np.isfinite(draft.keys["length"])
    reached = linked.sum(axis=1) > 1
    if lonely := [labels[k] for k in np.flatnonzero(~reached).tolist()]:
        draft.notes.append(f"No link reaches the {named('site', lonely)}.")
    # In a square that is mostly empty, the gaps are no news.
    gaps = math.comb(int(reached.sum()), 2) - len(links.start)
    if pairs.titles is None and 0 < gaps < len(links.start):
        start, end = np.nonzero(np.triu(~linked & reached & reached[:, None]))
        draft.notes.append(no_way(pairs.place, start, end, labels))


def describe_own_lengths(links: Pairs, labels: Sequence[str], draft: Draft) -> str:
    if links.titles is None:
        _refuse_marks_for_lengths(links, draft)
        _refuse_zero_for_no_link(links, labels)
    draft.unit = links.units["length"] or units.length_unit(links.titles["length"] if links.titles else "")
    lengths = "lengths" if links.titles is None else f"the lengths in column {quoted(links.titles['length'])}"
    return lengths + (f", in {draft.unit}" if draft.unit else ", in no stated unit")


def _measure(links: Pairs, labels: Sequence[str], draft: Draft) -> str:
    if any((draft.keys | draft.changes).get(key) is not None for key in ("length", "coordinates")):
        return measure_links(draft, links.start, links.end)
    if not len(links.start):
        draft.keys["length"] = link_matrix(len(labels), links.start, links.end, np.empty(0))
        return "no lengths"
    raise InputError(
        f"{links.place} has no column of lengths, and the sites have no coordinates; add one or the other, or "
        f"choose the column with {option('column', 'length=HEADER')}."
    )


def _with_whole_costs(links: Pairs, draft: Draft) -> Pairs:
    """The links with what each costs in all, or without costs if theirs are not to be used."""
    if "cost" not in links.values:
        return links
    costs: Floats | None = links.values["cost"]
    if draft.changes.get("cost_per_length") is not None:
        draft.notes.append(f"The costs in {links.place} are left unused, since a cost per length is given.")
        costs = None
    elif links.rate:
        costs = rate_times_length(links, links.rate, draft)
    values = {role: values for role, values in links.values.items() if role != "cost"}
    return replace(links, values=values if costs is None else values | {"cost": costs})


def rate_times_length(links: Pairs, rate: units.Rate, draft: Draft) -> Floats | None:
    titles = links.titles or {}
    source = f"In {links.place}, " + (f"column {quoted(titles['cost'])}" if titles else "each entry")
    if (scale := cost_scale(source, titles.get("length", ""), rate, draft)) is None:
        return None
    lengths = links.values["length"] if "length" in links.values else draft.keys["length"][links.start, links.end]
    return links.values["cost"] * lengths * scale


def cost_scale(source: str, length_title: Cell, rate: units.Rate, draft: Draft) -> float | None:
    if (scale := rate_scale(source, length_title, rate, draft, "a link")) is None:
        draft.warn(
            f"{source} is a cost per {rate.per}, but the lengths are times, so it is left unused. Give lengths in "
            f"{rate.per}, or each link's whole cost."
        )
    return scale


def rate_scale(source: str, length_title: Cell, rate: units.Rate, draft: Draft, what: str) -> float | None:
    """How many of the rate's units make one of the lengths; None if those are times. `source` begins a sentence."""
    unit, scale, remark = units.length_unit(draft.unit or ""), 1.0, ""
    if rate.metres:
        if not unit and not units.TIMES.isdisjoint(units.words(f"{length_title} {draft.unit or ''}")):
            return None
        assumed = rate.per.split()[-1]
        scale = units.METRES[unit or assumed] / rate.metres
        if not unit:
            remark = f" The lengths state no unit, and are taken to be in {assumed}."
        elif scale != 1:
            remark = f" The lengths are converted from {unit} for this."
    draft.notes.append(f"{source} is a cost per {rate.per}, so {what} costs that times its length.{remark}")
    return scale


def _refuse_marks_for_lengths(links: Pairs, draft: Draft) -> None:
    if draft.keys.get("coordinates") is not None and np.isin(links.values["length"], (0, 1)).all():
        raise InputError(
            f"{links.place} has no values but 0 and 1, which may mark links rather than measure them; list the links "
            "in rows, as from,to to measure them between the coordinates, or as from,to,length."
        )


def _refuse_zero_for_no_link(links: Pairs, labels: Sequence[str]) -> None:
    """Many squares write 0 for no link. A true 0 joins two sites at one place, equally far from all the others."""
    if not (zeros := np.flatnonzero(links.values["length"] == 0).tolist()):
        return
    given = np.full((len(labels), len(labels)), -1.0)
    given[links.start, links.end] = links.values["length"]
    np.fill_diagonal(given, 0)
    longer = np.maximum(given, given.T)  # so that a triangle of zeros cannot pass for the way back
    for k in zeros:
        i, j = links.start[k], links.end[k]
        if not np.array_equal(longer[i], longer[j]):
            raise InputError(
                f"{links.at(k)}, is 0, which may mean no link or a link of no length between {quoted(labels[i])} and "
                f"{quoted(labels[j])}; leave it blank for no link, or list the links in rows as from,to,length."
            )
