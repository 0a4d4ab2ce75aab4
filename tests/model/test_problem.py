import math
import pickle

import numpy as np
import pytest

import qstsp

TRIANGLE = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"length": None}, "neither length nor coordinates"),
        ({"length": [[0, 1, 2], [1, 0], [2, 1, 0]]}, r"length\[1\] has 2 entries; give 3"),
        ({"length": [[0, 1, 2], [1, 0, math.nan], [2, 1, 0]]}, r"length\[1\]\[2\] is NaN"),
        ({"length": [[0, -1, 2], [-1, 0, 1], [2, 1, 0]]}, r"length\[0\]\[1\] is -1"),
        ({"length": [[0, 1, 2], [1, 0, 1], [9, 1, 0]]}, "from '0' to '2', is 2, but the way back is 9"),
        ({"length": [[0, 1, None], [1, 0, 1], [9, 1, 0]]}, "is missing, but the way back is 9"),
        ({"length": [[0, "1", 2], [1, 0, 1], [2, 1, 0]]}, r"length\[0\]\[1\] is '1'; give a number"),
        (
            {"revenue": [[1, 0, 0], [0, 0, 0], [0, 0, 0]]},
            r"revenue\[0\]\[0\] is 1; put what a node earns alone in profit",
        ),
        ({"revenue": [[0, 1, 0], [2, 0, 0], [0, 0, 0]]}, "fill only one triangle"),
        ({"profit": [1, 2]}, "profit has 2 entries; give 3"),
        ({"profit": [1, True, 2]}, r"profit\[1\] is True"),
        ({"profit": [1, math.inf, 2]}, r"profit\[1\] is inf"),
        ({"nodes": ["a", "b", "a"]}, r"nodes\[0\] and nodes\[2\] are both 'a'"),
        ({"nodes": ["Berlin", "b", "c"], "required": ["berlim"]}, "Did you mean 'Berlin'"),
        ({"required": "0"}, "give a list of labels"),
        ({"required_links": [["0", "0"]]}, "two different labels"),
        ({"max_length": -1}, "max_length is -1; give a number of at least 0"),
        ({"max_nodes": 2.5}, "give a whole number"),
        ({"max_lenght": 5}, "Did you mean 'max_length'"),
        ({"cost": TRIANGLE, "cost_per_length": 2}, "keep one of them"),
        ({"cost": [[0, None, 1], [None, 0, 1], [1, 1, 0]]}, "give its cost"),
        ({"coordinates": [[0, 0], [0, 91], [1, 1]], "geographic": True}, r"coordinates\[1\]\[1\] is 91"),
    ],
)
def test_malformed_input_is_refused_with_its_place_and_remedy(keys, words):
    with pytest.raises(qstsp.InputError, match=words):
        qstsp.Problem(**{"length": TRIANGLE, **keys})


@pytest.mark.parametrize("part", [np.triu, np.tril, np.array])
def test_a_pair_counts_once_whichever_way_the_revenue_is_given(part):
    problem = qstsp.Problem(length=TRIANGLE, revenue=part([[0, 10, 20], [10, 0, 30], [20, 30, 0]]))
    assert qstsp.check(problem, ["0", "1", "2"]).objective == 60 - 12


def test_great_circles_have_the_stated_radius():
    problem = qstsp.Problem(coordinates=[[0, 0], [90, 0], [0, 90]], geographic=True)
    assert problem.length[0, 1] == problem.length[1, 0] == pytest.approx(math.pi / 2 * 6371.0088, rel=1e-14)


def test_a_problem_is_immutable_and_replace_copies_it():
    lengths = np.array(TRIANGLE, dtype=float)
    problem = qstsp.Problem(length=lengths, cost=TRIANGLE, max_nodes=3, name="three")
    lengths[0, 1] = 99
    with pytest.raises(AttributeError):
        problem.max_nodes = 2
    with pytest.raises(ValueError, match="read-only"):
        problem.length[0, 1] = 99
    other = problem.replace(cost_per_length=2, max_nodes=None, name=None)
    assert (other.cost, other.cost_per_length, other.max_nodes, other.name) == (None, 2, None, "problem")
    assert (problem.length[0, 1], problem.max_nodes) == (3, 3)


def test_the_fingerprint_follows_the_data_and_not_the_limits():
    problem = qstsp.Problem(length=TRIANGLE)
    assert problem.replace(max_length=5).fingerprint == pickle.loads(pickle.dumps(problem)).fingerprint
    assert problem.replace(profit=[0, 0, 1]).fingerprint != problem.fingerprint
