"""The card for what was clicked on the map: a site, a duct, an area or a ring."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely
from nicegui import ui

from qstsp._app import widgets
from qstsp._app.job import Area
from qstsp._app.widgets import FIELD, Part
from qstsp._app.workspace import Workspace

_STATES = {"": "Optional", "require": "Required", "exclude": "Excluded", "hub": "Hub"}
_ACTIONS = {"avoid": ("Avoid", "block"), "existing": ("Mark as existing", "check")}
_WIDTH = 3  # round a clicked duct, in steps of the map's rounding


class Inspector:
    def __init__(self, workspace: Workspace, pictures: Callable[[], list[dict[str, Any]]]) -> None:
        self._workspace, self._pictures = workspace, pictures
        self.picked: dict[str, Any] = {}  # as the map's script reports it
        self.part = Part(self._shown, self._build)

    def pick(self, picked: dict[str, Any]) -> None:
        self.picked = picked

    def _shown(self) -> object:
        """A site's card does not follow a running search, which would take its field from under the typing."""
        follows = "site" not in self.picked or self._workspace.running is None
        return self.picked, self._workspace.job, self._workspace.reading, follows and self._pictures()

    def _build(self) -> None:
        picked, facts = self.picked, self._workspace.reading.facts
        if not picked or facts is None:
            return
        picture: dict[str, Any] = next(iter(self._pictures()), {"rings": [], "cuts": [], "unserved": {}})
        with ui.card().classes("inspector"):
            widgets.button("", partial(self.pick, {}), "close").classes("close").props("round size=sm")
            for site in (site for site in facts["sites"] if site["name"] == picked.get("site")):
                self._build_site(site, picture)
            cuts = [cut for cut in picture["cuts"] if [cut["kind"], cut["name"]] == picked.get("cut")]
            if cuts or "duct" in picked:
                self._build_duct(next(iter(cuts), None), facts)
            names = [picked["ring"]] if "ring" in picked else cuts[0]["rings"] if cuts else []
            rings = [ring for ring in picture["rings"] if ring["name"] in names]
            with ui.row().classes("chips"):
                for ring in rings:
                    self._build_ring(ring, in_full=len(rings) == 1)
            for area in self._workspace.job.areas[picked.get("area", 0) :][: "area" in picked]:
                widgets.heading("Avoided area" if area.mark == "avoid" else "Area of existing ducts")
                widgets.button("Remove the area", partial(self._unmark, area), "delete")

    def _build_site(self, site: dict[str, Any], picture: dict[str, Any]) -> None:
        workspace, name = self._workspace, site["name"]

        def set_load(value: float | None) -> None:
            job = workspace.job.with_pair("load", name, None if value == site["load"] else value)
            workspace.change(job, typing=f"load of {name}")
            self.part.is_current()

        widgets.heading(name)
        if site["required"] or site["excluded"]:
            ui.label(f"As read, it is {'required' if site['required'] else 'excluded'}.").classes("hint")
        states = {key: title for key, title in _STATES.items() if key != "hub" or workspace.job.network}
        if workspace.job.network and "require-all" in workspace.job.options:
            states[""] = "Served"
        state = workspace.job.state_of(name)
        toggle = ui.toggle(states, value=state if state in states else "").props("spread no-caps unelevated dense")
        toggle.classes("kind").on_value_change(
            lambda event: workspace.change(workspace.job.with_state(name, event.value))
        )
        given = workspace.job.pairs("load").get(name)
        load = site["load"] if given is None or not given.replace(".", "", 1).isdecimal() else float(given)
        ui.number("Load", value=load, on_change=lambda event: set_load(event.value)).props(FIELD)
        if reason := picture["unserved"].get(name):
            widgets.remark(f"Not served. {reason}.")
        with ui.row().classes("chips"):
            for ring in (ring for ring in picture["rings"] if name in ring["sites"]):
                self._build_ring(ring, in_full=False)

    def _build_duct(self, cut: dict[str, Any] | None, facts: dict[str, Any]) -> None:
        widgets.heading(
            "Duct"
            if cut is None
            else cut["name"].partition(", from ")[0]
            if ", from " in cut["name"]
            else cut["kind"].title()
        )
        state = self.picked.get("state") or (cut and cut["new"] is not None and ("new" if cut["new"] else "existing"))
        if state:
            ui.label(
                {"avoid": "It is avoided.", "existing": "It needs no digging."}.get(state, "It must be dug.")
            ).classes("hint")
        if cut is not None:
            widgets.remark(cut["effect"], "warning")
        if "duct" not in self.picked:
            return
        line = np.reshape(self.picked["duct"], (-1, 2))
        ends = tuple(line[[0, -1]].ravel().tolist())
        marked = [area for area in self._workspace.job.areas if area.duct == ends]
        with ui.row().classes("actions"):
            for area in marked:
                widgets.button("Remove my mark", partial(self._unmark, area), "undo", "outline")
            for mark, (title, icon) in _ACTIONS.items():
                if not marked and self.picked.get("state") not in (mark, "avoid"):
                    area = Area(mark, _outline(line, mark, facts["resolution"]), facts["geographic"], ends)
                    widgets.button(title, partial(self.mark, area), icon, "outline")

    def _build_ring(self, ring: dict[str, Any], *, in_full: bool) -> None:
        widgets.ring_button(ring, self.pick)
        if in_full:
            widgets.table(ring["figures"].items())
            ui.label(" \N{EN DASH} ".join(ring["sites"])).classes("stops")

    def mark(self, area: Area) -> None:
        self._workspace.change(replace(self._workspace.job, areas=(*self._workspace.job.areas, area)))
        self.pick({})

    def _unmark(self, area: Area) -> None:
        job = self._workspace.job
        self._workspace.change(replace(job, areas=tuple(own for own in job.areas if own != area)))
        self.pick({})


def _outline(line: np.ndarray, mark: str, resolution: float) -> tuple[tuple[float, float], ...]:
    """An existing duct must lie wholly in its polygon. An avoided one must meet it, and its neighbours not."""
    longest = int(np.hypot(*np.diff(line, axis=0).T).argmax())
    shape = shapely.LineString(line) if mark == "existing" else shapely.Point(line[longest : longest + 2].mean(axis=0))
    return tuple(map(tuple, shape.buffer(_WIDTH * resolution, quad_segs=1).exterior.coords[:-1]))
