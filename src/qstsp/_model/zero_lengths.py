"""Tell a length of 0 that may stand for no link, as in an adjacency matrix, from two sites at one place."""

from collections.abc import Sequence

import numpy as np

from qstsp._model.geometry import Floats
from qstsp._model.remarks import pairs

# Measured routes from two sites at one place to a third may differ by this share.
_SHARE = 0.05


def doubtful_zeros(length: Floats, labels: Sequence[str], points: Floats | None = None) -> str | None:
    """How many pairs have the length 0, and one whose sites cannot be at one place. None if there is no such pair.

    Sites at one place have the same `points`, or are about equally far from all the others.
    A table that marks any missing link is trusted.
    """
    count = len(length)
    zero = length == 0
    zeros = int(np.count_nonzero(zero)) - count
    if zeros in (0, count * (count - 1)) or (longest := length.max()) == np.inf:
        return None
    rounding = min(1.0, _SHARE * longest)  # it may put two sites that nearly coincide one unit apart from a third
    # If each site is like the first one at no distance from it, then all such sites are alike.
    first = zero.argmax(axis=1)
    for j in np.flatnonzero(first < np.arange(count)).tolist():
        i = int(first[j])
        coincide = points is not None and np.array_equal(points[i], points[j])
        if not coincide and not np.allclose(length[i], length[j], rtol=_SHARE, atol=rounding):
            return f"{pairs(zeros // 2)}, {'such as ' * (zeros > 2)}{labels[i]!r} and {labels[j]!r}"
    return None
