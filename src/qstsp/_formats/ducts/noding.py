"""From a drawing to ducts: a junction wherever a line ends or meets another, and mere bends in between."""

import numpy as np

from qstsp._formats.ducts.drawing import Drawing
from qstsp._formats.ducts.line_values import LineValues
from qstsp._formats.ducts.plan import DuctPlan, leads, pair_keys
from qstsp._formats.ducts.twins import without_twins
from qstsp._formats.network import Positions


def plan_of(drawing: Drawing, feature: Positions, values: LineValues, place: str) -> DuctPlan:
    """`feature` is that of each line, and `values` are by feature."""
    length, cost, marks = values.shared_out(feature[drawing.line], drawing.lengths)
    keys = pair_keys(drawing.segments, len(drawing.points))
    order = np.lexsort([length, cost, keys])
    kept = np.sort(order[leads(keys[order])])  # a stretch that is drawn twice is one, at the lower cost
    segments, line, length, cost = drawing.segments[kept], drawing.line[kept], length[kept], cost[kept]
    marks = marks.merged(keys) if len(kept) < len(keys) else marks

    joint = drawing.is_end | (np.bincount(segments.ravel(), minlength=len(drawing.points)) != 2)
    first = leads(line) | joint[segments[:, 0]] | (segments[:, 0] != np.roll(segments[:, 1], 1))
    starts, duct = np.flatnonzero(first), np.cumsum(first) - 1
    stops = np.append(starts[1:], len(segments))[: len(starts)]
    junctions, ends = np.unique(
        np.column_stack([segments[starts, 0], segments[stops - 1, 1]]).ravel(), return_inverse=True
    )
    corners, bent = drawing.points[segments[:, 0]], np.flatnonzero(stops - starts > 1)
    spans = zip(bent.tolist(), starts[bent].tolist(), stops[bent].tolist(), strict=True)
    return without_twins(
        DuctPlan(
            place,
            drawing.space,
            (),
            drawing.points[junctions],
            ends.reshape(-1, 2),
            np.bincount(duct, length).astype(float),
            np.bincount(duct, cost).astype(float),
            marks.only(kept).summed(starts),
            {k: corners[start + 1 : stop] for k, start, stop in spans},
            measured=values.length is None,
            unit=values.unit,
        )
    )
