import csv
import math
import re
from importlib import resources
from itertools import combinations
from pathlib import Path

import pytest

EUROPE = resources.files("qstsp") / "examples" / "europe"


def rows(name):
    return list(csv.reader((EUROPE / name).read_text(encoding="utf-8").splitlines()))[1:]


@pytest.fixture
def sites():
    return {name: tuple(map(float, numbers)) for name, *numbers in rows("sites.csv")}


def km(a, b):
    """By the spherical law of cosines."""
    lat_a, lon_a, lat_b, lon_b = map(math.radians, (*a[:2], *b[:2]))
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(lon_a - lon_b)
    return 6371.0088 * math.acos(cosine)


def test_the_demands_follow_the_stated_formula(sites):
    assert "`300 \N{MULTIPLICATION SIGN} P \N{MULTIPLICATION SIGN} Q / (1 + km / 250)`" in (
        EUROPE / "README.md"
    ).read_text(encoding="utf-8")
    assert {(a, b): int(demand) for a, b, demand in rows("demands.csv")} == {
        (a, b): round(300 * sites[a][2] * sites[b][2] / (1 + km(sites[a], sites[b]) / 250))
        for a, b in combinations(sites, 2)
    }


def test_the_ducts_are_a_fifth_longer_than_the_great_circle_and_every_city_has_two(sites):
    links = rows("links.csv")
    assert all(int(length) == round(1.2 * km(sites[a], sites[b])) for a, b, length in links)
    assert all(sum(city in link for link in links) >= 2 for city in sites)


def test_the_example_is_proved_from_its_tables(qstsp):
    tables = [EUROPE / "sites.csv", "--demands", EUROPE / "demands.csv", "--links", EUROPE / "links.csv"]
    result = qstsp("solve --max-length 3000 --json", *tables).json
    ring = result["ring"]
    ducts = {frozenset(ends): int(length) for *ends, length in rows("links.csv")}
    length = sum(ducts[frozenset((ring[k - 1], ring[k]))] for k in range(len(ring)))
    revenue = sum(int(demand) for a, b, demand in rows("demands.csv") if a in ring and b in ring)
    assert (result["status"], result["objective"]) == ("optimal", revenue - length)
    assert 0 < length <= 3000


def test_the_readmes_network_serves_every_city_once_and_is_proved(qstsp, sites):
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8").replace("\\\n", "")
    words = re.search(r"qstsp (design +\$E/.*)", readme)[1].split()
    result = qstsp("", *(word.replace("$E", str(EUROPE)) for word in words), "--json").json
    rings = [ring["ring"] for ring in result["rings"]]
    length = sum(km(sites[ring[k - 1]], sites[ring[k]]) for ring in rings for k in range(len(ring)))
    revenue = sum(int(demand) for a, b, demand in rows("demands.csv") for ring in rings if {a, b} <= set(ring))
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(revenue - length))
    assert sorted(city for ring in rings for city in ring) == sorted(sites)
    assert all(len(ring) <= 8 and set(ring) & set(result["backbone"]["ring"]) for ring in rings)
    assert "The backbone" in Path("network.html").read_text(encoding="utf-8")
