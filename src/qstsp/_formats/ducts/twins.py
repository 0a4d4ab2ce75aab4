"""A duct that is drawn twice is one duct. Taking it for two would promise a protection that is not there."""

from dataclasses import replace

import numpy as np
import shapely

from qstsp._formats.ducts.plan import DuctPlan, leads, resolution
from qstsp._formats.network import Positions


def without_twins(plan: DuctPlan) -> DuctPlan:
    """Of the ducts between two junctions that have the same shape and length, the cheapest is kept."""
    twin = kept_twins(plan)
    if len(kept := np.flatnonzero(twin == np.arange(len(twin)))) == len(twin):
        return plan
    return replace(plan, marks=plan.marks.merged(twin)).only(kept)


def kept_twins(plan: DuctPlan) -> Positions:
    """For each duct, the one that is kept for it, which is mostly itself."""
    keys = plan.pair_keys()
    order = np.lexsort([plan.length, keys])
    length, margin = plan.length[order], resolution(plan.space, plan.places)
    first = leads(keys[order])
    first[1:] |= np.diff(length) > 1e-5 * length[1:] + margin * plan.measured
    group = np.cumsum(first)
    suspects = np.bincount(group)[group] > 1
    ducts, group = order[suspects], group[suspects]
    order = np.lexsort([ducts, plan.cost[ducts], group])
    ducts, group = ducts[order], group[order]

    twin = np.arange(len(keys))
    while len(ducts):  # each round settles the first of each group, and those like it
        first = leads(group)
        others, models = ducts[~first], ducts[first][np.cumsum(first) - 1][~first]
        same = _same_shape(plan, others, models, margin)
        twin[others[same]] = models[same]
        ducts, group = others[~same], group[~first][~same]
    return twin


def _same_shape(plan: DuctPlan, ones: Positions, others: Positions, margin: float) -> np.ndarray:
    """Whichever way they run, and wherever along the way their vertices are."""
    bent = np.zeros(len(plan.ends), dtype=bool)
    bent[list(plan.bends)] = True
    same = ~bent[ones] & ~bent[others]
    if same.all():
        return same
    origins = plan.places[plan.ends[ones[~same], 0]]
    scales = plan.space.scales(origins)
    lines = []
    for ducts in (ones[~same], others[~same]):
        points, owners = plan.courses(ducts)
        flat = plan.space.steps(origins[owners], points) * scales[owners]
        lines.append(np.asarray(shapely.linestrings(flat, indices=owners)))
    one, other = lines
    alike = shapely.equals_exact(one, other, margin) | shapely.equals_exact(one, shapely.reverse(other), margin)
    alike[~alike] = shapely.hausdorff_distance(one[~alike], other[~alike]) <= 2 * margin
    same[~same] = alike
    return same
