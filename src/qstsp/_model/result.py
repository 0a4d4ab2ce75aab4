"""What a search reports, while it runs and when it ends."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, astuple, dataclass, field, fields
from enum import StrEnum
from typing import Any

from qstsp._model.errors import InputError
from qstsp._model.places import Places
from qstsp._model.problem import Problem

RESULT_FORMAT = "qstsp-result/1"

SWEPT = ("max_length", "max_nodes", "max_load", "max_traffic")  # the limits that a sweep may vary


class Status(StrEnum):
    """Why a search stopped. Each member equals its text."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    CUTOFF = "cutoff"
    TARGET = "target"
    TIME_LIMIT = "time_limit"
    GAP_LIMIT = "gap_limit"
    INTERRUPTED = "interrupted"
    HEURISTIC = "heuristic"

    def __repr__(self) -> str:
        return repr(self.value)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return 0.0 if bound == objective else (bound - objective) / max(abs(bound), abs(objective))


@dataclass(frozen=True)
class Record(Mapping[str, Any]):
    """A dataclass that can also be read by key, as its JSON form is."""

    def __getitem__(self, key: str) -> Any:
        if key not in self.__dataclass_fields__:
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return (item.name for item in fields(self))

    def __len__(self) -> int:
        return len(fields(self))


@dataclass(frozen=True)
class Progress:
    """A running search. `objective` and `gap` are None until there is an answer."""

    seconds: float
    objective: float | None
    bound: float
    gap: float | None
    open_subproblems: int

    @property
    def best(self) -> Any:
        """The `Result` or `Design` that a stop at that moment would have returned, but without further answers or a
        backbone. It is made when first asked for. None until there is an answer."""
        return None if (make := vars(self).get("_make_best")) is None else make()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has the figures alone, so that it is small enough to send to another process."""
        return Progress, astuple(self)


def with_best(progress: Progress, make: Callable[[], Any] | None) -> Progress:
    vars(progress)["_make_best"] = make and functools.cache(make)
    return progress


def repeated(progress: Progress, seconds_later: float) -> Progress:
    later = copy.copy(progress)
    vars(later).update(vars(progress), seconds=progress.seconds + seconds_later)
    return later


@dataclass(frozen=True)
class Alternative(Record):
    """A further answer of a search with `top`."""

    ring: list[str]
    indices: list[int]
    objective: float
    route: list[str] | None = None


@dataclass(frozen=True)
class Setting(Record):
    """Which problem a result answers, and the rules that were in force."""

    name: str
    fingerprint: str
    cost_per_length: float | None
    max_length: float | None
    max_nodes: int | None
    min_nodes: int | None
    max_link_length: float | None
    required: list[str]
    excluded: list[str]
    required_links: list[list[str]]
    max_load: float | None = field(default=None, kw_only=True)
    max_traffic: float | None = field(default=None, kw_only=True)
    rules: list[dict[str, Any]] | None = field(default=None, kw_only=True)
    dig_per_length: float | None = field(default=None, kw_only=True)  # None for 0

    @classmethod
    def of(cls, problem: Problem) -> Setting:
        return cls(
            name=problem.name,
            fingerprint=problem.fingerprint,
            cost_per_length=problem.cost_per_length,
            max_length=problem.max_length,
            max_nodes=problem.max_nodes,
            min_nodes=problem.min_nodes,
            max_link_length=problem.max_link_length,
            required=list(problem.required),
            excluded=list(problem.excluded),
            required_links=[list(link) for link in problem.required_links],
            max_load=problem.max_load,
            max_traffic=problem.max_traffic,
            rules=[plain_rule(rule) for rule in problem.rules] if problem.rules else None,
            dig_per_length=problem.dig_per_length or None,
        )

    def applied_to(self, problem: Problem) -> Problem:
        rules = {key: self[key] for key in Setting.__dataclass_fields__ if key not in ("name", "fingerprint")}
        if self.cost_per_length is None:  # the costs were a table, which the fingerprint covers
            del rules["cost_per_length"]
        return problem.replace(**rules)


def plain_rule(rule: Mapping[str, Any]) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in rule.items()}


@dataclass(frozen=True)
class TracePoint(Record):
    """Both bounds at a moment when one of them moved. `source` names what found the ring."""

    seconds: float
    objective: float | None
    bound: float
    source: str


@dataclass(frozen=True)
class Statistics(Record):
    """How the search went. The names inside `cuts`, `seconds` and `counts` follow the algorithms, and may change."""

    method: str = ""
    subproblems: int = 0
    lp_solves: int = 0
    root_bound: float | None = None
    cuts: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    trace: list[TracePoint] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer of `solve`. `ring` is `[]` for building nothing, and None where there is no answer."""

    format: str = RESULT_FORMAT
    status: Status
    ring: list[str] | None
    indices: list[int] | None = field(repr=False)
    route: list[str] | None = field(default=None, repr=False)  # on ducts, from the entry of the ring's first node
    objective: float | None
    profit: float | None = field(repr=False)
    revenue: float | None = field(repr=False)
    cost: float | None = field(repr=False)
    dig: float | None = field(default=None, repr=False)  # a part of the cost
    length: float | None
    load: float | None = field(default=None, repr=False)
    traffic: float | None = field(default=None, repr=False)
    bound: float | None
    gap: float | None
    problem: Setting = field(repr=False)
    message: str
    alternatives: list[Alternative] = field(default_factory=list, repr=False)
    seconds: float
    statistics: Statistics = field(repr=False)
    places: Places | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, with the keys of the result file."""
        return asdict(self) | {"status": self.status.value}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` is what it would have returned: the best answer so far and a valid bound."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return str(self.result.message)


class Unfinished(InputError):
    """A cluster failed during a search. `result` holds the best ring so far and a valid bound."""

    def __init__(self, reason: str, result: Any) -> None:
        super().__init__(reason, result)
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])
