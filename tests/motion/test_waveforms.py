import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import basinwave as bw
from basinwave import motion
from tests.motion.helpers import burst, quake, record


def test_the_fourier_spectrum_of_a_gaussian():
    pulse = np.exp(-np.pi * ((0.01 * np.arange(2000) - 10) / 0.2) ** 2)
    whole = motion.fourier_spectrum(pulse, 0.01)
    assert whole.amplitude == pytest.approx(0.2 * np.exp(-np.pi * (0.2 * whole.frequency) ** 2))
    smooth = motion.fourier_spectrum(pulse, 0.01, frequencies=[0.01, 0.1, 2, 60]).amplitude
    expected = [np.nan, 0.2, 0.2 * np.exp(-np.pi * 0.16), np.nan]
    assert smooth == pytest.approx(expected, rel=0.01, nan_ok=True)


def test_correlation_finds_the_delay_and_the_sign():
    signal = quake()[0]
    found = motion.cross_correlation(signal + 3, -2 * np.r_[np.zeros(150), signal], 0.01)
    assert (found.peak, found.peak_lag) == pytest.approx((-1, 1.5))
    other = quake(1)[0]
    both = motion.cross_correlation(signal, other, 0.01)
    assert both.coefficient[both.lag == 0] == pytest.approx(np.corrcoef(signal, other)[0, 1])


def test_an_orbit_is_drawn_east_and_north_whatever_the_sensor():
    south, west = burst(1, 0.01), 0.5 * burst(1, 0.01, phase=2)
    ground = motion.process(record(south, west, azimuths=(180, 270)), raw=True)
    path = motion.orbit(ground, quantity="acceleration")
    assert np.array([path.east, path.north]) == pytest.approx(-np.array([west, south]))


def test_every_result_has_a_frame_and_a_figure():
    a, b = quake()[0], quake(1)[0]
    ground, relation = motion.process(record(a, b)), motion.published_relation("singh1987")
    table = pd.DataFrame(
        {
            "event": [1, 1, 2, 2, 3, 3],
            "station": ["A", "B"] * 3,
            "m": [5, 5, 6, 6, 7, 7],
            "r": [10, 50, 20, 90, 30, 70],
            "pga": [3, 1, 4, 1.5, 9, 2.6],
        }
    )
    results = [
        ground,
        motion.response_spectrum(a, 0.01, [0, 0.1, 1]),
        motion.rotd(a, b, 0.01, [0.1, 1]),
        motion.oscillator(a, 0.01, 1),
        motion.intensity_measures(ground),
        motion.husid(a, 0.01),
        motion.fourier_spectrum(a, 0.01),
        motion.orbit(ground),
        motion.cross_correlation(a, b, 0.01),
        motion.peak_ratios(table, reference="A", measures=["pga"]),
        motion.fit_attenuation(table, measure="pga", magnitude="m", distance="r"),
        relation,
        relation.predict(7, [3e5, 4e5]),
    ]
    assert {type(r).__name__ for r in results} == {n for n in motion.__all__ if n[0].isupper()}
    for result in results:
        ax = bw.plot(result, Figure().add_subplot())
        assert ax.has_data()
        assert ax.get_xlabel()
        assert result is relation or len(result.to_frame())
