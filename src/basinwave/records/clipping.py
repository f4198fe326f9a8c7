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
        depths = top - side[side > 0.5 * top]
        lower = depths[depths > 1e-9 * top]
        if lower.size == 0 or top < 0.5 * -side.min():
            continue
        step = max(0.003 * top, min(0.5 * lower.min(), 0.01 * top))
        piled = np.count_nonzero(depths <= step)
        if piled >= 5 and piled > 1.5 * (np.count_nonzero(depths <= 9 * step) - piled):
            levels = np.unique(depths)
            if levels.size > 10:  # A few digitiser counts pile up on their own.
                return True
    return False
