"""Options of an inversion."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from ..._core.settings import Settings
from ..settings import AnyCase

Method: TypeAlias = Literal["bayes", "walk"]
VpRule: TypeAlias = Literal["auto", "poisson", "fixed"]


class InversionSettings(Settings):
    """The spreads are factors about the starting model: one sigma of a log-normal prior."""

    method: Annotated[Method, AnyCase] = "bayes"
    seed: int = Field(0, ge=0)
    vp: Annotated[VpRule, AnyCase] = "auto"
    vs_spread: float = Field(2.0, ge=1.01, le=10)
    thickness_spread: float = Field(1.6, ge=1, le=10)
    reversals: bool = False
    keep_layers: bool = False
    error_pct: float = Field(3.0, gt=0, le=100)
    min_error_pct: float = Field(0.5, ge=0.01, le=100)
    shared_error_pct: float = Field(1.5, ge=0, le=30)
    chains: int = Field(8, ge=2, le=1024)
    max_models: int = Field(1_000_000, ge=1000, le=10**10)
    walk_models: int = Field(40_000, ge=100, le=10**7)
    walk_vs_step_m_s: float = Field(500.0, gt=0)
    walk_depth_step_m: float = Field(300.0, gt=0)
    walk_band_sigmas: float = Field(2.0, gt=0)
