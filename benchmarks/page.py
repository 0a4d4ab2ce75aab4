"""Time the page in Chromium, on the town and on 500 sites with 100,000 junctions: page.py [FOLDER]

It uses the installed command, and Playwright. FOLDER keeps a screenshot of each. Exits with 1 if a target is missed.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from city import SIZES
from dug_city import GIVEN, RULES, SITES, write_city
from playwright.sync_api import expect, sync_playwright

import qstsp

TOWN = Path(qstsp.__file__).parent / "examples" / "town"
TOWN_WORDS = (
    "sites.geojson --ducts streets.geojson --name Doggerton --max-spur 1 --existing duct=existing --hub Exchange "
    "--require-all --max-load 96 --cost-per-length 4000 --dig-per-length 60000"
)
TARGETS = {("town", "first network"): 2, ("town", "stop"): 1, ("city", "drawn after reading"): 10}


def measure(browser, folder, words, screenshot):
    def seconds(action, ended):
        began = time.perf_counter()
        action()
        page.wait_for_function(ended, polling=20)
        return time.perf_counter() - began

    def shows(selector, pattern, attribute="textContent"):
        return f"/{pattern}/.test(document.querySelector('{selector}')?.{attribute})"

    def press(name):
        return page.get_by_role("button", name=name, exact=True).click

    command = [Path(sys.executable).with_name("qstsp"), "app", *words, "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as app:
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(120_000)
            address = re.search(r"http\S+", app.stdout.readline())[0]
            times = {"reading": seconds(lambda: page.goto(address), shows(".title", "sites"))}
            times["drawn after reading"] = seconds(lambda: None, shows(".map", "of [1-9]", "ariaLabel"))
            times["first network"] = seconds(press("Run"), shows(".map", "and [1-9]", "ariaLabel"))
            hub = page.evaluate(
                "fetch('/ground').then(own => own.json()).then(own => planMap.pixelOf(own.sites[0].place))"
            )
            click = partial(page.locator(".map").click, position=dict(zip("xy", hub, strict=True)))
            times["a click while it runs"] = seconds(click, shows(".inspector", "Hub"))
            times["stop"] = seconds(press("Stop"), shows(".right .headline", "Best network"))
            press("close")()
            expect(page.locator(".inspector")).to_have_count(0)
            page.screenshot(path=screenshot)
            return times
        finally:
            app.terminate()
            kept = re.search(r"qstsp app (.*)", app.communicate()[0])
            if kept:
                shutil.rmtree(Path(kept[1]).parent)


def main(home):
    write_city(home / "city", *SIZES["city"], SITES["city"])
    missed = False
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for name, folder, words in (("town", TOWN, TOWN_WORDS.split()), ("city", home / "city", GIVEN + RULES)):
            for step, seconds in measure(browser, folder, words, home / f"{name}.png").items():
                print(f"{name}: {step}: {seconds:.2f} s", flush=True)
                missed |= seconds > TARGETS.get((name, step), seconds)
    return missed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
