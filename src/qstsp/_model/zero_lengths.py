"""Tell a length of 0 that may stand for no link, as in an adjacency matrix, from two sites at one place."""

from collections.abc import Sequence

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.remarks import pairs


def doubtful_zeros(length: Floats, labels: Sequence[str]) -> str | None:
    """How many pairs have the length 0, and one whose sites cannot be at one place. None if there is no such pair.

    Sites at one place are equally far from all the others. A table that marks any missing link is trusted.
    """
    count = len(length)
    zero = length == 0
    zeros = int(np.count_nonzero(zero)) - count
    if zeros in (0, count * (count - 1)) or (longest := length.max()) == np.inf:
        return None
    slack = min(1.0, longest / 20)  # rounding may put two sites that nearly coincide one unit apart from a third
    # If each site is like the first one at no distance from it, then all such sites are alike.
    first = zero.argmax(axis=1)
    for j in np.flatnonzero(first < np.arange(count)).tolist():
        if np.abs(length[first[j]] - length[j]).max() > slack:
            return f"{pairs(zeros // 2)}, {'such as ' * (zeros > 2)}{labels[first[j]]!r} and {labels[j]!r}"
    return None
