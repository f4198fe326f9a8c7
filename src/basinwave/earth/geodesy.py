"""Distances, azimuths and local maps on the WGS84 ellipsoid."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from .._core.types import Floats

_WGS84 = Geod(ellps="WGS84")


def inverse(
    latitude1: ArrayLike, longitude1: ArrayLike, latitude2: ArrayLike, longitude2: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Distance (m), azimuth at point 1 towards 2, and azimuth at 2 towards 1. Broadcasts."""
    azimuth, back, distance = _solve(_WGS84.inv, longitude1, latitude1, longitude2, latitude2)
    return distance, azimuth % 360, back % 360


def forward(
    latitude: ArrayLike, longitude: ArrayLike, azimuth: ArrayLike, distance: ArrayLike
) -> tuple[Floats, Floats]:
    """Latitude and longitude reached after ``distance`` metres towards ``azimuth``."""
    end_longitude, end_latitude, _ = _solve(_WGS84.fwd, longitude, latitude, azimuth, distance)
    return end_latitude, end_longitude


def centre(latitude: ArrayLike, longitude: ArrayLike) -> tuple[float, float]:
    """The mean position of nearby points, also across the 180th meridian."""
    turn = np.exp(1j * np.radians(np.asarray(longitude, dtype=float))).mean()
    return float(np.mean(np.asarray(latitude, dtype=float))), float(np.degrees(np.angle(turn)))


def to_local(
    latitude: ArrayLike, longitude: ArrayLike, origin: tuple[float, float]
) -> tuple[Floats, Floats]:
    """East and north of ``origin`` in metres, true in distance and direction from it."""
    distance, azimuth, _ = inverse(*origin, latitude, longitude)
    return distance * np.sin(np.radians(azimuth)), distance * np.cos(np.radians(azimuth))


def from_local(
    east: ArrayLike, north: ArrayLike, origin: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Latitude and longitude of points given by :func:`to_local`."""
    x, y = np.asarray(east, dtype=float), np.asarray(north, dtype=float)
    return forward(*origin, np.degrees(np.arctan2(x, y)), np.hypot(x, y))


def _solve(problem: Callable[..., tuple[Any, ...]], *arguments: ArrayLike) -> list[Floats]:
    arrays = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in arguments))
    answers = problem(*(a.ravel().tolist() for a in arrays))
    return [np.reshape(answer, arrays[0].shape) for answer in answers]
