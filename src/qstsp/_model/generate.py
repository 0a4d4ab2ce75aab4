"""Random problems, for benchmarks: whole-number points in a square, rounded lengths and whole revenues."""

import numpy as np
from numpy.typing import NDArray

from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats, distance_matrix
from qstsp._model.problem import Problem

SIDE = 1000
MEAN_REVENUE = 100


def generate(family: str, nodes: int, seed: int, links: int | None = None) -> Problem:
    """A problem without limits. With `links`, a link exists where one end is among the other's `links` nearest.

    One seed gives the same points to both families, and the same revenues with and without `links`.
    """
    if family not in _REVENUES:
        raise InputError(f"The family is {family!r}; give {' or '.join(_REVENUES)}.")
    nodes = validation.whole_number(nodes, "nodes", at_least=1)
    validation.refuse_too_many_nodes(nodes, "The problem")
    seed = validation.whole_number(seed, "seed")
    name = f"{family}{nodes}-seed{seed}"
    if links is not None:
        links = validation.whole_number(links, "links", at_least=1)
        name += f"-links{links}"

    random = np.random.default_rng(seed)
    points = random.integers(0, SIDE, size=(nodes, 2), endpoint=True).astype(float)
    length = np.rint(distance_matrix(points, geographic=False))
    revenue = _REVENUES[family](length, random)
    if links is not None:
        length[~_neighbours(length, links)] = np.inf
    return Problem(name=name, coordinates=points, length=length, revenue=revenue)


def _uniform(length: Floats, random: np.random.Generator) -> Floats:
    """Each pair earns 0 to 200, whatever the others earn."""
    return np.triu(random.integers(0, 2 * MEAN_REVENUE, size=length.shape, endpoint=True), 1).astype(float)


def _gravity(length: Floats, random: np.random.Generator) -> Floats:
    """size * size / (1 + length / 250), give or take 30%, with log-normal sizes, scaled to a mean of 100."""
    size = random.lognormal(sigma=0.8, size=len(length))
    pull = np.triu(np.outer(size, size) / (1 + length / (SIDE / 4)) * random.uniform(0.7, 1.3, length.shape), 1)
    pairs = len(length) * (len(length) - 1) / 2
    return np.rint(pull * (MEAN_REVENUE * pairs / pull.sum())) if pairs else pull


def _neighbours(length: Floats, count: int) -> NDArray[np.bool_]:
    others = length.copy()
    np.fill_diagonal(others, np.inf)
    nearest = np.argsort(others, axis=1, kind="stable")[:, :count]
    linked = np.zeros(length.shape, dtype=bool)
    np.put_along_axis(linked, nearest, True, axis=1)
    return linked | linked.T


_REVENUES = {"uniform": _uniform, "gravity": _gravity}
