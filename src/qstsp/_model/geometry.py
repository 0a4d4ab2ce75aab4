"""Lengths from coordinates."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0088


def distances(start: Floats, end: Floats, geographic: bool) -> Floats:
    """Straight lines or great-circle km between points, whose last axis is (x, y) or (longitude, latitude)."""
    if not geographic:
        return np.asarray(np.hypot(start[..., 0] - end[..., 0], start[..., 1] - end[..., 1]))
    start, end = np.radians(start), np.radians(end)
    across, up = np.abs(start[..., 0] - end[..., 0]), np.abs(start[..., 1] - end[..., 1])
    haversine = np.sin(up / 2) ** 2 + np.cos(start[..., 1]) * np.cos(end[..., 1]) * np.sin(across / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def distance_matrix(coordinates: Floats, geographic: bool) -> Floats:
    """All distances, a block of rows at a time, so that the temporaries stay small."""
    matrix = np.empty((len(coordinates), len(coordinates)))
    for first in range(0, len(coordinates), 128):
        matrix[first : first + 128] = distances(coordinates[first : first + 128, None], coordinates, geographic)
    return matrix
