"""A job is a command line. Its options have the names of the flags."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

SOURCES = ("input", "ducts", "demands", "revenues", "links", "junctions")  # each is FILE or FILE:LAYER
RESULTS = ("start", "keep")
MARKS = ("existing", "avoid")  # lists of NAME=VALUE or FILE

# Those that change what the map shows.
_READING = (
    *SOURCES,
    *MARKS,
    *[
        "name",
        "column",
        "crs",
        "planar",
        "decimal",
        "delimiter",
        "encoding",
        "revenue-per-demand",
        "shortest-paths",
        "all-links",
    ],
    *["unrounded", "asymmetric", "as-ducts", "snap", "clearance", "max-spur", "cost-per-length", "dig-per-length"],
)
_OF_NETWORKS = (
    *["hub", "require-all", "dual-homing", "ring-cost", "max-rings", "min-rings"],
    *["single-site-rings", "backbone", "gateways", "keep"],
)
OPTIONS = (
    *_READING,
    *["load", "max-length", "max-nodes", "min-nodes", "max-load", "max-traffic", "max-link-length"],
    *["require", "exclude", "apart", "together", "one-of"],
    *_OF_NETWORKS,
    *["start", "time-limit", "gap", "threads", "seed"],
)
_STATES = ("hub", "require", "exclude")


@dataclass(frozen=True)
class Area:
    """Drawn on the map, or round a duct that was clicked."""

    mark: str  # one of MARKS
    outline: tuple[tuple[float, float], ...]
    on_earth: bool
    duct: tuple[float, ...] = ()  # the clicked duct's ends


@dataclass(frozen=True)
class PageJob:
    network: bool = True
    options: Mapping[str, Any] = field(default_factory=lambda: {"time-limit": 60})
    areas: tuple[Area, ...] = ()

    def having(self, changes: Mapping[str, Any]) -> PageJob:
        """None, False and what is empty remove an option."""
        merged = {**self.options, **changes}
        kept = {key: own for key, own in merged.items() if own is not None and own is not False and own not in ("", [])}
        return replace(self, options=kept)

    def listed(self, key: str) -> list[str]:
        return list(self.options.get(key, ()))

    def state_of(self, site: str) -> str | None:
        return next((state for state in _STATES if site in self.listed(state)), None)

    def with_state(self, site: str, state: str | None) -> PageJob:
        others = {own: [name for name in self.listed(own) if name != site] for own in _STATES}
        return self.having({own: names + [site] * (own == state) for own, names in others.items()})

    def pairs(self, key: str) -> dict[str, str]:
        """Of `load` or `column`. A site's name may have = in it, and so may a header."""
        split = str.rpartition if key == "load" else str.partition
        return {name: value for name, _, value in (split(text, "=") for text in self.listed(key))}

    def with_pair(self, key: str, name: str, value: object) -> PageJob:
        pairs = self.pairs(key) | {name: "" if value is None else as_typed(value)}
        return self.having({key: [f"{own}={text}" for own, text in pairs.items() if text]})

    @property
    def reading(self) -> PageJob:
        return PageJob(True, {key: own for key, own in self.options.items() if key in _READING}, self.areas)

    def words(self, area_files: Mapping[str, str]) -> list[str]:
        """`area_files` has the file of each mark that has areas."""
        job = self.having({mark: [*self.listed(mark), file] for mark, file in area_files.items()})
        job = job.having({"planar": True}) if any(not area.on_earth for area in self.areas) else job
        words = ["design" if self.network else "solve", job.options["input"]]
        for key in OPTIONS[1:]:
            if key not in job.options or (key in _OF_NETWORKS and not self.network):
                continue
            given = job.options[key]
            for value in given if isinstance(given, list) else [given]:
                text = as_typed(value)
                words += (
                    [f"--{key}"] if value is True else [f"--{key}={text}"] if text[:1] == "-" else [f"--{key}", text]
                )
        return words


def as_typed(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


@dataclass(eq=False)
class Scenario:
    """A run that has ended. Its job and its result's file are all that is saved of it."""

    name: str
    job: PageJob
    file: str
    picture: dict[str, Any] | None = None  # from `qstsp.describe`
    remarks: tuple[str, ...] = ()
