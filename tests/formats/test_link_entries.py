"""Links that are listed twice, one way, or as having no way."""

from math import inf, nan

import networkx as nx
import pandas as pd
import pytest

import qstsp

pytestmark = pytest.mark.filterwarnings("error")

BOTH_WAYS = [("Aston", "Brill", 10), ("Brill", "Aston", 12), ("Aston", "Crewe", 7), ("Crewe", "Aston", 7)]


def notes(problem):
    return "\n".join(problem.notes)


def frame(rows, *values):
    return pd.DataFrame(rows, columns=["from", "to", *(values or ["length"])])


def graph(kind, rows, value="length"):
    return kind([(a, b, {value: amount}) for a, b, amount in rows])


@pytest.fixture(params=["rows", "square", "sheet", "frame", "square frame", "graph", "multigraph"])
def directed(request, write, workbook):
    """Links that go by direction, in each form that can say so."""

    def directed(rows):
        square = frame(rows).pivot(index="from", columns="to", values="length")
        return {
            "rows": lambda: write("l.csv", frame(rows).to_csv(index=False)),
            "square": lambda: write("l.tsv", square.to_csv(sep="\t")),
            "sheet": lambda: workbook(Links=[["from", "to", "km"], *rows]),
            "frame": lambda: frame(rows),
            "square frame": lambda: square,
            "graph": lambda: graph(nx.DiGraph, rows),
            "multigraph": lambda: graph(nx.MultiDiGraph, [*rows, (*rows[0][:2], 99)]),
        }[request.param]()

    return directed


def test_directions_that_differ_need_a_rule(sites, directed):
    links = directed(BOTH_WAYS)
    with pytest.raises(qstsp.InputError, match=r"12, but .* 10; .*--asymmetric \(asymmetric="):
        qstsp.read(sites, links=links)
    for rule, length in {"mean": 11, "min": 10, "max": 12}.items():
        problem = qstsp.read(sites, links=links, asymmetric=rule)
        assert problem.length[0].tolist() == [0, length, 7, inf]
        assert "differs by direction for 1 pair" in notes(problem)
        assert "one-way" not in notes(problem)


def test_a_one_way_link_works_both_ways_with_a_note(sites, directed):
    problem = qstsp.read(sites, links=directed([*BOTH_WAYS, ("Derby", "Aston", 3)]), asymmetric="max")
    assert problem.length[0, 3] == 3
    assert "1 one-way link" in notes(problem) and "'Derby' to 'Aston'" in notes(problem)


def test_links_that_are_listed_once_are_not_one_way(sites, write):
    rows = BOTH_WAYS[::2]
    for links in (frame(rows), graph(nx.Graph, rows), write("l.csv", ",Brill,Crewe\nAston,10,7\n")):
        assert "one-way" not in notes(qstsp.read(sites, links=links))
    assert "2 one-way links" in notes(qstsp.read(sites, links=graph(nx.DiGraph, rows)))


def test_costs_that_differ_by_direction_follow_the_same_rule(sites):
    links = frame([("Aston", "Brill", 4, 10), ("Brill", "Aston", 4, 13)], "length", "cost")
    with pytest.raises(qstsp.InputError, match=r"cost 13.*--asymmetric"):
        qstsp.read(sites, links=links)
    assert qstsp.read(sites, links=links, asymmetric="mean").cost[0, 1] == 11.5
    assert qstsp.read(sites, links=graph(nx.DiGraph, BOTH_WAYS, "cost"), asymmetric="max").cost[0, 1] == 12


@pytest.mark.parametrize("rule", ["mean", "min", "max"])
def test_a_triangle_of_zeros_is_never_the_way_back(sites, write, rule):
    links = write("l.csv", ",Aston,Brill,Crewe\nAston,0,4,5\nBrill,0,0,3\nCrewe,0,0,0\n")
    with pytest.raises(qstsp.InputError, match="may mean no link"):
        qstsp.read(sites, links=links, asymmetric=rule)


@pytest.mark.parametrize("second", [("Aston", "Brill", 8), ("Brill", "Aston", 8)])
def test_the_shorter_of_parallel_links_is_kept(sites, second):
    rows = [("Aston", "Brill", 10), ("Aston", "Crewe", 7), second, ("Aston", "Derby", 3), ("Aston", "Brill", 9)]
    for links in (frame(rows), graph(nx.MultiGraph, rows)):
        problem = qstsp.read(sites, links=links)
        assert problem.length[0].tolist() == [0, 8, 7, 3]
        assert "shorter of parallel links is kept for 1 pair" in notes(problem)


def test_a_parallel_link_with_a_cost_gives_way_only_if_it_is_no_cheaper(sites):
    def read(cost, **options):
        rows = [("Aston", "Brill", 10, cost), ("Aston", "Brill", 8, 50)]
        return qstsp.read(sites, links=frame(rows, "length", "cost"), **options)

    assert (read(60).length[0, 1], read(60).cost[0, 1]) == (8, 50)
    with pytest.raises(qstsp.InputError, match=r"row 0.*row 1.*shorter costs more"):
        read(40)
    assert read(40, cost_per_length=2).length[0, 1] == 8


@pytest.mark.parametrize("nothing", ["", "NULL", "NA", "nan", "Inf", "no route", "-"])
@pytest.mark.parametrize(
    "text",
    [
        "from,to,time\nAston,Aston,{0}\nAston,Brill,6\nAston,Crewe,{0}\nBrill,Crewe,7\n",
        "from,to,cost\nAston,Brill,6\nAston,Crewe,{0}\nBrill,Crewe,7\nCrewe,Aston,{0}\n",
        "from,to,km,cost\nAston,Crewe,{0},{0}\nAston,Brill,6,1\nBrill,Crewe,7,1\n",
        ",Aston,Brill,Crewe\nAston,0,6,{0}\nBrill,6,0,7\nCrewe,{0},7,0\n",
    ],
)
def test_a_pair_without_a_way_is_no_link_and_is_named(sites, write, text, nothing):
    problem = qstsp.read(sites, links=write("l.csv", text.format(nothing)))
    assert problem.length[0, 1] < problem.length[0, 2] == inf
    assert "no link: 'Aston' to 'Crewe'." in notes(problem)


@pytest.mark.parametrize("nothing", [None, nan, inf])
def test_frames_and_graphs_may_have_pairs_without_a_way(sites, nothing):
    rows = [("Aston", "Brill", 6), ("Aston", "Crewe", nothing)]
    for links in (frame(rows), graph(nx.Graph, rows)):
        assert qstsp.read(sites, links=links).length[0].tolist() == [0, 6, inf, inf]


def test_a_way_that_is_missing_in_one_direction_is_one_way(sites):
    problem = qstsp.read(sites, links=frame([("Aston", "Brill", None), ("Brill", "Aston", 6)]))
    assert problem.length[0, 1] == 6
    assert "one-way" in notes(problem) and "no way" not in notes(problem)


@pytest.mark.parametrize(
    "links",
    [
        frame([("Aston", "Brill", 6, 1), ("Aston", "Crewe", None, 1)], "length", "cost"),
        frame([("Aston", "Brill", 6, 1), ("Aston", "Crewe", 5, None)], "length", "cost"),
        nx.Graph([("Aston", "Brill", {"length": 6}), ("Aston", "Crewe")]),
    ],
)
def test_a_link_that_exists_but_lacks_a_value_is_refused(sites, links):
    with pytest.raises(qstsp.InputError, match=r"row 1, .* is blank"):
        qstsp.read(sites, links=links)
