"""What every output is made from: a ring with its problem, whether a search found it or a person gave it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from qstsp._model import validation
from qstsp._model.check import Check, check
from qstsp._model.problem import Problem
from qstsp._model.result import Result, Setting
from qstsp._reports.course import Course

CHECK_FORMAT = "qstsp-check/1"


@dataclass(frozen=True)
class Answer:
    """`ring` and `value` are None where there is no ring. `result` is None where no search was run."""

    problem: Problem
    ring: list[str] | None
    value: Check | None
    result: Result | None = None
    faults: tuple[str, ...] = ()  # the rules that the ring breaks, and a result file's false claims
    remarks: tuple[str, ...] = ()

    @classmethod
    def found(cls, problem: Problem, result: Result) -> Answer:
        return cls(problem, result.ring, None if result.ring is None else check(problem, result), result)

    @classmethod
    def given(cls, problem: Problem, ring: Iterable[Hashable], route: Iterable[Hashable] | None = None) -> Answer:
        labels = list(validation.ring_labels(ring, "The ring", problem.positions))
        value = check(problem, labels, route)
        return cls(problem, labels, value, faults=tuple(value.violations))

    @property
    def indices(self) -> list[int]:
        return [self.problem.positions[label] for label in self.ring or ()]

    @property
    def route(self) -> list[str] | None:
        """On ducts, the junctions in order; empty where the ring has none."""
        return None if self.value is None else self.value.route

    @cached_property
    def course(self) -> Course:
        """Empty where there is no ring."""
        return Course.of(self.problem, self.indices, self.route)

    @property
    def courses(self) -> list[Course]:
        """What there is to draw."""
        return [self.course] if self.course.nodes or self.course.walk else []

    def to_dict(self) -> dict[str, Any]:
        if self.result is not None:
            return self.result.to_dict()
        parts = ("objective", "profit", "revenue", "cost", "length")
        return {
            "format": CHECK_FORMAT,
            "feasible": not self.faults,
            "ring": self.ring,
            "indices": None if self.ring is None else self.indices,
            "route": self.route,
            **{part: getattr(self.value, part, None) for part in parts},
            "violations": list(self.faults),
            "problem": asdict(Setting.of(self.problem)),
        }
