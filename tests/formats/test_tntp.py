from math import inf

import pytest

import qstsp

pytestmark = pytest.mark.filterwarnings("error")

NODES = "Node\tX\tY\t;\n1\t0\t0\t;\n2\t1.500\t0\t;\n3\t1.500\t2\t;\n"
NET = """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 3
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 4
<ORIGINAL HEADER>~ \tInit node \tTerm node \tCapacity \tLength \t;
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t1\t2\t900\t1.250\t8\t;
\t2\t1\t900\t1.250\t8\t;
\t2\t3\t900\t7\t8\t;
\t3\t2\t900\t7\t8;
"""
TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 14.5
<END OF METADATA>

Origin \t1
    1 :      0.0;     2 :      8.0;
    3 :      1.500;
~ a comment
Origin 2
1:5
Origin 3
"""
LENGTH = [[0, 1.25, inf], [1.25, 0, 7], [inf, 7, 0]]


@pytest.mark.parametrize("extension", ["tntp", "txt"])
@pytest.mark.parametrize("space", ["\t", "  "])
def test_the_three_files_give_sites_links_and_demands(write, extension, space):
    nodes, net, trips = (
        write(f"{k}.{extension}", text.replace("\t", space)) for k, text in enumerate([NODES, NET, TRIPS])
    )
    problem = qstsp.read(nodes, links=net, demands=trips)
    assert (problem.nodes, problem.coordinates[2].tolist()) == (("1", "2", "3"), [1.5, 2])
    assert (problem.length.tolist(), problem.revenue[0].tolist()) == (LENGTH, [0, 8 + 5, 1.5])


def test_a_net_file_brings_its_own_sites(write):
    problem = qstsp.read(write("net.tntp", NET), demands=write("trips.tntp", TRIPS))
    assert (problem.nodes, problem.length.tolist(), problem.revenue[0, 1]) == (("1", "2", "3"), LENGTH, 13)


def test_the_files_mix_with_a_table_that_has_other_marks(write):
    sites = write("sites.csv", "id;profit\n1;0,5\n2;0\n3;0\n")
    problem = qstsp.read(sites, links=write("net.tntp", NET), delimiter=";", decimal=",")
    assert (problem.profit[0], problem.length.tolist()) == (0.5, LENGTH)


@pytest.mark.parametrize("space", ["\t", " "])
def test_a_header_may_move_the_lengths_and_give_their_unit(write, space):
    header = space.join(["~", "Init node", "Term node", "Capacity (veh/h)", "Free Flow Time", "Length (km)", ";"])
    problem = qstsp.read(write("net.tntp", f"<END OF METADATA>\n{header}\n1 2 900 3 8 ;\n"))
    assert (problem.length[0, 1], problem.origin.unit) == (8, "km")


def test_flows_that_miss_their_total_get_a_warning(write):
    with pytest.warns(UserWarning, match="add up to 9.5, but its <TOTAL OD FLOW> is 14.5"):
        qstsp.read(write("net.tntp", NET), demands=write("trips.tntp", TRIPS.replace("1:5", "")))


@pytest.mark.parametrize(
    ("role", "text", "message"),
    [
        ("links", NET[: NET.index("\t3\t2")], "has 3 links, but its <NUMBER OF LINKS> is 4"),
        ("links", NET.replace("\t3\t900\t7", "\t3\t7"), "line 11, has 4 values"),
        ("links", NET.replace("\t3\t900\t7", "\t3\t900\t7,5"), "line 11, has '7,5'"),
        ("links", NET.replace("\t2\t3\t", "\t2\t9\t"), "row 11.*'9'"),
        ("links", TRIPS, "TNTP trips file, which holds no links"),
        ("demands", NET, "TNTP net file, which holds no demands"),
        ("demands", TRIPS.replace("Origin \t1", ""), "line 6, .*write 'Origin 1'"),
        ("demands", TRIPS.replace("8.0;", "8.0 3 : 1;"), "line 6, has '8.0 3 : 1'"),
        ("demands", TRIPS.replace("1:5", "1:-5"), "line 10, has the flow -5"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_faulty_file_is_named_with_its_fault(write, role, text, message):
    with pytest.raises(qstsp.InputError, match=f"(?s)bad.tntp.*{message}"):
        qstsp.read(write("node.tntp", NODES), **{role: write("bad.tntp", text)})
