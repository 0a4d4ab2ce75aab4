"""The ducts in use, each once, and the stretches that they form."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from qstsp._model.built import after_digging
from qstsp._model.problem import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.course import Course, Step

# The titles under which sources name a street, without case or marks. An earlier one is preferred.
_STREET = ("street", "streetname", "road", "roadname", "strasse", "rue", "name", "name1", "fullname", "ref")


@dataclass(frozen=True)
class Stretch:
    """Ducts that follow each other, with the same cables, on one street, and all new or all existing."""

    ducts: list[int]
    steps: list[Step]
    courses: list[Course]  # the backbone comes last
    street: str | None
    new: bool
    length: float
    ends: tuple[str, str]

    @property
    def name(self) -> str:
        between = "from {} to {}".format(*self.ends)
        return f"{self.street}, {between}" if self.street else between.replace("from", "From", 1)


def as_priced(answer: Answer) -> Problem:
    """With the trenches of the kept rings open."""
    rules = answer.rules
    return answer.problem if rules is None else after_digging(answer.problem, rules.kept, not rules.dual_homing)


def stretches(answer: Answer) -> list[Stretch]:
    """Along the first ring, then what the second adds, and so on."""
    if (network := answer.problem.network) is None:
        return []
    taken = [network.ducts_between(*np.reshape(course.steps, (-1, 2)).T).tolist() for course in answer.laid]
    takers = defaultdict[int, list[int]](list)
    for k, ducts in enumerate(taken):
        for duct in dict.fromkeys(ducts):
            takers[duct].append(k)
    used = np.array(list(takers), dtype=np.intp)
    kinds = zip(
        takers.values(), _streets(answer.problem, used), (as_priced(answer).duct_digs[used] > 0).tolist(), strict=True
    )
    kind_of, found = dict(zip(takers, kinds, strict=True)), []
    for k, course in enumerate(answer.laid):
        once = dict(zip(taken[k], course.steps, strict=True))
        for (own, street, new), run in groupby(once, kind_of.__getitem__):
            if own[0] == k:
                ducts = list(run)
                steps = [once[duct] for duct in ducts]
                ends = network.junctions[steps[0][0]], network.junctions[steps[-1][1]]
                length = math.fsum(network.length[ducts].tolist())
                found.append(Stretch(ducts, steps, [answer.laid[j] for j in own], street, new, length, ends))
    return found


def _streets(problem: Problem, ducts: np.ndarray) -> list[str | None]:
    source = problem.origin.duct_sources
    titles = {re.sub(r"[\W_]", "", title.casefold()): title for title in reversed([*source.columns])} if source else {}
    for word in filter(titles.__contains__, _STREET):
        assert source is not None
        if any(names := [_text(name) for name in source.of(problem.on_ducts[0].in_drawn[ducts], titles[word])]):
            return names
    return [None] * len(ducts)


def _text(name: Any) -> str | None:
    if isinstance(name, list | tuple):
        return " / ".join(map(str, name)) or None
    return None if name is None or name != name else str(name).strip() or None
