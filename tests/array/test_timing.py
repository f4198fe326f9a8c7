from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from basinwave import InputError
from basinwave.array import clocks, scan
from basinwave.simulate.layouts import JARDIN
from basinwave.simulate.pulses import Pulse, pulse_records
from tests.array.helpers import METHODS, STATIONS, at, edited, field, leading, turn

WAVE = {"back_azimuth": 190, "velocity": 8000, "reference": "2", "start": at(9), "end": at(15)}


def arrival(shifts, frequency=1.5, **options):
    pulse = Pulse(frequency=frequency, velocity=8000, back_azimuth=190, decay=0.5)
    return pulse_records(STATIONS, [pulse], clocks=shifts, duration=40, **options)


@pytest.fixture
def barker(shared):
    table = pd.read_csv(
        shared / "tables/barker1996_synthetic_time_shifts.csv", dtype={"station": str}
    )
    return dict(zip(table["station"], table["imposed_shift_s"], strict=True))


@pytest.mark.parametrize("noise", [0, 0.03])
def test_barkers_seven_shifts_are_recovered_and_corrected(barker, noise):
    records = arrival(barker, noise_level=noise)
    result = clocks(records, STATIONS, **WAVE)
    np.testing.assert_allclose(result.error, [s - barker["2"] for s in barker.values()], atol=0.005)
    for method in METHODS:
        options = {"method": method, "band": (0.8, 3), "window": 5, "clocks": result.to_dict()}
        rows = leading(scan(records, STATIONS, **options), 0.5)
        assert turn(rows["back_azimuth_deg"], 190).max() < 2


@pytest.mark.parametrize("azimuth", [40, 130, 220, 310])
def test_a_slow_waves_own_delays_are_not_taken_for_clock_errors(azimuth):
    options = {**WAVE, "back_azimuth": azimuth, "velocity": 400}
    result = clocks(field((azimuth, 400), rate={"3": 100}, late={"5": 0.013}), STATIONS, **options)
    np.testing.assert_allclose(result.error, 0, atol=1e-4)


def test_a_wave_just_after_the_records_start_and_shifts_in_the_stamps_themselves():
    pulse = Pulse(frequency=0.5, velocity=8000, back_azimuth=190, decay=1, onset=2)
    shifts = [0.3, 0, -0.7, 0.013, -0.4, 0.5, 0.1]
    records = pulse_records(STATIONS, [pulse], duration=40)
    records = [replace(r, start_time=at(shift)) for r, shift in zip(records, shifts, strict=True)]
    result = clocks(records, STATIONS, **{**WAVE, "start": at(1), "end": at(11)})
    np.testing.assert_allclose(result.error, shifts, atol=5e-4)


def test_an_error_of_many_cycles_and_longer_than_the_window_is_found():
    result = clocks(arrival({"3": 8.2, "5": -4.0}), STATIONS, **WAVE, max_shift=10)
    np.testing.assert_allclose(result.error, [0, 0, 8.2, 0, -4, 0, 0], atol=1e-3)


def test_the_uncertainty_covers_the_truth_as_often_as_it_claims():
    results = [
        clocks(arrival({}, noise_level=0.1, seed=seed), STATIONS, **WAVE) for seed in range(30)
    ]
    covered = [np.delete(np.abs(r.error) < r.uncertainty, 1) for r in results]
    assert 0.55 < np.mean(covered) < 0.8


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (np.zeros_like, "dead"),
        (np.negative, "reversed"),
        (lambda x: np.random.default_rng(0).normal(size=x.size), "does not resemble"),
        (lambda x: np.roll(x, 200), "does not resemble"),
    ],
)
def test_a_clock_that_cannot_be_measured_is_empty_and_the_scan_leaves_it_out(fault, words):
    records = edited(field((190, 8000), noise=0.05), "4", fault)
    result = clocks(records, STATIONS, **WAVE)
    assert words in result.flags[3]
    assert list(np.isnan(result.error)) == [code == "4" for code in JARDIN]
    rows = leading(scan(records, STATIONS, band=(1, 2), clocks=result.to_dict()))
    assert (rows["n_stations"] == 6).all()


def test_a_steady_tone_is_called_ambiguous():
    tone = np.sin(2 * np.pi * np.arange(1500) / 25)
    records = [r.with_data([tone + 0.05 * r.up()], "") for r in field(noise=1)]
    result = clocks(records, STATIONS, **{**WAVE, "velocity": 1e9})
    assert sum("ambiguous" in flag for flag in result.flags) == 6


def test_the_reference_must_be_there_and_alive():
    with pytest.raises(InputError, match="not among the stations"):
        clocks(arrival({}), STATIONS, **{**WAVE, "reference": "X"})
    with pytest.raises(InputError, match="dead or gapped"):
        clocks(edited(field((190, 8000)), "2", np.zeros_like), STATIONS, **WAVE)


def test_clock_codes_match_as_a_spreadsheet_leaves_them():
    records = [replace(r, station=f"0{r.station}") for r in arrival({"3": 0.3})]
    result = scan(records, STATIONS, band=(0.8, 3), clocks=dict.fromkeys(JARDIN, 0) | {"3": 0.3})
    assert turn(leading(result, 0.5)["back_azimuth_deg"], 190).max() < 0.5
    assert (leading(result, 0.5)["n_stations"] == 7).all()
