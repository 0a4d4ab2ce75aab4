import json
from math import inf

import numpy as np
import pytest

import qstsp


def notes(problem):
    return "\n".join(problem.notes)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,demand\nAston,Brill,1\nBrill,Aston,2\nAston,Brill,4\nCrewe,Aston,0.5\n",
        "Demand (Mbit/s);Destination;Origin\n7;Brill;Aston\n0,5;Crewe;Aston\n7,5;;Total\n",
        "source\ttarget\tGbit/s\nASTON\tbrill\t7\nAston\tCrewe\t.5\nAston\tDerby\t\n",
        ",Aston,Brill,Crewe\nAston,,5,0.5\nBrill,2,x,\nCrewe,-,,\n",
        "Traffic\n\nfrom/to;Crewe;Brill;Total;Remark\nAston;0,5;7;7,5;new\nTotal;0,5;7;7,5;\n",
        "Brill,Aston,site\n,7,Brill\n,0.5,Crewe\n",
        "Aston Brill Crewe\nAston 0 7 0\nCrewe 0.5 0 0\n",
    ],
)
def test_demands_add_up_in_every_shape(sites, write, text):
    problem = qstsp.read(sites, demands=write("d.txt", text), revenue_per_demand=2)
    assert problem.revenue.tolist() == [[0, 14, 1, 0], [14, 0, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0]]
    assert "for 2 pairs" in notes(problem)


def test_demand_within_a_site_is_left_out_and_reported(sites, write):
    problem = qstsp.read(sites, demands=write("d.csv", "from,to,demand\nAston,Aston,9\nAston,Brill,1\n"))
    assert problem.revenue.sum() == 2
    assert "to itself: 9 in all" in notes(problem)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,revenue\nAston,Brill,7\nBrill,Aston,7\nCrewe,Brill,-2\n",
        ",Aston,Brill,Crewe\nAston,0,7,0\nBrill,7,0,-2\nCrewe,0,-2,0\n",
        ",Crewe,Aston,Brill\nCrewe,0,0,-2\nAston,0,0,7\nBrill,0,0,0\n",
        ",Aston,Brill\nBrill,7\nCrewe,,-2\n",
    ],
)
def test_revenues_count_once_in_every_shape(sites, write, text):
    assert qstsp.read(sites, revenues=write("r.csv", text)).revenue[1].tolist() == [7, 0, -2, 0]


def test_demands_and_revenues_given_together_add_up(sites, write):
    table = write("t.csv", "from,to,value\nAston,Brill,7\nBrill,Aston,7\n")
    assert qstsp.read(sites, demands=table, revenues=table).revenue[0, 1] == 21


def test_links_without_lengths_are_measured_and_no_others_exist(sites, write):
    problem = qstsp.read(sites, links=write("l.csv", "from,to\nAston,Crewe\nBrill,Aston\nAston,Brill\n"))
    assert problem.length[0].tolist() == [0, 300, 500, inf]
    assert "Read 2 links" in notes(problem)
    assert "No link reaches the site 'Derby'" in notes(problem)


@pytest.mark.parametrize(
    "text",
    [
        "source,target,Distance (mi)\nA,B,2\nB,A,2\nA,C,3.5\n",
        "from,to,travel_time,length_mi\nA,B,9,2\nA,C,9,3.5\n",
        "from,to,length\nA,B,2 mi\nA,C,3.5 mi\n",
        "mi,A,B,C\nA,0,2,3.5\nB,2,0,\nC,3.5,inf,0\n",
    ],
)
def test_sites_need_no_coordinates_where_links_have_lengths(write, text):
    problem = qstsp.read(write("s.csv", "name\nA\nB\nC\n"), links=write("l.csv", text))
    assert problem.length.tolist() == [[0, 2, 3.5], [2, 0, inf], [3.5, inf, 0]]
    assert (problem.coordinates, problem.origin.unit) == (None, "mi")


def test_links_have_their_own_costs_unless_a_cost_per_length_is_given(sites, write):
    links = write("l.csv", "from,to,cost\nAston,Brill,1\nBrill,Crewe,2\nCrewe,Aston,-4\n")
    ring = ["Aston", "Brill", "Crewe"]
    assert qstsp.check(qstsp.read(sites, links=links), ring).cost == -1
    assert qstsp.check(qstsp.read(sites, links=links, cost_per_length=2), ring).cost == 2400


def test_a_zero_in_a_square_joins_two_sites_at_one_place(sites, write):
    links = write("l.csv", ",Aston,Brill,Crewe\nAston,0,0,5\nBrill,0,0,5\nCrewe,5,5,0\n")
    assert qstsp.read(sites, links=links).length[0].tolist() == [0, 0, 5, inf]


def test_pairs_may_use_the_ids_beside_the_names(write):
    sites = write("s.csv", "id,name,x,y\n1,A,0,0\n01,B,0,1\nNA,C,1,0\n")
    problem = qstsp.read(sites, demands=write("d.csv", "from,to,demand\n01,NA,3\n"))
    assert (problem.nodes, problem.revenue[1, 2]) == (("A", "B", "C"), 3)


def test_numbered_sites_in_rows_without_a_header_are_no_square(write):
    sites = write("s.csv", "id,x,y\n1,0,0\n2,0,1\n3,1,0\n")
    with pytest.raises(qstsp.InputError, match="Add a header"):
        qstsp.read(sites, demands=write("d.csv", "1,2,3\n2,3,1\n3,1,2\n"))


def test_sites_may_be_called_like_headers(write):
    sites = write("s.csv", "name,x,y\nStart,0,0\nEnd,0,1\nTotal,1,0\n")
    assert qstsp.read(sites, demands=write("d.csv", ",Start,End,Total\nStart,,4,1\n")).revenue[0].tolist() == [0, 4, 1]
    assert qstsp.read(sites, demands=write("d.csv", "start,end,demand\nStart,End,4\n")).revenue[0, 1] == 4


def test_each_table_may_have_its_own_column_choice(sites, write):
    demands = write("d.csv", "Von,Nach,Menge,Jahr\nAston,Brill,3,2030\n")
    links = write("l.csv", "Anfang,Nach\nAston,Crewe\n")
    column = {"links.from": "Anfang", "from": "Von", "to": "Nach", "demand": "Menge"}
    problem = qstsp.read(sites, demands=demands, links=links, column=column)
    assert (problem.revenue[0, 1], problem.length[0, 2]) == (3, 500)
    assert set(problem.origin.files) == {sites.resolve(), demands.resolve(), links.resolve()}


def test_tables_may_be_laid_over_a_problem_file(write):
    path = write("p.json", json.dumps({"format": "qstsp/1", "length": [[0, 3, 4], [3, 0, 5], [4, 5, 0]]}))
    table = write("t.csv", "from,to,demand\n0,2,6\n")
    problem = qstsp.read(path, demands=table, links=table)
    assert (problem.revenue[0, 2], problem.length[0].tolist()) == (6, [0, inf, 4])


@pytest.mark.parametrize(
    ("content", "text", "message"),
    [
        ("demands", "from,to,demand\nAston,Brill,1\n\nAston,Crew,2\n", "row 4, column 'to'.*Did you mean 'Crewe'"),
        ("demands", ",Aston,Bril,Crewe\nAston,,1,2\n", "header of column 3.*Did you mean 'Brill'"),
        ("demands", ",Aston,Brill\nAston,,1\nAston,,2\n", "row 3.*'Aston' again"),
        ("demands", ",Aston,Brill\nAston,,1,500\n", "row 2, has 4 cells"),
        ("demands", "from,to,demand\nAston,Brill,-1\n", "row 2, has the demand -1"),
        ("demands", "from,to,revenue\nAston,Brill,1\n", "--revenues"),
        ("demands", "from,to,2025,2030\nAston,Brill,1,2\n", "--column demand="),
        ("demands", "from,to,demand\n", "no demands"),
        ("revenues", "from,to,revenue\nAston,Brill,1\nBrill,Aston,2\n", "row 3.*revenue 2, but row 2.*--demands"),
        ("revenues", ",Aston,Brill\nAston,,1\nBrill,2,\n", "row 3, column 'Aston'.*but row 2, column 'Brill'"),
        ("revenues", "from,to,revenue\nAston,Aston,1\n", "profit"),
        ("links", "from,to,length\nAston,Brill,1\nBrill,Aston,2\n", "row 3.*length 2, but row 2"),
        ("links", "from,to,length\nAston,Brill,\nBrill,Crewe,\n", "row 2, column 'length', is blank"),
        ("links", "from,to,length\nAston,Brill,-1\n", "0 or more"),
        ("links", ",Aston,Brill,Crewe\nAston,0,0,5\nBrill,0,0,7\n", "may mean no link"),
        ("links", ",Aston,Brill,Crewe\nAston,,1,1\nBrill,1,,\n", "may mark links"),
    ],
)
def test_a_faulty_table_is_named_with_its_fault(sites, write, content, text, message):
    with pytest.raises(qstsp.InputError, match=f"t.csv.*{message}"):
        qstsp.read(sites, **{content: write("t.csv", text)})


@pytest.mark.parametrize(("name", "size", "links"), [("mandl", 15, 21), ("rivera", 84, 143)])
def test_the_public_transit_networks_read_as_they_are(public_data, name, size, links):
    stem = public_data / "transit" / name / f"{name}1"
    problem = qstsp.read(f"{stem}_nodes.txt", demands=f"{stem}_demand.txt", links=f"{stem}_links.txt")
    assert (len(problem.nodes), np.isfinite(problem.length).sum()) == (size, size + 2 * links)
    trips = np.loadtxt(f"{stem}_demand.txt", delimiter=",", skiprows=1)[:, 2].sum()
    assert problem.revenue.sum() / 2 == pytest.approx(trips)
