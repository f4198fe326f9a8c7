"""Plane SH waves in flat layers."""

import numpy as np
from numpy.typing import ArrayLike

from .._core import checks
from .._core.errors import InputError
from .._core.types import Complexes
from .model import LayeredModel


def transfer_function(
    model: LayeredModel,
    frequencies: ArrayLike,
    *,
    within: float | None = None,
    incidence: float = 0.0,
) -> Complexes:
    """Surface motion over outcrop motion, or over the motion ``within`` metres down.

    ``frequencies`` are in Hz, and ``incidence`` is the wave's angle from the vertical in the
    half-space, in degrees. Phases follow NumPy's FFT, so a delay is a negative phase.

    Displacement u and traction τ/ω are carried down from the free surface by Haskell's matrices,
    with the modulus G(1 + 2iζ). Each layer's growing exponential is factored out, so that
    thick, damped or evanescent layers cannot overflow.
    """
    omega = 2 * np.pi * checks.axis(frequencies, "frequencies", allow_zero=True)
    if not 0 <= incidence < 90:
        raise InputError(f"incidence is {incidence:g}°, but it must be from 0 to under 90.")
    if within is not None and not 0 <= within < np.inf:
        raise InputError(f"within is {within:g}, but it is a depth in metres: 0 or more.")

    velocity = model.vs * np.sqrt(1 + 2j * model.damping)
    horizontal = np.sin(np.radians(incidence)) / model.vs[-1]
    vertical = np.sqrt(1 / velocity**2 - horizontal**2)
    vertical = np.where(vertical.imag > 0, -vertical, vertical)
    modulus = model.require("density") * velocity**2
    spans = model.thickness
    if within is not None:
        spans = np.diff(np.minimum(np.append(model.tops, np.inf), within))

    displacement = np.ones(omega.size, dtype=complex)
    traction = np.zeros(omega.size, dtype=complex)
    factored = np.ones(omega.size, dtype=complex)
    for span, q, g in zip(spans, vertical, modulus, strict=True):
        decay = np.exp(-1j * omega * q * span)
        cosine, sine = (1 + decay**2) / 2, (1 - decay**2) / 2j
        compliance = sine / (g * q) if q else omega * span / g
        displacement, traction = (
            cosine * displacement + compliance * traction,
            cosine * traction - g * q * sine * displacement,
        )
        factored *= decay
    if within is None:
        displacement = displacement + traction / (1j * modulus[-1] * vertical[-1])
    return np.asarray(factored / displacement, dtype=complex)
