"""What stands for a node's label."""

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import qstsp

CORNERS = [[0, 0], [3, 0], [3, 4], [0, 4]]


@pytest.mark.parametrize(
    ("nodes", "given", "meant"),
    [
        (["1", "2"], 1.0, "1"),
        (["1", "2"], np.float32(1), "1"),
        (["1", "2"], "1.0", "1"),
        (["1", "2"], "1.000000000000000000e+00", "1"),
        (["1.0", "2.0"], 1, "1.0"),
        (["1", "1.0"], 1.0, "1.0"),
        (["1", "1.0"], 1, "1"),
        (np.array([1.0, 2.5]), 1, "1"),
        (np.array([1.0, 2.5]), 2.5, "2.5"),
        ([(0, 0), (0, 1)], (0, 1), "(0, 1)"),
        ([(0, 0), (0, 1)], "(0,1)", "(0, 1)"),
        ([(0, 0), (0, 1)], (np.int64(0), 1.0), "(0, 1)"),
        ([("a", np.int64(0)), ("a", (1, 2))], ("a", 0), "('a', 0)"),
    ],
)
def test_a_number_or_a_tuple_stands_for_its_label(nodes, given, meant):
    assert qstsp.Problem(nodes=nodes, coordinates=CORNERS[:2], required=[given]).required == (meant,)


@pytest.mark.parametrize("given", ["007", "7e0", "1.10", 7.5, np.nan, True, None, np.timedelta64(7), (7,), [7], 3])
def test_what_only_resembles_a_label_is_refused(given):
    with pytest.raises(qstsp.InputError, match="required"):
        qstsp.Problem(nodes=["7", "1.1", "3.0", "3.00"], coordinates=CORNERS, required=[given])


@pytest.mark.parametrize("node", [lambda k: (k, "x"), lambda k: (np.int64(k), 0), float, lambda k: frozenset([k])])
def test_a_graphs_own_nodes_serve_wherever_labels_do(node):
    a, b, c, d = map(node, range(4))
    graph = nx.complete_graph([a, b, c, d])
    nx.set_edge_attributes(graph, 5, "length")
    problem = qstsp.Problem.from_networkx(graph, required=[a], excluded=[d], required_links=[(b, c)])
    assert qstsp.check(problem, [a, b, c]).feasible
    assert qstsp.solve(problem, start=[a, b, c, a], threads=1).objective == -15
    assert [row.objective for row in qstsp.sweep(problem, max_nodes=[3], start=[a, b, c, a], threads=1)] == [-15]
    assert qstsp.plot(problem, [a, b, c, a], ax=Figure().add_subplot()).has_data()


def test_a_ring_may_end_where_it_began_but_only_once():
    problem = qstsp.Problem(nodes=list("ABCD"), coordinates=CORNERS, max_nodes=3)
    verdict = qstsp.check(problem, list("ABCA"))
    assert (verdict.feasible, verdict.objective) == (True, -12)
    assert not any(qstsp.check(problem, list(ring)).feasible for ring in ("ABCAA", "AABC", "ABACA", "ABA", "AA"))
