"""How well each station agreed with the rest, and what to tell the user when one did not."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._core.types import Floats
from .block import Scanned


def station_health(
    codes: Sequence[str],
    bands: list[tuple[tuple[float, float], Floats, list[Scanned]]],
    spoiled: np.ndarray,
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each station and band, and warnings.

    The correlation with the fitted waves and the delay left over are medians over the tenth of
    the windows that the waves fit best. A station is ``spoiled`` if it is gapped or flat somewhere.
    """
    tables = []
    for (low, high), gains, parts in bands:
        lags = pd.DataFrame(np.concatenate([part.lags for part in parts]))
        correlations = pd.DataFrame(np.concatenate([part.correlations for part in parts]))
        quality = correlations.median(axis=1)
        clear = quality >= quality.quantile(0.9)
        columns = {
            "station": codes,
            "band_low_hz": low,
            "band_high_hz": high,
            "windows_used": lags.count().to_numpy(),
            "windows_left_out": quality.count() - lags.count().to_numpy(),
            "gain": gains,
            "correlation": correlations[clear].median().to_numpy(),
            "residual_delay_s": lags[clear].median().to_numpy(),
        }
        tables.append(pd.DataFrame(columns))
    sensors = pd.concat(tables, ignore_index=True)
    return sensors, _warnings(codes, sensors, spoiled)


def _warnings(codes: Sequence[str], sensors: pd.DataFrame, spoiled: np.ndarray) -> list[str]:
    def by_band(column: str) -> Floats:
        return sensors[column].to_numpy().reshape(-1, len(codes))

    used, lost = by_band("windows_used").sum(axis=0), by_band("windows_left_out").sum(axis=0)
    correlation = by_band("correlation")
    usual = np.ma.median(np.ma.masked_invalid(correlation), axis=1).filled(0)[:, None]
    odd = ((usual > 0.8) & (1 - correlation > 0.1 + 3 * (1 - usual))).any(axis=0)
    notes = [
        f"Station {code} is left out of {missed} of {kept + missed} windows: it is "
        + ("dead, gapped or not recording that band" if broken else "far too loud or too quiet")
        + " there."
        for code, kept, missed, broken in zip(codes, used, lost, spoiled, strict=True)
        if missed > (0 if broken else 0.03 * kept)
    ]
    if odd.any():
        notes.append(
            f"Station {', '.join(np.array(codes)[odd])} disagrees with the others, which can turn "
            "every direction. Check its clock, polarity and position, or leave its records out."
        )
    return notes
