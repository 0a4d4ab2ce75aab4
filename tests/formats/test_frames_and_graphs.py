from math import inf

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qstsp

SITES = pd.DataFrame({"name": ["1", "01", "NA"], "x": [0, 3, 3], "y": [0.0, 0, 4], "required": [True, False, False]})
ROWS = pd.DataFrame({"from": ["1", "01"], "to": ["01", "NA"], "demand": [1.234, 5]})


@pytest.mark.parametrize(
    "sites", [SITES, SITES.set_index("name"), SITES.set_index("name").rename_axis(None), SITES.convert_dtypes()]
)
@pytest.mark.parametrize(
    "demands",
    [
        ROWS,
        ROWS.astype(str),
        ROWS.set_index(["from", "to"]),
        ROWS.pivot(index="from", columns="to", values="demand"),
        ROWS.pivot(index="from", columns="to", values="demand").convert_dtypes().reset_index(),
    ],
)
def test_frames_read_like_files(sites, demands):
    problem = qstsp.read(sites, demands=demands)
    assert (problem.nodes, problem.required) == (("1", "01", "NA"), ("1",))
    assert (problem.length[0, 2], problem.revenue[1].tolist()) == (5, [1.234, 0, 5])


def test_a_frame_of_a_bare_matrix_is_labelled_by_position():
    links = pd.DataFrame(np.array([[0, 1, inf], [1, 0, 2], [inf, 2, 0]]))
    assert qstsp.read(pd.DataFrame({"id": [2, 1, 0]}), links=links).length[0].tolist() == [0, 2, inf]


def test_a_fault_in_a_frame_names_its_position():
    with pytest.raises(qstsp.InputError, match="the sites frame, row 1, column 'x', is blank"):
        qstsp.read(SITES.assign(x=[0, None, 3]))


def test_a_graph_gives_nodes_links_and_their_attributes():
    graph = nx.Graph(name="mine")
    graph.add_node("Total", profit=10, required=True, name="ignored")
    graph.add_edge("Total", 1, weight=2, cost=7)
    graph.add_edge(1, (0, 1), weight=3.5, cost=1)
    demands = nx.DiGraph([("Total", 1, {"demand": 4}), (1, "Total", {"demand": 1})])
    problem = qstsp.Problem.from_networkx(graph, demands=demands, max_nodes=3)
    assert (problem.name, problem.nodes, problem.required) == ("mine", ("Total", "1", "(0, 1)"), ("Total",))
    assert (problem.length[0].tolist(), problem.cost[1].tolist()) == ([0, 2, inf], [7, 0, 1])
    assert (problem.profit.tolist(), problem.revenue[0, 1], problem.max_nodes) == ([10, 0, 0], 5, 3)


def test_edges_without_lengths_are_measured_between_positions():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: (0, 0), 1: np.array([3, 0]), 2: [3, 4]}, "pos")
    assert qstsp.Problem.from_networkx(graph).length[0].tolist() == [0, 3, inf]
    assert qstsp.Problem.from_networkx(graph, all_links=True).length[0].tolist() == [0, 3, 5]
    assert qstsp.Problem.from_networkx(graph, geographic=True).length[0, 1] == pytest.approx(333.585, abs=1e-3)


def test_the_option_names_another_attribute():
    graph = nx.Graph([("a", "b", {"weight": 1, "span": 8})])
    assert qstsp.Problem.from_networkx(graph, column={"length": "span"}).length[0, 1] == 8


def test_an_empty_graph_is_an_empty_problem():
    assert qstsp.Problem.from_networkx(nx.Graph()).nodes == ()


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.DiGraph([(0, 1, {"length": 1}), (1, 0, {"length": 2})]), "length 2, but"),
        (nx.path_graph(3), "no column of lengths"),
        (nx.Graph([(1, "1", {"length": 1})]), "'1' again"),
        ([[0, 1]], "give a NetworkX graph"),
    ],
)
def test_a_faulty_graph_is_refused(graph, message):
    with pytest.raises(qstsp.InputError, match=message):
        qstsp.Problem.from_networkx(graph)
