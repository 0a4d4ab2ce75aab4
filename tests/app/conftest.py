"""`qstsp app` as a process on loopback, and Chromium as a user who has no network."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)


class App:
    def __init__(self, words, folder):
        folder.mkdir()
        program = "import sys; from qstsp._cli.main import main; sys.exit(main())"
        self.errors = folder / "errors.txt"
        with self.errors.open("w") as errors:
            self.process = subprocess.Popen(
                [sys.executable, "-c", program, "app", *map(str, words), "--no-browser"],
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                cwd=folder,
                # NiceGUI behaves otherwise if it sees pytest.
                env={key: own for key, own in os.environ.items() if "PYTEST" not in key} | {"TMPDIR": str(folder)},
            )
        line = self.process.stdout.readline()
        assert "http" in line, self.errors.read_text()
        self.address = re.search(r"http\S+", line)[0]
        self.port, self.folder = urlsplit(self.address).port, folder

    def helpers(self):
        """The reader's and the searcher's process ids."""
        tasks = Path(f"/proc/{self.process.pid}/task")
        children = [int(pid) for path in tasks.glob("*/children") for pid in path.read_text().split()]
        return sorted(pid for pid in children if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes())

    def end(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.communicate(timeout=60)[0]


@pytest.fixture
def app(tmp_path):
    if sys.platform != "linux":
        pytest.skip("finds the page's processes in /proc, and ends them by signals")
    started = []

    def start(*words):
        started.append(App(words, tmp_path / f"app{len(started)}"))
        return started[-1]

    yield start
    for own in started:
        if own.process.poll() is None:
            own.end()
        assert "Traceback" not in own.errors.read_text(), own.errors.read_text()


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("the page's tests need Chromium")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def tab(browser):
    """Opens an address. A request for any other host never leaves the browser, and is listed in `tab.foreign`."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(60_000)

    def open_tab(address):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.goto(address)
        expect(page.locator(".map")).to_have_attribute("aria-label", re.compile("Map of"))
        return page

    def refuse(route):
        open_tab.foreign.append(route.request.url)
        route.abort()

    open_tab.foreign = []
    context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", refuse)
    yield open_tab
    context.close()
    assert not faults and not open_tab.foreign
