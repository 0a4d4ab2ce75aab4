import matplotlib
import pytest

from qstsp import Problem, read
from qstsp._reports.facts.answer import Answer

matplotlib.use("agg")


@pytest.fixture
def awkward():
    """A ring through sites whose names are markup, formulas or other scripts."""
    names = ["<script>alert(1)</script>", "=1+1", "$x^$", "[red]", "Łódź", "東京"]
    points = [[0, 0], [4, 0], [6, 3], [4, 6], [0, 6], [-2, 3]]
    problem = Problem(name="<b>$x^$", nodes=names, coordinates=points, geographic=True, profit=[1000] * 6)
    return Answer.given(problem, names)


@pytest.fixture
def spur(tmp_path):
    """A triangle with a spur at A. The ring serves the spur but not A, so it runs along the spur's duct twice."""
    (tmp_path / "sites.csv").write_text("name,lon,lat\nA,0,0\nB,1,0\nC,0,1\nSpur,-1,0\n")
    (tmp_path / "links.csv").write_text("from,to,length\nA,B,1\nB,C,1\nC,A,1\nA,Spur,2\n")
    problem = read(tmp_path / "sites.csv", links=tmp_path / "links.csv", shortest_paths=True)
    return Answer.given(problem, ["Spur", "B", "C"])


@pytest.fixture
def town():
    """The route a-b-c-d is 6 + 3 + 4 + 3 long and bends between a and b. B and C hang on spurs of 2 and 1.

    D is passed, and Twin shares B's entry. Side is on another way from a to d, End on a dead end, and Loop on a loop
    that meets the rest only at c.
    """
    sites = {
        "A": ([0, 0], "a", 0),
        "B": ([5, 1], "b", 2),
        "C": ([4, 4], "c", 1),
        "D": ([0, 3], "d", 0),
        "Twin": ([4, -2], "b", 5),
        "Side": ([-2, 1], "e", 0),
        "End": ([-2, 5], "f", 0),
        "Loop": ([7, 3], "g", 0),
    }
    places = [[0, 0], [4, 0], [4, 3], [0, 3], [-2, 1], [-2, 5], [7, 3], [7, 5]]
    lengths = {"ba": 6, "bc": 3, "cd": 4, "da": 3, "ae": 9, "ed": 9, "df": 3, "cg": 3, "gh": 2, "hc": 4}
    problem = Problem(
        nodes=list(sites),
        coordinates=[place for place, _, _ in sites.values()],
        geographic=True,
        profit=[100, 100, 100, 7, 15, 6, 5, 4],
        cost_per_length=2,
        ducts=[(*ends, length) for ends, length in lengths.items()],
        junctions=dict(zip("abcdefgh", places, strict=True)),
        bends=[("b", "a", [[3, -1], [1, -1]]), ("d", "f", [[0, 4], [-1, 5]])],
        entries={name: entry for name, (_, *entry) in sites.items()},
        spur_bends={"B": [[5, 0]]},
    )
    return Answer.given(problem, list("ABC"), list("abcd"))


@pytest.fixture
def grid():
    """A square grid of ducts with a ring around one corner's cell, and a site in the far corner."""

    def build(side):
        cells = [(x, y) for x in range(side) for y in range(side)]
        ducts = [((x, y), to, 1) for x, y in cells for to in ((x + 1, y), (x, y + 1)) if max(to) < side]
        route = [(0, 0), (1, 0), (1, 1), (0, 1)]
        junctions = {(x, y): (x / 100, y / 100) for x, y in cells}
        problem = Problem(nodes=[*route, cells[-1]], ducts=ducts, junctions=junctions, geographic=True)
        return Answer.given(problem, route, route)

    return build
