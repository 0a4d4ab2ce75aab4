"""The entries of a table of pairs, whichever shape it has."""

from collections.abc import Callable
from dataclasses import dataclass

from qstsp._formats.network import Positions
from qstsp._formats.tables.grid import Cell
from qstsp._model.geometry import Floats


@dataclass(frozen=True)
class Pairs:
    """The entries of a table. `values` and `units` are by role, and `at` names where the k-th entry stands."""

    place: str
    start: Positions
    end: Positions
    values: dict[str, Floats]
    units: dict[str, str | None]
    at: Callable[[int], str]
    titles: dict[str, Cell] | None  # the headers of the values; None for a square
