import numpy as np
import pytest

from qstsp import Problem, check
from qstsp._model.generate import generate
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.contributions import best_left_out, shares

RING = [0, 1, 2, 3]


def test_a_site_has_its_profit_and_half_of_its_pairs_and_legs():
    revenue = [[0, 10, 20], [10, 0, 40], [20, 40, 0]]
    problem = Problem(coordinates=[[0, 0], [3, 0], [3, 4]], profit=[1, 0, 0], revenue=revenue)
    values = [share.value for share in shares(Answer.given(problem, [0, 1, 2]))]
    assert values == [1 + 15 - 4, 25 - 3.5, 30 - 4.5]
    assert sum(values) == 1 + 70 - 12


@pytest.mark.parametrize("costs_are_a_table", [False, True])
def test_a_left_out_site_is_worth_its_best_insertion(costs_are_a_table):
    problem = generate("uniform", 12, 1)
    if costs_are_a_table:
        problem = problem.replace(cost=generate("uniform", 12, 2).length)
    now = check(problem, RING).objective
    gains = {i: max(check(problem, [*RING[:k], i, *RING[k:]]).objective for k in range(4)) - now for i in range(4, 12)}
    found = best_left_out(Answer.given(problem, RING), 5)
    assert [(site.node, site.value) for site in found] == sorted(gains.items(), key=lambda item: -item[1])[:5]


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({}, "Would improve this ring"),
        ({"max_length": 26}, "Over the length limit"),
        ({"max_length": 28}, "Would improve this ring"),
        ({"max_length": 28, "required_links": [[0, 1]]}, "Over the length limit"),
        ({"max_nodes": 4}, "Over the site limit"),
        ({"excluded": [4]}, "Excluded"),
        ({"cost_per_length": 10}, "Would not pay for its detour"),
        ({"max_link_length": 4}, "No ring can reach it: it has no usable link"),
    ],
)
def test_the_reason_names_what_keeps_a_site_out(keys, reason):
    # A square of side 6, and a site 5 from each end of its first side: the detour adds 4.
    problem = Problem(coordinates=[[0, 0], [6, 0], [6, 6], [0, 6], [3, -4]], profit=np.full(5, 30), **keys)
    assert [site.reason for site in best_left_out(Answer.given(problem, RING), 5)] == [reason]


@pytest.mark.parametrize(
    ("links", "excluded", "reason"),
    [
        ("", "", "No ring can reach it: it has no link"),
        ("AX", "", "No ring can reach it: it has only one link"),
        ("AX XP PB", "P", "No ring can reach it: it has only one usable link"),
        ("AP PX XQ", "", "No ring can reach it: it lies on a dead end"),
        ("AX XP PQ QR RP", "", "No ring can reach it: none of its links is part of a loop"),
        ("PX XQ", "", "No ring can reach it: none of its links is part of a loop"),
        ("XP PQ QX", "", "This ring cannot reach it: no links lead there"),
        ("BP PQ QX XP", "", "This ring cannot reach it: the only way there is the link from B to P"),
        ("BP PQ QX XP QR RA", "R", "This ring cannot reach it: the only way there is the link from B to P"),
        ("BX XP PB", "", "This ring cannot reach it: every way there passes through B"),
        ("AP BP PQ QX XP", "", "This ring cannot reach it: every way there passes through P"),
        ("AP PX XB", "", "No single detour reaches it"),
        ("BP PQ QX XP QR RA", "", "No single detour reaches it"),
    ],
)
def test_the_reason_tells_whether_any_ring_could_reach_a_site(links, excluded, reason):
    nodes, length = "ABCPQRX", np.full((7, 7), np.inf)
    for link in f"AB BC CA {links}".split():
        i, j = map(nodes.index, link)
        length[i, j] = length[j, i] = 1
    problem = Problem(nodes=list(nodes), length=length, profit=[0] * 6 + [9], excluded=list(excluded))
    assert [site.reason for site in best_left_out(Answer.given(problem, list("ABC")), 5)] == [reason]


def test_on_ducts_a_site_shares_the_route_and_pays_for_its_own_spur(town):
    costs = [2 * (6 + 7) / 2, 2 * ((6 + 3) / 2 + 2 * 2), 2 * ((3 + 7) / 2 + 2 * 1)]
    assert [share.cost for share in shares(town)] == costs
    assert sum(costs) == town.value.cost
    assert shares(Answer.given(town.problem, town.served, list("abc"))) == []


def test_on_ducts_only_a_site_whose_entry_is_passed_gets_a_gain(town):
    found = [(town.problem.nodes[site.node], site.value, site.reason) for site in best_left_out(town, 9)]
    assert found == [
        ("D", 7, "Would improve this ring"),
        ("Twin", 15 - 2 * 2 * 5, "Would not pay for its spur"),
        ("Side", None, "Needs another route: it is 9 of duct away from this one"),
        ("End", None, "No ring can reach it: no loop of ducts passes its entry"),
        ("Loop", None, "No ring can reach it: no loop of ducts joins it to two other sites"),
    ]


def test_on_ducts_a_loop_beyond_one_junction_is_out_of_this_ring_s_reach(town):
    problem = town.problem.replace(entries=town.problem.entries | {"End": ("h", 0)})
    last = best_left_out(Answer.given(problem, town.served, town.route), 9)[-1]
    assert last.reason == "This ring cannot reach it: there are no two separate ways to it"
