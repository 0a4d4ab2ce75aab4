import matplotlib
import pytest

from qstsp import Problem, read
from qstsp._reports.answer import Answer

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
