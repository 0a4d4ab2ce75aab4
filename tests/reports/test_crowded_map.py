"""Read a drawn map as a person would: a label belongs to the dot at the end of its leader, or else to the nearest."""

import re
from itertools import combinations, pairwise

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from qstsp import Problem, plot
from qstsp._reports.facts.answer import Answer
from qstsp._reports.maps.labels import LabelArtist
from qstsp._reports.maps.naming import Naming, SitesToLabel
from qstsp._reports.pages.drawings import map_drawing


def town(ring_sites, spread, name="Site {}"):
    """A ring of sites about the middle of a square of side 100, among 30 that are left out."""
    random = np.random.default_rng(ring_sites)
    points = random.normal(0, spread, (ring_sites, 2))
    points = np.vstack([points[np.argsort(np.arctan2(*points.T))], random.uniform(-50, 50, (30, 2))])
    problem = Problem(nodes=[name.format(f"s{k}") for k in range(len(points))], coordinates=points)
    return problem, problem.nodes[:ring_sites]


def gaps(box, points):
    return np.linalg.norm(np.maximum(np.maximum(box.p0 - points, points - box.p1), 0), axis=1)


def reading(figure, problem):
    """Each label's text, with the site that it seems to belong to."""
    figure.draw_without_rendering()
    for ax in figure.axes:
        for artist in ax.findobj(LabelArtist):
            dots = ax.transData.transform(problem.coordinates)
            leaders = np.array(artist.leaders.get_segments()).reshape(-1, 2, 2)
            labels = [text for text in ax.texts if isinstance(text, Annotation) and text.get_visible()]
            labels = [text for text in labels if (problem.coordinates == text.xy).all(axis=1).any()]
            boxes = [label.get_window_extent() for label in labels]
            assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
            owners = [np.argmin([gaps(box, end[None]) for box in boxes]) for end in leaders[:, 1]]
            for k, (label, box) in enumerate(zip(labels, boxes, strict=True)):
                led = [
                    start
                    for (start, end), owner in zip(leaders, owners, strict=True)
                    if owner == k and gaps(box, end[None]) < 7
                ]
                distances = np.linalg.norm(dots - led[0], axis=1) if led else gaps(box, dots)
                yield label.get_text(), problem.nodes[distances.argmin()]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize(
    ("ring_sites", "spread", "name"),
    [(21, 2, "Site {}"), (120, 15, "The telephone exchange {} at the industrial estate")],
)
def test_every_site_of_a_crowded_ring_can_be_identified_and_no_label_misleads(ring_sites, spread, name):
    problem, ring = town(ring_sites, spread, name)
    figure = plot(problem, ring).figure
    cells = [text.get_text() for text in figure.axes[-1].texts]
    key = {number: name for number, name in pairwise(cells) if re.fullmatch(r"#\d+", number)}
    identified = set()
    for text, site in reading(figure, problem):
        assert re.fullmatch(key.get(text, text).replace("…", ".*"), site)
        identified.add(site)
    assert identified >= set(ring)


def test_in_given_axes_names_that_cannot_stand_beside_their_sites_have_leaders():
    problem, ring = town(12, 3)
    labels = list(reading(plot(problem, ring, Figure(figsize=(8, 7)).add_subplot()).figure, problem))
    assert all(text == site for text, site in labels)
    assert {site for _, site in labels} >= set(ring)


def test_sites_at_one_place_share_a_label_and_numbers_do_not_pass_for_names():
    problem = Problem(coordinates=[[0, 0]] * 60 + [[1, 0], [0, 1]])
    assert {text.get_text() for text in plot(problem, range(62)).texts} >= {"#0\N{EN DASH}59", "#60", "#61"}


def test_a_number_on_the_map_is_that_of_the_name_or_else_a_letter():
    long = "of the eastern district, beyond the old railway sidings and the canal"
    names = [f"{start} {long}" for start in ("School 02", "School 01", "Block 7", "Depot 7", "Town hall")]
    problem = Problem(nodes=names, coordinates=[[0, 0], [0, 0], [1, 0], [1, 1], [0, 1]])
    naming = Naming(
        SitesToLabel(problem.coordinates, names, {k: k + 1 for k in range(5)}, [], None, frozenset(), {}, None)
    )
    assert [naming._written([k]) for k in range(1, 6)] == ["#02", "#01", "a", "b", "c"]


def test_a_report_gives_whole_names_in_a_key_where_short_ones_would_be_alike():
    names = [f"The telephone exchange {side} of the old industrial estate" for side in ("north", "south", "east")]
    html = map_drawing(Answer.given(Problem(nodes=names, coordinates=[[0, 0], [1, 0], [0, 1]]), names))
    assert all(f"<li><span>{stop}</span> {name}</li>" in html for stop, name in enumerate(names, start=1))
