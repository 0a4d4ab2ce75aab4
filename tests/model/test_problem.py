import copy
import math
import pickle

import numpy as np
import pytest

import qstsp
from qstsp._model.problem import Origin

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


def arrays_of(problem):
    routes = problem.routes
    return [problem.length, problem.cost, problem.revenue, problem.profit, problem.coordinates, *vars(routes).values()]


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, lambda problem: pickle.loads(pickle.dumps(problem))])
def test_a_copy_is_read_only_too(tmp_path, copied):
    (tmp_path / "p.json").write_text('{"format": "qstsp/1", "coordinates": [[0, 0], [3, 0], [0, 4]]}')
    problem = qstsp.read(tmp_path / "p.json", length=TRIANGLE, cost=TRIANGLE, revenue=TRIANGLE, shortest_paths=True)
    assert [array.flags.writeable for array in arrays_of(copied(problem))] == [False] * 7


def test_a_pickle_from_the_first_release_loads_read_only():
    origin, problem = object.__new__(Origin), object.__new__(qstsp.Problem)
    next_node = np.array([[0, 1, 1], [0, 1, 2], [1, 1, 2]], dtype=np.int16)
    vars(origin).update(unit="km", notes=("A note.",), files=(), network=np.ones((3, 3)), next_node=next_node)
    state = dict.fromkeys(["cost_per_length", "max_length", "max_nodes", "min_nodes", "max_link_length"])
    state |= dict.fromkeys(["required", "excluded", "required_links"], ())
    state |= {key: np.array(TRIANGLE, dtype=float) for key in ("_length", "_revenue", "cost")}
    state |= {"name": "old", "nodes": tuple("abc"), "_positions": {"a": 0, "b": 1, "c": 2}, "geographic": False}
    state |= {"profit": np.zeros(3), "coordinates": np.zeros((3, 2)), "_origin": origin, "_cache": {}}
    problem.__setstate__(state)
    assert (problem.notes, problem.route(0, 2)) == (("A note.",), [0, 1, 2])
    assert not any(array.flags.writeable for array in arrays_of(problem))
    assert qstsp.check(problem.replace(profit=[1, 1, 1]), list("abc")).objective == 3 + 12 - 12
