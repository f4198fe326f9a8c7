"""A record's waveforms thinned to what a figure can show."""

from dataclasses import dataclass

import numpy as np

from .._core.types import Floats
from .processing import GroundMotion

QUANTITIES = ("acceleration", "velocity", "displacement")
_BINS = 450
_ORBIT_POINTS = 2000


@dataclass(frozen=True, eq=False)
class Preview:
    """Points evenly spread from the first sample to ``end`` seconds after it.

    ``traces`` is channel × quantity × point, each trace over its entry in ``peaks``. ``husid`` is
    each channel's share of its Arias intensity so far. ``orbit`` is the
    displacement in plan, in m, around its peak.
    """

    end: float
    traces: np.ndarray
    peaks: Floats
    husid: np.ndarray
    orbit: np.ndarray | None
    oriented: bool


def preview(motion: GroundMotion) -> Preview:
    count = motion.recorded.stop - motion.recorded.start
    traces = np.array(
        [[_extremes(getattr(c, q)[motion.recorded]) for q in QUANTITIES] for c in motion.components]
    )
    peaks = np.abs(traces).max(axis=2)
    starts = np.unique(np.linspace(0, count - 1, _BINS).astype(int))
    squares = (c.acceleration[motion.recorded] ** 2 for c in motion.components)
    shares = np.array([np.add.reduceat(values, starts) for values in squares])
    energy = np.cumsum(shares, axis=1) - shares
    return Preview(
        (count - 1) * motion.dt,
        (traces / np.maximum(peaks, 1e-300)[..., None]).astype(np.float16),
        peaks,
        (energy / np.maximum(energy[:, -1:], 1e-300)).astype(np.float16),
        _orbit(motion),
        motion.oriented,
    )


def _extremes(samples: Floats) -> Floats:
    """The least and greatest sample of each bin, in the order that the trace is heading."""
    if samples.size <= 2 * _BINS:
        return samples
    starts = np.linspace(0, samples.size, _BINS + 1).astype(int)
    low, high = np.minimum.reduceat(samples, starts[:-1]), np.maximum.reduceat(samples, starts[:-1])
    rising = samples[starts[:-1]] <= samples[starts[1:] - 1]
    return np.where(rising, [low, high], [high, low]).T.ravel()


def _orbit(motion: GroundMotion) -> np.ndarray | None:
    plane = motion.plan("displacement")
    if plane is None:
        return None
    plane = plane[:, motion.recorded]
    reach = np.einsum("ij,ij->j", plane, plane)
    strides = np.diff(plane)
    pace = np.sqrt(np.einsum("ij,ij->j", strides, strides).max())
    step = int(np.clip(0.15 * np.sqrt(reach.max()) / max(pace, 1e-300), 1, reach.size / 200 + 1))
    first = max(int(reach.argmax()) - step * _ORBIT_POINTS // 3, 0)
    return plane[:, first::step][:, :_ORBIT_POINTS].astype(np.float32)
