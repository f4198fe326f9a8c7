"""Argument checks that several public functions share."""

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .limits import MAX_AXIS_POINTS
from .types import Floats


def axis(values: ArrayLike, name: str, *, allow_zero: bool = False) -> Floats:
    """Return frequencies or periods as a 1D array, in the order given, or say what is wrong."""
    try:
        array = np.atleast_1d(np.array(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers.") from None
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be a flat list with at least one value.")
    if array.size > MAX_AXIS_POINTS:
        raise InputError(f"{array.size:,} {name} are over the limit of {MAX_AXIS_POINTS:,}.")
    bad = ~np.isfinite(array) | (array < 0 if allow_zero else array <= 0)
    if bad.any():
        rule = "zero or positive" if allow_zero else "positive"
        raise InputError(f"{name} must be {rule} and finite, but one is {array[bad][0]:g}.")
    return array


def band(values: ArrayLike, name: str = "band") -> tuple[float, float]:
    """Return a (low, high) pair in Hz, or say what is wrong."""
    pair = axis(values, name)
    if pair.size != 2 or pair[0] >= pair[1]:
        raise InputError(f"{name} must be two frequencies in Hz, the lower first, such as 0.2,5.")
    return float(pair[0]), float(pair[1])
