import dataclasses
import re
from html.parser import HTMLParser

import numpy as np
import pytest

from qstsp import Problem, Status, solve
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.series import Series
from qstsp._reports.facts.verdict import certainty, figures, headline
from qstsp._reports.pages.report import ring_report
from qstsp._reports.summary import summary
from qstsp._reports.sweep_table import sweep_table


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def solved():
    """A 3-4-5 triangle worth 6000 + 70 - 12, and a site that the limit keeps out."""
    revenue = np.zeros((4, 4))
    revenue[0, 1] = 70
    points = [[0, 0], [3, 0], [3, 4], [90, 0]]
    problem = Problem(
        nodes=["A", "B", "C", "Far"], coordinates=points, profit=[2000] * 4, revenue=revenue, max_length=20
    )
    return Answer.found(problem, solve(problem, top=2))


@pytest.fixture(scope="module")
def report(solved):
    return ring_report(solved)


def test_the_report_splits_the_value_and_explains_what_is_left_out(report):
    texts = Page(report).texts
    for text in (
        "6,058",
        "6,000",
        "70",
        "\N{MINUS SIGN}12",
        "Over the length limit",
        "Build nothing",
        "Best ring so far",
    ):
        assert text in texts
    assert "This is proved" in report


def test_the_report_needs_nothing_outside_itself(report):
    page = Page(report)
    ids = [value for name, value in page.attributes if name == "id"]
    targets = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    assert not page.tags & {"script", "link", "img", "iframe"}
    assert len(ids) == len(set(ids))
    assert set(targets + re.findall(r"url\((.*?)\)", report)) <= {f"#{name}" for name in ids}


def test_awkward_names_stay_text(awkward):
    page = Page(ring_report(awkward))
    assert not page.tags & {"script", "b"}
    assert {"<b>$x^$", *awkward.served} <= set(page.texts)


def test_the_report_warns_of_a_duct_used_twice(spur):
    for text in (ring_report(spur), " ".join(summary(spur))):
        assert "uses 1 duct twice (A to Spur)" in text and "--as-ducts" in text


def test_on_ducts_the_summary_and_the_report_say_what_is_unprotected_and_out_of_reach(town):
    assert "  Length   22 = route 16 + 2 x spurs 3" in summary(town)
    assert "  Route    a - b - c - (d) - a" in summary(town)
    for text in (ring_report(town), " ".join(summary(town))):
        assert "3, on 2 spurs; the longest is 2, to B" in text
        assert "No ring can reach End: no loop of ducts passes its entry." in text


@pytest.mark.parametrize("rate", [0.001, 0.13, 111.1])
def test_each_row_of_contributions_adds_up(rate):
    points, revenue = [[0, 0], [3, 0], [3, 4]], [[0, 513, 0.7], [513, 0, 301], [0.7, 301, 0]]
    page = ring_report(Answer.given(Problem(coordinates=points, revenue=revenue, cost_per_length=rate), range(3)))
    body = page.partition("What each site contributes")[2].partition("</tbody>")[0].replace("\N{MINUS SIGN}", "-")
    rows = np.reshape([float(cell) for cell in re.findall(r'<td class="number">([^<]*)', body)], (3, 3))
    assert rows[:, 0] - rows[:, 1] == pytest.approx(rows[:, 2], abs=1e-9)
    assert sorted(rows[:, 1]) == pytest.approx([3.5 * rate, 4 * rate, 4.5 * rate], rel=0.01, abs=0.0051)


def test_sites_left_out_have_columns_for_their_cost_only_if_one_is_priced(town):
    assert "Net gain" in ring_report(town)
    page = ring_report(Answer.given(town.problem, ["A", "B", "Twin", "C", "D"], town.route))
    assert "Needs another route" in page and "Net gain" not in page


def test_where_nothing_earns_the_cost_comes_first():
    problem = Problem(coordinates=[[0, 0], [3, 0], [3, 4]], min_nodes=3)
    result = dataclasses.replace(solve(problem), status=Status.TIME_LIMIT, bound=-9.0, gap=0.25)
    answer = Answer.found(problem, result)
    assert "  Cost     12 (nothing earns, so the value is -12)" in summary(answer)
    assert "  Bound    no ring costs less than 9 (gap 25%)" in summary(answer)
    assert "none costs less than 9, which is 3 below this answer" in certainty(answer)
    assert figures(answer).startswith("Cost 12 ")
    assert "<dt>Cost</dt><dd>12<" in (page := ring_report(answer)) and "worth more" not in page


def test_a_route_that_passes_a_junction_twice_is_not_said_to_survive_a_cut(town):
    assert "What one cut would do" not in ring_report(Answer.given(town.problem, town.served, list("abcghcd")))


@pytest.mark.parametrize("status", ["time_limit", "gap_limit", "interrupted", "target", "heuristic"])
def test_an_unproved_answer_says_how_much_better_a_ring_could_be(solved, status):
    result = dataclasses.replace(solved.result, status=Status(status), bound=2 * 6058.0, gap=0.5)
    answer = Answer.found(solved.problem, result)
    assert "not proved" in headline(answer)
    assert "none is worth more than 12,116, which is 6,058 above this answer: a gap of 50%" in certainty(answer)


@pytest.mark.parametrize("changes", [{"ring": [], "objective": 0.0}, {"status": Status.INTERRUPTED}])
def test_every_display_gives_the_result_s_own_reason_for_no_ring_or_no_proof(solved, changes):
    result = dataclasses.replace(solved.result, message="The cause is this.", **changes)
    answer = Answer.found(solved.problem, result)
    series = Series(solved.problem, "max_length", [result], planned=1)
    for text in (str(summary(answer)), ring_report(answer), result._repr_html_(), str(sweep_table(series))):
        assert "The cause is this." in text
        assert not re.search("earns more than it costs|was interrupted", text)


def test_a_notebook_shows_the_ring_as_text(awkward):
    page = Page(solve(awkward.problem)._repr_html_())
    assert not page.tags & {"script", "b"}
    assert all(name in "".join(page.texts) for name in ["Best ring, proved", *awkward.served])


def test_ten_thousand_sites_need_no_square_table(monkeypatch):
    problem = Problem(coordinates=np.random.default_rng(0).random((10_000, 2)), profit=np.ones(10_000))
    for table in ("length", "revenue"):
        monkeypatch.setattr(Problem, table, property(lambda _: pytest.fail("A whole table was asked for.")))
    assert len(ring_report(Answer.given(problem, range(100)))) < 4_000_000
