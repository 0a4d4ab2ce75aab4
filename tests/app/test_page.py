"""The page, used as a planner would. QSTSP_SCREENSHOTS=FOLDER keeps a picture of each step."""

import json
import os
import re
import shlex
import signal
import sqlite3
import time
import zipfile
from itertools import pairwise
from pathlib import Path

import geopandas
import pytest
from playwright.sync_api import expect

import qstsp
from qstsp._app.folder import MOST_BYTES
from qstsp._app.titles import in_page_words
from qstsp._cli.main import main

TOWN = Path(qstsp.__file__).parent / "examples" / "town"
SITES = json.loads((TOWN / "sites.geojson").read_text())["features"]
PLACES = {site["properties"]["name"]: site["geometry"]["coordinates"] for site in SITES}
FEW = ["Exchange", "Town Hall", "Hospital", "College", "Library", *list(PLACES)[5:8]]


def shot(page, name):
    if folder := os.environ.get("QSTSP_SCREENSHOTS"):
        page.wait_for_timeout(700)
        page.screenshot(path=f"{folder}/{name}.png")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def choose(page, field, option):
    page.locator(".q-select", has_text=field).first.click()
    page.get_by_role("option", name=option, exact=True).click()
    page.keyboard.press("Escape")


def click_at(page, place):
    x, y = page.evaluate("place => planMap.pixelOf(place)", list(place))
    page.locator(".map").click(position={"x": x, "y": y})


def drawn(page, pattern):
    expect(page.locator(".map")).to_have_attribute("aria-label", re.compile(pattern))


def settled(page):
    page.wait_for_timeout(400)
    expect(page.locator(".status")).to_have_text("")
    page.wait_for_timeout(300)


def run(page, scenarios):
    press(page, "Run")
    expect(page.locator(".scenario")).to_have_count(scenarios)
    expect(page.locator(".right .headline")).to_be_visible()


def download(page, folder, title=None):
    with page.expect_download() as waiting:
        if title is None:
            press(page, "Save the job")
        else:
            page.locator(".q-btn-dropdown", has_text="Download").click()
            page.get_by_text(title).click()
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def result(page, folder):
    return json.loads(download(page, folder, "(.json)").read_text())


def use(page, title):
    page.locator(".q-btn-dropdown", has_text="Use").click()
    page.get_by_text(title).click()


def a_step_of(network, ring):
    """A place on a ring that is far from sites and junctions."""
    at, bent = network["places"]["junctions"], {frozenset(row[:2]): row[2] for row in network["places"]["bends"]}
    route = network["rings"][ring]["route"]
    pieces = []
    for a, b in pairwise(route):
        points = bent.get(frozenset((a, b)), [at[a], at[b]])
        pieces += [((p[0] + q[0]) / 2, (p[1] + q[1]) / 2) for p, q in pairwise(points)]
    return max(
        pieces, key=lambda p: min(abs(p[0] - x) / 2 + abs(p[1] - y) for x, y in [*PLACES.values(), *at.values()])
    )


def test_from_two_files_to_a_priced_network_and_a_second_phase(app, tab, tmp_path, monkeypatch, capsys):
    few = [site for site in SITES if site["properties"]["name"] in FEW]
    (sites := tmp_path / "my sites.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": few}))
    page = tab(app().address)
    shot(page, "1 welcome")
    page.locator("input[type=file]").set_input_files([sites, TOWN / "streets.geojson"])
    drawn(page, "Map of 8 sites, [1-9]")
    expect(page.get_by_text("No site earns anything")).to_be_visible()
    shot(page, "2 files")

    choose(page, "Ducts that exist", "duct = existing")
    for field, value in {"Cable": 4000, "Digging": 60000, "Most load on a ring": 110, "Longest spur": 1}.items():
        page.get_by_label(field, exact=True).fill(str(value))
    page.get_by_text("Serve every site", exact=True).click()
    settled(page)
    click_at(page, PLACES["Exchange"])
    press(page, "Hub")
    click_at(page, PLACES["Library"])
    expect(page.locator(".inspector")).to_contain_text("Library")
    page.get_by_label("Load", exact=True).fill("21")
    expect(page.get_by_text("Load of Library: 21")).to_be_visible()
    shot(page, "3 site")
    run(page, 1)
    expect(page.get_by_text("Best network, proved")).to_be_visible()
    first = result(page, tmp_path)
    drawn(page, f"and {len(first['rings'])} rings")
    assert len(first["rings"]) > 1 and first["problem"]["hubs"] == ["Exchange"] and first["dig"] > 0
    with sqlite3.connect(download(page, tmp_path, "(.gpkg)")) as package:
        assert package.execute("select count(*) from sites").fetchone() == (8,)

    press(page, "Ring 1")
    expect(page.locator(".inspector")).to_contain_text(f"{first['rings'][0]['load']:g} of 110")
    shot(page, "4 ring")
    press(page, "close")
    click_at(page, a_step_of(first, 0))
    expect(page.locator(".inspector")).to_contain_text("A cut here hits")
    shot(page, "5 duct")
    press(page, "Avoid")
    run(page, 2)
    second = result(page, tmp_path)
    assert second["objective"] < first["objective"]
    press(page, "Compare")
    drawn(page, f"and {len(second['rings'])} and {len(first['rings'])} rings")
    expect(page.get_by_text(re.compile("Only Scenario 2 has: .Ducts to avoid"))).to_be_visible()
    shot(page, "6 comparison")
    press(page, "End")

    press(page, "Command")
    words = shlex.split(page.locator(".command").inner_text())
    shot(page, "7 command")
    press(page, "Close")
    zipfile.ZipFile(job := download(page, tmp_path)).extractall(tmp_path / "unpacked")
    monkeypatch.chdir(tmp_path / "unpacked")
    assert main([*words[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(second["objective"])
    assert main(["check", words[2], str(tmp_path / "Scenario 2.json"), *words[3 : words.index("--time-limit")]]) == 0

    press(page, "Undo")
    expect(page.get_by_text("Marks on the map")).to_have_count(0)
    press(page, "Draw an area that has ducts")
    page.wait_for_timeout(400)
    for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]:
        click_at(page, (PLACES["Police"][0] + 0.005 * x, PLACES["Police"][1] + 0.003 * y))
    expect(page.get_by_text("Marks on the map: 1")).to_be_visible()
    page.get_by_text("Scenario 1", exact=True).click()
    expect(page.locator(".scenario.chosen")).to_contain_text("Scenario 1")
    use(page, "Keep it as the first phase")
    run(page, 3)
    shot(page, "8 area")
    assert [own["ring"] for own in result(page, tmp_path)["problem"]["kept"]] == [own["ring"] for own in first["rings"]]

    again = tab(app().address)
    again.locator("input[type=file]").set_input_files(job)
    expect(again.locator(".scenario")).to_have_count(2)
    drawn(again, f"Map of 8 sites, .* and {len(second['rings'])} rings")
    assert result(again, tmp_path) == second


def test_a_search_is_stopped_and_no_scenario_is_lost(app, tab, tmp_path):
    page = tab((running := app()).address)
    press(page, "Open the example town")
    drawn(page, f"Map of {len(SITES)} sites, [1-9]")
    page.get_by_label("Most load on a ring").fill("50")  # so many rings take long to prove
    page.get_by_text("More settings").click()
    page.get_by_text("Allow rings with one site").click()
    press(page, "Run")
    drawn(page, "and [1-9][0-9]* rings")
    shot(page, "9 running")
    page.close()

    page, other = tab(running.address), tab(running.address)
    press(other, "Stop")
    expect(page.get_by_text("Best network found, not proved")).to_be_visible()
    page.reload()
    stopped = result(page, tmp_path)
    assert stopped["status"] == "interrupted" and stopped["bound"] > stopped["objective"]

    press(page, "Run")
    expect(page.get_by_text("Best so far")).to_be_visible()
    os.kill(running.helpers()[1], signal.SIGKILL)
    expect(page.locator(".run")).to_contain_text("The search failed")
    expect(page.locator(".scenario")).to_have_count(2)
    assert result(page, tmp_path)["rings"]

    press(page, "Run")
    expect(page.get_by_text("Best so far")).to_be_visible()
    helpers = running.helpers()
    kept = running.end(signal.SIGINT).rpartition("qstsp app ")[2].strip()
    assert running.process.returncode == 0 and len(helpers) == 2
    assert not any(Path(f"/proc/{pid}").exists() for pid in helpers)
    expect(tab(app(kept).address).locator(".scenario")).to_have_count(3)


def test_no_search_outlives_a_command_that_is_killed(app, tab):
    running = app(
        TOWN / "sites.geojson",
        "--ducts",
        TOWN / "streets.geojson",
        "--demands",
        TOWN / "demands.csv",
        "--dig-per-length",
        9,
        "--max-nodes",
        5,
    )
    page = tab(running.address)
    press(page, "Run")
    expect(page.get_by_text("Best so far")).to_be_visible()
    helpers = running.helpers()
    running.end(signal.SIGKILL)

    def lives(pid):
        return (stat := Path(f"/proc/{pid}/stat")).exists() and stat.read_text().split()[2] != "Z"

    deadline = time.monotonic() + 30
    while any(map(lives, helpers)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert len(helpers) == 2 and not any(map(lives, helpers))


def test_names_stay_text_and_errors_stand_beside_their_input(app, tab, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    (sites := tmp_path / "<b>sites.csv").write_text(f"name,x,y,worth,load\n{name},0,0,9,1\nB,4,0,9,1\nC,0,3,9,1\n")
    (demands := tmp_path / "demands.csv").write_text(f"from,to,demand\n{name},B,-5\n")
    page = tab(app().address)
    page.locator("input[type=file]").set_input_files([sites, demands])
    expect(page.locator(".part:has(.q-select:has-text('Demands')) + .part .error")).to_contain_text("row 2")
    drawn(page, "Map of 3 sites")
    shot(page, "10 error")
    demands.write_text(f"from,to,demand\n{name},B,5\n")
    page.locator("input[type=file]").set_input_files(demands)
    expect(page.locator(".error")).to_have_count(0)

    page.get_by_text("Columns of the sites").click()
    page.locator(".q-select:has-text('profit'):visible").click()
    page.get_by_role("option", name="worth").click()
    press(page, "One ring")
    run(page, 1)
    assert result(page, tmp_path)["objective"] == 27 + 5 - 12
    click_at(page, (0, 0))
    expect(page.locator(".inspector")).to_contain_text(name)
    click_at(page, (2, 0))
    expect(page.locator(".stops")).to_contain_text(name)
    shot(page, "11 plane")
    expect(page.locator("img[src=x], b")).to_have_count(0)


def test_tiles_are_asked_for_only_once_the_user_turns_them_on(app, tab):
    page = tab(app(TOWN / "sites.geojson").address)
    drawn(page, f"Map of {len(SITES)} sites")
    assert not tab.foreign
    with page.expect_request(re.compile("^https://tile.openstreetmap.org/")):
        page.get_by_text("Background map, from tile.openstreetmap.org").click()
    expect(page.get_by_text("OpenStreetMap", exact=True)).to_be_visible()
    page.close()
    tab.foreign.clear()


def test_a_shapefiles_parts_and_a_file_of_layers_are_opened(app, tab, tmp_path):
    sites, streets = (geopandas.read_file(TOWN / f"{name}.geojson") for name in ("sites", "streets"))
    (parts := tmp_path / "parts").mkdir()
    sites[:9].to_crs(3857).to_file(parts / "schools.shp")
    for layer, frame in {"roads": streets, "now": sites[:5], "later": sites[:12]}.items():
        frame.to_file(package := tmp_path / "town.gpkg", layer=layer)

    page = tab(app().address)
    page.locator("input[type=file]").set_input_files(sorted(parts.iterdir()))
    drawn(page, "Map of 9 sites, 0")
    page.locator("input[type=file]").set_input_files(package)
    drawn(page, "Map of 9 sites, [1-9]")
    choose(page, "Sites", "town.gpkg:later")
    drawn(page, "Map of 12 sites, [1-9]")
    expect(page.locator(".error")).to_have_count(0)
    shot(page, "12 layers")

    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    page.locator("input[type=file]").set_input_files(huge)
    expect(page.locator(".error")).to_contain_text(f"{MOST_BYTES // 10**6} MB")


def test_a_warning_names_its_field_and_shows_its_place(app, tab, tmp_path):
    far = [PLACES["Exchange"][0] + 0.2, PLACES["Exchange"][1]]
    farm = {"type": "Feature", "properties": {"name": "Farm"}, "geometry": {"type": "Point", "coordinates": far}}
    collection = {"type": "FeatureCollection", "features": [*SITES[:5], farm]}
    (sites := tmp_path / "sites.geojson").write_text(json.dumps(collection))
    page = tab(app(sites, "--ducts", TOWN / "streets.geojson").address)
    expect(doubt := page.locator(".warning", has_text="No ring can reach")).to_contain_text("Longest spur")
    expect(doubt).not_to_contain_text(re.compile("--|Python"))
    shot(page, "13 far site")
    doubt.get_by_role("button", name="Show on the map").click()
    box = page.locator(".map").bounding_box()
    page.wait_for_function("([at, x]) => Math.abs(planMap.pixelOf(at)[0] - x) < 2", arg=[far, box["width"] / 2])


def test_messages_name_fields_but_leave_the_users_text():
    said = "'--hub (a= in Python)' is far; give --max-spur 2 (in km; max_spur=2 in Python) or --hub (hubs= in Python)."
    assert (
        in_page_words(said)
        == "'--hub (a= in Python)' is far; give \u201cLongest spur\u201d 2 (in km) or \u201cHubs\u201d."
    )
