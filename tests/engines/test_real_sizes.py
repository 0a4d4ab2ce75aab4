"""Bounds at the sizes that users solve, where no other method can give the optimum.

A ring that has passed the checker is a witness: an engine that is told to look just under its value, with no ring in
hand, must find one as good. QSTSP_SUITE names a folder of problem files, for a longer run of the same kind.
"""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from enumeration import close, solve_with
from problems import towns

import qstsp
from qstsp._model.generate import generate
from qstsp._ring.worker import Job

SUITE = sorted(Path(os.environ["QSTSP_SUITE"]).glob("*.json")) if os.environ.get("QSTSP_SUITE") else []

# A problem, how to search it, and a count that shows the part under test at work.
CASES = {
    "worths": (lambda seed: generate("gravity", 50, seed).replace(max_nodes=12), {"engine": Job.SETS}, "tours solved"),
    "moats": (lambda seed: generate("gravity", 70, seed).replace(max_length=2700), {"engine": Job.SETS}, "moat bounds"),
    "moats, uniform": (
        lambda seed: generate("uniform", 40, seed).replace(max_length=2000),
        {"engine": Job.SETS},
        "moat bounds",
    ),
    "moats, towns": (lambda seed: towns(50, seed).replace(max_length=2200), {"engine": Job.SETS}, "moat bounds"),
    "sdp": (lambda seed: generate("uniform", 40, seed).replace(max_nodes=20), {"method": "sdp"}, "semidefinite bounds"),
    "node cuts": (
        lambda seed: generate("uniform", 60, seed, links=4).replace(max_nodes=18),
        {"method": "sdp"},
        "bounds with node cuts",
    ),
    "paths": (lambda seed: generate("uniform", 40, seed, links=4).replace(max_nodes=12), {"engine": Job.PATHS}, None),
    "hops": (
        lambda seed: generate("gravity", 80, seed, links=4).replace(max_nodes=24),
        {"engine": Job.SETS_BY_HOPS},
        "moat bounds",
    ),
    "lp": (lambda seed: orienteering(60, seed), {"method": "lp"}, "branches on clusters"),
    "lp by HiGHS": (
        lambda seed: orienteering(45, seed),
        {"method": "lp", "lp_changes": {"own_simplex": False}},
        "branches on clusters",
    ),
}


def orienteering(count, seed):
    profit = np.random.default_rng(seed).integers(1, 100, count)
    return towns(count, seed).replace(revenue=None, profit=profit, cost_per_length=0, max_length=2200, required=[0])


@pytest.mark.parametrize("case", CASES)
def test_an_engine_finds_a_known_ring_just_over_a_cutoff(case):
    make, options, count = CASES[case]
    seen = 0
    for seed in range(4):
        problem = make(seed)
        witness = solve_with(problem, method="heuristic").objective
        result = solve_with(problem, heuristics=False, cutoff=witness - 0.5, **options)
        assert result.status == "optimal" and result.objective >= witness, seed
        seen += result.statistics.counts.get(count, 0) if count else result.statistics.method == Job.PATHS
    assert seen


@pytest.mark.parametrize("seed", range(8))
def test_on_sparse_links_paths_and_hops_give_the_best_sets_of_the_plain_search(seed):
    """Costs of their own pull against a length limit, and a cheaper order may then be too long."""
    problem = generate("uniform", 26, seed, links=5).replace(max_nodes=11)
    if seed % 2:
        costs = np.triu(np.random.default_rng(seed).integers(-50, 300, (26, 26)), 1)
        problem = problem.replace(
            cost=costs + costs.T, cost_per_length=None, max_length=1500 if seed % 4 == 1 else None
        )

    def values(engine):
        result = solve_with(problem, engine=engine, top=5, heuristics=False)
        return [result.objective, *(other.objective for other in result.alternatives)]

    assert values(Job.PATHS) == values(Job.SETS_BY_HOPS) == values(Job.SDP) == values(Job.SETS)


@pytest.mark.parametrize("seed", range(6))
def test_node_cuts_keep_the_best_sets_of_the_path_search(seed):
    problem = generate("uniform", 36, seed, links=3 + seed % 2).replace(max_nodes=15)
    expected = solve_with(problem, engine=Job.PATHS, top=4)
    found = solve_with(problem, engine=Job.SDP, top=4, heuristics=False, costly_bounds_everywhere=True)
    assert found.statistics.counts["bounds with node cuts"]
    assert [own.objective for own in (found, *found.alternatives)] == [
        own.objective for own in (expected, *expected.alternatives)
    ]


def test_a_search_that_has_branched_on_clusters_resumes(tmp_path):
    """Where a search branches depends on the compiler's rounding, so try problems until one has."""
    for seed in range(1, 9):
        problem, path, quotas = orienteering(90, seed), tmp_path / f"checkpoint{seed}", 0
        for gap in (0.1, 0.05, 0.02, 0.01, 0.005, 0):
            result = qstsp.solve(problem, method="lp", gap=gap, threads=1, checkpoint=path)
            quotas += sum(len(subproblem) == 8 for subproblem in json.loads(path.read_text())["open"])
        assert (result.status, result.objective) == ("optimal", solve_with(problem).objective)
        if quotas:
            return
    pytest.fail("No checkpoint held a quota.")


@pytest.mark.parametrize(
    "keys", [{"max_length": 9000}, {"max_nodes": 200, "required": [0, 1], "required_links": [(2, 3)]}]
)
def test_a_long_ring_comes_near_its_bound(keys):
    rng = np.random.default_rng(0)
    problem = qstsp.Problem(coordinates=rng.uniform(0, 1000, (600, 2)), profit=rng.uniform(40, 160, 600), **keys)
    result = solve_with(problem, work_limit=4)
    assert len(result.ring) >= 150 and 0 <= result.gap < 0.04


def shuffled_in_other_units(problem, money, metres):
    order = np.random.default_rng(0).permutation(len(problem.nodes))
    cells = np.ix_(order, order)
    costs = (
        {"cost_per_length": problem.cost_per_length * money / metres}
        if problem.cost is None
        else {"cost": money * problem.cost[cells]}
    )
    return qstsp.Problem(
        nodes=[problem.nodes[node] for node in order],
        length=metres * problem.length[cells],
        profit=money * problem.profit[order],
        revenue=money * problem.revenue[cells],
        max_length=problem.max_length and metres * problem.max_length,
        max_link_length=problem.max_link_length and metres * problem.max_link_length,
        **costs,
        **{key: getattr(problem, key) for key in ("min_nodes", "max_nodes", "required", "excluded", "required_links")},
    )


@pytest.mark.parametrize("path", SUITE or [None], ids=lambda path: path.stem if path else "generated")
def test_the_optimum_does_not_depend_on_heuristics_order_units_or_top(path):
    problem = qstsp.read(path) if path else generate("gravity", 45, 1).replace(max_length=2000)
    best = solve_with(problem, work_limit=20)
    if path and best.status != "optimal":
        pytest.skip("too hard to solve six times")
    assert best.status == "optimal"
    value = best.objective
    assert close(solve_with(problem, heuristics=False).objective, value)
    for money, metres in [(1e-3 / 7, 1e3), (1e4 / 3, 1 / 1.609344)]:
        assert solve_with(shuffled_in_other_units(problem, money, metres)).objective / money == pytest.approx(
            value, rel=1e-7
        )
    first, second = (solve_with(variant, top=3) for variant in (problem, shuffled_in_other_units(problem, 1, 1)))
    assert close(first.objective, value)
    assert [answer.objective for answer in first.alternatives] == pytest.approx(
        [answer.objective for answer in second.alternatives]
    )


@pytest.mark.parametrize("limit", [{"max_nodes": 20}, {"max_length": 2500}])
@pytest.mark.parametrize("seed", range(3))
def test_the_set_search_soon_has_a_good_ring_of_its_own(limit, seed):
    problem = generate("gravity", 60, seed).replace(**limit, required=["0"])
    first = solve_with(problem, work_limit=2e-3)
    assert first.statistics.counts["rings from completion"] and "kicks" not in first.statistics.counts
    assert first.objective >= 0.9 * solve_with(problem).objective
