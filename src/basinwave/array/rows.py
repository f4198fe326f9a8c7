"""From slowness vectors to the rows of a scan's table, with their errors and flags."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._core.types import Floats
from .waves import Fit

ALIASED = "aliased"
NOT_PLANE = "not a plane wave: aliasing or clock errors"
OUTDONE = "an alias fits better"
UNRESOLVED = "under the resolution"
AT_EDGE = "at the minimum velocity"
INCOHERENT = "incoherent"
MARGINAL = "could be noise"
SILENT = "no motion"
NO_DIRECTION = "no direction: zero slowness"
TOO_FEW = "fewer than three live stations"
FEW_LEFT = "too few stations left to check"
NEAR_END = "near an end of the records"
IN_LINE = "live stations in a line"

_NUMBERS = (
    "back_azimuth_deg",
    "back_azimuth_error_deg",
    "velocity_m_s",
    "velocity_error_m_s",
    "slowness_s_km",
    "power",
    "coherency",
    "relative_power",
    "frequency_hz",
    "misfit_s",
    "back_azimuth_width_deg",
    "velocity_width_m_s",
)
_ZERO_WITHIN = 6.0
"""The χ² inside which a slowness cannot be told from zero, at 95%."""
_ROUNDING = 1e-18
"""A share of a band's greatest power that is 180 dB down: beyond any recorder."""
_GUESS_DEG = 180 / np.sqrt(3)
"""The standard deviation of a direction drawn at random."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Found:
    """Windows that hold the same number of waves. Arrays are (window, wave, …) or (window, …).

    A method's spectrum falls to 90% of a peak where Δp·sharpness·Δp = 1. ``odds`` are those of
    noise fitting as well, and ``edge`` is the greatest slowness searched. Of the stations
    ``present`` in the array, ``stations`` were used.
    """

    windows: np.ndarray
    slowness: Floats
    fit: Fit
    sharpness: Floats
    limits: Floats
    stations: np.ndarray
    present: int
    odds: Floats
    outdone: np.ndarray
    likeness: Floats
    edge: float
    aperture: float


def wave_rows(found: Found, method: str, reason: str) -> dict[str, np.ndarray]:
    fit, size = found.fit, np.linalg.norm(found.slowness, axis=-1)
    flags = _flags(found, size)
    directed = np.where(flags[NO_DIRECTION], np.nan, size)
    along = found.slowness / directed[..., None]
    across = along[..., ::-1] * [1, -1]
    turning = np.degrees(np.sqrt(_form(fit.covariance, across)) / directed)
    slowing = np.sqrt(_form(fit.covariance, along)) / directed**2
    wide, long = (
        2 / np.sqrt(np.where(bend > 0, bend, np.nan))
        for bend in (_form(found.sharpness, across), _form(found.sharpness, along))
    )
    guess = flags[INCOHERENT] & ~flags[NO_DIRECTION]
    numbers = (
        np.degrees(np.arctan2(-along[..., 0], -along[..., 1])).round(9) % 360,
        np.where(guess, _GUESS_DEG, np.minimum(turning, _GUESS_DEG)),
        1 / directed,
        np.where(guess, np.maximum(slowing, 1 / directed), slowing),
        1000 * size,
        fit.power,
        fit.coherency,
        fit.share,
        fit.frequency,
        np.sqrt(np.nanmean(fit.lags**2, axis=1, keepdims=True)),
        np.degrees(2 * np.arctan2(wide, 2 * directed)),
        long / directed**2,
    )
    text = np.full(size.shape, "", dtype=object)
    for words, where in flags.items():
        text[where] += "; " + words
    columns = {
        "window": found.windows[:, None],
        "method": np.array(method, dtype=object),
        "rank": 1 + np.argsort(np.argsort(-fit.power, axis=1, kind="stable"), axis=1),
        **dict(zip(_NUMBERS, numbers, strict=True)),
        "n_stations": found.stations[:, None],
        "aliased": flags[ALIASED] | flags[OUTDONE] | flags[NOT_PLANE],
        "unresolved": flags[UNRESOLVED],
        "flag": np.frompyfunc(lambda words: words[2:], 1, 1)(text),
        "method_reason": np.array(reason, dtype=object),
    }
    return {name: np.broadcast_to(values, size.shape).ravel() for name, values in columns.items()}


def empty_rows(windows: np.ndarray, method: str, stations: np.ndarray) -> dict[str, np.ndarray]:
    """A row for each window that has no answer, saying why."""
    return {
        "window": windows,
        "method": np.full(windows.size, method, dtype=object),
        "rank": np.ones(windows.size, dtype=int),
        **dict.fromkeys(_NUMBERS, np.full(windows.size, np.nan)),
        "n_stations": stations,
        "aliased": np.zeros(windows.size, dtype=bool),
        "unresolved": np.zeros(windows.size, dtype=bool),
        "flag": np.where(stations < 3, TOO_FEW, IN_LINE).astype(object),
        "method_reason": np.full(windows.size, "", dtype=object),
    }


def mark_ends(rows: pd.DataFrame, distortion: Floats) -> pd.DataFrame:
    """Flag waves near an end of the records, and widen their velocities' errors.

    A fade mixes neighbouring frequencies, which leaves a direction as it is but scales a slowness.
    On random waves the scatter is about 0.08/n², for a fade n cycles long.
    """
    near = (distortion > 0) & rows["velocity_m_s"].notna().to_numpy()
    added = np.minimum(0.08 * distortion / rows["frequency_hz"] ** 2, 1) * rows["velocity_m_s"]
    return rows.assign(
        velocity_error_m_s=np.hypot(rows["velocity_error_m_s"], added),
        flag=rows["flag"].mask(near, (rows["flag"] + f"; {NEAR_END}").str.removeprefix("; ")),
    )


def mark_silence(rows: pd.DataFrame) -> pd.DataFrame:
    """Empty the windows that hold nothing but the filter's rounding, as noiseless synthetics do."""
    silent = rows["power"].groupby(rows["time"]).transform("max") < _ROUNDING * rows["power"].max()
    rows = rows.copy()
    rows.loc[silent, list(_NUMBERS)] = np.nan
    rows.loc[silent, ["aliased", "unresolved", "flag"]] = False, False, SILENT
    return rows[~silent | (rows["rank"] == 1)]


def crookedness(rows: pd.DataFrame, band: tuple[float, float]) -> list[str]:
    """A warning if most of a band's strong windows hold one waveform but no plane wave."""
    strong = rows[(rows["rank"] == 1) & (rows["power"] > 0.1 * rows["power"].max())]
    if not strong["flag"].str.contains(NOT_PLANE).mean() > 0.5:
        return []
    return [
        f"From {band[0]:g} to {band[1]:g} Hz the stations record the same motion, but no plane "
        "wave explains its delays, so doubt every direction. Measure the clocks with 'basinwave "
        "array clocks', check the coordinates, or lower --min-velocity."
    ]


def trusted(rows: pd.DataFrame) -> np.ndarray:
    """Which rows hold a direction to rely on. One under the resolution does, within its error."""
    flags = rows["flag"] if "flag" in rows else pd.Series("", rows.index)
    doubts = "|".join((ALIASED, OUTDONE, NOT_PLANE, AT_EDGE, INCOHERENT, MARGINAL, FEW_LEFT))
    doubtful = flags.fillna("").astype(str).str.contains(doubts).to_numpy(dtype=bool)
    return rows["back_azimuth_deg"].notna().to_numpy() & ~doubtful


def _flags(found: Found, size: Floats) -> dict[str, np.ndarray]:
    fit = found.fit
    wavenumber = 2 * np.pi * fit.frequency * size
    lone = size.shape[1] == 1
    # The stations agree in shape, yet no slowness in the search lines them up.
    left, unlike = 1 - fit.coherency[:, 0], 1 - found.likeness
    crooked = lone & (unlike < 0.2) & (left > 3 * unlike + 0.03)
    distance = _form(np.linalg.pinv(fit.covariance), found.slowness)
    incoherent = (lone & (found.odds > 0.05))[:, None]
    still = (wavenumber * found.aperture < 1e-4) | ((distance < _ZERO_WITHIN) & ~incoherent)
    flags = {
        NO_DIRECTION: still,
        INCOHERENT: incoherent,
        MARGINAL: (lone & (found.odds > 0.002))[:, None] & ~incoherent,
        ALIASED: wavenumber > found.limits[:, 1:],
        OUTDONE: found.outdone[:, None],
        NOT_PLANE: crooked[:, None],
        FEW_LEFT: (found.stations <= min(4, found.present // 2))[:, None],
        AT_EDGE: size > 0.999 * found.edge,
        UNRESOLVED: wavenumber < found.limits[:, :1],
    }
    return {words: np.broadcast_to(where, size.shape) for words, where in flags.items()}


def _form(matrix: np.ndarray, vector: Floats) -> Floats:
    return np.abs(np.einsum("...i,...ij,...j->...", vector, matrix, vector))
