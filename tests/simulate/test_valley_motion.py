import numpy as np
import pytest

from basinwave import Channel, InputError, Record
from basinwave.simulate import valley_seismograms
from tests.simulate.helpers import CLAY, ROCK, misfit, solve, valley

WEDGE = [[-60, 0], [-20, 30], [60, 0]]
ARRAY = {"x_m": [-200, -20, 30], "y_m": [0, 50, -80]}


def small(*wave, fill=CLAY, **wavelet):
    return valley(*wave, base=WEDGE, fill=fill, receivers=ARRAY, wavelet=wavelet)


def run(model, **options):
    return valley_seismograms(model, convergence="none", fineness=0.7, **options)


def burst(dt=0.05):
    time = np.arange(0, 12, dt)
    signal = np.exp(-(((time - 6) / 1.5) ** 2)) * np.sin(2 * np.pi * 0.5 * (time - 6))
    channels = (Channel(signal, "N", azimuth=0.0), Channel(3 * signal, "E", azimuth=90.0))
    return Record(station="ROCK", channels=channels, dt=dt)


@pytest.mark.parametrize("wave", [("SH", 40, 90), ("SV", 60, 330), ("Rayleigh", 0, 90)])
def test_the_seismograms_spectra_are_the_response_at_real_frequencies(wave):
    model = small(*wave, fill={**CLAY, "damping": 0.05}, ricker_hz=0.5)
    made, frequency = run(model), np.array([0.4, 0.7, 0.9])
    response = solve(model.model_copy(update={"frequencies_hz": tuple(frequency)})).motion
    spectra = made.motion @ np.exp(-2j * np.pi * np.outer(made.time, frequency)) * made.time[1]
    ricker = 2 * frequency**2 / (np.sqrt(np.pi) * 0.5**3) * np.exp(-((frequency / 0.5) ** 2))
    for ours, expected in zip(np.moveaxis(spectra / ricker, 2, 0), response, strict=True):
        start = np.exp(1j * np.angle(np.vdot(expected, ours)))
        assert misfit(ours, expected * start) < 0.01
    assert not made.warnings


@pytest.mark.parametrize(
    ("back_azimuth", "distances"), [(270, [None, 40, 90]), (90, [260, 80, 30])]
)
def test_a_2d_records_source_is_the_wavelet_at_the_near_edge(back_azimuth, distances):
    made = run(small("SH", 30, back_azimuth, fill=ROCK, ricker_hz=0.5, dt_s=0.005))
    assert [record.distance for record in made.records] == distances
    record = made.records[2]
    peak = made.time[np.abs(made.motion[2, 1]).argmax()]
    origin = (record.event.time - record.start_time).total_seconds()
    assert peak - origin == pytest.approx(record.distance / 800, abs=0.005)


def test_nothing_moves_before_the_wave_and_flat_rock_doubles_it():
    made = run(small("SH", 0, fill=ROCK, ricker_hz=0.5))
    north = made.motion[:, 1]
    assert np.abs(north[:, made.time < 0.8]).max() < 0.002
    np.testing.assert_allclose(north.min(axis=1), -2, rtol=0.01)
    assert list(made.to_frame().columns[:4]) == ["station", "east_m", "north_m", "peak_east_m_s"]


@pytest.mark.parametrize(
    ("wave", "options", "component", "peak"),
    [
        (("SH", 0, 270), {}, 1, 1),
        (("SH", 0, 270), {"record_is": "incident"}, 1, 2),
        (("SH", 0, 270), {"channel": "e"}, 1, 3),
        (("SV", 25, 90), {}, 0, 3),
    ],
)
def test_flat_rock_gives_an_outcrop_record_back(wave, options, component, peak):
    record = burst()
    made = run(small(*wave, fill=ROCK, max_frequency_hz=1.2, **options), record=record)
    trace, original = made.motion[0, component], peak * record.channels[0].data
    sign = -1 if "channel" in options else 1
    assert np.correlate(trace, sign * original).max() == pytest.approx(
        original @ original, rel=0.01
    )
    assert made.records[0].quantity == "acceleration"


def test_a_cut_ending_and_a_record_mostly_above_the_band_are_flagged():
    ringing = run(small("SH", 0, fill={**CLAY, "damping": 0}, ricker_hz=0.8, duration_s=5))
    assert "still moves" in ringing.warnings[0]
    narrow = run(small("SH", 0, max_frequency_hz=0.45), record=burst())
    assert "of the record's energy" in narrow.warnings[0]


@pytest.mark.parametrize(
    ("wave", "wavelet", "message"),
    [
        (("SH",), {"ricker_hz": 0.5, "duration_s": 2}, "incident wave alone takes"),
        (("SH",), {"ricker_hz": 0.5, "dt_s": 1}, "cannot hold"),
        (("SH",), {"ricker_hz": 0.5, "duration_s": 1e9}, "20,000 frequencies"),
        (("SH",), {"max_frequency_hz": 50}, "samples end at 10 Hz"),
        (("SH",), {"max_frequency_hz": 1, "channel": "Q"}, "one of N, E"),
        (("P",), {"max_frequency_hz": 1}, "no vertical channel"),
        (("SV", 45), {"max_frequency_hz": 1}, "hardly moves"),
    ],
)
def test_a_wavelet_that_cannot_work_gets_a_message(wave, wavelet, message):
    with pytest.raises(InputError, match=message):
        run(small(*wave, **wavelet), record=None if "ricker_hz" in wavelet else burst())
