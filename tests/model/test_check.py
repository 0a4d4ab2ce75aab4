import pytest

import qstsp

SQUARE = qstsp.Problem(
    nodes=list("abcd"),
    length=[[0, 1, None, 4], [1, 0, 2, 5], [None, 2, 0, 3], [4, 5, 3, 0]],
    profit=[10, 20, 30, 40],
    revenue=[[0, 1, 2, 3], [0, 0, 4, 5], [0, 0, 0, 6], [0, 0, 0, 0]],
    cost_per_length=2,
)


def test_a_ring_is_worth_its_profits_and_pairs_less_its_links():
    verdict = qstsp.check(SQUARE, ["a", "b", "d"])
    assert (verdict.profit, verdict.revenue, verdict.length, verdict.cost) == (70, 1 + 3 + 5, 10, 20)
    assert (verdict.objective, verdict.feasible, verdict.violations) == (59, True, [])


@pytest.mark.parametrize(
    ("keys", "ring", "words"),
    [
        ({}, "abc", "no link from 'c' to 'a'"),
        ({}, "ab", "at least 3 nodes"),
        ({}, "abdb", "visits 'b' 2 times"),
        ({"max_length": 9.999999}, "abd", "over max_length"),
        ({"max_nodes": 3}, "abcd", "over max_nodes"),
        ({"min_nodes": 1}, "", "under min_nodes"),
        ({"max_link_length": 4}, "abd", "over max_link_length"),
        ({"required": ["c"]}, "abd", "required node 'c'"),
        ({"excluded": ["d"]}, "abd", "excluded node 'd'"),
        ({"required_links": [["d", "b"]]}, "abcd", "required link from 'd' to 'b'"),
    ],
)
def test_each_broken_rule_is_named(keys, ring, words):
    verdict = qstsp.check(SQUARE.replace(**keys), list(ring))
    assert not verdict.feasible
    assert [words in violation for violation in verdict.violations] == [True]
