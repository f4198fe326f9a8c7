"""Integrals and derivatives of band-limited samples that are not filtered."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from .._core.types import Complexes, Floats


def integral(samples: Floats, dt: float) -> Floats:
    """The integral from rest. The trapezoidal rule alone loses 21% at four samples a cycle."""

    def shortfall(angle: Floats) -> Complexes:
        return -1j * dt * np.r_[0, 1 / angle[1:] - 0.5 / np.tan(angle[1:] / 2)]

    trapezoids = dt * (np.cumsum(samples) - (samples[0] + samples) / 2)
    return trapezoids + _about_chord(samples, shortfall)


def derivative(samples: Floats, dt: float) -> Floats:
    slope = (samples[-1] - samples[0]) / ((samples.size - 1) * dt)
    return slope + _about_chord(samples, lambda angle: 1j * angle / dt)


def _about_chord(samples: Floats, response: Callable[[Floats], Complexes]) -> Floats:
    """Apply a response, a function of radians a sample, to what the end-to-end line leaves."""
    size = fft.next_fast_len(samples.size + 256, real=True)
    transform = fft.rfft(samples - np.linspace(samples[0], samples[-1], samples.size), size)
    return fft.irfft(transform * response(2 * np.pi * fft.rfftfreq(size)), size)[: samples.size]
