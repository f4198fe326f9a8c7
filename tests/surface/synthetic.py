"""Models, and synthetic records whose dispersion is known."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from basinwave import Channel, Event, LayeredModel, Record
from basinwave.earth import geodesy
from basinwave.surface import dispersion

ORIGIN = datetime(2001, 2, 3, 4, 5, 6, tzinfo=UTC)
CRUST = LayeredModel(
    thickness=[2000, 3000, 12000, 28000, 0],
    vp=[2930, 5200, 5900, 6600, 8000],
    vs=[1710, 3000, 3400, 3800, 4600],
    density=[2100, 2400, 2700, 2900, 3300],
)
CLAY = LayeredModel(thickness=[40, 0], vp=[1450, 1800], vs=[60, 600], density=[1200, 2000])
NO_SLOW_LAYER = LayeredModel(
    thickness=[5000, 12000, 28000, 0], vp=CRUST.vp[1:], vs=CRUST.vs[1:], density=CRUST.density[1:]
)
SOIL = LayeredModel(thickness=[25, 0], vp=[1450, 1800], vs=[100, 400], density=[1200, 2000])


def measured(model, periods, kind, *, seed=0):
    """A table of phase or group velocities with 3% errors, drawn unless ``seed`` is None."""
    true = getattr(dispersion(model, periods), f"{kind}_velocity")
    noise = 0 if seed is None else np.random.default_rng(seed).standard_normal(true.size)
    values = {"m_s": true * (1 + 0.03 * noise), "error_m_s": 0.03 * true}
    return pd.DataFrame(
        {"period_s": periods} | {f"{kind}_velocity_{name}": v for name, v in values.items()}
    )


def covered(profile, model, bottom):
    """The share of depths above ``bottom`` at which the 5–95% band holds the model's vs."""
    rows = profile[profile["depth_m"] < bottom]
    true = model.vs[np.searchsorted(model.tops, rows["depth_m"], "right") - 1]
    return ((rows["vs_p05_m_s"] <= true) & (true <= rows["vs_p95_m_s"])).mean()


def wave_train(model, distance, *, band, dt, samples, start=0.0, wave="rayleigh", mode=0):
    """The complex signal of one mode, with a spectrum that is flat across ``band`` (s)."""
    frequency = np.fft.rfftfreq(2 * samples, dt)[1:]
    amplitude = 1 / (1 + (frequency * band[0]) ** 8) / (1 + (frequency * band[1]) ** -8.0)
    phase = dispersion(model, 1 / frequency, wave=wave, mode=mode).phase_velocity
    spectrum = np.nan_to_num(
        amplitude * np.exp(-2j * np.pi * frequency * (distance / phase - start))
    )
    return np.fft.ifft(np.r_[0, spectrum], 2 * samples)[:samples] / np.sqrt(distance)


def record(
    signal, distance, *, dt, station="A", azimuth=30.0, start=0.0, day=0, late=0.0, **motion
):
    """A record of ``signal`` whose header puts the origin ``late`` seconds too late.

    ``radial`` and ``transverse`` add horizontals; ``noise`` is a share of the vertical's peak.
    """
    latitude, longitude = (float(x) for x in geodesy.forward(17.0, -100.0, azimuth, distance))
    away = np.radians(geodesy.inverse(17.0, -100.0, latitude, longitude)[2] + 180)
    traces = {"BHZ": signal.real}
    if "radial" in motion:
        radial, transverse = motion["radial"].real, np.real(motion.get("transverse", 0))
        traces["BHN"] = radial * np.cos(away) - transverse * np.sin(away)
        traces["BHE"] = radial * np.sin(away) + transverse * np.cos(away)
    random = np.random.default_rng([motion.get("seed", 0), day, int(distance)])
    size = motion.get("noise", 0.0) * np.abs(signal).max()
    channels = [
        Channel(
            data + size * random.standard_normal(data.size),
            code,
            azimuth={"BHN": 0.0, "BHE": 90.0}.get(code),
            vertical=code == "BHZ",
        )
        for code, data in traces.items()
    ]
    origin = ORIGIN + timedelta(days=day)
    return Record(
        station=station,
        channels=channels,
        dt=dt,
        quantity="velocity",
        start_time=origin + timedelta(seconds=start),
        latitude=latitude,
        longitude=longitude,
        event=Event(time=origin + timedelta(seconds=late), latitude=17.0, longitude=-100.0),
    )


def crustal(distance, *, band=(3, 70), gain=1.0, **options):
    """A Rayleigh wave through CRUST, on the vertical."""
    start = options.get("start", 0.0)
    signal = wave_train(CRUST, distance, band=band, dt=0.5, samples=3000, start=start)
    return record(gain * signal, distance, dt=0.5, **options)
