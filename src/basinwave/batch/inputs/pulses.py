"""Pulses as the command line, a settings file and pulses.csv spell them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import pandas as pd
from pydantic import Field

from ..._core.errors import InputError
from ..._core.settings import Settings
from ...simulate.pulses import Pulse, PulseSettings

_NAMES = {
    "frequency_hz": "frequency",
    "velocity_m_s": "velocity",
    "back_azimuth_deg": "back_azimuth",
    "amplitude": "amplitude",
    "onset_s": "onset",
    "decay_s": "decay",
    "shape": "shape",
    "inclination_deg": "inclination",
    "azimuth_deg": "azimuth",
}


class PulseEntry(Settings):
    """One [[pulse]] of a settings file."""

    frequency_hz: float
    velocity_m_s: float
    back_azimuth_deg: float
    amplitude: float = Pulse.amplitude
    onset_s: float = Pulse.onset
    decay_s: float | None = None
    shape: float = Pulse.shape
    inclination_deg: float = Pulse.inclination
    azimuth_deg: float | None = None

    def to_pulse(self) -> Pulse:
        return Pulse(**{_NAMES[key]: value for key, value in self})


class PulseOptions(PulseSettings):
    stations: Path | None = None
    clocks: Path | None = None
    test: Annotated[int, Field(ge=1, le=4)] | None = None
    pulse: Annotated[tuple[PulseEntry, ...], Field(max_length=1000)] | None = None


def pulse_fields(values: Sequence[float]) -> dict[str, float]:
    """The numbers of one --pulse, by name."""
    if not 3 <= len(values) <= 5:
        raise InputError(
            "--pulse takes a frequency, a velocity and a back azimuth, and may add an amplitude "
            "and an onset, such as --pulse 0.5,1200,200."
        )
    return dict(zip(_NAMES, values, strict=False))


def pulse_table(pulses: Sequence[Pulse]) -> pd.DataFrame:
    return pd.DataFrame([{key: getattr(p, name) for key, name in _NAMES.items()} for p in pulses])
