"""Options for measuring surface waves on records."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from .._core.settings import Settings
from .curves import Wave

AnyCase = BeforeValidator(lambda text: text.strip().lower() if isinstance(text, str) else text)
Component: TypeAlias = Literal["vertical", "radial", "both"]
Lags: TypeAlias = Literal["positive", "negative", "both"]
MAX_MEASURED_PERIODS = 2000
FASTEST = 5500.0
"""No surface wave under 200 s is faster than this, in m/s."""


class WindowSettings(Settings):
    """The group velocities between which surface waves are sought."""

    min_velocity_m_s: float | None = Field(None, ge=1)
    max_velocity_m_s: float = Field(FASTEST, ge=10, le=2e4)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if (self.min_velocity_m_s or 0) >= self.max_velocity_m_s:
            raise ValueError("the lowest velocity must be under the highest. Both are in m/s.")
        return self

    def window(self, distance: float) -> tuple[float, float]:
        """The earliest and latest arrival, in seconds after the origin.

        The default lowest velocity rises with distance, from clay's to that of ocean paths.
        """
        usual = min(max(distance / 400, 15), 900, self.max_velocity_m_s / 3)
        return distance / self.max_velocity_m_s, distance / (self.min_velocity_m_s or usual)


class FilterSettings(WindowSettings):
    """Frequency-time analysis. Without ``periods_s``, those that the records resolve are used."""

    periods_s: tuple[PositiveFloat, ...] | None = Field(
        None, min_length=1, max_length=MAX_MEASURED_PERIODS
    )
    wave: Annotated[Wave, AnyCase] = "rayleigh"
    component: Annotated[Component, AnyCase] = "vertical"
    alpha: float | None = Field(None, ge=3, le=1000)
    lags: Annotated[Lags, AnyCase] = "positive"
    allow_clipped: bool = False

    def alpha_at(self, distance: float) -> float:
        """The filter's α: by default 25 up to 1,000 km, and in proportion to distance beyond."""
        return self.alpha or max(25.0, round(distance / 4e4))

    @property
    def components(self) -> tuple[str, ...]:
        if self.wave == "love":
            return ("transverse",)
        return ("vertical", "radial") if self.component == "both" else (self.component,)


class PairSettings(FilterSettings):
    """Two-station measurements.

    ``max_angle_deg`` is how far the line between the stations may turn from the waves' path.
    """

    max_angle_deg: float = Field(15.0, gt=0, le=60)
