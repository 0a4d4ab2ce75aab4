"""A set of networks, by bounds on the columns of the trench's LP."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

# A column, with its least and its most.
ColumnBound = tuple[int, int, int]


@dataclass(frozen=True)
class TrenchSubproblem:
    bound: float
    decisions: tuple[ColumnBound, ...] = ()
    fixed: bytes = field(default=b"", repr=False)  # what reduced costs have fixed, compressed. It is no decision

    @property
    def memory(self) -> int:
        return 300 + len(self.fixed) + 8 * len(self.decisions)

    def below(self, bound: float) -> TrenchSubproblem:
        return replace(self, bound=bound) if bound < self.bound else self

    def under(self, decisions: list[ColumnBound]) -> TrenchSubproblem:
        return replace(self, decisions=(*self.decisions, *decisions))
