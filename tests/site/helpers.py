"""Synthetic records whose ratios are known."""

from datetime import UTC, datetime, timedelta

import numpy as np

import basinwave as bw

DT = 0.02
START = datetime(2001, 5, 1, tzinfo=UTC)


def record(north, east, up, *, day=0, station="SYN", dt=DT, azimuths=(0.0, 90.0), **fields):
    time = START + timedelta(days=day)
    channels = (
        bw.Channel(north, "1", azimuth=azimuths[0]),
        bw.Channel(east, "2", azimuth=azimuths[1]),
        bw.Channel(up, "Z", vertical=True),
    )
    return bw.Record(
        station=station,
        channels=channels,
        dt=dt,
        start_time=time,
        event=bw.Event(time=time),
        **fields,
    )


def noise(seed, samples=8000):
    return 1e-3 * np.random.default_rng(seed).standard_normal((3, samples))


def clay(depth=25.0, damping=0.03):
    return bw.LayeredModel(
        thickness=[depth, 0], vs=[70, 475], density=[1100, 2700], damping=[damping, 0]
    )


def through(model, data, dt=DT, **options):
    frequency = np.fft.rfftfreq(data.shape[-1], dt)
    return np.fft.irfft(np.fft.rfft(data) * bw.site.transfer_function(model, frequency, **options))


def on_soil(model, seed, *, samples=8000, scale=1.0, **fields):
    """Independent noise on three channels, with the horizontals passed through the model."""
    north, east, up = scale * noise(seed, samples)
    return record(through(model, north), through(model, east), up, **fields)
