"""Turn a clearance into shared risks, so that neither the search nor the checker needs any geometry."""

from dataclasses import replace

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.ducts.contacts import Contacts, Pieces
from qstsp._formats.ducts.plan import drawn_plan, leads, refuse_unplaced
from qstsp._formats.network import Positions
from qstsp._formats.wording import counted, distance, option, quoted
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem
from qstsp._model.shared_risks import RiskPairs

# Each takes a few microseconds, so this many take a minute or so.
_MOST_CONTACTS = 10_000_000
_MOST_PAIRS = 2_000_000

# A duct's own length serves as its span if they differ by less than this share.
_SAME_SPAN = 1e-3


def with_clearance(problem: Problem, clearance: float, draft: Draft) -> Problem:
    """Shared risks that the problem has already give way if an earlier clearance made them. Others stay."""
    network = problem.on_ducts[0].drawn
    refuse_unplaced(plan := drawn_plan(problem.replace(ducts=network), draft.guessed), "clearance")
    stated = network.risks if network.risks is not None and network.risks.clearance is None else None
    if stated is not None and not np.isnan(stated.shares).all():
        raise InputError(
            f"{option('clearance')} sets the parting distance, and the shared_risks of {draft.place} have their own; "
            "leave one of them out."
        )
    pieces, unit = Pieces.of(plan, clearance), plan.space.unit
    remedy = "give a smaller one" + " (it is in km: 0.005 is 5 m)" * (unit == "km")
    too_wide = f"{option('clearance')} is {distance(clearance, unit)}, which is too wide for these ducts"
    if (risks := _risks(pieces, clearance)) is None:
        raise InputError(f"{too_wide}, as millions of their pieces are that near each other; {remedy}.")
    if stated is not None:
        pairs, shares = np.concatenate([stated.pairs, risks.pairs]), np.concatenate([stated.shares, risks.shares])
        risks = replace(risks, pairs=pairs, shares=shares, clearance=None if len(stated.pairs) else clearance)

    parting = distance(pieces.parting, unit)
    if len(pieces.span) and pieces.parting > np.hypot(*np.ptp(pieces.start, axis=0) * pieces.scales[0]):
        draft.warn(
            f"{too_wide}: a route may stay near itself for {parting}, to let lines part, which is more than the "
            f"ducts measure across. So it may forbid little; {remedy}."
        )
    count = len(np.unique(_pair_keys(*risks.pairs.T.astype(np.intp))))
    draft.notes.append(
        f"With a clearance of {distance(clearance, unit)}, {counted(count, 'pair')} of ducts "
        f"{'shares' if count == 1 else 'share'} a risk. A route may come that near to itself only within {parting} "
        "along it."
    )
    closed = np.unique(risks.pairs[(risks.pairs[:, 0] == risks.pairs[:, 1]) & np.isnan(risks.shares[:, 0]), 0])
    if len(closed):
        start, end = (quoted(network.junctions[junction]) for junction in network.ends[closed[0]].tolist())
        draft.notes.append(
            f"No route can take a duct that crosses itself or comes back that near: {counted(len(closed), 'duct')}, "
            f"the first from {start} to {end}."
        )
    return problem.replace(ducts=problem.on_ducts[0].with_risks(risks))


def _risks(pieces: Pieces, clearance: float) -> RiskPairs | None:
    """None if there are too many."""
    spans, ends = pieces.duct_spans(), pieces.plan.ends
    shortest = np.full(len(pieces.plan.places), np.inf)  # of the ducts at each junction
    np.minimum.at(shortest, ends.ravel(), spans.repeat(2))
    barred, found, seen = [np.empty(0, np.intp)], [(np.empty((2, 0), np.intp), np.empty((2, 0)))], 0
    for contacts in pieces.contacts():
        ducts, runs, hopeless = _breakable(contacts, ends, spans, shortest, pieces.parting)
        barred.append(np.unique(_pair_keys(*ducts[:, hopeless])))
        found.append(_thinned(ducts, runs, barred[-1], spans, pieces.parting))
        seen += len(contacts.crossing)
        if seen > _MOST_CONTACTS or sum(map(len, barred)) + sum(part.shape[1] for part, _ in found) > _MOST_PAIRS:
            return None
    keys = np.unique(np.concatenate(barred))
    ducts, runs = (np.concatenate(parts, axis=1) for parts in zip(*found, strict=True))
    ducts, runs = _thinned(ducts, runs, keys, spans, pieces.parting)

    pairs = np.concatenate([np.column_stack(np.divmod(keys, 2**32)), ducts.T]).astype(np.int32)
    shares = np.concatenate([np.full((len(keys), 2), np.nan), np.clip(runs / np.maximum(spans[ducts], 1e-300), 0, 1).T])
    # A span matters only on a duct that has a spot, or that a route could pass within the parting distance.
    length = pieces.plan.length
    matters = (np.minimum(length, spans) <= pieces.parting) & bool(ducts.size)
    matters[ducts] = True
    spans = np.where(matters & (np.abs(length - spans) > _SAME_SPAN * spans), spans, length)
    return RiskPairs(pairs, shares, spans, pieces.parting, clearance)


def _breakable(
    contacts: Contacts, ends: Positions, spans: Floats, shortest: Floats, parting: float
) -> tuple[Positions, Floats, np.ndarray]:
    """The pairs of points that some route may hold too far apart, and whether every route that holds them does."""
    ducts, runs = contacts.ducts.repeat(contacts.runs.shape[2], axis=1), contacts.runs.reshape(2, -1)
    to_ends = np.stack([runs, spans[ducts] - runs])
    same = ducts[0] == ducts[1]
    safe, least = same & (np.abs(runs[0] - runs[1]) <= parting), np.full(len(same), np.inf)
    for first, second in np.ndindex(2, 2):
        one, two, apart = ends[ducts[0], first], ends[ducts[1], second], to_ends[first, 0] + to_ends[second, 1]
        # A route that takes two ducts of one junction takes one after the other.
        safe |= (one == two) & ~same & (apart <= parting)
        least = np.minimum(least, apart + np.where(one == two, 0, np.maximum(shortest[one], shortest[two])))
    return ducts[:, ~safe], runs[:, ~safe], least[~safe] > parting


def _thinned(
    ducts: Positions, runs: Floats, barred: Positions, spans: Floats, parting: float
) -> tuple[Positions, Floats]:
    """Of the points in each small stretch of two ducts, only the farthest by each pair of ends that could be near
    enough. As for two straight pieces, only a ring of less than three times the parting distance could tell."""
    keys = _pair_keys(*ducts)
    wanted = ~np.isin(keys, barred)
    keys, ducts, runs = keys[wanted], ducts[:, wanted], runs[:, wanted]
    cells, to_ends = np.floor(2 * runs / parting), np.stack([runs, spans[ducts] - runs])
    kept = np.zeros(len(keys), dtype=bool)
    for first, second in np.ndindex(2, 2) if len(keys) else ():
        apart = to_ends[first, 0] + to_ends[second, 1]
        order = np.lexsort([-apart, *cells, keys])
        starts = np.flatnonzero(leads(keys[order], *cells[:, order]))
        kept[order[starts[np.minimum.reduceat(apart[order], starts) <= parting]]] = True
    order = np.lexsort([*runs[::-1, kept], keys[kept]])
    return ducts[:, kept][:, order], runs[:, kept][:, order]


def _pair_keys(one: Positions, two: Positions) -> Positions:
    return np.asarray(one * 2**32 + two)
