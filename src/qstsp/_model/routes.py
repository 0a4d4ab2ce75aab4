"""The way that a ring takes between two nodes, where its links are shortest paths over a network."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstsp._model.geometry import Floats


@dataclass(frozen=True, eq=False)
class Routes:
    network: Floats  # the real links' lengths, infinity for none
    next_node: NDArray[np.int16]  # [i, j] follows i on the way to j

    def __post_init__(self) -> None:
        self.network.flags.writeable = self.next_node.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies pass through `__post_init__` too."""
        return Routes, (self.network, self.next_node)

    def between(self, i: int, j: int) -> list[int]:
        """The node positions from `i` to `j`, both included. The way back is the same, reversed."""
        route, end = [min(i, j)], max(i, j)
        while route[-1] != end:
            route.append(int(self.next_node[route[-1], end]))
        return route if i <= j else route[::-1]
