"""Problems that several test modules use."""

from pathlib import Path

import numpy as np
import pytest

import qstsp
from qstsp._model.generate import generate

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data is not beside the repository")

EXACT_METHODS = ["auto", "classic", "lp", "subset", "sdp"]


def endless():
    """Far too hard to prove within a test."""
    return generate("uniform", 150, 1).replace(max_length=4000)


def medium(seed=1):
    """Takes many slices, and about a second."""
    return generate("uniform", 46, seed).replace(max_nodes=11)


def circle(count, radius=1.0, centre=(0.0, 0.0)):
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([centre[0] + radius * np.cos(angles), centre[1] + radius * np.sin(angles)])


def solve(problem, **options):
    return qstsp.solve(problem, **{"threads": 1, **options})
