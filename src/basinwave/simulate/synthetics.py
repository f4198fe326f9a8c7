"""What every simulation of seismograms returns."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd

from .._core.settings import Settings
from .._core.types import Floats
from ..records.record import Channel, Quantity, Record

START = datetime(2000, 1, 1, tzinfo=UTC)
COMPONENTS = ("east", "north", "up")
UNITS = {"displacement": "m", "velocity": "m_s", "acceleration": "m_s2", "unknown": "counts"}


def east_north_up(
    station: str,
    motion: Floats,
    dt: float,
    quantity: Quantity,
    history: str,
    start_time: datetime | None = START,
    **known: Any,
) -> Record:
    """A synthetic record from three rows of samples."""
    channels = (
        Channel(motion[0], "BXE", azimuth=90.0),
        Channel(motion[1], "BXN", azimuth=0.0),
        Channel(motion[2], "BXZ", vertical=True),
    )
    return Record(
        station=station,
        channels=channels,
        dt=dt,
        start_time=start_time,
        quantity=quantity,
        history=(history,),
        **known,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Synthetics:
    """Three-component seismograms, a record a station. Time zero is the start of the year 2000.

    ``east`` and ``north`` place the stations, in metres. ``error`` is how much a valley's spectra
    changed on a second mesh, as a share of their peak, and NaN where there was no such check.
    """

    records: tuple[Record, ...]
    east: Floats
    north: Floats
    settings: Settings
    error: float = np.nan
    warnings: tuple[str, ...] = ()

    @property
    def time(self) -> Floats:
        """Each sample's time in seconds. A point source's origin time is zero."""
        first = self.records[0]
        return ((first.start_time or START) - START).total_seconds() + first.dt * np.arange(
            first.samples
        )

    @property
    def motion(self) -> Floats:
        """All samples, by station, component (east, north, up) and time."""
        return np.array([[channel.data for channel in r.channels] for r in self.records])

    @property
    def duration(self) -> Floats:
        """At each station, seconds from 5% to 95% of the three components' squared motion."""
        spans = []
        for record in self.records:
            energy = np.cumsum(sum(channel.data**2 for channel in record.channels))
            first, last = np.interp(np.array([0.05, 0.95]) * energy[-1], energy, self.time)
            spans.append(last - first if energy[-1] > 0 else np.nan)
        return np.array(spans)

    def to_frame(self) -> pd.DataFrame:
        """The station table, with each component's peak and the duration."""
        peaks = np.array([[channel.peak for channel in r.channels] for r in self.records])
        unit = UNITS[self.records[0].quantity]
        return pd.DataFrame(
            {
                "station": [record.station for record in self.records],
                "east_m": self.east,
                "north_m": self.north,
                **{f"peak_{name}_{unit}": peaks[:, i] for i, name in enumerate(COMPONENTS)},
                "d5_95_s": self.duration,
            }
        )


def cut_short(motion: Floats, cure: str) -> tuple[str, ...]:
    """A warning if any station still moves strongly at the end. Axes as ``Synthetics.motion``."""
    last = motion[..., -max(motion.shape[-1] // 12, 2) :]
    left = np.ptp(last, axis=2).max(axis=1) / np.ptp(motion, axis=2).max(axis=1).clip(1e-300)
    if left.max() < 0.1:
        return ()
    return (
        f"the seismograms end while the ground still moves at {left.max():.0%} of its peak, so "
        f"their durations and spectra are cut short. Raise {cure}.",
    )
