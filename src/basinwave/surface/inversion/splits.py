"""Interfaces that the starting model may lack.

A posterior over too few layers is narrow and wrong: it is sure of each layer's mean and blind to
what varies inside it. So each sampled model also has a few interfaces that float in depth, each
with a step in vs that is probably small.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._core.types import Floats
from .space import SOIL_VS, Space

_ROCK_STEP, _SOIL_STEP = (0.3, 0.12), (0.55, 0.25)
"""One sigma of a floating interface's step in ln vs, when vs rises across it and when it falls."""
_WINDOW, _MOST = 4.0, 3
"""An interface floats over a factor of about four in depth, and there are three at most."""


@dataclass(frozen=True, eq=False)
class SplitSpace(Space):
    """A point of the plain space, then each floating interface's ln depth, then its step."""

    splits: int

    def tables(self, points: Floats) -> Floats:
        plain = points[:, : points.shape[1] - 2 * self.splits]
        depth, step = np.exp(points[:, plain.shape[1] : -self.splits]), points[:, -self.splits :]
        main, row = super().tables(plain), np.arange(len(points))[:, None]
        bases = np.cumsum(main[:, 0], axis=1)
        bases[:, -1] = np.inf
        tops = np.sort(np.concatenate([0 * row, bases[:, :-1], depth], axis=1), axis=1)
        layer, host = ((z[..., None] >= bases[:, None]).sum(axis=2) for z in (tops, depth))
        # A step leaves its layer's mean ln vs as it was, and the half-space's own vs.
        spans = np.maximum(main[row, 0, host], 1e-9)
        lower_share = np.minimum((bases[row, host] - depth) / spans, 1)
        shares = (tops[..., None] >= depth[:, None]) - lower_share[:, None]
        change = (shares * step[:, None] * (layer[..., None] == host[:, None])).sum(axis=2)

        tables = np.zeros((len(points), 4, tops.shape[1]))
        tables[:, 0, :-1] = np.diff(tops, axis=1)
        tables[:, 2] = np.exp(np.minimum(plain[row, layer] + change, self.upper[layer]))
        tables[:, 1] = self.vp_of(tables[:, 2], layer)
        tables[:, 3] = self.start[3, layer]
        return tables


def with_splits(space: Space, tops: Floats, reach: tuple[float, float], *, falls: bool) -> Space:
    """Add floating interfaces between the depths ``reach``, wherever ``tops`` has under three."""
    count = min(max(round(math.log(reach[1] / reach[0], _WINDOW)), 1), _MOST)
    edges = np.geomspace(*reach, count + 1)
    sparse = np.histogram(tops, edges)[0] < 3
    if not sparse.any():
        return space
    low, high = np.log(edges[:-1][sparse]), np.log(edges[1:][sparse])
    one = np.ones(low.size)
    rise, fall = _SOIL_STEP if space.start[2].min() < SOIL_VS else _ROCK_STEP
    fall = rise if falls else fall
    return SplitSpace(
        start=space.start,
        vp=space.vp,
        centre=np.concatenate([space.centre, (low + high) / 2, 0 * one]),
        sigma=np.concatenate([space.sigma, high - low, fall * one]),
        sigma_up=np.concatenate([space.sigma_up, high - low, rise * one]),
        lower=np.concatenate([space.lower, low, -4 * fall * one]),
        upper=np.concatenate([space.upper, high, 4 * rise * one]),
        rising=space.rising,
        splits=low.size,
    )
