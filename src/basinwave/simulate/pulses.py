"""Plane pulses crossing an array, as in the tests of Roullé & Chávez-García (2005)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from .._core.errors import InputError
from .._core.limits import MAX_SAMPLES
from .._core.settings import Settings
from .._core.types import Floats
from ..records import Record, StationTable
from .synthetics import east_north_up


@dataclass(frozen=True, kw_only=True)
class Pulse:
    """An Ohnaka pulse, A·(t/t₀)ᴮ·exp(−t/t₀)·sin(2πft), that travels as a plane wave.

    Its envelope peaks at ``amplitude``, B·t₀ seconds after ``onset``, the time at which it
    reaches the array's centre. ``decay`` is t₀, two periods unless given, and ``shape`` is B. The
    ground moves along a line at ``inclination`` degrees from the vertical, towards ``azimuth``,
    which unless given is the way that the wave travels.
    """

    frequency: float
    velocity: float
    back_azimuth: float
    amplitude: float = 1.0
    onset: float = 10.0
    decay: float | None = None
    shape: float = 2.0
    inclination: float = 0.0
    azimuth: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            positive = name in ("frequency", "velocity", "amplitude", "decay", "shape")
            if value is not None and (not abs(value) < 1e30 or (positive and value < 1e-30)):
                rule = "above 0" if positive else "a finite number"
                raise InputError(f"a pulse's {name.replace('_', ' ')} must be {rule}, not {value}.")

    @property
    def end(self) -> float:
        """When, at the array's centre, the envelope has fallen to about a thousandth."""
        return self.onset + self._decay * (self.shape + 4 * math.sqrt(self.shape) + 4.5)

    @property
    def _decay(self) -> float:
        return self.decay or 2 / self.frequency

    def motion(self, times: Floats, offset: Floats) -> Floats:
        """East, north and up motion at ``offset`` metres east and north of the centre."""
        heading = math.radians(self.back_azimuth)
        since = times - self.onset + offset @ [math.sin(heading), math.cos(heading)] / self.velocity
        age = np.maximum(since / (self.shape * self._decay), np.finfo(float).tiny)
        envelope = (since > 0) * self.amplitude * np.exp(self.shape * (np.log(age) + 1 - age))
        turn = heading + math.pi if self.azimuth is None else math.radians(self.azimuth)
        tilt = math.radians(self.inclination)
        axis = [math.sin(tilt) * math.sin(turn), math.sin(tilt) * math.cos(turn), math.cos(tilt)]
        return np.outer(np.round(axis, 15), envelope * np.sin(2 * np.pi * self.frequency * since))


class PulseSettings(Settings):
    """How the pulses are recorded."""

    sampling_hz: Annotated[float, Field(ge=1e-3, le=1e5)] = 25.0
    duration_s: Annotated[float, Field(gt=0, le=1e9)] | None = None
    noise_level: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    seed: Annotated[int, Field(ge=0)] = 0


def pulse_records(
    stations: StationTable,
    pulses: Sequence[Pulse],
    *,
    sampling_rate: float = 25.0,
    duration: float | None = None,
    noise_level: float = 0.0,
    clocks: Mapping[str, float] | None = None,
    seed: int = 0,
) -> list[Record]:
    """Synthetic records of the pulses, one a station, from 1 January 2000.

    ``noise_level`` is the standard deviation of white noise, unrelated between channels, as a
    share of the largest pulse's amplitude. ``clocks`` maps a station to its stamped minus true
    time in seconds. Without ``duration`` the records last until the pulses have died away. They
    have three components, or the vertical alone if nothing moves the others.
    """
    PulseSettings(
        sampling_hz=sampling_rate, duration_s=duration, noise_level=noise_level, seed=seed
    )
    codes, errors = tuple(stations.codes), dict(clocks or {})
    _check(pulses, codes, errors, sampling_rate)
    positions = np.column_stack(stations.positions(codes))
    offsets = positions - positions.mean(axis=0)
    radius = np.hypot(*offsets.T).max()
    duration = duration or math.ceil(max(p.end + radius / p.velocity for p in pulses))
    if not 2 <= duration * sampling_rate <= MAX_SAMPLES / (3 * len(codes)):
        raise InputError(
            f"{duration:g} s at {sampling_rate:g} Hz is not from 2 samples a channel to "
            f"{MAX_SAMPLES:,} in all. Change the duration, or check that velocities are in m/s."
        )
    times = np.arange(round(duration * sampling_rate)) / sampling_rate
    level = noise_level * max(pulse.amplitude for pulse in pulses)
    random = np.random.default_rng(seed)
    records = []
    for code, offset in zip(codes, offsets, strict=True):
        motion = level * random.standard_normal((3, times.size))
        for pulse in pulses:
            motion += pulse.motion(times - errors.get(code, 0), offset)
        records.append(
            east_north_up(code, motion, 1 / sampling_rate, "unknown", "synthetic pulses")
        )
    if noise_level or any(pulse.inclination for pulse in pulses):
        return records
    # Horizontals of zeros would be read as dead sensors.
    return [replace(record, channels=record.channels[2:]) for record in records]


def _check(
    pulses: Sequence[Pulse], codes: tuple[str, ...], errors: dict[str, float], rate: float
) -> None:
    if not pulses:
        raise InputError("there is no pulse to simulate. Give at least one.")
    if (highest := max(pulse.frequency for pulse in pulses)) > rate / 4:
        raise InputError(
            f"a pulse of {highest:g} Hz needs at least {4 * highest:g} samples a second, not "
            f"{rate:g}. Raise the sampling rate."
        )
    for code, error in errors.items():
        if code not in codes or not math.isfinite(error):
            raise InputError(
                f"the clock error of station {code} must be a number, and the station one of "
                f"{', '.join(codes)}."
            )
