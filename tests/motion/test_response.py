import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from basinwave._core.errors import InputError
from basinwave.motion import oscillator, response_spectrum, rotd
from tests.motion.helpers import burst, by_transform, peer, quake

PERIODS = np.geomspace(0.01, 10, 19)


@pytest.mark.parametrize("column", ["psa_360_g", "psa_090_g", "rotd50_g", "rotd50_2pct_g"])
def test_peer_published_spectra(shared, column):
    table = pd.read_csv(shared / "data/formats/peer/RSN8883_published_spectra.csv")
    if column.startswith("psa"):
        ours = response_spectrum(peer(shared, column[4:7]), 0.005, table.period_s).psa
    else:
        pair, damping = (
            (peer(shared, "360"), peer(shared, "090")),
            0.02 if "2pct" in column else 0.05,
        )
        ours = rotd(*pair, 0.005, table.period_s, damping=damping).psa[0]
    error = np.abs(ours / table[column] - 1)
    assert error[table.period_s >= 0.1].max() < 0.02
    assert error.max() < 0.03


@pytest.mark.parametrize("phase", [0, np.pi / 4, 1.0])
def test_the_spectrum_does_not_depend_on_the_sampling_rate(phase):
    periods = [0, 0.2, *np.geomspace(0.005, 10, 60)]
    coarse = response_spectrum(burst(5, 0.05, phase=phase), 0.05, periods).psa
    assert coarse == pytest.approx(
        response_spectrum(burst(5, 0.005, phase=phase), 0.005, periods).psa, rel=0.01
    )


def test_the_oscillator_rings_on_after_the_record():
    time = 0.01 * np.arange(1001)
    pulse = np.where(time > 9, np.sin(np.pi * (time - 9)), 0)
    assert response_spectrum(pulse, 0.01, [5]).psa == pytest.approx([0.714], abs=5e-4)
    assert rotd(0.6 * pulse, 0.8 * pulse, 0.01, [5]).psa[1] == pytest.approx([0.714], abs=5e-4)
    assert np.abs(oscillator(pulse, 0.01, 5).displacement).max() * (
        2 * np.pi / 5
    ) ** 2 == pytest.approx(0.714, abs=5e-4)


@pytest.mark.parametrize("damping", [0, 0.05, 0.3, 0.95])
def test_a_step_overshoots_as_the_closed_form_says(damping):
    expected = 1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    psa = response_spectrum(np.ones(3001), 0.01, [0.05, 0.3, 1, 5], damping=damping).psa
    assert psa == pytest.approx(expected, rel=1e-3)


def test_a_very_long_period_stays_behind_as_the_ground_moves():
    acceleration, _, displacement = quake()
    sd = response_spectrum(acceleration, 0.01, [1e5], damping=0.5).sd
    assert sd == pytest.approx(np.abs(displacement - displacement[0]).max(), rel=0.01)


@pytest.mark.parametrize("damping", [0.01, 0.05, 0.2])
def test_white_noise_agrees_with_the_frequency_domain(damping):
    noise = np.random.default_rng(0).normal(size=600) * np.hanning(600)
    exact = [np.abs(by_transform(noise, 0.02, t, damping, 32)).max() for t in PERIODS]
    assert response_spectrum(noise, 0.02, PERIODS, damping=damping).psa == pytest.approx(
        exact, rel=0.007
    )


@pytest.mark.parametrize("dt", [0.002, 0.02, 0.05])
def test_an_undamped_oscillator_ends_at_the_fourier_amplitude(dt):
    """At resonance it only gains, to ω·|A(ω)|, and a Gaussian's transform is known."""
    psa = response_spectrum(burst(4, dt), dt, [0.25], damping=0).psa
    assert psa == pytest.approx(2 * np.pi * 4 * np.sqrt(np.pi) * 4 / 2, rel=0.007)


@pytest.mark.parametrize("flatness", [1.0, 0.05])
def test_rotd_agrees_with_rotating_everything(flatness):
    first, second = quake(1, 0.02, 50)[0], flatness * quake(2, 0.02, 50)[0]
    angles, levels = np.radians(np.arange(180)), (0, 20, 50, 100)
    for period in (0.05, 0.3, 2):
        u, v = (by_transform(a, 0.02, period, finer=8) for a in (first, second))
        peaks = [np.abs(np.cos(angle) * u + np.sin(angle) * v).max() for angle in angles]
        for level in levels:
            ours = rotd(first, second, 0.02, [period], percentiles=[level]).psa[0, 0]
            assert ours == pytest.approx(np.percentile(peaks, level), rel=0.01)


@given(st.integers(0, 1000), st.integers(2, 400), st.floats(0, 0.9), st.integers(0, 179))
def test_rotd_is_bounded_and_turns_with_the_sensor(seed, size, damping, angle):
    first, second = np.random.default_rng(seed).normal(size=(2, size))
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    both = rotd(first, second, 0.01, PERIODS, damping=damping).psa
    turned = rotd(
        cos * first + sin * second, cos * second - sin * first, 0.01, PERIODS, damping=damping
    )
    own = response_spectrum(first, 0.01, PERIODS, damping=damping).psa
    assert (own <= 1.02 * both[1]).all()
    assert (both[0] >= 0.69 * both[1]).all()
    assert turned.psa == pytest.approx(both, rel=0.03)


def test_order_scale_and_silence():
    acceleration = quake()[0]
    spectrum = response_spectrum(acceleration, 0.01, PERIODS)
    reverse = response_spectrum(-1e-12 * acceleration, 0.01, PERIODS[::-1])
    assert reverse.psa[::-1] * 1e12 == pytest.approx(spectrum.psa, rel=1e-9)
    assert spectrum.sd * (2 * np.pi / PERIODS) == pytest.approx(spectrum.psv)
    assert not rotd(np.zeros(99), np.zeros(99), 0.01, PERIODS).psa.any()


def test_the_time_history_agrees_with_scipy():
    from scipy.signal import lsim

    acceleration, omega = burst(1.3, 0.005, 20), 2 * np.pi
    ours = oscillator(acceleration, 0.005, 1.0, damping=0.1).to_frame()[: acceleration.size]
    spring = [-(omega**2), -0.2 * omega]
    system = ([[0, 1], spring], [[0], [-1]], [[1, 0], [0, 1], spring], np.zeros((3, 1)))
    theirs = lsim(system, acceleration, ours.time_s.to_numpy())[1]
    assert ours.iloc[:, 1:].to_numpy() == pytest.approx(theirs, abs=5e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"damping": 5}, "give 0.05"),
        ({"periods": [-1]}, "periods must be"),
        ({"periods": [1e9]}, "over the limit"),
        ({"dt": 0}, "sampling interval"),
        ({"acceleration": [0, np.nan, 1]}, "gap"),
        ({"acceleration": np.ma.masked_equal([0, 7, 1], 7)}, "gap"),
        ({"acceleration": np.ones((3, 50))}, "one channel"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(InputError, match=message):
        response_spectrum(**{"acceleration": np.ones(9), "dt": 0.01, "periods": [1]} | change)
