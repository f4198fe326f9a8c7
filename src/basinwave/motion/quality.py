"""Signs that a channel's amplitudes cannot be trusted."""

import numpy as np

from .._core.types import Floats
from ..records.clipping import is_clipped

_SPIKE_CANDIDATES = 20
_SPIKE_CONTRAST = 6.0


def flags(channels: list[Floats]) -> list[tuple[str, ...]]:
    """``clipped``, ``spike`` and ``truncated``, as they apply to each channel as recorded."""
    centred = [samples - samples.mean() for samples in channels]
    truncated = ("truncated",) if is_truncated(max(centred, key=np.std)) else ()
    return [("clipped",) * is_clipped(c) + ("spike",) * has_spike(c) + truncated for c in centred]


def is_dead(samples: Floats) -> bool:
    """Whether there is no signal: only gaps, or one value."""
    return (
        not np.fmax.reduce(samples, initial=-np.inf) - np.fmin.reduce(samples, initial=np.inf)
        > 1e-30
    )


def has_spike(centred: Floats) -> bool:
    """Whether one to three samples leap from their neighbours by a quarter of the peak, or more."""
    jump = np.abs(np.diff(centred))
    large = np.flatnonzero(jump > 0.25 * np.abs(centred).max())
    if large.size == 0:
        return False
    count = jump[jump > 0].min()  # One step of the digitiser.
    for i in large[np.argsort(jump[large])[::-1][:_SPIKE_CANDIDATES]]:
        around = np.r_[jump[max(i - 40, 0) : max(i - 3, 0)], jump[i + 4 : i + 41]]
        if jump[i] > _SPIKE_CONTRAST * max(np.sort(around)[-3], count):
            return True
    return False


def is_truncated(centred: Floats) -> bool:
    """Whether the first or last fiftieth of the record is shaken half as hard as the strongest."""
    size = max(centred.size // 50, 2)
    ends = centred[:size], centred[-size:]
    parts = centred[: centred.size // size * size].reshape(-1, size)
    return bool(max(np.abs(end).mean() for end in ends) > 0.5 * np.abs(parts).mean(axis=1).max())
