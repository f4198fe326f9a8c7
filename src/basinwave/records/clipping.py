"""Telling a channel that hit its recorder's limit."""

import numpy as np

from .._core.types import Floats


def is_clipped(centred: Floats) -> bool:
    """Whether samples pile up at either extreme.

    Under a smooth peak, the samples within a depth d of the top grow in number as √d, so twice as
    many lie between d and 9d as above d. Under a clipped one there are fewer.
    """
    for side in (centred, -centred):
        top = side.max()
        if top <= 0.5 * -side.min() or np.count_nonzero(side >= 0.997 * top) < 3:
            continue
        depths = top - side[side > 0.5 * top]
        if np.count_nonzero(np.bincount((100 / top * depths).astype(int))) <= 10:
            continue  # A few digitiser counts pile up on their own.
        gaps = np.sort(np.diff(np.unique(depths)))
        count = 1.2 * gaps[gaps.size // 10]
        step = max(0.003 * top, count)
        # A brief clip leaves few samples, but of one value. A softer limit leaves more, near it.
        for within, below, fewest in ((0, max(30 * count, 0.02 * top), 3), (step, 9 * step, 4)):
            piled = np.count_nonzero(depths <= within)
            if piled >= fewest and piled > 1.5 * (np.count_nonzero(depths <= below) - piled):
                return True
    return False
