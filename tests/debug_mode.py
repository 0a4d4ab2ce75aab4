"""Searches in the debug mode, each given the optimum of a search without it.

As a program, it prints the first loss that the mode reports on the seeded problems, for `scripts/plant-faults`.
"""

import functools
import itertools
import sys

from design_enumeration import design_with, nasty_design
from duct_enumeration import nasty_ducts
from enumeration import nasty_problem, solve_with, with_nasty_rules

from qstsp._kernels import LostSolution
from qstsp._ring.answers import Positions
from qstsp._ring.worker import Job

# Without heuristics, the known answer matters until the search itself comes to it.
RING_OPTIONS = {
    "sets": {"engine": Job.SETS},
    "moats": {"engine": Job.SETS, "costly_bounds_everywhere": True},
    "paths": {"engine": Job.PATHS},
    "hops": {"engine": Job.SETS_BY_HOPS, "costly_bounds_everywhere": True},
    "sdp": {"method": "sdp", "costly_bounds_everywhere": True},
    "lp": {"method": "lp", "lp_changes": {"sets_below": False}},
    "classic": {"method": "classic"},
}
NETWORK_OPTIONS = {"enumerating": {}, "pricing": {"enumerate_rings": False}}


def ring_problem(seed):
    problem = nasty_ducts(seed) if seed % 4 == 3 else nasty_problem(seed)
    return with_nasty_rules(problem, seed) if seed % 5 == 4 else problem


def network_problem(seed):
    problem, flags = nasty_design(seed, on_ducts=seed % 4 == 3)
    return with_nasty_rules(problem, seed) if seed % 5 == 4 else problem, flags


def ring_answer(problem, result):
    return Positions.of_labels(problem, result.ring, result.route).tidied(problem).answer if result.ring else None


def network_answer(problem, flags, network):
    closed = not flags["dual_homing"]
    return [Positions.of_labels(problem, ring.ring, ring.route, closed).answer for ring in network.rings or ()]


@functools.cache
def optima(seed):
    """Of the ring and of the network. Other tests hold these solves to enumeration."""
    problem, (shared, flags) = ring_problem(seed), network_problem(seed)
    return ring_answer(problem, solve_with(problem)), network_answer(shared, flags, design_with(shared, flags))


def search_ring(seed, known, name, **options):
    problem = ring_problem(seed)
    if known is None or (name == "paths" and problem.network is not None):
        return None
    return solve_with(problem, known=known, **{"heuristics": False} | RING_OPTIONS[name] | options)


def search_network(seed, known, name, **options):
    given = {"heuristics": False} | NETWORK_OPTIONS[name] | options
    return design_with(*network_problem(seed), known=known, **given) if known else None


def first_loss(known_by_seed):
    for (seed, (ring, network)), name in itertools.product(enumerate(known_by_seed), RING_OPTIONS | NETWORK_OPTIONS):
        try:
            search_ring(seed, ring, name) if name in RING_OPTIONS else search_network(seed, network, name)
        except LostSolution as loss:
            return f"seed {seed}, {name}: {loss}"
    return "nothing is lost"


if __name__ == "__main__":
    import json
    import warnings

    warnings.simplefilter("ignore")

    if sys.argv[1] == "optima":
        print(json.dumps([optima(seed) for seed in range(int(sys.argv[2]))]))
    else:
        print(first_loss(json.load(sys.stdin)))
