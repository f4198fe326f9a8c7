"""One component of a record, placed in distance and time from its source."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

import numpy as np

from .._core.errors import InputError
from .._core.types import Floats
from ..earth import geodesy
from ..records.clipping import is_clipped
from ..records.mend import mend
from ..records.record import Record
from .settings import FilterSettings, WindowSettings

DERIVATIVES = {"displacement": 0, "velocity": 1, "acceleration": 2}
EARTH_RADIUS = 6.371e6
_GIVE_EVENTS = "Give the earthquake with --events FILE"


@dataclass(frozen=True, eq=False)
class Trace:
    """Samples that begin ``start`` seconds after the origin, ``distance`` metres from it."""

    station: str
    component: str
    data: Floats
    dt: float
    start: float
    distance: float

    @property
    def end(self) -> float:
        return self.start + (self.data.size - 1) * self.dt

    @property
    def time(self) -> Floats:
        return self.start + self.dt * np.arange(self.data.size)

    def between(self, first: float, last: float) -> Self:
        low = max(int(np.ceil((first - self.start) / self.dt)), 0)
        high = max(int((last - self.start) / self.dt) + 1, low)
        return replace(self, data=self.data[low:high], start=self.start + low * self.dt)


def distance(record: Record) -> float:
    """Metres from the epicentre: as the header states, or else from the coordinates."""
    metres = record.distance or _great_circle(record)[0]
    if metres is None:
        event = record.event
        lacks = (
            "the station has no latitude and longitude. Give them with --stations FILE"
            if event and event.latitude is not None
            else f"the source has no latitude and longitude. {_GIVE_EVENTS}"
        )
        raise InputError(f"{record.label}: there is no distance, as {lacks}, or set SAC's DIST.")
    if not 0 < metres < 4.1e7:
        raise InputError(f"{record.label}: the distance is {metres:g} m. Correct the coordinates.")
    return metres


def back_azimuth(record: Record) -> float | None:
    return record.back_azimuth if record.back_azimuth is not None else _great_circle(record)[1]


def _great_circle(record: Record) -> tuple[float, float] | tuple[None, None]:
    event = record.event
    if event is None or event.latitude is None or event.longitude is None:
        return None, None
    if record.latitude is None or record.longitude is None:
        return None, None
    metres, _, back = geodesy.inverse(
        event.latitude, event.longitude, record.latitude, record.longitude
    )
    return float(metres), float(back)


def origin(record: Record) -> datetime:
    if record.event is None or record.event.time is None:
        raise InputError(
            f"{record.label}: there is no origin time. {_GIVE_EVENTS}, or set SAC's O (0 for a "
            "noise correlation)."
        )
    return record.event.time


def delay(record: Record) -> float:
    """Seconds from the origin to the first sample."""
    time = origin(record)
    if record.start_time is None:
        raise InputError(
            f"{record.label}: there is no start time to count from the origin time. Give a "
            "format that has one, such as SAC or miniSEED."
        )
    return (record.start_time - time).total_seconds()


def trace(record: Record, component: str, *, allow_clipped: bool = False) -> Trace:
    """Vertical (up), radial (away from the source) or transverse (90° clockwise of it) motion."""
    metres, start = distance(record), delay(record)
    used = tuple(c for c in record.channels if c.vertical == (component == "vertical"))
    if len(record.channels) == 1 and _stands_for(record, component):
        used = record.channels
    if not used:
        raise InputError(f"{record.label}: {_lacking(record, component)}")
    record = mend(replace(record, channels=used))
    for channel in record.channels:
        if not allow_clipped and is_clipped(channel.data - channel.data.mean()):
            raise InputError(
                f"{record.label}: channel {channel.code} is clipped, which moves and flattens its "
                "envelope. Give an unclipped record, or --allow-clipped if it is not."
            )
    if record.channels[0].vertical:
        data = record.up()
    elif len(used) == 1 and _stands_for(record, component):
        data = record.channels[0].data
    elif (back := back_azimuth(record)) is not None:
        data = record.along(back + (180 if component == "radial" else 270))
    else:
        raise InputError(
            f"{record.label}: there is no back azimuth to rotate by. {_GIVE_EVENTS} and the "
            "station with --stations FILE, or set SAC's BAZ."
        )
    return Trace(record.station, component, data, record.dt, start, metres)


def _stands_for(record: Record, component: str) -> bool:
    """Whether a lone channel is already rotated to ``component``, or says nothing of itself."""
    channel = record.channels[0]
    letter = channel.code[-1:].upper()
    if channel.vertical:
        return False
    return letter == component[0].upper() or (channel.azimuth is None and not letter)


def _lacking(record: Record, component: str) -> str:
    if component == "vertical":
        return (
            "there is no vertical channel. Give its file too, or measure the horizontals with "
            "--wave love or --component radial."
        )
    return f"there is no horizontal channel for the {component} motion. Give their files too."


def prepare(record: Record, component: str, settings: FilterSettings) -> Trace:
    """The trace to filter: with the chosen lags, and cut to the arrivals and some noise."""
    whole = trace(record, component, allow_clipped=settings.allow_clipped)
    if settings.lags != "positive":
        whole = _folded(whole, record.label, both=settings.lags == "both")
    last = arrivals(whole, record.label, settings)[1]
    return whole.between(-last, 2 * last)


def arrivals(whole: Trace, label: str, settings: WindowSettings) -> tuple[float, float]:
    """The times between which surface waves arrive, which the trace must reach into."""
    first, last = settings.window(whole.distance)
    if whole.between(first, last).data.size < 16:
        raise InputError(
            f"{label}: it runs from {whole.start:.5g} to {whole.end:.5g} s after the origin "
            f"time, but surface waves arrive from {first:.4g} to {last:.4g} s at "
            f"{whole.distance / 1e3:.4g} km. Check the origin time, the clock and the distance."
        )
    return first, last


def _folded(whole: Trace, label: str, *, both: bool) -> Trace:
    """A correlation reversed in time, or the mean of that and itself."""
    zero = -whole.start / whole.dt
    if min(-whole.start, whole.end) < 0.5 * max(-whole.start, whole.end):
        raise InputError(
            f"{label}: --lags needs a two-sided correlation, but this one runs from "
            f"{whole.start:.5g} to {whole.end:.5g} s. Leave --lags out."
        )
    if not both:
        return replace(whole, data=whole.data[::-1], start=-whole.end)
    turn = round(2 * zero)
    kept = whole.data[max(turn - whole.data.size + 1, 0) : turn + 1]
    return replace(whole, data=(kept + kept[::-1]) / 2, start=-(kept.size - 1) * whole.dt / 2)
