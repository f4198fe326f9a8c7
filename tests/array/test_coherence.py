import numpy as np
import pytest

from basinwave.array import coherency
from tests.array.helpers import STATIONS, field


def test_coherency_follows_the_signal_in_time_and_frequency():
    wave, noise = field((70, 5000), band=(0.3, 1.2), duration=900), field(noise=0.02, duration=900)
    on = np.arange(22_500) < 3750
    records = [w.with_data([on * w.up() + n.up()], "") for w, n in zip(wave, noise, strict=True)]
    image = coherency(records, STATIONS, band=(0.6, 3.2))
    low, high = image.coherency[image.frequency < 0.9], image.coherency[image.frequency > 2.2]
    assert np.nanmin(low[:, image.seconds < 130]) > 0.97
    assert np.nanmean(low[:, image.seconds > 180]) == pytest.approx(image.noise_level, abs=0.03)
    assert np.nanmean(high) == pytest.approx(image.noise_level, abs=0.03)
    assert np.isnan(low[:, 0]).all()
    assert len(image.to_frame()) == image.coherency.size
