"""Synthetic wavefields, made in the frequency domain and so apart from the product's pulses."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from basinwave import Channel, Record
from basinwave.simulate.layouts import JARDIN, station_table

METHODS = ("delays", "fk", "capon", "music")
START = datetime(2000, 1, 1, tzinfo=UTC)
STATIONS = station_table(JARDIN)


def at(seconds):
    return START + timedelta(seconds=seconds)


def turn(azimuth, truth):
    """The unsigned angle between two directions."""
    return np.abs((np.asarray(azimuth) - truth + 180) % 360 - 180)


def field(
    *waves, positions=JARDIN, duration=60, rate=25, band=(0.1, 5), noise=0, seed=0, late=None
):
    """Vertical records of unrelated random waves, each (back azimuth, velocity[, amplitude]).

    A velocity may be a function of frequency. ``noise`` is each station's own, relative to a wave
    of amplitude 1. ``rate`` and ``late`` (the start time, in seconds) may be given by station.
    """
    random = np.random.default_rng(seed)
    period = 2 * duration
    bins = np.arange(round(band[0] * period), round(band[1] * period))
    frequency = bins / period

    def spectrum():
        return random.normal(size=bins.size) + 1j * random.normal(size=bins.size)

    sources, records = [spectrum() for _ in waves], []
    for code, (east, north) in positions.items():
        total = noise * spectrum()
        for source, (azimuth, velocity, *amplitude) in zip(sources, waves, strict=True):
            towards = east * np.sin(np.radians(azimuth)) + north * np.cos(np.radians(azimuth))
            speed = velocity(frequency) if callable(velocity) else velocity
            total += np.prod(amplitude) * source * np.exp(2j * np.pi * frequency * towards / speed)
        own_rate = rate.get(code, 25) if isinstance(rate, dict) else rate
        start, size = (late or {}).get(code, 0), round(period * own_rate)
        full = np.zeros(size // 2 + 1, dtype=complex)
        full[bins] = total * np.exp(2j * np.pi * frequency * start)
        data = np.fft.irfft(full, size, norm="forward")[: size // 2] / np.sqrt(4 * bins.size)
        channel = Channel(data, "HHZ", vertical=True)
        records.append(
            Record(station=code, channels=(channel,), dt=1 / own_rate, start_time=at(start))
        )
    return records


def edited(records, code, change):
    """The records, with ``change(samples)`` in place of one station's samples."""
    return [
        r.with_data([change(c.data.copy()) for c in r.channels], "") if r.station == code else r
        for r in records
    ]


def horizontal(record, north, east, up=None, first=0.0):
    """A record of this motion, by a sensor whose first channel points to ``first`` degrees."""
    channels = [
        Channel(north * np.cos(a) + east * np.sin(a), f"HH{n + 1}", azimuth=np.degrees(a) % 360)
        for n, a in enumerate(np.radians([first, first + 90]))
    ]
    up = np.zeros_like(north) if up is None else up
    return replace(record, channels=(*channels, Channel(up, "HHZ", vertical=True)))


def leading(scan, share=0.0):
    """Each window's strongest wave, in windows with at least ``share`` of the greatest power."""
    rows = scan.to_frame()
    return rows[(rows["rank"] == 1) & (rows["power"].fillna(0) >= share * rows["power"].max())]
