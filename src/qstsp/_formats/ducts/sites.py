"""The sites, as ducts need them: by which names the ducts may know them, and where they are in the ducts' space."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.gis.space import DEGREES, PLANE, Space
from qstsp._formats.tables.names import Names, Scheme
from qstsp._formats.wording import option, quoted
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats
from qstsp._model.problem import Problem


@dataclass(frozen=True, eq=False)
class Sites:
    place: str
    names: Names
    points: Floats  # NaN where unknown
    geographic: bool
    unit: str | None  # of points of a plane

    @classmethod
    def of(cls, names: Names, draft: Draft) -> "Sites":
        keys = draft.keys | {key: draft.changes[key] for key in ("coordinates", "geographic") if key in draft.changes}
        points, geographic = keys.get("coordinates"), bool(keys.get("geographic"))
        if points is None:
            points = np.full((len(names.labels), 2), np.nan)
        elif "coordinates" in draft.changes or not isinstance(points, np.ndarray):
            try:
                points = Problem(nodes=names.labels, coordinates=points, geographic=geographic).coordinates
            except InputError as error:
                raise InputError(f"{draft.place}: {error}") from None
        return cls(draft.place, names, np.array(points), geographic, None if geographic else draft.unit)

    @property
    def placed(self) -> np.ndarray:
        return np.asarray(~np.isnan(self.points[:, 0]))

    def own_space(self) -> Space:
        return DEGREES if self.geographic and self.placed.any() else replace(PLANE, unit=self.unit)

    def points_in(self, space: Space, place: str) -> Floats:
        """`place` names the ducts. Sites with only x and y are in their system."""
        if not self.placed.any():
            return self.points
        if self.geographic and not space.on_earth:
            raise InputError(
                f"{self.place} has latitudes and longitudes, but the coordinates in {place} are points of a plane, "
                f"with no coordinate reference system (CRS); name theirs, as in {option('crs', 'EPSG:25832')}, or "
                "EPSG:4326 for degrees."
            )
        points = space.from_degrees(self.points) if self.geographic else self.points
        if space.on_earth:
            degrees = points if space.angular else space.degrees(points)
            beyond = self.placed & ~(np.abs(degrees) <= (360, 90)).all(axis=1)
            for k in np.flatnonzero(beyond)[:1].tolist():
                raise InputError(
                    f"{self.place} has the site {quoted(self.names.labels[k])} at {self.points[k, 0]:.12g}, "
                    f"{self.points[k, 1]:.12g}, which is no place in {space.name}, the system of {place}; check that "
                    f"the axes are not swapped, or name the sites' own CRS, as in {option('crs', 'EPSG:25832')}."
                )
        return points

    def names_among(
        self, junctions: Callable[[], Iterable[str]], by_place: bool, place: str, draft: Draft
    ) -> Sequence[str]:
        """What the ducts call each site. `by_place` says whether a site that they do not name can still enter them.

        Ids beside the sites' names count only if nothing else would do, as junctions are often numbered too.
        """
        labels, *others = self.names.schemes
        if by_place and self.placed.all():
            return [] if self.names.made_up else labels.names
        if not others:
            return labels.names
        known = Scheme(list(set(junctions())))
        best = max([labels, *others], key=lambda scheme: sum(known.find(name) is not None for name in scheme.names))
        if best is not labels:
            draft.notes.append(f"{place} names the sites by their {quoted(best.title)}.")
        return best.names
