import numpy as np
import pytest

from basinwave import InputError
from basinwave.array import dispersion
from basinwave.simulate.pulses import Pulse, pulse_records
from tests.array.helpers import STATIONS, field, horizontal


def curve(frequency):
    return 700 + 500 / frequency


@pytest.mark.parametrize("method", ["fk", "capon", "music"])
def test_noise_from_several_directions_gives_the_mediums_curve(method):
    records = field((20, curve), (150, curve, 0.6), (260, curve, 0.4), duration=400, noise=0.2)
    result = dispersion(records, STATIONS, frequencies=[2, 1, 1.5], method=method)
    np.testing.assert_allclose(result.phase_velocity, curve(np.array([2, 1, 1.5])), rtol=0.05)
    assert result.flags == ("", "", "")
    np.testing.assert_allclose(result.to_frame()["period_s"], [0.5, 1, 2 / 3])


def test_an_earthquake_outweighs_the_quiet_around_it():
    pulse = Pulse(frequency=1.2, velocity=900, back_azimuth=200, onset=300, amplitude=100)
    quake = pulse_records(STATIONS, [pulse], duration=600)
    quiet = field((40, 2000), duration=600, noise=0.1)
    records = [r.with_data([r.up() + q.up()], "") for r, q in zip(quiet, quake, strict=True)]
    result = dispersion(records, STATIONS, frequencies=[1.2])
    assert result.phase_velocity[0] == pytest.approx(900, rel=0.02)


def test_the_transverse_component_gives_love_waves():
    records = [horizontal(r, r.up(), 0 * r.up()) for r in field((90, curve), duration=100)]
    result = dispersion(
        records, STATIONS, frequencies=[1.5], component="transverse", back_azimuth=90
    )
    assert result.wave == "love"
    assert result.phase_velocity[0] == pytest.approx(curve(1.5), rel=0.01)


def test_frequencies_without_an_answer_keep_their_row_and_say_why():
    records = field((20, curve), duration=600, band=(0.1, 2))
    noise = field(duration=600, band=(3, 6), noise=1)
    records = [r.with_data([r.up() + n.up()], "") for r, n in zip(records, noise, strict=True)]
    result = dispersion(records, STATIONS, frequencies=[0.001, 0.3, 1.5, 4, 20])
    assert list(np.isnan(result.phase_velocity)) == [True, False, False, True, True]
    assert result.flags == (
        "the records hold fewer than three cycles",
        "under the resolution",
        "",
        "no coherent plane wave",
        "too high for the records' sampling rate",
    )
    with pytest.raises(InputError, match="no coherent plane wave"):
        dispersion(noise, STATIONS, frequencies=[4])


def test_a_fast_wave_beyond_where_the_curve_aliases_is_not_taken_for_its_continuation():
    slow, fast = (
        field((20, 900), band=(0.5, 3), duration=100),
        field((80, 4000), band=(4, 9), duration=100),
    )
    records = [s.with_data([s.up() + f.up()], "") for s, f in zip(slow, fast, strict=True)]
    assert dispersion(records, STATIONS, frequencies=[6, 1.5]).flags == ("aliased", "")


def test_a_jump_to_a_faster_branch_is_flagged():
    low = field((20, 700), band=(0.5, 1.3), duration=100)
    high = field((20, 1100), band=(1.5, 3), duration=100)
    records = [a.with_data([a.up() + b.up()], "") for a, b in zip(low, high, strict=True)]
    flags = dispersion(records, STATIONS, frequencies=[1, 1.8]).flags
    assert flags == ("", "off the branch of the lower frequencies")


def test_a_velocity_that_the_searchs_edge_could_bias_is_flagged():
    records = field((20, 900), duration=200, noise=0.3)
    (flag,) = dispersion(records, STATIONS, frequencies=[1.2], min_velocity=890).flags
    assert flag == "near the minimum velocity"


@pytest.mark.parametrize("seed", range(4))
def test_luck_in_a_short_record_is_no_velocity_and_casts_no_doubt_on_a_true_one(seed):
    wave, noise = field((40, 2000), band=(2.5, 3.5)), field(noise=0.3, seed=seed)
    records = [w.with_data([w.up() + n.up()], "") for w, n in zip(wave, noise, strict=True)]
    result = dispersion(records, STATIONS, frequencies=[0.2, 0.3, 0.4, 0.55, 0.7, 3])
    assert [not flag for flag in result.flags] == [False] * 5 + [True]
    assert result.phase_velocity[-1] == pytest.approx(2000, rel=0.02)
