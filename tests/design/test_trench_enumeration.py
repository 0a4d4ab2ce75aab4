"""Networks with shared trenches against trying every set of routes. QSTSP_SEEDS=first:last runs other problems."""

import functools
import itertools
import os
import time

import pytest
from design_enumeration import assert_heuristic_is_sound, assert_stops_have_valid_bounds, design_with
from enumeration import close
from trench_enumeration import best_with_trenches, nasty_trenches, some_kept

import qstsp
from qstsp._design.branch_and_price import BranchAndPrice
from qstsp._design.design import search_designs
from qstsp._model.design import DesignRules
from qstsp._model.generate import generate
from qstsp._ring.answers import Positions
from qstsp._search.options import Options
from qstsp._search.threads import Threads

SEEDS = range(*map(int, os.environ.get("QSTSP_SEEDS", "0:300").split(":")))

both_phases = pytest.mark.parametrize("keeps", [False, True], ids=["anew", "with kept rings"])


@functools.cache
def case(seed, keeps):
    problem, flags = nasty_trenches(seed)
    if keeps:
        flags |= {"kept": some_kept(problem, flags, seed)}
        if seed % 7 == 0:  # kept rings on ducts need this engine even with nothing to dig
            problem = problem.replace(ducts=[duct[:4] for duct in problem.ducts], dig_per_length=0)
    return problem, flags, best_with_trenches(problem, **flags)


def assert_agrees(seed, keeps, **options):
    problem, flags, best = case(seed, keeps)
    network = design_with(problem, flags, **options)
    if best is None:
        assert (network.status, network.rings, network.bound) == ("infeasible", None, None), seed
    else:
        assert network.status == "optimal" and close(network.objective, best), seed
        assert network.bound == network.objective and qstsp.check(problem, network).feasible, seed
    return network


@both_phases
@pytest.mark.parametrize("options", [{}, {"heuristics": False}], ids=["as usual", "no heuristics"])
def test_the_optimum_is_that_of_enumeration(keeps, options):
    shared = 0
    for seed in SEEDS:
        shared += len(assert_agrees(seed, keeps, **options).rings or ()) > 1
    assert shared > len(SEEDS) / 10


@pytest.mark.parametrize(("seed", "keeps"), [(974, True), (1637, False)])
def test_a_hub_that_no_ring_can_reach_weighs_on_no_ring(seed, keeps):
    assert_agrees(seed, keeps, heuristics=False)


@both_phases
def test_the_first_order_method_alone_proves_the_same(keeps):
    for seed in SEEDS[::3]:
        assert_agrees(seed, keeps, heuristics=bool(seed % 2), simplex_rows=0)


@both_phases
def test_a_local_search_in_corridors_finds_only_true_networks(keeps):
    found = 0
    for seed in SEEDS[::3]:
        found += assert_agrees(seed, keeps, corridors_everywhere=True).statistics.counts.get("steps", 0) > 0
    assert found > len(SEEDS) / 10


@both_phases
def test_no_row_bound_or_fixing_loses_the_optimum(keeps):
    for seed in SEEDS:
        problem, flags, _ = case(seed, keeps)
        rings, closed = design_with(problem, flags).rings or (), not flags["dual_homing"]
        if known := [Positions.of_labels(problem, ring.ring, ring.route, closed).answer for ring in rings]:
            assert_agrees(seed, keeps, heuristics=False, known=known)


@both_phases
def test_nothing_is_lost_with_short_slices_two_threads_and_lost_reports(keeps, lost_reports):
    for seed in SEEDS[::3]:
        assert_agrees(seed, keeps, heuristics=seed % 4 == 0, threads=1 + seed % 2)


@both_phases
def test_a_stop_at_any_work_has_a_valid_bound(keeps):
    assert_stops_have_valid_bounds({seed: case(seed, keeps) for seed in SEEDS[::2]})


@both_phases
def test_the_heuristic_gives_a_valid_bound_and_nearly_always_the_optimum(keeps):
    assert_heuristic_is_sound({seed: case(seed, keeps) for seed in SEEDS[::3]})


@both_phases
def test_a_search_resumes_from_each_of_its_checkpoints(keeps, tmp_path):
    resumed = 0
    for seed in SEEDS[::2]:
        problem, flags, best = case(seed, keeps)
        rules, path = DesignRules.validated(problem, **flags), tmp_path / f"{seed}.checkpoint"
        for turn in range(1, 200) if best is not None else ():
            options = Options(heuristics=False, work_limit=2e-4 * turn**2)
            if (network := search_designs(problem, rules, options, time.perf_counter(), (), path)).status == "optimal":
                assert close(network.objective, best), seed
                resumed += turn > 2
                break
        else:
            assert best is None, seed
    assert resumed > len(SEEDS) / 100


def test_with_nothing_to_dig_both_trees_keep_the_optimum_through_checkpoints(tmp_path):
    both = 0
    for seed in SEEDS[::3]:
        problem, flags = nasty_trenches(seed)
        if not flags["hubs"]:
            continue
        problem = problem.replace(ducts=[duct[:4] for duct in problem.ducts], dig_per_length=0, revenue=None)
        best, rules = best_with_trenches(problem, **flags), DesignRules.validated(problem, **flags)
        for turn in range(1, 200):
            options = Options(heuristics=seed % 4 == 0, work_limit=1e-4 * turn**2, second_tree_at_once=True)
            network = search_designs(problem, rules, options, time.perf_counter(), (), tmp_path / f"{seed}")
            assert best is None or network.bound >= best or close(network.bound, best), seed
            if network.status != "time_limit":
                break
        assert network.status == "infeasible" if best is None else close(network.objective, best), seed
        both += {"branch and cut", "branch and price"} <= network.statistics.seconds.keys()
    assert both > len(SEEDS) / 60


def test_the_root_keeps_to_one_of_two_threads_beside_the_second_tree(monkeypatch):
    slices, solve = [], BranchAndPrice._solve

    def watched(self, subproblem, is_root):
        left, solved = solve(self, subproblem, is_root)
        slices.append((self, solved))
        return left, solved

    monkeypatch.setattr(BranchAndPrice, "_solve", watched)
    monkeypatch.setattr(Threads, "longest_slice", 1e-3)
    problem = generate("gravity", 30, 1, streets=15).replace(revenue=None, cost_per_length=1, max_nodes=8)
    rules = DesignRules.validated(problem, hubs=problem.nodes[:1], require_all=True)
    options = Options(threads=2, work_limit=0.4, second_tree_at_once=True)
    assert search_designs(problem, rules, options, time.perf_counter()).statistics.seconds["branch and cut"] > 0
    at_root = [engine for engine, _ in itertools.takewhile(lambda own: not own[1], slices)]
    assert len(at_root) > 3 and len(set(at_root)) == 1
