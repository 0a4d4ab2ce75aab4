"""Give the driver a network to search for."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from qstsp._design.schedule import DesignSchedule
from qstsp._design.subject import DesignSubject
from qstsp._design.trench.schedule import TrenchSchedule
from qstsp._design.trench.second_tree import TwoTreeSchedule, TwoTreeSubject
from qstsp._design.trench.subject import TrenchSubject
from qstsp._engines.instance import Dropped
from qstsp._ring.big_links import ANY_GAP, TRIAL_WORK, big_links
from qstsp._ring.search import aside
from qstsp._search.driver import Driver, Ending, Run
from qstsp._search.state import State
from qstsp._search.task import Answer


def search_networks(
    subject: DesignSubject | TrenchSubject, run: Run, starts: Iterable[Answer] = ()
) -> tuple[State[Any], Ending]:
    state: State[Any] = State(subject, subject.contenders(), -math.inf)
    if isinstance(subject, TwoTreeSubject):
        schedule: DesignSchedule = TwoTreeSchedule(subject, state)
    else:
        schedule = (TrenchSchedule if isinstance(subject, TrenchSubject) else DesignSchedule)(subject, state)
    driver = Driver(state, schedule, run)
    state.offer([[]], "building nothing")
    state.offer(starts, "start")
    return state, driver.search()


def without_big_links(subject: DesignSubject, run: Run) -> tuple[DesignSubject, list[Answer]]:
    """As for one ring. The root's bound for one ring lets every node and pair earn, and no network has any twice. Where
    links may earn too, each of its rings may be worth that bound."""
    problem, rules, shared, whole = subject.problem, subject.rules, subject.pricing.shared, subject.pricing.instance

    def first_network(dropped: Dropped) -> tuple[list[Answer], float]:
        trial = aside(run, TRIAL_WORK, gap=ANY_GAP)
        pool = search_networks(DesignSubject(problem, rules, trial.options, dropped), trial)[0].pool
        return pool.answers, pool.threshold

    most = shared.root.bound * (1 if shared.shorter_is_cheaper else max(whole.max_rings, 1))
    most += max(-rules.ring_cost, 0) * whole.max_rings
    dropped, starts = big_links(
        problem, shared, most, -math.inf if rules.required(problem) or rules.min_rings else 0.0, first_network
    )
    return subject if dropped is None else type(subject)(problem, rules, subject.options, dropped), starts
