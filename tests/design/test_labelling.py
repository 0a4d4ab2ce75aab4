"""Pricing by labels against enumeration. With small ng-sets, even a small problem's LP is full of walks."""

import functools
import os

import numpy as np
import pytest
from debug_mode import network_answer, ring_answer
from design_enumeration import best_design, design_with, nasty_design, ring_values
from enumeration import close, nasty_problem, set_values, solve_with, with_nasty_capacity, with_nasty_rules
from scipy.optimize import milp

import qstsp
from qstsp._design import proofs
from qstsp._engines import labels
from qstsp._ring.worker import Job
from qstsp._search.threads import Threads

SEEDS = range(*map(int, os.environ.get("QSTSP_SEEDS", "0:300").split(":")))


def with_limits(problem, seed):
    problem = problem.replace(revenue=None)
    return [problem, with_nasty_rules(problem, seed), with_nasty_capacity(problem, seed).replace(max_traffic=None)][
        min(seed % 4, 2)
    ]


@functools.cache
def small_network(seed):
    problem, flags = nasty_design(seed + 10**6)
    problem = with_limits(problem, seed)
    if not flags["hubs"] and seed % 5:
        flags["hubs"] = [problem.nodes[0]]
    return problem, flags, best_design(problem, **flags)


@pytest.mark.parametrize(
    "options", [{}, {"heuristics": False}, {"heuristics": False, "enumerate_rings": False}], ids=str
)
def test_a_small_network_is_that_of_enumeration_and_no_step_loses_it(options, monkeypatch):
    for seed in SEEDS:
        monkeypatch.setattr(labels, "FIRST_NG_SIZE", 1 + seed % 3)
        problem, flags, best = small_network(seed)
        network = design_with(problem, flags, **options)
        if best is None:
            assert network.status == "infeasible", seed
            continue
        assert network.status == "optimal" and close(network.objective, best), seed
        if known := network_answer(problem, flags, network):
            assert design_with(problem, flags, known=known, **options).status == "optimal", seed


@functools.cache
def routing_case(seed):
    """15 nodes in clusters, with whole lengths that often tie. Its optimum is that of a MIP over all rings."""
    rng, count = np.random.default_rng([seed, 21]), 15
    places = rng.integers(0, 30, (4, 2))[rng.integers(4, size=count)] + rng.integers(0, 9, (count, 2))
    lengths = np.round(np.linalg.norm(places - places[:, None], axis=2))
    hubs, optional = int(rng.choice([1, 1, 2, 3])), seed % 4 == 3
    problem = qstsp.Problem(
        length=lengths,
        load=rng.integers(0, 12, count),
        max_load=22 if seed % 5 else None,
        max_nodes=6,
        max_length=3.2 * lengths[:hubs].max() if seed % 3 == 0 else None,
        profit=rng.integers(0, 30, count) * optional,
    )
    flags = {"hubs": list(problem.nodes[:hubs]), "dual_homing": hubs > 1 and seed % 2 == 1, "ring_cost": seed % 3}
    flags["single_site_rings"] = seed % 7 < 4
    values, most = ring_values(problem, **flags), 3 if optional else count
    holds = np.array([[node in nodes for nodes in values] for node in range(hubs, count)])
    rows = [(holds, 1 - optional, 1), (np.ones((1, len(values))), 0, most)]
    cost, exact = -np.array(list(values.values())), {"mip_rel_gap": 0, "presolve": False}
    best = -milp(cost, integrality=1, bounds=(0, 1), constraints=rows, options=exact).fun
    return problem, flags | {"require_all": not optional, "max_rings": most}, best


@pytest.mark.parametrize("mode", ["as usual", "no list", "branching alone", "lists below the root", "slow labels"])
def test_at_a_size_that_needs_cuts_and_branching_no_step_loses_the_optimum(mode, monkeypatch):
    options = {"heuristics": mode == "as usual", "enumerate_rings": mode not in ("no list", "branching alone")}
    if mode in ("branching alone", "lists below the root"):
        monkeypatch.setattr("qstsp._design.cuts.violated_capacity_cuts", lambda *_: [])
        monkeypatch.setattr(proofs, "_BEARABLE", 0)
    if mode == "lists below the root":
        monkeypatch.setattr("qstsp._design.cuts.violated_triples", lambda *_: [])
        monkeypatch.setattr("qstsp._design.branch_and_price._GRACE", 0)
        monkeypatch.setattr(proofs, "_LEAST_LISTING", 2e-4)
        monkeypatch.setattr(Threads, "longest_slice", 0)
    if mode == "as usual":
        monkeypatch.setattr("qstsp._design.rounding._FIRST_DIVE", 0)
    if mode == "slow labels":
        for name, value in (("_TURN", 1e-7), ("_UNBEARABLE", 1e-4), ("_LEAST_LISTING", 0)):
            monkeypatch.setattr(proofs, name, value)
    subproblems, least_ng_size = 0, 4 if mode == "branching alone" else 2  # without cuts, tiny sets make a vast tree
    for seed in SEEDS[::23]:
        monkeypatch.setattr(labels, "FIRST_NG_SIZE", least_ng_size + seed % 3)
        problem, flags, best = routing_case(seed)
        first = design_with(problem, flags, threads=1 + seed % 2, **options)
        again = design_with(problem, flags, known=network_answer(problem, flags, first), **options)
        assert first.status == again.status == "optimal" and close(first.objective, best), seed
        subproblems += again.statistics.subproblems
    assert subproblems > 0 or mode not in ("branching alone", "lists below the root")


@pytest.mark.parametrize("heuristics", [False, True])
def test_a_single_ring_through_a_required_node_is_that_of_enumeration(heuristics, monkeypatch):
    for seed in SEEDS:
        monkeypatch.setattr(labels, "FIRST_NG_SIZE", 1 + seed % 3)
        problem = with_limits(nasty_problem(seed + 2 * 10**6), seed).replace(required_links=None)
        usable = [label for label in problem.nodes if label not in problem.excluded]
        problem = problem.replace(required=problem.required or usable[:1])
        values, options = set_values(problem), {"engine": Job.LABELS, "heuristics": heuristics}
        if not problem.required:
            continue
        result = solve_with(problem, **options)
        if not values:
            assert result.status == "infeasible", seed
            continue
        assert result.status == "optimal" and close(result.objective, values[0]), seed
        assert solve_with(problem, known=ring_answer(problem, result), **options).status == "optimal", seed
