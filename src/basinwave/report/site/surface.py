"""A network's plan: stations in local kilometres, and the period interpolated between them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, QhullError

from ..._core.types import Floats
from ...earth import geodesy

MIN_STATIONS = 6
_LONGEST_SIDE_KM = 8.0
_PIXELS = 500


@dataclass(frozen=True, eq=False)
class Plan:
    """``points`` are east and north of ``origin`` in km, inside ``extent`` (W, E, S, N).

    ``surface`` is the period on a grid over the extent, north up, NaN where stations are sparse;
    it is ``None`` when they are sparse everywhere. ``reach`` is the longest gap it bridges, km.
    """

    origin: tuple[float, float]
    points: Floats
    extent: tuple[float, float, float, float]
    surface: Floats | None
    reach: float


def plan(table: pd.DataFrame) -> Plan:
    """Lay out stations that all have coordinates."""
    origin = geodesy.centre(table.latitude_deg, table.longitude_deg)
    points = (
        np.column_stack(geodesy.to_local(table.latitude_deg, table.longitude_deg, origin)) / 1e3
    )
    middle, size = (points.max(0) + points.min(0)) / 2, np.ptp(points, axis=0)
    height = 1.2 * max(size[1], size[0] / 1.5) or 1.0
    half = np.array([max(1.2 * size[0], 1.15 * height), height]) / 2
    (west, south), (east, north) = middle - half, middle + half
    extent = (west, east, south, north)
    return Plan(
        origin, points, extent, *_interpolate(points, table.period_s.to_numpy(float), extent)
    )


def _interpolate(
    points: Floats, period: Floats, extent: tuple[float, float, float, float]
) -> tuple[Floats | None, float]:
    """ln(period), linear in each triangle of stations whose sides are all short.

    A triangle with a station that has no period stays blank: rock is not painted as clay.
    """
    spots = pd.Series(np.log(period)).groupby([*points.round(3).T]).mean()
    if spots.notna().sum() < MIN_STATIONS:
        return None, np.nan
    try:
        mesh = Delaunay(np.array(spots.index.tolist()))
    except QhullError:
        return None, np.nan
    corners = mesh.points[mesh.simplices]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    reach = min(3 * float(np.median(sides)), _LONGEST_SIDE_KM)
    east, north = np.linspace(*extent[:2], _PIXELS), np.linspace(extent[3], extent[2], _PIXELS)
    grid = np.stack(np.meshgrid(east, north), axis=-1)
    surface = np.exp(LinearNDInterpolator(mesh, spots.to_numpy())(grid))
    surface[sides.max(axis=1)[mesh.find_simplex(grid)] > reach] = np.nan
    return (surface if np.isfinite(surface).any() else None), reach
