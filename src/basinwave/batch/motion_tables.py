"""The tables of the motion command. The long ones are written as the records come."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from .._core.names import inert, slug
from .._core.types import Floats
from ..motion import husid
from ..motion.earthquakes import Origin
from ..motion.measures import COLUMNS
from ..motion.summary import FREQUENCIES, Sheet, Summary
from .tables import write_csv

MOST_PSA_COLUMNS = 12
"""Up to this many periods, measures.csv repeats the spectra, ready for an attenuation fit."""


@dataclass(frozen=True, eq=False)
class Kept:
    """What stays in memory of each record. ``spectrum`` is NaN beyond its longest usable period.

    ``psa``, likewise, is for every component, and has no column where the periods are many.
    """

    number: int
    path: str
    sheet: Sheet
    spectrum: Floats
    psa: Floats

    @classmethod
    def of(cls, number: int, path: str, summary: Summary, periods: Floats) -> Self:
        longest = np.array([[label.longest_period] for label in summary.sheet.labels])
        psa = np.where(periods > longest, np.nan, summary.psa)
        few = psa[:, : periods.size if periods.size <= MOST_PSA_COLUMNS else 0]
        return cls(number, path, summary.sheet, psa[summary.sheet.typical].copy(), few.copy())


class LongTables(ExitStack):
    """spectra.csv and fourier.csv, which run to millions of rows, and the time histories."""

    def __init__(self, file: Callable[[str], Path], periods: Floats) -> None:
        super().__init__()
        self._file, self._periods = file, periods
        self._spectra = self._open("spectra.csv", "period_s,psa_m_s2,psv_m_s,sd_m,usable")
        self._fourier = self._open("fourier.csv", "frequency_hz,amplitude_m_s,usable")
        self._period_cells = [f"{period:.10g}" for period in periods]
        self._frequency_cells = [f"{frequency:g}" for frequency in FREQUENCIES]

    def _open(self, name: str, columns: str) -> Any:
        stream = self._file(name).open("w", encoding="utf-8", errors="backslashreplace", newline="")
        stream.write(f"path,station,component,{columns},record\n")
        return self.enter_context(stream)

    def add(self, number: int, path: str, summary: Summary) -> None:
        sheet, radians = summary.sheet, self._periods / (2 * np.pi)
        names = (_quoted(path), _quoted(sheet.station))
        starts = [",".join((*names, _quoted(name))) for name in sheet.measures.component]
        for start, label, psa in zip(starts, sheet.labels, summary.psa, strict=True):
            usable = ~(self._periods > label.longest_period)
            columns = [values.tolist() for values in (psa, psa * radians, psa * radians**2, usable)]
            self._spectra.writelines(
                f"{start},{period},{a:.8g},{v:.8g},{d:.8g},{ok},{number}\n"
                for period, a, v, d, ok in zip(self._period_cells, *columns, strict=True)
            )
        for start, label, amplitude in zip(starts, sheet.labels, summary.fourier, strict=False):
            usable = ~(FREQUENCIES * label.longest_period < 1) & np.isfinite(amplitude)
            rows = zip(self._frequency_cells, amplitude.tolist(), usable.tolist(), strict=True)
            self._fourier.writelines(
                f"{start},{frequency},{f'{value:.8g}' if value == value else ''},{ok},{number}\n"
                for frequency, value, ok in rows
            )

    def add_histories(self, number: int, summary: Summary, *, ground: bool) -> None:
        """Write the oscillators' motion, if there is any, and with ``ground`` the record's."""
        name = f"{number}-{slug(summary.sheet.station)}.csv"
        if ground and (motion := summary.motion):
            curves = [husid(c.acceleration, motion.dt).arias for c in motion.components]
            frame = motion.to_frame().assign(arias_m_s=np.concatenate(curves))
            write_csv(frame, self._file(f"histories/{name}"))
        if summary.oscillators:
            frames = [response.to_frame() for response in summary.oscillators]
            parts = dict(zip(summary.sheet.measures.component, frames, strict=False))
            frame = pd.concat(parts, names=["component"]).reset_index("component")
            write_csv(frame, self._file(f"oscillators/{name}"))


def measures_table(
    kept: Sequence[Kept], origins: Sequence[Origin], periods: Floats
) -> pd.DataFrame:
    """measures.csv: a row for each component of each record."""
    labels = [label for item in kept for label in item.sheet.labels]
    owner = np.repeat(np.arange(len(kept)), [len(item.sheet.labels) for item in kept])
    records = records_table(kept, origins).iloc[owner].reset_index(drop=True)

    def gathered(name: str) -> np.ndarray:
        return np.concatenate([getattr(item.sheet.measures, name) for item in kept])

    psa = np.concatenate([item.psa for item in kept])
    own = {
        "component": gathered("component"),
        **{column: gathered(name) for name, column in COLUMNS.items()},
        **{f"psa_{t:g}s_m_s2": values for t, values in zip(periods, psa.T, strict=False)},
        "highpass_hz": [label.highpass for label in labels],
        "highpass_basis": [label.highpass_basis for label in labels],
        "longest_period_s": [label.longest_period for label in labels],
        "flags": [" ".join(label.flags) for label in labels],
        "azimuth_deg": np.array([label.azimuth for label in labels], dtype=float),
        "vertical": [label.vertical for label in labels],
    }
    return pd.concat([records.iloc[:, :2], pd.DataFrame(own), records.iloc[:, 2:]], axis=1)


def records_table(kept: Sequence[Kept], origins: Sequence[Origin]) -> pd.DataFrame:
    """Where each record was made, and of which earthquake."""
    events = [origin.event for origin in origins]
    return pd.DataFrame(
        {
            "path": [item.path for item in kept],
            "station": [item.sheet.station for item in kept],
            "record": [item.number for item in kept],
            "start_time": pd.to_datetime([item.sheet.timing.start_time for item in kept], utc=True),
            "zone": [item.sheet.zone for item in kept],
            "borehole": [item.sheet.borehole for item in kept],
            "event": [event.name for event in events],
            "magnitude": np.array([event.magnitude for event in events], dtype=float),
            "distance_km": [origin.epicentral / 1000 for origin in origins],
            "hypocentral_distance_km": [origin.hypocentral / 1000 for origin in origins],
            "depth_km": np.array([event.depth for event in events], dtype=float) / 1000,
        }
    )


def horizontal_table(
    kept: Sequence[Kept], origins: Sequence[Origin], periods: Floats
) -> pd.DataFrame:
    """A row a record: the larger horizontal's peaks, and a column of its spectrum a period."""
    peaks: dict[Any, Any] = {
        name: [
            max(getattr(item.sheet.measures, name)[item.sheet.horizontals], default=np.nan)
            for item in kept
        ]
        for name in ("pga", "pgv", "pgd")
    }
    peaks["flags"] = [" ".join(item.sheet.labels[item.sheet.typical].flags) for item in kept]
    spectra = pd.DataFrame(np.array([item.spectrum for item in kept]), columns=periods.tolist())
    spectra[np.isnan(peaks["pga"])] = np.nan
    spectra = spectra.loc[:, ~spectra.columns.duplicated()]
    return pd.concat([records_table(kept, origins), pd.DataFrame(peaks), spectra], axis=1)


def _quoted(text: str) -> str:
    text = inert(text)
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',"\n') else text
