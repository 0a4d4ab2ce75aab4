"""Give the sites that have no coordinates a place on the map, among their neighbours."""

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.wording import named
from qstsp._model.geometry import Floats

_NEIGHBOURS = 4  # where every pair is linked, only the nearest say where a site is
_SWEEPS = 200
_CLEARANCE = 0.03  # of the map's extent, between a placed site and any other
_GOLDEN_ANGLE = 2.399963  # successive multiples of it never point the same way


def place_among_neighbours(draft: Draft) -> None:
    """Fill the rows of NaN in the draft's coordinates. Its lengths must be complete, so that none comes from these."""
    points, length = draft.keys["coordinates"], draft.keys["length"]
    missing = np.isnan(points).any(axis=1)
    if missing.all():
        del draft.keys["coordinates"], draft.keys["geographic"]
        draft.notes.append(f"No site in {draft.place} has both coordinates, so they are left unused.")
        return
    spots, meridian = points.copy(), points[~missing][0, 0]
    if draft.keys["geographic"]:  # so that neighbours on either side of the date line are near each other
        spots[:, 0] = (spots[:, 0] - meridian + 180) % 360 - 180 + meridian
    _settle(spots, length, missing)
    _set_apart(spots, length, missing)
    if draft.keys["geographic"]:
        west = 0 if points[~missing, 0].max() > 180 else -180
        spots = np.column_stack([(spots[:, 0] - west) % 360 + west, spots[:, 1].clip(-90, 90)])
    points[missing] = spots[missing]
    labels = [draft.keys["nodes"][k] for k in np.flatnonzero(missing)]
    draft.guessed += labels
    draft.notes.append(
        f"There are no coordinates in {draft.place} for the {named('site', labels)}. Maps show such a site among its "
        "neighbours; no length comes from that place."
    )


def among_neighbours(points: Floats, ends: np.ndarray, angular: bool) -> Floats:
    """The points with each row of NaN at the mean of its neighbours along `ends`, or else amid all the others."""
    missing, points = np.isnan(points[:, 0]), points.copy()
    spots, meridian = np.nan_to_num(points), points[~missing][0, 0]
    if angular:
        spots[:, 0] = (spots[:, 0] - meridian + 180) % 360 - 180 + meridian
    spots[missing] = spots[~missing].mean(axis=0)
    arcs = np.concatenate([ends, ends[:, ::-1]])
    arcs = arcs[missing[arcs[:, 0]] & (arcs[:, 0] != arcs[:, 1])]
    moving, tails = np.unique(arcs[:, 0], return_inverse=True)
    settled = ~missing
    for _ in range(_SWEEPS):
        weights = settled[arcs[:, 1]].astype(float)
        total = np.bincount(tails, weights)
        sums = np.column_stack([np.bincount(tails, weights * spots[arcs[:, 1], axis]) for axis in (0, 1)])
        spots[moving[total > 0]], settled[moving[total > 0]] = sums[total > 0] / total[total > 0, None], True
    if angular:
        spots[:, 0] = (spots[:, 0] + 180) % 360 - 180
    points[missing] = spots[missing]
    return points


def note_lengths_from_guesses(labels: list[str], place: str, draft: Draft) -> None:
    draft.guessed += labels
    draft.guessed_lengths = True
    draft.notes.append(
        f"There are no coordinates in {place} for the {named('node', labels)}. Such a node is put among its "
        "neighbours, and its edges are measured from there, so their lengths are guesses."
    )


def _settle(spots: Floats, length: Floats, missing: np.ndarray) -> None:
    """Move each site to the mean of its neighbours, the nearer weighing more: a chain spreads out by its lengths."""
    sites, centre = np.flatnonzero(missing), spots[~missing].mean(axis=0)
    near = np.empty((len(sites), min(_NEIGHBOURS, len(spots) - 1) + 1), dtype=np.intp)
    for row, site in zip(near, sites, strict=True):
        reach = np.where(np.arange(len(spots)) == site, np.inf, length[site])
        row[:-1] = np.argpartition(reach, len(row) - 2)[: len(row) - 1]
        row[-1] = np.where(missing, np.inf, reach).argmin()  # one neighbour with a place keeps a cluster anchored
    spans = np.where(near == sites[:, None], np.inf, length[sites[:, None], near])
    spans[(near[:, :-1] == near[:, -1:]).any(axis=1), -1] = np.inf
    weights = 1 / np.maximum(spans, 1e-12)
    spots[missing] = centre
    linked = weights.any(axis=1)
    sites, near, weights = sites[linked], near[linked], weights[linked]
    weights /= weights.sum(axis=1, keepdims=True)
    for _ in range(_SWEEPS):
        spots[sites] = np.einsum("ij,ijk->ik", weights, spots[near])


def _set_apart(spots: Floats, length: Floats, missing: np.ndarray) -> None:
    """A dead end would lie exactly on its only neighbour, and hide it."""
    clearance = _CLEARANCE * (np.ptp(spots, axis=0).max() or 1)
    least_linked_first = sorted(np.flatnonzero(missing).tolist(), key=lambda site: np.isfinite(length[site]).sum())
    for turn, site in enumerate(least_linked_first, 1):
        if np.count_nonzero(np.hypot(*(spots - spots[site]).T) < clearance / 3) > 1:
            spots[site] += clearance * np.array([np.cos(turn * _GOLDEN_ANGLE), np.sin(turn * _GOLDEN_ANGLE)])
