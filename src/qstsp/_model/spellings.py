"""Find the label that a Python value, or another way of writing one, stands for."""

import re
from collections.abc import Collection
from decimal import Decimal
from functools import cached_property

# The point is needed, so that the codes 007 and 1e3 are not taken for 7 and 1000.
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,30})\.[0-9]{1,30}([eE][-+]?[0-9]{1,2})?")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


class Spellings:
    """A label as it is written comes first. Failing that, 1.0 is 1, and (0,1) is (0, 1)."""

    def __init__(self, labels: Collection[str]) -> None:
        self._labels = labels

    def find(self, value: object) -> str | None:
        written = str(value)
        if written in self._labels:
            return written
        plain = _plain(written)
        return plain if plain in self._labels else self._by_plain.get(plain)

    @cached_property
    def _by_plain(self) -> dict[str, str | None]:
        """None where two labels have one plain form."""
        found: dict[str, str | None] = {}
        for label in self._labels:
            plain = _plain(label)
            found[plain] = None if plain in found else label
        return found


def _plain(written: str) -> str:
    if not (written.startswith("(") and written.endswith(")")):
        return _without_point(written)
    parts = re.split(r"([(),])", _NUMPY_SCALAR.sub(r"\1", written))
    return "".join(", " if part == "," else _without_point(" ".join(part.split())) for part in parts)


def _without_point(written: str) -> str:
    if _DECIMAL.fullmatch(written) and (number := Decimal(written)) == int(number):
        return str(int(number))
    return written
