import dataclasses

import numpy as np
import pytest
from problems import circle

import qstsp


def two_towns(**keys):
    """Two squares with sides of length 2 ** 0.5, 100 apart."""
    return qstsp.Problem(nodes=list("abcdefgh"), coordinates=np.vstack([circle(4), circle(4, centre=(100, 0))]), **keys)


def test_each_town_gets_its_ring_and_the_backbone_joins_their_nearest_corners():
    network = qstsp.design(two_towns(profit=[10] * 8), ring_cost=5, backbone=True)
    assert [sorted(ring.ring) for ring in network.rings] == [list("abcd"), list("efgh")]
    assert network.objective == network.bound == pytest.approx(2 * (40 - 4 * 2**0.5 - 5))
    assert {"a", "g"} <= set(network.backbone.ring)
    assert network.backbone.length == pytest.approx(98 + 2**0.5 + np.hypot(99, 1))


def test_a_chain_pays_nothing_between_its_hubs():
    problem = qstsp.Problem(nodes=["west", "a", "b", "east"], coordinates=[[0, 0], [1, 0], [2, 0], [3, 0]])
    network = qstsp.design(problem, hubs=["west", "east"], dual_homing=True, require_all=True)
    assert ([ring.ring for ring in network.rings], network.objective) == ([["west", "a", "b", "east"]], -3)


@pytest.mark.parametrize(
    ("keys", "flags", "words"),
    [
        ({"max_nodes": 3}, {"max_rings": 2}, "8 sites must be served, but 2 rings of at most 3 nodes can hold only 6"),
        ({"max_nodes": 3}, {}, "8 sites need 3 rings of at most 3 nodes"),
        ({"max_length": 50}, {"hubs": ["a"]}, "'e' must be on a ring, but it is too far from every hub"),
        ({"max_link_length": 1.5, "excluded": ["a"]}, {}, "'b' must be on a ring, but it has only one usable link"),
        ({"max_length": 50}, {"max_rings": 1}, "no way to put all 8 required sites on rings"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(keys, flags, words):
    network = qstsp.design(two_towns(**keys), require_all=True, **flags)
    assert (network.status, network.rings, network.objective) == ("infeasible", None, None)
    assert words in network.message


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"hubs": ["z"]}, "'z'"),
        ({"hubs": ["a", "a"], "dual_homing": True}, "two different hubs"),
        ({"max_rings": 1.5}, "max_rings"),
        ({"require_all": "no"}, "True or False"),
        ({"method": "sdp"}, "auto or heuristic"),
    ],
)
def test_bad_flags_are_refused(flags, words):
    with pytest.raises(qstsp.InputError, match=words):
        qstsp.design(two_towns(), **flags)


def test_required_links_are_refused():
    with pytest.raises(qstsp.InputError, match="required_links"):
        qstsp.design(two_towns(required_links=[["a", "b"]]))


def test_the_checker_finds_a_node_on_two_rings_and_one_on_none():
    network = qstsp.design(two_towns(), require_all=True)
    first, second = network.rings
    changed = dataclasses.replace(network, rings=[first, dataclasses.replace(second, ring=list("aefg"))])
    assert qstsp.check(two_towns(), changed).violations == [
        "The node 'a' is on rings 1 and 2; only a hub may be on several.",
        "The required node 'h' is on no ring.",
    ]


def test_a_backbone_on_ducts_lists_no_site_that_it_only_passes():
    labels = [str(k) for k in range(9)]
    ducts = [[labels[k - 1], labels[k], 1] for k in range(9)]
    network = qstsp.design(qstsp.Problem(nodes=labels, ducts=ducts, max_nodes=3), require_all=True, backbone=True)
    assert (len(network.backbone.route), len(network.backbone.ring)) == (9, 3)
