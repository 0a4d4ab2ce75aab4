"""Step 2: one ring or a network, its prices and its limits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import events, ui

from qstsp._app import widgets
from qstsp._app.job import RESULTS, PageJob, as_typed
from qstsp._app.titles import TITLES
from qstsp._app.widgets import FIELD, Part
from qstsp._app.workspace import Workspace


class SettingsPanel:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._shows_more = workspace, False
        self._form = Part(self._form_shown, self._build)
        self.parts = [self._form]

    @property
    def _facts(self) -> dict[str, Any]:
        return self._workspace.reading.facts or {}

    def _form_shown(self) -> object:
        # The prices that were read are left out: they follow the typing, which must keep its field.
        limits = {key: own for key, own in self._facts.get("limits", {}).items() if key.startswith("max")}
        names = [site["name"] for site in self._facts.get("sites", ())]
        return self._workspace.job, self._facts.get("unit"), self._facts.get("on_ducts"), limits, names

    def _build(self) -> None:
        workspace, job = self._workspace, self._workspace.job
        if "input" not in job.options:
            return
        unit, on_ducts = self._facts.get("unit") or "", self._facts.get("on_ducts") or "ducts" in job.options
        per = f"per {unit or 'unit'}"
        widgets.heading("Prices and limits", 2)
        kind = ui.toggle({True: "A network of rings", False: "One ring"}, value=job.network).props(
            "spread no-caps unelevated dense"
        )
        kind.classes("kind").on_value_change(
            lambda event: workspace.change(replace(workspace.job, network=event.value))
        )
        if job.network:
            self._switch("require-all")
            self._sites("hub")
        with ui.element("div").classes("pair"):
            self._number("cost-per-length", per)
            if on_ducts or "dig-per-length" in job.options:
                self._number("dig-per-length", per)
            self._number("max-load")
            self._number("max-nodes")
            self._number("max-length", unit)
            if on_ducts or "max-spur" in job.options:
                self._number("max-spur", unit)
        for key in ("require", "exclude"):
            if job.listed(key):
                self._sites(key)
        self._build_removable()
        more = ui.expansion("More settings", value=self._shows_more).props("dense dense-toggle").classes("fold")
        with more.on_value_change(lambda event: setattr(self, "_shows_more", event.value)):
            self._build_more(unit, bool(on_ducts))

    def _build_more(self, unit: str, on_ducts: bool) -> None:
        network = self._workspace.job.network
        with ui.element("div").classes("pair"):
            if network:
                self._number("ring-cost", "a ring")
                self._number("max-rings")
            self._number("min-nodes")
            self._number("max-traffic")
            self._number("revenue-per-demand", "a demand")
            if on_ducts:
                self._number("snap", unit)
                self._number("clearance", unit)
            self._number("time-limit", "s")
            self._text("crs", "as stated")
            self._text("encoding", "detected")
            self._text("decimal", "detected")
        if network:
            self._switch("dual-homing")
            self._switch("single-site-rings")
            self._switch("backbone")
        self._switch("as-ducts")
        self._switch("planar")

    def _build_removable(self) -> None:
        workspace, job = self._workspace, self._workspace.job
        names = {scenario.file: scenario.name for scenario in workspace.scenarios}
        chips: list[tuple[str, Callable[[PageJob], PageJob]]] = []
        for key, verb in zip(RESULTS, ("Starts from", "Keeps as built:"), strict=True):
            if (file := job.options.get(key)) and (job.network or key == "start"):
                chips.append((f"{verb} {names.get(file, file)}", partial(PageJob.having, changes={key: None})))
        for key in ("apart", "together", "one-of"):
            rules = job.listed(key)
            for rule in rules:
                others = [own for own in rules if own != rule]
                chips.append((f"{TITLES[key]}: {rule}", partial(PageJob.having, changes={key: others})))
        for site, load in job.pairs("load").items():
            chips.append((f"Load of {site}: {load}", partial(PageJob.with_pair, key="load", name=site, value=None)))
        if job.areas:
            chips.append((f"Marks on the map: {len(job.areas)}", partial(replace, areas=())))
        with ui.row().classes("chips"):
            for text, without in chips:
                self._chip(text, without)

    def _chip(self, text: str, without: Callable[[PageJob], PageJob]) -> None:
        chip = ui.chip(text, removable=True, color="blue-1").props("dense")
        chip.on_value_change(lambda: self._workspace.change(without(self._workspace.job)))

    def _typed(self, key: str, value: object) -> None:
        self._workspace.set({key: value}, typing=key)
        self._form.is_current()

    def _number(self, key: str, unit: str = "") -> None:
        own = None if key in self._workspace.job.options else self._facts.get("limits", {}).get(key.replace("-", "_"))
        blank = (
            as_typed(own)
            if own is not None
            else "no limit"
            if key.startswith(("max", "time")) and key != "max-spur"
            else ""
        )
        field = ui.number(
            TITLES[key], value=self._workspace.job.options.get(key), placeholder=blank, suffix=unit or None
        )
        field.props(FIELD).on_value_change(lambda event: self._typed(key, event.value))

    def _text(self, key: str, blank: str) -> None:
        field = ui.input(TITLES[key], value=self._workspace.job.options.get(key, ""), placeholder=blank).props(FIELD)
        field.on_value_change(lambda event: self._typed(key, (event.value or "").strip()))

    def _switch(self, key: str) -> None:
        switch = ui.checkbox(TITLES[key], value=bool(self._workspace.job.options.get(key))).props("dense")
        switch.on_value_change(lambda event: self._workspace.set({key: event.value}))

    def _sites(self, key: str) -> None:
        def choose(event: events.ValueChangeEventArguments[Any]) -> None:
            job = self._workspace.job
            for site in set(chosen).symmetric_difference(event.value):
                job = job.with_state(site, key if site in event.value else None)
            self._workspace.change(job)

        chosen = self._workspace.job.listed(key)
        names = list(dict.fromkeys([*chosen, *(site["name"] for site in self._facts.get("sites", ()))]))
        ui.select(names, label=TITLES[key], value=chosen, multiple=True, with_input=True, on_change=choose).props(
            f"{FIELD} use-chips"
        )

    def build_advice(self) -> None:
        job = self._workspace.job
        demands = ("require", "min-nodes", *(("require-all", "keep", "min-rings") if job.network else ()))
        is_idle = (
            self._facts and not self._facts["earns"] and not any(site["required"] for site in self._facts["sites"])
        )
        if is_idle and not self._workspace.reading.error and not any(key in job.options for key in demands):
            remedy = "Tick --require-all" if job.network else "Add demands"
            widgets.remark(f"No site earns anything. {remedy}, or click the sites that are required.", "warning")
