import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

import basinwave as bw
from basinwave._core.errors import InputError
from basinwave.motion import intensity_measures, process, response_spectrum
from tests.motion.helpers import G, burst, quake, record

TIME = 0.01 * np.arange(8000)


def peak(values):
    return np.abs(values).max()


def first(*data, **options):
    return process(record(*data), **options).components[0]


@pytest.mark.parametrize("options", [{}, {"raw": True}, {"highpass": 0.1, "filter": "ormsby"}])
def test_a_coarsely_sampled_sine_integrates_without_loss(options):
    motion = process(record(burst(4.7, 0.05), dt=0.05), **options).components[0]
    assert peak(motion.velocity) == pytest.approx(1 / (2 * np.pi * 4.7), rel=0.01)
    assert peak(motion.displacement) == pytest.approx(1 / (2 * np.pi * 4.7) ** 2, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("fault", ["offset and drift", "tilt", "noise"])
def test_a_spoilt_baseline_is_mended_by_default(fault, seed):
    acceleration, velocity, displacement = quake(seed)
    spoilt = (
        acceleration
        + {
            "offset and drift": 0.05 + 0.001 * TIME,
            "tilt": 0.001 * (TIME > 28),
            "noise": 0.003 * np.random.default_rng(seed + 9).normal(size=TIME.size),
        }[fault]
    )
    assert peak(first(spoilt, raw=True).displacement) > 2 * peak(displacement)
    motion = first(spoilt)
    assert peak(motion.acceleration) == pytest.approx(1, rel=0.01)
    assert peak(motion.velocity) == pytest.approx(peak(velocity), rel=0.1)
    assert peak(motion.displacement) == pytest.approx(peak(displacement), rel=0.5)


def test_the_corner_rises_with_the_noise():
    noise = np.random.default_rng(5).normal(size=TIME.size)
    corners = [first(quake()[0] + level * noise).highpass for level in (0, 1e-3, 1e-2)]
    assert corners[0] < 0.02 < corners[1] < corners[2] < 0.6


@pytest.mark.parametrize("filter", ["butterworth", "ormsby"])
def test_the_three_series_are_compatible_and_the_corner_halves(filter):
    motion = first(quake()[0] + 0.01, highpass=0.2, lowpass=8, filter=filter)
    velocity = cumulative_trapezoid(motion.acceleration, dx=0.01, initial=0)
    assert velocity == pytest.approx(motion.velocity, abs=0.02 * peak(velocity))
    assert abs(motion.displacement[-1]) < 0.01 * peak(motion.displacement)
    slow = first(burst(0.5, 0.01, 200), highpass=0.5, filter=filter)
    assert peak(slow.acceleration) == pytest.approx(0.5, rel=0.02)
    assert slow.longest_period == pytest.approx(1.4)


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize("order", [1, 2])
def test_velocity_and_displacement_records_are_differentiated(order, raw):
    series, quantity = quake(), ["velocity", "displacement"][order - 1]
    motion = process(record(series[order], quantity=quantity), raw=raw).components[0]
    assert peak(motion.acceleration) == pytest.approx(1, rel=0.002)
    assert peak(motion.velocity) == pytest.approx(peak(series[1]), rel=0.01)


def test_a_peak_in_the_first_second_survives_the_taper():
    early = quake()[0][2600:]
    motion = process(record(early))
    assert peak(motion.components[0].acceleration) == pytest.approx(peak(early), rel=0.01)
    assert "truncated" in motion.components[0].flags


def test_default_processing_spares_lake_bed_resonances(shared):
    """Weak, triggered records with a 3 to 5 s resonance, which early waves can pass for noise."""
    files = sorted(p for p in (shared / "data/racm").rglob("A[ERP]*") if p.is_file())
    periods = np.geomspace(0.1, 5, 12)
    for file in files[::12]:
        (given,) = bw.read(file)
        motion = process(given)
        for channel, component in zip(given.horizontals, motion.horizontals, strict=True):
            before = response_spectrum(channel.data - channel.data.mean(), given.dt, periods).psa
            after = response_spectrum(component.acceleration, given.dt, periods).psa
            assert after == pytest.approx(before, abs=0.03 * before.max()), file.name


def test_an_agencys_corrected_record_is_not_cut_again(shared):
    (given,) = bw.read(sorted((shared / "data/formats/peer").glob("RSN2753*")))
    ours, theirs = (intensity_measures(process(given, raw=raw)) for raw in (False, True))
    assert ours.pgd == pytest.approx(theirs.pgd, rel=0.03)


def test_closed_forms_of_a_steady_sine():
    sine = np.sin(2 * np.pi * 0.01 * np.arange(2001))
    measures = intensity_measures(process(record(sine), raw=True))
    assert measures.arias == pytest.approx(np.pi / (2 * G) * 10)
    assert measures.cav == pytest.approx(40 / np.pi, rel=1e-3)
    assert measures.d5_95 == pytest.approx(18, abs=0.02)
    assert measures.d5_75 == pytest.approx(14, abs=0.02)
    assert measures.bracketed == pytest.approx(20 - np.arcsin(0.05 * G) / np.pi, abs=0.02)
    assert intensity_measures(process(record(0.4 * sine), raw=True)).bracketed == 0


@given(st.integers(0, 359), st.sampled_from([90, -90, 60, 125]))
def test_rotated_peaks_belong_to_the_ground_not_the_sensor(azimuth, apart):
    north, east = quake(1, 0.02, 50)[0], quake(2, 0.02, 50)[0]
    angles = np.radians([azimuth, azimuth + apart])
    channels = np.outer(np.cos(angles), north) + np.outer(np.sin(angles), east)
    turned = record(*channels, dt=0.02, azimuths=(azimuth, azimuth + apart))
    measures = intensity_measures(process(turned, raw=True))
    around = np.radians(np.arange(180))
    rotated = np.outer(np.cos(around), north) + np.outer(np.sin(around), east)
    assert measures.pga[2:] == pytest.approx(np.percentile(np.abs(rotated).max(1), [50, 100]))
    arias = np.pi / (2 * G) * 0.02 * (rotated**2).sum(1)
    assert measures.arias[2:] == pytest.approx(np.percentile(arias, [50, 100]))


@pytest.mark.parametrize("seed", range(5))
def test_clipping_and_spikes_are_flagged_and_clean_records_are_not(seed):
    clean = quake(seed)[0]
    spiked = clean.copy()
    spiked[6000] = 0.6
    counts = np.round(burst(0.4, 0.01, 80, phase=seed) * 12) / 12
    assert first(clean).flags == first(counts).flags == ()
    assert first(np.clip(clean, -0.7, 0.7)).flags == ("clipped",)
    assert first(np.clip(burst(0.5, 0.01), -1, 0.9)).flags == ("clipped",)
    assert first(spiked).flags == ("spike",)


@pytest.mark.parametrize("frequency", [0.25, 0.5, 1, 1.3, 2])
def test_a_steady_sine_is_not_clipped(frequency):
    assert "clipped" not in first(np.sin(2 * np.pi * frequency * TIME)).flags


def test_flags_say_when_a_number_cannot_be_trusted():
    clean = quake()[0]
    fling = np.where((TIME > 22) & (TIME < 25), np.sin(2 * np.pi * (TIME - 22) / 3), 0)
    assert first(clean, raw=True).flags == first(clean + 0.1).flags == ()
    assert first(clean + 0.1, raw=True).flags == ("offset", "drift")
    assert first(clean + 1e-4, raw=True).flags == ("drift",)
    assert first(100 * clean).flags == ("implausible",)
    assert first(clean + fling).flags == first(clean, lowpass=2).flags == ("filtered",)
    assert process(record(burst(4.7, 0.05), dt=0.05)).components[0].flags == ("coarse",)
    (warning,) = process(record(100 * clean, 100 * quake(1)[0])).warnings
    assert warning.startswith("N, E are flagged implausible")


def test_a_long_period_wave_is_not_taken_for_noise():
    noise = 0.01 * np.random.default_rng(1).normal(size=8000)
    motion = process(record(burst(0.05, 0.05, 400) + noise, dt=0.05)).components[0]
    assert peak(motion.velocity) == pytest.approx(1 / (2 * np.pi * 0.05), rel=0.02)


@pytest.mark.parametrize(("quantity", "order"), [("velocity", 1), ("displacement", 2)])
@pytest.mark.parametrize("size", [7701, 7751])
def test_ending_in_motion_adds_no_peak_on_differentiation(quantity, order, size):
    swell = np.cos(np.pi * TIME[:size]) * np.exp(-(((TIME[:size] - 60) / 40) ** 4))
    motion = process(record(swell, quantity=quantity)).components[0]
    assert peak(motion.acceleration) == pytest.approx(np.pi**order, rel=0.03)


def test_horizontals_along_one_line_have_no_rotd():
    motion = process(record(quake()[0], quake(1)[0], azimuths=(10, 200)))
    assert intensity_measures(motion).component == ("N", "E")
    assert "no RotD" in motion.warnings[0]


def test_a_dead_channel_costs_only_itself():
    motion = process(record(quake()[0], np.zeros(8000), quake(1)[0]))
    assert intensity_measures(motion).component == ("N", "Z")
    assert "dead" in motion.warnings[0]


def test_a_stream_needs_a_unit():
    stream = obspy.Stream([obspy.Trace(quake()[0], {"delta": 0.01, "channel": "HNE"})])
    with pytest.raises(InputError, match="unit"):
        process(stream)
    stream[0].stats.units = "m/s2"
    assert intensity_measures(process(stream)).pga == pytest.approx([1], rel=1e-3)


@given(st.integers(0, 99), st.integers(16, 600), st.sampled_from([0.001, 0.02, 1.0, 20.0]))
def test_any_samples_give_finite_measures(seed, size, dt):
    random = np.random.default_rng(seed)
    samples = random.standard_cauchy(size) * (random.random(size) < random.random()) + (
        TIME[:size] > 0
    )
    measures = intensity_measures(process(record(samples, dt=dt)))
    assert np.isfinite(measures.to_frame().iloc[:, 1:].to_numpy()).all()
