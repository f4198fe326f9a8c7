from datetime import timedelta

import numpy as np
import pytest

import basinwave as bw
from basinwave.records.mend import mend
from tests.records.samples import START

RAMP = np.arange(10_000.0)


def record(data):
    channels = (bw.Channel(RAMP[: len(data)], "N", 0.0), bw.Channel(data, "Z", vertical=True))
    return bw.Record(station="A", channels=channels, dt=0.01, start_time=START, path="a.dat")


def without(where):
    data = RAMP.copy()
    data[where] = np.nan
    return data


def test_a_whole_record_is_untouched():
    whole = record(RAMP)
    assert mend(whole) is whole


def test_a_short_gap_is_bridged_and_recorded():
    mended = mend(record(without(np.s_[500:550])))
    assert np.array_equal(mended.up(), RAMP)
    assert "50 samples" in mended.warnings[0]
    assert mended.history == mended.warnings


def test_a_gap_at_the_start_moves_the_start():
    mended = mend(record(without(np.s_[:200])))
    assert (mended.start_time, mended.along(0)[0]) == (START + timedelta(seconds=2), 200)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (np.zeros(500), "channel Z is dead: all its samples are zero"),
        (np.full(500, 3.0), "dead"),
        (np.resize([0, 6.4e-42], 500), "dead"),
        (np.full(500, np.nan), "only gaps or NaN"),
        (np.empty(0), "empty"),
        (without(np.s_[500:800]), "the longest lasting 3 s"),
        (without(np.s_[5::10]), "in 10.0% of its samples"),
        (without(np.s_[7000:]), "at its ends take 30%"),
    ],
)
def test_the_true_reason_is_given(data, reason):
    with pytest.raises(bw.InputError, match=f"a.dat: .*{reason}"):
        mend(record(data))
