"""What every output is made from: a ring or a network with its problem, found by a search or given by a person."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from qstsp._formats.ducts.near_passes import NearPass, find_near_passes
from qstsp._formats.ducts.reach import as_designed
from qstsp._model import validation
from qstsp._model.built import after_digging
from qstsp._model.check import Check, check
from qstsp._model.design import Design, DesignRing, DesignRules, DesignSetting
from qstsp._model.design_check import DesignCheck, Drawn, as_built, check_design
from qstsp._model.problem import Problem
from qstsp._model.result import Result, Setting
from qstsp._reports import palette
from qstsp._reports.facts.colouring import coloured
from qstsp._reports.facts.course import Course

CHECK_FORMAT = "qstsp-check/1"
DESIGN_CHECK_FORMAT = "qstsp-design-check/1"


@dataclass(frozen=True)
class Answer:
    """`served` and `value` are None where there is no answer. `result` is None where no search was run."""

    problem: Problem
    served: list[str] | None  # ring by ring, each in its order; a hub comes once for each of its rings
    value: Check | None
    result: Result | Design | None = None
    faults: tuple[str, ...] = ()  # the rules that are broken, and a result file's false claims
    remarks: tuple[str, ...] = ()
    rules: DesignRules | None = None  # for a network

    @classmethod
    def found(cls, problem: Problem, result: Result | Design) -> Answer:
        if isinstance(result, Result):
            return cls(problem, result.ring, None if result.ring is None else check(problem, result), result)
        problem, rules = as_designed(problem, result.problem), result.problem.rules_for(problem)
        if result.rings is None:
            return cls(problem, None, None, result, rules=rules)
        backbone = None if result.backbone is None else Drawn(result.backbone.ring, result.backbone.route)
        drawn = [Drawn(ring.ring, ring.route) for ring in result.rings]
        return replace(cls.given_network(problem, rules, drawn, backbone), result=result, faults=())

    @classmethod
    def given(cls, problem: Problem, ring: Iterable[Hashable], route: Iterable[Hashable] | None = None) -> Answer:
        labels = list(validation.ring_labels(ring, "The ring", problem.positions))
        value = check(problem, labels, route)
        return cls(problem, labels, value, faults=tuple(value.violations))

    @classmethod
    def given_network(
        cls, problem: Problem, rules: DesignRules, rings: Sequence[Drawn], backbone: Drawn | None
    ) -> Answer:
        value = check_design(problem, rules, rings, backbone)
        served = [label for ring in value.rings for label in ring.ring]
        return cls(problem, served, value, faults=tuple(value.violations), rules=rules)

    @property
    def noun(self) -> str:
        return "ring" if self.rules is None else "network"

    @property
    def member_noun(self) -> str:
        """What one of the `courses` is."""
        return "chain" if self.rules is not None and self.rules.dual_homing else "ring"

    @property
    def network(self) -> DesignCheck | None:
        """The value of a network, ring by ring."""
        return self.value if isinstance(self.value, DesignCheck) else None

    @property
    def indices(self) -> list[int]:
        return [self.problem.positions[label] for label in self.served or ()]

    @property
    def site_count(self) -> int:
        """Those served, with each hub in use counted once."""
        return len(set(self.served or ()))

    @property
    def hubs(self) -> list[int]:
        return [] if self.rules is None else [self.problem.positions[label] for label in self.rules.hubs]

    @property
    def route(self) -> list[str] | None:
        """Of a lone ring on ducts, the junctions in order; empty where it has none."""
        return None if self.value is None else self.value.route

    @property
    def course(self) -> Course:
        """Of a lone ring. Empty where there is none."""
        return self.courses[0] if self.courses else Course.of(self.problem, [], None, 0.0)

    @cached_property
    def courses(self) -> list[Course]:
        """The rings or chains, without the backbone."""
        if self.network is not None:
            return [self._member(ring, number) for number, ring in enumerate(self.network.rings, start=1)]
        if self.value is None or not (self.served or self.value.route):
            return []
        return [Course.of(self.problem, self.indices, self.value.route, self.value.length)]

    @cached_property
    def backbone(self) -> Course | None:
        if self.rules is None or self.network is None or (ring := self.network.backbone) is None:
            return None
        dug = after_digging(self.problem, [*self.rules.kept, *as_built(self.network.rings)], not self.rules.dual_homing)
        course = Course.of(dug, ring.indices, ring.route, ring.length)
        return replace(course, name="Backbone", colour=palette.BACKBONE, backbone=True)

    @property
    def laid(self) -> list[Course]:
        """The rings, and then the backbone."""
        return [*self.courses, *filter(None, [self.backbone])]

    @cached_property
    def drawn(self) -> list[Course]:
        """The same, each in its colour."""
        return [*coloured(self.problem, self.courses), *filter(None, [self.backbone])]

    @cached_property
    def near_passes(self) -> dict[str, list[NearPass]]:
        """Where each route on ducts comes near itself, or crosses itself."""
        return {} if self.value is None else find_near_passes(self.problem, self.value, self.member_noun == "chain")

    @property
    def shared_dig(self) -> float:
        """The digging that is in no ring's cost."""
        return 0.0 if self.network is None else self.network.dig

    @property
    def total_cost(self) -> float:
        return 0.0 if self.value is None else self.value.cost + self.shared_dig

    def _member(self, ring: DesignRing, number: int) -> Course:
        assert self.rules is not None
        built, closed = next(iter(self.rules.kept_on(ring.ring)), None), not self.rules.dual_homing
        course = Course.of(self.problem, ring.indices, ring.route, ring.length, closed=closed, built=built, digs=False)
        fixed_cost = self.rules.ring_cost if built is None else 0.0
        return replace(course, name=f"{self.member_noun.title()} {number}", number=number, fixed_cost=fixed_cost)

    def to_dict(self) -> dict[str, Any]:
        if self.result is not None:
            return self.result.to_dict()
        if self.rules is None:
            kind, setting = CHECK_FORMAT, Setting.of(self.problem)
            indices = None if self.served is None else self.indices
            plan: dict[str, Any] = {"ring": self.served, "indices": indices, "route": self.route}
        else:
            kind, setting = DESIGN_CHECK_FORMAT, DesignSetting.under(self.problem, self.rules)
            found = {} if self.network is None else asdict(self.network)
            plan = {key: found.get(key) for key in ("rings", "unserved", "backbone")}
        figures = ("objective", "profit", "revenue", "cost", "dig", "length")
        return {
            "format": kind,
            "feasible": not self.faults,
            **plan,
            **{part: getattr(self.value, part, None) for part in (*figures, "load", "traffic")},
            "violations": list(self.faults),
            "problem": asdict(setting),
        }
