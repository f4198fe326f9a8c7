"""Type names and constants shared by all layers."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]

Mapper: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
"""Anything that behaves as the built-in ``map``: results come back in the items' order.

A science that has independent pieces of work takes ``mapper=map``; the command line passes one
that uses all cores or a cluster. Functions and items must therefore be picklable.
"""

GRAVITY = 9.80665
"""Standard gravity, m/s²."""
