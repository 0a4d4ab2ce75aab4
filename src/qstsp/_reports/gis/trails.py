"""Join ducts end to end, so that a city's need a fraction of the lines and half the points."""

import numpy as np

from qstsp._reports.facts.ground import Indices

_MOST_DUCTS_A_TRAIL = 200  # a GIS finds short lines faster


def trails(ends: Indices) -> list[list[int]]:
    """Lists of junctions that between them take each of these ducts once."""
    junctions = ends.ravel()  # a duct has the sides 2k and 2k + 1
    degree = np.bincount(junctions)
    sides, stops = np.argsort(junctions, kind="stable").tolist(), np.cumsum(degree).tolist()
    untried, at, taken = (np.cumsum(degree) - degree).tolist(), junctions.tolist(), [False] * len(ends)

    def leave(junction: int) -> int | None:
        while untried[junction] < stops[junction]:
            side = sides[untried[junction]]
            untried[junction] += 1
            if not taken[side // 2]:
                taken[side // 2] = True
                return int(at[side ^ 1])
        return None

    found = []
    # A trail must end at each junction of odd degree, so it is best to start there too.
    for start in [*np.flatnonzero(degree % 2).tolist(), *at]:
        trail = [start]
        while len(trail) <= _MOST_DUCTS_A_TRAIL and (reached := leave(trail[-1])) is not None:
            trail.append(reached)
        if len(trail) > 1:
            found.append(trail)
    return found
