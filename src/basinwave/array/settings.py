"""The options of the array analyses."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from .._core import checks
from .._core.errors import InputError
from .._core.limits import MAX_GRID
from .._core.settings import Settings

Method: TypeAlias = Literal["delays", "fk", "capon", "music", "auto"]
Component: TypeAlias = Literal["vertical", "radial", "transverse", "principal", "east", "north"]

OCTAVES = ((0.1, 0.2), (0.2, 0.4), (0.4, 0.8), (0.8, 1.6), (1.6, 3.2))
"""The bands of Barker et al. (1996), in Hz."""


def _parsed(value: Any) -> Any:
    if isinstance(value, str):
        try:
            return datetime.fromisoformat(value.strip())
        except ValueError:
            pass
    # ObsPy's UTCDateTime keeps a datetime in an attribute.
    elif isinstance(held := getattr(value, "datetime", value), datetime):
        return held
    raise ValueError(f"'{str(value)[:40]}' is not a time. Write it as 1994-05-14T06:54:00, in UTC.")


def instant(value: Any) -> Any:
    """A time in any usual form as a datetime in UTC. ``None`` stays as it is."""
    if value is None:
        return None
    try:
        return _in_utc(_parsed(value))
    except ValueError as error:
        raise InputError(str(error)) from None


def _in_utc(value: datetime) -> datetime:
    return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


Time: TypeAlias = Annotated[datetime, BeforeValidator(instant)]
Band: TypeAlias = Annotated[tuple[float, float], BeforeValidator(lambda pair: checks.band(pair))]
Positive: TypeAlias = Annotated[float, Field(gt=0)]
Azimuth: TypeAlias = Annotated[float, Field(ge=-360, le=360)]


class Excerpt(Settings):
    """The time and the component to analyse."""

    start: Time | None = None
    end: Time | None = None
    component: Component | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError("--end must be later than --start.")
        return self


class _Searching(Excerpt):
    back_azimuth_deg: Azimuth | None = None
    min_velocity_m_s: Positive | None = None
    grid: Annotated[int, Field(ge=3, le=MAX_GRID)] | None = None


class ScanSettings(_Searching):
    """The options of :func:`scan`. What is ``None`` is chosen from the records and the layout."""

    method: Method = "auto"
    band_hz: Band | None = None
    window_s: Positive | None = None
    step_s: Positive | None = None
    max_waves: Annotated[int, Field(ge=1, le=6)] = 3


class DispersionSettings(_Searching):
    """The options of :func:`dispersion`."""

    method: Method = "capon"
    frequencies_hz: tuple[Positive, ...] | None = None
    cycles: Annotated[float, Field(ge=3, le=1000)] = 40.0


class ClockSettings(Excerpt):
    """The options of :func:`clocks`."""

    start: Time
    end: Time
    back_azimuth_deg: Azimuth
    velocity_m_s: Positive
    reference: str
    band_hz: Band | None = None
    max_shift_s: Annotated[float, Field(gt=0, le=3600)] = 5.0


class ScattererSettings(Settings):
    """The options of :func:`scatterers`."""

    origin_time: Time
    distance_m: Annotated[float, Field(gt=0, le=2.1e7)]
    back_azimuth_deg: Azimuth
    source_velocity_m_s: Positive
    array_velocity_m_s: Positive | None = None
    min_off_azimuth_deg: Annotated[float, Field(ge=0, le=180)] = 15.0
    min_coherency: Annotated[float, Field(ge=0, le=1)] = 0.7
