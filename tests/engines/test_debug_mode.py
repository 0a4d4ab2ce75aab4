"""The debug mode names the step that loses a known optimum, and no other. `scripts/plant-faults` tries the kernels."""

import json
import os

import pytest
from debug_mode import NETWORK_OPTIONS, RING_OPTIONS, optima, search_network, search_ring
from enumeration import solve_with

import qstsp
from qstsp import _kernels
from qstsp._design import branching, proofs
from qstsp._engines.lp import branch_and_cut, separation
from qstsp._ring import solve as solving

SEEDS = range(*map(int, os.environ.get("QSTSP_SEEDS", "0:200").split(":")))

# Two far triangles. The best ring joins them by 1-3 and 2-5, and is 20 long.
TRIANGLES = qstsp.Problem(coordinates=[[0, 0], [0, 1], [1, 1], [9, 0], [9, 1], [8, 1]], required=range(6))
BEST = [0, 1, 2, 5, 4, 3]


@pytest.mark.parametrize("name", RING_OPTIONS)
def test_a_sound_search_for_a_ring_loses_nothing(name):
    for seed in SEEDS:
        options = {"top": 3} if seed % 7 == 0 else {"heuristics": True} if seed % 7 == 1 else {}
        result = search_ring(seed, optima(seed)[0], name, **options)
        assert result is None or result.status == "optimal", seed


@pytest.mark.parametrize("name", NETWORK_OPTIONS)
def test_a_sound_search_for_a_network_loses_nothing(name):
    for seed in SEEDS:
        network = search_network(seed, optima(seed)[1], name, costly_bounds_everywhere=seed % 3 == 0)
        assert network is None or network.status == "optimal", seed


def test_a_wrong_cut_is_named_by_its_family(monkeypatch):
    def no_link_from_0_to_1(request):
        cut = _kernels.Cut(links=[(0, 1, 1)], upper=0)
        return [cut] if request.point.violation(cut) > 0 else []

    wrong = separation.Separator("hasty", no_link_from_0_to_1)
    monkeypatch.setattr(branch_and_cut, "separators", lambda *given: [wrong, *separation.separators(*given)])
    assert solve_with(TRIANGLES, method="lp", heuristics=False).objective < -20
    with pytest.raises(_kernels.LostSolution, match=r"a cut of the family 'hasty': .*links \[\(0, 1, 1.0\)\]"):
        solve_with(TRIANGLES, method="lp", heuristics=False, known=BEST)


def test_a_wrong_contradiction_is_named(monkeypatch):
    monkeypatch.setattr(solving, "contradiction", lambda problem: "it looks hard")
    with pytest.raises(_kernels.LostSolution, match="lost by presolve"):
        solve_with(TRIANGLES, known=BEST)


def test_a_branch_that_is_forgotten_is_named(monkeypatch):
    split = branch_and_cut.branching.Brancher.split
    monkeypatch.setattr(branch_and_cut.branching.Brancher, "split", lambda *given: split(*given)[1:])
    with pytest.raises(_kernels.LostSolution, match="lost by branching"):
        for seed in SEEDS:
            search_ring(seed, optima(seed)[0], "classic")


def test_a_network_branch_that_is_forgotten_is_named(monkeypatch):
    strongest = branching.strongest
    monkeypatch.setattr("qstsp._design.cuts.violated_triples", lambda *_: [])
    monkeypatch.setattr(branching, "strongest", lambda *given: strongest(*given)[1:])
    with pytest.raises(_kernels.LostSolution, match="lost by branching"):
        for seed in SEEDS:
            search_network(seed, optima(seed)[1], "pricing")


def test_a_bound_that_is_too_low_is_named_with_both_figures(monkeypatch):
    monkeypatch.setattr(proofs.Proofs, "price_exactly", lambda *_, **__: (-1e6, True))
    with pytest.raises(_kernels.LostSolution, match=r"the Lagrangian bound: it is worth .*, and the bound is -1000000"):
        for seed in SEEDS:
            search_network(seed, optima(seed)[1], "pricing")


def test_the_environment_names_the_known_result(tmp_path, monkeypatch):
    ring, network = tmp_path / "ring.json", tmp_path / "network.json"
    ring.write_text(json.dumps(qstsp.solve(TRIANGLES).to_dict()))
    network.write_text(json.dumps(qstsp.design(TRIANGLES).to_dict()))
    monkeypatch.setenv("QSTSP_DEBUG_SOLUTION", str(network))
    assert len(qstsp.design(TRIANGLES).rings) == 2
    with pytest.raises(qstsp.InputError, match=r"QSTSP_DEBUG_SOLUTION names no solution.*no single ring"):
        qstsp.solve(TRIANGLES)
    monkeypatch.setenv("QSTSP_DEBUG_SOLUTION", str(ring))
    assert qstsp.solve(TRIANGLES).objective == -20
    with pytest.raises(qstsp.InputError, match="over max_length 19"):
        qstsp.solve(TRIANGLES.replace(max_length=19))
    monkeypatch.setattr(solving, "contradiction", lambda problem: "it looks hard")
    with pytest.raises(AssertionError, match="lost by presolve"):
        qstsp.solve(TRIANGLES)
