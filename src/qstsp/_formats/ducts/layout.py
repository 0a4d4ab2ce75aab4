"""Ducts with the sites joined to them, and what that makes as a problem's keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from qstsp._formats.ducts.curves import with_curves
from qstsp._formats.ducts.plan import DuctPlan
from qstsp._formats.ducts.reach import too_long
from qstsp._formats.ducts.scale import Scale
from qstsp._formats.wording import quoted
from qstsp._model.dead_ends import block_sizes, hung_for_rings
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats
from qstsp._model.network import Entries, Network, refuse_too_large
from qstsp._model.validation import LARGEST_NUMBER


@dataclass(frozen=True, eq=False)
class Layout:
    plan: DuctPlan  # with no loops and no parallel ducts
    nearest: Entries  # with no dead end followed
    scale: Scale
    max_spur: float | None

    @cached_property
    def bare(self) -> Network:
        """With no labels and no shapes."""
        return Network(("",) * len(self.plan.places), self.plan.ends.astype(np.int32), self.plan.length, None, None, {})

    def has_cycle(self) -> bool:
        return bool((self.bare.blocks >= 0).any())

    def most_on_a_ring(self) -> int:
        """As far as the cycles show."""
        entries = self.nearest if self.max_spur is None else hung_for_rings(self.bare, self.nearest)
        kept = ~too_long(entries.spur / self.scale.of_spurs[0], self.max_spur)
        return max(block_sizes(self.bare, entries.junction[kept]).values(), default=0)

    def keys(self, sites: Sequence[str]) -> dict[str, Any]:
        plan, entered = self.plan, self.nearest
        refuse_too_large(len(plan.places), len(plan.ends), plan.place)
        for k in np.flatnonzero(~(entered.spur <= LARGEST_NUMBER))[:1].tolist():
            raise InputError(f"The site {quoted(sites[k])} is too far from {plan.place}; correct its coordinates.")
        labels = [*plan.labels, *_made_up(len(plan.places) - len(plan.labels), [*plan.labels, *sites])]
        places, bends = plan.space.degrees(plan.places), _bends_in_degrees(with_curves(plan))
        network = Network.of(labels, plan.ends, plan.length, plan.cost, places, bends, plan.marks.dig)
        network = network.avoiding(np.flatnonzero(plan.marks.avoided))
        junction = np.array([network.positions[labels[k]] for k in entered.junction.tolist()], dtype=np.int32)
        return {"ducts": network, "entries": Entries(junction, entered.spur)}


def _made_up(wanted: int, taken: list[str]) -> list[str]:
    """J1, J2 and so on; or JJ1, if a label like those is taken."""
    stems = {label.rstrip("0123456789").upper() for label in taken if label[:1] in ("J", "j")} if wanted else set()
    stem = next("J" * size for size in count(1) if "J" * size not in stems)
    return [f"{stem}{k}" for k in range(1, wanted + 1)]


def _bends_in_degrees(plan: DuctPlan) -> dict[int, Floats]:
    found = {key: points for key, points in plan.bends.items() if len(points)}
    if plan.space.transformer is None or not found:
        return found
    stops = np.cumsum([len(points) for points in found.values()]).tolist()
    points = plan.space.degrees(np.concatenate(list(found.values())))
    return {key: points[stop - len(found[key]) : stop] for key, stop in zip(found, stops, strict=True)}
