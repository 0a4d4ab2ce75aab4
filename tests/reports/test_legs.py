import pytest

from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.records import leg_table
from qstsp._reports.spreadsheet import ring_csv


def legs(town, ring, route, problem=None):
    answer = Answer.given(problem or town.problem, ring.split(), list(route))
    return [("".join(leg["via"]), leg["length"]) for leg in leg_table(answer.problem, answer.course).records()]


def test_a_leg_on_ducts_runs_from_site_to_site_along_the_route(town):
    assert ring_csv(town).decode().splitlines() == [
        "leg,from,to,length,cost,on_route,on_spurs,via",
        "1,A,B,8,16,6,2,a - b",
        "2,B,C,6,12,3,3,b - c",
        "3,C,A,8,16,7,1,c - d - a",
    ]


@pytest.mark.parametrize("route", ["cdab", "dcba", "badc"])
def test_the_route_may_start_anywhere_and_run_either_way(town, route):
    assert legs(town, "A B C", route) == [("ab", 8), ("bc", 6), ("cda", 8)]


def test_sites_that_share_an_entry_have_only_their_spurs_between_them(town):
    assert legs(town, "B C Twin", "abcd") == [("bc", 6), ("cdab", 19), ("b", 7)]
    one_entry = town.problem.replace(entries=dict.fromkeys(town.problem.nodes, ("b", 1)))
    assert legs(town, "A B C", "abcd", one_entry) == [("b", 2), ("b", 2), ("bcdab", 18)]


@pytest.mark.parametrize(
    ("ring", "route", "expected"),
    [
        ("A B C", "abc", [("ab", 8), ("bc", 6), ("ca", None)]),
        ("A B C", "", [("", None)] * 3),
        ("A B C", "aed", [("", None)] * 3),
        ("A C B D", "abcd", [("", None)] * 4),
    ],
)
def test_a_faulty_route_gives_no_false_lengths(town, ring, route, expected):
    assert legs(town, ring, route) == expected
