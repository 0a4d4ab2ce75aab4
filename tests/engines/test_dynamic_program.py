"""Every exact method against a dynamic program, at sizes where much of the pruning first starts.

QSTSP_LARGER_SEEDS=first:last runs other problems, or more.
"""

import functools
import os

import pytest
from dynamic_program import best_set_values
from enumeration import nasty_problem, set_values, solve_with

from qstsp._ring.worker import Job

SEEDS = range(*map(int, os.environ.get("QSTSP_LARGER_SEEDS", "0:42").split(":")))
TOP = 3

VARIANTS = {
    "auto": {},
    "subset": {"engine": Job.SETS},
    "subset with moats": {"engine": Job.SETS, "dear_bounds_everywhere": True},
    "sdp": {"method": "sdp", "dear_bounds_everywhere": True},
    "lp": {"method": "lp", "lp_changes": {"sets_below": False}},
    "classic": {"method": "classic"},
}


@functools.cache
def case(seed):
    """Where length earns, the longest ring within a limit is a subset sum, and out of both sides' reach."""
    problem = nasty_problem(seed, nodes=11 + seed % 7)
    if problem.cost is None and problem.cost_per_length < 0:
        problem = problem.replace(max_length=None)
    return problem, best_set_values(problem, TOP)


def values_of(result):
    return [] if result.ring is None else [answer.objective for answer in (result, *result.alternatives)]


def test_the_dynamic_program_agrees_with_trying_every_ring():
    for seed in range(300):
        problem = nasty_problem(seed)
        assert best_set_values(problem, 5) == pytest.approx(set_values(problem)[:5], rel=1e-12, abs=1e-9), seed


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_cutoff_just_under_the_optimum_keeps_it_without_heuristics(variant):
    for seed in SEEDS:
        problem, values = case(seed)
        cutoff = {"cutoff": values[0] - 1e-3} if values and abs(values[0]) < 1e9 else {}
        result = solve_with(problem, heuristics=False, **cutoff, **VARIANTS[variant])
        assert values_of(result) == pytest.approx(values[:1], rel=1e-7, abs=1e-5), seed


def test_the_top_sets_are_those_of_the_dynamic_program():
    for seed in SEEDS:
        problem, values = case(seed)
        assert values_of(solve_with(problem, top=TOP)) == pytest.approx(values, rel=1e-7, abs=1e-5), seed
