import html
from xml.etree import ElementTree

import pytest

from qstsp import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.gis.kml import ring_kml


def folders(answer):
    document = ElementTree.fromstring(ring_kml(answer).encode())
    styles = {f"#{style.get('id')}" for style in document.findall(".//{*}Style")}
    assert {url.text for url in document.findall(".//{*}styleUrl")} <= styles
    return {folder.findtext("{*}name"): folder.findall("{*}Placemark") for folder in document.findall(".//{*}Folder")}


def first_site(label):
    problem = Problem(name=label, nodes=[label, "B", "C"], coordinates=[[0, 0], [1, 0], [0, 1]], geographic=True)
    return folders(Answer.given(problem, problem.nodes))["Sites"][0]


def test_sites_ring_spurs_and_unused_ducts_have_a_folder_each(town):
    found = folders(town)
    assert {name: len(marks) for name, marks in found.items()} == {"Sites": 8, "Ring": 3, "Spurs": 2, "Unused ducts": 6}
    assert [mark.findtext("{*}name") for mark in found["Sites"]] == list(town.problem.nodes)
    assert found["Sites"][1].findtext("{*}Point/{*}coordinates") == "5.0,1.0"
    assert found["Ring"][0].findtext("{*}LineString/{*}coordinates") == "0.0,0.0 1.0,-1.0 3.0,-1.0 4.0,0.0"


def test_without_ducts_or_a_ring_there_are_no_empty_folders(spur):
    assert list(folders(spur)) == ["Sites", "Ring"]
    assert list(folders(Answer.given(spur.problem, []))) == ["Sites"]


@pytest.mark.parametrize("label", ["AT&T", "a < b", "]]>", '"Łódź"', "東京", "$[name]"])
def test_a_harmless_name_is_as_typed(label):
    assert first_site(label).findtext("{*}name") == label


@pytest.mark.parametrize("label", ["<img src=x>", "<script>alert(1)</script>", "&lt;b&gt;", "<b>$[name]"])
def test_markup_in_a_name_or_a_description_shows_as_text(label):
    mark = first_site(label)
    title = mark.findtext("{*}description").split("<br>")[0]
    assert "$[" not in title
    for shown in (mark.findtext("{*}name"), title):
        assert "<" not in shown and html.unescape(shown) == label


def test_characters_that_xml_forbids_are_written_as_escapes():
    assert first_site("a\x01b\ufffe").findtext("{*}name") == r"a\x01b\ufffe"
