"""Which columns of a table of links mean what."""

from math import inf

import networkx as nx
import pandas as pd
import pytest

import qstsp

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(sites, write):
    """Aston and Brill are 300 apart."""
    return lambda text, **options: qstsp.read(sites, links=write("l.csv", text), **options)


def notes(problem):
    return "\n".join(problem.notes)


@pytest.mark.parametrize(
    "ends",
    [
        "Node A,Node Z",
        "A-End Site,Z-End Site",
        "A Side,B Side",
        "Site A Name,Site Z Name",
        "End A,End Z",
        "a_loc,z_loc",
        "A,Z",
        "from_stop_id,to_stop_id",
        "Start point,End point",
        "Endpoint 1,Endpoint 2",
        "Origin zone,Destination zone",
    ],
)
def test_ends_are_known_by_their_marks(read, ends):
    assert read(f"Link ID,{ends},Length\n1,Aston,Brill,7\n").length[0, 1] == 7


def test_a_usual_end_is_preferred_to_a_marked_one(read):
    assert read("from,to,a,z,Zone A,Zone B,km\nAston,Brill,1,2,3,4,7\n").length[0, 1] == 7


@pytest.mark.parametrize("top", ["", "Von,Nach,Weg\n"])
@pytest.mark.parametrize("name", ["", "Site ", "PoP "])
def test_a_row_of_sites_called_a_and_b_is_no_header(write, top, name):
    sites = write("s.csv", f"name,x,y\n{name}A,0,0\n{name}B,0,1\n{name}C,1,1\n")
    with pytest.raises(qstsp.InputError, match="Add a header"):
        qstsp.read(sites, links=write("l.csv", f"{top}{name}A,{name}B,5\n{name}B,{name}C,3\n"))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,km,km\nAston,Brill,,7\n",
        "from,from,to,km,km\nAston,,Brill,7,7\n",
        ",Aston,Brill,Brill\nAston,,7,\nAston,,,\n",
    ],
)
def test_a_header_may_be_repeated_over_an_empty_column_or_a_copy(read, text):
    assert read(text).length[0, 1] == 7


@pytest.mark.parametrize(
    ("length", "header", "cost"),
    [
        ("Length (km)", "Cost (EUR/km)", 4000 * 3),
        ("length_m", "cost per km", 4 * 3),
        ("Distance [km]", "Unit cost ($/m)", 4_000_000 * 3),
        ("Length (ft)", "costPerMile", 4000 / 5280 * 3),
        ("Route length in metres", "price_per_100m", 40 * 3),
        ("length", "€/km", 4000 * 3),
        ("km", "cost_eur_km", 4000 * 3),
        ("km", "Trenching cost per kilometre", 4000 * 3),
        ("km", "Capex (EUR km⁻¹)", 4000 * 3),
        ("length", "cost_per_length", 4000 * 3),
        ("km", "Cost (EUR/month)", 3),
        ("km", "Cost (EUR m)", 3),
        ("km", "Cost (EUR/Mbps)", 3),
    ],
)
def test_a_cost_per_length_is_multiplied_by_the_length_in_its_unit(read, length, header, cost):
    problem = read(f"from,to,{header},{length}\nAston,Brill,3,4000\n")
    assert (problem.length[0, 1], problem.cost[0, 1]) == (4000, pytest.approx(cost))
    assert ("times its length" in notes(problem)) == (cost != 3)


def test_a_rate_may_stand_in_the_units_row_a_corner_or_a_graph(read, sites):
    assert read("from,to,length,cost\n,,m,EUR/km\nAston,Brill,500,3\n").cost[0, 1] == 1.5
    assert read("EUR/km,Aston,Brill\nAston,,3\n").cost[0, 1] == 900
    graph = nx.Graph([("Aston", "Brill", {"cost_per_km": 3})])
    assert qstsp.read(sites, links=graph).cost[0, 1] == 900
    assert read("from,to,km,Preis je km\nAston,Brill,2,3\n", column={"cost": "Preis je km"}).cost[0, 1] == 6


def test_a_whole_cost_is_preferred_to_the_rate_beside_it(read):
    assert read("from,to,km,Cost (EUR/km),Cost (EUR)\nAston,Brill,2,3,10\n").cost[0, 1] == 10


def test_a_cost_per_km_is_not_applied_to_minutes(read):
    with pytest.warns(UserWarning, match="lengths are times"):
        assert read("from,to,travel_time,cost/km\nAston,Brill,2,3\n").cost is None


def test_a_cost_that_may_be_a_rate_stays_whole_with_a_warning(read):
    with pytest.warns(UserWarning, match="'cost per km'"):
        assert read("from,to,length,cost_km\nAston,Brill,2,3\n").cost[0, 1] == 3


@pytest.mark.parametrize(
    ("one", "other", "length"),
    [
        ("Distance (km)", "Route length (km)", 7),
        ("weight", "cableLength", 7),
        ("length", "fibre_km", 7),
        ("time", "Weg (km)", 7),
        ("Route length", "Straight distance", 300),
    ],
)
def test_a_second_column_of_lengths_is_warned_of_until_one_is_chosen(read, one, other, length):
    text = f"from,to,{one},{other}\nAston,Brill,7,9\n"
    with pytest.warns(UserWarning, match="--column") as caught:
        problem = read(text)
    warning = str(caught[0].message)
    assert (problem.length[0, 1], caught[0].filename) == (length, __file__)
    assert one in warning and other in warning and warning in problem.notes
    assert read(text, column={"length": other}).length[0, 1] == 9


@pytest.mark.parametrize(
    "other", ["travel_time", "Depth (m)", "Speed (km/h)", "Loss (dB/km)", "Wavelength", "Max length"]
)
def test_other_quantities_beside_the_length_need_no_warning(read, other):
    assert read(f"from,to,length,{other}\nAston,Brill,7,9\n").length[0, 1] == 7


def test_a_lone_route_length_is_taken_unless_it_has_gaps(read):
    assert read("from,to,Cable length (m)\nAston,Brill,7\n").length[0, 1] == 7
    with pytest.warns(UserWarning, match="Cable length"):
        assert read("from,to,Cable length (m)\nAston,Brill,7\nAston,Derby,\n").length[0, 1] == 300


def test_a_second_column_of_money_or_traffic_is_warned_of(sites, write):
    with pytest.warns(UserWarning, match="'Peak demand'"):
        qstsp.read(sites, demands=write("d.csv", "from,to,demand_id,demand,Peak demand\nAston,Brill,1,2,3\n"))
    with pytest.warns(UserWarning, match="profit=Annual profit"):
        qstsp.read(write("s.csv", "name,x,y,Annual profit\nA,0,0,5\n"))


@pytest.mark.parametrize(("there", "back"), [("cost", "reverse_cost"), ("Cost (s)", "rcost"), ("km", "km_back")])
def test_a_negative_value_beside_a_reverse_column_closes_that_direction(sites, there, back):
    rows = [["Aston", "Brill", 5, -1], ["Aston", "Crewe", -1, -1], ["Aston", "Derby", -2.5, 6]]
    problem = qstsp.read(sites, links=pd.DataFrame(rows, columns=["source", "target", there, back]))
    assert (problem.length if there == "km" else problem.cost)[0].tolist() == [0, 5, inf, 6]
    assert problem.length[0, 2] == inf
    assert "2 one-way links, 'Aston' to 'Brill', 'Derby' to 'Aston'" in notes(problem)


def test_a_closed_link_stays_closed_under_a_cost_per_length(read):
    text = "from,to,length,cost,reverse_cost\nAston,Brill,4,5,6\nAston,Crewe,3,-1,-1\n"
    assert read(text, cost_per_length=2).length[0].tolist() == [0, 4, inf, inf]


def test_a_reverse_cost_that_differs_is_warned_of_or_merged(read):
    text = "from,to,cost,reverse_cost\nAston,Brill,5,8\n"
    with pytest.warns(UserWarning, match="row 2.*--asymmetric"):
        assert read(text).cost[0, 1] == 5
    assert read(text, asymmetric="mean").cost[0, 1] == 6.5


def test_minus_one_without_a_reverse_column_pays_with_a_warning(read):
    with pytest.warns(UserWarning, match="link that pays"):
        assert read("from,to,cost\nAston,Brill,-1\n").cost[0, 1] == -1
    assert read("from,to,cost\nAston,Brill,-1\nAston,Crewe,-3\n").cost[0, 1] == -1
