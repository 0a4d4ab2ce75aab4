"""Every exact method against trying every ring. QSTSP_SEEDS=first:last runs other problems, or more."""

import functools
import os
import random

import pytest
from duct_enumeration import duct_set_values, nasty_ducts
from enumeration import close, nasty_problem, set_values, solve_with, with_nasty_rules

from qstsp._ring.worker import Job, RingWorker
from qstsp._search.threads import Threads

SEEDS = range(*map(int, os.environ.get("QSTSP_SEEDS", "0:300").split(":")))

VARIANTS = {
    "auto": {},
    "subset by sets": {"engine": Job.SETS},
    "subset with moats": {"engine": Job.SETS, "costly_bounds_everywhere": True},
    "subset by paths": {"engine": Job.PATHS},
    "subset by hops": {"engine": Job.SETS_BY_HOPS, "costly_bounds_everywhere": True},
    "sdp": {"method": "sdp", "costly_bounds_everywhere": True},
    "lp by HiGHS": {"method": "lp", "lp_changes": {"own_simplex": False}},
    **{
        f"{method} {separation}": {"method": method, "separation": separation}
        for method in ("classic", "lp")
        for separation in ("exact", "heuristic", "both")
    },
}


@functools.cache
def on_links(seed):
    problem = nasty_problem(seed)
    return problem, set_values(problem)


@functools.cache
def on_ducts(seed):
    problem = nasty_ducts(seed)
    return problem, duct_set_values(problem)


@functools.cache
def with_rules(seed):
    problem = with_nasty_rules(nasty_problem(seed + 10**6), seed)
    return problem, set_values(problem)


@functools.cache
def with_rules_on_ducts(seed):
    problem = with_nasty_rules(nasty_ducts(seed + 10**6), seed)
    return problem, duct_set_values(problem)


CASES = [on_links, on_ducts, with_rules, with_rules_on_ducts]


def cases(variants=tuple(VARIANTS)):
    """Paths and hops are those of links, so they have no part on ducts."""
    pairs = [(case, variant) for case in CASES for variant in variants]
    return pytest.mark.parametrize(
        ("case", "variant"),
        [pair for pair in pairs if "ducts" not in pair[0].__name__ or not pair[1].endswith(("paths", "hops"))],
    )


def harsh(options, seed):
    """With one first link a node and no patience, even a small LP needs pricing, dual rays and the pool.

    The set search would close such small subproblems before the LP could go wrong on them, so it is mostly left out.
    On ducts, some seeds get what only a huge problem would: landmarks for distances, or branching without an LP.
    """
    limits = {"landmark_cells": seed % 20} if seed % 3 == 0 else {"lp_stops": 0} if seed % 7 == 0 else {}
    options = {**options, "duct_limits": limits}
    changes = {"first_links": 1, "row_patience": 0} if options.get("method") == "lp" and seed % 2 else {}
    changes |= options.get("lp_changes", {})
    return {**options, "lp_changes": changes | {"sets_below": False} if seed % 10 else changes}


@pytest.mark.parametrize("heuristics", [True, False], ids=["with heuristics", "without heuristics"])
@cases()
def test_the_optimum_is_that_of_enumeration(case, variant, heuristics):
    for seed in SEEDS:
        problem, values = case(seed)
        result = solve_with(problem, heuristics=heuristics, **harsh(VARIANTS[variant], seed))
        if values:
            assert result.status == "optimal", seed
            assert close(result.objective, values[0]), seed
            assert result.bound == result.objective, seed
        else:
            assert (result.status, result.ring, result.bound) == ("infeasible", None, None), seed


@cases()
def test_the_top_sets_are_those_of_enumeration(case, variant):
    for seed in SEEDS[::5]:
        problem, values = case(seed)
        top = 2 + seed % 7
        result = solve_with(problem, top=top, heuristics=bool(seed % 3), **harsh(VARIANTS[variant], seed))
        answers = [] if result.ring is None else [result, *result.alternatives]
        assert len({frozenset(answer.ring) for answer in answers}) == len(answers) == len(values[:top]), seed
        assert all(close(answer.objective, value) for answer, value in zip(answers, values, strict=False)), seed


@cases()
def test_a_cutoff_just_under_the_optimum_keeps_it_and_one_at_it_does_not(case, variant):
    """With no ring in hand and no room to spare, any bound or fixing rule that is too bold loses the optimum."""
    for seed in SEEDS[1::3]:
        problem, values = case(seed)
        if not values or abs(values[0]) > 1e9:
            continue
        options = harsh(VARIANTS[variant], seed)
        result = solve_with(problem, cutoff=values[0] - 1e-3, heuristics=False, **options)
        assert result.status == "optimal" and close(result.objective, values[0]), seed
        if seed % 4 == 0:
            result = solve_with(problem, cutoff=values[0] + 1e-9, **options)
            assert (result.status, result.ring) == ("cutoff", None), seed
            assert values[0] - 1e-9 <= result.bound <= values[0] + 1e-9, seed


@cases(["auto", "subset with moats", "subset by paths", "sdp", "lp exact"])
def test_nothing_is_lost_when_every_slice_ends_after_one_subproblem(case, variant, monkeypatch):
    monkeypatch.setattr(Threads, "longest_slice", 0)
    for seed in SEEDS[::3]:
        problem, values = case(seed)
        result = solve_with(problem, top=2, heuristics=False, threads=1 + seed % 2, **VARIANTS[variant])
        found = [] if result.ring is None else [answer.objective for answer in (result, *result.alternatives)]
        assert found == pytest.approx(values[:2], rel=1e-7, abs=1e-5), seed


@pytest.mark.parametrize("case", CASES)
def test_nothing_is_lost_when_reports_are_lost_and_engines_change_at_random(case, monkeypatch, lost_reports):
    rng, engine = random.Random(0), RingWorker._engine

    def any_engine(self, job, for_tours=False):
        return engine(self, job if for_tours else rng.choice([Job.SETS, Job.SDP, Job.LP, Job.CLASSIC]), for_tours)

    monkeypatch.setattr(RingWorker, "_engine", any_engine)
    for seed in SEEDS[::3]:
        problem, values = case(seed)
        result = solve_with(problem, heuristics=bool(seed % 2), costly_bounds_everywhere=True)
        assert close(result.objective, values[0]) if values else result.status == "infeasible", seed


@pytest.mark.parametrize("case", CASES)
def test_the_heuristic_gives_a_valid_bound_and_nearly_always_the_optimum(case):
    found = possible = 0
    for seed in SEEDS[::4]:
        problem, values = case(seed)
        result = solve_with(problem, method="heuristic")
        if values:
            assert result.bound >= values[0] or close(result.bound, values[0]), seed
            possible += 1
            found += result.objective is not None and close(result.objective, values[0])
        else:
            assert result.ring is None, seed
    assert found >= 0.95 * possible
