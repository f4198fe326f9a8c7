import numpy as np
import pytest

from basinwave import InputError
from basinwave.simulate.layouts import station_table
from basinwave.simulate.pulses import Pulse, pulse_records

STATIONS = station_table({"W": (-400.0, 0.0), "C": (0.0, 0.0), "E": (400.0, 0.0)})
PULSE = Pulse(frequency=0.25, velocity=1000, back_azimuth=270, amplitude=100, onset=4, decay=8)


def test_the_pulse_is_ohnakas_with_the_amplitude_asked_for():
    centre = pulse_records(STATIONS, [PULSE])[1]
    time = np.maximum(np.arange(centre.samples) / 25 - 4, 0)
    ohnaka = (time / 8) ** 2 * np.exp(-time / 8) * np.sin(2 * np.pi * 0.25 * time)
    np.testing.assert_allclose(centre.up(), 100 * ohnaka / (4 * np.exp(-2)), atol=1e-9)
    assert np.abs(centre.up()[-100:]).max() < 0.3


def test_the_station_nearest_the_source_is_first_and_a_fast_clock_stamps_it_late():
    west, centre, east = pulse_records(STATIONS, [PULSE], clocks={"E": 0.2})
    np.testing.assert_allclose(west.up()[:-10], centre.up()[10:], atol=1e-9)
    np.testing.assert_allclose(centre.up()[:-15], east.up()[15:], atol=1e-9)


def test_the_ground_moves_along_the_line_asked_for():
    pulse = Pulse(frequency=1, velocity=1000, back_azimuth=270, inclination=30)
    record = pulse_records(STATIONS, [pulse])[0]
    np.testing.assert_allclose(record.along(90), record.up() * np.tan(np.radians(30)), atol=1e-12)
    np.testing.assert_allclose(record.along(0), 0, atol=1e-12)


def test_noise_is_seeded_unrelated_and_a_share_of_the_largest_amplitude():
    first, again, other = (
        pulse_records(STATIONS, [PULSE], noise_level=0.25, seed=s) for s in (1, 1, 2)
    )
    np.testing.assert_array_equal(first[0].up(), again[0].up())
    assert not np.array_equal(first[0].up(), other[0].up())
    assert first[0].along(0).std() == pytest.approx(25, rel=0.05)
    assert abs(np.corrcoef(first[0].along(0), first[1].along(0))[0, 1]) < 0.06


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sampling_rate": 0.5}, "samples a second"),
        ({"duration": 1e8}, "Change the duration"),
        ({"clocks": {"X": 1}}, "station X"),
        ({"noise_level": -1}, "noise"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        pulse_records(STATIONS, [PULSE], **options)


@pytest.mark.parametrize("velocity", [0, -5, float("nan")])
def test_a_pulse_needs_a_velocity(velocity):
    with pytest.raises(InputError, match="velocity must be above 0"):
        Pulse(frequency=1, velocity=velocity, back_azimuth=0)
