"""A saved job: a ZIP file with the job's folder, and an index of the settings and the scenarios."""

import json
import math
import shutil
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import qstsp
from qstsp._app.folder import MOST_BYTES, JobFolder, is_place
from qstsp._app.job import MARKS, OPTIONS, RESULTS, SOURCES, Area, PageJob, Scenario

JOB_FORMAT = "qstsp-job/1"
_INDEX = "qstsp-job.json"
_MOST_UNPACKED_BYTES, _MOST_INDEX_BYTES = 4 * MOST_BYTES, 50_000_000
_LISTS = (*MARKS, "column", "load", "require", "exclude", "apart", "together", "one-of", "hub")
_TEXTS = (*SOURCES, *RESULTS, "name", "crs", "decimal", "delimiter", "encoding", "asymmetric")
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, RuntimeError, OSError, EOFError, OverflowError)


class SavedJob(NamedTuple):
    job: PageJob
    files: list[str]  # those to choose from
    scenarios: list[Scenario]


def save_job(saved: SavedJob, folder: JobFolder, path: Path) -> None:
    def entry(job: PageJob) -> dict[str, Any]:
        return asdict(job) | {"command": ["qstsp", *folder.words(job)] if "input" in job.options else None}

    scenarios = [{"name": own.name, "result": own.file, "job": entry(own.job)} for own in saved.scenarios]
    index = {"format": JOB_FORMAT, "job": entry(saved.job), "files": saved.files, "scenarios": scenarios}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_INDEX, json.dumps(index, indent=1))
        for place in folder.places():
            archive.write(folder.root / place, place)


def is_saved_job(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _INDEX in archive.namelist()
    except (zipfile.BadZipFile, *_DAMAGE):
        return False


def open_job(path: Path, folder: JobFolder) -> SavedJob:
    """Its files join those of the folder, under new numbers. No command that it names is run."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if is_place(member.filename)]
            too_large = sum(member.file_size for member in members) > _MOST_UNPACKED_BYTES
            if too_large or archive.getinfo(_INDEX).file_size > _MOST_INDEX_BYTES:
                raise qstsp.InputError(f"{path.name} unpacks to more than a job may hold; add its files one by one.")
            index = json.loads(archive.read(_INDEX))
            if index["format"] != JOB_FORMAT:
                raise qstsp.InputError(f"{path.name} is in the format {index['format']!r}; open it with a later qstsp.")
            moved = _unpack(archive, [member.filename for member in members], folder)
        scenarios = [Scenario(_text(s["name"]), _job(s["job"], moved), moved[s["result"]]) for s in index["scenarios"]]
        saved = SavedJob(_job(index["job"], moved), [moved[file] for file in index["files"]], scenarios)
        for job in [saved.job] * ("input" in saved.job.options) + [own.job for own in scenarios]:
            folder.words(job)
        return saved
    except qstsp.InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, *_DAMAGE) as error:
        raise qstsp.InputError(
            f"{path.name} is a damaged job ({type(error).__name__}: {str(error)[:100]}); save it again, or unpack it "
            "and add its files."
        ) from None


def _unpack(archive: zipfile.ZipFile, places: list[str], folder: JobFolder) -> dict[str, str]:
    """The new place of each. The files of areas are made anew."""
    groups: dict[str, list[str]] = {}
    for place in dict.fromkeys(places):
        if (number := place.partition("/")[0]).isdigit():
            groups.setdefault(number, []).append(place)
    moved: dict[str, str] = {}
    for number in sorted(groups, key=int):
        moved |= zip(groups[number], folder.new_places(groups[number]), strict=True)
    for old, new in moved.items():
        with archive.open(old) as source, open(folder.root / new, "xb") as target:
            shutil.copyfileobj(source, target)
    return moved


def _job(entry: dict[str, Any], moved: dict[str, str]) -> PageJob:
    def relocated(text: str) -> str:
        file, colon, layer = text.partition(":")
        return moved.get(file, file) + colon + layer

    options: dict[str, Any] = {}
    for key, value in entry["options"].items():
        if key not in OPTIONS or not isinstance(
            value, list if key in _LISTS else str if key in _TEXTS else int | float
        ):
            raise ValueError(f"the option {key!r}")
        own: Any = [*map(_text, entry["options"][key])] if key in _LISTS else _text(value) if key in _TEXTS else value
        options[key] = (
            [*map(relocated, own)] if key in MARKS else relocated(own) if key in (*SOURCES, *RESULTS) else own
        )
    return PageJob(bool(entry["network"]), {}, tuple(map(_area, entry["areas"]))).having(options)


def _area(entry: dict[str, Any]) -> Area:
    outline = tuple((float(x), float(y)) for x, y in entry["outline"])
    if entry["mark"] not in MARKS or len(outline) < 3 or not all(math.isfinite(x + y) for x, y in outline):
        raise ValueError("an area")
    return Area(entry["mark"], outline, bool(entry["on_earth"]), tuple(map(float, entry["duct"])))


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError("text was expected")
    value.encode()  # half a surrogate pair can be neither shown nor saved
    return value
