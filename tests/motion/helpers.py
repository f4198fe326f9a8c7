"""Synthetic accelerograms, and real ones read without basinwave's readers."""

import numpy as np
from scipy import fft

from basinwave.records import Channel, Record

G = 9.80665


def peer(shared, component):
    """RSN8883 in g, every 0.005 s."""
    text = (shared / f"data/formats/peer/RSN8883_14383980_13849{component}.AT2").read_text()
    return np.array(" ".join(text.splitlines()[4:]).split(), dtype=float)


def burst(frequency, dt, duration=40.0, phase=0.3):
    """A sine under a Gaussian in the middle of the record."""
    time = dt * np.arange(round(duration / dt))
    envelope = np.exp(-(((time - duration / 2) / (duration / 10)) ** 2))
    return np.sin(2 * np.pi * frequency * time + phase) * envelope


def quake(seed=0, dt=0.01, duration=80.0, corner=0.5):
    """Acceleration, velocity and displacement of an omega-squared burst arriving after 20 s."""
    time = dt * np.arange(round(duration / dt))
    late = np.maximum(time - 20, 0) / 3
    noise = np.random.default_rng(seed).normal(size=time.size) * late**2 * np.exp(-late)
    f = fft.rfftfreq(time.size, dt)
    displacement = fft.rfft(noise) / (1 + 1j * f / corner) ** 2 * np.exp(-((f / 12) ** 2))
    series = [fft.irfft(displacement * (2j * np.pi * f) ** n, time.size) for n in (2, 1, 0)]
    return [values / np.abs(series[0]).max() for values in series]


def record(*data, dt=0.01, azimuths=(0, 90), **header):
    """Up to two horizontals and then a vertical."""
    kinds = [("N", azimuths[0], False), ("E", azimuths[1], False), ("Z", None, True)]
    channels = [Channel(samples, *kind) for samples, kind in zip(data, kinds, strict=False)]
    return Record(**{"station": "TEST", **header}, channels=channels, dt=dt)


def by_transform(acceleration, dt, period, damping=0.05, finer=16):
    """Pseudo-acceleration through time from a long padded FFT: another road to the answer."""
    size = fft.next_fast_len(len(acceleration) + int((10 + 2 * period / damping) / dt))
    ratio = fft.rfftfreq(size, dt) * period
    response = fft.rfft(acceleration, size) / (ratio**2 - 1 - 2j * damping * ratio)
    return fft.irfft(response, size * finer) * finer
