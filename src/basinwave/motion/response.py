"""Response spectra, their rotated percentiles, and an oscillator's time history.

The samples are taken as those of a band-limited signal that finds the oscillator at rest, and
the oscillator rings on after the last of them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from .._core.checks import axis
from .._core.errors import InputError
from .._core.limits import MAX_SAMPLES
from .._core.types import Floats
from ..spectra.filters import resample
from . import _checks, _recurrence

ANGLES = np.radians(np.arange(180.0))
DIRECTIONS = np.array([np.cos(ANGLES), np.sin(ANGLES)])

_ALONE = np.array([[1.0], [0.0]])
_FINE_ENOUGH = 14
"""Samples a cycle from which a record is used at its own rate, with :func:`_sharpen`."""
_UPSAMPLED = 24
"""Samples a cycle that a coarser record is given."""
_BRIEF = 25
"""Oscillators with periods under this many sampling intervals soon forget the past."""
_RIGID = 1e-4
"""An oscillator with a period under this many sampling intervals follows the ground."""
_WORKING_SAMPLES = 4_000_000


@dataclass(frozen=True, eq=False)
class _Ordinates:
    period: Floats
    psa: Floats
    damping: float

    @property
    def psv(self) -> Floats:
        """Pseudo-velocity in m/s."""
        return self.psa * self.period / (2 * np.pi)

    @property
    def sd(self) -> Floats:
        """Peak displacement relative to the ground, in m."""
        return self.psa * (self.period / (2 * np.pi)) ** 2

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "period_s": np.broadcast_to(self.period, self.psa.shape).ravel(),
                "psa_m_s2": self.psa.ravel(),
                "psv_m_s": self.psv.ravel(),
                "sd_m": self.sd.ravel(),
            }
        )


@dataclass(frozen=True, eq=False)
class ResponseSpectrum(_Ordinates):
    """Pseudo-acceleration ``psa`` in m/s² at each ``period`` in s."""


@dataclass(frozen=True, eq=False)
class RotatedSpectrum(_Ordinates):
    """Percentiles of the response over horizontal directions: ``psa`` has a row for each."""

    percentiles: tuple[float, ...]

    def to_frame(self) -> pd.DataFrame:
        frame = super().to_frame()
        frame.insert(0, "percentile", np.repeat(self.percentiles, self.period.size))
        return frame


@dataclass(frozen=True, eq=False)
class OscillatorResponse:
    """``displacement`` and ``velocity`` relative to the ground, and absolute ``acceleration``."""

    time: Floats
    displacement: Floats
    velocity: Floats
    acceleration: Floats
    period: float
    damping: float

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "time_s": self.time,
                "relative_displacement_m": self.displacement,
                "relative_velocity_m_s": self.velocity,
                "absolute_acceleration_m_s2": self.acceleration,
            }
        )


def response_spectrum(
    acceleration: ArrayLike, dt: float, periods: ArrayLike, *, damping: float = 0.05
) -> ResponseSpectrum:
    """Peak response of u'' + 2ζωu' + ω²u = −a(t) at each period, with PSA = ω²·max|u|.

    ``acceleration`` is in m/s², every ``dt`` seconds, and is used as given. A period of zero
    gives the peak acceleration of the signal, which may lie between two samples.
    """
    chosen = _checks.periods(periods)
    channel = _checks.samples(acceleration, dt)
    psa = peak_responses([channel], dt, chosen, _checks.damping(damping))
    return ResponseSpectrum(chosen, psa[0], damping)


def rotd(
    first: ArrayLike,
    second: ArrayLike,
    dt: float,
    periods: ArrayLike,
    *,
    percentiles: ArrayLike = (50, 100),
    damping: float = 0.05,
) -> RotatedSpectrum:
    """Percentiles of the response spectrum over 180 directions, 1° apart (Boore 2010).

    ``first`` and ``second`` are horizontal accelerations at right angles, in m/s².
    """
    chosen = _checks.periods(periods)
    levels = tuple(axis(percentiles, "percentiles", allow_zero=True).tolist())
    if max(levels) > 100:
        raise InputError(f"percentiles run from 0 to 100, but one is {max(levels):g}.")
    pair = [_checks.samples(first, dt, "first"), _checks.samples(second, dt, "second")]
    if pair[0].size != pair[1].size:
        raise InputError(
            f"the two channels have {pair[0].size} and {pair[1].size} samples. Cut them to the "
            "same stretch of time."
        )
    psa = peak_responses(pair, dt, chosen, _checks.damping(damping), levels, each=False)
    return RotatedSpectrum(chosen, psa, damping, levels)


def oscillator(
    acceleration: ArrayLike, dt: float, period: float, *, damping: float = 0.05
) -> OscillatorResponse:
    """One oscillator's motion through the record and for three periods after it.

    The time step is ``dt`` or, where that is too coarse for the response, a fraction of it.
    """
    channel, periods = _checks.samples(acceleration, dt), axis([period], "period")
    root = math.sqrt(1 - _checks.damping(damping) ** 2)
    factor = int(_upsampling([channel], dt, periods, damping)[0])
    step, omega = dt / factor, 2 * math.pi / period
    if 3 * period / step > MAX_SAMPLES / 10:
        raise InputError(f"a period of {period:g} s is too long for samples {dt:g} s apart.")
    fine = _sharpen(channel) if factor == 1 else resample(channel, dt, step)
    state = _recurrence.history(fine, _recurrence.coefficients(periods, damping, step))
    after = step * np.arange(1, math.ceil(3 * period / step) + 1)
    state = np.r_[state, state[-1] * np.exp(omega * complex(-damping, root) * after)]
    velocity = (root * state.real - damping * state.imag) / omega
    total = -2 * damping * omega * velocity - state.imag
    time = step * np.arange(state.size)
    return OscillatorResponse(time, state.imag / omega**2, velocity, total, period, damping)


def peak_responses(
    channels: Sequence[Floats],
    dt: float,
    periods: Floats,
    damping: float,
    percentiles: Sequence[float] = (),
    *,
    each: bool = True,
) -> Floats:
    """PSA with a row for ``each`` channel, then one for each percentile of the first two."""
    scale = max(np.abs(channel).max() for channel in channels) or 1.0
    channels = [channel / scale for channel in channels]
    rigid = periods < _RIGID * dt
    periods = np.where(rigid, _RIGID * dt, periods)
    psa = np.empty((each * len(channels) + len(percentiles), periods.size))
    for chosen, fine, step in _batches(channels, dt, periods, damping):
        steps = _recurrence.coefficients(periods[chosen], damping, step)
        steps[:, rigid[chosen]] = np.array([[0], [0], [0], [0], [0], [-1]])
        sweeps = [_recurrence.sweep(samples, steps) for samples in fine]
        rows = [_recurrence.peaks(s, s, steps, _ALONE, damping, 1)[:, 0] for s in sweeps if each]
        if percentiles:
            wanted = ANGLES.size - math.floor(min(percentiles) / 100 * (ANGLES.size - 1))
            around = _recurrence.peaks(sweeps[0], sweeps[1], steps, DIRECTIONS, damping, wanted)
            rows.extend(percentiles_of(around, percentiles))
        psa[:, chosen] = rows
    return psa * scale


def percentiles_of(values: Floats, percentiles: Sequence[float]) -> list[Floats]:
    """``np.percentile`` along the last axis, without its overhead on small arrays."""
    ordered, top = np.sort(values), values.shape[-1] - 1
    places = [divmod(level / 100 * top, 1) for level in percentiles]
    return [
        (1 - part) * ordered[..., int(whole)] + part * ordered[..., min(int(whole) + 1, top)]
        for whole, part in places
    ]


def _batches(
    channels: Sequence[Floats], dt: float, periods: Floats, damping: float
) -> Iterator[tuple[np.ndarray, list[Floats], float]]:
    """Indices of periods that share a time step, the channels at that step, and the step."""
    factors = _upsampling(channels, dt, periods, damping)
    finest = int(factors.max())
    if finest > 1:
        if channels[0].size * finest > 4 * MAX_SAMPLES:
            raise InputError("the record is too long for its shortest periods. Cut it shorter.")
        brief = periods[factors > 1].max() < _BRIEF * dt
        span = _shaking(channels, damping) if brief else slice(None)
        dense = resample(np.array([channel[span] for channel in channels]), dt, dt / finest)
    for factor in np.unique(factors).tolist():
        fine = list(map(_sharpen, channels) if factor == 1 else dense[:, :: finest // factor])
        chosen = np.flatnonzero(factors == factor)
        vectors = min(max(_WORKING_SAMPLES // fine[0].size, 1), 128)
        for start in range(0, chosen.size, 8 * vectors):
            yield chosen[start : start + 8 * vectors], fine, dt / factor


def _shaking(channels: Sequence[Floats], damping: float) -> slice:
    """The record without ends so quiet that no stiff oscillator can peak in them.

    Resonance multiplies motion by about 1/(2ζ) at most, which leaves these far under the peak.
    """
    loud = [
        np.flatnonzero(np.abs(c) >= 0.2 * min(damping, 0.1) * np.abs(c).max()) for c in channels
    ]
    margin = 20 * _BRIEF
    return slice(max(min(i[0] for i in loud) - margin, 0), max(i[-1] for i in loud) + margin)


def _upsampling(
    channels: Sequence[Floats], dt: float, periods: Floats, damping: float
) -> np.ndarray:
    """The power of two by which each period needs the rate raised.

    Both the resonance and the response's own frequency, (m₄/m₀)^¼ of its power spectrum, must be
    well sampled. Errors grow as that fourth power.
    """
    size = fft.next_fast_len(channels[0].size, real=True)
    starts = np.unique(np.geomspace(1, size // 2 + 1, 120).astype(int))
    frequency = (starts[:-1] + starts[1:] - 1) / (2 * size)
    ratio = (periods[:, None] / dt * frequency) ** 2
    gain = 1 / ((1 - ratio) ** 2 + 4 * max(damping, 0.05) ** 2 * ratio)
    own = np.zeros(periods.size)
    for channel in channels:
        spectrum = fft.rfft(channel - channel.mean(), size)
        power = np.add.reduceat(spectrum.real**2 + spectrum.imag**2, starts[:-1])
        own = np.maximum(own, (gain @ (power * frequency**4) / (gain @ power + 1e-300)) ** 0.25)
    coarse = (periods < 9.99 * dt) | (_FINE_ENOUGH * own > 1)
    return np.where(coarse, 2 ** np.ceil(np.log2(np.maximum(_UPSAMPLED * own, 4))), 1).astype(int)


def _sharpen(samples: Floats) -> Floats:
    """Undo, to fourth order, the sinc² loss that joining samples by straight lines will cause."""
    if samples.size < 5:
        return samples
    result = samples.copy()
    kernel = [1 / 90, -1 / 12 - 4 / 90, 1 + 2 / 12 + 6 / 90, -1 / 12 - 4 / 90, 1 / 90]
    result[2:-2] = np.convolve(samples, kernel, "valid")
    return result
