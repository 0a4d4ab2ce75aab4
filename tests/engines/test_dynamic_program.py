"""Every exact method against a dynamic program, at sizes where much of the pruning first starts.

QSTSP_LARGER_SEEDS=first:last runs other problems, or more.
"""

import functools
import os

import numpy as np
import pytest
from dynamic_program import best_set_values
from enumeration import nasty_problem, set_values, solve_with

import qstsp
from qstsp._ring.worker import Job

SEEDS = range(*map(int, os.environ.get("QSTSP_LARGER_SEEDS", "0:42").split(":")))
TOP = 3

VARIANTS = {
    "auto": {},
    "subset": {"engine": Job.SETS},
    "subset with moats": {"engine": Job.SETS, "costly_bounds_everywhere": True},
    "subset by paths": {"engine": Job.PATHS},
    "subset by hops": {"engine": Job.SETS_BY_HOPS},
    "sdp": {"method": "sdp", "costly_bounds_everywhere": True},
    "lp": {"method": "lp", "lp_changes": {"sets_below": False}},
    "classic": {"method": "classic"},
}


def is_subset_sum(problem):
    """Where length earns within a limit. Only the set search is made for that."""
    return problem.cost is None and problem.cost_per_length < 0 and problem.max_length is not None


@functools.cache
def case(seed):
    """On a subset sum, the dynamic program needs whole lengths."""
    problem = nasty_problem(seed, nodes=11 + seed % 7)
    if is_subset_sum(problem):
        problem = problem.replace(length=np.round(problem.length))
    return problem, best_set_values(problem, TOP)


def values_of(result):
    return [] if result.ring is None else [answer.objective for answer in (result, *result.alternatives)]


def test_the_dynamic_program_agrees_with_trying_every_ring():
    for seed in range(7 * len(SEEDS)):
        problem = nasty_problem(seed)
        assert best_set_values(problem, 5) == pytest.approx(set_values(problem)[:5], rel=1e-12, abs=1e-9), seed


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_cutoff_just_under_the_optimum_keeps_it_without_heuristics(variant):
    for seed in SEEDS:
        problem, values = case(seed)
        if variant not in ("auto", "subset", "subset with moats", "sdp") and is_subset_sum(problem):
            continue
        if variant == "subset by paths" and np.isfinite(problem.length).all():
            continue
        cutoff = {"cutoff": values[0] - 1e-3} if values and abs(values[0]) < 1e9 else {}
        result = solve_with(problem, heuristics=False, **cutoff, **VARIANTS[variant])
        assert values_of(result) == pytest.approx(values[:1], rel=1e-7, abs=1e-5), seed


def test_the_top_sets_are_those_of_the_dynamic_program():
    for seed in SEEDS:
        problem, values = case(seed)
        assert values_of(solve_with(problem, top=TOP)) == pytest.approx(values, rel=1e-7, abs=1e-5), seed


@pytest.mark.parametrize("count", [12, 16])
def test_the_longest_ring_within_a_limit_is_found_where_it_was_planted(count):
    length = np.triu(np.random.default_rng(count).uniform(1, 30, (count, count)), 1)
    limit = np.trace(length, offset=1) + length[0, -1]
    problem = qstsp.Problem(length=length + length.T, cost_per_length=-1, max_length=limit, min_nodes=count)
    result = solve_with(problem)
    assert result.status == "optimal" and result.objective == pytest.approx(limit, rel=1e-7)
