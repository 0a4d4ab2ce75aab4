import copy
import json
import pickle

import pytest

import qstsp
from qstsp._formats.problem_file import problem_to_text

#  a --3-- b --4-- c
#  |       |       |      and a dead end from c to z
#  4       4       4
#  f --3-- e --4-- d
DUCTS = [["a", "b", 3], ["b", "c", 4], ["c", "d", 4], ["d", "e", 4], ["e", "f", 3], ["f", "a", 4], ["b", "e", 4]]
DUCTS += [["c", "z", 1]]
ENTRIES = {"A": ["a", 1], "B": ["b", 0], "C": ["c", 0.5], "F": ["f", 0], "F2": ["f", 2], "Z": ["z", 0]}
LEFT = ["a", "b", "e", "f"]


def town(**changes):
    return qstsp.Problem(**{"ducts": DUCTS, "nodes": list(ENTRIES), "entries": ENTRIES, "profit": [20] * 6} | changes)


def test_a_ring_pays_for_its_route_and_twice_for_each_spur():
    value = qstsp.check(town(cost_per_length=2), ["A", "B", "F", "F2"], LEFT)
    assert (value.feasible, value.length, value.cost, value.objective, value.route) == (True, 20, 40, 40, LEFT)


def test_a_duct_s_own_cost_replaces_that_of_its_length_and_spurs_still_cost_by_length():
    priced = town(ducts=[["a", "b", 3, 100], *DUCTS[1:]], cost_per_length=2)
    assert qstsp.check(priced, ["A", "B", "F"], LEFT).cost == 100 + 2 * 11 + 2 * 2


@pytest.mark.parametrize("route", [LEFT[::-1], LEFT[2:] + LEFT[:2], [*LEFT, "a"]])
def test_a_route_may_start_anywhere_run_either_way_and_be_closed(route):
    assert qstsp.check(town(), ["A", "B", "F2", "F"], route).feasible


def test_a_route_may_pass_an_excluded_node_s_entry():
    assert qstsp.solve(town(excluded=["B"])).route == ["a", "b", "c", "d", "e", "f"]


@pytest.mark.parametrize(
    ("ring", "route", "fault"),
    [
        ("A B F", "a b c b e f", "passes 'b' 2 times"),
        ("A B F", "a b f", "no duct from 'b' to 'f'"),
        ("A B C", "a b e f", "misses 'c', the entry of 'C'"),
        ("A C B F", "a b c d e f", "in their order"),
        ("F A F2 B", "a b e f", "in their order"),
        ("A F F2", "a f", "at least 3 junctions"),
        ("A B", "a b e f", "at least 3 nodes"),
        ("A B F", "", "has no route"),
        ("", "a b e f", "serves no node"),
    ],
)
def test_a_faulty_route_is_named(ring, route, fault):
    (violation,) = qstsp.check(town(), ring.split(), route.split()).violations
    assert fault in violation


@pytest.mark.parametrize(
    ("ring", "fault"),
    [("A B Z", "'Z' cannot be reached"), ("A C B F", "in this order"), ("F A F2 B", "share an entry")],
)
def test_a_bare_ring_without_a_route_says_why(ring, fault):
    (violation,) = qstsp.check(town(), ring.split()).violations
    assert fault in violation


def test_a_result_s_route_starts_at_its_first_node_s_entry_and_is_null_without_ducts():
    result = qstsp.solve(town(), top=2)
    assert (result.ring, result.route) == (["A", "B", "C", "F", "F2"], ["a", "b", "c", "d", "e", "f"])
    assert result.objective == 100 - 22 - 7 == qstsp.check(town(), result).objective
    assert result.to_dict()["alternatives"][0]["route"] == result.alternatives[0]["route"] != []
    assert qstsp.solve(town(profit=None)).route == []
    plain = qstsp.Problem(coordinates=[[0, 0], [0, 1], [1, 0]], profit=[9, 9, 9])
    assert qstsp.solve(plain).to_dict()["route"] is qstsp.check(plain, ["0", "1", "2"]).route is None
    with pytest.raises(qstsp.InputError, match="no ducts"):
        qstsp.check(plain, ["0", "1", "2"], LEFT)


def test_a_node_enters_at_the_junction_with_its_own_label():
    assert qstsp.Problem(ducts=DUCTS, nodes=["a", "X"], entries={"X": ["e", 1]}).entries == {
        "a": ("a", 0),
        "X": ("e", 1),
    }
    assert qstsp.Problem(ducts=DUCTS).nodes == tuple("abcdefz")
    assert qstsp.Problem(ducts=DUCTS, entries=ENTRIES).nodes == tuple(ENTRIES)
    assert qstsp.solve(qstsp.Problem(ducts=[(0, 1, 1), (1, 2, 1), (2.0, 0, 1)], profit=[2, 2, 2])).objective == 3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"length": [[0] * 6] * 6}, "both ducts and length"),
        ({"cost": [[0] * 6] * 6, "cost_per_length": None}, "both ducts and cost"),
        ({"max_link_length": 5}, "both ducts and max_link_length"),
        ({"required_links": [["A", "B"]]}, "both ducts and required_links"),
        ({"cost_per_length": -1}, "cost_per_length is -1"),
        ({"ducts": [*DUCTS, ["b", "a", 9]]}, r"ducts\[8\].* same junctions as ducts\[0\]"),
        ({"ducts": [*DUCTS, ["b", "b", 9]]}, "ends where it starts"),
        ({"ducts": [*DUCTS, ["b", "y", -1]]}, "the length -1"),
        ({"ducts": [*DUCTS, ["b", "y", 1, -2]]}, "the cost -2"),
        ({"ducts": [*DUCTS, ["b", "y", None]]}, r"ducts\[8\]\[2\] is None"),
        ({"ducts": [*DUCTS, ["b", "y"]]}, r"ducts\[8\] is"),
        ({"ducts": [*DUCTS, "by1"]}, r"ducts\[8\] is"),
        ({"entries": ENTRIES | {"A": ["aa", 0]}}, "'aa', which is no junction"),
        ({"entries": ENTRIES | {"A": ["a", -1]}}, "at least 0"),
        ({"entries": ENTRIES | {"A": "a"}}, r"entries\['A'\]"),
        ({"entries": ENTRIES | {"Q": ["a", 0]}}, "'Q', which is no node"),
        ({"entries": None}, "'A' has no entry"),
        ({"junctions": {"a": [1]}}, r"junctions\['a'\]"),
        ({"junctions": {"a": [10, 95]}, "geographic": True}, "latitude"),
        ({"bends": [["a", "c", [[0, 0]]]]}, r"bends\[0\]"),
        ({"ducts": None, "coordinates": [[0, 0]] * 6}, "entries but no ducts"),
    ],
)
def test_bad_keys_are_refused(changes, words):
    with pytest.raises(qstsp.InputError, match=words):
        town(**changes)


def test_a_problem_survives_its_file_and_pickling(tmp_path):
    shapes = {"junctions": {"y": [5, 5], "b": [3, 4.5]}, "bends": [["b", "a", [[2, 5], [1, 6]]]]}
    problem = town(ducts=[["a", "b", 3, 7], *DUCTS[1:]], spur_bends={"A": [[0, 9]]}, **shapes)
    (path := tmp_path / "town.json").write_text(problem_to_text(problem))
    assert json.loads(path.read_text())["bends"] == [["a", "b", [[1, 6], [2, 5]]]]
    for other in (qstsp.read(path), pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert (other.fingerprint, problem_to_text(other)) == (problem.fingerprint, problem_to_text(problem))


def test_the_fingerprint_covers_what_a_ring_is_worth_and_not_what_maps_show():
    changed = [
        town(),
        town(ducts=[["a", "b", 3.5], *DUCTS[1:]]),
        town(ducts=[["a", "b", 3, 3], *DUCTS[1:]]),
        town(ducts=[["a", "c", 3], *DUCTS[1:]]),
        town(entries=ENTRIES | {"B": ["e", 0]}),
        town(entries=ENTRIES | {"B": ["b", 1]}),
    ]
    assert len({problem.fingerprint for problem in changed}) == len(changed)
    assert town(junctions={"q": [0, 0], "a": [1, 1]}, max_length=9).fingerprint == town().fingerprint


def test_replace_keeps_the_entries_on_new_ducts_and_drops_them_with_the_ducts():
    assert town().replace(ducts=DUCTS[::-1]).entries == town().entries
    assert town().replace(nodes=list("uvwxyz")).entries["u"] == ("a", 1)
    assert town().replace(ducts=None, coordinates=[[k, k] for k in range(6)]).entries is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"required": ["Z"]}, "required node 'Z' cannot be reached"),
        ({"min_nodes": 6}, "no cycle of the ducts can reach more than 5"),
        ({"required": ["F2"], "max_length": 3}, "spurs, there and back, add up to 4"),
        ({"required": ["C"], "max_length": 20}, "none on the ducts passes through the required node 'C' within"),
        ({"ducts": [*DUCTS, ["z", "x", 1], ["x", "c", 1]], "required": ["A", "Z"]}, "'Z' cannot be reached"),
        ({"ducts": DUCTS[:5] + DUCTS[7:]}, "The ducts hold no cycle"),
        ({"excluded": ["F", "F2", "A"]}, "No cycle of the ducts passes the entries of 3 nodes that are not excluded"),
        ({"max_length": 15}, "The length limit of 15 is below the shortest ring, 16"),
        ({"ducts": [[*duct, 1] for duct in DUCTS], "max_length": 15}, "below the shortest ring, 16"),
        ({"profit": [1] * 6}, "the best loses 13"),
    ],
)
def test_the_message_says_why_there_is_no_ring(changes, words):
    result = qstsp.solve(town(**changes))
    assert not result.ring and words in result.message


def test_required_nodes_that_meet_only_in_one_junction_are_named():
    entries = ENTRIES | {"Y": ["z", 0], "X": ["x", 0]}
    problem = qstsp.Problem(ducts=[*DUCTS, ["z", "x", 1], ["x", "c", 1]], entries=entries, required=["A", "Z"])
    assert "'A' and 'Z' are not joined by two ways" in qstsp.solve(problem).message
