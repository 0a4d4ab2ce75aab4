"""From a coordinate reference system, however it is written, to the space that it stands for."""

import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.gis.extra import library
from qstsp._formats.gis.layer import Layer
from qstsp._formats.gis.misfits import fitted
from qstsp._formats.gis.space import DEGREES, PLANE, Space, offline
from qstsp._formats.wording import option, quoted
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats

# WGS 84, and the systems that PROJ takes to be the same: ETRS89 and NAD83.
_PLAIN_DEGREES = re.compile(
    r"(epsg:)?(4326|4979|4258|4269)|(ogc:)?crs:?84h?|wgs[ _-]?(19)?84"
    r"|\+proj=longlat( \+(ellps=wgs84|datum=wgs84|no_defs|type=crs))+"
)
_EPSG = re.compile(
    r"(?i)(?:urn:(?:x-)?ogc:def:crs:|https?://[\w./]*/def/crs/|\W*init\W+)?(epsg|ogc)[:/](?:[0-9.]*[:/])?(\w+)"
    r"(?:\W+(?:no_defs\W*(?:true\W*)?)?)?"
)
_CODE_AMID_WORDS = re.compile(
    r"(?i)(?!link )(?:[^\[\"{+]*?(?:epsg\W+|srid=)|(?=\d+ ?(?:$|[-.(])))(\d{4,6})\b[^\[\"{+]*"
)
# The degrees that map data commonly comes in. They are known without the extra, for where the datum does not matter.
_COMMON_DEGREES = re.compile(
    r"^epsg:(4167|4171|4230|4267|4277|4283|4314|4490|4612|4674|6318|6668|7844)$"
    r"|^(etrs ?89|nad ?83)$|^geog\w* ?\[|^[^\[]*proj=(longlat|latlon)"
)
_NAMES_A_FILE = re.compile(r"(?i)grids\s*=\s*+(?!@null(?![^\s\"']))|\b(?:init|file|model)\s*=|parameterfile|geoidmodel")
_DEFINITION = re.compile(r"^\S+:\S+$|^\w+\s*[\[(]\s*\"|^\{|proj\s*=")  # a code, WKT, JSON or a PROJ string
_UNDEFINED = re.compile(r'(?i)(\w+\[")?undefined')


def space_of(stated: object, place: str, draft: Draft, default: Space | None = None) -> Space:
    """The space of a source that has `stated` a system, or None. `default` is for one that need not state any."""
    space = _stated_space(stated, place, draft, default)
    if draft.crs is None and space.system is not None:
        draft.crs = space.system.to_wkt()
    return space


def _stated_space(stated: object, place: str, draft: Draft, default: Space | None) -> Space:
    draft.used.add("planar")
    if draft.options.planar:
        return PLANE
    text = _as_text(stated)
    if not text or _UNDEFINED.match(text):
        if draft.options.crs is not None:
            draft.used.add("crs")
            return _space(_as_text(draft.options.crs), option("crs"), "give a code such as EPSG:25832")
        if default is None:
            raise InputError(f"{place} states no coordinate reference system (CRS); {name_the_system()}.")
        return default
    if text == _as_text(draft.options.crs):
        draft.used.add("crs")
    try:
        return _space(text, f"The CRS of {place}", f"assign the right one in a GIS, or {name_the_system()}")
    except InputError:
        if draft.options.crs is None:
            raise
        return space_of(None, place, draft)


def plainly_degrees(stated: object) -> bool:
    text = _as_text(stated).casefold()
    by_text = _PLAIN_DEGREES.fullmatch(text) or _COMMON_DEGREES.match(text)
    return bool(by_text) or getattr(stated, "is_geographic", None) is True


def name_the_system() -> str:
    return f"name it, as in {option('crs', 'EPSG:25832')}, or give {option('planar')} for points of a plane"


def _as_text(stated: Any) -> str:
    if isinstance(stated, Mapping):
        stated = " ".join(f"+{key}" if value is True else f"+{key}={value}" for key, value in stated.items())
    text = "" if stated is None else str(getattr(stated, "srs", stated)).strip()
    if code := _EPSG.fullmatch(text.removesuffix(" +type=crs")):
        return f"{code[1].upper()}:{code[2]}"
    return f"EPSG:{code[1]}" if (code := _CODE_AMID_WORDS.fullmatch(text[:200])) else text


def _space(text: str, subject: str, remedy: str) -> Space:
    if _PLAIN_DEGREES.fullmatch(text.casefold()):
        return DEGREES
    if _NAMES_A_FILE.search(text):
        raise InputError(f"{subject} is {quoted(text)}, which refers to another file, and none is opened; {remedy}.")
    pyproj = library("pyproj", f"{subject} is {quoted(text)}")
    try:
        with offline(), warnings.catch_warnings(action="ignore"):
            system = pyproj.CRS.from_user_input(text)
            # PROJ takes any other words for the system whose name is most like them.
            guessed = not _DEFINITION.search(text) and _letters(text) != _letters(system.name)
            system = system.to_2d()
            if guessed or not (system.is_geographic or system.is_projected):
                raise ValueError(text)
            transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
            angular = system.is_geographic and system.axis_info[0].unit_name.lower().startswith("degree")
            if angular and system.equals("EPSG:4326", ignore_axis_order=True):
                return DEGREES
    except (pyproj.exceptions.ProjError, ValueError):
        raise InputError(f"{subject} is {quoted(text)}, which is no known system on Earth; {remedy}.") from None
    return Space(True, angular, transformer, text[:60] if system.name == "unknown" else system.name, "km", system)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def layer_space(layer: Layer, draft: Draft) -> Space:
    """Nothing real lies so near a projection's origin that its coordinates could all be degrees."""
    could_be_degrees = not (np.abs(layer.vertices) > (180, 90)).any()
    used = set(draft.used)
    space = space_of(layer.crs, layer.place, draft, layer.assumed)
    if not could_be_degrees or not space.projected:
        fitted(layer.vertices, space, layer.place, draft)
        return space
    if layer.assumed is DEGREES and not _as_text(layer.crs):  # the option is meant for another file
        draft.used &= used | {"planar"}
        draft.notes.append(f"{layer.place} states no system and is read as degrees, not in {space.name}.")
        return DEGREES
    draft.warn(
        f"{layer.place} is read in {space.name}, but all its coordinates look like degrees; if they are, assign it "
        "the coordinate reference system (CRS) EPSG:4326."
    )
    return space


def refuse_off_the_globe(points: Floats, space: Space, at: Callable[[int], str]) -> None:
    """`at` names the place of a point. Rows of NaN are places that are not known."""
    if not space.on_earth:
        return
    beyond = (np.abs(points if space.angular else space.degrees(points)) > (360, 90)).any(axis=1)
    for k in np.flatnonzero(beyond)[:1].tolist():
        found = f"{at(k)} has the point {points[k, 0]:.12g}, {points[k, 1]:.12g}"
        if not space.angular:
            raise InputError(
                f"{found}, which is nowhere on Earth in {space.name}; correct the point, or the file's CRS."
            )
        if not (np.abs(points) > (90, 360)).any():
            raise InputError(
                f"{found}, whose latitude is beyond 90 degrees: the axes seem to be swapped. Give the longitude first."
            )
        raise InputError(
            f"{found}, which is no longitude and latitude; if the file states no coordinate reference system (CRS), "
            f"{name_the_system()}. Otherwise correct the point, or the CRS."
        )
