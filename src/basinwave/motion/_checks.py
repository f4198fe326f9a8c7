"""Argument checks for accelerograms given as plain arrays."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import axis
from .._core.errors import InputError
from .._core.types import Floats

LONGEST_PERIOD_S = 100_000


def samples(values: ArrayLike, dt: float, name: str = "acceleration") -> Floats:
    """Return one channel as a flat array of finite numbers, or say what is wrong."""
    if not (math.isfinite(dt) and dt > 0):
        raise InputError(f"dt, the sampling interval in seconds, must be above 0, not {dt:g}.")
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.where(np.ma.getmaskarray(values), np.nan, values.data)
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers.") from None
    if array.ndim != 1 or array.size < 2:
        raise InputError(f"{name} must be one channel: a flat array of two samples or more.")
    if not np.isfinite(array).all():
        raise InputError(
            f"{name} has a gap or an infinite value at sample {np.isfinite(array).argmin()}. "
            "Fill it or cut it out."
        )
    return array


def periods(values: ArrayLike) -> Floats:
    """Return oscillators' periods, of which zero is the rigid one, or say what is wrong."""
    array = axis(values, "periods", allow_zero=True)
    if array.max() > LONGEST_PERIOD_S:
        raise InputError(
            f"a period of {array.max():g} s is over the limit of {LONGEST_PERIOD_S:,}."
        )
    return array


def damping(value: float) -> float:
    """Return a damping ratio below critical, or say what is wrong."""
    if not 0 <= value < 1:
        raise InputError(
            f"damping is a ratio from 0 to below 1, not {value:g}. For 5% of critical give 0.05."
        )
    return float(value)
