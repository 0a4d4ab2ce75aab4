"""How sites get their labels, and how tables of pairs find them."""

import networkx as nx
import pandas as pd
import pytest

import qstsp

pytestmark = pytest.mark.filterwarnings("error")

POINTS = pd.DataFrame({"x": [0, 3, 3], "y": [0, 0, 4]}, index=[30, 10, 20])
CROSSED = "node_id,name,x,y\n1,3,0,0\n2,1,0,1\n3,2,1,1\n"
STOPS = "stop_code,stop_id,stop_name,stop_lat,stop_lon\n7,S1,Mill,52,9\n8,S2,Park,52,9.1\n9,S3,Mill,52.1,9\n"


def notes(problem):
    return "\n".join(problem.notes)


@pytest.mark.parametrize(
    "sites",
    [
        POINTS,
        POINTS.assign(street_count=[1, 2, 3]),
        POINTS.rename_axis("osmid"),
        POINTS.rename_axis("Knoten"),
        POINTS.rename_axis("osmid").reset_index(),
    ],
)
def test_the_index_names_the_sites_where_no_column_does(sites):
    problem = qstsp.read(sites, demands=pd.DataFrame({"u": [10], "v": [20], "demand": [5]}))
    assert (problem.nodes, problem.revenue[1, 2]) == (("30", "10", "20"), 5)


def test_a_column_of_names_is_preferred_to_the_index():
    sites = POINTS.assign(name=["A", "B", "C"]).rename_axis("osmid")
    problem = qstsp.read(sites, demands=pd.DataFrame({"u": [10], "v": [20], "demand": [5]}))
    assert (problem.nodes, problem.revenue[1, 2]) == (("A", "B", "C"), 5)


def test_an_index_that_repeats_or_only_counts_hides_no_names():
    assert qstsp.read(POINTS.set_axis([0, 1, 0])).nodes == ("0", "1", "2")
    with pytest.raises(qstsp.InputError, match="name=Ort"):
        qstsp.read(POINTS.reset_index(drop=True).assign(Ort=["A", "B", "C"]))


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("from_node_id,to_node_id,demand\n1,2,5\n", (0, 1)),
        ("Source ID,Target ID,demand\n1,2,5\n", (0, 1)),
        ("origin_code,destination_code,demand\n1,2,5\n", (0, 1)),
        ("from_name,to_name,demand\n1,2,5\n", (1, 2)),
        ("id,1,2\n1,,5\n", (0, 1)),
        ("name,1,2\n1,,5\n", (1, 2)),
    ],
)
def test_the_headers_tell_ids_from_names_that_are_numbers(write, text, pair):
    assert qstsp.read(write("s.csv", CROSSED), demands=write("d.csv", text)).revenue[pair] == 5


@pytest.mark.parametrize("text", ["from,to,demand\n1,2,5\n", ",1,2\n1,,5\n"])
def test_ends_that_fit_two_columns_need_a_choice(write, text):
    sites, demands = write("s.csv", CROSSED), write("d.csv", text)
    with pytest.raises(qstsp.InputError, match=r"'name' or by the column 'node_id'.*--column name=node_id"):
        qstsp.read(sites, demands=demands)
    assert qstsp.read(sites, demands=demands, column={"name": "node_id"}).revenue[0, 1] == 5
    assert qstsp.read(sites, demands=demands, column={"name": "name"}).revenue[1, 2] == 5


def test_two_columns_that_agree_need_no_choice(write):
    sites = write("s.csv", "id,name,x,y\n1,1,0,0\n2,2,0,1\n3,Hub,1,1\n")
    assert qstsp.read(sites, demands=write("d.csv", "from,to,demand\n1,2,5\n")).revenue[0, 1] == 5


def test_ends_called_ids_that_fit_only_the_names_are_warned_of(write):
    sites = write("s.csv", CROSSED.replace("1,3,", "1,4,"))
    with pytest.warns(UserWarning, match="no site has the 'node_id' '4'"):
        qstsp.read(sites, demands=write("d.csv", "from_id,to_id,demand\n1,4,5\n"))


def test_edges_join_the_graphs_own_nodes_whatever_labels_them():
    graph = nx.Graph([(1, 2, {"length": 5}), (2, 3, {"length": 6})])
    nx.set_node_attributes(graph, {1: 3, 2: 1, 3: 2}, "ref")
    problem = qstsp.Problem.from_networkx(graph, column={"name": "ref"})
    assert (problem.nodes, problem.length[0, 1]) == (("3", "1", "2"), 5)


@pytest.mark.parametrize("text", [STOPS, STOPS.replace("S3,Mill", "S3,")])
def test_ids_give_the_labels_where_names_repeat_or_lack(write, text):
    problem = qstsp.read(write("stops.txt", text), demands=write("d.csv", "from_stop_id,to_stop_id,trips\nS3,S2,4\n"))
    assert (problem.nodes, problem.revenue[1, 2], problem.geographic) == (("S1", "S2", "S3"), 4, True)
    assert "'stop_id' gives the labels" in notes(problem)


def test_a_name_of_two_sites_names_neither(write):
    with pytest.raises(qstsp.InputError, match=r"'Mill', which several sites.*'stop_id'"):
        qstsp.read(write("stops.txt", STOPS), demands=write("d.csv", "from,to,trips\nMill,Park,4\n"))


@pytest.mark.parametrize(
    ("labels", "text"),
    [
        ("1 2", "from,to,demand\n1.0,2.00,5\n"),
        ("1 2", "from;to;demand\n1,0;2,0;5\n"),
        ("1 2", "from to demand\n1.000000000000000000e+00 2.000000000000000000e+00 5\n"),
        ("1 2", ",1.0,2.0\n1.0,0,5\n"),
        ("1.0 2.0", "from,to,demand\n1,2,5\n"),
        ("1.0 2 1", "from,to,demand\n1.0,2.0,5\n"),
    ],
)
def test_a_whole_number_matches_with_or_without_decimals(write, labels, text):
    sites = write("s.csv", "id,x,y\n" + "".join(f"{label},0,{k}\n" for k, label in enumerate(labels.split())))
    assert qstsp.read(sites, demands=write("d.txt", text)).revenue[0, 1] == 5


@pytest.mark.parametrize("name", ["1.5", "01", "7.0", "1.000"])
def test_other_spellings_of_numbers_are_other_labels(write, name):
    sites = write("s.csv", "id,x,y\n1,0,0\n2,0,1\n007,1,1\n1000,1,0\n")
    with pytest.raises(qstsp.InputError, match="no site"):
        qstsp.read(sites, demands=write("d.csv", f"from,to,demand\n{name},2,5\n"))


def test_a_numbered_square_frame_may_end_in_its_sums_or_its_sites():
    sites, square = POINTS.reset_index(drop=True), pd.DataFrame([[0, 5, 1], [0, 0, 2], [0, 0, 0]])
    assert qstsp.read(sites, demands=square.assign(out=[6, 2, 0])).revenue[0].tolist() == [0, 5, 1]
    square = square.iloc[::-1].reset_index(drop=True)
    assert qstsp.read(sites, demands=square.assign(site=[2, 1, 0])).revenue[0].tolist() == [0, 5, 1]


def test_a_square_frame_may_have_floats_across_and_integers_down():
    square = pd.DataFrame([[0, 5], [0, 0]], index=[10, 20], columns=[10.0, 20.0])
    assert qstsp.read(POINTS, demands=square).revenue[1, 2] == 5
