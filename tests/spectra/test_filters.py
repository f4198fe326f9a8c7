import numpy as np
import pytest
from scipy import signal

from basinwave._core.errors import InputError
from basinwave.spectra.filters import butterworth, ormsby, resample

DT = 0.01
TIME = np.arange(8000) * DT


def burst(frequency, time=TIME):
    return np.sin(2 * np.pi * frequency * time + 0.3) * np.exp(-(((time - 40) / 8) ** 2))


@pytest.mark.parametrize(("frequency", "gain"), [(0.5, 1 / 257), (1, 0.5), (4, 1), (20, 0.5)])
def test_butterworth_scales_without_delay(frequency, gain):
    filtered = butterworth(burst(frequency), DT, highpass=1, lowpass=20)
    assert filtered[3900:4100] == pytest.approx(gain * burst(frequency)[3900:4100], abs=0.01)


def test_butterworth_agrees_with_a_recursive_filter_run_both_ways():
    data = np.pad(np.random.default_rng(0).normal(size=(2, 2000)), ((0, 0), (3000, 3000)))
    sections = signal.butter(4, 0.3, "highpass", fs=1 / DT, output="sos")
    expected = signal.sosfiltfilt(sections, data)[:, 3000:5000]
    assert butterworth(data[:, 3000:5000], DT, highpass=0.3) == pytest.approx(expected, abs=1e-4)


def test_a_pulse_at_the_end_does_not_wrap_to_the_start():
    data = np.zeros(4096)
    data[-1] = 1
    assert np.abs(butterworth(data, DT, lowpass=0.5)[:100]).max() < 1e-8


@pytest.mark.parametrize(("frequency", "gain"), [(0.5, 0), (1.5, 0.5), (4, 1), (9, 0.25), (12, 0)])
def test_ormsby_is_a_trapezoid(frequency, gain):
    filtered = ormsby(burst(frequency), DT, highpass=(1, 2), lowpass=(6, 10))
    assert filtered[3950:4050] == pytest.approx(gain * burst(frequency)[3950:4050], abs=0.005)


@pytest.mark.parametrize("new_dt", [0.002, 0.004, 0.025, 0.01 * np.pi / 2, 0.01 / np.e])
def test_resampling_recovers_the_signal_and_its_trend(new_dt):
    result = resample(burst(11) + 5 + 0.1 * TIME, DT, new_dt)
    time = np.arange(result.size) * new_dt
    assert TIME[-1] - new_dt < time[-1] <= TIME[-1] + 1e-9
    assert result == pytest.approx(burst(11, time) + 5 + 0.1 * time, abs=1e-6)


def test_upsampling_keeps_the_samples_and_downsampling_does_not_alias():
    noise = np.random.default_rng(1).normal(size=(3, 500))
    assert resample(noise, DT, DT / 4)[:, ::4] == pytest.approx(noise, abs=1e-12)
    assert np.abs(resample(burst(30), DT, 0.04)).max() < 1e-6


@pytest.mark.parametrize(
    "corners", [{"highpass": 0}, {"highpass": 50}, {"highpass": 2, "lowpass": 1}]
)
def test_impossible_corners_are_refused(corners):
    with pytest.raises(InputError, match="corner"):
        butterworth(burst(1), DT, **corners)
