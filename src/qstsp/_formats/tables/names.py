"""Find the sites that a table of pairs names."""

from collections.abc import Callable, Sequence

import numpy as np

from qstsp._formats.network import Positions
from qstsp._formats.tables.grid import Cell, label
from qstsp._formats.wording import quoted
from qstsp._model import validation
from qstsp._model.errors import InputError


class Names:
    """The sites' labels, and any `others` that a table may use throughout instead, such as ids."""

    def __init__(self, labels: Sequence[str], place: str, others: Sequence[Sequence[str]] = ()) -> None:
        self.labels, self.place = labels, place
        # A problem file's labels may have spaces that a table's cells have lost. An exact match comes first.
        self._schemes = [
            {label(name): k for k, name in enumerate(names)} | {name: k for k, name in enumerate(names)}
            for names in (labels, *others)
        ]

    def __contains__(self, name: object) -> bool:
        return any(name in scheme for scheme in self._schemes)

    def positions(self, cells: Sequence[Cell], place: Callable[[int], str]) -> Positions:
        """`place` names the k-th cell."""
        names = {cell: label(cell) for cell in dict.fromkeys(cells)}
        scheme = max(self._schemes, key=lambda scheme: sum(name in scheme for name in names.values()))
        for cell, name in names.items():
            if not name:
                raise InputError(f"{place(cells.index(cell))} is blank; name a site.")
            if name not in scheme:
                raise InputError(
                    f"{place(cells.index(cell))} is {quoted(name)}, which is no site in {self.place}; "
                    f"correct it, or add the site.{validation.suggestion(name[:100], scheme)}"
                )
        found = {cell: scheme[name] for cell, name in names.items()}
        return np.fromiter(map(found.__getitem__, cells), np.intp, len(cells))
