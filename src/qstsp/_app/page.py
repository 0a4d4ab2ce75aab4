"""One tab: the panels round the map. A timer keeps them in step with the workspace."""

import json
import time
from dataclasses import asdict
from typing import Any

from nicegui import events, run, ui

import qstsp
from qstsp._app import widgets
from qstsp._app.files_panel import FilesPanel
from qstsp._app.guard import TILE_HOST
from qstsp._app.inspector import Inspector
from qstsp._app.job import Area
from qstsp._app.messages import messages_of
from qstsp._app.results_panel import COMPARED, ResultsPanel
from qstsp._app.settings_panel import SettingsPanel
from qstsp._app.widgets import Part
from qstsp._app.workspace import Workspace

_TICK_SECONDS = 0.1
_KEY = {"duct": "Duct or street", "existing": "Existing duct", "new": "New trench", "avoid": "Avoided", "spur": "Spur"}


class Page:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._drawing, self._shows_tiles = workspace, "", False
        self._sent: dict[str, object] = {}
        ui.colors(primary="#1560a8")
        ui.add_head_html('<link rel="stylesheet" href="/static/page.css"><script src="/static/map.js"></script>')
        with ui.element("div").classes("frame"):
            self._build_header()
            with ui.element("div").classes("side left"):
                with ui.element("div").classes("scrolling"):
                    self._parts = FilesPanel(workspace, lambda places: self._call("lookAt", places)).parts
                    self._settings = SettingsPanel(workspace)
                    self._parts += self._settings.parts
                self._build_run()
            with ui.element("div").classes("stage"):
                self._build_map()
            with ui.element("div").classes("side right"), ui.element("div").classes("scrolling"):
                self._inspector = Inspector(workspace, lambda: self._results.pictures)
                self._results = ResultsPanel(workspace, self._inspector.pick)
        self._parts += [self._inspector.part, *self._results.parts]
        ui.on("picked", lambda event: self._inspector.pick(event.args))
        ui.on("drawn", self._drawn)
        ui.keyboard(self._key)
        self._tick()
        ui.timer(_TICK_SECONDS, self._tick)

    def _build_header(self) -> None:
        with ui.row().classes("bar"):
            ui.label("qstsp").classes("brand")
            self._title = ui.label().classes("title")
            self._undo = widgets.button("Undo", self._workspace.undo, "undo").props("color=white")
            self._save = widgets.button("Save the job", self._download_job, "save").props("color=white")

    def _build_run(self) -> None:
        workspace = self._workspace

        def build_trouble() -> None:
            if text := workspace.trouble.get("run"):
                widgets.remark(text, "error")

        with ui.element("div").classes("run"):
            self._parts.append(Part(lambda: (workspace.job, workspace.reading), self._settings.build_advice))
            self._parts.append(Part(lambda: workspace.trouble.get("run"), build_trouble))
            self._run = widgets.button("Run", workspace.run, "play_arrow", "unelevated")
            self._stop = widgets.button("Stop", workspace.stop, "stop", "unelevated").props("color=deep-orange-9")
            self._status = ui.label().classes("status")

    def _build_map(self) -> None:
        workspace, options = self._workspace, {"zoomSnap": 0.25, "maxZoom": 24, "doubleClickZoom": False}
        self._map = ui.leaflet(options=options).classes("map")
        self._map.clear_layers()  # its own would fetch tiles
        self._parts += [
            Part(lambda: bool(workspace.files) or "input" in workspace.job.options, self._build_welcome, "welcome-box"),
            Part(lambda: (workspace.reading, self._drawing), self._build_tools, "tools-box"),
        ]

    def _build_welcome(self) -> None:
        if self._workspace.files or "input" in self._workspace.job.options:
            return
        with ui.card().classes("welcome"):
            ui.label("Plan a network of protected rings").classes("headline")
            for step, text in enumerate(
                (
                    "Drop in your sites, and the ducts or streets that rings may follow.",
                    "Set the prices and limits. Click the map to choose hubs, or to avoid a street.",
                    "Run. You get the best network, how sure that is, and files for your GIS.",
                ),
                start=1,
            ):
                widgets.heading(text, step)
            widgets.button("Open the example town", self._workspace.open_example, "map", "unelevated")

    def _build_tools(self) -> None:
        if (facts := self._workspace.reading.facts) is None:
            return
        with ui.row().classes("tools"):
            if self._drawing:
                ui.label("Click the corners, and then the first one again.")
                widgets.button("Cancel", lambda: self._draw(""))
            elif facts["on_ducts"] and not facts["caution"]:
                widgets.button("Draw an area to avoid", lambda: self._draw("avoid"), "block")
                widgets.button("Draw an area that has ducts", lambda: self._draw("existing"), "check")
            else:
                ui.label(facts["caution"] or "Click a site to require it, exclude it or make it a hub.")
        with ui.row().classes("key"):
            for name, title in _KEY.items() if facts["on_ducts"] else ():
                ui.label(title).classes(f"key-{name}")
            if facts["geographic"]:
                tiles = ui.checkbox(f"Background map, from {TILE_HOST.partition('//')[2]}", value=self._shows_tiles)
                tiles.props("dense size=xs").on_value_change(lambda event: setattr(self, "_shows_tiles", event.value))

    def _draw(self, mark: str) -> None:
        self._drawing = mark
        self._inspector.pick({})

    def _drawn(self, event: events.GenericEventArguments) -> None:
        if self._drawing and (facts := self._workspace.reading.facts):
            self._inspector.mark(
                Area(self._drawing, tuple((x, y) for x, y in event.args["outline"]), facts["geographic"])
            )
        self._draw("")

    def _key(self, event: events.KeyEventArguments) -> None:
        if event.action.keydown and event.key.escape:
            self._draw("")
        elif event.action.keydown and event.key == "z" and (event.modifiers.ctrl or event.modifiers.meta):
            self._workspace.undo()

    async def _download_job(self) -> None:
        try:
            if path := await run.io_bound(self._workspace.saved):
                ui.download.file(path)
        except (qstsp.InputError, OSError) as error:
            ui.notify(f"The job could not be saved. {error}", type="negative", multi_line=True)

    def _tick(self) -> None:
        workspace, search, facts = self._workspace, self._workspace.running, self._workspace.reading.facts
        self._results.follow()
        for part in self._parts:
            part.update()
        size = f": {len(facts['sites']):,} sites" + f", {facts['lines']:,} ducts" * facts["on_ducts"] if facts else ""
        self._title.set_text(facts["name"] + size if facts else "")
        self._undo.set_enabled(workspace.can_undo)
        self._save.set_enabled(bool(workspace.files))
        self._run.set_visibility(search is None)
        self._run.set_enabled(
            "input" in workspace.job.options and (workspace.is_reading or not workspace.reading.error)
        )
        self._stop.set_visibility(search is not None)
        if search is None:
            self._status.set_text("Reading the files" if workspace.is_reading else "")
        else:
            gap = "" if search.gap is None else f", gap {search.gap:.2%}"
            self._status.set_text(
                "Stopping" if search.stop.is_set() else f"{time.monotonic() - search.started:.0f} s{gap}"
            )
        if self._map.is_initialized:
            self._update_map()

    def _update_map(self) -> None:
        workspace, job, pictures = self._workspace, self._workspace.job, self._results.pictures
        if self._is_new("ground", workspace.reading):
            doubts = [[own.level, own.places] for own in messages_of(workspace.reading) if own.level != "note"]
            self._call("load", self._map.id, doubts)
        states = {key: job.listed(key) for key in ("hub", "require", "exclude") if job.network or key != "hub"}
        view = {
            "states": states,
            "areas": [asdict(area) for area in job.areas],
            "picked": self._inspector.picked,
            "drawing": self._drawing,
            "tiles": f"{TILE_HOST}/{{z}}/{{x}}/{{y}}.png" if self._shows_tiles else None,
        }
        if self._is_new("view", view):
            self._call("show", view)
        if self._is_new("pictures", pictures):
            self._call(
                "show",
                {"pictures": [{"rings": own["rings"], "cuts": own["cuts"]} for own in pictures], "compared": COMPARED},
            )

    def _is_new(self, name: str, value: object) -> bool:
        is_new, self._sent[name] = name not in self._sent or self._sent[name] != value, value
        return is_new

    def _call(self, method: str, *arguments: Any) -> None:
        self._map.client.run_javascript(f"planMap.{method}(...{json.dumps(arguments)})")
