"""The pieces that the panels share. None takes HTML, so that names and properties stay text."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from nicegui import ui

from qstsp._app.titles import in_page_words

FIELD = "dense outlined stack-label hide-bottom-space"


class Part:
    """A piece of the page that is built anew when what it shows has changed."""

    def __init__(self, shows: Callable[[], Any], build: Callable[[], None], classes: str = "part") -> None:
        self._shows, self._build, self._shown = shows, build, object()
        self._box = ui.element("div").classes(classes)

    def update(self) -> None:
        if (now := self._shows()) != self._shown:
            self._shown = now
            with self._box.clear():
                self._build()

    def is_current(self) -> None:
        """After a change that was typed into it, which it therefore shows already."""
        self._shown = self._shows()


def heading(text: str, step: int | None = None) -> None:
    with ui.row().classes("heading"):
        if step is not None:
            ui.label(str(step)).classes("step")
        ui.label(text)


def remark(text: str, level: str = "note") -> ui.label:
    return ui.label(in_page_words(text)).classes(f"remark {level}")


def table(rows: Iterable[Sequence[str]], classes: str = "") -> None:
    with ui.element("table").classes(f"figures {classes}"):
        for row in rows:
            with ui.element("tr"):
                for text in row:
                    with ui.element("td"):
                        ui.label(text)


def button(
    text: str, action: Callable[..., Any] | None = None, icon: str | None = None, look: str = "flat"
) -> ui.button:
    made = ui.button(text, on_click=action, icon=icon).props(f"{look} dense no-caps")
    made.props["aria-label"] = text or icon
    return made


def swatch(colour: str) -> None:
    ui.element("span").classes("swatch").style(f"background: {colour}")


def ring_button(ring: dict[str, Any], pick: Callable[[dict[str, Any]], None]) -> None:
    with button("", lambda: pick({"ring": ring["name"]})).classes("ring-name") as made:
        made.props["aria-label"] = ring["name"]
        swatch(ring["colour"])
        ui.label(ring["name"])
