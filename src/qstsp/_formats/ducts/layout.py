"""Ducts with the sites joined to them, and what that makes as a problem's keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from qstsp._formats.ducts.entering import Entered
from qstsp._formats.ducts.plan import Plan
from qstsp._formats.ducts.scale import Scale
from qstsp._formats.ducts.spurs import Blocks, hung
from qstsp._formats.wording import quoted
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats
from qstsp._model.network import Entries, Network, refuse_too_large
from qstsp._model.validation import LARGEST_NUMBER


@dataclass(frozen=True, eq=False)
class Layout:
    plan: Plan  # with no loops and no parallel ducts
    nearest: Entered  # with no dead end followed
    scale: Scale
    max_spur: float | None

    @cached_property
    def blocks(self) -> Blocks:
        return Blocks(self.plan)

    @cached_property
    def hung(self) -> Entered:
        return hung(self.blocks, self.nearest)

    @property
    def entered(self) -> Entered:
        return self.nearest if self.max_spur is None else self.hung

    @property
    def in_km(self) -> bool:
        """Whether a limit on spurs is in km, rather than in the unit of the lengths."""
        return self.plan.space.on_earth and self.scale.factor is not None

    @property
    def hung_spurs(self) -> Floats:
        """In the unit of the limit."""
        return self.hung.spur / (self.scale.factor or 1.0 if self.in_km else 1.0)

    @cached_property
    def left_out(self) -> np.ndarray:
        if self.max_spur is None:
            return np.zeros(len(self.nearest.spur), dtype=bool)
        return self.hung_spurs > self.max_spur * (1 + 1e-12)

    def most_on_a_ring(self) -> int:
        """As far as the cycles show."""
        return max(self.blocks.sizes(self.entered.junction[~self.left_out]).values(), default=0)

    def plain_entries(self, sites: Sequence[str]) -> dict[str, Any]:
        """The keys for the entries alone, where every junction has its label."""
        entered = self.entered
        rows = zip(sites, entered.junction.tolist(), entered.spur.tolist(), strict=True)
        return {
            "entries": {site: (self.plan.labels[k], spur) for site, k, spur in rows},
            "spur_bends": {sites[k]: points for k, points in entered.bends.items()},
        }

    def keys(self, sites: Sequence[str]) -> dict[str, Any]:
        plan, entered = self.plan, self.entered
        refuse_too_large(len(plan.places), len(plan.ends), plan.place)
        for k in np.flatnonzero(~(entered.spur <= LARGEST_NUMBER))[:1].tolist():
            raise InputError(f"The site {quoted(sites[k])} is too far from {plan.place}; correct its coordinates.")
        labels = [*plan.labels, *_made_up(len(plan.places) - len(plan.labels), [*plan.labels, *sites])]
        places, bends = plan.space.degrees(plan.places), _in_degrees(plan, plan.bends)
        network = Network.of(labels, plan.ends, plan.length, plan.cost, places, bends)
        junction = np.array([network.positions[labels[k]] for k in entered.junction.tolist()], dtype=np.int32)
        return {"ducts": network, "entries": Entries(junction, entered.spur.copy(), _in_degrees(plan, entered.bends))}


def _made_up(wanted: int, taken: list[str]) -> list[str]:
    """J1, J2 and so on; or JJ1, if a label like those is taken."""
    stems = {label.rstrip("0123456789").upper() for label in taken if label[:1] in ("J", "j")} if wanted else set()
    stem = next("J" * size for size in count(1) if "J" * size not in stems)
    return [f"{stem}{k}" for k in range(1, wanted + 1)]


def _in_degrees(plan: Plan, bends: Any) -> dict[int, Floats]:
    found: dict[int, Floats] = {key: points for key, points in bends.items() if len(points)}
    if plan.space.transformer is None or not found:
        return found
    stops = np.cumsum([len(points) for points in found.values()]).tolist()
    points = plan.space.degrees(np.concatenate(list(found.values())))
    return {key: points[stop - len(found[key]) : stop] for key, stop in zip(found, stops, strict=True)}
