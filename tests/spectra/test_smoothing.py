import numpy as np
import pytest
from scipy import signal

from basinwave.spectra.fourier import detrend, spectrum, tukey
from basinwave.spectra.smoothing import hamming, konno_ohmachi

FREQUENCY = np.arange(4001) * 0.005
VALUES = np.random.default_rng(0).rayleigh(size=(2, FREQUENCY.size))
CENTRES = np.geomspace(0.1, 15, 50)


def test_konno_ohmachi_is_the_published_window():
    x = 40 * np.log10(FREQUENCY[1:] / CENTRES[:, None])
    weights = np.sinc(x / np.pi) ** 4 * (np.abs(x) < np.pi)
    expected = VALUES[:, 1:] @ weights.T / weights.sum(axis=1)
    np.testing.assert_allclose(konno_ohmachi(FREQUENCY, VALUES, CENTRES), expected, rtol=1e-8)


def test_hamming_is_a_forward_and_backward_filter():
    window = np.hamming(30) / np.hamming(30).sum()
    expected = np.interp(CENTRES, FREQUENCY, signal.filtfilt(window, 1, VALUES[0]))
    np.testing.assert_allclose(hamming(FREQUENCY, VALUES, CENTRES, width=0.15)[0], expected)


def test_a_flat_spectrum_stays_flat():
    flat = np.full(FREQUENCY.size, 3.0)
    np.testing.assert_allclose(konno_ohmachi(FREQUENCY, flat, CENTRES), 3)
    np.testing.assert_allclose(hamming(FREQUENCY, flat, CENTRES, width=0.15), 3)


@pytest.mark.parametrize("fraction", [0, 0.1, 1])
def test_taper_and_detrend_agree_with_scipy(fraction):
    np.testing.assert_allclose(
        tukey(301, fraction), signal.windows.tukey(301, fraction), atol=1e-12
    )
    np.testing.assert_allclose(detrend(VALUES), signal.detrend(VALUES), atol=1e-12)


def test_the_spectrum_of_a_gaussian_has_physical_units():
    time = (np.arange(6000) - 2999.5) * 0.01
    frequency, lines = spectrum(np.exp(-np.pi * time**2), 0.01, taper=0)
    np.testing.assert_allclose(np.abs(lines[1:60]), np.exp(-np.pi * frequency[1:60] ** 2), 1e-6)
