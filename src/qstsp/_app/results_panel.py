"""Step 3: the search as it runs, the scenarios, their comparison and their downloads."""

import shlex
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import run, ui

import qstsp
from qstsp._app import widgets
from qstsp._app.job import Scenario
from qstsp._app.widgets import Part
from qstsp._app.workspace import Workspace

COMPARED = ("#1560a8", "#e8710a")
_OUTPUTS = {
    ".gpkg": "GeoPackage, for QGIS",
    ".html": "Report",
    ".xlsx": "Workbook, with the bill of materials",
    ".geojson": "GeoJSON",
    ".kml": "KML, for Google Earth",
    ".csv": "Table",
    ".png": "Map, as PNG",
    ".svg": "Map, as SVG",
    ".json": "Result, for qstsp check",
}
_SEARCH_OPTIONS = dict.fromkeys(("start", "keep", "time-limit", "gap", "threads", "seed"))


class ResultsPanel:
    """Each tab has its own choice of scenarios. A new one is chosen as it comes."""

    def __init__(self, workspace: Workspace, pick: Callable[[dict[str, Any]], None]) -> None:
        self._workspace, self._pick = workspace, pick
        self.chosen: Scenario | None = None
        self.rival: Scenario | None = None
        self._newest: Scenario | None = None
        self._dialogs = ui.element("div").classes("hidden")
        self.parts = [Part(self._list_shown, self._build_list), Part(self._answer_shown, self._build_answer)]

    def follow(self) -> None:
        scenarios = self._workspace.scenarios
        if scenarios and (scenarios[-1] is not self._newest or self.chosen not in scenarios):
            self.chosen, self.rival = scenarios[-1], None
        self._newest = scenarios[-1] if scenarios else None
        self.chosen, self.rival = (own if own in scenarios else None for own in (self.chosen, self.rival))

    @property
    def pictures(self) -> list[dict[str, Any]]:
        if (search := self._workspace.running) is not None:
            return [search.picture] if search.picture else []
        return [own.picture for own in (self.chosen, self.rival) if own and own.picture]

    def _list_shown(self) -> object:
        scenarios = [(own, own.name, own.picture is None) for own in self._workspace.scenarios]
        return scenarios, self.chosen, self.rival

    def _build_list(self) -> None:
        if self._workspace.scenarios:
            widgets.heading("Scenarios")
        with ui.element("div").classes("scenarios"):
            for scenario in self._workspace.scenarios:
                self._build_row(scenario)

    def _build_row(self, scenario: Scenario) -> None:
        figures = scenario.picture["figures"] if scenario.picture else {}
        with ui.row().classes("scenario" + " chosen" * (scenario is self.chosen)):
            with ui.row().classes("grow").on("click", partial(self._choose, scenario, None)):
                if self.rival and scenario in (self.chosen, self.rival):
                    widgets.swatch(COMPARED[scenario is self.rival])
                ui.label(scenario.name).classes("name")
                ui.label(next(iter(figures.values()), "")).classes("worth")
            if scenario is self.rival:
                widgets.button("End", partial(self._choose, self.chosen, None))
            elif scenario is not self.chosen:
                widgets.button("Compare", partial(self._choose, self.chosen, scenario))

    def _choose(self, scenario: Scenario | None, rival: Scenario | None) -> None:
        self.chosen, self.rival = scenario, rival

    def _answer_shown(self) -> object:
        names = [own and (own, own.name, own.remarks) for own in (self.chosen, self.rival)]
        is_current = self.chosen is not None and self.chosen.job == self._workspace.job
        return self._workspace.running is None, self.pictures, names, is_current

    def _build_answer(self) -> None:
        pictures, chosen = self.pictures, self.chosen
        if self._workspace.running is not None:
            widgets.heading("Best so far" if pictures else "Searching")
            for picture in pictures:
                widgets.table((own for own in picture["figures"].items() if own[0] != "Gap"), "answer")
        elif chosen is None:
            widgets.heading("Results")
            ui.label("Each run stays here as a scenario, to compare, download or build on.").classes("hint")
        elif self.rival is not None and len(pictures) == 2:
            self._build_comparison(chosen, self.rival, *pictures)
        else:
            self._build_scenario(chosen)

    def _build_scenario(self, scenario: Scenario) -> None:
        if picture := scenario.picture:
            ui.label(picture["headline"]).classes("headline")
            if scenario.job != self._workspace.job:
                widgets.remark("The settings have changed since this run.", "warning")
            widgets.table(picture["figures"].items(), "answer")
        for text in scenario.remarks:
            widgets.remark(text, "warning")
        with ui.row().classes("actions"):
            with ui.dropdown_button("Download", icon="download", auto_close=True).props("unelevated dense no-caps"):
                for ending, title in _OUTPUTS.items():
                    ui.item(f"{title} ({ending})", on_click=partial(self._download, scenario, ending)).props("dense")
            with ui.dropdown_button("Use", auto_close=True).props("outline dense no-caps"):
                self._build_uses(scenario)
            widgets.button("Command", partial(self._show_command, scenario))
        if picture:
            ui.label(picture["certainty"]).classes("hint")
            with ui.row().classes("chips"):
                for ring in picture["rings"]:
                    widgets.ring_button(ring, self._pick)
            for text in picture["notes"]:
                widgets.remark(text)

    def _build_uses(self, scenario: Scenario) -> None:
        workspace = self._workspace

        def keep() -> None:
            workspace.change(replace(workspace.job.having({"keep": scenario.file, "start": None}), network=True))

        def delete() -> None:
            workspace.scenarios = [own for own in workspace.scenarios if own is not scenario]

        for title, action in (
            ("Start the next run from it", lambda: workspace.set({"start": scenario.file})),
            ("Keep it as the first phase", keep),
            ("Go back to its settings", lambda: workspace.change(scenario.job)),
            ("Rename", partial(self._rename, scenario)),
            ("Delete", delete),
        ):
            ui.item(title, on_click=action).props("dense")

    def _build_comparison(self, one: Scenario, two: Scenario, *pictures: dict[str, Any]) -> None:
        widgets.heading("Comparison")
        figures = [picture["figures"] for picture in pictures]
        rows = [[key, *(own.get(key, "") for own in figures)] for key in figures[0] | figures[1]]
        widgets.table([["", one.name, two.name], *rows], "compared")
        served = [{site for ring in picture["rings"] for site in ring["sites"]} for picture in pictures]
        for scenario, other, alone in ((one, two, served[0] - served[1]), (two, one, served[1] - served[0])):
            own = _flags(self._workspace.folder.words(scenario.job))
            if flags := [flag for flag in own if flag not in _flags(self._workspace.folder.words(other.job))]:
                widgets.remark(f"Only {scenario.name} has: {', '.join(flags)}")
            if alone:
                widgets.remark(f"Only {scenario.name} serves: {', '.join(sorted(alone))}")

    async def _download(self, scenario: Scenario, ending: str) -> None:
        with self._dialogs:
            waiting = ui.notification("Writing the file", spinner=True, timeout=None)
            try:
                if path := await run.io_bound(self._workspace.output, scenario, ending):
                    ui.download.file(path)
            except qstsp.InputError as error:
                ui.notify(str(error), type="negative", multi_line=True, close_button=True, timeout=0)
            finally:
                waiting.dismiss()

    def _rename(self, scenario: Scenario) -> None:
        def done() -> None:
            scenario.name = " ".join((field.value or "").split())[:80] or scenario.name
            dialog.close()

        with self._dialogs.clear(), ui.dialog(value=True) as dialog, ui.card():
            field = ui.input("Name", value=scenario.name).props(f"{widgets.FIELD} autofocus").on("keydown.enter", done)
            widgets.button("Rename", done, look="unelevated")

    def _show_command(self, scenario: Scenario) -> None:
        words = self._workspace.folder.words
        with self._dialogs.clear(), ui.dialog(value=True) as dialog, ui.card().classes("commands"):
            widgets.heading("The command for this scenario")
            ui.label("Save the job, unpack it, and run this in its folder:")
            _command(words(scenario.job))
            if scenario.picture and scenario.picture["status"] not in ("optimal", "infeasible"):
                ui.label(
                    "The search ended before a proof, so another may end elsewhere. This recomputes the very answer:"
                )
                _, sites, *flags = words(scenario.job.having(_SEARCH_OPTIONS))
                _command(["check", sites, scenario.file, *flags])
            widgets.button("Close", dialog.close)


def _command(words: list[str]) -> None:
    text = (subprocess.list2cmdline if sys.platform == "win32" else shlex.join)(["qstsp", *words])
    ui.label(text).classes("command")
    widgets.button("Copy", lambda: ui.clipboard.write(text), "content_copy")


def _flags(words: list[str]) -> list[str]:
    """Each with its value."""
    return "\0".join(words).replace("\0--", "\n--").replace("\0", " ").split("\n")
