"""A network of rings: the rules that it must keep beyond the problem's, and what a search for one reports."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np

from qstsp._model import validation
from qstsp._model.built import BuiltRing
from qstsp._model.errors import InputError
from qstsp._model.places import Places
from qstsp._model.problem import Problem
from qstsp._model.result import Record, Setting, Statistics, Status

DESIGN_FORMAT = "qstsp-design/1"


@dataclass(frozen=True)
class DesignRules:
    require_all: bool = False
    max_rings: int | None = None
    ring_cost: float = 0.0
    hubs: tuple[str, ...] = ()
    dual_homing: bool = False
    backbone: bool = False
    min_rings: int = 0
    gateways: int = 1
    single_site_rings: bool = False
    kept: tuple[BuiltRing, ...] = ()

    @classmethod
    def validated(cls, problem: Problem, *, hubs: Iterable[Hashable] | None = None, **given: Any) -> DesignRules:
        for key in ("require_all", "dual_homing", "backbone", "single_site_rings"):
            if not isinstance(value := given.setdefault(key, False), bool | np.bool_):
                raise InputError(f"{key} is {reprlib.repr(value)}; give True or False.")
            given[key] = bool(value)
        most, cost = given.pop("max_rings", None), given.pop("ring_cost", None)
        least, gateways = given.pop("min_rings", None), given.pop("gateways", None)
        rules = cls(
            kept=tuple(given.pop("kept", None) or ()),
            min_rings=0 if least is None else validation.whole_number(least, "min_rings"),
            gateways=1 if gateways is None else validation.whole_number(gateways, "gateways", at_least=1),
            max_rings=None
            if validation.limit(most, "max_rings") is None
            else validation.whole_number(most, "max_rings"),
            ring_cost=0.0 if cost is None else validation.number(cost, "ring_cost"),
            hubs=() if hubs is None else tuple(dict.fromkeys(validation.known_labels(hubs, "hubs", problem.positions))),
            **given,
        )
        if rules.dual_homing and len(rules.hubs) < 2:
            raise InputError(
                f"Dual homing joins each chain to two different hubs, and {'one is' if rules.hubs else 'none are'} "
                "given; name two or more with --hub (hubs= in Python)."
            )
        if rules.max_rings is not None and rules.min_rings > rules.max_rings:
            raise InputError(f"min_rings {rules.min_rings} is above max_rings {rules.max_rings}; change one of them.")
        if rules.single_site_rings and not rules.hubs:
            raise InputError("A ring with one site joins it to a hub; name one with --hub (hubs= in Python).")
        rules._refuse_bad_gateways()
        if problem.required_links:
            raise InputError("A network of rings cannot have required_links; leave them out, or require their ends.")
        return rules

    def _refuse_bad_gateways(self) -> None:
        if self.gateways > 2:
            raise InputError(f"gateways is {self.gateways}; give 1 or 2.")
        if self.gateways == 2 and not self.backbone:
            raise InputError("Gateways are where the backbone meets a ring; add --backbone (backbone=True in Python).")
        if self.gateways == 2 and self.hubs:
            raise InputError(
                "With hubs, a ring meets the backbone at its hub; leave gateways out, "
                "and give each two hubs with --dual-homing (dual_homing=True in Python)."
            )

    @property
    def fewest_nodes(self) -> int:
        """Of a ring, before any `min_nodes`. A chain with one site has three."""
        return 2 if self.single_site_rings and not self.dual_homing else 3

    @property
    def hubs_a_ring(self) -> int:
        return 2 if self.dual_homing else min(len(self.hubs), 1)

    def required(self, problem: Problem) -> list[str]:
        """The nodes that must be on some ring."""
        spared = {*self.hubs, *problem.excluded}
        everyone = [label for label in problem.nodes if label not in spared] if self.require_all else []
        return list(dict.fromkeys([*problem.required, *everyone, *(label for own in self.kept for label in own.ring)]))

    def kept_on(self, labels: Iterable[str]) -> list[BuiltRing]:
        """The kept rings of which these nodes include a site."""
        sites = set(labels).difference(self.hubs) if self.kept else set()
        return [own for own in self.kept if not sites.isdisjoint(own.ring)]

    def to_dict(self) -> dict[str, Any]:
        """As keywords of `validated`."""
        return {item.name: getattr(self, item.name) for item in fields(self)}


def with_implied(problem: Problem, given: dict[str, Any]) -> dict[str, Any]:
    """The keywords of a network, with those that the problem's file implies where the caller has given none."""
    unset = {key for key, value in given.items() if value is None or value is False}
    return given | {key: value for key, value in problem.origin.implied if key in unset or key not in given}


@dataclass(frozen=True)
class DesignSetting(Setting):
    """With the rules for the network."""

    require_all: bool
    max_rings: int | None
    ring_cost: float
    hubs: list[str]
    dual_homing: bool
    backbone: bool
    min_rings: int = 0
    gateways: int = 1
    single_site_rings: bool = False
    kept: list[BuiltRing] | None = None

    @classmethod
    def under(cls, problem: Problem, rules: DesignRules) -> DesignSetting:
        own: dict[str, Any] = rules.to_dict() | {"hubs": list(rules.hubs), "kept": list(rules.kept) or None}
        return cls(**Setting.of(problem), **own)

    def rules_for(self, problem: Problem) -> DesignRules:
        return DesignRules.validated(problem, **{item.name: self[item.name] for item in fields(DesignRules)})


@dataclass(frozen=True)
class DesignRing(Record):
    """One ring or chain. Its hub comes first, and a chain's other hub last. Its cost includes `ring_cost`.

    Only a backbone's cost includes digging.
    """

    ring: list[str]
    indices: list[int] = field(repr=False)
    route: list[str] | None = field(repr=False)  # on ducts; a chain's has both its ends
    objective: float
    profit: float = field(repr=False)
    revenue: float = field(repr=False)
    cost: float = field(repr=False)
    length: float
    load: float = field(default=0.0, repr=False)
    traffic: float = field(default=0.0, repr=False)  # a backbone's is all that runs between different rings


@dataclass(frozen=True, kw_only=True)
class Design:
    """The answer of `design`. `rings` is `[]` for building nothing, and None where there is no answer."""

    format: str = DESIGN_FORMAT
    status: Status
    rings: list[DesignRing] | None
    unserved: list[str] = field(repr=False)
    backbone: DesignRing | None = field(repr=False)
    objective: float | None
    dig: float | None = field(default=None, repr=False)  # paid once, and in no ring's cost
    bound: float | None
    gap: float | None
    problem: DesignSetting = field(repr=False)
    message: str
    seconds: float
    statistics: Statistics = field(repr=False)
    places: Places | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, with the keys of the result file."""
        return asdict(self) | {"status": self.status.value}
