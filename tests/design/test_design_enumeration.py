"""Networks of rings against trying every way to share the nodes out. QSTSP_SEEDS=first:last runs other problems."""

import functools
import os

import numpy as np
import pytest
from design_enumeration import (
    assert_heuristic_is_sound,
    assert_stops_have_valid_bounds,
    best_design,
    cheapest_backbone,
    design_with,
    nasty_design,
    ring_values,
)
from enumeration import close, with_nasty_rules
from scipy.optimize import milp

import qstsp
from qstsp._design import branching, proofs
from qstsp._model.generate import generate
from qstsp._search.threads import Threads

SEEDS = range(*map(int, os.environ.get("QSTSP_SEEDS", "0:300").split(":")))

everywhere = pytest.mark.parametrize("on_ducts", [False, True], ids=["on links", "on ducts"])


@functools.cache
def case(seed, on_ducts):
    problem, flags = nasty_design(seed, on_ducts)
    problem = with_nasty_rules(problem, seed) if seed % 5 >= 3 else problem
    return problem, flags, best_design(problem, **flags)


def assert_agrees(seed, on_ducts, **options):
    problem, flags, best = case(seed, on_ducts)
    network = design_with(problem, flags, **options)
    if best is None:
        assert (network.status, network.rings, network.bound) == ("infeasible", None, None), seed
    else:
        assert network.status == "optimal" and close(network.objective, best), seed
        assert network.bound == network.objective, seed
        assert qstsp.check(problem, network).feasible, seed


@everywhere
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"heuristics": False},
        {"enumerate_rings": False},
        {"heuristics": False, "enumerate_rings": False},
        {"heuristics": False, "enumerate_rings": False, "costly_bounds_everywhere": True},
    ],
    ids=lambda options: " ".join(options) or "as usual",
)
def test_the_optimum_is_that_of_enumeration(on_ducts, options):
    for seed in SEEDS:
        assert_agrees(seed, on_ducts, **options)


def test_an_lp_that_stopped_early_is_not_cut_for_ever():
    assert_agrees(778, False, heuristics=False, work_limit=5)


@everywhere
def test_branching_alone_is_enough(on_ducts, monkeypatch):
    """The cuts close most small problems at the root."""
    monkeypatch.setattr("qstsp._design.cuts.violated_triples", lambda *_: [])
    for seed in SEEDS:
        assert_agrees(seed, on_ducts, heuristics=False, enumerate_rings=bool(seed % 2))


@everywhere
def test_the_capacity_cuts_of_the_set_search_lose_nothing(on_ducts):
    """Every site is required, and the loads leave little room, so the LP uses too few rings for some sets."""
    cut = 0
    for seed in SEEDS[::5]:
        rng = np.random.default_rng([seed, 21])
        problem = generate("gravity", 9, seed, streets=4 if on_ducts else None)
        loads = rng.integers(0, 10, len(problem.nodes))
        problem = problem.replace(load=loads, max_load=max(9, int(loads.sum() / 2.2)))
        hubs = list(problem.nodes[: 1 + seed % 2 if on_ducts else seed % 3])
        flags = {"hubs": hubs, "require_all": True, "ring_cost": 3000, "single_site_rings": bool(hubs)}
        best = best_design(problem, **flags)
        for heuristics in (True, False):
            network = design_with(problem, flags, heuristics=heuristics, enumerate_rings=bool(seed % 4))
            assert network.status == ("infeasible" if best is None else "optimal"), seed
            assert best is None or close(network.objective, best), seed
            cut += network.statistics.cuts.get("capacity", 0) > 0
    assert cut > len(SEEDS) / 30


@everywhere
def test_splits_that_ignore_the_lp_lose_nothing(on_ducts, monkeypatch):
    monkeypatch.setattr("qstsp._design.cuts.violated_triples", lambda *_: [])
    monkeypatch.setattr("qstsp._design.rounding.NetworkRounding.round", lambda *_: False)
    monkeypatch.setattr(branching, "candidates", lambda *_: [])
    for seed in SEEDS[::3]:
        if len(case(seed, on_ducts)[0].nodes) <= 9:
            assert_agrees(seed, on_ducts, heuristics=False)


@everywhere
def test_nothing_is_lost_with_short_slices_two_threads_and_lost_reports(on_ducts, lost_reports):
    for seed in SEEDS[::2]:
        assert_agrees(seed, on_ducts, heuristics=seed % 4 == 0, threads=1 + seed % 3 % 2)


@everywhere
def test_a_stop_at_any_work_has_a_valid_bound(on_ducts):
    assert_stops_have_valid_bounds({seed: case(seed, on_ducts) for seed in SEEDS[::2]})


@everywhere
def test_the_heuristic_gives_a_valid_bound_and_nearly_always_the_optimum(on_ducts):
    assert_heuristic_is_sound({seed: case(seed, on_ducts) for seed in SEEDS[::5]})


@everywhere
def test_the_backbone_is_the_cheapest_ring_that_joins_the_others(on_ducts):
    built = 0
    for seed in SEEDS:
        problem, flags, _ = case(seed, on_ducts)
        joining = {"backbone": True, "gateways": 1 if flags["hubs"] else 1 + seed % 2}
        if len(problem.nodes) > 9 or not (network := design_with(problem, flags | joining)).rings:
            continue
        groups = [ring.indices for ring in network.rings]
        if flags["hubs"]:
            groups = [[node] for ring in groups for node in ring if problem.nodes[node] in flags["hubs"]]
        if (cost := cheapest_backbone(problem, groups, gateways=joining["gateways"])) is None:
            assert network.backbone is None and "There is no backbone" in network.message, seed
        else:
            assert close(network.backbone.cost, cost), seed
            built += 1
    assert built > len(SEEDS) / 10


@everywhere
def test_exact_searches_go_on_where_they_stopped_and_the_offset_bounds_hold(on_ducts, monkeypatch):
    for name in ("_TURN", "_QUICK_ROOT", "_LEAST_LIMIT"):
        monkeypatch.setattr(proofs, name, 1e-7)
    for seed in SEEDS:
        assert_agrees(seed, on_ducts, heuristics=bool(seed % 2), enumerate_rings=bool(seed % 3))


@pytest.mark.parametrize("seed", SEEDS[::25])
def test_at_a_size_that_needs_cuts_and_branching_the_optimum_is_that_of_a_mip_over_all_rings(seed, monkeypatch):
    problem = generate("uniform" if seed // 25 % 2 else "gravity", 17, seed).replace(max_nodes=5)
    hubs = list(problem.nodes[: seed // 25 % 4])
    problem = problem.replace(revenue=None) if hubs and seed // 25 % 3 else problem
    flags = {"hubs": hubs, "dual_homing": len(hubs) == 3, "ring_cost": 50}
    values = ring_values(problem, **flags)
    holds = np.array([[node in nodes for nodes in values] for node in range(len(hubs), 17)])
    cost, options = -np.array(list(values.values())), {"mip_rel_gap": 0, "presolve": False}
    best = -milp(cost, integrality=1, bounds=(0, 1), constraints=(holds, 1, 1), options=options).fun
    for options in (
        {},
        {"heuristics": False},
        {"enumerate_rings": False},
        {"heuristics": False, "enumerate_rings": False},
    ):
        network = design_with(problem, flags | {"require_all": True}, **options)
        assert network.status == "optimal" and close(network.objective, best), options
    # The list is then made in many short turns while the cutoff bound rises, and one thread hears of the other's.
    monkeypatch.setattr(proofs, "_TURN", 1e-6)
    monkeypatch.setattr(proofs, "_ENUMERATION_RATE", 0.02)
    monkeypatch.setattr(Threads, "longest_slice", 1e-4)
    for threads in (1, 2):
        network = design_with(problem, flags | {"require_all": True}, heuristics=False, threads=threads)
        assert network.status == "optimal" and close(network.objective, best), threads
