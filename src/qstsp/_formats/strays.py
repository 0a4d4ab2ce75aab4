"""Point out sites whose coordinates are likely slips: swapped, of the wrong sign, zero, or just far from the rest."""

from collections.abc import Sequence

import numpy as np

from qstsp._formats.wording import named, quoted
from qstsp._model.geometry import Floats, distances

# In radii of the other sites. Real networks have outposts, so distance alone must be extreme to count.
_SET_OFF, _MIRRORED, _FAR, _AMONG = 2, 4, 10, 1.5
# The nearest land is farther than this from latitude 0, longitude 0.
_OPEN_SEA_KM = 500
_MOST_NAMED = 5


def stray_notes(labels: Sequence[str], points: Floats, geographic: bool) -> list[str]:
    """A sentence for each stray site. Rows of `points` that are not finite are sites without a place."""
    sites = np.flatnonzero(np.isfinite(points).all(axis=1))
    notes = []
    zero = ~points[sites].any(axis=1)
    if geographic and zero.any() and not zero.all():
        nearest = distances(np.zeros(2), points[sites[~zero]], True).min()
        if nearest > _OPEN_SEA_KM:
            notes.append(
                f"Latitude 0, longitude 0 is in the open sea, {nearest:,.0f} km from the other sites, and often stands "
                f"for an unknown place; check the {named('site', [labels[k] for k in sites[zero]])}."
            )
            sites = sites[~zero]
    strays = _strays(points[sites], geographic)
    for k, gap, cause in strays[:_MOST_NAMED]:
        how_far = f"{gap:,.0f} km" if geographic and gap >= 10 else f"{gap:,.6g}" + " km" * geographic
        notes.append(f"The site {quoted(labels[sites[k]])} lies {how_far} from the other sites; {cause}.")
    if rest := [labels[sites[k]] for k, _, _ in strays[_MOST_NAMED:]]:
        notes.append(f"Check the coordinates of the {named('site', rest)} too.")
    return notes


def _strays(points: Floats, geographic: bool) -> list[tuple[int, float, str]]:
    """Each stray's position, its distance from the nearest of the bulk, and the likely cause."""
    if len(points) < 4:
        return []
    centre = _centre(points, geographic)
    away = distances(centre, points, geographic)
    ordered, fewest = np.sort(away), max(3, len(points) - len(points) // 3)
    jumps = fewest + np.flatnonzero(ordered[fewest:] > _SET_OFF * ordered[fewest - 1 : -1])
    if not len(radii := ordered[jumps - 1][ordered[jumps - 1] > 0]):
        return []
    radius = radii[0]  # an outpost may lie between the bulk and a slip, so the first jump counts
    bulk, far = points[away <= radius], np.flatnonzero(away > _FAR * radius)
    one, other = ("latitude", "longitude") if geographic else ("y", "x")
    strays = []
    for k in np.flatnonzero(away > radius).tolist():
        x, y = points[k]
        slips = {f"its {one} and {other} may be swapped": (y, x)} if geographic or k in far else {}
        if k in far or (geographic and away[k] > _MIRRORED * radius):  # Lisbon is no mirror image of Sardinia
            slips |= {f"its {other} may have the wrong sign": (-x, y), f"its {one} may have the wrong sign": (x, -y)}
        causes = [
            cause
            for cause, point in slips.items()
            if (not geographic or abs(point[1]) <= 90)
            and distances(centre, np.array(point), geographic) <= max(_AMONG * radius, away[k] / _FAR)
        ]
        if k in far and x == y == 0:
            causes = ["0, 0 often stands for an unknown place"]
        if k in far and len(far) <= max(2, len(points) // 20):  # more of them are a region of their own
            causes.append("check its coordinates")
        if causes:
            strays.append((k, float(distances(points[k], bulk, geographic).min()), causes[0]))
    return strays


def _centre(points: Floats, geographic: bool) -> Floats:
    """The median, which strays do not move."""
    if not geographic:
        return np.asarray(np.median(points, axis=0))
    east = np.radians(points[:, 0])
    longitude = np.degrees(np.arctan2(np.median(np.sin(east)), np.median(np.cos(east))))
    return np.array([longitude, np.median(points[:, 1])])
