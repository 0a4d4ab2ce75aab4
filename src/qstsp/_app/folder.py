"""The private folder that holds a job's files. Its commands run there, and a saved job is its copy.

Files that come together get a numbered folder of their own, and are never changed. So a name chooses no place, a
Shapefile finds its parts, and an old scenario keeps its data when a file of the same name comes again.
"""

import hashlib
import itertools
import json
import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import qstsp
from qstsp._app.job import MARKS, RESULTS, SOURCES, PageJob

MOST_BYTES = 500_000_000  # of one upload
SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx")

_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # to Windows


def plain_name(name: str) -> str:
    """One part of a path, on any system, which no command takes for a flag or a layer."""
    stem, ending = os.path.splitext(re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", name)[-1]).strip(" .-"))
    plain = (stem[:60] + ending[:12]).strip(" .") or "file"
    return f"_{plain}" if _DEVICES.match(plain) else plain


class JobFolder:
    def __init__(self, root: Path) -> None:
        self.root = root

    def new_places(self, names: Sequence[str]) -> list[str]:
        """Where these files are to be stored, relative to the root."""
        plain = [plain_name(name) for name in names]
        if len({name.casefold() for name in plain}) < len(plain):
            return [place for name in plain for place in self.new_places([name])]
        number = next(number for number in itertools.count(1) if not (self.root / str(number)).exists())
        (self.root / str(number)).mkdir()
        return [f"{number}/{name}" for name in plain]

    def take(self, path: Path) -> str:
        """A copy of the file, and of a Shapefile's other parts."""
        files = [path]
        try:
            if path.suffix.lower() == ".shp":
                parts = [own for own in path.parent.iterdir() if own.suffix.lower() in SHAPEFILE_PARTS]
                files += [own for own in parts if own.stem == path.stem]
            places = self.new_places([own.name for own in files])
            for own, place in zip(files, places, strict=True):
                shutil.copyfile(own, self.root / place)
        except OSError as error:
            raise qstsp.InputError(f"Cannot read {path}: {str(error.strerror).lower()}; check its name.") from None
        return places[0]

    def with_copies(self, given: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
        """A command line's options, with its files copied here; and those of the copies that are no results."""
        copies: dict[str, str] = {}

        def copy(text: str) -> str:
            name, layer = text, ""
            if not os.path.exists(text) and os.path.isfile(text.rpartition(":")[0]):
                name, _, layer = text.rpartition(":")
            copies[name] = copies.get(name) or self.take(Path(name))
            return copies[name] + f":{layer}" * bool(layer)

        options = given | {key: copy(given[key]) for key in SOURCES if key in given}
        for key in given.keys() & set(MARKS):
            options[key] = [own if "=" in own and not os.path.exists(own) else copy(own) for own in given[key]]
        results = {key: self.take(Path(given[key])) for key in RESULTS if key in given}
        return options | results, list(copies.values())

    def words(self, job: PageJob) -> list[str]:
        """Its command line. Raises `InputError` if that would read a file outside the folder."""
        for key in (*SOURCES, *RESULTS, *MARKS):
            for text in job.listed(key) if key in MARKS else filter(None, [job.options.get(key)]):
                is_property = key in MARKS and "=" in text
                is_layer = self.holds(text.partition(":")[0]) and key not in RESULTS
                if not self.holds(text) and (os.path.exists(self.root / text) or not (is_property or is_layer)):
                    raise qstsp.InputError(f"--{key} is {text!r}, which is no file of this job; add the file again.")
        return job.words({mark: self._area_file(job, mark) for mark in MARKS if any(a.mark == mark for a in job.areas)})

    def holds(self, place: str) -> bool:
        return is_place(place) and (self.root / place).is_file()

    def _area_file(self, job: PageJob, mark: str) -> str:
        """Named by its content, so that a command that was shown stays true."""
        rings = [[*area.outline, area.outline[0]] for area in job.areas if area.mark == mark]
        shapes = [{"type": "Polygon", "coordinates": [ring]} for ring in rings]
        features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
        system = {"type": "name", "properties": {"name": "OGC:CRS84"}} if job.areas[0].on_earth else None
        data = json.dumps({"type": "FeatureCollection", "crs": system, "features": features}).encode()
        path = self.root / "areas" / f"{mark}-{hashlib.sha256(data).hexdigest()[:8]}.geojson"
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(data)
        return path.relative_to(self.root).as_posix()

    def places(self) -> list[str]:
        found = (path.relative_to(self.root).as_posix() for path in self.root.glob("*/*"))
        return sorted(filter(is_place, found))


def is_place(text: str) -> bool:
    folder, _, name = text.partition("/")
    return bool(re.fullmatch(r"[0-9]{1,6}|areas", folder)) and name == plain_name(name)
