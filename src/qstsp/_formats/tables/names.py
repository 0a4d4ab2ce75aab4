"""Find the sites that a table of pairs names."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.network import Positions
from qstsp._formats.tables.grid import Cell, label
from qstsp._formats.wording import option, quoted
from qstsp._model import validation
from qstsp._model.errors import InputError


class _Scheme:
    """One name for each site. Its case and spacing matter only where they tell two sites apart."""

    def __init__(self, names: Sequence[str]) -> None:
        self.exact = {name: k for k, name in enumerate(names)}
        folded = [label(name).casefold() for name in names]
        counts = Counter(folded)
        self._folded = {name: k for k, name in enumerate(folded) if name and counts[name] == 1}

    def find(self, name: str) -> int | None:
        return self.exact.get(name, self._folded.get(name.casefold()))


class Names:
    """The sites' labels, and any `others` that a table may use throughout instead, such as ids."""

    def __init__(self, labels: Sequence[str], draft: Draft, others: Sequence[Sequence[str]] = ()) -> None:
        self.labels, self.place, self._draft = labels, draft.place, draft
        self._schemes = [_Scheme(names) for names in (labels, *others)]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and any(scheme.find(name) is not None for scheme in self._schemes)

    def positions(self, cells: Sequence[Cell], place: Callable[[int], str]) -> Positions:
        """`place` names the k-th cell."""
        names = {cell: label(cell) for cell in dict.fromkeys(cells)}
        scheme = max(self._schemes, key=lambda scheme: sum(scheme.find(name) is not None for name in names.values()))
        found: dict[Cell, int] = {}
        for cell, name in names.items():
            if not name:
                raise InputError(f"{place(cells.index(cell))} is blank; name a site.")
            if (position := scheme.find(name)) is None:
                garbled = f" If names are garbled, give {option('encoding')}." if self._draft.code_page else ""
                raise InputError(
                    f"{place(cells.index(cell))} is {quoted(name)}, which is no site in {self.place}; "
                    f"correct it, or add the site.{validation.suggestion(name[:100], scheme.exact)}{garbled}"
                )
            found[cell] = position
        if inexact := [cell for cell, name in names.items() if name not in scheme.exact]:
            self._draft.notes.append(
                f"{place(cells.index(inexact[0]))} is {quoted(inexact[0])}, taken as the site "
                f"{quoted(self.labels[found[inexact[0]]])}: names match whatever their case."
            )
        return np.fromiter(map(found.__getitem__, cells), np.intp, len(cells))
