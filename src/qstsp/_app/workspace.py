"""All that the page shows. Every tab shares it, so none can lose anything. Slow work goes on in threads."""

import contextlib
import itertools
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

import qstsp
from qstsp._app.folder import SHAPEFILE_PARTS, JobFolder, plain_name
from qstsp._app.helper import Helper, HelperDied
from qstsp._app.job import SOURCES, PageJob, Scenario
from qstsp._app.saved_job import SavedJob, is_saved_job, open_job, save_job
from qstsp._app.tasks import Prepare, Tasks

_PATIENCE_SECONDS = 5  # with a search that is told to stop
_TYPING_SECONDS = 0.25
_TOWN = {
    "name": "Doggerton",
    "max-spur": 1,
    "existing": ["duct=existing"],
    "hub": ["Exchange"],
    "require-all": True,
    "max-load": 96,
    "cost-per-length": 4000,
    "dig-per-length": 60000,
}


@dataclass(frozen=True, eq=False)
class ReadInput:
    """After an error, the map is of the sites alone, or there is none."""

    job: PageJob | None = None
    facts: dict[str, Any] | None = None
    for_browser: bytes = b"null"
    error: str | None = None


@dataclass
class RunningSearch:
    job: PageJob
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    picture: dict[str, Any] | None = None
    gap: float | None = None


class Workspace:
    def __init__(self, root: Path, prepare: Prepare) -> None:
        self.folder = JobFolder(root)
        self.job = PageJob()
        self.files: dict[str, list[dict[str, Any]]] = {}  # each with its `qstsp.contents`
        self.reading = ReadInput()
        self.scenarios: list[Scenario] = []
        self.running: RunningSearch | None = None
        self.trouble: dict[str, str] = {}  # with the "files", or with the last "run"
        self.opening = 0  # how many batches of files wait to be looked into
        self._history: list[PageJob] = []
        self._typing: str | None = None
        self._saved: object = None
        self._changed, self._is_closed = threading.Event(), False
        self._reading_ahead = threading.Lock()
        self.reader, self.searcher = Helper(root, prepare), Helper(root, prepare)
        _apart(self._keep_reading)

    def close(self) -> None:
        """A search that is running becomes a scenario first."""
        self.stop()
        deadline = time.monotonic() + _PATIENCE_SECONDS + 1
        while self.running and time.monotonic() < deadline:
            time.sleep(0.02)
        self._is_closed = True
        self._changed.set()
        self.reader.close()
        self.searcher.close()

    def change(self, job: PageJob, typing: str | None = None) -> None:
        """Keystrokes in one field, which `typing` names, are undone together."""
        if job != self.job:
            self._history += [self.job] * (typing is None or typing != self._typing)
            self.job, self._typing = job, typing
            self.trouble.pop("run", None)
            self._changed.set()

    def set(self, changes: Mapping[str, Any], typing: str | None = None) -> None:
        self.change(self.job.having(changes), typing)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def undo(self) -> None:
        if self._history:
            self.job, self._typing = self._history.pop(), None
            self._changed.set()

    def open_command(self, given: dict[str, Any]) -> None:
        if "input" in given and is_saved_job(Path(given["input"])):
            self._open_saved(Path(given.pop("input")))
        options, copies = self.folder.with_copies(given)
        self.set(options)
        self.add_files(copies, choose=False)

    def open_example(self) -> None:
        town = files("qstsp") / "examples" / "town"
        names = ("sites.geojson", "streets.geojson", "demands.csv")
        places = self.folder.new_places(names)
        for name, place in zip(names, places, strict=True):
            (self.folder.root / place).write_bytes((town / name).read_bytes())
        self.change(PageJob().having({"input": places[0], "ducts": places[1], **_TOWN}))
        self.add_files(places, choose=False)

    def add_files(self, places: list[str], *, choose: bool = True) -> None:
        """With `choose`, a file takes the first free role that fits it, or replaces an older one of its name."""

        def look() -> None:
            faults, job = [], self.job
            for place in places:
                try:
                    if is_saved_job(path := self.folder.root / place):
                        self._open_saved(path)
                        path.unlink()
                        job = self.job
                    elif not place.lower().endswith(SHAPEFILE_PARTS):
                        self.files = self.files | {place: self.reader.ask(Tasks.contents, place)}
                        job = _placed(job, place, self.files[place]) if choose else job
                except qstsp.InputError as error:
                    faults.append(str(error))
            if choose:
                self.set({key: job.options[key] for key in SOURCES if key in job.options})
            if faults:
                self.trouble["files"] = "\n".join(faults)
            self.opening -= 1

        self.trouble.pop("files", None)
        self.opening += 1
        _apart(look)

    def _open_saved(self, path: Path) -> None:
        """Its scenarios join those that are here."""
        saved = open_job(path, self.folder)
        self.change(saved.job)
        self.scenarios = self.scenarios + saved.scenarios
        self.add_files(saved.files, choose=False)
        _apart(lambda: self._draw(saved.scenarios))

    def _draw(self, scenarios: list[Scenario]) -> None:
        for scenario in reversed(scenarios):
            try:
                scenario.picture = self.reader.ask(Tasks.picture, self.folder.words(scenario.job), scenario.file)
            except qstsp.InputError as error:
                scenario.remarks = (str(error),)

    @property
    def is_reading(self) -> bool:
        return self.opening > 0 or self.reading.job != self.job.reading

    def _keep_reading(self) -> None:
        while not self._is_closed:
            self._changed.clear()
            if (job := self.job.reading) != self.reading.job:
                self.reading = self._read(job)
                if self.reading.facts and not self.reading.error:
                    _apart(self._read_ahead)
            self._changed.wait()
            time.sleep(_TYPING_SECONDS * (self._typing is not None))

    def _read(self, job: PageJob) -> ReadInput:
        if "input" not in job.options:
            return ReadInput(job)
        try:
            return ReadInput(job, *self.reader.ask(Tasks.ground, self.folder.words(job)))
        except qstsp.InputError as error:
            with contextlib.suppress(qstsp.InputError):
                alone = PageJob(options={"input": job.options["input"]})
                facts, for_browser = self.reader.ask(Tasks.ground, self.folder.words(alone))
                return ReadInput(job, facts | {"notes": [], "warnings": []}, for_browser, str(error))
            return ReadInput(job, error=str(error))

    def _read_ahead(self) -> None:
        if self.running is None and not self._reading_ahead.locked():
            with self._reading_ahead, contextlib.suppress(qstsp.InputError):
                self.searcher.ask(Tasks.warm_up, self.folder.words(self.job.reading))

    def run(self) -> None:
        if self.running is None and "input" in self.job.options:
            self.trouble.pop("run", None)
            self.running = search = RunningSearch(self.job)
            _apart(lambda: self._search(search))

    def stop(self) -> None:
        """A search that does not answer, as while it reads a city, is ended. Its best so far is in its file."""

        def insist() -> None:
            if self.running is search:
                self.searcher.kill()

        if (search := self.running) is not None and not search.stop.is_set():
            search.stop.set()
            timer = threading.Timer(_PATIENCE_SECONDS, insist)
            timer.daemon = True
            timer.start()

    def _search(self, search: RunningSearch) -> None:
        def hear(news: dict[str, Any]) -> None:
            search.gap, search.picture = news["gap"], news.get("picture", search.picture)

        (file,) = self.folder.new_places(["result.json"])
        try:
            words = self.folder.words(search.job)
            picture, remarks = self.searcher.ask(Tasks.search, words, file, hear=hear, stop=search.stop)
        except qstsp.InputError as error:
            picture, remarks = None, []
            if not (isinstance(error, HelperDied) and search.stop.is_set()):
                remarks = [f"The search failed. {error}" if isinstance(error, HelperDied) else str(error)]
                self.trouble["run"] = remarks[0]
        if self.folder.holds(file):
            taken = {scenario.name for scenario in self.scenarios}
            name = next(name for k in itertools.count(len(taken) + 1) if (name := f"Scenario {k}") not in taken)
            self.scenarios = [*self.scenarios, scenario := Scenario(name, search.job, file, picture, tuple(remarks))]
            if picture is None:
                _apart(lambda: self._draw([scenario]))
        self.running = None

    def output(self, scenario: Scenario, ending: str) -> Path:
        target = self._new_download(scenario.name + ending)
        self.reader.ask(Tasks.write, self.folder.words(scenario.job), scenario.file, str(target))
        return target

    def saved(self) -> Path:
        name = self.reading.facts["name"] if self.reading.facts else "job"
        state = self._state
        save_job(
            SavedJob(self.job, list(self.files), self.scenarios),
            self.folder,
            path := self._new_download(f"{name}.qstsp.zip"),
        )
        self._saved = state
        return path

    @property
    def _state(self) -> object:
        return [(scenario.name, scenario.file) for scenario in self.scenarios]

    @property
    def has_unsaved_scenarios(self) -> bool:
        return bool(self.scenarios) and self._state != self._saved

    def _new_download(self, name: str) -> Path:
        return Path(tempfile.mkdtemp(prefix="download-", dir=self.folder.root)) / plain_name(name.replace("/", "_"))


def _placed(job: PageJob, place: str, layers: list[dict[str, Any]]) -> PageJob:
    name = place.partition("/")[2]
    older = {
        key: own for key in SOURCES if (own := job.options.get(key, "")).partition("/")[2].partition(":")[0] == name
    }
    if older:
        return job.having({key: f"{place.partition('/')[0]}/{own.partition('/')[2]}" for key, own in older.items()})
    for layer in layers:
        roles = ["input" if held == "sites" else held for held in layer["holds"]]
        if role := next((role for role in roles if role in SOURCES and role not in job.options), None):
            job = job.having({role: source_of(place, layer)})
    return job


def source_of(place: str, layer: dict[str, Any]) -> str:
    return f"{place}:{layer['name']}" if layer["name"] else place


def _apart(work: Callable[[], None]) -> None:
    threading.Thread(target=work, daemon=True).start()
