import random
from itertools import pairwise
from math import inf

import networkx as nx
import pytest

import qstsp


@pytest.mark.parametrize("seed", range(30))
def test_legs_follow_shortest_routes_and_cost_what_their_links_do(seed):
    chance = random.Random(seed)
    graph = nx.gnm_random_graph(14, chance.randint(8, 40), seed=seed)
    for _, _, data in graph.edges(data=True):
        data.update(length=chance.choice([0, 0.1, 0.2, 0.3, 1, 7]), cost=chance.randint(-3, 9))
    problem = qstsp.Problem.from_networkx(graph, shortest_paths=True)
    for i, reached in nx.all_pairs_dijkstra_path_length(graph, weight="length"):
        assert problem.length[i].tolist() == pytest.approx([reached.get(j, inf) for j in graph])
        for j in reached.keys() - {i}:
            route = problem.route(i, j)
            assert (route[0], route[-1], route[::-1]) == (i, j, problem.route(j, i))
            assert sum(problem.routes.network[a, b] for a, b in pairwise(route)) == pytest.approx(reached[j])
            assert nx.path_weight(graph, route, "cost") == problem.cost[i, j]


def test_of_equally_short_routes_the_cheapest_is_taken(sites, write):
    links = write("l.csv", "from,to,cost\nAston,Brill,5\nBrill,Crewe,5\nCrewe,Derby,1\nDerby,Aston,1\n")
    problem = qstsp.read(sites, links=links, shortest_paths=True)
    assert (problem.route(0, 2), problem.length[0, 2], problem.cost[0, 2]) == ([0, 3, 2], 700, 2)


def test_without_shortest_paths_a_leg_is_its_link(sites):
    problem = qstsp.read(sites)
    assert (problem.route(2, 0), problem.routes) == ([2, 0], None)


def test_shortest_paths_need_links(sites):
    with pytest.raises(qstsp.InputError, match=r"--shortest-paths.*needs links"):
        qstsp.read(sites, shortest_paths=True)
