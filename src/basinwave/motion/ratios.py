"""Peaks at each station over those at a reference station, earthquake by earthquake."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._core.errors import InputError

_KEYS = ["event", "station", "zone"]


@dataclass(frozen=True, eq=False)
class PeakRatios:
    """``ratios`` is indexed by event, station and zone, and has a column for each measure.

    A column labelled by a number holds response-spectral ratios at that period in seconds.
    """

    ratios: pd.DataFrame
    reference: str

    def to_frame(self) -> pd.DataFrame:
        """A row for each ratio that exists."""
        rows, columns = np.nonzero(self.ratios.notna().to_numpy())
        keys = self.ratios.index.to_frame(index=False).iloc[rows].reset_index(drop=True)
        labels = self._labels().iloc[columns].reset_index(drop=True)
        return keys.join(labels).assign(ratio=self.ratios.to_numpy()[rows, columns])

    def by_zone(self) -> pd.DataFrame:
        """All station-earthquake pairs of a zone pooled, as in Singh, Mena & Castro (1987).

        ``mean`` and ``deviation`` (over n) are theirs. ``median`` is exp(mean ln), and
        ``sigma_ln`` is over n − 1. One pair has no spread.
        """
        parts = []
        for zone, ratios in self.ratios.groupby("zone"):
            logs = np.log(ratios)
            statistics = {
                "n": ratios.count(),
                "mean": ratios.mean(),
                "deviation": ratios.std(ddof=0).where(ratios.count() > 1),
                "median": np.exp(logs.mean()),
                "sigma_ln": logs.std(),
            }
            part = self._labels().assign(**{k: v.to_numpy() for k, v in statistics.items()})
            part.insert(0, "zone", zone)
            parts.append(part)
        return pd.concat(parts, ignore_index=True)

    def _labels(self) -> pd.DataFrame:
        pairs = [(c, np.nan) if isinstance(c, str) else ("psa", c) for c in self.ratios.columns]
        return pd.DataFrame(pairs, columns=["measure", "period_s"])


def peak_ratios(
    table: pd.DataFrame, *, reference: str, measures: Sequence[str | float]
) -> PeakRatios:
    """Divide the columns ``measures`` by the reference station's for the same earthquake.

    ``table`` has a row a record, with ``event``, ``station`` and, optionally, ``zone``. Where a
    station has several records of one earthquake, the one with the largest first measure counts.
    """
    for name in ("event", "station", *measures):
        if name not in table.columns:
            raise InputError(f"the table needs a column '{name}'.")
    zones = table["zone"].fillna("") if "zone" in table else ""
    rows = table.assign(zone=zones)[table["event"].notna() & (table["event"] != "")]
    rows = rows.sort_values(measures[0], ascending=False, kind="stable")
    values = rows.drop_duplicates(["event", "station"]).set_index(_KEYS)[list(measures)]
    values = values.where(values > 0).sort_index()
    own = values.index.get_level_values("station") == reference
    if not (table["station"] == reference).any():
        known = sorted(set(map(str, table["station"])))
        raise InputError(
            f"there is no record from the reference station {reference}. The stations are "
            f"{', '.join(known[:20])}{', …' if len(known) > 20 else ''}."
        )
    base, others = values[own].droplevel(["station", "zone"]), values[~own]
    others = others[others.index.get_level_values("event").isin(base.index)]
    if others.empty:
        raise InputError(
            f"no other station shares an earthquake with {reference}. Check the records' times, "
            "or give the earthquakes with --events."
        )
    divisors = base.loc[others.index.get_level_values("event")].to_numpy()
    return PeakRatios(others / divisors, reference)
