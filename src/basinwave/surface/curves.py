"""The table form that every dispersion curve shares."""

from numbers import Integral
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.errors import InputError

Wave: TypeAlias = Literal["rayleigh", "love"]
MAX_MODE = 200


def check_wave(wave: str) -> Wave:
    name = str(wave).strip().lower()
    if name not in ("rayleigh", "love"):
        raise InputError(f"wave is '{wave}', but it must be rayleigh or love.")
    return "love" if name == "love" else "rayleigh"


def check_mode(mode: int) -> int:
    if not isinstance(mode, int | Integral) or not 0 <= mode <= MAX_MODE:
        raise InputError(
            f"mode is {mode}, but it must be a whole number from 0 (the fundamental) to {MAX_MODE}."
        )
    return int(mode)


def curve_table(
    *,
    wave: ArrayLike,
    mode: ArrayLike,
    period: ArrayLike,
    phase: ArrayLike = np.nan,
    group: ArrayLike = np.nan,
    phase_error: ArrayLike = np.nan,
    group_error: ArrayLike = np.nan,
    station: ArrayLike = "",
    flag: ArrayLike = "",
    **more: Any,
) -> pd.DataFrame:
    """Rows of dispersion.csv. ``flag`` is empty for a good row, and otherwise says why not."""
    return pd.DataFrame(
        {
            "wave": wave,
            "mode": mode,
            "period_s": period,
            "phase_velocity_m_s": phase,
            "group_velocity_m_s": group,
            "phase_velocity_error_m_s": phase_error,
            "group_velocity_error_m_s": group_error,
            "station": station,
            "flag": flag,
            **more,
        }
    )
