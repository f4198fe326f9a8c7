"""How well each station agreed with the rest, and what to tell the user when one did not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._core.types import Floats
from .block import Scanned

_REVERSED = "seems reversed in polarity"
_BROKEN = "dead, gapped, clipped or not recording that band"
_UNLIKE = "does not fit the wave of the others"


@dataclass(frozen=True, eq=False)
class BandState:
    """What is known of the stations before a band is scanned.

    One is ``spoiled`` if it is gapped or flat somewhere. ``strays`` are left out of the whole
    band, and map to their correlation with the wave of the others.
    """

    band: tuple[float, float]
    gains: Floats
    spoiled: np.ndarray
    strays: dict[int, float]


def station_health(
    codes: Sequence[str], bands: list[tuple[BandState, list[Scanned]]]
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each station and band, and warnings."""
    sensors = pd.concat([_band(codes, *band) for band in bands], ignore_index=True)
    spoiled = np.any([state.spoiled for state, _ in bands], axis=0)
    return sensors, [*_strays(sensors), *_absences(sensors, spoiled), *_disagreements(sensors)]


def _band(codes: Sequence[str], state: BandState, parts: list[Scanned]) -> pd.DataFrame:
    """The correlation with the fitted waves and the delay left over are medians over the tenth
    of the windows that the waves fit best.
    """
    lags = pd.DataFrame(np.concatenate([part.lags for part in parts]))
    correlations = pd.DataFrame(np.concatenate([part.correlations for part in parts]))
    quality = correlations.median(axis=1)
    clear = quality >= quality.quantile(0.9)
    correlation, flags = correlations[clear].median().tolist(), [""] * len(codes)
    for station, own in state.strays.items():
        correlation[station], flags[station] = own, _REVERSED if own < -0.8 else _UNLIKE
    columns = {
        "station": codes,
        "band_low_hz": state.band[0],
        "band_high_hz": state.band[1],
        "windows_used": lags.count().to_numpy(),
        "windows_left_out": quality.count() - lags.count().to_numpy(),
        "gain": state.gains,
        "correlation": correlation,
        "residual_delay_s": lags[clear].median().to_numpy(),
        "flag": flags,
    }
    return pd.DataFrame(columns)


def _strays(sensors: pd.DataFrame) -> list[str]:
    notes = []
    for code, own in sensors[sensors["flag"] != ""].groupby("station", sort=False):
        bands = ", ".join(f"{r.band_low_hz:g}–{r.band_high_hz:g}" for r in own.itertuples())
        reason = _REVERSED if (own["flag"] == _REVERSED).all() else _UNLIKE
        notes.append(
            f"Station {code} {reason}, and is left out at {bands} Hz. Check its clock, polarity, "
            "orientation and position."
        )
    return notes


def _absences(sensors: pd.DataFrame, spoiled: np.ndarray) -> list[str]:
    counts = sensors[["windows_used", "windows_left_out"]].mul(sensors["flag"] == "", axis=0)
    totals = counts.groupby(sensors["station"], sort=False).sum()
    return [
        f"Station {code} is left out of {missed} of {kept + missed} windows: it is "
        f"{_BROKEN if broken else 'far too loud or too quiet'} there."
        for (code, kept, missed), broken in zip(totals.itertuples(), spoiled, strict=True)
        if missed > (0 if broken else 0.06 * kept)
    ]


def _disagreements(sensors: pd.DataFrame) -> list[str]:
    used = sensors[sensors["flag"] == ""]
    usual = used.groupby("band_low_hz")["correlation"].transform("median")
    odd = used["station"][(usual > 0.8) & (1 - used["correlation"] > 0.1 + 3 * (1 - usual))]
    if odd.empty:
        return []
    return [
        f"Station {', '.join(odd.unique())} disagrees with the others, which can turn every "
        "direction. Check its clock, polarity and position, or leave it out with --exclude."
    ]
