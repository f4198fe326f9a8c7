"""The table form that every dispersion curve shares."""

from numbers import Integral
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core import checks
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


def as_table(curves: Any) -> pd.DataFrame:
    """Results, tables in the form of dispersion.csv, or a list of those, as one such table."""
    if isinstance(curves, list | tuple):
        if not curves:
            raise InputError("there are no dispersion curves.")
        return pd.concat([as_table(curve) for curve in curves], ignore_index=True)
    frame = curves.to_frame() if hasattr(curves, "to_frame") else curves
    if not isinstance(frame, pd.DataFrame) or "period_s" not in frame:
        raise InputError("dispersion curves must be results, or tables with a period_s column.")
    defaults = curve_table(wave=["rayleigh"], mode=0, period=np.nan).iloc[0].to_dict()
    table = frame.reset_index(drop=True).assign(
        **{name: value for name, value in defaults.items() if name not in frame}
    )
    for name in ("station", "flag"):
        table[name] = table[name].astype(object).fillna("").astype(str)
    table["wave"] = [check_wave(wave) for wave in table["wave"]]
    table["mode"] = [check_mode(int(m) if m in range(MAX_MODE) else m) for m in table["mode"]]
    return table


def measurements(curves: Any) -> pd.DataFrame:
    """A row a velocity: ``wave, mode, kind, period_s, velocity, error, station``.

    ``kind`` is phase or group. A group velocity goes to its instantaneous period, if it has one.
    """
    table = as_table(curves)
    good = table[table["flag"].astype(str).str.strip() == ""]
    parts = []
    for kind in ("phase", "group"):
        part = good[["wave", "mode", "period_s", "station"]].assign(
            kind=kind,
            velocity=good[f"{kind}_velocity_m_s"].astype(float),
            error=good[f"{kind}_velocity_error_m_s"].astype(float),
        )
        if kind == "group" and "instantaneous_period_s" in good:
            part["period_s"] = good["instantaneous_period_s"].astype(float).fillna(part["period_s"])
        parts.append(part[part["velocity"].notna()])
    found = pd.concat(parts, ignore_index=True)
    if found.empty:
        flags = table["flag"][table["flag"] != ""]
        why = (
            f"{len(flags)} of its {len(table)} rows are flagged ({flags.mode()[0]})"
            if len(flags)
            else ""
        )
        raise InputError(
            f"the dispersion table has no usable velocity: {why}. Clear the flag of rows you trust."
            if why
            else "the dispersion table has no phase_velocity_m_s or group_velocity_m_s value."
        )
    _check_values(found)
    return found


def _check_values(found: pd.DataFrame) -> None:
    checks.axis(found["period_s"], "periods")
    speed = found["velocity"].where(found["kind"] == "phase", found["velocity"].abs().clip(10))
    for row in found[~speed.between(10, 2e4)].head(1).to_dict("records"):
        raise InputError(
            f"the {row['kind']} velocity at {row['period_s']:g} s is {row['velocity']:g}, but it "
            "must be from 10 to 20,000 m/s. Is it in other units?"
        )
    if (found["error"] < 0).any():
        raise InputError("a velocity's error is negative. Give errors as one sigma, in m/s.")
