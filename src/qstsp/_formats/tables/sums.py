"""Tell by arithmetic which entries of a table of pairs are sums of the others, whatever they are called."""

import numpy as np

from qstsp._formats.network import Positions
from qstsp._formats.tables.entries import Mask
from qstsp._model.geometry import Floats

# Sums of unrounded numbers, shown rounded, are a little off. A site's own values are hardly ever this near by chance.
_LARGEST_ROUNDING = 0.01


def margins(start: Positions, end: Positions, values: Floats) -> tuple[list[int], list[int]]:
    """The codes of the start and of the end, if any, that hold sums. Names that are no sites have negative codes."""
    return _margin(end, start, values), _margin(start, end, values)


def _margin(line: Positions, across: Positions, values: Floats) -> list[int]:
    strangers = across[across < 0]
    if not len(strangers):
        return []
    counted = (line >= 0) & ~np.isnan(values)
    line, across, values = line[counted], across[counted], values[counted]
    for code in dict.fromkeys([int(strangers[-1]), int(strangers[0])]):
        margin = across == code
        # Sums may or may not count what a site has with itself.
        if any(_are_sums(line, values, margin, terms) for terms in (~margin, ~margin & (line != across))):
            return [code]
    return []


def _are_sums(line: Positions, values: Floats, margin: Mask, terms: Mask) -> bool:
    size = int(line.max(initial=0)) + 1
    stated, added = (np.bincount(line[part], values[part], size).astype(float) for part in (margin, terms))
    counts = np.bincount(line[terms & (values != 0)], minlength=size)
    legible = np.isfinite(stated) & np.isfinite(added)  # a faulty cell is reported on its own account
    stated, added, counts = stated[legible], added[legible], counts[legible]
    # A single sum, or sums of single terms, may be chance.
    return bool(np.count_nonzero(stated) > 1 and counts.max() > 1) and _near(stated, added, counts)


def is_grand_total(last: float, others: Floats) -> bool:
    terms = others[np.isfinite(others) & (others != 0)]
    return len(terms) > 1 and np.isfinite(last) and _near(np.array([last]), terms.sum(keepdims=True), len(terms))


def _near(stated: Floats, added: Floats, terms: Positions | int) -> bool:
    step = next((10.0**-digits for digits in range(7) if np.array_equal(stated, stated.round(digits))), 1e-7)
    rounding = np.minimum(step * (terms + 1) / 2, _LARGEST_ROUNDING * np.abs(stated))
    return bool((np.abs(stated - added) <= rounding + 1e-9 * np.abs(stated)).all())
