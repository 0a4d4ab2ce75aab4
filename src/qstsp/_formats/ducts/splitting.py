"""Put new junctions into ducts. The pieces share a duct's length and costs in proportion to their geometry."""

from dataclasses import replace

import numpy as np

from qstsp._formats.ducts.plan import DuctPlan, leads
from qstsp._formats.network import Positions
from qstsp._model.geometry import Floats


def split(plan: DuctPlan, duct: Positions, share: Floats) -> DuctPlan:
    """The cuts are sorted by duct and share, and lie strictly inside. Their junctions are added in that order."""
    if not len(duct):
        return plan
    first = leads(duct)
    last, rank = np.roll(first, -1), np.cumsum(first) - 1
    points, passed = _points(plan, duct[first], rank, share)
    junction = len(plan.places) + np.arange(len(duct))

    # A duct keeps its place as its first piece, and each cut starts a new one.
    ends, kept = plan.ends.copy(), np.ones(len(plan.ends))
    ends[duct[first], 1], kept[duct[first]] = junction[first], share[first]
    part = np.where(last, 1, np.roll(share, -1)) - share
    onward = np.column_stack([junction, np.where(last, plan.ends[duct, 1], junction + 1)])

    bends = dict(plan.bends)
    for k, whole in enumerate(duct.tolist()):
        if whole in plan.bends:
            if first[k]:
                bends[whole] = plan.bends[whole][: passed[k]]
            bends[len(ends) + k] = plan.bends[whole][passed[k] : None if last[k] else passed[k + 1]]
    return replace(
        plan,
        places=np.concatenate([plan.places, points]),
        ends=np.concatenate([ends, onward]),
        length=np.concatenate([plan.length * kept, plan.length[duct] * part]),
        cost=np.concatenate([plan.cost * kept, plan.cost[duct] * part]),
        marks=plan.marks.only(np.append(np.arange(len(ends)), duct)).times(np.append(kept, part)),
        bends=bends,
    )


def _points(plan: DuctPlan, ducts: Positions, rank: Positions, share: Floats) -> tuple[Floats, Positions]:
    """Each cut's point, and how many of its duct's bends come before it. `rank` is its duct's position in `ducts`."""
    start, end, owners = plan.segments(ducts)
    spans = np.nan_to_num(plan.space.between(start, end))
    spans[(np.bincount(owners, spans) == 0)[owners]] = 1
    spans /= np.bincount(owners, spans)[owners]
    begins = np.cumsum(spans) - spans
    firsts = np.flatnonzero(leads(owners))
    lasts = np.append(firsts[1:], len(owners)) - 1
    target = begins[firsts[rank]] + share
    segment = np.clip(np.searchsorted(begins, target, side="right") - 1, firsts[rank], lasts[rank])
    within = np.clip((target - begins[segment]) / np.maximum(spans[segment], 1e-300), 0, 1)
    return plan.space.along(start[segment], end[segment], within), segment - firsts[rank]


def without_loops_and_parallels(plan: DuctPlan) -> DuctPlan:
    """A loop gets two junctions. Of parallel ducts, all but the shortest get one."""
    loop = plan.ends[:, 0] == plan.ends[:, 1]
    keys = plan.pair_keys()
    order = np.lexsort([plan.length, keys])
    parallel = order[~leads(keys[order]) & ~loop[order]]
    loops = np.flatnonzero(loop)
    duct = np.concatenate([parallel, loops, loops])
    share = np.repeat([1 / 2, 1 / 3, 2 / 3], [len(parallel), len(loops), len(loops)])
    order = np.lexsort([share, duct])
    return split(plan, duct[order], share[order])
