"""What the entries of a table of pairs mean as demands and as revenues, and which values no table may have."""

from collections.abc import Sequence

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.network import demand_revenue, link_matrix, pair_count
from qstsp._formats.tables.entries import Pairs, differ
from qstsp._formats.tables.faults import Faults
from qstsp._formats.wording import counted, option, quoted
from qstsp._model.geometry import Floats

_INSTEAD_OF_NEGATIVE = {
    "length": "give 0 or more, or leave it blank for no link",
    "demand": f"give 0 or more, or give money of either sign as {option('revenues')}",
}


def add_impossible_values(pairs: Pairs, labels: Sequence[str], faults: Faults) -> None:
    for role in pairs.values.keys() & _INSTEAD_OF_NEGATIVE:
        _add_negative(pairs, role, faults)
    if "revenue" in pairs.values:
        earning = np.isfinite(pairs.values["revenue"]) & (pairs.values["revenue"] != 0)
        faults.add(
            np.flatnonzero(earning & (pairs.start == pairs.end) & (pairs.start >= 0)).tolist(),
            pairs.row,
            lambda k: (
                f"{pairs.at(k)}, gives {quoted(labels[pairs.start[k]])} a revenue with itself; "
                "put what a site earns alone in the sites' column profit."
            ),
        )


def _add_negative(pairs: Pairs, role: str, faults: Faults) -> None:
    values = pairs.values[role]
    faults.add(
        np.flatnonzero((values < 0) & np.isfinite(values)).tolist(),
        pairs.row,
        lambda k: f"{pairs.at(k)}, has the {role} {values[k]:.12g}; {_INSTEAD_OF_NEGATIVE[role]}.",
    )


def revenue_from_demands(pairs: Pairs, labels: Sequence[str], draft: Draft) -> Floats:
    return demand_revenue(draft, pairs.place, len(labels), pairs.start, pairs.end, pairs.values["demand"])


def revenue_from_revenues(pairs: Pairs, labels: Sequence[str], draft: Draft) -> Floats:
    earning = pairs.values["revenue"] != 0
    counts = pairs.start != pairs.end
    if pairs.titles is None:
        # A square may have zeros for one triangle, as the problem file may. Its rows come in any order of sites.
        order = np.full(len(labels), len(pairs.start))
        np.minimum.at(order, pairs.start, np.arange(len(pairs.start)))
        upper = order[pairs.start] < order[pairs.end]
        if not (earning & upper).any() or not (earning & ~upper).any():
            counts &= earning
    revenue = np.nan_to_num(_agreed(pairs.only(counts), labels), posinf=0, copy=False)
    draft.notes.append(
        f"Read revenues for {counted(pair_count(revenue != 0), 'pair')} from {pairs.place}; each counts once."
    )
    return revenue


def _agreed(pairs: Pairs, labels: Sequence[str]) -> Floats:
    """The symmetric matrix of the revenues, with infinity where there is none. Repeats must agree."""
    values = pairs.values["revenue"]
    _, first, pair = np.unique(pairs.keys(len(labels)), return_index=True, return_inverse=True)
    remedy = f"make them equal, or give traffic that adds up as {option('demands')}"
    with Faults(pairs.place) as faults:
        faults.add(
            np.flatnonzero(differ(values, values[first[pair]])).tolist(),
            pairs.row,
            lambda k: f"{pairs.clash('revenue', k, first[pair[k]], labels)}; {remedy}.",
        )
    return link_matrix(len(labels), pairs.start[first], pairs.end[first], values[first])
