import numpy as np
import pytest
from scipy.signal import windows

from basinwave.spectra.cross import analytic_band, band_gain, band_support, pair_coherency, slepians


def test_the_band_pass_has_half_power_at_its_corners_and_none_outside_its_support():
    np.testing.assert_allclose(band_gain(np.array([1.0, 2, 4]), (1, 4)) ** 2, [0.5, 1, 0.5])
    assert band_gain(np.array(band_support((1, 4))), (1, 4)).max() < 1e-9


@pytest.mark.parametrize("derivative", [-1, 0, 1])
def test_a_tone_comes_back_as_its_phasor_at_any_times_even_late_in_a_long_record(derivative):
    time = np.arange(400_000) * 0.01
    data = np.cos(4 * np.pi * time + 0.3) + 50 + 0.1 * time + np.sin(40 * time)
    result = analytic_band(
        data, 0.01, (1, 4), start=30.0037, step=0.0731, count=53_000, derivative=derivative
    )
    phasor = np.exp(1j * (4 * np.pi * (30.0037 + 0.0731 * np.arange(53_000)) + 0.3))
    np.testing.assert_allclose(result, phasor * (4j * np.pi) ** derivative, rtol=1e-6)


def test_slepians_are_scipys():
    overlap = slepians(64, 5) @ windows.dpss(64, 3, 5).T
    np.testing.assert_allclose(np.abs(overlap), np.eye(5), atol=1e-10)


def test_coherency_ignores_gain_and_phase_and_is_zero_for_a_silent_channel():
    snapshots = np.array([[1, 1j], [3j, -3], [1, -1j], [0, 0]])
    np.testing.assert_allclose(pair_coherency(snapshots)[0], [1, 1, 0, 0], atol=1e-15)
