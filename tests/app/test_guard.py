"""The page answers only its own address, and a job reads only its own files."""

import contextlib
import http.client
import json
import random
import socket
import sys
import zipfile
from pathlib import Path

import pytest

import qstsp
from qstsp._app.folder import MOST_BYTES, JobFolder, is_place
from qstsp._app.job import Area, PageJob, Scenario
from qstsp._app.saved_job import SavedJob, open_job, save_job
from qstsp._cli.main import main


def test_only_the_page_itself_is_answered(app):
    running = app()
    path = running.address.partition(str(running.port))[2]

    def ask(path, method="GET", **headers):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", running.port, timeout=60)) as connection:
            connection.request(method, path, headers={key.replace("_", "-"): own for key, own in headers.items()})
            return connection.getresponse()

    page = ask(path)
    assert page.status == 200 and "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    cookie = page.headers["Set-Cookie"].partition(";")[0]
    assert ask("/ground", Cookie=cookie).status == 200
    assert {ask(own).status for own in ("/", "/ground", "/static/map.js", "/?token=", "/?token=%ff", path[:-1])} == {
        403
    }
    assert ask(path, Host=f"example.org:{running.port}").status == 403
    assert {ask(path, Origin=own).status for own in ("http://example.org", "null", "http://127.0.0.1:1")} == {403}
    assert ask(path, "POST", Content_Length=str(2 * MOST_BYTES)).status == 413

    socket_path = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    upgrade = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec_WebSocket_Version": "13"}
    upgrade["Sec_WebSocket_Key"] = "A" * 22 + "=="
    assert ask(socket_path, Cookie=cookie, **upgrade).status == 101
    assert ask(socket_path, **upgrade).status == 403
    assert ask(socket_path, Cookie=cookie, Origin="http://example.org", **upgrade).status == 403

    if sys.platform == "linux":
        rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()]
        assert [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{running.port:04X}")] == [
            f"0100007F:{running.port:04X}"
        ]


def test_a_port_in_use_and_a_missing_file_are_refused(capsys, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", "--port", str(taken.getsockname()[1]), "--no-browser"]) == 2
    assert "give another --port" in capsys.readouterr().err
    assert main(["app", str(tmp_path / "none.csv"), "--no-browser"]) == 2
    assert "none.csv: no such file" in capsys.readouterr().err


@pytest.mark.parametrize(
    "name",
    ["../../a.csv", "/tmp/a", "C:\\a\\b.csv", "..", "", "-o", "NUL.csv", "a:b", "x" * 999, "a\0b", "a" * 59 + " .b"],
)
def test_a_files_name_chooses_no_place(name, tmp_path):
    places = JobFolder(tmp_path).new_places([name, name])
    assert [(tmp_path / place).resolve().parent for place in places] == [tmp_path / "1", tmp_path / "2"]
    assert all(map(is_place, places))


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "first").mkdir()
    folder = JobFolder(tmp_path / "first")
    sites, result = folder.new_places(["sites.csv", "result.json"])
    for place in (sites, result):
        (folder.root / place).write_text(place)
    area = Area("avoid", ((0.0, 0.0), (1.0, 0.0), (0.0, 1.0)), False)
    job = PageJob(areas=(area,)).having({"input": sites, "hub": ["-A"], "keep": result, "existing": ["a=b"], "snap": 0})
    save_job(SavedJob(job, [sites], [Scenario("One", job, result)]), folder, tmp_path / "job.zip")
    return folder, job, tmp_path / "job.zip"


def with_index(path, change):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy := path.with_name("changed.zip"), "w") as new:
        change(index := json.loads(old.read("qstsp-job.json")))
        for name in old.namelist():
            new.writestr(name, json.dumps(index) if name == "qstsp-job.json" else old.read(name))
        new.writestr("../outside.txt", "")
    return copy


def test_a_job_opens_beside_the_files_that_are_there(saved):
    folder, job, path = saved
    opened = open_job(with_index(path, dict), folder)
    assert opened.job == job.having({"input": "2/sites.csv", "keep": "2/result.json"}) == opened.scenarios[0].job
    assert (folder.root / opened.scenarios[0].file).read_text() == "1/result.json"
    assert {"--hub=-A", "--planar", "--snap"} <= set(folder.words(opened.job))
    assert not (folder.root.parent / "outside.txt").exists()


@pytest.mark.parametrize("key", ["input", "ducts", "keep", "avoid", "checkpoint"])
def test_a_job_that_names_a_file_outside_is_refused(saved, key):
    folder, _, path = saved
    (other := path.with_name("a=b.csv")).write_text("name,x,y")
    for name in (str(other), "../a=b.csv", "1/../../a=b.csv"):
        given = {key: [name] if key == "avoid" else name}
        with pytest.raises(qstsp.InputError, match=r"no file of this job|damaged job"):
            open_job(with_index(path, lambda index, given=given: index["job"]["options"].update(given)), folder)


def test_a_damaged_job_opens_or_is_refused(saved):
    folder, _, path = saved
    rng, refused = random.Random(0), 0

    def spoil(value):
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if value[key] and isinstance(value[key], dict | list) and rng.random() < 0.8:
            return spoil(value[key])
        value[key] = rng.choice([None, True, 1e999, 10**400, "", "\ud800", "a\0", [], [[]], {}, {"a": 1}, -1])

    for turn in range(300):
        copy = with_index(path, spoil)
        if turn % 3 == 0:
            data = bytearray(path.read_bytes())
            data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
            copy.write_bytes(data)
        try:
            open_job(copy, folder)
        except qstsp.InputError:
            refused += 1
    assert 100 < refused < 300
