import math

import numpy as np
import pytest

import qstsp

NATIVE = """?SNDlib native format; type: network; version: 1.0
META (
  origin = a test :-)
)
NODES (  # three of them
  A ( 0 0 )
  B ( 3 0 )
  C ( 3 4 )
)
LINKS (
  L1 ( A B ) 0 0 0 0 ( 40 3 )
  L2 ( C B ) 0 0 0 0 ( )
)
DEMANDS (
  D1 ( A C ) 1 2.5 UNLIMITED
  D2 ( C A ) 1 4 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P1 ( L1 L2 )
  )
)
"""
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes coordinatesType="geographical">
<node id="A"><coordinates><x>0</x><y>0</y></coordinates></node>
<node id="B"><coordinates><x>3</x><y>0</y></coordinates></node>
<node id="C"><coordinates><x>3</x><y>4</y></coordinates></node></nodes><links>
<link id="L1"><source>A</source><target>B</target></link>
<link id="L2"><source>C</source><target>B</target></link></links></networkStructure><demands>
<demand id="D1"><source>A</source><target>C</target><demandValue>2.5</demandValue></demand>
<demand id="D2"><source>C</source><target>A</target><demandValue>4</demandValue></demand></demands></network>
"""
both_forms = pytest.mark.parametrize("text", [NATIVE, XML], ids=["native", "xml"])


@both_forms
def test_links_are_great_circles_and_demands_add_up(write, text):
    problem = qstsp.read(write("net.txt", text), revenue_per_demand=2)
    assert problem.length[0].tolist() == pytest.approx([0, math.radians(3) * 6371.0088, math.inf])
    assert (problem.revenue[0, 2], problem.origin.unit) == (13, "km")


@both_forms
def test_planar_and_all_links_give_straight_lines_between_all_pairs(write, text):
    assert qstsp.read(write("net.txt", text), planar=True, all_links=True).length[0].tolist() == [0, 3, 5]
    assert qstsp.read(write("net.txt", text), planar=True, shortest_paths=True).length[0].tolist() == [0, 3, 7]


@pytest.mark.parametrize("text", [NATIVE.replace("( 3 4 )", "( 3 400 )"), XML.replace("geographical", "pixel")])
def test_pixels_are_not_taken_as_degrees(write, text):
    assert qstsp.read(write("net.txt", text)).length[0, 1] == 3


def test_tables_replace_the_links_and_demands_of_the_file(write):
    links, demands = write("l.csv", "from,to\nA,C\n"), write("d.csv", "from,to,demand\nA,B,7\n")
    problem = qstsp.read(write("net.txt", NATIVE), planar=True, links=links, demands=demands)
    assert (problem.length[0].tolist(), problem.revenue[0].tolist()) == ([0, math.inf, 5], [0, 7, 0])


@pytest.mark.parametrize(
    "text",
    [
        NATIVE.replace("1 2.5", "10 2.5"),
        XML.replace("<demandValue>2.5", "<routingUnit>10</routingUnit><demandValue>2.5"),
    ],
    ids=["native", "xml"],
)
def test_a_demand_is_its_routing_unit_times_its_value(write, text):
    assert qstsp.read(write("net.txt", text)).revenue[0, 2] == 10 * 2.5 + 4


@pytest.mark.parametrize("unit", ["0", "-"])
def test_a_routing_unit_that_is_no_size_counts_one_with_a_warning(write, unit):
    with pytest.warns(UserWarning, match=f"line 15, has the routing unit '{unit}'"):
        assert qstsp.read(write("net.txt", NATIVE.replace("1 2.5", f"{unit} 2.5"))).revenue[0, 2] == 6.5


def test_a_record_may_end_with_empty_options(write):
    text = NATIVE.replace("UNLIMITED", "UNLIMITED ()").replace("( 3 0 )", "( 3 0 ) ( )").replace("40 3 )", "40 3 ) ()")
    problem = qstsp.read(write("net.txt", text), planar=True)
    assert (problem.length[0, 1], problem.revenue[0, 2]) == (3, 6.5)


def test_the_declared_encoding_is_obeyed(write):
    text = XML.replace("ISO-8859-1", "ISO-8859-2").replace('"B"', '"Łódź"').replace(">B<", ">Łódź<")
    assert qstsp.read(write("net.xml", text.encode("iso-8859-2"))).nodes == ("A", "Łódź", "C")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NATIVE[: NATIVE.index("  D2")], "ends inside its DEMANDS"),
        (NATIVE[: NATIVE.index("DEMANDS")], "no DEMANDS section"),
        (NATIVE.replace("L1 ( A B )", "L1 ( A Z )"), "line 11, names 'Z'"),
        (NATIVE.replace("B ( 3 0 )", "A ( 3 0 )"), "line 7, lists the node 'A' a second time"),
        (NATIVE.replace("B ( 3 0 )", "B"), "line 7, gives no coordinates"),
        (NATIVE.replace("2.5", "nan"), "line 15, has 'nan'"),
        (XML[:-30], "not valid XML"),
        (XML.replace("<y>4</y>", "<y>400</y>"), "node 'C'.*--planar"),
        (XML.replace("<demandValue>4</demandValue>", ""), "demand 'D2', needs one <demandValue>"),
        (XML.replace("<network ", '<!DOCTYPE network [<!ENTITY e "B">]><network ').replace(">B<", ">&e;<"), "entities"),
        ("<?xml version='1.0'?><svg/>", "give an SNDlib <network>"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_faulty_file_is_named_with_its_fault(write, text, message):
    with pytest.raises(qstsp.InputError, match=f"net.txt.*{message}"):
        qstsp.read(write("net.txt", text))


def test_each_public_network_is_the_same_in_both_forms(public_data):
    natives = list((public_data / "sndlib").glob("*.txt"))
    assert len(natives) == 8
    for path in natives:
        native, xml = qstsp.read(path), qstsp.read(path.with_suffix(".xml"))
        assert native.fingerprint == xml.fingerprint
        assert np.array_equal(native.coordinates, xml.coordinates)
        assert native.geographic == xml.geographic == (path.stem != "atlanta")


def test_germany50_has_its_published_size(public_data):
    problem = qstsp.read(public_data / "sndlib/germany50.xml")
    assert (len(problem.nodes), np.isfinite(problem.length).sum() - 50) == (50, 2 * 88)
    assert np.count_nonzero(problem.revenue) == 2 * 662
