"""Step 1: the files, their layers and columns, and what the readers say of each."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, ui

from qstsp._app import widgets
from qstsp._app.folder import MOST_BYTES
from qstsp._app.guard import TOO_LARGE
from qstsp._app.job import MARKS, SOURCES
from qstsp._app.messages import Message, messages_of
from qstsp._app.titles import TITLES
from qstsp._app.widgets import FIELD, Part
from qstsp._app.workspace import Workspace, source_of

_ALWAYS_SHOWN = SOURCES[:3]
_PLACES = ("name", "lat", "lon", "x", "y")
_COLUMNS = {
    "input": ("sites", ("name", "load", "profit", "required", "excluded", "lat", "lon", "x", "y")),
    "ducts": ("ducts", ("dig", "cost", "length", "from", "to")),
    "demands": ("demands", ("from", "to", "demand")),
    "revenues": ("revenues", ("from", "to", "revenue")),
    "links": ("links", ("from", "to", "length", "cost")),
    "junctions": ("junctions", _PLACES),
}


class FilesPanel:
    def __init__(self, workspace: Workspace, look_at: Callable[[list[list[float]]], None]) -> None:
        self._workspace, self._look_at = workspace, look_at
        self._open: dict[str, bool] = {}
        widgets.heading("Files", 1)
        self._upload = (
            ui.upload(
                multiple=True,
                auto_upload=True,
                max_total_size=MOST_BYTES,
                on_multi_upload=self._receive,
                on_rejected=lambda: workspace.trouble.update(files=TOO_LARGE),
            )
            .props("batch flat")
            .classes("drop")
        )
        with self._upload.add_slot("header"), ui.element("div").classes("drop-text"):
            ui.element("q-uploader-add-trigger")
            ui.icon("upload_file")
            ui.label("Drop your files here, or click to choose")
            ui.label(f"GIS files, tables or a saved job, up to {MOST_BYTES // 10**6} MB").classes("hint")
        self.parts = [Part(lambda: workspace.trouble.get("files"), self._build_trouble)]
        for key in SOURCES:
            self.parts += [Part(partial(self._choices_shown, key), partial(self._build_source, key))]
            self.parts += [Part(lambda: workspace.reading, partial(self._build_messages, key))]

    async def _receive(self, event: events.MultiUploadEventArguments) -> None:
        places = self._workspace.folder.new_places([file.name for file in event.files])
        for file, place in zip(event.files, places, strict=True):
            await file.save(self._workspace.folder.root / place)
        self._upload.reset()
        self._workspace.add_files(places)

    def _build_trouble(self) -> None:
        if text := self._workspace.trouble.get("files"):
            widgets.remark(text, "error")

    def _layers(self) -> dict[str, dict[str, Any]]:
        return {source_of(place, layer): layer for place, layers in self._workspace.files.items() for layer in layers}

    def _choices_shown(self, key: str) -> object:
        options = self._workspace.job.options
        return list(self._workspace.files), [options.get(own) for own in (key, "column", *MARKS)]

    def _build_source(self, key: str) -> None:
        workspace, layers = self._workspace, self._layers()
        chosen = workspace.job.options.get(key)
        is_wanted = key in _ALWAYS_SHOWN or chosen or any(key in layer["holds"] for layer in layers.values())
        is_wanted = is_wanted or (key == "junctions" and len(workspace.files) > 2 and "from" in self._columns("ducts"))
        if not is_wanted or not (layers or chosen):
            return
        choices = _named([*workspace.files, *layers, *filter(None, [chosen])])
        select = ui.select(choices, label=TITLES[key], value=chosen, clearable=key != "input").props(FIELD)
        select.on_value_change(lambda event: workspace.set({key: event.value}))
        if key == "ducts" and chosen:
            with ui.element("div").classes("pair marks"):
                for mark in MARKS:
                    self._build_mark(mark)
        if columns := list(self._columns(key)):
            with self._fold(f"Columns of the {TITLES[key].split()[0].lower()}"), ui.element("div").classes("pair"):
                for role in _COLUMNS[key][1]:
                    self._build_column(_COLUMNS[key][0], role, columns)

    def _columns(self, key: str) -> dict[str, list[str]]:
        return dict(self._layers().get(self._workspace.job.options.get(key, ""), {}).get("columns", {}))

    def _build_column(self, table: str, role: str, columns: list[str]) -> None:
        def choose(event: events.ValueChangeEventArguments[Any]) -> None:
            job = self._workspace.job.with_pair("column", role, None)
            self._workspace.change(job.with_pair("column", f"{table}.{role}", event.value))

        pairs = self._workspace.job.pairs("column")
        chosen = next((own for own in (pairs.get(f"{table}.{role}"), pairs.get(role)) if own in columns), None)
        select = ui.select(columns, label=role, value=chosen, clearable=True, on_change=choose).props(FIELD)
        if chosen is None:
            select.props('display-value="found by name"').classes("unset")

    def _build_mark(self, mark: str) -> None:
        chosen = self._workspace.job.listed(mark)
        values = [
            f"{title}={value}" for title, few in self._columns("ducts").items() if "=" not in title for value in few
        ]
        choices = {own: own.replace("=", " = ", 1) for own in (*values, *chosen)}
        choices |= _named([source for source, layer in self._layers().items() if "areas" in layer["holds"]])
        if choices:
            select = ui.select(choices, label=TITLES[mark], value=chosen, multiple=True).props(f"{FIELD} use-chips")
            select.on_value_change(lambda event: self._workspace.set({mark: event.value}))

    def _build_messages(self, key: str) -> None:
        own = [message for message in messages_of(self._workspace.reading) if message.source == key]
        for message in own:
            if message.level != "note":
                self._build_message(message)
        if notes := [message for message in own if message.level == "note"]:
            with self._fold(f"How the {TITLES[key].split()[0].lower()} were read"):
                for message in notes:
                    self._build_message(message)

    def _build_message(self, message: Message) -> None:
        with widgets.remark(message.text, message.level):
            if message.places:
                widgets.button("Show on the map", lambda: self._look_at(message.places), "place")

    def _fold(self, title: str) -> ui.expansion:
        fold = ui.expansion(title, value=self._open.get(title, False)).props("dense dense-toggle").classes("fold")
        return fold.on_value_change(lambda event: self._open.update({title: event.value}))


def _named(sources: list[str]) -> dict[str, str]:
    """Without the number of its folder, unless two have one name."""
    names = {source: source.partition("/")[2] for source in sources}
    return {source: name if [*names.values()].count(name) == 1 else source for source, name in names.items()}
