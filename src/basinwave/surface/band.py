"""Curves from several methods, merged into one confidence band."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._core.types import Floats
from .curves import as_table, curve_table, measurements

_LONGEST_HOLE = 1.6
"""A curve is not interpolated between periods that differ by more than this factor."""


@dataclass(frozen=True, eq=False)
class MergedCurves:
    """A band that holds every curve's own. ``sources`` has a row for each velocity behind it."""

    table: pd.DataFrame
    sources: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """The rows of dispersion.csv: the band's middle, and half its width as the error."""
        return self.table.copy()


def merge(curves: Any) -> MergedCurves:
    """Merge results or dispersion tables, as Shapiro et al. (1997) built their Fig. 10a.

    At each period the band runs from the lowest curve less its error to the highest plus its
    own, so methods that disagree widen it. Waves, modes, and phase and group velocities stay
    apart. Flagged rows are left out, and no curve is extended.
    """
    tables = [
        as_table(curve) for curve in (curves if isinstance(curves, list | tuple) else [curves])
    ]
    sources = pd.concat(
        [measurements(table).assign(table=i + 1) for i, table in enumerate(tables)],
        ignore_index=True,
    )
    rows = []
    for (wave, mode, kind), part in sources.groupby(["wave", "mode", "kind"]):
        period = _distinct(part["period_s"].to_numpy(float))
        edges = np.array([_edges(c, period) for _, c in part.groupby(["table", "station"])])
        low, high = np.fmin.reduce(edges[:, 0]), np.fmax.reduce(edges[:, 1])
        half = np.where(high > low, (high - low) / 2, np.nan)
        values = {str(kind): (low + high) / 2, f"{kind}_error": half}
        count = np.isfinite(edges[:, 0]).sum(axis=0)
        rows.append(
            curve_table(wave=wave, mode=mode, period=period, station="merged", **values, n=count)
        )
    return MergedCurves(pd.concat(rows, ignore_index=True), sources)


def _distinct(periods: Floats) -> Floats:
    """Periods at least 4% apart, so that two curves' near twins do not count twice."""
    kept: list[float] = []
    for period in np.sort(periods):
        if not kept or period > 1.04 * kept[-1]:
            kept.append(period)
    return np.array(kept)


def _edges(curve: pd.DataFrame, period: Floats) -> Floats:
    """One curve's lower and upper edge at ``period``; NaN where it has no data."""
    error = curve["error"].fillna(0)
    sides = curve.assign(low=curve["velocity"] - error, high=curve["velocity"] + error)
    band = sides.groupby("period_s").agg({"low": "min", "high": "max"})
    own, at = np.log(band.index.to_numpy(float)), np.log(period)
    after = np.searchsorted(own, at)
    hole = np.diff(own, prepend=-np.inf, append=np.inf)[after] > np.log(_LONGEST_HOLE)
    covered = ~hole | (np.abs(at[:, None] - own).min(axis=1) < 0.04)
    return np.where(covered, [np.interp(at, own, band[side]) for side in ("low", "high")], np.nan)
