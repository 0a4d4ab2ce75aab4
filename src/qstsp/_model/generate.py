"""Random problems, for benchmarks: whole-number points in a square, rounded lengths and whole revenues."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qstsp._model import validation
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats, distance_matrix, distances
from qstsp._model.network import Entries, Network, refuse_too_large
from qstsp._model.problem import Problem

SIDE = 1000
MEAN_REVENUE = 100

# Of a street grid.
BLOCK = 100
_JITTER = 25
_MISSING_STREETS = 0.25
_LONGEST_SPUR = 40


def generate(family: str, nodes: int, seed: int, links: int | None = None, streets: int | None = None) -> Problem:
    """A problem without limits. With `links`, a link exists where one end is among the other's `links` nearest.

    One seed gives the same points to both families, and the same revenues with and without `links`.
    With `streets`, the nodes lie on the ducts of a grid with that many junctions a side.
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
    if streets is not None:
        if links is not None:
            raise InputError("A problem has either links or streets; keep one of --links and --streets.")
        streets = validation.whole_number(streets, "streets", at_least=3)
        return _on_streets(f"{name}-streets{streets}", family, nodes, streets, random)
    points = random.integers(0, SIDE, size=(nodes, 2), endpoint=True).astype(float)
    length = np.rint(distance_matrix(points, geographic=False))
    revenue = _REVENUES[family](length, random)
    if links is not None:
        length[~_neighbours(length, links)] = np.inf
    return Problem(name=name, coordinates=points, length=length, revenue=revenue)


def _on_streets(name: str, family: str, nodes: int, side: int, random: np.random.Generator) -> Problem:
    """Nodes enter at junctions of the largest block, a third of them by a spur. Revenues grow with the grid."""
    refuse_too_large(side * side, 2 * side * side, "The grid")
    grid = np.arange(side * side).reshape(side, side)
    places = BLOCK * np.column_stack([grid.ravel() % side, grid.ravel() // side])
    places = (places + random.integers(-_JITTER, _JITTER, size=places.shape, endpoint=True)).astype(float)
    ends = np.concatenate([np.column_stack([part[:-1].ravel(), part[1:].ravel()]) for part in (grid, grid.T)])
    around_a_corner = np.isin(ends, grid[:2, :2]).all(axis=1)  # these stay, so that there is a cycle
    ends = ends[(random.random(len(ends)) >= _MISSING_STREETS) | around_a_corner]
    length = np.rint(distances(places[ends[:, 0]], places[ends[:, 1]], geographic=False))
    network = Network.of([f"j{k}" for k in range(side * side)], ends, length, places=places)
    assert network.places is not None

    largest = np.unique(network.ends[network.blocks == np.bincount(network.blocks[network.blocks >= 0]).argmax()])
    entry = random.choice(largest, nodes, replace=nodes > len(largest)).astype(np.int32)
    offset = random.integers(-_LONGEST_SPUR, _LONGEST_SPUR, size=(nodes, 2), endpoint=True)
    offset[random.random(nodes) > 1 / 3] = 0
    points, scale = network.places[entry] + offset, BLOCK * side / SIDE
    revenue = np.rint(scale * _REVENUES[family](distance_matrix(points, geographic=False) / scale, random))
    keys: dict[str, Any] = {"ducts": network, "entries": Entries(entry, np.rint(np.hypot(*offset.T)))}
    return Problem(name=name, coordinates=points, revenue=revenue, **keys)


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
