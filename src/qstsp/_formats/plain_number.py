"""A number as programs write it. `float` alone would also take nan, inf and 1_000."""

import re

from qstsp._formats.wording import quoted
from qstsp._model import validation
from qstsp._model.errors import InputError

_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


def plain_number(word: str, place: str) -> float:
    if not _NUMBER.fullmatch(word) or not abs(float(word)) <= validation.LARGEST_NUMBER:
        raise InputError(f"{place} has {quoted(word)}; give a finite number, written like 1234.5.")
    return float(word)
