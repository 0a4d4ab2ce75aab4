"""The options of `read`, checked once."""

import os
import reprlib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np

from qstsp._formats.wording import option
from qstsp._model import validation
from qstsp._model.errors import InputError

_CLASHES = {
    ("ducts", "as_ducts"): "give the first for ducts in another file, or the second for the input's own links",
    ("ducts", "links"): "a ring follows either ducts or links, so give one of them",
    ("ducts", "all_links"): "on ducts the input's own links are left unused anyway, so leave the second out",
    ("as_ducts", "all_links"): "the second ignores the links that would be the ducts, so give one of them",
    ("ducts", "shortest_paths"): "a ring on ducts may pass a site anyway, so leave the second out",
    ("as_ducts", "shortest_paths"): "a ring on ducts may pass a site anyway, so leave the second out",
    ("crs", "planar"): "coordinates are either on Earth or in a plane, so give one of them",
}


@dataclass(frozen=True, eq=False)
class ReadOptions:
    """How to read the input. The tables are paths or data frames."""

    demands: object = None
    revenues: object = None
    links: object = None
    ducts: object = None
    junctions: object = None
    as_ducts: bool = False
    snap: float | None = None
    clearance: float | None = None
    max_spur: float | None = None
    existing: object = None
    avoid: object = None
    crs: object = None
    revenue_per_demand: float | None = None
    column: Mapping[str, str] = field(default_factory=dict)
    all_links: bool = False
    shortest_paths: bool = False
    planar: bool = False
    unrounded: bool = False
    asymmetric: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    delimiter: str | None = None

    def __post_init__(self) -> None:
        for name in ("all_links", "shortest_paths", "planar", "as_ducts", "unrounded"):
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} is {reprlib.repr(value)}; give True or False.")
            object.__setattr__(self, name, bool(value))
        if self.revenue_per_demand is not None:
            validation.number(self.revenue_per_demand, option("revenue_per_demand"))
        if not isinstance(self.column, Mapping) or not all(isinstance(key, str) for key in self.column):
            raise InputError(f"column is {reprlib.repr(self.column)}; give a dictionary such as {{'lat': 'Breite'}}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{option('decimal')} is {reprlib.repr(self.decimal)}; give '.' or ','.")
        if self.asymmetric not in (None, *validation.ASYMMETRIC):
            raise InputError(f"{option('asymmetric')} is {reprlib.repr(self.asymmetric)}; give 'mean', 'min' or 'max'.")
        self._check_delimiter()
        self._check_encoding()
        self._check_ducts()
        for other in ("links", "shortest_paths"):
            if self.all_links and other in self.given():
                raise InputError(f"{option('all_links')} and {option(other)} rule each other out; give one of them.")

    @property
    def on_ducts(self) -> bool:
        return self.ducts is not None or self.as_ducts

    def _check_ducts(self) -> None:
        for name, infinite in (("snap", False), ("clearance", False), ("max_spur", True)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, validation.number(value, option(name), at_least=0, infinite=infinite))
        for pair, reason in _CLASHES.items():
            if self.given() >= set(pair):
                raise InputError(f"{option(pair[0])} and {option(pair[1])} rule each other out; {reason}.")
        for given in self.areas_of("existing"):
            if isinstance(given, str) and not os.path.exists(given) and "." not in given:
                raise InputError(
                    f"{option('existing')} is {reprlib.repr(given)}; give NAME=VALUE, such as status=built, or a file "
                    "of polygons."
                )

    def _choices(self, name: str) -> list[object]:
        """Each is a property with its value, or else what may hold polygons. A file's name may have = in it."""
        given, found = getattr(self, name), list[object]()
        for own in given if isinstance(given, list | tuple) else [] if given is None else [given]:
            if isinstance(own, Mapping):
                for key, values in own.items():
                    values = values if isinstance(values, list | tuple | set) else [values]
                    found += [(_text(key), _text(value)) for value in values]
            elif isinstance(own, str) and "=" in own and not os.path.exists(own):
                key, _, value = own.partition("=")
                found.append((_text(key), _text(value)))
            else:
                found.append(own)
        return found

    def properties_of(self, name: str) -> list[tuple[str, str]]:
        """Of `existing` or `avoid`."""
        return [given for given in self._choices(name) if isinstance(given, tuple)]

    @property
    def properties(self) -> list[tuple[str, str]]:
        return self.properties_of("existing") + self.properties_of("avoid")

    def areas_of(self, name: str) -> list[object]:
        return [given for given in self._choices(name) if not isinstance(given, tuple)]

    def _check_delimiter(self) -> None:
        if self.delimiter in ("tab", "\\t"):  # a tab is hard to type in a shell
            object.__setattr__(self, "delimiter", "\t")
        mark = self.delimiter
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n\0' or mark.isalnum()):
            raise InputError(f"{option('delimiter')} is {reprlib.repr(mark)}; give one mark such as ';', or 'tab'.")

    def _check_encoding(self) -> None:
        try:
            if self.encoding is not None:
                "a".encode(self.encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"{option('encoding')} is {reprlib.repr(self.encoding)}; give an encoding such as utf-8 or cp1250."
            ) from None

    def given(self) -> set[str]:
        """The names of the options that are not at their defaults."""
        values = {item.name: getattr(self, item.name) for item in fields(self)} | {"column": self.column or None}
        return {name for name, value in values.items() if value is not None and value is not False}


def _text(value: object) -> str:
    return "" if value is None else " ".join(unicodedata.normalize("NFC", str(value)).split())
